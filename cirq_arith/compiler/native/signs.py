"""Makes the angle of every ZZ gate positive, as IonQ's range asks, with few extra pulses.

A qubit that is held upside down reverses the sign of its ZZ gates. Turning it over costs a pulse,
except where a segment starts: that rotation takes as many pulses either way up. So each segment
has a free choice, each gate ties the choices of its two wires together, and a wire is turned over
only when no gate can run.

In a Draper adder the QFT and the addition have negative angles, and the inverse QFT positive ones.
The first Hadamard of each sum bit leaves it upside down for nothing, and all but one bit then need
one flip: n - 1 pulses, where a flip before and after each negative gate would take about 2 n**2.
"""

from __future__ import annotations

import collections
import heapq
from collections.abc import Iterator
from typing import NamedTuple

import cirq

from cirq_arith.compiler.euler import euler_angles
from cirq_arith.compiler.native.segments import Segments
from cirq_arith.compiler.steps import Step, turn

_NOT = cirq.unitary(cirq.X)


class _Side(NamedTuple):
    """Which way up a qubit is: as a choice says, or the other way."""

    choice: int
    opposite: bool = False


_UPRIGHT = _Side(0)


class _Choices:
    """Yes-or-no choices, tied to be equal or opposite. Choice 0 is always no."""

    def __init__(self) -> None:
        self._parents = [_UPRIGHT]

    def new(self) -> _Side:
        self._parents.append(_Side(len(self._parents)))
        return self._parents[-1]

    def _root(self, side: _Side) -> _Side:
        choice, opposite = side
        while (parent := self._parents[choice]).choice != choice:
            choice, opposite = parent.choice, opposite ^ parent.opposite
        self._parents[side.choice] = _Side(choice, opposite ^ side.opposite)
        return _Side(choice, opposite)

    def tie(self, first: _Side, second: _Side, opposite: bool) -> bool:
        """Makes two sides equal or opposite, or returns False if earlier ties forbid it."""
        older, newer = sorted((self._root(first), self._root(second)))
        opposite ^= older.opposite ^ newer.opposite
        if older.choice == newer.choice:
            return not opposite
        self._parents[newer.choice] = _Side(older.choice, opposite)
        return True

    def upside_down(self, side: _Side) -> bool:
        """The side, if every choice that is still free is no."""
        return self._root(side).opposite


class _Schedule:
    """Runs each gate as soon as its sign allows, and flips a wire when none can run."""

    def __init__(self, circuit: Segments) -> None:
        self._circuit = circuit
        self._choices = _Choices()
        self._sides = dict.fromkeys(circuit.of_wire, _UPRIGHT)
        self._segments = {wire: collections.deque(own) for wire, own in circuit.of_wire.items()}
        self._waiting: dict[int, set[int]] = {}  # the gates left in each wire's segment
        self._blocked: dict[int, set[int]] = {wire: set() for wire in circuit.of_wire}
        self._ready: list[int] = []
        self._events: list[tuple[Step, _Side, _Side]] = []
        for wire in circuit.of_wire:
            self._start_segment(wire)
        while self._ready or any(self._blocked.values()):
            if self._ready:
                self._try(heapq.heappop(self._ready))
            else:
                self._flip(max(self._blocked, key=self._worth_flipping))

    def _ends_on(self, wire: int) -> _Side | None:
        """The side on which the wire's present segment should end, unless a tilt follows."""
        following = self._segments[wire][0]
        tilt = euler_angles(following.rotation).tilt
        return _Side(0, tilt == 1) if tilt in (0, 1) else None

    def _start_segment(self, wire: int) -> None:
        rotation, gates = self._segments[wire].popleft()
        old, new = self._sides[wire], _UPRIGHT
        if gates and euler_angles(rotation).tilt not in (0, 1):
            new = self._ends_on(wire) or self._choices.new()
        self._events.append((Step("u", (wire,), rotation), old, new))
        self._sides[wire], self._waiting[wire] = new, set(gates)
        for index in gates:
            if all(index in self._waiting.get(w, ()) for w in self._circuit.gates[index].wires):
                heapq.heappush(self._ready, index)

    def _try(self, index: int) -> None:
        gate = self._circuit.gates[index]
        first, second = (self._sides[wire] for wire in gate.wires)
        # A quarter turn has either sign, up to Z rotations.
        if gate.value != 0.25 and not self._choices.tie(first, second, gate.value < 0):
            for wire in gate.wires:
                self._blocked[wire].add(index)
            return
        self._events.append((gate, first, second))
        for wire in gate.wires:
            self._waiting[wire].remove(index)
            if not self._waiting[wire]:
                self._start_segment(wire)

    def _worth_flipping(self, wire: int) -> tuple[bool, float]:
        """Whether a flip would end the segment, and the gates that it frees for each pulse."""
        blocked = self._blocked[wire]
        if not blocked:
            return False, 0
        if self._ends_on(wire) == self._sides[wire]:  # it would have to be flipped back
            return False, len(blocked) / 2
        return blocked == self._waiting[wire], len(blocked)

    def _flip(self, wire: int) -> None:
        old = self._sides[wire]
        self._sides[wire] = _Side(old.choice, not old.opposite)
        self._events.append((turn(0, wire), old, self._sides[wire]))
        for index in list(self._blocked[wire]):
            heapq.heappush(self._ready, index)
            for other in self._circuit.gates[index].wires:
                self._blocked[other].remove(index)

    def steps(self) -> Iterator[Step]:
        """The circuit, with the flips as X gates."""
        for step, *sides in self._events:
            first, second = map(self._choices.upside_down, sides)
            if len(step.wires) == 1:
                flip = Step("u", step.wires, _NOT)
                yield from (*[flip] * first, step, *[flip] * second)
            else:
                yield turn(abs(step.value), *step.wires)
                if (step.value < 0) != (first != second):
                    yield from (turn(0.5, wire) for wire in step.wires)


def with_positive_angles(circuit: Segments) -> list[Step]:
    """The same unitary, as one-wire steps and "zz" steps of over 0 and at most 1/4 of a turn."""
    return list(_Schedule(circuit).steps())
