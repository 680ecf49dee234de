"""Shortens a schedule on a patch of a square grid, by searching anew for one piece at a time."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from beam_search import LETTERS, Cell, search

from cirq_arith.compiler.routing.parity.paulis import Move, Network
from cirq_arith.simulation.paulis import Pauli

DEPTH_PRICE = 0.1  # in gates

_WIDEST_FROM_SCRATCH = 10
_SHARE_OF_ENDS = 0.15
_SPANS = (10, 36)
_PIECE_NODES = (7, 13)


class Solution(NamedTuple):
    """The cell on which each wire starts, and moves between the wires that start there."""

    cells: tuple[Cell, ...]
    moves: list[Move]

    def price(self) -> float:
        return len(self.moves) + DEPTH_PRICE * max(depths(self.moves, len(self.cells)))


def depths(moves: list[Move], nodes: int) -> list[int]:
    layers = [0] * nodes
    for first, second, _ in moves:
        layers[first] = layers[second] = max(layers[first], layers[second]) + 1
    return layers


def _rows(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


class _Strings(NamedTuple):
    """Unsigned Pauli strings, stored by node with one bit for each string, for speed."""

    x: list[int]
    z: list[int]

    @classmethod
    def of(cls, strings: Sequence[Pauli], nodes: int) -> _Strings:
        def columns(masks: list[int]) -> list[int]:
            return [sum((m >> u & 1) << row for row, m in enumerate(masks)) for u in range(nodes)]

        return cls(columns([p.x for p in strings]), columns([p.z for p in strings]))

    @classmethod
    def axes(cls, nodes: int) -> _Strings:
        """X and Z of each node in turn."""
        return cls([1 << 2 * u for u in range(nodes)], [2 << 2 * u for u in range(nodes)])

    def against(self, node: int, letter: str) -> int:
        return (letter != "X") * self.x[node] ^ (letter != "Z") * self.z[node]

    def after(self, moves: Iterable[Move]) -> _Strings:
        moved = _Strings(list(self.x), list(self.z))
        for u, v, (p, q) in moves:
            for node, letter, rows in [(u, p, moved.against(v, q)), (v, q, moved.against(u, p))]:
                moved.x[node] ^= (letter != "Z") * rows
                moved.z[node] ^= (letter != "X") * rows
        return moved

    def left_after(self, moves: list[Move], blockers: list[int]) -> int:
        """The rotations that `moves` do not reach."""
        strings, pending = self, (1 << len(blockers)) - 1
        for move in moves:
            once = twice = 0
            for x, z in zip(*strings):
                once, twice = once | x | z, twice | once & (x | z)
            while ready := [r for r in _rows(pending & ~twice) if not blockers[r] & pending]:
                pending -= sum(1 << row for row in ready)
            strings = strings.after([move])
        return pending

    def masks(self, rows: Iterable[int], nodes: Sequence[int]) -> list[tuple[int, int]]:
        """Some strings on some of the nodes."""
        return [
            tuple(sum((part[u] >> row & 1) << i for i, u in enumerate(nodes)) for part in self)
            for row in rows
        ]

    def renamed(self, moves: list[Move]) -> list[Move]:
        """The moves in the frame in which these strings, all local, are the `axes`."""
        names = {}
        for node in range(len(self.x)):
            for letter in LETTERS:
                rows = self.against(node, letter)
                new = (rows.bit_length() - 1) // 2
                names[node, letter] = new, LETTERS[(rows >> 2 * new) - 1]
        pairs = [(names[u, p], names[v, q]) for u, v, (p, q) in moves]
        return [Move(u, v, p + q) for (u, p), (v, q) in pairs]


class _Attempt(NamedTuple):
    """A solution with its problem, which can be read in either direction of time."""

    solution: Solution
    rotations: _Strings
    inputs: _Strings
    earlier: list[int]
    later: list[int]
    backwards: bool = False

    def turned(self) -> _Attempt:
        cells, moves = self.solution
        strings = self.rotations.after(moves), self.inputs.after(moves)
        reverse = Solution(cells, moves[::-1])
        return _Attempt(reverse, *strings, self.later, self.earlier, not self.backwards)

    def result(self) -> Solution:
        """The solution forwards in time, with each wire's start as its node."""
        (cells, moves), _, inputs, *_ = self.turned() if self.backwards else self
        starts = sorted(range(len(cells)), key=lambda node: inputs.x[node] | inputs.z[node])
        return Solution(tuple(cells[node] for node in starts), inputs.renamed(moves))

    def redone(self, beam: int, chance: random.Random) -> _Attempt | None:
        """With a new search in place of one piece, if the search finds one as short."""
        cells, moves = self.solution
        nodes, after, piece, before = _piece(Solution(cells, moves[::-1]), chance)
        before, piece, after = before[::-1], piece[::-1], after[::-1]
        needed = self.rotations.left_after([*before, piece[0]], self.earlier)
        needed &= self.rotations.after(moves).left_after([*after[::-1], piece[-1]], self.later)
        rows = sorted(_rows(needed), reverse=self.backwards)
        axes, layers = _Strings.axes(len(cells)), depths(before, len(cells))
        used_later = {node for move in after for node in move[:2]}
        found = search(
            tuple(cells[node] for node in nodes),
            self.rotations.after(before).masks(rows, nodes),
            axes.after(piece[::-1]).masks((2 * u + k for u in nodes for k in (0, 1)), nodes),
            pinned=sum(1 << index for index, node in enumerate(nodes) if node in used_later),
            depths=[layers[node] for node in nodes],
            beam=beam,
            limit=len(piece),
            chance=chance,
        )
        if found is None:
            return None
        new = [Move(nodes[u], nodes[v], letters) for u, v, letters in found]
        after = axes.after(new[::-1] + piece).renamed(after)
        return self._replace(solution=Solution(cells, before + new + after))


def _piece(solution: Solution, chance: random.Random) -> tuple[list, list, list, list]:
    """Some coupled nodes, and the moves reordered as those before, within and after a piece."""
    cells, moves = solution
    start = 0 if chance.random() < _SHARE_OF_ENDS else chance.randrange(len(moves))
    nodes, size = list(moves[start][:2]), min(len(cells), chance.randint(*_PIECE_NODES))
    soon = [node for move in moves[start : start + 4 * _SPANS[1]] for node in move[:2]]
    while len(nodes) < size:
        rim = [u for v in nodes for u in range(len(cells)) if math.dist(cells[u], cells[v]) == 1]
        rim = [node for node in rim if node not in nodes]
        nodes += chance.choices(rim, [1 + soon.count(node) for node in rim])
    before, piece, after = moves[:start], [], []
    span, entered, closed = chance.randint(*_SPANS), set(), set()
    for move in moves[start:]:
        ends = set(move[:2])
        if not ends & closed and ends.issubset(nodes) and len(piece) < span:
            piece.append(move)
            entered |= ends
        elif ends & (entered | closed):
            after.append(move)
            closed |= ends
        else:
            before.append(move)
    return sorted(nodes, key=cells.__getitem__), before, piece, after


def _from_scratch(network: Network, beam: int, chance: random.Random) -> Solution | None:
    """One search for a whole schedule, from a random order on a random compact patch."""
    size, cells = len(network.wires), [(0, 0)]
    while len(cells) < size:
        rim = [(r + dr, c + dc) for r, c in cells for dr, dc in [(0, 1), (1, 0), (0, -1), (-1, 0)]]
        rim = [cell for cell in rim if cell not in cells]
        cells.append(max(rim, key=lambda c: rim.count(c) - 0.3 * math.hypot(*c) + chance.random()))
    patch = tuple(chance.sample(cells, size))
    rotations = [network.strings[index][:2] for index in network.binding]
    goals = [string[:2] for string in network.outputs]
    moves = search(
        patch, rotations, goals, pinned=0, depths=[0] * size, beam=beam, limit=150, chance=chance
    )
    return None if moves is None else Solution(patch, moves)


def anneal(network: Network, known: list[Solution], rounds: int, beam: int, seed: int) -> Solution:
    """The best of several starts, each improved piece by piece while the worse ones drop out."""
    chance, size = random.Random(seed), len(network.wires)
    strings = [network.strings[index] for index in network.binding]
    clashes = [sum(p.anticommutes(q) << j for j, q in enumerate(strings)) for p in strings]
    earlier = [mask % (1 << row) for row, mask in enumerate(clashes)]
    later = [mask >> row << row for row, mask in enumerate(clashes)]
    tries = rounds // 20 if size <= _WIDEST_FROM_SCRATCH else 0
    fresh = filter(None, (_from_scratch(network, beam, chance) for _ in range(tries)))
    starts = known + sorted(fresh, key=Solution.price)[: 1 + tries // 6]
    problem = _Strings.of(strings, size), _Strings.axes(size), earlier, later
    pool = [_Attempt(solution, *problem) for solution in starts]
    stages = len(pool).bit_length()
    for _ in range(stages):
        for turn in range(rounds // stages):
            old = pool[index := turn % len(pool)]
            new = (old.turned() if chance.random() < 0.5 else old).redone(beam, chance)
            if (
                new
                and new.solution.price()
                <= old.solution.price() + 1.5 * DEPTH_PRICE * chance.random()
            ):
                pool[index] = new
        pool = sorted(pool, key=lambda attempt: attempt.solution.price())[: (len(pool) + 1) // 2]
    return pool[0].result()
