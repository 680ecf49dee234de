"""Cuccaro's adder as steps, for all-to-all coupling or for the comb of `routing/carries.py`."""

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
        steps = [*self.carries(entangler, comb=False), cx(self.b[0], self.a[0])]
        return inverted(steps) if self.inverse else steps

    def carries(self, entangler: Entangler, comb: bool) -> list[Step]:
        """Everything but the sum's lowest bit. Each Toffoli is undone, so its phase is free."""
        carries = [self.work, *self.b[1:]]
        *middle, last = zip(self.a[1:], self.b[1:], carries)
        lowest = relative_toffoli(self.a[0], self.b[0], self.work, entangler)
        steps = list(lowest)
        for a, b, c in middle:
            steps += [cx(b, a), cx(b, c), *relative_toffoli(a, c, b, entangler)]
        steps += _last_bit(*last, self.top, comb)
        for a, b, c in reversed(middle):
            steps += relative_toffoli(a, c, b, entangler)
            steps += [cx(c, b), cx(b, a), cx(c, b), cx(b, c)] if comb else [cx(b, c), cx(c, a)]
        return steps + lowest


def _last_bit(a: int, b: int, c: int, top: int, comb: bool) -> list[Step]:
    """`top ^= majority(a, b, c)` and `a ^= b ^ c`.

    The majority is (a + b + c - sum) / 2, so between Hadamards it is four two-wire phases.
    """
    eighth = 1 / 8
    steps = [h(top), turn(2 * eighth, top), *(turn(eighth, wire) for wire in (a, b, c))]
    if comb:
        # The wire of b visits top ^ b, top ^ a, top ^ sum and top ^ c.
        steps += [cx(b, a), cx(b, c)]
        for source, sign in [(top, -1), (a, -1), (c, 1), (a, -1)]:
            steps += [cx(source, b), turn(sign * eighth, b)]
        steps += [cx(top, b), cx(b, a), cx(c, b), cx(b, c)]
    else:
        steps += [turn(-eighth, wire, top) for wire in (a, b, c)]
        steps += [cx(b, a), cx(c, a), turn(eighth, a, top)]
    return [*steps, turn(-eighth, a), h(top)]
