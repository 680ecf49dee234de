"""All that the compiler, the counter and the simulators may ask of the library's gates.

| Function | Gives |
|---|---|
| `whole_gates` | the operations of a circuit, with the library's gates still whole |
| `structure` | the same, opened as far as the `pieces` that the caller has a use for |
| `one_level` | the parts of one gate |
| `primitives` | the same, opened down to textbook gates |
| `work_qubits` | how few hidden qubits that can take from a `work_manager` |
| `constructions` | the ways to build a gate whose method is "auto" |
| `changed_qubits` | which of a gate's qubits can change their value |
| `lent_qubits` | which of them are work qubits that the caller gave |
| `with_cutoffs` | the operations, with every cutoff changed or taken away |

`meaning.py` adds what an exact operation does to numbers.

Everything is lazy, one level at a time, so a circuit of millions of gates is never held at once.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol, TypeAlias, cast

import attrs
import cirq

from cirq_arith.gates.base import (
    MAX_GATES,
    Construction,
    InvertibleGate,
    RegisterGate,
    RepeatedGate,
)
from cirq_arith.gates.base import work_manager as work_manager
from cirq_arith.gates.pieces import Piece


def is_ours(gate: cirq.Gate | None) -> bool:
    """Whether `gate` is one of the library's, on qubits or on qudits."""
    return isinstance(gate, InvertibleGate)


class HasCircuit(Protocol):
    """A `CompiledCircuit`, which stands for its circuit wherever one is taken."""

    @property
    def circuit(self) -> cirq.Circuit: ...


Operations: TypeAlias = "cirq.OP_TREE | HasCircuit"


def listed_operations(operations: Operations) -> list[cirq.Operation]:
    """The operations of a tree, a circuit or a compiled circuit."""
    return list(cirq.flatten_to_ops(_tree(operations)))


def _tree(operations: Any) -> cirq.OP_TREE:
    is_tree = isinstance(operations, cirq.Operation | Iterable)
    return operations if is_tree else getattr(operations, "circuit", operations)


def control_patterns(op: cirq.Operation) -> list[dict[cirq.Qid, int]]:
    """The disjoint patterns on which a `cirq.ControlledGate` acts, on the qubits that matter."""
    assert isinstance(op.gate, cirq.ControlledGate)
    values = op.gate.control_values
    if isinstance(values, cirq.ProductOfSums):
        return [{q: allowed[0] for q, allowed in zip(op.qubits, values) if len(allowed) == 1}]
    return [dict(zip(op.qubits, pattern)) for pattern in values.expand()]


def whole_gates(operations: cirq.OP_TREE, limit: int = MAX_GATES) -> Iterator[cirq.Operation]:
    """The operations, with the library's gates taken out of tags, subcircuits and Cirq's controls.

    Raises:
        ValueError: If one of those gates would come to more than `limit` plain ones.
    """
    for op in cirq.flatten_to_ops(operations):
        gate = op.gate
        controls_ours = isinstance(gate, cirq.ControlledGate) and is_ours(gate.sub_gate)
        if (
            controls_ours
            and isinstance(gate, cirq.ControlledGate)
            and set(cirq.qid_shape(op)) == {2}
        ):
            inner_op = gate.sub_gate.on(*op.qubits[gate.num_controls() :])
            for pattern in control_patterns(op):
                values = list(pattern.values())
                controlled = inner_op.controlled_by(*pattern, control_values=values)
                yield from (
                    whole_gates(controlled, limit) if is_ours(controlled.gate) else [controlled]
                )
        elif isinstance(gate, RegisterGate):
            gate._require_size(limit)
            yield gate.on(*op.qubits)
        elif isinstance(inner := op.untagged, cirq.CircuitOperation) and not inner.repeat_until:
            if isinstance(turns := inner.repetitions, int) and _size(inner) > limit:
                raise ValueError(
                    f"A subcircuit with {turns:,} repetitions has over {limit:,} gates, which is "
                    "the limit. Repeat it less often."
                )
            yield from whole_gates(inner.mapped_circuit(), limit)
        else:
            yield op


def _size(op: cirq.Operation) -> int:
    """The operations in a subcircuit, found without repeating them."""
    if not isinstance(inner := op.untagged, cirq.CircuitOperation):
        return 1
    turns = abs(inner.repetitions) if isinstance(inner.repetitions, int) else 1
    return turns * (sum(map(_size, inner.circuit.all_operations())) or 1)


def structure(
    operations: cirq.OP_TREE,
    manager: cirq.QubitManager,
    wanted: Callable[[Piece], bool] | None,
    limit: int = MAX_GATES,
) -> Iterator[cirq.Operation | Piece]:
    """The operations, with the library's gates replaced by `wanted` pieces and plain gates."""
    for op in whole_gates(operations, limit):
        if op.classical_controls:
            parts = structure(op.without_classical_controls(), manager, None, limit)
            conditions = sorted(op.classical_controls, key=str)
            yield from (cast(cirq.Operation, p).with_classical_controls(*conditions) for p in parts)
            continue
        if not isinstance(op.gate, RegisterGate):
            yield op
            continue
        for part in op.gate._opened(op.qubits, manager, wanted):
            if isinstance(part, cirq.Operation):
                yield from structure(part, manager, wanted, limit)
            else:
                yield part


def one_level(
    op: cirq.Operation, manager: cirq.QubitManager, by_turns: bool
) -> Iterable[cirq.Operation] | None:
    """The parts of one of the library's gates on qubits. `by_turns` keeps a power's turns whole."""
    if not isinstance(gate := op.gate, RegisterGate):
        return None
    if by_turns and isinstance(gate, RepeatedGate) and gate._turns() <= MAX_GATES:
        return itertools.repeat(gate._once().on(*op.qubits), gate._turns())
    gate._require_size()
    return gate._opened(op.qubits, manager)


def plain_gates(operations: cirq.OP_TREE, manager: cirq.QubitManager) -> Iterator[cirq.Operation]:
    """`primitives`, with work qubits from `manager`."""
    return cast(Iterator[cirq.Operation], structure(operations, manager, None))


def primitives(operations: Operations) -> Iterator[cirq.Operation]:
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
    return plain_gates(_tree(operations), work_manager())


def work_qubits(operations: cirq.OP_TREE) -> int:
    """How many qubits the library's gates take from `work_manager`, with the leanest methods."""

    def hidden(gate: RegisterGate) -> int:
        ways = gate._constructions()
        return min(way.work for way in ways) if ways else gate._work_needed() - gate._work_given()

    gates = (op.gate for op in cirq.flatten_to_ops(operations))
    return max((hidden(gate) for gate in gates if isinstance(gate, RegisterGate)), default=0)


def constructions(op: cirq.Operation) -> list[Construction]:
    """The ways to build a gate whose method is "auto", the cheapest first. Others have none."""
    return op.gate._constructions() if isinstance(op.gate, RegisterGate) else []


def changed_qubits(op: cirq.Operation) -> Sequence[cirq.Qid] | None:
    """The qubits whose value one of the library's gates can change, or None for another gate."""
    return op.gate._changed(op.qubits) if isinstance(op.gate, RegisterGate) else None


def lent_qubits(op: cirq.Operation) -> Sequence[cirq.Qid]:
    """The work qubits that the caller gave to a gate. If all start in 0, they end in 0."""
    return op.gate._split(op.qubits)[2] if isinstance(op.gate, RegisterGate) else ()


def with_cutoffs(operations: cirq.OP_TREE, cutoff: int | None) -> Iterator[cirq.Operation]:
    """The operations, with one cutoff on each of the library's gates that takes any."""

    def cut(gate: Any) -> Any:
        if isinstance(gate, RepeatedGate):
            return attrs.evolve(gate, gate=cut(gate.gate))
        return (
            attrs.evolve(gate, cutoff=cutoff) if getattr(gate, "cutoff", cutoff) != cutoff else gate
        )

    for op in whole_gates(operations):
        yield cut(op.gate).on(*op.qubits) if is_ours(op.gate) else op
