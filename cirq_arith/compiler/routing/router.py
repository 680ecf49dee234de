"""Routes loose steps by inserting SWAPs.

It looks ahead as SABRE does (Li, Ding and Xie, arXiv:1809.02573). It also reorders steps that
commute, and prefers a SWAP that merges with the gate before it, which Cirq's router does not.
"""

from __future__ import annotations

import collections
import copy
import heapq
import itertools
import random
from collections.abc import Sequence

import networkx as nx

from cirq_arith.compiler.routing.layout import Layout
from cirq_arith.compiler.steps import Step, basis

_LOOKAHEAD = 16
_FADING = 0.8  # of the weight of each further gate in the lookahead
_LEAST_FRONT_WEIGHT = 0.3
_AHEAD_WEIGHTS = [_FADING ** (rank + 1) for rank in range(_LOOKAHEAD)]
_FRONT_WEIGHTS = [max(_LEAST_FRONT_WEIGHT, _FADING**rank) for rank in range(_LOOKAHEAD)]
_MERGE_BONUS = 0.6
_NOISE = 0.3
_NO_RUN = (None, 0, None)


class Order:
    """Which steps may run next. On each wire they form runs that commute within themselves.

    It is worked out once, and each routing starts from a `fresh` copy.
    """

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        self._runs_of: list[list[int]] = [[] for _ in steps]
        self._following: list[list[int]] = []  # for each run, the steps of the next on its wire
        self._left: list[int] = []  # for each run, its steps that are not done
        self._awaited = [0] * len(steps)  # for each step, the runs before it that are not done
        latest: dict[int, tuple[str | None, int, int | None]] = {}
        for index, step in enumerate(steps):
            for wire in step.wires:
                kind, (old_kind, run, before) = basis(step, wire), latest.get(wire, _NO_RUN)
                if kind is None or kind != old_kind:
                    run, before = len(self._left), run if wire in latest else None
                    latest[wire] = kind, run, before
                    self._left.append(0)
                    self._following.append([])
                self._left[run] += 1
                self._runs_of[index].append(run)
                if before is not None:
                    self._following[before].append(index)
                    self._awaited[index] += 1
        self.ready = {index for index, count in enumerate(self._awaited) if not count}

    def fresh(self) -> Order:
        """A copy, in which steps can be finished."""
        other = copy.copy(self)
        other.ready, other._left, other._awaited = {*self.ready}, [*self._left], [*self._awaited]
        return other

    def finish(self, index: int) -> list[int]:
        """Marks a step as done, and returns those that this makes ready."""
        self.ready.remove(index)
        freed = []
        for run in self._runs_of[index]:
            self._left[run] -= 1
            for later in () if self._left[run] else self._following[run]:
                self._awaited[later] -= 1
                if not self._awaited[later]:
                    freed.append(later)
        self.ready.update(freed)
        return freed


def route(order: Order, layout: Layout, seed: int) -> None:
    """Adds the steps to `layout`. Each seed breaks near-ties in its own way."""
    steps, order, chance = order.steps, order.fresh(), random.Random(seed)
    node, distance, towards = layout.node, layout.patch.distance, layout.patch.closing_couplers
    pairs = {index: step.wires for index, step in enumerate(steps) if len(step.wires) == 2}
    partner: dict[int, int] = {}  # of each node, in its last gate

    def run_ready() -> bool:
        queue, before = sorted(order.ready), len(pairs)
        while queue:
            index = heapq.heappop(queue)
            if index in pairs:
                first, second = pairs[index]
                first, second = node[first], node[second]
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
        front = sorted(order.ready)
        ahead = itertools.filterfalse(order.ready.__contains__, pairs)
        front_weights = itertools.chain(_FRONT_WEIGHTS, itertools.repeat(_LEAST_FRONT_WEIGHT))
        pull = collections.defaultdict(list)  # for each node, the nodes that its wire must meet
        for weight, index in (*zip(_AHEAD_WEIGHTS, ahead), *zip(front_weights, front)):
            first, second = pairs[index]
            first, second = node[first], node[second]
            pull[first].append((second, weight))
            pull[second].append((first, weight))

        def gain(edge: tuple[int, int]) -> float:
            first, second = edge
            from_first, from_second, total = distance[first], distance[second], 0.0
            for other, weight in pull[first]:
                if other != second:
                    total += weight * (from_first[other] - from_second[other])
            for other, weight in pull[second]:
                if other != first:
                    total += weight * (from_second[other] - from_first[other])
            merges = partner.get(first) == second and partner.get(second) == first
            bonus = _MERGE_BONUS * (merges or layout.is_free(first, second))
            return total + bonus + _NOISE * chance.random()

        # Only swaps that bring the wires of a ready step closer.
        edges: set[tuple[int, int]] = set()
        for index in front:
            first, second = pairs[index]
            edges.update(towards(node[first], node[second]))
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
