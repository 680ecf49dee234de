"""Runs a Fourier block along a schedule of CNOTs, by tracking parities.

Each node holds the XOR of some wires. A phase on a parity is a plain Z rotation at any time that
a node holds that parity. H is an X rotation between two Z rotations, and the X rotation is local
at any time that its wire is in exactly one node (Klaver et al., arXiv:2408.10907).

So a schedule needs to say only which CNOTs to do. Whether it reaches every rotation is checked
here, and a schedule that does not is dropped.
"""

from __future__ import annotations

import collections
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TypeAlias

import cirq

from cirq_arith.compiler.blocks.fourier import Variable
from cirq_arith.compiler.routing.plans import Routed
from cirq_arith.compiler.steps import Step, cx, turn, without_cancelling_cnots

Schedule: TypeAlias = list[tuple[int, int]]

_ROOT_X = cirq.unitary(cirq.X**0.5)


def replay(
    phases: Mapping[frozenset[Variable], Fraction],
    hadamards: Mapping[int, int],
    start: dict[int, int],
    schedule: Iterable[tuple[int, int]],
) -> Routed | None:
    """The steps of `schedule` with every rotation in its place, or None if one is out of reach.

    Args:
        phases: The turn on each parity.
        hadamards: How many Hadamards each wire goes through.
        start: The node of each wire.
        schedule: CNOTs, as control and target nodes.
    """
    pending = collections.defaultdict[frozenset[Variable], Fraction](Fraction, phases)
    for wire, count in hadamards.items():
        for passed in range(count):
            pending[frozenset([(wire, passed)])] += Fraction(1, 4)
            pending[frozenset([(wire, passed + 1)])] += Fraction(1, 4)
    waiting = collections.Counter(variable for parity in pending for variable in parity)
    held = {node: frozenset([(wire, 0)]) for wire, node in start.items()}
    holders = {wire: {node} for wire, node in start.items()}
    steps: list[Step] = []

    def settle(node: int) -> None:
        if (parity := held[node]) in pending:
            steps.append(turn(pending.pop(parity), node))
            waiting.subtract(parity)
        for wire, passed in sorted(parity):
            advance(wire, passed)

    def advance(wire: int, passed: int) -> None:
        if (
            passed < hadamards.get(wire, 0)
            and not waiting[wire, passed]
            and len(holders[wire]) == 1
        ):
            (node,) = holders[wire]
            if (wire, passed) in held[node]:
                steps.append(Step("u", (node,), _ROOT_X))
                held[node] ^= {(wire, passed), (wire, passed + 1)}
                settle(node)

    for node in held:
        settle(node)
    for control, target in schedule:
        steps.append(cx(control, target))
        source = held[control]
        held[target] ^= source
        for wire, _ in source:
            holders[wire] ^= {target}
        settle(target)
        for wire, passed in sorted(source):
            advance(wire, passed)
    if pending or any(len(parity) > 1 for parity in held.values()):
        return None
    end = {wire: node for wire, (node,) in holders.items()}
    return Routed(without_cancelling_cnots(steps), start, end)
