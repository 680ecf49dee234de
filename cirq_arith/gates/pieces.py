"""The structures that a gate can show in place of its plain gates.

The compiler has better circuits for them, and the counter need not build them. Both know these
pieces and no gate class, so a new gate that is made of them needs no change elsewhere.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import cirq
import numpy as np


class Batch(NamedTuple):
    """Gates in a row, one on `(*shared, *row)` for each of `rows`, which share no wire.

    Batches let a circuit of millions of gates be counted with NumPy. `turns` is lazy and gives
    each gate's phase on the all-ones state. None stands for Hadamards.
    """

    shared: tuple[int, ...]
    rows: np.ndarray
    turns: Iterable[Fraction] | None


class FourierPiece(NamedTuple):
    """A QFT with no reversal, then rotations, then the inverse QFT. Any of them may be missing.

    Attributes:
        qubits: Its qubits. A wire is an index into them.
        target: The wires that are transformed, least significant first.
        cutoff: That of the transforms.
        before: Whether there is a QFT.
        after: Whether there is an inverse.
        addition: Makes the rotations between them, if there are any.
        controls: How many wires, from the first, control every one of those rotations.
    """

    qubits: Sequence[cirq.Qid]
    target: Sequence[int]
    cutoff: int | None
    before: bool
    after: bool
    addition: Callable[[], Iterable[Batch]] | None = None
    controls: int = 0


class Ripple(NamedTuple):
    """An addition brought to the form `(top, a) += b`, least significant first.

    `setup` fills the work qubits that stand for missing bits of `b`, and empties them again.
    `last` adds the addend's bit in the place of `top`, from which no carry leaves.
    """

    setup: list[cirq.Operation]
    a: Sequence[cirq.Qid]
    b: Sequence[cirq.Qid]
    top: cirq.Qid
    work: Sequence[cirq.Qid]
    last: list[cirq.Operation]


class CuccaroPiece(NamedTuple):
    """Cuccaro's adder of two or more bits with no control, or its inverse."""

    ripple: Ripple
    inverse: bool


Piece: TypeAlias = FourierPiece | CuccaroPiece
