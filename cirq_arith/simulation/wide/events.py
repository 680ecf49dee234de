"""What the wide simulator runs: Clifford gates, Pauli rotations and errors, on numbered wires.

Axes are numbered 0, 1 and 2 for X, Y and Z.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from cirq_arith.simulation.branches.turned import AXES, X, Y, Z
from cirq_arith.simulation.instructions.channels import pauli_parts, pauli_products

PAULIS = np.array(AXES)

# Smaller angles are rounding errors, or change no chance by more than about this.
_TOLERANCE = 1e-9
_LEAST_DRIFT = 1e-3


class Clifford(NamedTuple):
    """A one-wire Clifford gate. Axis k after it is `signs[k]` times `axes[k]` before it."""

    wire: int
    axes: tuple[int, ...]
    signs: tuple[int, ...]


class ControlledZ(NamedTuple):
    """A CZ gate."""

    first: int
    second: int


class Rotation(NamedTuple):
    """exp(-i angle P / 2), where P has `axis` on each of `wires`."""

    wires: tuple[int, ...]
    axis: int
    angle: float

    @property
    def axes(self) -> tuple[int, ...]:
        """The axis on each wire."""
        return (self.axis,) * len(self.wires)


class PauliError(NamedTuple):
    """A random Pauli. `chances` has one entry for each product of I, X, Y and Z, in that order."""

    wires: tuple[int, ...]
    chances: np.ndarray


class Decay(NamedTuple):
    """A wire in 1 flips with this chance, or with `upward` a wire in 0."""

    wire: int
    chance: float
    upward: bool = False


class Drift(NamedTuple):
    """A small unwanted exp(-i angle P / 2), where P has each of `axes` on its wire.

    It is run as it is where it turns just one qubit of a product state. Elsewhere it would entangle
    them, and becomes the nearest Pauli error.
    """

    wires: tuple[int, ...]
    axes: tuple[int, ...]
    angle: float


Event: TypeAlias = Clifford | ControlledZ | Rotation | PauliError | Decay | Drift


def bloch_rotation(unitary: np.ndarray) -> np.ndarray:
    """The 3 x 3 matrix by which a one-qubit unitary turns Bloch vectors."""
    return np.einsum("iab,bc,jcd,ad->ij", PAULIS, unitary, PAULIS, unitary.conj()).real / 2


def one_qubit_events(unitary: np.ndarray, wire: int) -> Iterator[Event]:
    """A unitary as the fewest rotations, and then a Clifford gate."""
    rotations, axes, signs = _split(np.asarray(unitary, complex).tobytes())
    yield from (Rotation((wire,), axis, angle) for axis, angle in rotations)
    if (axes, signs) != ((X, Y, Z), (1, 1, 1)):
        yield Clifford(wire, axes, signs)


def zz_events(angle: float, first: int, second: int) -> Iterator[Event]:
    """exp(-i angle ZZ / 2), with its whole quarter turns as Clifford gates."""
    quarters = round(angle / (math.pi / 2))
    if abs(rest := angle - quarters * math.pi / 2) > _TOLERANCE:
        yield Rotation((first, second), Z, rest)
    if quarters % 2:
        yield ControlledZ(first, second)
    for wire in (first, second):
        yield from one_qubit_events(np.diag([1, 1j**quarters]), wire)


@functools.lru_cache(maxsize=1 << 14)
def _split(unitary: bytes) -> tuple[list[tuple[int, float]], tuple[int, ...], tuple[int, ...]]:
    """Finds the rotations that a compiler has multiplied into one gate.

    A zero in row i and column j says that a rotation about axis j came first: undoing it puts row i
    on an axis. With no zero, the first is taken to be about Z, which compilers carry through a CZ.
    """
    turned = bloch_rotation(np.frombuffer(unitary, complex).reshape(2, 2))
    rotations = []
    for _ in range(3):
        sizes = abs(turned)
        loose = (sizes > _TOLERANCE).sum(axis=1) > 1
        if not loose.any():
            break
        row, axis = np.unravel_index(np.where(loose[:, None], sizes, 1).argmin(), (3, 3))
        if sizes[row, axis] > _TOLERANCE:
            row, axis = np.intp(Z), np.intp(Z)
        p, q = (axis + 1) % 3, (axis + 2) % 3
        angle = math.remainder(-math.atan2(turned[row, q], turned[row, p]), math.pi / 2)
        rotations.append((int(axis), angle))
        undo, cos, sin = np.eye(3), math.cos(angle), math.sin(angle)
        undo[[p, p, q, q], [p, q, p, q]] = cos, sin, -sin, cos
        turned = turned @ undo
    axes = abs(turned).argmax(axis=1)
    return (
        rotations,
        tuple(axes.tolist()),
        tuple(np.rint(turned[range(3), axes]).astype(int).tolist()),
    )


def components(operator: np.ndarray) -> np.ndarray:
    """A Hermitian operator on one or two wires, as the weight of each product of Paulis."""
    _, products = pauli_products(len(operator).bit_length() - 1)
    return np.einsum("pij,ji->p", products, operator).real / len(operator)


def drifts(unitary: np.ndarray, wires: Sequence[int]) -> Iterator[Drift]:
    """A unitary near the identity, as a rotation about each product of Paulis."""
    centred = unitary * np.exp(-1j * np.angle(np.trace(unitary)))
    angles = 2 * np.arcsin(components(0.5j * (centred - centred.conj().T)))
    for index in np.flatnonzero(abs(angles) > _LEAST_DRIFT).tolist():
        letters = [index >> 2 * place & 3 for place in reversed(range(len(wires)))]
        if own := {wire: letter - 1 for wire, letter in zip(wires, letters) if letter}:
            yield Drift(tuple(own), tuple(own.values()), float(angles[index]))


def twirled(kraus: np.ndarray) -> np.ndarray:
    """The chance of each Pauli in the Pauli channel that is nearest to this one."""
    return (abs(pauli_parts(kraus)) ** 2).sum(axis=0)


def combined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The chances of two Pauli errors in a row. In this numbering a product is an XOR."""
    indices = np.arange(len(first))
    return second[indices[:, None] ^ indices] @ first
