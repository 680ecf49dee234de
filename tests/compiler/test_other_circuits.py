"""Circuits in Cirq's own gates compile as well as ours, and to the same unitary."""

import dataclasses
import functools

import cirq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from benchmarks import textbook as book
from cirq_arith.compiler import compiling
from cirq_arith.compiler.blocks.recognition import recognised
from tests.cases import registers
from tests.compiler.devices import grid
from tests.compiler.proof import assert_equivalent

WILLOW, FORTE = ca.load_target("willow_pink"), ca.load_target("ionq_forte")
ALL_CZ = dataclasses.replace(FORTE, entangler="cz")


def gates(operations, target):
    circuit = cirq.Circuit(operations)
    compiled = ca.compile_for(circuit, target)
    if len(circuit.all_qubits()) <= 13:
        assert_equivalent(circuit, compiled)
    return compiled.cost.two_qubit_gates


def test_cirqs_inverse_transform():
    assert gates(cirq.qft(*book.registers(16)[0], inverse=True), WILLOW) == 191
    for reverse in (True, False):
        assert (
            gates(cirq.qft(*book.registers(4)[0], inverse=True, without_reverse=reverse), FORTE)
            == 6
        )


@pytest.mark.parametrize("read", [cirq.Circuit, book.through_qasm])
def test_a_spelled_transform(read):
    (a,) = book.registers(24)
    assert gates(read(cirq.Circuit(book.qft(a), book.reversal(a))), WILLOW) == 431


@pytest.mark.parametrize("read", [cirq.Circuit, book.through_qasm])
@pytest.mark.parametrize("target", [WILLOW, FORTE], ids=lambda target: target.name)
@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        (book.draper(*book.registers(5, 5)), ca.DraperAdd(*registers("u5 u5"))),
        (cirq.inverse(book.draper(*book.registers(5, 4))), ca.DraperAdd(*registers("u5 u4"))),
        (book.draper(*book.registers(5, 5), cutoff=3), ca.DraperAdd(*registers("u5 u5"), cutoff=3)),
        (book.multiplier(*book.registers(4, 2, 2)), ca.QFTMultiply(*registers("u4 u2 u2"))),
    ],
    ids=["add", "subtract", "cutoff", "multiply"],
)
def test_spelled_arithmetic_between_other_gates(theirs, ours, target, read):
    spread = cirq.Circuit(cirq.H.on_each(theirs.all_qubits()))
    assert gates(read(spread + theirs + spread), target) <= 1.1 * gates(ours, target)


def test_plain_phases_between_cirqs_transforms():
    assert gates(book.draper_with_cirqs_qft(*book.registers(6, 6)), WILLOW) == 77
    assert gates(book.beauregard(*book.registers(5, 1), 7, 13), WILLOW) <= 113
    assert gates(book.beauregard(*book.registers(5, 1), 7, 13), FORTE) <= 57


def test_a_tiny_rotation_in_a_spelled_transform_is_kept():
    (a,) = book.registers(36)
    assert gates(book.qft(a), FORTE) == 36 * 35 // 2


@st.composite
def disturbed_adders(draw):
    """A spelled adder with gates dropped, changed and slipped in."""
    a, b = book.registers(draw(st.integers(2, 4)), draw(st.integers(1, 3)))
    circuit = book.draper(a, b) + cirq.Circuit(book.qft(b + a[:2]), book.reversal(a))
    operations = list(
        (book.through_qasm(circuit) if draw(st.booleans()) else circuit).all_operations()
    )
    qubits = sorted(cirq.Circuit(operations).all_qubits())
    for _ in range(draw(st.integers(0, 4))):
        place, on = draw(st.integers(0, len(operations) - 1)), draw(st.permutations(qubits))
        gate = draw(
            st.sampled_from(
                [
                    cirq.H,
                    cirq.X,
                    cirq.T,
                    cirq.CNOT,
                    cirq.CZ,
                    cirq.CZ**0.5,
                    cirq.ZZ,
                    cirq.CCZ**0.5,
                    cirq.SWAP,
                ]
            )
        )
        extra = [gate(*on[: gate.num_qubits()])] * draw(st.integers(0, 2))
        operations[place : place + draw(st.integers(0, 1))] = extra
    return operations


@settings(max_examples=120)
@given(disturbed_adders(), st.sampled_from([FORTE, FORTE, grid(3, 3)]), st.booleans())
def test_whatever_is_recognised_keeps_the_unitary(operations, target, cancel):
    with pytest.MonkeyPatch.context() as patch:
        forced = functools.partial(recognised, cancel=cancel)  # even if it is worse
        patch.setattr(compiling, "best_reading", forced)
        assert_equivalent(cirq.Circuit(operations), ca.compile_for(operations, target))


@pytest.mark.parametrize(
    ("gate", "controls", "idle", "zz", "cz"),
    [
        (cirq.Z, 3, 0, 13, 14),
        (cirq.X, 4, 0, 25, 30),
        (cirq.Z, 7, 0, 85, 134),
        (cirq.Z**0.1, 10, 0, 181, 360),
        (cirq.X, 4, 1, 20, 20),
        (cirq.X, 9, 1, 86, 86),
        (cirq.Y, 7, 4, 44, 44),
        (cirq.ry(0.3), 6, 0, 32, 32),
        (cirq.rz(0.3), 11, 0, 112, 112),
        (cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=1)), 6, 0, 61, 86),
    ],
    ids=lambda value: str(value)[:8],
)
def test_many_controls(gate, controls, idle, zz, cz):
    circuit = book.controlled(gate, controls, idle)
    assert gates(circuit, FORTE) <= zz and gates(circuit, ALL_CZ) <= cz


@settings(max_examples=30)
@given(
    st.sampled_from(
        [cirq.X, cirq.H, cirq.CZ**0.3, cirq.TOFFOLI, cirq.SWAP, cirq.GlobalPhaseGate(1j)]
    ),
    st.lists(st.sampled_from([0, 1, (0, 1)]), min_size=2, max_size=4)
    | st.just(cirq.SumOfProducts([(0, 1, 1), (1, 0, 0)])),
)
def test_any_control_values(gate, values):
    controlled = cirq.ControlledGate(gate, control_values=values)
    assert gates(controlled.on(*cirq.LineQubit.range(controlled.num_qubits())), FORTE) < 200


def test_several_control_patterns_cost_no_more_than_each_in_turn():
    a, b, c = registers("u3 u3 u2")
    patterns, add = [(0, 1), (1, 0)], ca.DraperAdd(a, b)
    in_turn = [add.controlled_by(*c, control_values=pattern) for pattern in patterns]
    together = add.controlled_by(*c, control_values=cirq.SumOfProducts(patterns))
    assert gates(together, FORTE) <= gates(in_turn, FORTE) <= 112
    either = add.controlled_by(*c, control_values=[1, (0, 1)])
    assert gates(either, FORTE) == gates(add.controlled_by(c[0]), FORTE)


@pytest.mark.parametrize("target", [WILLOW, FORTE], ids=lambda target: target.name)
def test_a_swap_that_hides_in_other_gates_is_free(target):
    x, y, z = cirq.LineQubit.range(3)
    assert gates([cirq.ISWAP(x, y), cirq.CZ(x, y), cirq.CNOT(x, z), cirq.CNOT(z, x)], target) == 1
