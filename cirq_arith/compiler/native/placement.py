"""Moves a routed circuit to the qubits and couplers on which it suffers least."""

from __future__ import annotations

import collections
import functools
from collections.abc import Collection, Sequence

import cirq
import networkx as nx
import numpy as np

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


def _coupler_errors(target: Target, graph: Graph) -> np.ndarray:
    """The error between each two of the graph's nodes that are coupled."""
    index = {target.qubits[node]: place for place, node in enumerate(graph.nodes)}
    errors = np.full((len(index), len(index)), target.all_to_all_error or 0.0)
    for pair, error in target.coupler_errors.items():
        if index.keys() >= set(pair):
            places = [index[qubit] for qubit in pair]
            errors[places, places[::-1]] = error
    return errors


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
    for step, start in zip(pairs, layers):
        for old in step.wires:
            time[old] = time[old] or (depth + 1 - start) * layer
    gates = {old: sum(uses[frozenset((old, other))] for other in used[old]) for old in nodes}

    gate_errors, idle_rates, readout_errors = np.array(
        [(entry.gate_error, idle_rate(entry), entry.readout_error) for entry in calibration]
    ).T
    times_used = functools.lru_cache(64)(_coupler_errors(target, graph).__mul__)

    def costs(old: int, new: int | list[int]) -> np.ndarray:
        readout = readout_errors[new] * (old in measured)
        return (gates[old] + 1) * gate_errors[new] + time[old] * idle_rates[new] + readout

    def edge_costs(old: int, other: int) -> np.ndarray:
        return times_used(uses[frozenset((old, other))])

    beam = 1 if target.all_to_all else max(20, min(_BEAM, _WORK // max(1, len(nodes))))
    shapes = [shape := shape_of(used)]
    if thorough and shape:
        shapes += [shape_of(used, shape[index].wire) for index in (len(shape) // 2, -1)]
    node_costs = functools.partial(costs, new=graph.nodes)
    searches = (embed(shape, graph, node_costs, edge_costs, beam=beam) for shape in shapes)
    found = min(filter(None, searches), key=lambda embedding: embedding.cost, default=None)
    here = sum(float(costs(node, node)) for node in nodes)
    here += sum(
        count * target.coupler_error(*(qubits[n] for n in pair)) for pair, count in uses.items()
    )
    return found.nodes if found and found.cost < here - 1e-12 else unmoved
