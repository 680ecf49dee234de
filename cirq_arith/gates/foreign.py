"""Breaks up gates that are not the library's."""

from __future__ import annotations

import cirq

_MAX_MATRIX_QUBITS = 6


def smaller_gates(
    op: cirq.Operation, manager: cirq.QubitManager | None = None
) -> list[cirq.Operation]:
    """One step of breaking up a unitary from elsewhere: its own decomposition, or its matrix's."""
    context = cirq.DecompositionContext(manager) if manager else None
    parts: list[cirq.Operation] | None = cirq.decompose_once(op, None, context=context)
    if parts is not None:
        return parts
    if len(op.qubits) > _MAX_MATRIX_QUBITS:
        raise ValueError(
            f"{op} has no decomposition, and a bare matrix is broken up only on up to "
            f"{_MAX_MATRIX_QUBITS} qubits. Write it as smaller gates."
        )
    matrix = cirq.unitary(op)
    if len(op.qubits) == 2:
        first, second = op.qubits
        return cirq.two_qubit_matrix_to_cz_operations(first, second, matrix, allow_partial_czs=True)
    return list(cirq.quantum_shannon_decomposition(list(op.qubits), matrix))
