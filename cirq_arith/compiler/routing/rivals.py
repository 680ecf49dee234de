"""Routes rival versions of one circuit, and spends little on those that fall behind."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from cirq_arith.compiler.blocks.base import all_steps
from cirq_arith.compiler.blocks.reading import BlockCircuit
from cirq_arith.compiler.cost import layer_price
from cirq_arith.compiler.pricing import size
from cirq_arith.compiler.routing.baseline import better_by_cirq
from cirq_arith.compiler.routing.embedding import usable_graph
from cirq_arith.compiler.routing.plans import Routed
from cirq_arith.compiler.routing.sparse import WORTH_PLACING, SparseCompiler
from cirq_arith.targets import Target

# Routings that the objective "success" places and costs, and the gates that they may have in all.
_MAX_ALTERNATIVES = 4
_ALTERNATIVE_GATES = 4000


class Finalist(NamedTuple):
    """A version that is worth placing on the device.

    Attributes:
        version: Its index.
        price: The least that it costs, in gates.
        routings: That with the fewest gates, and then any that may be right more often.
    """

    version: int
    price: float
    routings: list[Routed]


def finalists(versions: Sequence[BlockCircuit], target: Target, objective: str) -> list[Finalist]:
    """For "gates" the version with the fewest, and for "success" all that come near the best."""
    if target.all_to_all or not versions[0].start:
        found = [_unrouted(index, blocks, target) for index, blocks in enumerate(versions)]
    else:
        found = _routed(versions, target, objective)
    # Of two that tie, the one with fewer qubits comes first.
    found.sort(key=lambda entry: (len(versions[entry.version].start), entry.version))
    return [min(found, key=lambda entry: entry.price)] if objective == "gates" else found


def _unrouted(index: int, blocks: BlockCircuit, target: Target) -> Finalist:
    steps = all_steps(blocks.blocks, target.entangler)
    unmoved = {wire: wire for wire in range(len(blocks.start))}
    return Finalist(index, size(steps, target.entangler).gates, [Routed(steps, unmoved, unmoved)])


def _routed(versions: Sequence[BlockCircuit], target: Target, objective: str) -> list[Finalist]:
    graph, entangler = usable_graph(target), target.entangler
    waiting, margin = (0.0, 1.0) if objective == "gates" else (layer_price(target), WORTH_PLACING)
    compilers = [
        SparseCompiler(
            blocks.blocks, len(blocks.start), graph, entangler, len(blocks.start) * waiting
        )
        for blocks in versions
    ]
    found: list[Finalist] = []
    to_beat = math.inf
    # The smallest before routing usually wins, and then the others need little work.
    for index, compiler in sorted(enumerate(compilers), key=lambda pair: pair[1].unrouted):
        if (best := compiler.best(to_beat)) is None:
            continue
        entries, gates = [best], best.size.gates
        if objective == "success" and gates:
            count = max(1, min(_MAX_ALTERNATIVES, _ALTERNATIVE_GATES // gates))
            entries += compiler.alternatives(count)
        if min(compiler.price(entry.size) for entry in entries) > to_beat:
            continue
        entries[0] = (
            better_by_cirq(versions[index], graph, entangler, gates, compiler.unrouted.gates)
            or best
        )
        price = min(compiler.price(entry.size) for entry in entries)
        found.append(Finalist(index, price, [entry.routed for entry in entries]))
        to_beat = min(to_beat, margin * price)
    return [entry for entry in found if entry.price <= to_beat]
