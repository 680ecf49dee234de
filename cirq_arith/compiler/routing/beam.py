"""Routes steps in their order, by following many layouts at once.

For each gate, every layout in the beam brings the two wires together in each shortest way, and may
then leave them exchanged, which after a CNOT costs one entangler rather than three. The layouts
that are cheapest so far, and nearest to what the next gates need, go on. So a SWAP is judged by
what it turns out to save, where `router.py` must guess.
"""

from __future__ import annotations

import collections
import functools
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
_AHEAD = 400  # gates
_MOST_PAIRS = 64

_Pulls: TypeAlias = tuple[np.ndarray, np.ndarray, np.ndarray]
"""First wires, second wires and weights."""


class _Gate(NamedTuple):
    """Steps on two wires, with their entanglers, and the further ones that a SWAP would add."""

    first: int
    second: int
    extra: int
    is_cnot: bool


# A beam is a matrix with a row for each layout: each wire's place, and then these two columns.
_COST = -2  # the entanglers that routing has added so far
_TRAIL = -1  # the number of the layout's last move


def _is_cnot(group: Sequence[Step]) -> bool:
    return len(group) == 1 and group[0].kind == "cx"


class BeamRouter:
    """Routes one list of steps, within any patch that has a node for each wire."""

    def __init__(self, steps: Sequence[Step], entangler: Entangler, width: int):
        self._width = width
        self._groups = priced(steps, entangler)
        paired = [(group, count) for group, count, _ in self._groups if len(group[0].wires) == 2]
        swapped = with_swap([group for group, _ in paired], entangler)
        gates = [
            _Gate(group[0].wires[0], group[0].wires[1], more - count, _is_cnot(group))
            for (group, count), more in zip(paired, swapped)
        ]
        self._unrouted = sum(count for _, count in paired)
        self._back, self._forth = (
            functools.cache(lambda way=way: list(zip(way, _pulls(way))))
            for way in (gates[::-1], gates)
        )
        self._moves: list[tuple[np.ndarray, int, np.ndarray, np.ndarray]] = []
        self._count = 0

    def routed(self, patch: Graph, start: dict[int, int], rounds: int, most: float) -> list[Routed]:
        """A routing for each round, which runs backwards to find starts and then forwards.

        It gives up once a run has more entanglers than `most`.
        """
        self._use(patch)
        places = np.array([[self._nodes.index(start[wire]) for wire in range(len(start))]])
        found = []
        for _ in range(rounds):
            if (beam := self._search(self._back(), places, most)) is None:
                break
            starts = beam[:, :_COST]
            if (beam := self._search(self._forth(), starts, most)) is None:
                break
            places = beam[:, :_COST]
            found.append(self._replayed(starts, int(beam[beam[:, _COST].argmin(), _TRAIL])))
        return found

    def _use(self, patch: Graph) -> None:
        self._nodes = patch.nodes
        index = {node: place for place, node in enumerate(patch.nodes)}
        distances = [[patch.distance[p][q] for q in index] for p in index]
        self._distance = np.array(distances, np.float32)
        degree = max(map(len, patch.neighbours.values()))
        # A node stands in for its own missing neighbours, and going there helps nothing.
        self._around = np.array(
            [[index[n] for n in (patch.neighbours[p] + [p] * degree)[:degree]] for p in index]
        )
        # For each two places, which neighbours of the first are closer to the second.
        self._closing = self._distance[self._around].transpose(0, 2, 1) < self._distance[..., None]
        self._hashes = np.random.default_rng(0).integers(1 << 50, size=len(index) + 2)
        self._hashes[_COST:] = 0

    def _search(
        self, gates: Sequence[tuple[_Gate, _Pulls]], starts: np.ndarray, most: float
    ) -> np.ndarray | None:
        self._moves, self._count = [], 0
        rows = np.arange(len(starts))
        beam = np.column_stack([starts, rows * 0, self._noted(rows * 0 - 1, -1, rows, rows)])
        for number, (gate, pairs) in enumerate(gates):
            finished = []
            while True:
                apart = self._distance[beam[:, gate.first], beam[:, gate.second]]
                if len(near := beam.compress(apart == 1, axis=0)):
                    here, there = near[:, gate.first], near[:, gate.second]
                    finished += [near, self._swapped(near, here, there, gate.extra, 2 * number + 1)]
                if len(near) == len(beam):
                    break
                if gate.is_cnot:
                    finished.append(bridged := beam.compress(apart == 2, axis=0))
                    bridged[:, _COST] += _BRIDGE - 1
                beam = self._closer(beam, apart, gate, number, pairs)
            beam = self._best(np.concatenate(finished), pairs, 0)
            if self._unrouted + beam[0, _COST] > most:
                return None
        return beam

    def _noted(
        self, trails: np.ndarray, time: int, here: np.ndarray, there: np.ndarray
    ) -> np.ndarray:
        """Records a move for each trail, and gives the new trails."""
        self._moves.append((trails.copy(), time, here.copy(), there.copy()))
        self._count += len(trails)
        return np.arange(self._count - len(trails), self._count)

    def _swapped(
        self, beam: np.ndarray, here: np.ndarray, there: np.ndarray, cost: int, time: int
    ) -> np.ndarray:
        first, second = here[:, None], there[:, None]
        new = beam ^ ((beam == first) | (beam == second)) * (first ^ second)
        new[:, _COST] = beam[:, _COST] + cost
        new[:, _TRAIL] = self._noted(beam[:, _TRAIL], time, here, there)
        return new

    def _closer(
        self, beam: np.ndarray, apart: np.ndarray, gate: _Gate, number: int, pairs: _Pulls
    ) -> np.ndarray:
        """Each SWAP that brings the gate's wires closer, in the layouts where they are apart."""
        ends = beam.take(gate[:2], axis=1)
        helps = self._closing[ends, ends[:, ::-1]]
        helps[apart == 1] = False
        rows, side, which = helps.nonzero()
        here = ends[rows, side]
        there = self._around[here, which]
        closer = self._swapped(beam.take(rows, axis=0), here, there, _SWAP, 2 * number)
        return self._best(closer, pairs, _SWAP * apart[rows])

    def _best(self, beam: np.ndarray, pairs: _Pulls, due: np.ndarray | int) -> np.ndarray:
        firsts, seconds, weights = pairs
        # Whole rows are copied quickest, and a flat index is read in half the time.
        by_wire = beam.T.copy()
        cells = (by_wire * len(self._nodes)).take(firsts, axis=0) + by_wire.take(seconds, axis=0)
        ahead = self._distance.take(cells.T, mode="wrap") @ weights
        order = (by_wire[_COST] + due + ahead).argsort(kind="stable")
        hashes = (beam @ self._hashes)[order]
        alike = hashes.argsort(kind="stable")
        hashes = hashes[alike]
        order[alike[1:][hashes[1:] == hashes[:-1]]] = -1  # all but the first of equal layouts
        return beam.take(order[order >= 0][: self._width], axis=0)

    def _replayed(self, starts: np.ndarray, trail: int) -> Routed:
        moves = list(zip(*self._moves))
        trails, heres, theres = (np.concatenate(moves[column]) for column in (0, 2, 3))
        times = np.repeat(moves[1], list(map(len, moves[0])))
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
    fading, horizon = _FADING ** np.arange(_AHEAD), _HORIZON ** np.arange(_AHEAD)
    for number, pair in enumerate(pairs):
        done[pair] += 1
        ahead = slice(number + 1, number + _AHEAD)
        waits = turns[ahead] - done[pairs[ahead]]
        weights = (fading[waits[:, 0]] + fading[waits[:, 1]]) * _PULL * horizon[: len(waits)]
        weights = np.bincount(kind[ahead], weights, len(kinds))
        chosen = np.argsort(-weights, kind="stable")[:_MOST_PAIRS]
        yield kinds[chosen, 0], kinds[chosen, 1], weights[chosen].astype(np.float32)
