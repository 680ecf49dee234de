"""Runs the JSON of an IonQ job with the gate matrices of IonQ's `ionq-core`.

It owes nothing to Cirq, so a wrong angle, phase or bit order gives a wrong answer.
"""

import functools

import ionq_core
import numpy as np

_PAULI = {
    "x": np.array([[0, 1], [1, 0]]),
    "y": np.array([[0, -1j], [1j, 0]]),
    "z": np.array([[1, 0], [0, -1]]),
}


def _matrix(gate):
    name = gate["gate"]
    if "rotation" in gate:  # exp(-i angle P / 2) for a product P of Paulis
        pauli = functools.reduce(np.kron, [_PAULI[axis] for axis in name.removeprefix("r")])
        half = gate["rotation"] / 2
        return np.cos(half) * np.eye(len(pauli)) - 1j * np.sin(half) * pauli
    parameters = [*gate.get("phases", ()), gate.get("phase", gate.get("angle"))]
    return np.array(getattr(ionq_core, f"{name}_matrix")(*parameters))


def evolve(program, state):
    """The state after the gates. Axis k of `state` is qubit k."""
    for gate in program["circuit"]:
        qubits = gate.get("targets") or [gate["target"]]
        count = len(qubits)
        matrix = _matrix(gate).reshape((2,) * 2 * count)
        state = np.tensordot(matrix, state, (range(count, 2 * count), qubits))
        state = np.moveaxis(state, range(count), qubits)
    return state


def simulate(program):
    """Decimal state -> probability, with qubit 0 as the lowest bit."""
    state = np.zeros((2,) * program["qubits"], complex)
    state.flat[0] = 1
    chances = abs(evolve(program, state).T.ravel()) ** 2
    return {str(i): min(float(p), 1) for i, p in enumerate(chances) if p > 1e-9}
