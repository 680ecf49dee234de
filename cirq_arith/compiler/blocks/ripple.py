"""A carry chain as steps, where all wires are coupled. `routing/carries.py` is for grids."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import cirq

from cirq_arith.compiler.blocks.base import Block
from cirq_arith.compiler.blocks.toffoli import (
    doubly_controlled_phase,
    logical_and,
    relative_toffoli,
)
from cirq_arith.compiler.steps import Step, controlled_phase, cx, h, inverted, turn
from cirq_arith.targets.target import Entangler

_NOT = cirq.unitary(cirq.X)


def negation(wire: int) -> Step:
    """An X."""
    return Step("u", (wire,), _NOT)


class Cell(NamedTuple):
    """One place, with its wires named as they lie on the comb in `routing/carries.py`.

    The augend's bit is on `tooth`. The carry comes from `left`, and the next is left on `own`.
    At first `own` holds the addend's bit. If that is `known`, it is a work qubit loaded with it.
    """

    tooth: int
    left: int
    own: int
    known: int | None

    def onto(self, *wires: int) -> list[Step]:
        """XORs the addend's bit into wires."""
        if self.known is None:
            return [cx(self.own, wire) for wire in wires]
        return [negation(wire) for wire in wires if self.known]


@dataclasses.dataclass(frozen=True)
class Chain(Block):
    """A `ChainPiece` on wires."""

    carry: int
    augend: Sequence[int]
    addend: Sequence[int]
    known: Sequence[int | None]
    top: int
    adds: bool
    clean: bool
    inverse: bool

    def wires(self) -> set[int]:
        return {self.carry, *self.augend, *self.addend, self.top}

    def cells(self) -> list[Cell]:
        """The cells. A last one whose bit is known has `top` as its own wire."""
        addend = [*self.addend, self.top]
        return list(map(Cell, self.augend, [self.carry, *addend], addend, self.known))

    def finished(self, steps: list[Step]) -> list[Step]:
        """The forward steps with the known bits loaded, and inverted if the chain is."""
        load = [negation(cell.own) for cell in self.cells()[:-1] if cell.known]
        steps = [*load, *steps, *load]
        return inverted(steps) if self.inverse else steps

    def steps(self, entangler: Entangler) -> list[Step]:
        *cells, last = self.cells()
        is_plain = self.known[0] is not None and set(self.known[1:]) == {None}
        if is_plain and not self.adds and entangler == "zz":
            steps = _comparison(self.cells(), self.top)
            return inverted(steps) if self.inverse else steps
        up: list[Step] = []
        down: list[Step] = []
        for cell in cells:  # each Toffoli is undone, so its phase is free
            carry = relative_toffoli(cell.tooth, cell.left, cell.own, entangler)
            up += [*cell.onto(cell.tooth, cell.left), *carry]
            total = [cx(cell.left, cell.tooth)] if self.adds else cell.onto(cell.tooth)
            down += reversed([*carry, *cell.onto(cell.left), *total])
        return self.finished([*up, *self._last(last, entangler), *reversed(down)])

    def _last(self, cell: Cell, entangler: Entangler) -> list[Step]:
        a, c, b, known = cell
        top = self.top
        if known is None:
            shared = [turn(-1 / 8, wire, top) for wire in (a, b, c)]
            shared += [cx(b, a), cx(c, a), turn(1 / 8, a, top)]
            restore = [] if self.adds else [cx(c, a), cx(b, a)]
            return with_top_phases(a, b, c, top, shared) + restore
        if self.adds:  # a * c = (a + c - (a ^ c)) / 2
            phases = [*controlled_phase(1 / 4, c, top), *controlled_phase(1 / 4, a, top)]
            core = [h(top), *phases, cx(c, a), *controlled_phase(-1 / 4, a, top), h(top)]
        elif self.clean:
            core = logical_and(a, c, top, entangler)
        else:
            core = [h(top), *doubly_controlled_phase(0.5, a, c, top, entangler), h(top)]
        return [*cell.onto(a, c), *core, *cell.onto(a, c, top)]


def _comparison(cells: list[Cell], top: int) -> list[Step]:
    """`top ^= carry out` of two registers, in one entangler fewer and with no work qubit.

    Each carry goes onto the addend's next bit (Takahashi et al., arXiv:0910.2530). In the last
    place, with p = a ^ b and d = c ^ b, the carry is p * d ^ p ^ a. Between Hadamards that is
    phases on parities, which the top's own CNOT and the uncomputation of p show on the way.
    """
    first, *middle, (a, _, b, _) = cells
    places = [(first.tooth, first.left), *((cell.tooth, cell.own) for cell in middle)]
    targets = [*(own for _, own in places[1:]), b]
    up = [cx(own, tooth) for tooth, own in places[1:]]
    up += [cx(own, target) for (_, own), target in zip(places[:0:-1], targets[:0:-1])]
    up += first.onto(first.tooth, first.left, targets[0])
    for (tooth, own), target in zip(places, targets):
        up += relative_toffoli(tooth, own, target, "zz")
    eighth = 1 / 8
    inner = [turn(eighth, b), turn(-eighth, a, b), turn(-eighth, b, top)]
    inner += [cx(top, a), turn(-3 * eighth, a), turn(eighth, a, b)]
    before = [h(top), turn(5 * eighth, top), turn(2 * eighth, a), cx(b, a), turn(3 * eighth, a)]
    after = [cx(b, a), turn(-2 * eighth, a), cx(top, a), h(top)]
    return [*before, *up, *inner, *inverted(up), *after]


def with_top_phases(a: int, b: int, c: int, top: int, shared: list[Step]) -> list[Step]:
    """`top ^= majority(a, b, c)` and `a ^= b ^ c`.

    The majority is (a + b + c - sum) / 2, so between Hadamards it is four two-wire phases.
    `shared` must apply those, and leave the sum in `a`.
    """
    singles = [turn(1 / 4, top), *(turn(1 / 8, wire) for wire in (a, b, c))]
    return [h(top), *singles, *shared, turn(-1 / 8, a), h(top)]
