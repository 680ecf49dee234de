"""All that the compiler, the counter and the simulators may ask of the library's gates.

| Function | Gives |
|---|---|
| `whole_gates` | the operations of a circuit, with the library's gates still whole |
| `structure` | the same, opened as far as the `pieces` that the caller has a use for |
| `primitives` | the same, opened down to textbook gates |
| `work_qubits` | how many hidden qubits that takes from a `work_manager` |
| `changed_qubits` | which of a gate's qubits can change their value |

Everything is lazy, one level at a time, so a circuit of millions of gates is never held at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import cast

import cirq

from cirq_arith.gates.base import MAX_GATES, InvertibleGate, RegisterGate
from cirq_arith.gates.pieces import Piece


def is_ours(gate: cirq.Gate | None) -> bool:
    """Whether `gate` is one of the library's, on qubits or on qudits."""
    return isinstance(gate, InvertibleGate)


def work_manager() -> cirq.QubitManager:
    """A qubit manager that hands the same work qubits to one operation after another."""
    return cirq.GreedyQubitManager(prefix="_ancilla", maximize_reuse=True)


def whole_gates(operations: cirq.OP_TREE, limit: int = MAX_GATES) -> Iterator[cirq.Operation]:
    """The operations, with the library's gates taken out of tags, subcircuits and Cirq's controls.

    Raises:
        ValueError: If one of those gates would come to more than `limit` plain ones.
    """
    for op in cirq.flatten_to_ops(operations):
        gate = op.gate
        if isinstance(gate, cirq.ControlledGate) and isinstance(gate.sub_gate, RegisterGate):
            gate = gate.sub_gate.controlled(None, gate.control_values, gate.control_qid_shape)
        if isinstance(gate, RegisterGate):
            gate._require_size(limit)
            yield gate.on(*op.qubits)
        elif isinstance(inner := op.untagged, cirq.CircuitOperation) and not inner.repeat_until:
            yield from whole_gates(inner.mapped_circuit(), limit)
        else:
            yield op


def structure(
    operations: cirq.OP_TREE,
    manager: cirq.QubitManager,
    wanted: Callable[[Piece], bool] | None,
    limit: int = MAX_GATES,
) -> Iterator[cirq.Operation | Piece]:
    """The operations, with the library's gates replaced by `wanted` pieces and plain gates."""
    for op in whole_gates(operations, limit):
        if not isinstance(op.gate, RegisterGate):
            yield op
            continue
        for part in op.gate._opened(op.qubits, manager, wanted):
            if isinstance(part, cirq.Operation):
                yield from structure(part, manager, wanted, limit)
            else:
                yield part


def plain_gates(operations: cirq.OP_TREE, manager: cirq.QubitManager) -> Iterator[cirq.Operation]:
    """`primitives`, with work qubits from `manager`."""
    return cast(Iterator[cirq.Operation], structure(operations, manager, None))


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
    return plain_gates(operations, work_manager())


def work_qubits(operations: cirq.OP_TREE) -> int:
    """How many qubits the library's gates among `operations` take from `work_manager`."""
    gates = (op.gate for op in cirq.flatten_to_ops(operations))
    return max(
        (g._work_needed() - g._work_given() for g in gates if isinstance(g, RegisterGate)),
        default=0,
    )


def changed_qubits(op: cirq.Operation) -> Sequence[cirq.Qid] | None:
    """The qubits whose value one of the library's gates can change, or None for another gate."""
    return op.gate._changed(op.qubits) if isinstance(op.gate, RegisterGate) else None
