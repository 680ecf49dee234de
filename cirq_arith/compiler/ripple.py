"""Cuccaro's adder, on a comb: the addend along a path, and each sum bit beside its partner."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence

from cirq_arith.compiler.blocks import Block, Plan, Routed
from cirq_arith.compiler.embedding import Embedding, beside
from cirq_arith.compiler.steps import Step, cx, h, inverted, moved, turn
from cirq_arith.compiler.toffoli import relative_toffoli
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
        steps = [*self._carries(entangler, comb=False), cx(self.b[0], self.a[0])]
        return inverted(steps) if self.inverse else steps

    def plans(self) -> Iterator[Plan]:
        a, b, path = self.a, self.b, [self.work, *self.b[1:]]
        shape = [beside(self.work), beside(a[0], self.work), beside(b[0], self.work)]
        for i in range(1, len(a)):
            shape += [beside(b[i], path[i - 1]), beside(a[i], b[i])]
        yield Plan([*shape, beside(self.top, b[-1])], self._on_comb)

    def _on_comb(self, embedding: Embedding) -> Iterator[Routed]:
        # b[0] reaches a[0] by trading places with the work qubit, which merges with a CNOT.
        work, first = self.work, self.b[0]
        steps = [*self._carries("cz", comb=True), Step("swap", (work, first)), cx(work, self.a[0])]
        start = embedding.nodes
        end = start | {work: start[first], first: start[work]}
        if self.inverse:
            yield Routed(moved(inverted(steps), start), end, start)
        else:
            yield Routed(moved(steps, start), start, end)

    def _carries(self, entangler: Entangler, comb: bool) -> list[Step]:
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
