"""Cuccaro's adder as steps, where all wires are coupled. `routing/carries.py` is for grids."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from cirq_arith.compiler.blocks.base import Block
from cirq_arith.compiler.blocks.toffoli import relative_toffoli
from cirq_arith.compiler.steps import Step, cx, h, inverted, turn
from cirq_arith.targets.target import Entangler


@dataclasses.dataclass(frozen=True)
class Cuccaro(Block):
    """`(top, a) += b` for two or more bits, least significant first, or its inverse."""

    a: Sequence[int]
    b: Sequence[int]
    top: int
    work: int
    inverse: bool

    def wires(self) -> set[int]:
        return {*self.a, *self.b, self.top, self.work}

    def steps(self, entangler: Entangler) -> list[Step]:
        # Each Toffoli is undone, so its phase is free.
        carries = [self.work, *self.b[1:]]
        *middle, last = zip(self.a[1:], self.b[1:], carries)
        lowest = relative_toffoli(self.a[0], self.b[0], self.work, entangler)
        steps = list(lowest)
        for a, b, c in middle:
            steps += [cx(b, a), cx(b, c), *relative_toffoli(a, c, b, entangler)]
        a, b, c = last
        shared = [turn(-1 / 8, wire, self.top) for wire in last]
        shared += [cx(b, a), cx(c, a), turn(1 / 8, a, self.top)]
        steps += with_top_phases(a, b, c, self.top, shared)
        for a, b, c in reversed(middle):
            steps += [*relative_toffoli(a, c, b, entangler), cx(b, c), cx(c, a)]
        steps += [*lowest, cx(self.b[0], self.a[0])]
        return inverted(steps) if self.inverse else steps


def with_top_phases(a: int, b: int, c: int, top: int, shared: list[Step]) -> list[Step]:
    """`top ^= majority(a, b, c)` and `a ^= b ^ c`.

    The majority is (a + b + c - sum) / 2, so between Hadamards it is four two-wire phases.
    `shared` must apply those, and leave the sum in `a`.
    """
    singles = [turn(1 / 4, top), *(turn(1 / 8, wire) for wire in (a, b, c))]
    return [h(top), *singles, *shared, turn(-1 / 8, a), h(top)]
