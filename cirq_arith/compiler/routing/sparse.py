"""Compiles blocks for a sparse coupling graph, by trying the ways that there are."""

from __future__ import annotations

import collections
import functools
import itertools
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from cirq_arith.compiler.blocks.base import Block
from cirq_arith.compiler.blocks.fourier import Fourier
from cirq_arith.compiler.blocks.ripple import Chain
from cirq_arith.compiler.pricing import Size, size
from cirq_arith.compiler.routing.beam import BeamRouter
from cirq_arith.compiler.routing.carries import chain_plans, comb_steps
from cirq_arith.compiler.routing.embedding import Graph, embed
from cirq_arith.compiler.routing.layout import Layout
from cirq_arith.compiler.routing.parity.shapes import FourierPlanner
from cirq_arith.compiler.routing.plans import Plan, Routed
from cirq_arith.compiler.routing.router import route
from cirq_arith.compiler.steps import Step, without_cancelling_cnots
from cirq_arith.targets.target import Entangler

# Searches get a fixed amount of work, counted in steps and never in time, so results repeat.
_ROUTING_WORK = 4000
_MAX_ROUTINGS = 24
_SEARCHES = ((60, 0), (600, 0.002))  # beam and snugness
_BEAM_WITHIN_PATCH = 40
_BEAM_WORK = 10_000  # the most gates that the beam router takes
_BEAM_WIDTH = 64
_BEAM_GAIN = 0.65  # it seldom needs less than this share of the other router's gates
_NEARLY_UNROUTED = 1.15
_WORTH_PLACING = 1.2  # a better place on the device seldom makes up for more than this
_GATES_PER_MOVE = 2  # a SWAP is 3 gates, and often helps two wires


def _planner(block: Block) -> Callable[[], Iterable[Plan]]:
    """Offers the ways to run a block that beat the general router."""
    if isinstance(block, Fourier):
        return FourierPlanner(block).plans
    return functools.partial(chain_plans, block) if isinstance(block, Chain) else tuple


class SparseCompiler:
    """Routes one program on one connected graph. It uses as many nodes as there are wires."""

    def __init__(
        self, blocks: Sequence[Block], wires: int, graph: Graph, entangler: Entangler
    ) -> None:
        self._wires, self._graph, self._entangler = wires, graph, entangler
        self._blocks = blocks
        self._planners = list(map(_planner, blocks))
        self._steps = [block.steps(entangler) for block in blocks]
        self._all_steps = without_cancelling_cnots(s for steps in self._steps for s in steps)
        self._sizes = [self._size(steps).gates for steps in self._steps]
        self._layer_price = 0.0  # in gates
        self._found: list[tuple[Size, Routed]] = []
        self._runs: dict[int, list[list[tuple[Size, Routed]]]] = {}
        self._meetings = {wire: collections.Counter[int]() for wire in range(wires)}
        for step in self._all_steps:
            if len(step.wires) == 2:
                first, second = step.wires
                self._meetings[first][second] += 1
                self._meetings[second][first] += 1

    def _size(self, steps: Iterable[Step]) -> Size:
        return size(steps, self._entangler)

    def _price(self, size: Size) -> tuple[float, int]:
        return size.gates + self._layer_price * size.depth, size.depth

    def best(self) -> Routed:
        """The routing with the fewest entanglers."""
        found = [(self._size(routed.steps), routed) for routed in self._planned(1)]
        # Routing never takes gates away, so a plan at this size needs no rival.
        if not found or min(gates for (gates, _), _ in found) > self._size(self._all_steps).gates:
            loose = [(self._size(routed.steps), routed) for routed in self._loose()]
            found += loose
            fewest, unplanned = (min(gates for (gates, _), _ in x) for x in (found, loose))
            if max(_NEARLY_UNROUTED * sum(self._sizes), _BEAM_GAIN * unplanned) < fewest:
                found += [(self._size(routed.steps), routed) for routed in self._by_beam()]
        self._found = found
        return min(found, key=lambda entry: entry[0])[1]

    def alternatives(self, layer_price: float, count: int) -> list[Routed]:
        """After `best`, the cheapest routings when each layer costs as much as so many gates."""
        self._layer_price = layer_price
        planned = [(self._size(routed.steps), routed) for routed in self._planned(count)]
        by_size = dict(reversed([*self._found, *planned]))
        sizes = sorted(by_size, key=self._price)[:count]
        limit = _WORTH_PLACING * self._price(sizes[0])[0]
        return [by_size[size] for size in sizes if self._price(size)[0] <= limit]

    def _planned(self, count: int) -> Iterator[Routed]:
        """Lays the patch out for the largest block that has plans, then takes block by block."""
        for index in sorted(range(len(self._planners)), key=lambda index: -self._sizes[index]):
            if self._sizes[index] and (ways := self._ways(index)):
                alone = sum(self._sizes) == self._sizes[index]
                ways = sorted(ways, key=lambda way: self._price(way[0]))
                for _, routed in ways[: count if alone else max(count, 2)]:
                    yield self._in_turn(self._grown(routed.start), index, routed)
                return

    def _ways(self, index: int) -> list[tuple[Size, Routed]]:
        """The best run of each of a block's plans, on the whole device."""
        if index not in self._runs:
            self._runs[index] = list(self._anywhere(self._planners[index]()))
        return [min(runs, key=lambda run: self._price(run[0])) for runs in self._runs[index]]

    def _anywhere(self, plans: Iterable[Plan]) -> Iterator[list[tuple[Size, Routed]]]:
        chance = random.Random(0)  # spreads the beam over the device
        for plan in plans:
            runs = []
            for beam, snugness in _SEARCHES:
                embedding = embed(
                    plan.shape,
                    self._graph,
                    lambda *_: chance.random() / 1000,
                    beam=beam,
                    snugness=snugness,
                )
                runs += [(self._size(r.steps), r) for r in plan.run(embedding)] if embedding else []
                if embedding and embedding.cost < 1:
                    break
            if runs:
                yield runs

    def _grown(self, nodes: dict[int, int], seed: int = 0) -> Layout:
        """Places the other wires around `nodes`, each near the wires that it meets most."""
        nodes, graph, chance = dict(nodes), self._graph, random.Random(seed)

        def ties(wire: int) -> list[tuple[int, int]]:
            return [(nodes[w], count) for w, count in self._meetings[wire].items() if w in nodes]

        def remoteness(wire: int, node: int) -> float:
            far = graph.distance[node]
            spread = sum(far[other] for other in nodes.values()) / len(nodes)
            return sum(count * far[other] for other, count in ties(wire)) + spread + chance.random()

        while rest := [wire for wire in range(self._wires) if wire not in nodes]:
            wire = max(rest, key=lambda wire: sum(count for _, count in ties(wire)))
            taken = set(nodes.values())
            rim = sorted({node for at in taken for node in graph.neighbours[at]} - taken)
            nodes[wire] = min(rim, key=functools.partial(remoteness, wire))
        return Layout(graph.within(nodes.values()), nodes)

    def _in_turn(self, layout: Layout, known: int, way: Routed) -> Routed:
        """Runs each block in its cheapest way from where the last one left the wires."""
        steps: list[Step] = []
        for index, planner in enumerate(self._planners):
            ways = [way] if index == known else []
            trials = []
            if not ways or layout.start:
                ways += self._nearby(planner(), layout) if self._sizes[index] else []
                for seed in range(self._routings() if self._sizes[index] else 1):
                    trials.append(layout.branch())
                    route(self._steps[index], trials[-1], seed)
            for routed in ways:
                trials.append(layout.branch())
                trials[-1].run(routed)
            layout = min(trials, key=lambda trial: self._price(self._size(trial.steps)))
            steps += layout.steps
        return self._finished(steps, layout.branch())

    def _nearby(self, plans: Iterable[Plan], layout: Layout) -> Iterator[Routed]:
        """Runs of the block's plans within the patch, near where its wires are."""
        distance = layout.patch.distance
        free = [node for node in layout.patch.nodes if layout.is_free(node)]

        def moves(start: Mapping[int, int], slot: int, node: int) -> float:
            wire = start.get(slot, slot)
            origins = [layout.node[wire]] if wire in layout.start else free
            return _GATES_PER_MOVE * min(distance[origin][node] for origin in origins)

        for plan in plans:
            for start in plan.starts:
                cost = functools.partial(moves, start)
                embedding = embed(plan.shape, layout.patch, cost, beam=_BEAM_WITHIN_PATCH)
                yield from plan.run(embedding) if embedding else ()

    def _routings(self) -> int:
        return max(1, min(_MAX_ROUTINGS, _ROUTING_WORK // max(1, sum(self._sizes))))

    def _loose(self) -> Iterator[Routed]:
        """Routes all steps as they come, from starts that routing them backwards suggests."""
        centre = self._graph.centre
        pairs = [step for step in self._all_steps if len(step.wires) == 2]
        busiest = sorted(self._meetings, key=lambda wire: -self._meetings[wire].total())
        for seed in range(self._routings()):
            layout = self._grown({busiest[seed // 2 % len(busiest)]: centre}, seed)
            if seed % 2 == 0:
                route(pairs[::-1], layout, seed)
                layout = Layout(layout.patch, layout.node)
            route(self._all_steps, layout, seed)
            yield self._finished([], layout)

    def _by_beam(self) -> Iterator[Routed]:
        """Routes all steps in their order, with each chain's as on its comb."""
        if (gates := sum(self._sizes)) > _BEAM_WORK:
            return
        parts = (
            comb_steps(block) if isinstance(block, Chain) else steps
            for block, steps in zip(self._blocks, self._steps)
        )
        steps = without_cancelling_cnots(itertools.chain(*parts))
        for seed in range(max(1, min(_BEAM_WORK // 8 // gates, gates // 50, 4))):
            layout = self._grown({seed % self._wires: self._graph.centre}, seed)
            router = BeamRouter(steps, layout.patch, self._entangler, _BEAM_WIDTH)
            yield from router.routed(layout.node, rounds=2)

    def _finished(self, earlier: list[Step], layout: Layout) -> Routed:
        layout.fix(range(self._wires))
        return Routed(earlier + layout.steps, layout.start, layout.node)
