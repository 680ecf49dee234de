"""The Pauli error that each shot has gathered so far, as in Stim (Gidney, arXiv:2103.02202)."""

from __future__ import annotations

import math

import numpy as np

from cirq_arith.simulation.wide.events import Clifford, Drift, PauliError, Rotation, X, Y, Z


class Errors:
    """For each wire and shot, whether the error has an X part, and whether it has a Z part."""

    def __init__(self, x: np.ndarray, z: np.ndarray, rng: np.random.Generator) -> None:
        self.x, self.z, self._rng = x, z, rng

    def of_shots(self, shots: slice) -> Errors:
        """A copy for some of the shots."""
        return Errors(self.x[:, shots].copy(), self.z[:, shots].copy(), self._rng)

    def _anticommutes(self, wire: int, axis: int) -> np.ndarray:
        return (
            self.x[wire] ^ self.z[wire]
            if axis == Y
            else self.z[wire]
            if axis == X
            else self.x[wire]
        )

    def reverses(self, rotation: Rotation | Drift) -> np.ndarray:
        """The shots in which a rotation turns the other way."""
        first, *others = map(self._anticommutes, rotation.wires, rotation.axes)
        return first ^ others[0] if others else first

    def pass_clifford(self, gate: Clifford) -> None:
        """Moves the errors past a one-wire gate."""
        if gate.axes != (X, Y, Z):
            x, z = (self._anticommutes(gate.wire, gate.axes[axis]).copy() for axis in (Z, X))
            self.x[gate.wire], self.z[gate.wire] = x, z

    def pass_cz(self, first: int, second: int) -> None:
        """Moves the errors past a CZ."""
        self.z[first] ^= self.x[second]
        self.z[second] ^= self.x[first]

    def struck(self, chance: float) -> np.ndarray:
        """The shots in which an event of this chance happens, in time set by their number."""
        shots = self.x.shape[1]
        count = self._rng.binomial(shots, min(chance, 1))
        return self._rng.choice(shots, count, replace=False, shuffle=False) if count else _NONE

    def add(self, error: PauliError) -> None:
        """Draws an error for every shot."""
        if len(shots := self.struck(error.chances[1:].sum())):
            self.add_drawn(error, shots, self._rng.random(len(shots)))

    def add_drawn(self, error: PauliError, shots: np.ndarray, draws: np.ndarray) -> None:
        """Strikes some shots, each with the Pauli that its random number picks."""
        totals = error.chances[1:].cumsum()
        drawn = 1 + totals.searchsorted(draws * totals[-1], "right")
        for wire in reversed(error.wires):
            self.x[wire, shots] ^= _HAS_X[drawn & 3]
            self.z[wire, shots] ^= _HAS_Z[drawn & 3]
            drawn >>= 2

    def twirl(self, drift: Drift) -> None:
        """Draws the nearest Pauli error to a drift."""
        if len(shots := self.struck(math.sin(drift.angle / 2) ** 2)):
            for wire, axis in zip(drift.wires, drift.axes):
                self.x[wire, shots] ^= axis != Z
                self.z[wire, shots] ^= axis != X

    def flip(self, wire: int, shots: np.ndarray) -> None:
        """An X or a Y, with even chances."""
        self.x[wire, shots] ^= True
        self.z[wire, shots] ^= self._rng.random(len(shots)) < 0.5


_NONE = np.zeros(0, int)
_HAS_X = np.array([False, True, True, False])
_HAS_Z = np.array([False, False, True, True])
