"""Cirq's own router, as a floor: the compiler never returns more entanglers than it would."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import cirq
import networkx as nx

from cirq_arith.compiler.blocks.reading import BlockCircuit, plain_steps
from cirq_arith.compiler.pricing import size
from cirq_arith.compiler.routing.embedding import Graph
from cirq_arith.compiler.routing.plans import Routed, Sized
from cirq_arith.compiler.steps import Step
from cirq_arith.gates.foreign import smaller_gates
from cirq_arith.gates.interface import plain_gates, work_manager
from cirq_arith.targets.target import Entangler

# Beyond this many gates Cirq's router is skipped, since it would dominate the compile time.
_MAX_GATES = 20_000
# It is skipped too where it could win only by adding less than this share of what our routing adds.
_ROUTING_SHARE = 2 / 3


def _small_gates(operations: cirq.OP_TREE, manager: cirq.QubitManager) -> Iterator[cirq.Operation]:
    for op in plain_gates(operations, manager):
        if len(op.qubits) > 2:
            yield from _small_gates(smaller_gates(op, manager), manager)
        elif op.qubits:
            yield op


def _steps(circuit: cirq.AbstractCircuit) -> list[Step]:
    return [
        step
        for op in circuit.all_operations()
        for step in plain_steps(op, [qubit.x for qubit in op.qubits])  # type: ignore[attr-defined]
    ]


def better_by_cirq(
    blocks: BlockCircuit,
    graph: Graph,
    entangler: Entangler,
    gates: int,
    unrouted: int,
) -> Sized | None:
    """Cirq's routing, if it has fewer entanglers than ours. Its wires never change names.

    Args:
        gates: Our entanglers.
        unrouted: What they were before routing.
    """
    if not unrouted < gates < _MAX_GATES:
        return None
    # Far more gates than ours before any routing cannot win, and may take long to list.
    most = 50 * gates + 100 * len(blocks.start)
    try:
        parts = _small_gates(blocks.circuit.gates, work_manager())
        operations = list(itertools.islice(parts, most))
    except ValueError:  # a gate with many controls that only we can break up
        return None
    if len(operations) == most:
        return None
    if any(qubit not in blocks.start for op in operations for qubit in op.qubits):
        return None
    plain = [s for op in operations for s in plain_steps(op, [blocks.start[q] for q in op.qubits])]
    if size(plain, entangler).gates + _ROUTING_SHARE * (gates - unrouted) >= gates:
        return None
    line: dict[cirq.Qid, cirq.Qid] = {
        qubit: cirq.LineQubit(wire) for qubit, wire in blocks.start.items()
    }
    logical = cirq.Circuit(
        cirq.I.on_each(line.values()), (op.transform_qubits(line) for op in operations)
    )
    router = cirq.RouteCQC(nx.relabel_nodes(graph.networkx, cirq.LineQubit))
    routed, placed, swapped = router.route_circuit(logical)
    steps = _steps(routed)
    if (found := size(steps, entangler)).gates >= gates:
        return None
    number: dict[cirq.Qid, int] = {cirq.LineQubit(node): node for node in graph.nodes}
    start = {wire: number[placed[line[qubit]]] for qubit, wire in blocks.start.items()}
    end = {wire: number[swapped[placed[line[qubit]]]] for qubit, wire in blocks.end.items()}
    return Sized(found, Routed(steps, start, end))
