"""The states of a batch of shots, each a sum of product states called branches.

In all branches alike, a qubit is either *classical*, with a bit, or *turned*, with two amplitudes.
A rotation keeps each branch a product if its string has Z on classical qubits and one other factor.
Other strings are brought to that form:

- If one flips a classical qubit, controlled Paulis from that qubit remove its other factors. They
  only change what the qubits stand for.
- Otherwise a turned qubit is made classical, which splits a branch unless the qubit lies on an
  axis. After a Toffoli it does, except where an error struck inside the Toffoli.
"""

from __future__ import annotations

import copy
import itertools
from collections.abc import Iterator

import numpy as np

from cirq_arith.simulation.wide.events import PAULIS, X, Y, Z
from cirq_arith.simulation.wide.strings import Strings

_NEGLIGIBLE = 1e-14  # as a chance
_SAMPLED_BRANCHES = 512
_MOST_DRIFTED = 0.1  # the chance of a branch that is put down to drift


class Branches:
    """The branches of all shots side by side, sorted by shot.

    Attributes:
        shots: The number of shots.
        shot: The shot of each branch.
        pairs: How many pairs of branches were last compared, which takes as long as a branch does.
    """

    def __init__(self, strings: Strings, width: int, shots: int, rng: np.random.Generator) -> None:
        self.shots, self.shot = shots, np.arange(shots)
        self.pairs = self._largest_group = 0
        self._strings, self._rng = strings, rng
        self._amplitudes = np.ones(shots, complex)
        self._bits = np.zeros((width, shots), bool)  # 0 while a qubit is turned
        self._vectors: dict[int, np.ndarray] = {}
        # Rotations in a row about one axis are only added up: the axis, and each branch's angle.
        self._owed: dict[int, tuple[int, np.ndarray]] = {}
        self._drifted = frozenset[int]()

    @property
    def size(self) -> int:
        """Roughly the bytes that the state takes."""
        return len(self.shot) * (len(self._bits) + 40 * len(self._vectors) + 64)

    def of_shots(self, shots: slice) -> Branches:
        """A copy for some of the shots."""
        part = copy.copy(self)
        part.keep(shots)
        return part

    def keep(self, shots: slice) -> None:
        """Drops the other shots, and shares nothing with a copy from then on."""
        self._strings, self.shots = self._strings.copy(), shots.stop - shots.start
        self.pairs = 0
        self._take(np.arange(*self.shot.searchsorted([shots.start, shots.stop])))
        self.shot = self.shot - shots.start

    def rotate(self, column: int, angle: float, reversed_shots: np.ndarray) -> None:
        """Turns about a string, the other way in some shots."""
        # Branches with equal bits that outnumber the turned qubits' basis states give way to those.
        if self._largest_group > max(4, 2 ** len(self._vectors)):
            for turned in list(self._vectors):
                self._split(turned, Z)
        qubit, axis, negative = self._isolate(column)
        several = len(self.shot) > self.shots
        negative ^= reversed_shots[self.shot] if several else reversed_shots
        if qubit is None:
            if several:
                self._amplitudes *= np.where(negative, np.exp(0.5j * angle), np.exp(-0.5j * angle))
            return
        angles = angle - 2 * angle * negative
        if qubit in self._owed and self._owed[qubit][0] == axis:
            angles += self._owed[qubit][1]
        else:
            self._settled(qubit)
        self._owed[qubit] = axis, angles

    def takes_drift(self, column: int) -> bool:
        """Whether a rotation about a string turns one turned qubit, and so entangles nothing."""
        factors = self._strings.factors(column)[0]
        moved = [q for q, axis in factors.items() if axis != Z or q in self._vectors]
        if takes := len(moved) == 1 and moved[0] in self._vectors:
            self._drifted |= {*moved}
        return takes

    def measure(self, column: int) -> np.ndarray:
        """Measures a string. True is -1."""
        qubit, axis, outcomes = self._isolate(column)
        if qubit is not None:
            self._split(qubit, axis)
            *_, outcomes = self._isolate(column)
        if len(self.shot) == self.shots:
            return outcomes
        weights = abs(self._amplitudes) ** 2
        for first, second in self._pairs_with_equal_bits():
            weights[first] += (
                2
                * (
                    self._amplitudes[first].conj()
                    * self._amplitudes[second]
                    * self._overlaps(first, second)
                ).real
            )
        chances = np.bincount(2 * self.shot + outcomes, weights, 2 * self.shots).reshape(-1, 2)
        drawn = self._rng.random(self.shots) * chances.sum(axis=1) < chances[:, 1]
        self._take(np.flatnonzero(outcomes == drawn[self.shot]))
        self._amplitudes /= np.sqrt(np.where(drawn, chances[:, 1], chances[:, 0]))[self.shot]
        return drawn

    def expectation(self, column: int, shots: np.ndarray) -> np.ndarray:
        """The mean of a string in the first branch of each of some shots."""
        factors, negative = self._strings.factors(column)
        if any(axis != Z and qubit not in self._vectors for qubit, axis in factors.items()):
            return np.zeros(len(shots))
        rows = self.shot.searchsorted(shots)
        odd = np.logical_xor.reduce(self._bits[np.array([*factors])[:, None], rows], axis=0)
        means = np.where(odd ^ negative, -1.0, 1.0)
        for qubit in factors.keys() & self._vectors.keys():
            means *= _bloch(self._vector(qubit, rows), factors[qubit])
        return means

    def _isolate(self, column: int) -> tuple[int | None, int, np.ndarray]:
        """The one qubit that a string turns, if any, its axis, and where its sign is negative."""
        while True:
            factors, negative = self._strings.factors(column)
            turned = [qubit for qubit in factors if qubit in self._vectors]
            flipped = [q for q, axis in factors.items() if axis != Z and q not in self._vectors]
            if len(turned) + len(flipped) <= 1:
                break
            if flipped:
                for other in (*flipped[1:], *turned):
                    self._control(flipped[0], other, factors[other])
            else:
                self._split(*min(itertools.product(turned, (X, Y, Z)), key=self._indecision))
        for qubit in flipped:
            bits = self._bits[qubit]
            self._vectors[qubit] = np.array([~bits, bits], complex)
            bits[:] = False
        signs = np.full(len(self.shot), negative)
        for qubit in factors:
            signs ^= self._bits[qubit]
        own = next(iter(turned + flipped), None)
        return own, Z if own is None else factors[own], signs

    def _indecision(self, choice: tuple[int, int]) -> float:
        """How far a turned qubit is from lying on an axis."""
        qubit, axis = choice
        rows = slice(None, None, len(self.shot) // _SAMPLED_BRANCHES + 1)
        return float(np.mean(1 - _bloch(self._vector(qubit, rows), axis) ** 2))

    def _control(self, control: int, target: int, axis: int) -> None:
        """Applies a Pauli to `target` where a classical qubit is 1."""
        self._strings.control(control, target, axis)
        on = self._bits[control]
        if target in self._vectors:
            vector = self._settled(target)
            self._vectors[target] = np.where(on, PAULIS[axis] @ vector, vector)
            return
        if axis == Y:
            self._amplitudes *= np.where(on, np.where(self._bits[target], -1j, 1j), 1)
        self._bits[target] ^= on

    def _vector(self, qubit: int, rows: slice | np.ndarray) -> np.ndarray:
        vector = self._vectors[qubit][:, rows]
        if qubit not in self._owed:
            return vector
        axis, angles = self._owed[qubit]
        half = angles[rows] / 2
        return np.cos(half) * vector - 1j * np.sin(half) * (PAULIS[axis] @ vector)

    def _settled(self, qubit: int) -> np.ndarray:
        """A turned qubit's amplitudes, with nothing owed."""
        vector = self._vectors[qubit] = self._vector(qubit, slice(None))
        self._owed.pop(qubit, None)
        return vector

    def _split(self, qubit: int, axis: int) -> None:
        """Makes a turned qubit classical, with a branch for each end of `axis` that it has."""
        vector = self._settled(qubit)
        del self._vectors[qubit]
        if axis != Z:
            self._strings.exchange_with_z(qubit, axis)
            vector = (PAULIS[axis] + PAULIS[Z]) / np.sqrt(2) @ vector
        if qubit in self._drifted:  # or every drift within a Toffoli would double the branches
            self._drifted -= {qubit}
            ones = abs(vector[1]) ** 2
            drawn = self._rng.random(self.shots)[self.shot] < ones
            vector = np.where(abs(ones - 0.5) > 0.5 - _MOST_DRIFTED, [~drawn, drawn], 1) * vector
            vector /= np.linalg.norm(vector, axis=0)
        could_meet = len(self.shot) > self.shots
        amplitudes = (self._amplitudes * vector).T.ravel()
        (kept,) = np.nonzero(abs(amplitudes) ** 2 > _NEGLIGIBLE)
        self._take(kept >> 1)
        self._amplitudes, self._bits[qubit] = amplitudes[kept], kept & 1
        if could_meet:
            self._merge()

    def _merge(self) -> None:
        """Adds up branches that are the same state."""
        alive = np.ones(len(self.shot), bool)
        self.pairs, self._largest_group = 0, 1
        for first, second in self._pairs_with_equal_bits():
            self.pairs += len(first)
            self._largest_group += 1
            overlaps = self._overlaps(first, second)
            same = alive[first] & alive[second] & (abs(overlaps) > 1 - 1e-13)
            same &= ~np.isin(first, second[same])  # one that is added to must stay
            self._amplitudes[first[same]] += (self._amplitudes[second] * overlaps)[same]
            alive[second[same]] = False
        self._take(np.flatnonzero(alive & (abs(self._amplitudes) ** 2 > _NEGLIGIBLE)))

    def _pairs_with_equal_bits(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """All pairs of a shot's branches that may overlap, some at a time."""
        (rows,) = np.nonzero(np.bincount(self.shot)[self.shot] > 1)
        packed = np.packbits(self._bits[:, rows], axis=0)
        order = np.lexsort((*packed, self.shot[rows]))
        rows, packed = rows[order], packed[:, order]
        differs = (packed[:, 1:] != packed[:, :-1]).any(axis=0) | (np.diff(self.shot[rows]) != 0)
        group = np.concatenate([[0], differs.cumsum()])
        for distance in range(1, len(rows)):
            (starts,) = np.nonzero(group[distance:] == group[:-distance])
            if not len(starts):
                return
            yield rows[starts], rows[starts + distance]

    def _overlaps(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        overlaps = np.ones(len(first), complex)
        for qubit in self._vectors:
            overlaps *= (self._vector(qubit, first).conj() * self._vector(qubit, second)).sum(
                axis=0
            )
        return overlaps

    def _take(self, rows: np.ndarray) -> None:
        if len(rows) == len(self.shot) and (rows == np.arange(len(rows))).all():
            return
        self.shot, self._amplitudes = self.shot[rows], self._amplitudes[rows]
        self._bits = self._bits.take(rows, axis=1)
        self._vectors = {q: vector.take(rows, axis=1) for q, vector in self._vectors.items()}
        self._owed = {q: (axis, angles[rows]) for q, (axis, angles) in self._owed.items()}


def _bloch(vector: np.ndarray, axis: int) -> np.ndarray:
    return (vector.conj() * (PAULIS[axis] @ vector)).real.sum(axis=0)
