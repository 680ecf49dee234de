"""A carry chain on a comb, where every gate is between neighbours. For Cuccaro's adder:

    b[0] - work - b[1] - b[2] - ... - b[n-1] - top
            |      |      |             |
           a[0]   a[1]   a[2]         a[n-1]

Each wire of the spine is a cell, which takes the carry from its left. Where the addend's bit is a
constant, the cell is a work qubit. The carries go up the spine in one wave and are undone in
another. docs/grid-compiler.md shows a cell's gates.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator

import cirq
import numpy as np

from cirq_arith.compiler.blocks.ripple import Cell, Chain, negation, with_top_phases
from cirq_arith.compiler.blocks.toffoli import logical_and
from cirq_arith.compiler.routing.embedding import Embedding, beside
from cirq_arith.compiler.routing.plans import Plan, Routed
from cirq_arith.compiler.steps import HADAMARD, Step, cx, h, moved, turn

_Y, _Z = map(cirq.unitary, (cirq.Y, cirq.Z))


class _Cell(Cell):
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
        return [*[cx(self.own, self.tooth), cx(self.left, self.own)] * 2, negation(self.tooth)]


def _controlled(control: int, target: int, reflection: np.ndarray) -> list[Step]:
    from_x = np.linalg.eigh(-reflection).eigenvectors @ HADAMARD
    return [
        Step("u", (target,), from_x.conj().T),
        cx(control, target),
        Step("u", (target,), from_x),
    ]


def chain_plans(block: Chain) -> Iterator[Plan]:
    """A plan with the fewest gates, and for a sum one with about half its depth."""
    *cells, last = block.cells()
    if last.known is not None and not block.clean:  # the last tooth is itself on the spine
        last = last._replace(tooth=block.top, own=last.tooth)
    first = [*cells, last][0]
    shape = [beside(first.own), beside(first.tooth, first.own), beside(first.left, first.own)]
    for cell in [*cells, last][1:]:
        shape += [beside(cell.own, cell.left), beside(cell.tooth, cell.own)]
    shape += [beside(block.top, last.own)] * (last.known is None)

    def run(quick: int, embedding: Embedding) -> Iterator[Routed]:
        steps, nodes = comb_steps(block, quick), embedding.nodes
        yield Routed(moved(steps, nodes), nodes, nodes)

    # The cell below the top has no time to spare for a bridge.
    for quick in sorted({0, max(0, len(cells) - 1) * block.adds}):
        yield Plan(shape, functools.partial(run, quick))


def comb_steps(block: Chain, quick: int = 0) -> list[Step]:
    """The chain, in which the lowest `quick` cells write their sum while they wait for the wave."""
    *cells, last = (_Cell(*cell) for cell in block.cells())
    steps = [step for cell in cells for step in cell.onto(cell.tooth, cell.left)]
    steps += [step for cell in cells for step in cell.carry()]
    # Neighbours cannot bridge at once, so every other cell goes first.
    waiting = cells[:quick][::-1]
    steps += [step for cell in (*waiting[1::2], *waiting[::2]) for step in cell.bridge()]
    steps += (_last_bit if last.known is None else _last_known_bit)(last, block)
    for index, cell in reversed(list(enumerate(cells))):
        tooth, left, own, _ = cell
        restore = [step for above in cells[index + 1 : index + 2] for step in above.onto(own)]
        if not block.adds:
            steps += [*cell.carry(), *restore, *cell.onto(tooth)]
        elif index < quick:
            steps += [*cell.carry(), *restore, negation(tooth), *cell.onto(tooth)]
        else:
            steps += [*cell.uncarry_and_add(), *restore, cx(own, tooth), cx(left, own)]
    return block.finished(steps + [step for cell in cells[:1] for step in cell.onto(cell.left)])


def _last_bit(cell: _Cell, block: Chain) -> list[Step]:
    """The wire of b visits top ^ b, top ^ a, top ^ sum and top ^ c."""
    (a, c, b, _), top = cell, block.top
    steps = [cx(b, a), cx(b, c)]
    if not block.adds:  # with the sum to undo as well, a plain cell is shorter
        return [*steps, *cell.carry(), cx(b, top), *cell.carry(), *steps]
    for source, sign in [(top, -1), (a, -1), (c, 1), (a, -1)]:
        steps += [cx(source, b), turn(sign / 8, b)]
    return with_top_phases(a, b, c, top, [*steps, cx(top, b), cx(b, a), cx(c, b), cx(b, c)])


def _last_known_bit(cell: _Cell, block: Chain) -> list[Step]:
    """A Toffoli along the line from the carry over the tooth to the top, or an AND between them."""
    (a, c, _, _), top = cell, block.top
    if block.clean:
        core = logical_and(a, c, top, "cz")
    else:
        core = [h(top), *(turn(1 / 8, wire) for wire in (a, c, top))]
        core += [cx(a, top), turn(-1 / 8, top), cx(c, a), turn(-1 / 8, a)]
        core += [cx(a, top), turn(-1 / 8, top), cx(c, a), cx(a, top), turn(1 / 8, top)]
        core += [cx(c, a), cx(a, top), h(top), *[cx(c, a)] * (not block.adds)]
    return [*cell.onto(a, c), *core, *cell.onto(a, c, top)]
