"""The facts of the papers, and what a cutoff does."""

import itertools
import math
from fractions import Fraction

import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from tests.cases import CONTROLS, all_values, registers
from tests.states import evolve, random_state


def chances(op, out, *loads):
    """The chance of each value of `out`, which comes first among the operation's qubits."""
    circuit = cirq.Circuit(loads, op)
    state = circuit.final_state_vector(qubit_order=op.qubits, dtype=np.complex128)
    return dict(zip(all_values(out), (abs(state.reshape(2**out.width, -1)) ** 2).sum(axis=1)))


def chance_of_sum(n, x, y, **options):
    a, b = registers(f"u{n} u{n}")
    return chances(ca.DraperAdd(a, b, **options), a, a.load(x), b.load(y))[(x + y) % 2**n]


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize("without_reverse", [False, True])
def test_the_exact_qft_is_cirqs(n, without_reverse):
    qubits = cirq.LineQubit.range(n)
    ours, theirs = (f(qubits, without_reverse=without_reverse) for f in (ca.QFT, _cirq_qft))
    for change in (
        lambda op: op,
        lambda op: op**-1,
        lambda op: op.controlled_by(CONTROLS[0]),
        lambda op: (op**-1).controlled_by(*CONTROLS, control_values=[0, 1]),
    ):
        op = change(ours)
        state = random_state(len(op.qubits))
        for operations in (op, ca.primitives(op)):
            expected = cirq.unitary(change(theirs)) @ state
            np.testing.assert_allclose(evolve(operations, op.qubits, state), expected, atol=1e-9)
        assert ca.resources(op).depth == len(cirq.Circuit(ca.primitives(op)))


def _cirq_qft(qubits, **options):
    return cirq.qft(*qubits, **options)


@pytest.mark.parametrize(
    "op",
    [
        ca.QFT(*registers("u3")),
        ca.QFT(*registers("u3"), cutoff=2, without_reverse=True),
        ca.PhaseAdd(*registers("u2 s1")),
        ca.PhaseAdd(*registers("u3"), -3, cutoff=2, half_carry=True, without_reverse=True),
        ca.DraperAdd(*registers("u2 u2"), cutoff=1),
    ],
    ids=str,
)
def test_protocols_of_gates_that_are_no_permutation(op):
    cirq.testing.assert_implements_consistent_protocols(op.gate, setup_code="import cirq_arith")
    assert cirq.read_json(json_text=cirq.to_json(op)) == op


@given(st.integers(1, 20), st.integers(1, 22))
def test_gate_counts_and_the_parallel_addition_stage(n, cutoff):
    a, b = registers(f"u{n} u{n}")
    m = min(cutoff, n)
    transform = ca.resources(ca.QFT(a, cutoff=cutoff, without_reverse=True))
    assert transform.two_qubit_gates == (m - 1) * (2 * n - m) // 2
    assert len(cirq.Circuit(cirq.decompose_once(ca.PhaseAdd(a, b, cutoff=cutoff)))) == m
    rotations = [op for op in cirq.decompose_once(ca.DraperAdd(a, b)) if op.gate != cirq.H]
    assert len(rotations) == (3 * n * n - n) // 2
    kept = [op.gate for op in rotations if abs(op.gate.exponent) >= 2 / 2**cutoff]
    approximate = cirq.decompose_once(ca.DraperAdd(a, b, cutoff=cutoff))
    assert [op.gate for op in approximate if op.gate != cirq.H] == kept


def test_one_plus_two_stage_by_stage():
    a, b = registers("u2 u2")
    circuit = cirq.Circuit(a.load(1), b.load(2))
    for op, expected in [
        (ca.QFT(a), [0.5, 0.5j, -0.5, -0.5j]),
        (ca.PhaseAdd(a, b), [0.5, -0.5j, -0.5, 0.5j]),
        (ca.QFT(a) ** -1, [0, 0, 0, 1]),
    ]:
        circuit.append(op)
        state = circuit.final_state_vector(qubit_order=[*b, *a]).reshape(4, 4)
        np.testing.assert_allclose(state[2], expected, atol=1e-6)


@pytest.mark.parametrize("cutoff", [None, 2])
def test_staying_in_the_fourier_basis_equals_separate_operations(cutoff):
    out, x, y = registers("u4 s2 u2")
    qubits, state = [*out, *x, *y], random_state(8)

    def sums(**options):
        return [
            ca.WeightedSum(out, [x, y], [3, -1], cutoff=cutoff, **options),
            ca.QFTMultiply(out, x, y, cutoff=cutoff, **options),
            ca.InnerProduct(out, [x], [x], cutoff=cutoff, **options),
            ca.Mean(out, [y], cutoff=cutoff, **options),
        ]

    expected = evolve([sums(), ca.DraperAdd(out, y, cutoff=cutoff)], qubits, state)
    there, unreversed = ca.QFT(out, cutoff=cutoff), {"cutoff": cutoff, "without_reverse": True}
    for circuit in (
        [there, sums(in_fourier_basis=True), ca.PhaseAdd(out, y, cutoff=cutoff), there**-1],
        [sums(), q := ca.QFT(out, **unreversed), ca.PhaseAdd(out, y, **unreversed), q**-1],
    ):
        np.testing.assert_allclose(evolve(circuit, qubits, state), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("n", "m", "x", "y", "chance"), [(5, 2, 21, 27, 0.125), (6, 3, 45, 27, 0.621859)]
)
def test_known_chances_under_a_cutoff(n, m, x, y, chance):
    assert chance_of_sum(n, x, y, cutoff=m) == pytest.approx(chance, abs=1e-6)


@pytest.mark.parametrize("cutoff", [1, 2, 3, 4])
@pytest.mark.parametrize("half_carry", [False, True])
def test_the_predicted_error_is_the_simulated_one(cutoff, half_carry):
    unitary = cirq.unitary(ca.DraperAdd(*registers("u4 u4"), cutoff=cutoff, half_carry=half_carry))
    errors = {
        (x, y): 1 - abs(unitary[(x + y) % 16 * 16 + y, x * 16 + y]) ** 2
        for x, y in itertools.product(range(16), repeat=2)
    }
    errors |= {"random": np.mean(list(errors.values())), "worst": max(errors.values())}
    for inputs, error in errors.items():
        predicted = ca.cutoff_error(4, cutoff, inputs=inputs, half_carry=half_carry)
        assert predicted == pytest.approx(error, abs=1e-9)


@given(
    st.integers(1, 300), st.floats(1e-12, 1), st.sampled_from(["random", "worst"]), st.booleans()
)
def test_the_smallest_cutoff_just_meets_the_budget(width, budget, inputs, half_carry):
    options = {"inputs": inputs, "half_carry": half_carry}
    cutoff = ca.smallest_cutoff(width, budget, **options)
    assert ca.cutoff_error(width, cutoff, **options) <= budget
    assert cutoff == 1 or ca.cutoff_error(width, cutoff - 1, **options) > budget


def test_no_error_at_all_takes_the_full_transform():
    assert ca.smallest_cutoff(2000, 0) == 2000


def test_the_half_carry_correction_takes_no_two_qubit_gate():
    plain, corrected = (
        ca.resources(ca.DraperAdd(*registers("u64 u64"), cutoff=6, half_carry=half_carry))
        for half_carry in (False, True)
    )
    assert corrected.two_qubit_gates == plain.two_qubit_gates
    assert corrected.gates == plain.gates + 58


@settings(max_examples=30)
@given(st.integers(0, 31), st.integers(0, 31), st.integers(1, 5))
def test_a_cutoff_treats_a_constant_as_it_does_a_register(x, y, cutoff):
    a, b = registers("u5 u5")
    constant = chances(ca.DraperAdd(a, y, cutoff=cutoff), a, a.load(x))
    quantum = chances(ca.DraperAdd(a, b, cutoff=cutoff), a, a.load(x), b.load(y))
    assert constant == pytest.approx(quantum, abs=1e-9)


def test_the_mean_of_three_gives_the_nearest_value_often_enough():
    out, *xs = registers("u3.1 u2 u2 u2")
    with pytest.raises(ValueError, match=r"multiples of 1/3.*inexact=True"):
        ca.Mean(out, xs)
    found = []
    for values in itertools.combinations_with_replacement(range(4), 3):
        loads = [x.load(value) for x, value in zip(xs, values)]
        nearest = Fraction(round(Fraction(2 * sum(values), 3)), 2)
        found.append(chances(ca.Mean(out, xs, inexact=True), out, loads)[nearest])
    assert 4 / math.pi**2 <= min(found) < 0.7
    assert max(found) == pytest.approx(1)


def test_wide_angles():
    (a,) = registers("u1100")
    first_fan = itertools.islice(ca.primitives(ca.QFT(a)), 1, 1100)
    exponents = [math.ldexp(1, -k) for k in range(1, 1100)]
    assert [op.gate.exponent for op in first_fan] == pytest.approx(exponents, rel=0, abs=1e-320)
    (a,) = registers("u201")
    x, constant = 3**120, 2**199 + 5**80
    circuit = cirq.Circuit(a.load(x), ca.DraperAdd(a, constant), a.measure())
    assert a.values(ca.ProductStateSimulator().run(circuit)) == [x + constant]


def test_diagram():
    a, b = registers("u2 u1")
    cirq.testing.assert_has_diagram(
        cirq.Circuit(ca.DraperAdd(a, b, cutoff=1), ca.DraperSubtract(a, 3).controlled_by(*b)),
        """
a_0: ───DraperAdd(a += b, cutoff=1)───DraperSubtract(a -= 3)───
        │                             │
a_1: ───a─────────────────────────────a────────────────────────
        │                             │
b_0: ───b─────────────────────────────@────────────────────────
""",
    )
