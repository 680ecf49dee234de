"""Where each wire is on a patch of the device, as steps are added."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping

import networkx as nx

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
        if len(step.wires) == 1 and step.wires[0] in self._held:
            self._held[step.wires[0]] += (step,)
        else:
            self.fix(step.wires)
            self.steps += moved([step], self.node)

    def is_free(self, *nodes: int) -> bool:
        """Whether the wires on `nodes` have no fixed start."""
        return all(self.wire[node] not in self.start for node in nodes)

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
        distance, rest = self.patch.distance, self.patch.networkx.copy()
        wanted = {node: wire for wire, node in goal.items()}

        def gain(edge: tuple[int, int]) -> int:
            return sum(
                distance[here][goal[wire]] - distance[there][goal[wire]]
                for here, there in (edge, edge[::-1])
                if (wire := self.wire[here]) in goal
            )

        while any(self.node[wire] != node for wire, node in goal.items()):
            if gain(edge := max(rest.edges, key=gain)) > 0:
                self.swap(*edge)
                continue
            # No swap helps by itself. Finish a node that the others can do without, and close it.
            paths = [
                path
                for node in sorted(set(rest) - set(nx.articulation_points(rest)))
                for source, path in nx.shortest_path(rest, target=node).items()
                if wanted.get(node) == (self.wire[source] if self.wire[source] in goal else None)
            ]
            path = min(paths, key=len)
            for here, there in zip(path, path[1:]):
                self.swap(here, there)
            rest.remove_node(path[-1])
