"""The branches of some groups of shots, and the gates that keep their number."""

from __future__ import annotations

import cmath
import copy
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cirq_arith.simulation.branches.bits import Bits, packed, unpacked
from cirq_arith.simulation.branches.turned import FLIP, Turned, Z, phases, squared, times
from cirq_arith.simulation.instructions.kinds import is_monomial
from cirq_arith.simulation.limits import TooLargeError, available_memory

NEGLIGIBLE = 1e-18  # the chance below which a branch is taken for a rounding error

_DECIDED = 0.2  # the chance of the rarer bit
_WORK_BYTES = 64  # for each branch, while they are sorted or moved
_UNCHECKED_BYTES = 2**26


class Branches:
    """The branches of all groups side by side, sorted by group.

    A gate's `mask` is a packed row of the branches in which it acts.

    Args:
        bits: The starting bits, with one branch for each group unless `group` is given.
        shots: The number of shots in each group.
        rng: The source of randomness.

    Attributes:
        group: The group of each branch.
        held: The gate that waits on each held wire.
        turned: The amplitudes of each turned wire, whose row of bits is 0.
        are_orthogonal: Whether the branches of each group are known to be orthogonal.
        are_distinct: Whether they are even known to differ in their bits.
        negligible: The chance below which a branch is dropped.
        may_gamble: Whether small branches may be dropped by lot, which keeps amplitudes unbiased.
        has_gambled: Whether any was.
        most: If given, only so many of the largest branches are kept.
        cut: The sum of the norms that were dropped for that.
        reference: Wires that no gate acts on, and that tell most branches apart.
        pairs: How many pairs of branches were last found to have the same bits.
    """

    def __init__(
        self,
        bits: Bits,
        shots: np.ndarray,
        rng: np.random.Generator,
        group: np.ndarray | None = None,
    ) -> None:
        self.bits, self.shots, self.rng = bits, shots, rng
        self.group = np.arange(len(shots), dtype=np.int32) if group is None else group
        self.held: dict[int, np.ndarray] = {}
        self.turned: dict[int, Turned] = {}
        self.are_orthogonal = self.are_distinct = True
        self.negligible, self.pairs, self.reference = NEGLIGIBLE, 0, list[int]()
        self.may_gamble = self.has_gambled = False
        self.most: int | None = None
        self.cut = 0.0
        self._amplitudes = np.ones(bits.count, complex)
        # What the amplitudes are owed: a packed row of signs, angles, and an angle for all.
        self._signs: np.ndarray | None = None
        self._angles: Any = None
        self._angle: complex = 0

    @property
    def count(self) -> int:
        """The number of branches."""
        return self.bits.count

    @property
    def is_single(self) -> bool:
        """Whether branch i is all of group i."""
        # Only the parts of a state that is not normalised can all have been dropped.
        return self.count == len(self.shots) and bool((self.group[1:] != self.group[:-1]).all())

    @property
    def size(self) -> int:
        """Roughly the bytes that the state takes."""
        return self.count * (len(self.bits.rows) // 8 + 40 * len(self.turned) + 20)

    def require_room(self, count: int) -> None:
        """Refuses to grow to so many branches, if they would not fit in the free memory."""
        each = len(self.bits.rows) // 4 + 40 * len(self.turned) + _WORK_BYTES
        if count * each > _UNCHECKED_BYTES and count * each > (free := available_memory()):
            number = f"{count:,}" if count < 2**40 else f"2**{count.bit_length() - 1}"
            raise TooLargeError(
                f"the state would grow to {number} branches, and the {free / 2**30:.1f} GiB of "
                f"memory that is free holds {free // each:,}"
            )

    @property
    def amplitudes(self) -> np.ndarray:
        """The amplitude of each branch."""
        if self._signs is not None:
            self._amplitudes *= 1 - 2 * unpacked(self._signs, self.count).view(np.int8)
        if self._angles is not None:
            self._amplitudes *= phases(self._angles)
        if self._angle:
            self._amplitudes *= cmath.exp(1j * self._angle)
        self._signs, self._angles, self._angle = None, None, 0
        return self._amplitudes

    @amplitudes.setter
    def amplitudes(self, amplitudes: np.ndarray) -> None:
        self._amplitudes, self._signs, self._angles, self._angle = amplitudes, None, None, 0

    def owe(self, angles: Any) -> None:
        """Turns the phase of each amplitude."""
        if not isinstance(angles, np.ndarray):
            self._angle += angles
            return
        self._angles = angles if self._angles is None else self._angles + angles

    # Choosing branches

    def take(self, branches: np.ndarray, amplitudes: np.ndarray | None = None) -> None:
        """Keeps some branches, which may repeat, with their own amplitudes or with new ones."""
        self.amplitudes = self.amplitudes[branches] if amplitudes is None else amplitudes
        self.bits = self.bits.taken(branches)
        self.group = (
            self.group[branches] if len(self.shots) > 1 else np.zeros(len(branches), np.int32)
        )
        composed = {id(None): branches}  # most wires are behind by the same steps
        for turned in (wires := list(self.turned.values())):
            if id(turned.rows) not in composed and turned.rows is not None:
                composed[id(turned.rows)] = turned.rows[branches]
        for turned, rows in zip(wires, [composed[id(turned.rows)] for turned in wires]):
            turned.rows = rows

    def branches_of(self, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The branches of some groups in turn, and for each its group's place in `groups`."""
        groups = groups.astype(self.group.dtype)
        starts, ends = self.group.searchsorted(groups), self.group.searchsorted(groups, "right")
        places = np.repeat(np.arange(len(groups), dtype=np.int32), ends - starts)
        return np.arange(len(places)) + (ends - (ends - starts).cumsum())[places], places

    def of_groups(self, groups: np.ndarray) -> Branches:
        """A copy of some groups."""
        (branches, places), amplitudes = self.branches_of(groups), self.amplitudes
        part = copy.copy(self)
        part.bits, part.group, part.shots = self.bits.taken(branches), places, self.shots[groups]
        part.amplitudes, part.held, part.pairs = amplitudes[branches], dict(self.held), 0
        part.turned = {wire: Turned(own.vector(branches)) for wire, own in self.turned.items()}
        return part

    def mask(self, controls: Sequence[int], groups: np.ndarray | None = None) -> np.ndarray:
        """Where some classical wires are all 1, within the groups that are marked."""
        row = self.bits.all_of(controls)
        return row if groups is None else row & packed(groups[self.group])

    # Gates

    def is_classical(self, wire: int) -> bool:
        """Whether a wire has just its bits."""
        return wire not in self.turned and wire not in self.held

    def is_undecided(self, wire: int) -> bool:
        """Whether a wire is far from 0 and 1 in most of a few branches."""
        if wire not in self.turned:
            return wire in self.held and bool(abs(self.held[wire]).min() ** 2 > _DECIDED)
        vector = self.turned[wire].vector(np.arange(0, self.count, self.count // 24 + 1))
        return bool(squared(vector).min(axis=0).mean() > _DECIDED)

    def hold(self, wire: int, unitary: np.ndarray) -> None:
        """Applies a one-qubit gate, which waits unless the wire is turned."""
        if wire in self.turned:
            self.apply(wire, unitary, self.bits.ones)
        else:
            self.held[wire] = unitary @ self.held[wire] if wire in self.held else unitary

    def unhold(self, wire: int) -> None:
        """Applies a wire's waiting gate, if it has one that keeps the wire classical."""
        if wire in self.held and is_monomial(self.held[wire]):
            self.apply(wire, self.held.pop(wire), self.bits.ones)

    def turn(self, wire: int) -> Turned:
        """Makes a wire turned."""
        if wire not in self.turned:
            matrix, bits = self.held.pop(wire, _IDENTITY), self.bits[wire]
            if self.bits.varies(wire):
                vector = np.where(bits, matrix[:, 1:], matrix[:, :1])
                self.are_distinct = self.is_single
            else:
                vector = np.broadcast_to(matrix[:, [int(bits[:1].sum())]], (2, self.count))
            self.turned[wire] = Turned(vector)
            self.bits.rows[wire][:] = 0
        return self.turned[wire]

    def phase(self, wire: int | None, angle: complex, mask: np.ndarray) -> None:
        """Turns the phase of the branches, or only where a turned wire is 1."""
        if wire is None and angle in (math.pi, -math.pi):
            self._signs = mask.copy() if self._signs is None else self._signs ^ mask
            return
        angles = angle if mask is self.bits.ones else angle * unpacked(mask, self.count)
        if wire is None:
            self.owe(angles)
        else:
            self.turned[wire].owe(Z, angles)
            self.are_orthogonal = self.are_distinct if angle.imag else self.are_orthogonal

    def apply(self, wire: int, matrix: np.ndarray, mask: np.ndarray) -> None:
        """Applies a unitary on one wire."""
        if matrix is FLIP and self.is_classical(wire):
            self.bits.rows[wire] ^= mask
            return
        if wire in self.held and is_monomial(under := _under(self.held[wire], matrix)):
            matrix = under
        elif wire not in self.turned and (wire in self.held or not is_monomial(matrix)):
            self.turn(wire)
        if wire not in self.turned:
            flips = abs(matrix[0, 0]) < 0.5
            low, high = (complex(matrix[bit ^ flips, bit]) for bit in (0, 1))
            for factor, where in ((low, mask), (high / low, mask & self.bits.rows[wire])):
                if abs(factor - 1) > 1e-15:
                    self.phase(
                        None, math.pi if abs(factor + 1) < 1e-15 else cmath.phase(factor), where
                    )
            self.bits.rows[wire] ^= mask if flips else np.uint64(0)
            return
        vector = self.vector(wire)
        new = times(matrix, vector)
        if mask is not self.bits.ones:
            new = np.where(unpacked(mask, self.count), new, vector)
        self.turned[wire] = Turned(new)
        if not is_monomial(matrix):
            self.settle(wire)

    def strike(self, wire: int, groups: np.ndarray, matrices: np.ndarray, unitary: bool) -> None:
        """Applies a matrix of its own in each of a few groups, in time set by their branches."""
        branches, places = self.branches_of(groups)
        under = _under(self.held[wire], matrices) if wire in self.held else matrices
        sizes = abs(under)
        flips = sizes[:, 0, 0] + sizes[:, 1, 1] < 1e-14
        stays_classical = (flips | (sizes[:, 0, 1] + sizes[:, 1, 0] < 1e-14)).all()
        if wire not in self.turned and stays_classical:
            bits, flips = self.bits.at([wire], branches)[0].view(np.uint8), flips[places]
            self._amplitudes[branches] *= under[places, bits ^ flips, bits]
            flipped = branches[flips]
            np.bitwise_xor.at(
                self.bits.rows[wire], flipped >> 6, np.uint64(1) << (flipped & 63).astype(np.uint64)
            )
            return
        turned = self.turn(wire)
        vector = times(matrices[places], turned.vector(branches))
        turned.set(branches, self._normalised(vector, branches))
        self.are_orthogonal = self.are_orthogonal if unitary else self.are_distinct

    def swap(self, first: int, second: int) -> None:
        """Exchanges two wires of any kind."""
        self.bits.words[[first, second]] = self.bits.words[[second, first]]
        stores: list[dict[int, Any]] = [self.held, self.turned]
        for store in stores:
            pairs = (first, second), (second, first)
            store.update({to: store.pop(wire) for wire, to in pairs if wire in store})

    def vector(self, wire: int) -> np.ndarray:
        """A turned wire's amplitudes, each pair of length 1."""
        turned = self.turned[wire]
        if turned.owed is None and turned.rows is None:
            return turned.vector()
        vector = turned.vector()
        if np.iscomplexobj(turned.owed):
            vector = self._normalised(vector, slice(None))
        self.turned[wire] = Turned(vector)
        return vector

    def vectors(self, branches: np.ndarray) -> list[np.ndarray]:
        """The same for every turned wire, in time set by the number of some branches."""
        self.pay_damping()
        return [turned.vector(branches) for turned in self.turned.values()]

    def pay_damping(self) -> None:
        """Moves any damping that turned wires are owed into the amplitudes."""
        for wire in [wire for wire, own in self.turned.items() if np.iscomplexobj(own.owed)]:
            self.vector(wire)

    def _normalised(self, vector: np.ndarray, branches: slice | np.ndarray) -> np.ndarray:
        lengths = np.sqrt(squared(vector).sum(axis=0))
        self._amplitudes[branches] *= lengths
        return np.where(lengths > 0, vector / lengths.clip(1e-150), _IDENTITY[:, :1])

    def settle(self, wire: int) -> bool:
        """Makes a turned wire classical, if it has come back to 0 or 1 in every branch."""
        vector = self.vector(wire)
        for sample in (vector[:, :: self.count // 16 + 1], vector):
            chances = squared(sample)
            if chances.min(axis=0).max(initial=0) > self.negligible:
                return False
        self.bits[wire] = ones = chances[1] > 0.5
        self._amplitudes *= np.where(ones, vector[1], vector[0])
        del self.turned[wire]
        self.are_distinct |= self.are_orthogonal and not self.turned
        return True


_IDENTITY = np.eye(2, dtype=complex)


def _under(held: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """What does to the bits what `matrix` does after their waiting gate."""
    return held.conj().T @ matrix @ held
