"""`verify` passes the library's circuits at full width, and names the fault in wrong ones."""

import random

import cirq
import pytest

import cirq_arith as ca
from tests.cases import registers

A, B, OUT = registers("u64 u64 u64")
ADD, SPARE = ca.Add(A, B), cirq.q("spare")
RIPPLE = list(ca.primitives(ca.RippleAdd(A, B)))
PRIME = 2**64 - 59
FLAG = ca.Register("flag", 1)
REDUCED = {"modulus": PRIME, "reduced": True}

WIDE = {
    "sum": (lambda **o: ca.Add(A, B, **o), "fourier cuccaro gidney lookahead takahashi vbe"),
    "constant": (lambda **o: ca.Add(A, 3**40, **o), "fourier cuccaro gidney blocks"),
    "negation": (lambda **o: ca.Negate(A, **o), "cuccaro gidney"),
    "less": (lambda **o: ca.Compare(FLAG, A, "<", B, **o), "fourier cuccaro gidney"),
    "equal": (lambda **o: ca.Compare(FLAG, A, "==", 3**40, **o), "fourier cuccaro"),
    "product": (lambda **o: ca.Multiply(OUT, A, B, fresh=True, **o), "cuccaro gidney"),
    "division": (lambda **o: ca.Divide(OUT, A, B, **o), "gidney"),
    "root": (lambda **o: ca.SquareRoot(OUT[:32], A, **o), "cuccaro"),
    "modular sum": (lambda **o: ca.ModAdd(A, B, **REDUCED, **o), "cuccaro gidney"),
    "checked sum": (lambda **o: ca.ModAdd(A, B, modulus=PRIME, **o), "gidney"),
    "modular product": (lambda **o: ca.ModMultiply(A, 3**40, **REDUCED, **o), "gidney"),
    "oracle": (
        lambda **o: ca.PhaseOracle(ca.Formula("a + b == 7 or a < b", a=A, b=B), **o),
        "gidney",
    ),
}


@pytest.mark.parametrize(
    ("name", "method"), [(name, m) for name, (_, methods) in WIDE.items() for m in methods.split()]
)
def test_the_operations_are_right_at_64_bits(name, method):
    op = WIDE[name][0](method=method)
    ca.verify(op, op, samples=100, seed=0)


@pytest.mark.parametrize("name", ["sum", "less", "root", "modular sum"])
def test_inverses_with_controls_and_uncomputing_by_measurement(name):
    op = (WIDE[name][0](method="gidney") ** -1).controlled_by(SPARE, control_values=[0])
    ca.verify(op if name == "root" else ca.to_clifford_t(op), op, samples=20, seed=0)


def test_a_sum_of_a_thousand_bits():
    a, b = registers("u1024 u1024")
    ca.verify(ca.RippleAdd(a, b), ca.Add(a, b), seed=0)


def test_several_operations_and_their_promises():
    t, a, b, w = registers("u16 u8 u8 u40")
    product = ca.Multiply(t, a, b, fresh=True, method="gidney", work=w)
    compare = ca.Compare(FLAG, t, ">", 1000)
    ca.verify([product, compare, product**-1], ca.Add(FLAG, ca.Formula("a*b > 1000", a=a, b=b)))
    ca.verify(ca.primitives([product, compare, product**-1]), [product, compare, product**-1])
    with pytest.raises(AssertionError, match="expected a="):
        ca.verify([product, compare], [product, compare, product**-1])


@pytest.mark.parametrize("method", ["cuccaro", "fourier"])
def test_any_lost_gate_is_found(method):
    a, b = registers("u16 u16")
    gates = list(ca.primitives(ca.Add(a, b, method=method)))
    for lost in random.Random(0).sample(range(len(gates)), 12):
        with pytest.raises(AssertionError, match=r"On the input a=\d+, b=\d+.*expected.*found"):
            ca.verify(gates[:lost] + gates[lost + 1 :], ca.Add(a, b), samples=20, seed=0)


@pytest.mark.parametrize(
    ("before", "message"),
    [
        (cirq.X(A[-2]), "a=0, b=0, expected a=0, but found a=2"),
        (cirq.H(A[-1]), r"expected a=0, but found a=1 in \d\d% of 200 shots"),
        (cirq.X(B[0]) ** 1e-3, "found something else with chance 2.5e-06"),
        (cirq.T(A[5]), "expected a phase of 0π, but found 0.25π"),
        (cirq.CZ(A[3], B[9]) ** 1e-5, "expected a phase of 0π, but found 1e-05π"),
        (cirq.CNOT(A[5], SPARE), "work qubit spare to end in 0, but found 1"),
        (cirq.measure(B[3]), "a measurement or a reset tells this input from others"),
        ([cirq.CNOT(B[3], SPARE), cirq.reset(SPARE)], "a measurement or a reset tells"),
        ([cirq.CNOT(B[3], SPARE), cirq.H(SPARE), cirq.reset(SPARE)], "its phase is not"),
    ],
)
def test_a_fault_is_named(before, message):
    with pytest.raises(AssertionError, match=message):
        ca.verify(ca.primitives([before, RIPPLE]), ADD, seed=0)


def test_a_lost_rotation_that_spreads_the_state_over_billions_of_branches():
    a, b = registers("u32 u32")
    op = ca.ModAdd(a, b, modulus=2**32 - 5, method="fourier")
    gates = list(ca.primitives(op))
    with pytest.raises(AssertionError, match="found something else with chance"):
        ca.verify(gates[:700] + gates[701:], op, seed=0)


def test_a_right_circuit_may_pass_through_a_wide_superposition():
    a, spare = registers("u3 u15")
    turns, copies = (cirq.Y**0.2).on_each(spare), [cirq.CNOT(qubit, SPARE) for qubit in spare]
    ca.verify([turns, copies, ca.Add(a, 1), copies, cirq.inverse(turns)], ca.Add(a, 1))
    with pytest.raises(AssertionError, match="acts on none of the meaning's qubits"):
        ca.verify(copies, ca.Add(a, 1))


@pytest.mark.parametrize("length", [33, 47, 63])
def test_a_fault_that_only_a_carry_of_one_length_reaches(length):
    differ = [*map(cirq.CNOT, B, A)]
    pattern = [0] + [1] * (length - 1) + [0]  # the carry is made, passed on, and stopped
    fault = cirq.Z(B[-1]).controlled_by(*A[-length - 1 :], control_values=pattern)
    with pytest.raises(AssertionError, match="its phase is not"):
        ca.verify([differ, fault, differ, RIPPLE], ADD, seed=0)


def test_every_input_is_tried_where_there_are_few():
    out, a, b = registers("u12 u6 u6")
    op = ca.Multiply(out, a, b, fresh=True)
    fault = cirq.X(out[0]).controlled_by(*a, *b, control_values=[*a.encode(37), *b.encode(22)])
    with pytest.raises(AssertionError, match="a=0, b=37, c=22, expected a=814, but found a=2862"):
        ca.verify([op, fault], op, samples=1)


def test_a_global_phase_is_no_fault_and_values_show_in_their_format():
    a, b = registers("s3.1 s3.1")
    ca.verify([ca.DraperAdd(a, b), cirq.global_phase_operation(1j)], ca.Add(a, b))
    with pytest.raises(AssertionError, match="a=0, b=1/2, expected a=1/2, but found a=-1/2"):
        ca.verify(ca.DraperSubtract(a, b), ca.Add(a, b))


@pytest.mark.parametrize(
    ("target", "bits"), [("willow_pink", 32), ("ionq_forte", 17), ("ionq_aria", 8), ("weber", 8)]
)
def test_compiled_circuits(target, bits):
    a, b = registers(f"u{bits} u{bits}")
    compiled = ca.compile_for(ca.RippleAdd(a, b), target)
    ca.verify(compiled, ca.Add(a, b), seed=0)
    with pytest.raises(AssertionError, match="but found a="):
        ca.verify(compiled, ca.Add(a, b) ** -1, seed=0)
    with pytest.raises(AssertionError, match=r"found 0\.5π"):
        ca.verify(ca.compile_for([ca.RippleAdd(a, b), cirq.S(a[0])], target), ca.Add(a, b))


@pytest.mark.parametrize("target", ["ionq_forte", "ionq_aria", "weber"])
def test_a_compiled_circuit_is_verified_as_edited(target):
    a, b = registers("u3 u3")
    compiled = ca.compile_for(ca.DraperAdd(a, b), target)
    ca.verify(compiled, ca.Add(a, b))
    index, op = next(compiled.circuit.findall_operations(lambda op: len(op.qubits) == 2))
    compiled.circuit.batch_remove([(index, op)])
    with pytest.raises(AssertionError, match="On the input"):
        ca.verify(compiled, ca.Add(a, b))


@pytest.mark.parametrize(
    ("circuit", "meaning", "options", "cause"),
    [
        (RIPPLE, ca.DraperAdd(A, B, cutoff=5), {}, "with no cutoff"),
        (RIPPLE, ca.QFT(A), {}, "basis states to basis states"),
        (RIPPLE, [], {}, "no qubits"),
        (RIPPLE, ADD, {"samples": 0}, "samples"),
        (RIPPLE, ADD, {"samples": 10**9}, "at most 2,097,152"),
        (cirq.bit_flip(0.1)(SPARE), ADD, {}, "is noise"),
    ],
)
def test_bad_arguments(circuit, meaning, options, cause):
    with pytest.raises(ValueError, match=cause):
        ca.verify(circuit, meaning, **options)
