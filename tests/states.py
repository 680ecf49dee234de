"""State vectors for tests: random entangled inputs, and circuits applied gate by gate."""

import cirq
import numpy as np


def random_state(qubits, seed=0):
    return cirq.testing.random_superposition(2**qubits, random_state=seed)


def evolve(operations, qubits, state):
    """Applies `operations` to `state` on `qubits`. Other qubits start in 0 and must end in 0."""
    operations = [op for op in cirq.flatten_to_ops(operations) if not cirq.is_measurement(op)]
    order = [*qubits, *sorted({q for op in operations for q in op.qubits} - set(qubits))]
    tensor = np.zeros((len(state), 2 ** (len(order) - len(qubits))), dtype=complex)
    tensor[:, 0] = state
    tensor = tensor.reshape((2,) * len(order))
    args = cirq.ApplyUnitaryArgs(tensor, np.empty_like(tensor), range(len(order)))
    final = cirq.apply_unitaries(operations, order, args).reshape(len(state), -1)
    assert np.linalg.norm(final[:, 1:]) < 1e-7, "a work qubit did not return to 0"
    return final[:, 0]


def assert_same_up_to_phase(actual, expected):
    overlap = np.vdot(expected, actual)
    np.testing.assert_allclose(actual, expected * overlap / abs(overlap), atol=1e-7)
