"""Moves a routed circuit to the qubits and couplers on which it suffers least."""

from __future__ import annotations

import collections
import functools
from collections.abc import Collection, Sequence

import cirq
import networkx as nx

from cirq_arith.compiler.cost import idle_rate
from cirq_arith.compiler.native.moments import latest_layers
from cirq_arith.compiler.routing.embedding import Graph, device_graph, embed, shape_of
from cirq_arith.compiler.steps import Step, cx
from cirq_arith.targets import Target

_BEAM = 600
_SPARE = 32  # qubits beyond the circuit's width that an all-to-all search chooses from
_WORK = 15_000  # beam times wires, beyond which the beam narrows


def _shortlist(target: Target, count: int) -> Graph:
    """The part of an all-to-all device that is worth searching for `count` qubits."""
    index = {qubit: node for node, qubit in enumerate(target.qubits)}
    usual = target.all_to_all_error or 0
    # How far its own couplers make each qubit better or worse than the rest, if all were used.
    offsets = collections.defaultdict[cirq.Qid, float](float)
    for pair, error in target.coupler_errors.items():
        for qubit in pair:
            offsets[qubit] += (error - usual) / max(1, count)

    def badness(qubit: cirq.Qid) -> float:
        entry = target.calibration[qubit]
        idle = idle_rate(entry) * target.durations.two_qubit
        return entry.gate_error + entry.readout_error + idle + offsets[qubit]

    best = sorted(target.qubits, key=badness)[: count + _SPARE]
    return Graph(nx.complete_graph(sorted(index[qubit] for qubit in best)))


def best_nodes(
    steps: Sequence[Step],
    nodes: Collection[int],
    measured: Collection[int],
    target: Target,
    thorough: bool,
) -> dict[int, int]:
    """A new node for each of `nodes`, such that the wires of each native step stay coupled.

    The search is swayed by the wires that it places first. A `thorough` one has three starts.
    """
    couplers = tuple(step.wires for step in steps if len(step.wires) == 2)
    errors = (*target.calibration.values(), *target.coupler_errors.values())
    return dict(_searched(couplers, tuple(nodes), frozenset(measured), target, thorough, errors))


@functools.lru_cache(maxsize=32)  # one circuit is often compiled with many inputs
def _searched(
    couplers: tuple[tuple[int, ...], ...],
    nodes: tuple[int, ...],
    measured: frozenset[int],
    target: Target,
    thorough: bool,
    errors: tuple[object, ...],  # only for the cache, since a target's tables can be edited
) -> dict[int, int]:
    qubits, calibration = target.qubits, list(map(target.calibration.__getitem__, target.qubits))
    unmoved = {node: node for node in nodes}
    if target.all_to_all and not target.coupler_errors and len(set(calibration)) == 1:
        return unmoved
    graph = _shortlist(target, len(nodes)) if target.all_to_all else device_graph(target)
    used = nx.Graph()
    used.add_nodes_from(sorted(nodes))
    used.add_edges_from(couplers)
    pairs, uses = [cx(*wires) for wires in couplers], collections.Counter(map(frozenset, couplers))
    layers = latest_layers(pairs) if target.durations.parallel_gates else range(len(pairs))
    # A qubit decays from its first gate to the end.
    layer, depth = target.durations.one_qubit + target.durations.two_qubit, max(layers, default=0)
    time = dict.fromkeys(nodes, 0.0)
    for step, index in zip(pairs, layers):
        for old in step.wires:
            time[old] = time[old] or (depth + 1 - index) * layer
    gates = {old: sum(uses[frozenset((old, other))] for other in used[old]) for old in nodes}

    def node_cost(old: int, new: int) -> float:
        entry = calibration[new]
        readout = entry.readout_error if old in measured else 0
        return (gates[old] + 1) * entry.gate_error + time[old] * idle_rate(entry) + readout

    @functools.cache
    def edge_cost(old: int, old_other: int, new: int, new_other: int) -> float:
        error = target.coupler_error(qubits[new], qubits[new_other])
        return uses[frozenset((old, old_other))] * error

    beam = 1 if target.all_to_all else max(20, min(_BEAM, _WORK // max(1, len(nodes))))
    shapes = [shape := shape_of(used)]
    if thorough and shape:
        shapes += [shape_of(used, shape[index].wire) for index in (len(shape) // 2, -1)]
    searches = (embed(shape, graph, node_cost, edge_cost, beam=beam) for shape in shapes)
    found = min(filter(None, searches), key=lambda embedding: embedding.cost, default=None)
    here = sum(node_cost(node, node) for node in nodes) + sum(
        edge_cost(*edge, *edge) for edge in used.edges
    )
    return found.nodes if found and found.cost < here - 1e-12 else unmoved
