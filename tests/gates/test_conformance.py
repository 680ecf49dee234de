"""One suite for every operation. A random state covers every input and every relative phase."""

import collections
import re

import cirq
import numpy as np
import pytest

import cirq_arith as ca
from tests.cases import CASES, CONTROLS
from tests.cases_by_meaning import CASES_BY_MEANING
from tests.sparse import evolve_sparse
from tests.states import evolve, random_state

ALL_CASES = CASES + CASES_BY_MEANING
every_case = pytest.mark.parametrize("case", ALL_CASES, ids=lambda case: case.name)


def suits_cirqs_checks(case):
    """A gate with a promise has no matrix, and Cirq wants one with work qubits to use each bit."""
    used = {qubit for op in ca.primitives(case.op) for qubit in op.qubits}
    return not case.promise and (used <= set(case.qubits) or used >= set(case.qubits))


# The protocol checks build whole matrices, work qubits included, so they take the smallest case of
# each gate and method that does something.
SIZES = {case: ca.resources(case.op) for case in ALL_CASES if suits_cirqs_checks(case)}
SMALLEST = {
    (type(case.op.gate), getattr(case.op.gate, "method", None)): case
    for case, size in sorted(SIZES.items(), key=lambda item: -item[1].qubits)
    if len(case.qubits) > 1 and size.gates > 1 and size.qubits <= (10 if case in CASES else 8)
}


def assert_acts_as(op, qubits, before, after):
    for found in (evolve(op, qubits, before), evolve_sparse(ca.primitives(op), qubits, before)):
        np.testing.assert_allclose(found, after, atol=1e-8)


@every_case
def test_equals_integer_arithmetic_and_inverts(case):
    state = case.state()
    assert_acts_as(case.op, case.qubits, state, case.apply(state))
    assert_acts_as(case.op**-1, case.qubits, case.apply(state), state)
    assert (case.op**-1) ** -1 == case.op


@every_case
@pytest.mark.parametrize("values", [(1,), (1, 0)])
def test_controlled(case, values):
    controls = CONTROLS[: len(values)]
    op = case.op.controlled_by(*controls, control_values=values)
    assert type(op.gate) is type(case.op.gate)
    before = random_state(len(op.qubits)).reshape(2 ** len(values), -1)
    active = cirq.big_endian_bits_to_int(values)
    before[active] *= case.kept  # where the gate is off, nothing is promised
    after = before.copy()
    after[active] = case.apply(before[active])
    assert_acts_as(op, [*controls, *case.qubits], before.ravel(), after.ravel())


@every_case
def test_is_a_value_that_survives_repr_and_json(case):
    for op in (case.op, (case.op**-1).controlled_by(*CONTROLS, control_values=[0, 1])):
        for copy in (
            eval(repr(op), {"cirq": cirq, "cirq_arith": ca}),
            cirq.read_json(json_text=cirq.to_json(op)),
        ):
            assert copy == op
            assert hash(copy) == hash(op)
        assert str(op.gate) in str(cirq.Circuit(op))
    assert case.op != case.op**-1


@every_case
def test_resources_match_the_built_circuit(case):
    for op in (case.op, case.op.controlled_by(CONTROLS[0], control_values=[0])):
        circuit = cirq.Circuit(ca.primitives(op))
        sizes = collections.Counter(min(len(step.qubits), 3) for step in circuit.all_operations())
        qubits = len(circuit.all_qubits() | set(op.qubits))
        assert ca.resources(op) == ca.Resources(
            qubits, sizes.total(), sizes[2], sizes[3], len(circuit)
        )


@every_case
def test_primitives_are_the_textbook_gates_and_never_whole_turns(case):
    for op in ca.primitives(case.op):
        if re.search("Ripple|blocks|cuccaro|gidney|lookahead|takahashi|vbe", case.name):
            assert op.gate in (cirq.X, cirq.CNOT, cirq.TOFFOLI, *[cirq.SWAP] * ("Mod" in case.name))
        elif case in CASES and "Mod" not in case.name:
            assert op.gate in (cirq.H, cirq.X) or (
                isinstance(op.gate, cirq.ZPowGate | cirq.CZPowGate | cirq.CCZPowGate)
                and op.gate.exponent % 2 != 0
            )


@pytest.mark.parametrize("case", SMALLEST.values(), ids=lambda case: case.name)
def test_passes_cirqs_protocol_checks(case):
    cirq.testing.assert_implements_consistent_protocols(
        case.op.gate, setup_code="import cirq_arith", exponents=[0.5]
    )


@pytest.mark.parametrize("case", SMALLEST.values(), ids=lambda case: case.name)
@pytest.mark.parametrize("simulator", [cirq.Simulator, cirq.DensityMatrixSimulator])
def test_runs_in_cirqs_simulators(case, simulator):
    bits = [1, 0] * len(case.qubits)
    bits = bits[: len(case.qubits)]
    loads = [cirq.X(qubit) for qubit, bit in zip(case.qubits, bits) if bit]
    circuit = cirq.Circuit(loads, case.op, cirq.measure(*case.qubits, key="all"))
    image = case.images[cirq.big_endian_bits_to_int(bits)]
    assert simulator().run(circuit, repetitions=5).histogram(key="all") == {image: 5}


@pytest.mark.parametrize(
    "case", [case for case in CASES if "Ripple" not in case.name][::3], ids=lambda case: case.name
)
def test_with_a_cutoff_simulates_as_its_gates_and_is_idle_when_not_enabled(case):
    op = case.build(*case.registers, cutoff=2)
    state = random_state(len(op.qubits))
    after = evolve(ca.primitives(op), op.qubits, state)
    result = cirq.Simulator(dtype=np.complex128).simulate(
        cirq.Circuit(op), qubit_order=op.qubits, initial_state=state
    )
    np.testing.assert_allclose(result.final_state_vector, after, atol=1e-8)
    np.testing.assert_allclose(evolve(op**-1, op.qubits, after), state, atol=1e-8)
    own = random_state(len(case.qubits))
    disabled = evolve(op.controlled_by(CONTROLS[0]), case.qubits, own)
    np.testing.assert_allclose(disabled, own, atol=1e-8)
    assert ca.resources(op).gates <= ca.resources(case.op).gates
    assert ca.resources(op).depth == len(cirq.Circuit(ca.primitives(op)))
