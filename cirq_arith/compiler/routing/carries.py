"""Cuccaro's adder on a comb, where every gate is between neighbours.

    b[0] - work - b[1] - b[2] - ... - b[n-1] - top
            |      |      |             |
           a[0]   a[1]   a[2]         a[n-1]

Each wire of the spine is a cell, which takes the carry from its left. The carries go up the spine
in one wave and are undone in another. docs/grid-compiler.md shows a cell's gates.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import NamedTuple

import cirq
import numpy as np

from cirq_arith.compiler.blocks.ripple import Cuccaro, with_top_phases
from cirq_arith.compiler.routing.embedding import Embedding, beside
from cirq_arith.compiler.routing.plans import Plan, Routed
from cirq_arith.compiler.steps import HADAMARD, Step, cx, inverted, moved, turn

_X, _Y, _Z = map(cirq.unitary, (cirq.X, cirq.Y, cirq.Z))


class _Cell(NamedTuple):
    tooth: int
    left: int
    own: int

    def turned(self, if_zero: np.ndarray, if_one: np.ndarray) -> list[Step]:
        """Where `left` is 1, one of two Paulis on `own`, as `tooth` chooses. It takes 3 CNOTs."""
        exchange = _controlled(self.tooth, self.own, (if_zero + if_one) / np.sqrt(2))
        return [*exchange, *_controlled(self.left, self.own, if_zero), *exchange]

    def carry(self) -> list[Step]:
        """`own ^= tooth & left`, with phases. It is its own inverse."""
        return self.turned(_Z, _Y)

    def uncarry_and_add(self) -> list[Step]:
        """Undoes `carry`, and makes `own ^= left` for no further CNOT."""
        return [*self.turned(_Y, -_Z), turn(-1 / 4, self.left)]

    def bridge(self) -> list[Step]:
        """`tooth ^= ~left`. That changes nothing where `left` is 1, so `carry` still undoes."""
        return [*[cx(self.own, self.tooth), cx(self.left, self.own)] * 2, _negation(self.tooth)]


def _controlled(control: int, target: int, reflection: np.ndarray) -> list[Step]:
    from_x = np.linalg.eigh(-reflection).eigenvectors @ HADAMARD
    return [
        Step("u", (target,), from_x.conj().T),
        cx(control, target),
        Step("u", (target,), from_x),
    ]


def _negation(wire: int) -> Step:
    return Step("u", (wire,), _X)


def cuccaro_plans(block: Cuccaro) -> Iterator[Plan]:
    """A plan with the fewest gates, and one with about half its depth."""
    a, b, work = block.a, block.b, block.work
    path = [work, *b[1:]]
    shape = [beside(work), beside(a[0], work), beside(b[0], work)]
    for i in range(1, len(a)):
        shape += [beside(b[i], path[i - 1]), beside(a[i], b[i])]
    shape.append(beside(block.top, b[-1]))

    def run(quick: int, embedding: Embedding) -> Iterator[Routed]:
        steps, nodes = _steps(block, quick), embedding.nodes
        yield Routed(moved(inverted(steps) if block.inverse else steps, nodes), nodes, nodes)

    # The cell below the top has no time to spare for a bridge.
    for quick in sorted({0, max(0, len(a) - 2)}):
        yield Plan(shape, functools.partial(run, quick))


def _steps(block: Cuccaro, quick: int) -> list[Step]:
    """The adder, in which the lowest `quick` cells write their sum while they wait for the wave."""
    spine = [block.b[0], block.work, *block.b[1:]]
    *cells, last = map(_Cell, block.a, spine, spine[1:])
    steps = [cx(cell.own, other) for cell in cells[1:] for other in (cell.tooth, cell.left)]
    steps += [step for cell in cells for step in cell.carry()]
    # Neighbours cannot bridge at once, so every other cell goes first.
    waiting = cells[:quick][::-1]
    steps += [step for cell in (*waiting[1::2], *waiting[::2]) for step in cell.bridge()]
    steps += _last_bit(last, block.top)
    for index, cell in reversed(list(enumerate(cells))):
        tooth, left, own = cell
        restore = [cx(above.own, own) for above in cells[index + 1 : index + 2]]
        if index < quick:
            steps += [*cell.carry(), *restore, _negation(tooth), *[cx(own, tooth)] * (index > 0)]
        else:
            steps += [*cell.uncarry_and_add(), *restore, cx(own, tooth), cx(left, own)]
    return steps


def _last_bit(cell: _Cell, top: int) -> list[Step]:
    """The wire of b visits top ^ b, top ^ a, top ^ sum and top ^ c."""
    a, c, b = cell
    steps = [cx(b, a), cx(b, c)]
    for source, sign in [(top, -1), (a, -1), (c, 1), (a, -1)]:
        steps += [cx(source, b), turn(sign / 8, b)]
    return with_top_phases(a, b, c, top, [*steps, cx(top, b), cx(b, a), cx(c, b), cx(b, c)])
