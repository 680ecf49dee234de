"""Rotations about Pauli strings, and measurements of them, on a state of branches.

A rotation keeps each branch a product if its string has Z on classical wires and one other factor.
Other strings are brought to that form:

- If one flips a classical wire, controlled Paulis from that wire remove its other factors. They
  only change what the wires stand for, which is the *frame*.
- Otherwise a turned wire is made classical, which splits a branch unless the wire lies on an
  axis. After a Toffoli it does, except where an error struck inside the Toffoli.
"""

from __future__ import annotations

import contextlib
import copy
import itertools
from collections.abc import Iterator

import numpy as np

from cirq_arith.simulation.branches import measuring, splitting
from cirq_arith.simulation.branches.bits import Bits, packed, unpacked
from cirq_arith.simulation.branches.state import Branches
from cirq_arith.simulation.branches.turned import AXES, FLIP, Turned, X, Y, Z, squared
from cirq_arith.simulation.wide.strings import Strings

_NEGLIGIBLE = 1e-14  # as a chance. A compiler drops the tiniest angles.
_SAMPLED_BRANCHES = 512
_MOST_DRIFTED = 0.1  # the chance of a branch that is put down to drift


class FramedState:
    """Branches, and the strings that are still to come. A `column` names one of those.

    Args:
        strings: The strings.
        starts: A row for each group, with the starting bit of each wire.
        shots: The number of shots in each group.
        rng: The source of randomness.
        keeps_phases: Whether the phase of a group as a whole matters.
    """

    def __init__(
        self,
        strings: Strings,
        starts: np.ndarray,
        shots: np.ndarray,
        rng: np.random.Generator,
        keeps_phases: bool = False,
    ) -> None:
        self.branches = Branches(Bits(packed(starts.T), len(starts)), shots, rng)
        self.branches.negligible = _NEGLIGIBLE
        self._strings, self._keeps_phases = strings.copy(), keeps_phases
        self._drifted = frozenset[int]()

    def of_groups(self, groups: np.ndarray) -> FramedState:
        """A copy of some groups."""
        part = copy.copy(self)
        part.branches, part._strings = self.branches.of_groups(groups), self._strings.copy()
        return part

    def rotate(self, column: int, angle: float, is_reversed: np.ndarray) -> None:
        """Turns about a string, the other way in some groups. One entry may stand for all."""
        state, (wire, axis) = self.branches, self._isolate(column)
        negative = unpacked(self._signs(column), state.count)
        is_single = state.is_single if self._keeps_phases else state.count == len(state.shots)
        negative ^= is_reversed if is_single or len(is_reversed) == 1 else is_reversed[state.group]
        if wire is None and is_single and not self._keeps_phases:
            return
        angles = angle - 2 * angle * negative
        if wire is not None:
            state.turned[wire].owe(axis, angles)
        if self._keeps_phases or not is_single:
            state.owe(angles / -2)

    def takes_drift(self, column: int) -> bool:
        """Whether a rotation about a string turns one turned wire, and so entangles nothing."""
        factors, turned = self._strings.factors(column)[0], self.branches.turned
        moved = [wire for wire, axis in factors.items() if axis != Z or wire in turned]
        if takes := len(moved) == 1 and moved[0] in turned:
            self._drifted |= {*moved}
        return takes

    def measure(self, column: int) -> np.ndarray:
        """Measures a string, and gives True for each group that reads -1. Groups may fork."""
        with self._as_bit(column) as wire:
            return measuring.measure(self.branches, wire)

    def project(self, column: int, bits: np.ndarray) -> None:
        """Keeps only the part of each group in which a string has a given value."""
        with self._as_bit(column) as wire:
            measuring.overlap(self.branches, wire, bits[self.branches.group])

    def apply(self, column: int, groups: np.ndarray) -> None:
        """Applies a string in the groups that are marked."""
        state, (factors, negative) = self.branches, self._strings.factors(column)
        mask = state.mask((), groups)
        for wire, axis in factors.items():
            state.apply(wire, AXES[axis], mask)
        if negative:
            state.phase(None, np.pi, mask)

    def expectation(self, column: int, groups: np.ndarray) -> np.ndarray:
        """The mean of a string in the first branch of each of some groups."""
        state, (factors, negative) = self.branches, self._strings.factors(column)
        if any(axis != Z and wire not in state.turned for wire, axis in factors.items()):
            return np.zeros(len(groups))
        rows = state.group.searchsorted(groups.astype(state.group.dtype))
        odd = np.logical_xor.reduce(state.bits.at(list(factors), rows), axis=0)
        means = np.where(odd ^ negative, -1.0, 1.0)
        for wire in factors.keys() & state.turned.keys():
            means *= state.turned[wire].bloch(factors[wire], rows)
        return means

    def _signs(self, column: int, but: int | None = None) -> np.ndarray:
        """The packed row in which a string's classical factors, `but` one, come to -1."""
        bits, (factors, negative) = self.branches.bits, self._strings.factors(column)
        signs = np.bitwise_xor.reduce(bits.words[[wire for wire in factors if wire != but]])
        return signs ^ bits.ones if negative else signs

    @contextlib.contextmanager
    def _as_bit(self, column: int) -> Iterator[int]:
        """For a while, gives one of a string's wires the value of the whole string."""
        wire, axis = self._isolate(column)
        if wire is None:
            wire = next(iter(self._strings.factors(column)[0]))
        self._stand_on_z(wire, axis)
        self._drifted -= {wire}
        self.branches.apply(wire, FLIP, self._signs(column, wire))
        yield wire
        self.branches.apply(wire, FLIP, self._signs(column, wire))

    def _isolate(self, column: int) -> tuple[int | None, int]:
        """The one wire that a string turns, if any, and its axis."""
        state = self.branches
        while True:
            factors = self._strings.factors(column)[0]
            turned = [wire for wire in factors if wire in state.turned]
            flipped = [w for w, axis in factors.items() if axis != Z and w not in state.turned]
            if len(turned) + len(flipped) <= 1:
                break
            if flipped:
                for other in (*flipped[1:], *turned):
                    self._strings.control(flipped[0], other, factors[other])
                    state.apply(other, AXES[factors[other]], state.bits.rows[flipped[0]])
            else:
                self._split(*min(itertools.product(turned, (X, Y, Z)), key=self._indecision))
        for wire in flipped:
            state.turn(wire)
            self._drifted -= {wire}
        own = next(iter(turned + flipped), None)
        return own, Z if own is None else factors[own]

    def _indecision(self, choice: tuple[int, int]) -> float:
        """How far a turned wire is from lying on an axis."""
        wire, axis = choice
        rows = slice(None, None, self.branches.count // _SAMPLED_BRANCHES + 1)
        return float(np.mean(1 - self.branches.turned[wire].bloch(axis, rows) ** 2))

    def _stand_on_z(self, wire: int, axis: int) -> None:
        if axis != Z:
            self._strings.exchange_with_z(wire, axis)
            exchange = (AXES[axis] + AXES[Z]) / np.sqrt(2)
            self.branches.turned[wire] = Turned(exchange @ self.branches.vector(wire))

    def _split(self, wire: int, axis: int) -> None:
        """Makes a turned wire classical, with a branch for each end of `axis` that it has."""
        state = self.branches
        self._stand_on_z(wire, axis)
        if wire in self._drifted:  # or every drift within a Toffoli would double the branches
            self._drifted -= {wire}
            ones = squared((vector := state.vector(wire))[1])
            drawn = state.rng.random(len(state.shots))[state.group] < ones
            vector = np.where(abs(ones - 0.5) > 0.5 - _MOST_DRIFTED, [~drawn, drawn], 1) * vector
            state.turned[wire] = Turned(vector / np.sqrt(squared(vector).sum(axis=0)))
            state.are_orthogonal = state.are_distinct
        splitting.split(state, wire)
