"""Expands the library's gates, lazily and one level at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import cirq

from cirq_arith.gates.base import MAX_GATES, RegisterGate

_MAX_MATRIX_QUBITS = 6


def work_manager() -> cirq.QubitManager:
    """A qubit manager that hands the same work qubits to one operation after another."""
    return cirq.GreedyQubitManager(prefix="_ancilla", maximize_reuse=True)


def expand(
    operations: cirq.OP_TREE,
    keep: Callable[[RegisterGate], bool],
    manager: cirq.QubitManager,
    limit: int = MAX_GATES,
) -> Iterator[cirq.Operation]:
    """Replaces the library's gates by their steps, except those to `keep`.

    It also finds them inside tags, subcircuits and Cirq's generic controlled operations. A gate
    that would come to more than `limit` gates is refused.
    """
    for op in cirq.flatten_to_ops(operations):
        gate = op.gate
        if isinstance(gate, cirq.ControlledGate) and isinstance(gate.sub_gate, RegisterGate):
            gate = gate.sub_gate.controlled(None, gate.control_values, gate.control_qid_shape)
        if isinstance(gate, RegisterGate):
            gate._require_size(limit)
            if keep(gate):
                yield gate.on(*op.qubits)
            else:
                yield from expand(gate._steps(op.qubits, manager), keep, manager, limit)
        elif isinstance(inner := op.untagged, cirq.CircuitOperation) and not inner.repeat_until:
            yield from expand(inner.mapped_circuit(), keep, manager, limit)
        else:
            yield op


def primitives(operations: cirq.OP_TREE) -> Iterator[cirq.Operation]:
    """The operations with the library's gates replaced by the textbook's.

    Those are H, X, CNOT, Toffoli, SWAP and powers of Z, CZ and CCZ, with more controls where the
    gate has them. Unlike `cirq.decompose` this stops there, and leaves other gates alone. Work
    qubits are named `_ancilla_0`, `_ancilla_1` and so on, and are reused.

    >>> a = ca.Register("a", 2)
    >>> print(cirq.Circuit(ca.primitives(ca.QFT(a))))
    a_0: ───H───@───────────×───
                │           │
    a_1: ───────@^0.5───H───×───
    """
    return expand(operations, lambda gate: False, work_manager())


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


def work_qubits(operations: cirq.OP_TREE) -> int:
    """How many qubits the library's gates among `operations` take from `work_manager`."""
    gates = (op.gate for op in cirq.flatten_to_ops(operations))
    return max(
        (g._work_needed() - g._work_given() for g in gates if isinstance(g, RegisterGate)),
        default=0,
    )
