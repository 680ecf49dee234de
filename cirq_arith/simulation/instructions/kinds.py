"""The instructions. Wires are numbers, and a control acts where its wire is 1."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import cirq
import numpy as np

from cirq_arith.gates.meaning import Meaning
from cirq_arith.simulation.instructions.channels import Channel

Wires: TypeAlias = tuple[int, ...]


class Flip(NamedTuple):
    """An X on the last wire, controlled by the others."""

    wires: Wires


class Phase(NamedTuple):
    """The factor exp(i angle) where all wires are 1. An imaginary angle damps."""

    wires: Wires
    angle: complex


class Turn(NamedTuple):
    """A 2 x 2 matrix on the last wire, controlled by the others."""

    wires: Wires
    matrix: np.ndarray


class Swap(NamedTuple):
    """An exchange of two wires."""

    wires: Wires


class Mix(NamedTuple):
    """Any matrix on a few wires, the first most significant."""

    wires: Wires
    matrix: np.ndarray


class Exact(NamedTuple):
    """One of the library's exact operations, as one step."""

    wires: Wires
    meaning: Meaning

    @property
    def registers(self) -> list[list[int]]:
        """The wires of each register, from the least significant."""
        return [[self.wires[place] for place in reversed(own)] for own in self.meaning.registers]


Gate: TypeAlias = Flip | Phase | Turn | Swap | Mix | Exact


class Measure(NamedTuple):
    """A measurement of one wire into a row of the records, or with no row a reset."""

    wires: Wires
    row: int | None


class Noise(NamedTuple):
    """A channel."""

    wires: Wires
    channel: Channel


class Test(NamedTuple):
    """A classical condition, and for each of its keys the rows of each measurement so far."""

    condition: cirq.Condition
    rows: dict[cirq.MeasurementKey, list[range]]


class If(NamedTuple):
    """An instruction that runs only in the shots that pass some tests."""

    wires: Wires
    tests: tuple[Test, ...]
    then: Gate | Noise


Instruction: TypeAlias = Gate | Measure | Noise | If


class DirtyWorkError(ValueError):
    """An exact operation's work qubits are not 0, so only its gates can tell what it does."""


def is_monomial(matrix: np.ndarray) -> bool:
    """Whether a 2 x 2 matrix keeps or exchanges the two basis states, but for factors."""
    (a, b), (c, d) = matrix.tolist()
    return abs(b) + abs(c) < 1e-14 or abs(a) + abs(d) < 1e-14
