"""Multiplies neighbouring noise channels together, since simulators pay by the operation.

Google's model decays every qubit in every moment, so most operations are such channels.
"""

from collections.abc import Iterator

import cirq
import numpy as np


def fuse(circuit: cirq.AbstractCircuit) -> Iterator[cirq.Operation]:
    """The same channel, with each run of one-qubit gates and channels made one operation."""
    runs: dict[cirq.Qid, np.ndarray] = {}
    for op in circuit.all_operations():
        if len(op.qubits) == 1 and not cirq.is_measurement(op):
            (qubit,) = op.qubits
            step = cirq.kraus_to_superoperator(cirq.kraus(op))
            runs[qubit] = step @ runs[qubit] if qubit in runs else step
        else:
            yield from (_gate(runs.pop(qubit)).on(qubit) for qubit in op.qubits if qubit in runs)
            yield op
    yield from (_gate(run).on(qubit) for qubit, run in runs.items())


def _gate(superoperator: np.ndarray) -> cirq.Gate:
    # A Kraus operator of norm 1e-6 happens once in 1e12 shots, and is mostly rounding error.
    kraus = cirq.superoperator_to_kraus(superoperator, atol=1e-6)
    if len(kraus) == 1:
        return cirq.MatrixGate(kraus[0])
    return cirq.KrausChannel(sorted(kraus, key=lambda k: -np.linalg.norm(k)))  # likeliest first
