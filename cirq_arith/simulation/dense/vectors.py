"""A state vector for each group of shots, for circuits whose branches have filled their space."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from cirq_arith.simulation.branches import splitting
from cirq_arith.simulation.branches.state import Branches
from cirq_arith.simulation.branches.turned import squared
from cirq_arith.simulation.groups import drawn_places, forked
from cirq_arith.simulation.instructions.kinds import (
    DirtyWorkError,
    Exact,
    Flip,
    Gate,
    Mix,
    Phase,
    Swap,
    Turn,
    Wires,
)
from cirq_arith.simulation.limits import TooLargeError, available_memory

BYTES_PER_AMPLITUDE = 48  # with the copies that a gate makes
_LEAST_ROW = 16
_UNCHECKED_BYTES = 2**26


class VectorEngine:
    """The vectors as one tensor with an axis for each wire, and a last one for the groups.

    Attributes:
        shots: The number of shots in each group.
    """

    name = "state_vector"

    def __init__(self, tensor: np.ndarray, shots: np.ndarray, rng: np.random.Generator) -> None:
        self._tensor, self.shots, self._rng = tensor, shots, rng
        self._owed: np.ndarray | None = None  # phases in a row, which all groups share

    @classmethod
    def of(cls, state: Branches) -> VectorEngine:
        """The same state. The branches are used up."""
        splitting.make_classical(state)
        width = len(state.bits.rows)
        tensor = np.zeros((1 << width, len(state.shots)), complex)
        places = state.bits.numbers(list(reversed(range(width))), np.dtype(int))
        np.add.at(tensor, (places, state.group), state.amplitudes)
        engine = cls(tensor.reshape(*[2] * width, -1), state.shots, state.rng)
        for wire, matrix in state.held.items():
            engine.apply(Turn((wire,), matrix), None)
        return engine

    @property
    def tensor(self) -> np.ndarray:
        """The amplitudes."""
        if self._owed is not None:
            self._tensor *= self._owed
            self._owed = None
        return self._tensor

    @property
    def size(self) -> int:
        """The bytes that the state takes."""
        return self._tensor.nbytes

    def of_groups(self, groups: np.ndarray) -> VectorEngine:
        """A copy of some groups."""
        return VectorEngine(self.tensor.take(groups, axis=-1), self.shots[groups], self._rng)

    def flip(self, flips: Sequence[Flip]) -> int:
        """Runs none, since there is no quicker way for them."""
        return 0

    def prepare(self, gate: Gate, index: int | None, is_everywhere: bool) -> bool:
        """Nothing is needed before a gate."""
        return True

    def apply(self, gate: Gate, groups: np.ndarray | None) -> None:
        """Runs a gate, in all groups or in those that are marked."""
        if groups is not None:
            part = self.of_groups(np.flatnonzero(groups))
            part.apply(gate, None)
            self.tensor[..., groups] = part.tensor
        elif isinstance(gate, Phase):
            if self._owed is None and len(self.shots) > 4:
                self._owed = np.ones((*self._tensor.shape[:-1], 1), complex)
            target = self._tensor if self._owed is None else self._owed
            target[_where(gate.wires)] *= cmath.exp(1j * gate.angle)
        elif isinstance(gate, Turn) and len(gate.wires) == 1 and self._is_wide(*gate.wires):
            self._turn(*gate.wires, gate.matrix)
        elif isinstance(gate, Flip | Turn):
            low, high = (self.tensor[_where(gate.wires, last)] for last in (0, 1))
            if isinstance(gate, Turn):
                splitting.mix_halves([low, high], gate.matrix)
            else:
                low[...], high[...] = high, low.copy()
        elif isinstance(gate, Swap):
            self._tensor = self.tensor.swapaxes(*gate.wires)
        elif isinstance(gate, Mix):
            matrix = gate.matrix.reshape((2,) * 2 * len(gate.wires))
            self._tensor = cirq.targeted_left_multiply(matrix, self.tensor, gate.wires)
        else:
            self._exact(gate)

    def _is_wide(self, wire: int) -> bool:
        """Whether the amplitudes that a wire does not tell apart stand in long rows."""
        return self._tensor.size >> wire + 1 >= _LEAST_ROW

    def _turn(self, wire: int, matrix: np.ndarray) -> None:
        """One pass by BLAS, which is quicker still for a real matrix such as a Hadamard's."""
        rows = np.ascontiguousarray(self.tensor).reshape(1 << wire, 2, -1)
        new = (
            matrix @ rows
            if matrix.imag.any()
            else (matrix.real.copy() @ rows.view(float)).view(complex)
        )
        self._tensor = new.reshape(self._tensor.shape)

    def _exact(self, gate: Exact) -> None:
        wires, meaning = gate
        for place in meaning.work:
            dirty = self.tensor[_where((wires[place],))]
            if np.abs(dirty).max() > 1e-9:
                raise DirtyWorkError
            dirty[...] = 0
        args = cirq.ApplyUnitaryArgs(self.tensor, np.empty_like(self._tensor), wires)
        self._tensor = cirq.apply_unitary(meaning.gate, args)

    def strike(self, wire: int, groups: np.ndarray, matrices: np.ndarray, unitary: bool) -> None:
        """Applies a 2 x 2 matrix of its own in each of some groups."""
        halves = np.moveaxis(self.tensor, wire, 0)
        halves[..., groups] = np.einsum("gij,j...g->i...g", matrices, halves[..., groups])

    def norms(self) -> np.ndarray:
        """The squared norm of each group's state."""
        return self._chances(()).ravel()

    def lone_states(self, wire: int, groups: np.ndarray) -> None:
        """No wire is known to have a state of its own."""

    def scale(self, groups: np.ndarray, factors: np.ndarray) -> None:
        """Multiplies the state of each of some groups by a number."""
        self._tensor[..., groups] *= factors

    def _chances(self, wires: Sequence[int]) -> np.ndarray:
        """For each group, the squared norm of its part with each number on some wires."""
        moved = np.moveaxis(squared(self.tensor), wires, range(len(wires)))
        return moved.reshape(1 << len(wires), -1, len(self.shots)).sum(axis=1).T

    def measure(self, wire: int) -> np.ndarray:
        """Measures a wire, and gives the bit of each group, of which there may then be more."""
        parents, bits, shots, factors = forked(self.shots, self._chances([wire]), self._rng)
        if len(parents) > len(self.shots):
            if self.size > _UNCHECKED_BYTES and 4 * self.size > available_memory():
                raise TooLargeError(
                    f"the shots would part into copies of a state of {self.size / 2**30:.1f} GiB, "
                    "which the free memory does not hold, unless they are run one at a time"
                )
            self._tensor = self._tensor.take(parents, axis=-1)
        for bit in (0, 1):
            self._tensor[_where((wire,), bit)] *= factors * (bits == bit)
        self.shots = shots
        return bits

    def sample(self, wires: Sequence[int]) -> np.ndarray:
        """The last measurements of all shots at once."""
        chances = self._chances(wires)
        group = np.repeat(np.arange(len(self.shots), dtype=np.int32), chances.shape[1])
        places = drawn_places(group, chances.ravel(), self.shots, self._rng)
        bits = np.empty((len(wires), len(places)), bool)
        for shift, row in enumerate(bits[::-1]):
            row[:] = places & 1 << shift
        return bits


def _where(wires: Wires, last: int = 1) -> tuple[Any, ...]:
    """The index of the part in which some wires are 1, or the last of them is `last`."""
    index: list[Any] = [slice(None)] * (max(wires, default=-1) + 1)
    for wire in wires:
        index[wire] = last if wire == wires[-1] else 1
    return (*index, ...)
