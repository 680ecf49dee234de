"""Works out, from a gate's Kraus operators alone, what it does to a product state.

A set of a gate's qubits is a bit mask, with the first qubit most significant, so that `row ^
column` of a density matrix entry is the set of qubits in which that entry is a coherence.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import cirq
import numpy as np

from cirq_arith.simulation.instructions.channels import (
    PAULIS,
    TOLERANCE,
    checked_kraus,
    pauli_chances,
    pauli_products,
)
from cirq_arith.simulation.product import states

MAX_QUBITS = 4

Update = Callable[[states.States, states.Wires], None]


# A set of Bloch components is a mask too: 1 for x, 2 for y and 4 for z.
Z_AXIS = 4


class Kernel(NamedTuple):
    """How to run a gate, given which of its qubits are quantum.

    Attributes:
        update: Acts on the batch. None if the gate changes nothing.
        target: The position of a qubit that the update needs to be quantum and listed last.
        axes: For each set of the target's Bloch components that can be other than 0 before the
            gate, the set that can be afterwards.
    """

    update: Update | None
    target: int | None = None
    axes: Sequence[int] = ()


class Channel:
    """A gate or noise channel on at most `MAX_QUBITS` qubits.

    Attributes:
        gate: What the channel was made from, for messages.
        unitary: Its matrix, if it has a single Kraus operator.
        masks: The mask of each of its qubits.
    """

    def __init__(self, gate: object, kraus: Sequence[np.ndarray]) -> None:
        self._kraus = checked_kraus(gate, kraus)
        size = self._kraus.shape[1]
        self.gate = gate
        self.unitary = self._kraus[0] if len(kraus) == 1 else None
        self.masks = [1 << shift for shift in reversed(range(size.bit_length() - 1))]
        rows, columns, old_rows, old_columns = np.nonzero(np.abs(self._action()) > TOLERANCE)
        # Each pair says that coherence in one set of qubits feeds coherence in another.
        self._feeds = set(zip((old_rows ^ old_columns).tolist(), (rows ^ columns).tolist()))
        self.needed_before = functools.cache(self._needed_before)
        self.kernel = functools.cache(self._kernel)

    def _action(self) -> np.ndarray:
        """The superoperator, indexed by new row, new column, old row and old column."""
        return np.einsum("kia,kjb->ijab", self._kraus, self._kraus.conj())

    def _needed_before(self, needed_after: int) -> int:
        """The qubits whose coherence matters before the gate, given those that matter after."""
        return _union([old for old, new in self._feeds if not new & ~needed_after])

    def _kernel(self, quantum: int) -> Kernel | None:
        """How to run the gate on a product state, or None if it could entangle one."""
        involved = quantum | _union([new for old, new in self._feeds if not old & ~quantum])
        if not involved:
            return Kernel(self._classical_update())
        if self.unitary is not None and np.array_equal(self.unitary, cirq.unitary(cirq.SWAP)):
            return Kernel(states.swap)
        has_one_target = involved in self.masks
        if (self.unitary is None or not has_one_target) and (kernel := self._pauli()):
            return kernel
        return self._controlled(self.masks.index(involved)) if has_one_target else None

    def _classical_update(self) -> Update | None:
        moves = (np.abs(self._kraus) ** 2).sum(axis=0).T  # from row to column
        moves[moves < TOLERANCE] = 0
        patterns = np.arange(len(moves))
        if np.count_nonzero(moves) == len(moves):
            changes = patterns ^ moves.argmax(axis=1)
            tables = [((changes & mask) != 0).astype(np.uint8) for mask in self.masks]
            flips = {i: table for i, table in enumerate(tables) if table.any()}
            return functools.partial(states.map_bits, flips) if flips else None
        # Strike shots at the highest rate of any pattern, and let the others stay more often.
        moves[patterns, patterns] = 0
        leaves = moves.sum(axis=1)
        moves[patterns, patterns] = leaves.max() - leaves
        cumulative = moves.cumsum(axis=1) / leaves.max()
        return functools.partial(states.jump_bits, min(leaves.max(), 1.0), cumulative)

    def _pauli(self) -> Kernel | None:
        """The kernel of a random choice among products of Paulis, if the channel is one."""
        if (chances := pauli_chances(self._kraus)) is None:
            return None
        names = pauli_products(len(self.masks))[0]
        errors = 1 + np.flatnonzero(chances[1:] > TOLERANCE)
        if not len(errors):
            return Kernel(None)
        cumulative = chances[errors].cumsum()
        chance, cumulative = min(cumulative[-1], 1.0), cumulative / cumulative[-1]
        update = functools.partial(states.apply_paulis, chance, cumulative, names[errors])
        return Kernel(update)

    def _controlled(self, target: int) -> Kernel | None:
        """The kernel of a one-qubit channel that the other qubits choose, if the gate is one."""
        mask = self.masks[target]
        _, rows, columns = np.nonzero(np.abs(self._kraus) ** 2 > TOLERANCE)
        if ((rows ^ columns) & ~mask).any():
            return None
        action = self._action()
        blocks = [
            action[np.ix_(*[[low, low | mask]] * 4)] for low in range(len(action)) if not low & mask
        ]
        maps = np.einsum("pji,cijab,qab->cpq", PAULIS, blocks, PAULIS).real / 2
        maps[np.abs(maps) < TOLERANCE] = 0
        changing = {i: m for i, m in enumerate(maps) if not _close(m, np.eye(4))}
        if not changing:
            return Kernel(None)

        factors = maps[:, 1, 1] + 1j * maps[:, 2, 1]
        keeps_axis = _close(maps[:, 1:3, [0, 3]], 0) and _close(maps[:, 3, 1:3], 0)
        keeps_axis = keeps_axis and _close(maps[:, 2, 2] - 1j * maps[:, 1, 2], factors)
        update: Update = functools.partial(states.transform, changing)
        if keeps_axis and _close(maps[:, 3], [0, 0, 0, 1]):
            update = functools.partial(states.turn, factors)
        elif keeps_axis and len(maps) == 1:
            update = functools.partial(states.damp, factors[0], maps[0, 3, 3], maps[0, 3, 0])
        constant, *fed = (np.any(maps[:, 1:], axis=0).T @ [1, 2, Z_AXIS]).tolist()
        axes = [_union([constant, *(fed[i] for i in range(3) if old >> i & 1)]) for old in range(8)]
        return Kernel(update, target, axes)


def _union(masks: list[int]) -> int:
    return functools.reduce(int.__or__, masks, 0)


def _close(actual: np.ndarray, expected: np.typing.ArrayLike) -> bool:
    return bool(np.abs(np.subtract(actual, expected)).max() <= TOLERANCE)
