"""Finds a place on a device's coupling graph for a shape of wires."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import networkx as nx
from scipy.sparse.csgraph import shortest_path

from cirq_arith.targets import Target


class _Distances(dict[int, dict[int, int]]):
    def __init__(self, graph: nx.Graph) -> None:
        self._graph = graph

    def __missing__(self, node: int) -> dict[int, int]:
        return self.setdefault(node, nx.single_source_shortest_path_length(self._graph, node))


class Graph:
    """Coupled nodes, which are indices into a target's qubits."""

    def __init__(self, graph: nx.Graph) -> None:
        self.networkx = graph
        self.nodes: list[int] = sorted(graph)
        self.neighbours: dict[int, list[int]] = {node: sorted(graph[node]) for node in self.nodes}

    @functools.cached_property
    def distance(self) -> dict[int, dict[int, int]]:
        """The number of couplers between any two nodes, worked out for each node when needed."""
        return _Distances(self.networkx)

    @functools.cached_property
    def centre(self) -> int:
        """The node that is nearest to the others in sum."""
        couplers = nx.to_scipy_sparse_array(self.networkx, self.nodes)
        return self.nodes[shortest_path(couplers, unweighted=True).sum(axis=1).argmin()]

    def within(self, nodes: Iterable[int]) -> Graph:
        """The part of the graph on `nodes`."""
        part = nx.Graph()
        part.add_nodes_from(sorted(nodes))
        part.add_edges_from((p, q) for p in list(part) for q in self.neighbours[p] if q in part)
        return Graph(part)


@functools.lru_cache(maxsize=8)
def device_graph(target: Target) -> Graph:
    """The target's couplers, between indices into its qubits."""
    index = {qubit: node for node, qubit in enumerate(target.qubits)}
    graph = nx.Graph()
    graph.add_nodes_from(index.values())
    graph.add_edges_from((index[first], index[second]) for first, second in target.couplers)
    return Graph(graph)


@functools.lru_cache(maxsize=8)
def usable_graph(target: Target) -> Graph:
    """The largest connected part of the target's graph."""
    whole = device_graph(target)
    return whole.within(max(nx.connected_components(whole.networkx), key=len, default=()))


class Attachment(NamedTuple):
    """A way to place a wire: beside each of `anchors`, at the price of `penalty` extra gates."""

    anchors: tuple[int, ...] = ()
    penalty: float = 0


class Slot(NamedTuple):
    """A wire of a shape. Its attachments, cheapest first, name wires of earlier slots."""

    wire: int
    attachments: Sequence[Attachment]


class Embedding(NamedTuple):
    """Each wire's node and the anchors that it was placed beside."""

    cost: float
    nodes: dict[int, int]
    anchors: dict[int, tuple[int, ...]]


def beside(wire: int, *anchors: int) -> Slot:
    """A slot with one attachment."""
    return Slot(wire, [Attachment(anchors)])


def shape_of(graph: nx.Graph, first: int | None = None) -> list[Slot]:
    """The slots that keep every edge of `graph`, ordered so that misfits show early."""
    slots = [] if first is None else [beside(first)]
    placed = {slot.wire: 0 for slot in slots}

    def urgency(wire: int) -> tuple[int, int, int, int]:
        anchors = [placed[other] for other in graph[wire] if other in placed]
        # Close cycles first, then stay near the last wire, taking dead ends before going on.
        degree = graph.degree[wire]
        return len(anchors), max(anchors, default=0), -degree if anchors else degree > 0, -wire

    while len(placed) < len(graph):
        wire = max((wire for wire in graph if wire not in placed), key=urgency)
        slots.append(beside(wire, *(other for other in graph[wire] if other in placed)))
        placed[wire] = len(placed)
    return slots


# A wire tries a costlier attachment only while the cheaper ones gave it fewer places than this.
_ENOUGH_PLACES = 3


def embed(
    shape: Sequence[Slot],
    graph: Graph,
    node_cost: Callable[[int, int], float],
    edge_cost: Callable[[int, int, int, int], float] | None = None,
    *,
    beam: int,
    snugness: float = 0,
) -> Embedding | None:
    """A cheap embedding by beam search, or None if the search finds none.

    Args:
        shape: The wires to place, in order.
        graph: Where to place them.
        node_cost: The cost of a wire on a node.
        edge_cost: The cost of a wire and its anchor on two nodes.
        beam: How many partial embeddings are kept at a time.
        snugness: The cost of each free neighbour of a chosen node, which packs a shape tightly.
    """
    position = {slot.wire: index for index, slot in enumerate(shape)}
    last_needed = {
        position[anchor]: index
        for index, slot in enumerate(shape)
        for anchor in slot.attachments[0].anchors
    }
    around = {node: sum(1 << n for n in others) for node, others in graph.neighbours.items()}

    @functools.cache
    def costs_of(wire: int) -> dict[int, float]:
        return {node: node_cost(wire, node) for node in graph.nodes}

    @functools.cache
    def offers(
        wire: int, anchors: tuple[int, ...], held: tuple[int, ...]
    ) -> list[tuple[int, float, float]]:
        """Each node beside all that are `held`, with the cost of the wire and of its edges."""
        costs = costs_of(wire)
        if not held:
            return [(node, costs[node], 0) for node in sorted(costs, key=costs.__getitem__)]
        price = edge_cost or (lambda *_: 0.0)
        return [
            (node, costs[node], sum(price(wire, a, node, at) for a, at in zip(anchors, held)))
            for node in graph.neighbours[held[0]]
            if all(around[node] >> at & 1 for at in held[1:])
        ]

    states: list[tuple[float, int, tuple[int, ...], tuple[int, ...]]] = [(0.0, 0, (), ())]
    for index, (wire, attachments) in enumerate(shape):
        open_ends = [earlier for earlier, last in last_needed.items() if earlier < index < last]
        ways = [
            (choice, anchors, [position[anchor] for anchor in anchors], penalty)
            for choice, (anchors, penalty) in enumerate(attachments)
        ]
        is_anchor = index in last_needed
        # Of the states that leave the same choices open, only the cheapest is worth keeping.
        best: dict[tuple[Any, ...], tuple[float, int, tuple[int, ...], tuple[int, ...]]] = {}
        for cost, used, nodes, chosen in states:
            node_at, taken, places = nodes.__getitem__, used, 0
            ends = tuple(map(node_at, open_ends))
            for choice, anchors, earlier, penalty in ways:
                for node, own, edges in offers(wire, anchors, tuple(map(node_at, earlier))):
                    if taken >> node & 1:
                        continue
                    total = cost + penalty + own
                    if snugness:
                        total += snugness * (around[node] & ~used).bit_count()
                    total += edges
                    key = (used | 1 << node, node if is_anchor else -1, ends)
                    if (rival := best.get(key)) is None or total < rival[0]:
                        best[key] = (total, key[0], (*nodes, node), (*chosen, choice))
                    taken, places = taken | 1 << node, places + 1
                    if not anchors and places * len(states) > 8 * beam:
                        break
                if places >= _ENOUGH_PLACES:
                    break
        states = sorted(best.values())[:beam]
        if not states:
            return None
    cost, _, nodes, chosen = states[0]
    return Embedding(
        cost,
        {slot.wire: node for slot, node in zip(shape, nodes)},
        {slot.wire: slot.attachments[choice].anchors for slot, choice in zip(shape, chosen)},
    )
