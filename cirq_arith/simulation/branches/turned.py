"""A wire that has two amplitudes in each branch."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from cirq_arith.simulation.instructions.channels import PAULIS

X, Y, Z = range(3)
AXES = tuple(PAULIS[1:])
FLIP = AXES[X]

_ALL = slice(None)
_CACHED = 2**15


def phases(angles: Any) -> np.ndarray:
    """exp(i angles). For real ones this is twice as quick as `np.exp`."""
    if np.iscomplexobj(angles):
        return np.exp(1j * angles)
    factors = np.empty(np.shape(angles), complex)
    np.cos(angles, out=factors.real)
    np.sin(angles, out=factors.imag)
    return factors


def squared(amplitudes: np.ndarray) -> np.ndarray:
    """The squares of their sizes."""
    if amplitudes.size < _CACHED or amplitudes.ndim > 1:
        return amplitudes.real**2 + amplitudes.imag**2
    squares = np.empty(len(amplitudes))
    for span in spans(len(amplitudes)):
        np.add(amplitudes.real[span] ** 2, amplitudes.imag[span] ** 2, out=squares[span])
    return squares


def spans(count: int, each: int = 1) -> Iterator[slice]:
    """Stretches of an array that stay in the cache, if `each` entry holds so many amplitudes."""
    step = max(1, _CACHED // 2 // each)
    return (slice(start, start + step) for start in range(0, count, step))


def times(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """A 2 x 2 matrix, or a stack of one for each branch, times each branch's amplitudes."""
    columns = matrix.T if matrix.ndim == 3 else matrix.T[..., None]
    return columns[0] * vector[0] + columns[1] * vector[1]


class Turned:
    """The amplitudes of 0 and 1 as two rows.

    Phases in a row about one axis are only added up, and a change of the branches is only noted,
    until the amplitudes are read.

    Attributes:
        owed: For each branch, or for all, the phase that the axis's state of -1 is owed.
        rows: For each branch, its column in the stored arrays, if that is not its own.
    """

    def __init__(self, vector: np.ndarray) -> None:
        self._vector, self._axis = vector, Z
        self.owed: Any = None
        self.rows: np.ndarray | None = None

    def _catch_up(self) -> None:
        if self.rows is not None:
            self._vector = self._vector.take(self.rows, axis=1)
            self.owed = self.owed[self.rows] if np.ndim(self.owed) else self.owed
            self.rows = None

    def owe(self, axis: int, angles: Any) -> None:
        """Adds a phase on the state of -1 of an axis."""
        self._catch_up()
        if self.owed is not None and axis != self._axis:
            self._vector, self.owed = self.vector(), None
        self._axis, self.owed = axis, angles if self.owed is None else self.owed + angles

    def vector(self, branches: slice | np.ndarray = _ALL) -> np.ndarray:
        """The amplitudes in some branches. They must not be written to."""
        columns = branches if self.rows is None else self.rows[branches]
        stored = self._vector
        vector = stored[:, columns] if isinstance(columns, slice) else stored.take(columns, axis=1)
        if self.owed is None:
            return vector
        factors = phases(self.owed[columns] if np.ndim(self.owed) else self.owed)
        if self._axis == Z:
            return np.array([vector[0], vector[1] * factors])
        return vector + (factors - 1) / 2 * (vector - times(AXES[self._axis], vector))

    def set(self, branches: np.ndarray, vector: np.ndarray) -> None:
        """Replaces the amplitudes of some branches, in time set by their number."""
        self._catch_up()
        if not self._vector.flags.writeable:
            self._vector = self._vector.copy()
        self._vector[:, branches] = vector
        if self.owed is not None:
            self.owed = np.broadcast_to(self.owed, self._vector.shape[1]).copy()
            self.owed[branches] = 0

    def bloch(self, axis: int, branches: slice | np.ndarray = _ALL) -> np.ndarray:
        """The mean of a Pauli in some branches."""
        low, high = self.vector(branches)
        if axis == Z:
            return squared(low) - squared(high)
        product = 2 * low.conj() * high
        return product.real if axis == X else product.imag
