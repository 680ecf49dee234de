"""Finds a place on a device's coupling graph for a shape of wires."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import shortest_path

from cirq_arith.targets import Target


class _Distances(dict[int, dict[int, int]]):
    def __init__(self, neighbours: dict[int, list[int]]) -> None:
        self._neighbours = neighbours

    def __missing__(self, node: int) -> dict[int, int]:
        found, queue = self.setdefault(node, {node: 0}), [node]
        for here in queue:
            for there in self._neighbours[here]:
                if there not in found:
                    found[there] = found[here] + 1
                    queue.append(there)
        return found


class Graph:
    """Coupled nodes, which are indices into a target's qubits."""

    def __init__(self, graph: nx.Graph) -> None:
        self.networkx = graph
        self.nodes: list[int] = sorted(graph)
        self.neighbours: dict[int, list[int]] = {node: sorted(graph[node]) for node in self.nodes}
        self.closing_couplers = functools.cache(self._closing_couplers)

    def _closing_couplers(self, first: int, second: int) -> list[tuple[int, int]]:
        """The couplers on which a SWAP brings the wires on two nodes closer."""
        return [
            (min(here, there), max(here, there))
            for here, goal in ((first, second), (second, first))
            for there in self.neighbours[here]
            if self.distance[goal][there] < self.distance[goal][here]
        ]

    @functools.cached_property
    def distance(self) -> dict[int, dict[int, int]]:
        """The number of couplers between any two nodes, worked out for each node when needed."""
        return _Distances(self.neighbours)

    @functools.cached_property
    def centre(self) -> int:
        """The node that is nearest to the others in sum."""
        couplers = nx.to_scipy_sparse_array(self.networkx, self.nodes)
        return self.nodes[shortest_path(couplers, unweighted=True).sum(axis=1).argmin()]

    @functools.cached_property
    def tables(self) -> tuple[np.ndarray, np.ndarray]:
        """By index into `nodes`, each one's neighbours, and whether each two are coupled.

        One more node, which is coupled to none, fills up the rows of neighbours.
        """
        index, missing = {node: i for i, node in enumerate(self.nodes)}, len(self.nodes)
        around = np.full((missing, max(map(len, self.neighbours.values()), default=0)), missing)
        coupled = np.zeros((missing + 1, missing + 1), bool)
        for i, node in enumerate(self.nodes):
            others = [index[other] for other in self.neighbours[node]]
            around[i, : len(others)], coupled[i, others] = others, True
        return around, coupled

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
_HASHES = np.random.default_rng(0).integers(1 << 63, size=1 << 15)


class _Partial(NamedTuple):
    """Partial embeddings, a row for each. Nodes are indices into `Graph.nodes` here.

    Attributes:
        cost: What each has cost so far.
        used: Whether each node is taken.
        nodes: The node of each slot so far.
        choices: The attachment of each slot so far.
        rank: Its place among the rows, if they are sorted by `nodes`.
    """

    cost: np.ndarray
    used: np.ndarray
    nodes: np.ndarray
    choices: np.ndarray
    rank: np.ndarray


class _Offers(NamedTuple):
    """Ways to place one more wire: after which partial embedding, how, where, and at what cost."""

    row: np.ndarray
    choice: np.ndarray
    node: np.ndarray
    cost: np.ndarray


def embed(
    shape: Sequence[Slot],
    graph: Graph,
    node_costs: Callable[[int], Sequence[float] | np.ndarray],
    edge_costs: Callable[[int, int], np.ndarray] | None = None,
    *,
    beam: int,
    snugness: float = 0,
) -> Embedding | None:
    """A cheap embedding by beam search, or None if the search finds none.

    Args:
        shape: The wires to place, in order.
        graph: Where to place them.
        node_costs: For a wire, its cost on each of the graph's nodes.
        edge_costs: For a wire and its anchor, their cost on each two nodes, as a matrix.
        beam: How many partial embeddings are kept at a time.
        snugness: The cost of each free neighbour of a chosen node, which packs a shape tightly.
    """
    position = {slot.wire: index for index, slot in enumerate(shape)}
    last_needed = {
        position[anchor]: index
        for index, slot in enumerate(shape)
        for anchor in slot.attachments[0].anchors
    }
    around, coupled = graph.tables
    # The last node stands for every missing neighbour, and so is always taken.
    used, nothing = np.arange(len(coupled))[None] == len(around), np.zeros((1, 0), int)
    partial = _Partial(np.zeros(1), used, nothing, nothing, np.zeros(1, int))

    def offers(wire: int, attachments: Sequence[Attachment]) -> Iterator[_Offers]:
        own, taken = np.asarray(node_costs(wire), float), partial.used.copy()
        rows, places = np.arange(len(taken)), np.zeros(len(taken), int)
        for choice, (anchors, penalty) in enumerate(attachments):
            held = partial.nodes[:, [position[anchor] for anchor in anchors]][rows]
            options = (
                around[held[:, 0]]
                if anchors
                else np.tile(own.argsort(kind="stable"), (len(rows), 1))
            )
            free = ~taken[rows[:, None], options]
            for other in held.T[1:]:
                free &= coupled[other[:, None], options]
            if not anchors:
                free &= free.cumsum(axis=1) <= 8 * beam // len(taken) + 1
            which, option = free.nonzero()
            row, node = rows[which], options[which, option]
            cost = partial.cost[row] + penalty + own[node]
            if snugness:
                cost += snugness * (~partial.used[row[:, None], around[node]]).sum(axis=1)
            if edge_costs:
                cost += sum(edge_costs(wire, a)[node, at[which]] for a, at in zip(anchors, held.T))
            yield _Offers(row, np.full(len(row), choice), node, cost)
            taken[row, node] = True
            places[rows] += free.sum(axis=1)
            if not len(rows := rows[places[rows] < _ENOUGH_PLACES]):
                return

    for index, (wire, attachments) in enumerate(shape):
        found = _Offers(*map(np.concatenate, zip(*offers(wire, attachments))))
        if not len(found.row):
            return None
        open_ends = [earlier for earlier, last in last_needed.items() if earlier <= index < last]
        partial = _extended(partial, found, open_ends, beam)
    return Embedding(
        float(partial.cost[0]),
        {slot.wire: graph.nodes[node] for slot, node in zip(shape, partial.nodes[0])},
        {slot.wire: slot.attachments[k].anchors for slot, k in zip(shape, partial.choices[0])},
    )


def _extended(partial: _Partial, offers: _Offers, open_ends: list[int], beam: int) -> _Partial:
    """The cheapest offers. Of those with the same nodes taken and the same open ends, one stays."""
    count, placed = partial.used.shape[1], partial.nodes.shape[1]
    of_node, of_slot = _HASHES[:count], np.zeros(placed + 1, int)
    of_slot[open_ends] = _HASHES[::-1][open_ends]
    earlier = partial.used @ of_node + partial.nodes @ of_slot[:-1]
    keys = earlier[offers.row] + of_node[offers.node] + offers.node * of_slot[-1]
    order = np.lexsort((offers.row, offers.cost))
    order = order[np.sort(np.unique(keys[order], return_index=True)[1])]
    order = order[offers.cost[order] <= offers.cost[order[:beam][-1]]]
    row, choice, node, cost = (column[order] for column in offers)
    used, rank = partial.used[row], partial.rank[row] * count + node
    used[range(len(row)), node] = True
    # Ties go to the lowest nodes.
    best = np.lexsort((rank, *np.packbits(used, axis=1, bitorder="little").T, cost))[:beam]
    nodes, choices = (
        np.column_stack([old[row[best]], new[best]])
        for old, new in ((partial.nodes, node), (partial.choices, choice))
    )
    return _Partial(cost[best], used[best], nodes, choices, rank[best].argsort().argsort())
