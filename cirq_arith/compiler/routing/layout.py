"""Where each wire is on a patch of the device, as steps are added."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from cirq_arith.compiler.routing.embedding import Graph
from cirq_arith.compiler.routing.plans import Routed
from cirq_arith.compiler.steps import Step, moved


class Layout:
    """One wire on each node of a patch.

    Until its first two-wire step a wire has no fixed start, and trades places with other such
    wires for free.

    Attributes:
        patch: The nodes in use.
        node: The node of each wire now.
        wire: The wire on each node now.
        start: The node on which each fixed wire started.
        steps: The steps so far, on nodes.
    """

    def __init__(self, patch: Graph, nodes: Mapping[int, int]) -> None:
        self.patch = patch
        self.node = dict(nodes)
        self.wire = {node: wire for wire, node in nodes.items()}
        self.start: dict[int, int] = {}
        self.steps: list[Step] = []
        self._held: dict[int, tuple[Step, ...]] = dict.fromkeys(nodes, ())

    def branch(self) -> Layout:
        """A copy that goes on from here, with no steps yet."""
        other = copy.copy(self)
        other.node, other.wire, other.start = dict(self.node), dict(self.wire), dict(self.start)
        other.steps, other._held = [], dict(self._held)
        return other

    def fix(self, wires: Iterable[int]) -> None:
        """Makes the present nodes of `wires` their start, unless they have one."""
        for wire in wires:
            if wire not in self.start:
                self.start[wire] = self.node[wire]
                self.steps += moved(self._held.pop(wire), self.node)

    def apply(self, step: Step) -> None:
        """Adds a step on wires, which must be on coupled nodes."""
        kind, wires, value = step
        if len(wires) == 2:
            if self._held:
                self.fix(wires)
            self.steps.append(Step(kind, (self.node[wires[0]], self.node[wires[1]]), value))
        elif wires[0] in self._held:
            self._held[wires[0]] += (step,)
        else:
            self.steps.append(Step(kind, (self.node[wires[0]],), value))

    def is_free(self, first: int, second: int) -> bool:
        """Whether the wires on two nodes have no fixed start."""
        return self.wire[first] in self._held and self.wire[second] in self._held

    def swap(self, first: int, second: int) -> None:
        """Exchanges the wires on two nodes, which must be coupled or free."""
        wires = (self.wire[first], self.wire[second])
        if not self.is_free(first, second):
            self.apply(Step("swap", wires))
        self._put(dict(zip(wires, (second, first))))

    def run(self, routed: Routed) -> None:
        """Moves wires to where `routed` starts, and adds its steps."""
        self._move(routed.start)
        self.fix(routed.start)
        self.steps += routed.steps
        self._put(routed.end)

    def _put(self, nodes: Mapping[int, int]) -> None:
        self.node.update(nodes)
        self.wire.update((node, wire) for wire, node in nodes.items())

    def _move(self, goal: Mapping[int, int]) -> None:
        for wire, node in goal.items():
            if self.is_free(self.node[wire], node):
                self.swap(self.node[wire], node)
        distance, rest = self.patch.distance, dict(self.patch.neighbours)
        wanted = {node: wire for wire, node in goal.items()}

        def gain(here: int, there: int) -> int:
            if (end := goal.get(self.wire[here])) is None:
                return 0
            return distance[end][here] - distance[end][there]

        def fits(node: int, source: int) -> bool:
            return (
                self.wire[source] == wanted[node]
                if node in wanted
                else self.wire[source] not in goal
            )

        stuck = False
        while any(self.node[wire] != node for wire, node in goal.items()):
            if not stuck:
                gains = {(p, q): gain(p, q) + gain(q, p) for p in rest for q in rest[p] if p < q}
                if gains[edge := max(gains, key=gains.__getitem__)] > 0:
                    self.swap(*edge)
                    continue
            # No swap helps by itself. Finish a node that the others can do without, and close it.
            path = _shortest_fetch(rest, fits)
            for here, there in itertools.pairwise(path):
                self.swap(here, there)
            rest, stuck = _without(rest, path[-1]), len(path) == 1


_Neighbours: TypeAlias = Mapping[int, Sequence[int]]


def _without(graph: _Neighbours, node: int) -> dict[int, list[int]]:
    return {at: [n for n in around if n != node] for at, around in graph.items() if at != node}


def _paths_to(graph: _Neighbours, end: int) -> Iterator[list[int]]:
    """A shortest path from each node to `end`, the nearest first."""
    paths, seen = [[end]], {end}
    for path in paths:
        yield path
        for node in graph[path[0]]:
            if node not in seen:
                seen.add(node)
                paths.append([node, *path])


def _shortest_fetch(graph: _Neighbours, fits: Callable[[int, int], bool]) -> list[int]:
    """The shortest path from a source that `fits` a node to that node, if it cuts no others off."""

    def is_spare(node: int) -> bool:
        others = _without(graph, node)
        return not others or len(list(_paths_to(others, graph[node][0]))) == len(others)

    best: list[int] = []
    for node in graph:
        for path in _paths_to(graph, node):
            if best and len(path) >= len(best):
                break
            if fits(node, path[0]):
                best = path if is_spare(node) else best
                break
    return best
