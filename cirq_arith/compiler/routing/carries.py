"""Cuccaro's adder on a comb, where every gate is between neighbours.

b[0] - work - b[1] - b[2] - ... - b[n-1] - top
        |      |      |             |
       a[0]   a[1]   a[2]         a[n-1]
"""

from __future__ import annotations

from collections.abc import Iterator

from cirq_arith.compiler.blocks.ripple import Cuccaro
from cirq_arith.compiler.routing.embedding import Embedding, beside
from cirq_arith.compiler.routing.plans import Plan, Routed
from cirq_arith.compiler.steps import Step, cx, inverted, moved


def cuccaro_plans(block: Cuccaro) -> Iterator[Plan]:
    """The one plan that the adder needs."""
    a, b, work = block.a, block.b, block.work

    def run(embedding: Embedding) -> Iterator[Routed]:
        # b[0] reaches a[0] by trading places with the work qubit, which merges with a CNOT.
        steps = [*block.carries("cz", comb=True), Step("swap", (work, b[0])), cx(work, a[0])]
        start = embedding.nodes
        end = start | {work: start[b[0]], b[0]: start[work]}
        if block.inverse:
            yield Routed(moved(inverted(steps), start), end, start)
        else:
            yield Routed(moved(steps, start), start, end)

    path = [work, *b[1:]]
    shape = [beside(work), beside(a[0], work), beside(b[0], work)]
    for i in range(1, len(a)):
        shape += [beside(b[i], path[i - 1]), beside(a[i], b[i])]
    yield Plan([*shape, beside(block.top, b[-1])], run)
