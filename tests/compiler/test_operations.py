"""The operations by meaning, compiled: right on superpositions, and within their gate counts."""

import cirq
import numpy as np
import pytest

import cirq_arith as ca
from tests.cases import CONTROLS, registers
from tests.cases_by_meaning import CASES_BY_MEANING
from tests.compiler.devices import all_to_all, grid
from tests.compiler.proof import swaps
from tests.sparse import evolve_sparse
from tests.states import assert_same_up_to_phase, random_state

WILLOW, WIDE = ca.load_target("willow_pink"), all_to_all(80)
CONSTANTS, MODULI = {4: 11, 8: 181, 16: 46517}, {4: 13, 8: 221, 16: 65521}
PRODUCTS = {4: (7, 15), 8: (11, 21), 16: (140, 221)}
flag = ca.Register("flag", 1)


def assert_maps(op, target, before, after, **options):
    compiled = ca.compile_for(op, target, **options)
    target.validate(compiled.circuit)
    start, end = (
        [layout[q] for q in op.qubits]
        for layout in (compiled.initial_layout, compiled.final_layout)
    )
    assert_same_up_to_phase(
        evolve_sparse([compiled.circuit, swaps(end, start)], start, before), after
    )


def assert_runs(case, op, target, before, after):
    """On a superposition if that fits, and otherwise on one basis state by the wide method.

    Native gates put every work qubit in superposition at once, so no state is sparse.
    """
    if (qubits := ca.resources(case.op).qubits) <= 12:
        return assert_maps(op, target, before, after)
    count, start = len(case.qubits), int(abs(before).argmax())
    bits = cirq.big_endian_int_to_bits(start, bit_count=count)
    loads = [cirq.X(qubit) for qubit, bit in zip(case.qubits, bits) if bit]
    circuit = cirq.Circuit(loads, op, cirq.measure(*case.qubits, key="all"))
    sampler = ca.LocalSampler(target, method="wide", noise_scale=0, seed=0, objective="gates")
    compiled = sampler.compile(circuit)
    assert compiled.cost.qubits <= qubits
    assert sampler.run(compiled, repetitions=4).histogram(key="all") == {abs(after).argmax(): 4}


@pytest.mark.parametrize("case", CASES_BY_MEANING, ids=lambda case: case.name)
def test_on_ions(case):
    state = case.state(most=6)
    assert_runs(case, case.op, WIDE, state, case.apply(state))


@pytest.mark.parametrize(
    "case",
    [case for case in CASES_BY_MEANING if "cuccaro" in case.name][::2],
    ids=lambda case: case.name,
)
def test_inverted_on_a_grid(case):
    state, side = case.state(most=6), 4 if ca.resources(case.op).qubits <= 16 else 6
    assert_runs(case, case.op**-1, grid(side, side), case.apply(state), state)


def test_a_chain_with_constants_keeps_its_phases_when_it_is_quick():
    op, state = ca.Add(*registers("u7"), 0b1011011, method="cuccaro"), random_state(7)
    assert_maps(op, WILLOW, state, state[(np.arange(128) - 0b1011011) % 128], objective="success")


def build(name, n):
    a, b, q, out = registers(f"u{n} u{n} u{n} u{2 * n}")
    k, modulus = PRODUCTS[n]
    residue = ca.Register("a", modulus.bit_length())
    return {
        "less": lambda: ca.Compare(flag, a, "<", b),
        "below": lambda: ca.Compare(flag, a, "<", CONSTANTS[n]),
        "equal": lambda: ca.Compare(flag, a, "==", CONSTANTS[n]),
        "constant": lambda: ca.Add(a, CONSTANTS[n]),
        "increment": lambda: ca.Add(a, 1),
        "product": lambda: ca.Multiply(out, a, b, fresh=True),
        "mod_add": lambda: ca.ModAdd(a, CONSTANTS[n], modulus=MODULI[n], reduced=True),
        "mod_multiply": lambda: ca.ModMultiply(
            residue, k, modulus=modulus, reduced=True
        ).controlled_by(CONTROLS[0]),
        "divide": lambda: ca.Divide(q, a, b),
    }[name]()


@pytest.mark.parametrize(
    ("name", "limits"),
    [
        ("less", (33, 73, 153)),
        ("below", (17, 41, 89)),
        ("equal", (17, 41, 89)),
        ("constant", (11, 39, 95)),
        ("increment", (11, 39, 95)),
        ("product", (192, 815, 3063)),
        ("mod_add", (46, 125, 279)),
        ("mod_multiply", (190, 274, 556)),
        ("divide", (158, 568, 2108)),
    ],
)
def test_gates_with_all_qubits_coupled(name, limits):
    for n, limit in zip(CONSTANTS, limits):
        assert ca.compile_for(build(name, n), WIDE).cost.two_qubit_gates <= limit


@pytest.mark.parametrize(
    ("name", "n", "limit"),
    [
        ("less", 16, 157),
        ("below", 16, 92),
        ("constant", 8, 47),
        ("divide", 8, 900),
        ("mod_add", 8, 200),
    ],
)
def test_gates_on_willow(name, n, limit):
    assert ca.compile_for(build(name, n), WILLOW).cost.two_qubit_gates <= limit
