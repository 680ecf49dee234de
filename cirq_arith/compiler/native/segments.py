"""Reads native steps as ZZ gates between rotations, which is how trapped ions see a circuit.

A segment is a stretch of one wire in which its Z axis does not tilt. Z rotations and half turns
can be carried through a ZZ gate, so they wait for the segment's end, and all its gates commute:

    wire:  --X--ZZ--T--ZZ--H--ZZ--ZZ--H--
           [ segment 0   ][ segment 1][ end ]
"""

from __future__ import annotations

import collections
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cirq_arith.compiler.euler import ROUNDING, euler_angles
from cirq_arith.compiler.steps import Step, controlled_phase, h, matrix, turn

_IDENTITY = np.eye(2)


class Segment(NamedTuple):
    """A one-wire unitary, and then ZZ gates, as indices into `Segments.gates`."""

    rotation: np.ndarray
    gates: list[int]


class Segments:
    """A circuit of "cx", "zz" and one-wire steps.

    Attributes:
        gates: The "zz" steps, each of over -1/4 and at most 1/4 of a turn.
        of_wire: The segments of each wire in order. The last has no gate, and ends the wire.
    """

    def __init__(self, steps: Iterable[Step]) -> None:
        self.gates: list[Step] = []
        self.of_wire: dict[int, list[Segment]] = collections.defaultdict(list)
        self._carried: dict[int, np.ndarray] = collections.defaultdict(lambda: _IDENTITY)
        for step in _without_cnots(steps):
            if len(step.wires) == 1:
                self._carry(step)
            else:
                self._entangle(step)
        for wire, rotation in self._carried.items():
            self.of_wire[wire].append(Segment(rotation, []))

    def _carry(self, step: Step) -> None:
        (wire,) = step.wires
        self._carried[wire] = matrix(step) @ self._carried[wire]

    def _entangle(self, step: Step) -> None:
        turns = step.value
        for wire in step.wires:
            tilt, segments = euler_angles(self._carried[wire]).tilt, self.of_wire[wire]
            # A load is never carried, so the gates that follow owe nothing to the value.
            if tilt not in (0, 1) or not segments:
                segments.append(Segment(self._carried[wire], []))
                self._carried[wire] = _IDENTITY
            elif tilt == 1:
                turns = -turns
            segments[-1].gates.append(len(self.gates))
        # Half a turn of ZZ is a Z on each wire.
        halves = math.ceil(2 * turns - 0.5 - ROUNDING)
        for wire in step.wires if halves % 2 else ():
            self._carry(turn(0.5, wire))
        rest = turns - halves / 2
        self.gates.append(turn(0.25 if rest > 0.25 - ROUNDING else rest, *step.wires))


def _without_cnots(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        if step.kind == "cx":
            yield from (h(step.wires[1]), *controlled_phase(0.5, *step.wires), h(step.wires[1]))
        else:
            yield step
