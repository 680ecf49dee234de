"""Routes steps in their order, by following many layouts at once.

For each gate, every layout in the beam brings the two wires together in each shortest way, and may
then leave them exchanged, which after a CNOT costs one entangler rather than three. The layouts
that are cheapest so far, and nearest to what the next gates need, go on. So a SWAP is judged by
what it turns out to save, where `router.py` must guess.
"""

from __future__ import annotations

import collections
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from cirq_arith.compiler.pricing import priced, with_swap
from cirq_arith.compiler.routing.embedding import Graph
from cirq_arith.compiler.routing.plans import Routed
from cirq_arith.compiler.steps import Step, cx, moved
from cirq_arith.targets.target import Entangler

_SWAP = 3
_BRIDGE = 4  # a CNOT across one wire
_FADING = 0.6  # of a gate's weight, for each that its wire has before it
_PULL = 0.8  # the entanglers that a step of distance is expected to cost the next one
_HORIZON = 0.99
_MOST_PAIRS = 64

_Pulls: TypeAlias = tuple[np.ndarray, np.ndarray, np.ndarray]
"""First wires, second wires and weights."""


class _Gate(NamedTuple):
    """Steps on two wires, with their entanglers, and the further ones that a SWAP would add."""

    first: int
    second: int
    extra: int
    is_cnot: bool


class _Beam(NamedTuple):
    """Layouts as rows of each wire's place, their entanglers so far, and their last moves."""

    places: np.ndarray
    costs: np.ndarray
    trails: np.ndarray

    def rows(self, chosen: np.ndarray) -> _Beam:
        return _Beam(self.places[chosen], self.costs[chosen], self.trails[chosen])


def _is_cnot(group: Sequence[Step]) -> bool:
    return len(group) == 1 and group[0].kind == "cx"


def _joined(beams: Sequence[_Beam]) -> _Beam:
    return _Beam(*map(np.concatenate, zip(*beams)))


class BeamRouter:
    """Routes one list of steps within a patch that has a node for each wire."""

    def __init__(self, steps: Sequence[Step], patch: Graph, entangler: Entangler, width: int):
        self._nodes, self._width = patch.nodes, width
        index = {node: place for place, node in enumerate(patch.nodes)}
        self._distance = np.array([[patch.distance[p][q] for q in index] for p in index], np.int16)
        degree = max(map(len, patch.neighbours.values()))
        # A node stands in for its own missing neighbours, and going there helps nothing.
        self._around = np.array(
            [[index[n] for n in (patch.neighbours[p] + [p] * degree)[:degree]] for p in index]
        )
        self._groups = list(priced(steps, entangler))
        paired = [(group, count) for group, count, _ in self._groups if len(group[0].wires) == 2]
        swapped = with_swap([group for group, _ in paired], entangler)
        self._gates = [
            _Gate(group[0].wires[0], group[0].wires[1], more - count, _is_cnot(group))
            for (group, count), more in zip(paired, swapped)
        ]
        self._hashes = np.random.default_rng(0).integers(1 << 50, size=len(index))
        self._moves: list[tuple[np.ndarray, ...]] = []
        self._count = 0

    def routed(self, start: dict[int, int], rounds: int) -> Iterator[Routed]:
        """A routing for each round, which runs backwards to find starts and then forwards."""
        places = np.array(
            [[self._nodes.index(start[wire]) for wire in range(len(start))]], np.int16
        )
        back, forth = (list(zip(way, _pulls(way))) for way in (self._gates[::-1], self._gates))
        for _ in range(rounds):
            starts = self._search(back, places).places
            ends = self._search(forth, starts)
            places = ends.places
            yield self._replayed(starts, int(ends.trails[ends.costs.argmin()]))

    def _search(self, gates: Sequence[tuple[_Gate, _Pulls]], starts: np.ndarray) -> _Beam:
        self._moves, self._count = [], 0
        rows = np.arange(len(starts))
        beam = _Beam(starts, np.zeros(len(starts)), self._noted(rows * 0 - 1, -1, rows, rows))
        for number, (gate, pairs) in enumerate(gates):
            finished = []
            while len(beam.costs):
                apart = self._distance[beam.places[:, gate.first], beam.places[:, gate.second]]
                if (apart == 1).any():
                    near = beam.rows(apart == 1)
                    here, there = near.places[:, gate.first], near.places[:, gate.second]
                    finished += [near, self._swapped(near, here, there, gate.extra, 2 * number + 1)]
                if gate.is_cnot and (apart == 2).any():
                    bridged = beam.rows(apart == 2)
                    finished.append(bridged._replace(costs=bridged.costs + _BRIDGE - 1))
                if not (apart > 1).any():
                    break
                beam = self._closer(beam.rows(apart > 1), gate, number, pairs)
            beam = self._best(_joined(finished), pairs, 0)
        return beam

    def _noted(
        self, trails: np.ndarray, time: int, here: np.ndarray, there: np.ndarray
    ) -> np.ndarray:
        """Records a move for each trail, and gives the new trails."""
        self._moves.append((trails, np.full(len(trails), time), here, there))
        self._count += len(trails)
        return np.arange(self._count - len(trails), self._count)

    def _swapped(
        self, beam: _Beam, here: np.ndarray, there: np.ndarray, cost: int, time: int
    ) -> _Beam:
        old, first, second = beam.places, here[:, None], there[:, None]
        places = np.where(old == first, second, np.where(old == second, first, old))
        return _Beam(places, beam.costs + cost, self._noted(beam.trails, time, here, there))

    def _closer(self, beam: _Beam, gate: _Gate, number: int, pairs: _Pulls) -> _Beam:
        """Each SWAP that brings the gate's wires closer."""
        ends = beam.places[:, [gate.first, gate.second]]
        options = self._around[ends]
        apart = self._distance[ends[:, 0], ends[:, 1]]
        rows, side, which = np.nonzero(
            self._distance[options, ends[:, ::-1, None]] < apart[:, None, None]
        )
        here, there = ends[rows, side], options[rows, side, which].astype(np.int16)
        closer = self._swapped(beam.rows(rows), here, there, _SWAP, 2 * number)
        return self._best(closer, pairs, _SWAP * apart[rows])

    def _best(self, beam: _Beam, pairs: _Pulls, due: np.ndarray | int) -> _Beam:
        firsts, seconds, weights = pairs
        wide = beam.places.astype(np.intp)  # a flat index is read in half the time
        cells = (wide * len(self._nodes)).take(firsts, axis=1) + wide.take(seconds, axis=1)
        ahead = self._distance.take(cells) @ weights
        order = np.argsort(beam.costs + due + ahead, kind="stable")
        distinct = np.unique(beam.places[order] @ self._hashes, return_index=True)[1]
        return beam.rows(order[np.sort(distinct)[: self._width]])

    def _replayed(self, starts: np.ndarray, trail: int) -> Routed:
        trails, times, heres, theres = (np.concatenate(column) for column in zip(*self._moves))
        swaps = collections.defaultdict(list)
        while trails[trail] >= 0:
            swaps[int(times[trail])].append((int(heres[trail]), int(theres[trail])))
            trail = trails[trail]
        start = starts[heres[trail]].tolist()
        places, steps, number = list(start), list[Step](), 0

        def swap(time: int) -> None:
            for here, there in reversed(swaps.get(time, ())):
                steps.append(Step("swap", (here, there)))
                first, second = places.index(here), places.index(there)
                places[first], places[second] = there, here

        for group, _, _ in self._groups:
            if len(group[0].wires) == 1:
                steps += moved(group, places)
                continue
            swap(2 * number)
            first, second = (places[wire] for wire in group[0].wires)
            if self._distance[first, second] == 1:
                steps += moved(group, places)
            else:
                middle = next(int(n) for n in self._around[first] if self._distance[n, second] == 1)
                steps += [cx(first, middle), cx(middle, second)] * 2
            swap(2 * number + 1)
            number += 1
        layouts = ({w: self._nodes[place] for w, place in enumerate(x)} for x in (start, places))
        return Routed(moved(steps, self._nodes), *layouts)


def _pulls(gates: Sequence[_Gate]) -> Iterator[_Pulls]:
    """After each gate, the pairs of wires that are wanted together next, with weights."""
    pairs = np.array([gate[:2] for gate in gates])
    kinds, kind = np.unique(np.sort(pairs), axis=0, return_inverse=True)
    # For each gate and each of its wires, how many earlier gates that wire has.
    seen = collections.Counter[int]()
    ranks = []
    for gate in gates:
        ranks.append((seen[gate.first], seen[gate.second]))
        seen.update(gate[:2])
    turns, done = np.array(ranks), np.zeros(pairs.max() + 1, int)
    for number, pair in enumerate(pairs):
        done[pair] += 1
        ahead = slice(number + 1, number + 400)
        waits = turns[ahead] - done[pairs[ahead]]
        weights = (_FADING**waits).sum(axis=1) * _PULL * _HORIZON ** np.arange(len(waits))
        weights = np.bincount(kind[ahead], weights, len(kinds))
        chosen = np.argsort(-weights, kind="stable")[:_MOST_PAIRS]
        yield kinds[chosen, 0], kinds[chosen, 1], weights[chosen].astype(np.float32)
