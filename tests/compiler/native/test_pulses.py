"""Circuits for IonQ are made of few pulses, each within IonQ's range."""

import dataclasses

import cirq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from tests.cases import CASES, registers
from tests.compiler.proof import assert_equivalent
from tests.compiler.test_equivalence import programs

FORTE, ARIA = ca.load_target("ionq_forte"), ca.load_target("ionq_aria")


def check(operations, target):
    circuit = cirq.Circuit(operations)
    compiled = ca.compile_for(circuit, target)
    assert_equivalent(circuit, compiled)
    entangler = cirq.ZZPowGate if target is FORTE else cirq.XXPowGate
    pulses = [op for op in compiled.circuit.all_operations() if type(op.gate) is not cirq.ZPowGate]
    for op in pulses:
        if len(op.qubits) == 2:
            assert isinstance(op.gate, entangler) and 0 < op.gate.exponent <= 0.5
        else:
            assert op.gate in (cirq.X**0.5, cirq.X**-0.5, cirq.Y**0.5, cirq.Y)
    assert len(pulses) == compiled.cost.one_qubit_gates + compiled.cost.two_qubit_gates
    return compiled.cost


@settings(max_examples=60)
@given(programs(), st.sampled_from([FORTE, ARIA]))
def test_random_programs(operations, target):
    check(operations, target)


@pytest.mark.parametrize("case", CASES[::3], ids=lambda case: case.name)
def test_pulses_cost_no_entangler(case):
    any_angle = ca.compile_for(case.op, dataclasses.replace(FORTE, ionq=None)).cost
    for target in (FORTE, ARIA):
        assert check(case.op, target).two_qubit_gates == any_angle.two_qubit_gates


@pytest.mark.parametrize("n", [2, 4, 8, 16])
@pytest.mark.parametrize("operation", [ca.DraperAdd, ca.DraperSubtract])
def test_a_fourier_adder_takes_its_hadamards_and_one_flip_a_bit(operation, n):
    cost = ca.compile_for(operation(*registers(f"u{n} u{n}")), FORTE).cost
    assert cost.one_qubit_gates == 2 * n + n - 1


@pytest.mark.parametrize(
    ("operation", "formats", "forte", "aria"),
    [(ca.RippleAdd, "u5 u4", 43, 29), (ca.QFTMultiply, "u8 u4 u4", 63, 55)],
)
def test_pulse_budgets(operation, formats, forte, aria):
    op = operation(*registers(formats))
    assert ca.compile_for(op, FORTE).cost.one_qubit_gates <= forte
    assert ca.compile_for(op, ARIA).cost.one_qubit_gates <= aria


@pytest.mark.parametrize(
    ("gate", "pulses"), [(cirq.T, 0), (cirq.X, 1), (cirq.H, 1), (cirq.Y**0.3, 2)]
)
def test_a_rotation_takes_at_most_two_pulses(gate, pulses):
    assert check(gate(cirq.q(0)), FORTE).one_qubit_gates == pulses


def test_gates_of_one_sign_share_their_flips():
    hub, *others = cirq.LineQubit.range(7)
    gates = [cirq.ZZ(hub, other) ** (0.1 * (-1) ** other.x) for other in others]
    assert check(gates, FORTE).one_qubit_gates == 2


@pytest.mark.parametrize("target", [FORTE, ARIA], ids=lambda target: target.name)
def test_loaded_values_change_no_entangler(target):
    a, b = registers("u4 u3")

    def entanglers(x, y):
        circuit = ca.compile_for([a.load(x), b.load(y), ca.DraperAdd(a, b)], target).circuit
        return [op for op in circuit.all_operations() if len(op.qubits) == 2]

    assert entanglers(0, 0) == entanglers(15, 7) == entanglers(5, 2)


def test_a_toffoli_that_is_repeated_rather_than_undone_keeps_its_phase():
    x, y, first, second = cirq.LineQubit.range(4)
    flip, other = cirq.TOFFOLI(x, y, first), cirq.TOFFOLI(x, y, second)
    # The four gates in the middle undo the first flip by another way.
    check([flip, *[other, cirq.CNOT(second, first)] * 2, flip], FORTE)
