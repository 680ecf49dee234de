"""Routes loose steps by inserting SWAPs.

It looks ahead as SABRE does (Li, Ding and Xie, arXiv:1809.02573). It also reorders steps that
commute, and prefers a SWAP that merges with the gate before it, which Cirq's router does not.
"""

from __future__ import annotations

import collections
import heapq
import itertools
import random
from collections.abc import Sequence

import networkx as nx

from cirq_arith.compiler.routing.layout import Layout
from cirq_arith.compiler.steps import Step, basis

_LOOKAHEAD = 16
_FADING = 0.8  # of the weight of each further gate in the lookahead
_MERGE_BONUS = 0.6
_NOISE = 0.3


class _Order:
    """Which steps may run next. On each wire they form runs that commute within themselves."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self._steps = steps
        self._runs: dict[int, collections.deque[set[int]]] = collections.defaultdict(
            collections.deque
        )
        latest: dict[int, str | None] = {}
        for index, step in enumerate(steps):
            for wire in step.wires:
                if (kind := basis(step, wire)) is None or kind != latest.get(wire):
                    self._runs[wire].append(set())
                self._runs[wire][-1].add(index)
                latest[wire] = kind
        self.ready = {index for index in range(len(steps)) if self._is_ready(index)}

    def _is_ready(self, index: int) -> bool:
        return all(index in self._runs[wire][0] for wire in self._steps[index].wires)

    def finish(self, index: int) -> list[int]:
        """Marks a step as done, and returns those that this makes ready."""
        self.ready.remove(index)
        freed: list[int] = []
        for wire in self._steps[index].wires:
            runs = self._runs[wire]
            runs[0].remove(index)
            if not runs[0]:
                runs.popleft()
                freed += filter(self._is_ready, runs[0] if runs else ())
        self.ready.update(freed)
        return freed


def route(steps: Sequence[Step], layout: Layout, seed: int) -> None:
    """Adds `steps` to `layout`. Each seed breaks near-ties in its own way."""
    order, chance = _Order(steps), random.Random(seed)
    node, distance = layout.node, layout.patch.distance
    pairs = {index: step.wires for index, step in enumerate(steps) if len(step.wires) == 2}
    partner: dict[int, int] = {}  # of each node, in its last gate

    def run_ready() -> bool:
        queue, before = sorted(order.ready), len(pairs)
        while queue:
            index = heapq.heappop(queue)
            if index in pairs:
                first, second = (node[wire] for wire in pairs[index])
                if distance[first][second] > 1:
                    continue
                partner[first], partner[second] = second, first
                del pairs[index]
            layout.apply(steps[index])
            for freed in order.finish(index):
                heapq.heappush(queue, freed)
        return len(pairs) < before

    def swap(first: int, second: int) -> None:
        layout.swap(first, second)
        partner.pop(first, None)
        partner.pop(second, None)

    def best_swap() -> tuple[int, int]:
        pull = collections.defaultdict(list)
        ahead = itertools.islice((i for i in pairs if i not in order.ready), _LOOKAHEAD)
        weights = {index: _FADING ** (rank + 1) for rank, index in enumerate(ahead)}
        front = sorted(order.ready)
        weights |= {index: max(0.3, _FADING**rank) for rank, index in enumerate(front)}
        for index, weight in weights.items():
            first, second = (node[wire] for wire in pairs[index])
            pull[first].append((second, weight))
            pull[second].append((first, weight))

        def gain(edge: tuple[int, int]) -> float:
            first, second = edge
            merges = partner.get(first) == second and partner.get(second) == first
            return (
                sum(
                    weight * (distance[here][other] - distance[there][other])
                    for here, there in (edge, edge[::-1])
                    for other, weight in pull.get(here, ())
                    if other != there
                )
                + _MERGE_BONUS * (merges or layout.is_free(first, second))
                + _NOISE * chance.random()
            )

        # Only swaps that bring the wires of a ready step closer.
        edges = {
            (min(here, there), max(here, there))
            for index in front
            for here, goal in itertools.permutations(node[wire] for wire in pairs[index])
            for there in layout.patch.neighbours[here]
            if distance[there][goal] < distance[here][goal]
        }
        return max(sorted(edges), key=gain)

    run_ready()
    fruitless = 0
    while pairs:
        first, second = (node[wire] for wire in pairs[min(order.ready)])
        if fruitless > 2 * distance[first][second]:  # going in circles: force the oldest step
            for edge in itertools.pairwise(
                nx.shortest_path(layout.patch.networkx, first, second)[:-1]
            ):
                swap(*edge)
        else:
            swap(*best_swap())
        fruitless = 0 if run_ready() else fruitless + 1
