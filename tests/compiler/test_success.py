"""The objective "success", and the checks."""

import cirq
import pytest

import cirq_arith as ca
from tests.cases import registers
from tests.compiler.devices import grid
from tests.compiler.proof import assert_equivalent
from tests.experiments.sweeps.serial import point


@pytest.mark.parametrize("target", ["willow_pink", "weber", "ionq_forte"])
@pytest.mark.parametrize("operation", [ca.DraperAdd, ca.RippleAdd, ca.DraperSubtract])
def test_success_is_never_worse_and_takes_no_more_qubits(target, operation):
    a, b = registers("u5 u4")
    gates, success = (
        ca.compile_for([operation(a, b), a.measure()], target, objective=objective).cost
        for objective in ("gates", "success")
    )
    assert success.success >= gates.success
    assert success.qubits == gates.qubits
    assert success.two_qubit_gates >= gates.two_qubit_gates


@pytest.mark.parametrize("power", [1, -1])
@pytest.mark.parametrize("formats", ["u6 u6", "u6 u5", "s6 s4"])
def test_the_quick_ripple_adder_keeps_its_phases(formats, power):
    circuit = cirq.Circuit(ca.RippleAdd(*registers(formats)) ** power)
    quick = ca.compile_for(circuit, "willow_pink", objective="success")
    assert quick.cost.two_qubit_depth < ca.compile_for(circuit, "willow_pink").cost.two_qubit_depth
    assert_equivalent(circuit, quick)


@pytest.mark.parametrize(
    ("method", "bits", "right", "checked", "kept"),
    [
        ("draper", 8, 0.44, 0.58, 0.6),
        ("cuccaro", 8, 0.66, 0.82, 0.68),
        ("cuccaro", 16, 0.29, 0.55, 0.32),
    ],
)
def test_willow_is_right_this_often(method, bits, right, checked, kept):
    options = {"target": "willow_pink", "samples": 4000, "shots": 60_000, "checks": True}
    row = point(bits=bits, method=method, **options)
    assert row.success > right
    assert row.checked_success > checked
    assert row.kept > kept


def checked(operations):
    """The logical qubits that are checked with their bits, and the number of hidden ones."""
    compiled = ca.compile_for(operations, "ionq_forte", checks=True)
    op = compiled.circuit[-1].operations[-1]
    assert op.gate.key == "checks"
    logical = {place: qubit for qubit, place in compiled.final_layout.items()}
    bits = {logical.get(q, q): bit for q, bit in zip(op.qubits, op.gate.full_invert_mask())}
    own = {qubit: bit for qubit, bit in bits.items() if qubit in compiled.final_layout}
    return own, len(bits) - len(own)


def test_only_what_must_not_change_is_checked():
    a, b, c = registers("u3 u2 u1")
    loads, loaded = [a.load(5), b.load(2)], {b[0]: True, b[1]: False}
    assert checked([loads, ca.DraperAdd(a, b), a.measure()]) == (loaded, 0)
    assert checked([loads, ca.RippleAdd(a, b)]) == (loaded, 1)
    assert checked([loads, ca.RippleAdd(a, b, work=c)]) == (loaded | {c[0]: False}, 0)
    assert checked([loads, cirq.H(b[0]), ca.DraperAdd(a, b)]) == ({b[1]: False}, 0)
    assert checked([loads, ca.DraperAdd(a, b), cirq.X(b[0])]) == ({b[1]: False}, 0)
    # A result is never checked, even where it is easy to know or is read later.
    assert checked([loads, cirq.CNOT(b[0], c[0]), ca.DraperAdd(a, c)]) == ({b[0]: True}, 0)
    assert checked([loads, c.load(1), c.measure(), ca.DraperAdd(a, b)]) == (loaded, 0)


@pytest.mark.parametrize(
    ("build", "options", "cause"),
    [
        (lambda a, b: ca.DraperAdd(a, 3), {"checks": True}, "nothing to check"),
        (lambda a, b: [ca.DraperAdd(a, b), a.measure("checks")], {"checks": True}, "Rename it"),
        (ca.DraperAdd, {"objective": "depth"}, '"gates" or "success"'),
    ],
)
def test_refusals(build, options, cause):
    with pytest.raises(ValueError, match=cause):
        ca.compile_for(build(*registers("u3 u2")), grid(3, 3), **options)
