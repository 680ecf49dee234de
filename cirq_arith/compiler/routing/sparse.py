"""Compiles blocks for a sparse coupling graph, by trying the ways that there are."""

from __future__ import annotations

import collections
import functools
import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from cirq_arith.compiler.blocks.base import Block
from cirq_arith.compiler.blocks.fourier import Fourier
from cirq_arith.compiler.blocks.ripple import Chain
from cirq_arith.compiler.pricing import Size, size
from cirq_arith.compiler.routing.beam import BeamRouter
from cirq_arith.compiler.routing.carries import chain_plans, comb_steps
from cirq_arith.compiler.routing.embedding import Graph, embed
from cirq_arith.compiler.routing.layout import Layout
from cirq_arith.compiler.routing.parity.shapes import FourierPlanner
from cirq_arith.compiler.routing.plans import Plan, Routed, Sized
from cirq_arith.compiler.routing.router import Order, route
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
_PLAN_GAIN = 0.6  # no plan needs less than this share of the gates before routing
_LUCK = 0.75  # further attempts seldom need less than this share of the first one's gates
_PLAN_LUCK = 0.82  # nor a second start by plans less than this share of the first one's
WORTH_PLACING = 1.2  # a better place on the device seldom makes up for more than this
_GATES_PER_MOVE = 2  # a SWAP is 3 gates, and often helps two wires

_Rank: TypeAlias = Callable[[Size], tuple[float, int]]


def _by_gates(size: Size) -> tuple[float, int]:
    return size


def _planner(block: Block) -> Callable[[], Iterable[Plan]]:
    """Offers the ways to run a block that beat the general router."""
    if isinstance(block, Fourier):
        return FourierPlanner(block).plans
    return functools.partial(chain_plans, block) if isinstance(block, Chain) else tuple


class SparseCompiler:
    """Routes one program on one connected graph. It uses as many nodes as there are wires.

    Args:
        layer_price: What a layer of entanglers costs in waiting, counted in gates.

    Attributes:
        unrouted: The program's size where all wires are coupled.
    """

    def __init__(
        self,
        blocks: Sequence[Block],
        wires: int,
        graph: Graph,
        entangler: Entangler,
        layer_price: float,
    ) -> None:
        self._wires, self._graph, self._entangler = wires, graph, entangler
        self._blocks = blocks
        self._planners = list(map(_planner, blocks))
        self._steps = [block.steps(entangler) for block in blocks]
        self._all_steps = without_cancelling_cnots(s for steps in self._steps for s in steps)
        self._sizes = [self._size(steps).gates for steps in self._steps]
        self.unrouted = self._size(self._all_steps)
        self._layer_price = layer_price
        self._order = functools.cache(lambda index: Order(self._steps[index]))
        self._found: list[Sized] = []
        # For each block, the runs of the plans that have been tried, and those of the rest.
        self._runs: dict[int, tuple[list[list[Sized]], Iterator[tuple[Plan, list[Sized]]]]] = {}
        self._meetings = {wire: collections.Counter[int]() for wire in range(wires)}
        for step in self._all_steps:
            if len(step.wires) == 2:
                first, second = step.wires
                self._meetings[first][second] += 1
                self._meetings[second][first] += 1

    def _size(self, steps: Iterable[Step]) -> Size:
        return size(steps, self._entangler)

    def price(self, size: Size) -> float:
        """What a size is worth in gates, once its layers are paid for."""
        return size.gates + self._layer_price * size.depth

    def _sized(self, routings: Iterable[Routed]) -> Iterator[Sized]:
        return (Sized(self._size(routed.steps), routed) for routed in routings)

    def best(self, to_beat: float = math.inf) -> Sized | None:
        """The routing with the fewest entanglers.

        Args:
            to_beat: The price of a rival. A search that is far behind it is given up, and if all
                are, there is no routing.
        """
        if _PLAN_GAIN * self.unrouted.gates > to_beat:
            return None
        planned = self._sized(self._planned(1, _by_gates))
        found = list(itertools.islice(planned, 1))
        fewest = min((entry.size.gates for entry in found), default=math.inf)
        # Routing never takes gates away, so a plan at this size needs no rival.
        if self.unrouted.gates < fewest and self.unrouted.gates <= to_beat:
            attempts = self._sized(self._loose())
            first = next(attempts)
            hopeless = first.size.gates * to_beat / max(1, self.price(first.size)) / _LUCK
            loose = [first, *(attempts if first.size.gates <= hopeless else ())]
            found += loose
            fewest, unplanned = (min(entry.size.gates for entry in x) for x in (found, loose))
            if max(_NEARLY_UNROUTED * sum(self._sizes), _BEAM_GAIN * unplanned) < fewest:
                found += self._sized(self._by_beam(hopeless))
        if found and _PLAN_LUCK * found[0].size.gates <= min(
            to_beat, *(x.size.gates for x in found)
        ):
            found[1:1] = planned
        self._found = found
        return min(found, key=lambda entry: entry.size, default=None)

    def alternatives(self, count: int) -> list[Sized]:
        """After `best`, the routings with the lowest price."""

        def rank(size: Size) -> tuple[float, int]:
            return self.price(size), size.depth

        by_size = dict(reversed([*self._found, *self._sized(self._planned(count, rank))]))
        sizes = sorted(by_size, key=rank)[:count]
        limit = WORTH_PLACING * self.price(sizes[0])
        return [Sized(size, by_size[size]) for size in sizes if self.price(size) <= limit]

    def _planned(self, count: int, rank: _Rank) -> Iterator[Routed]:
        """Lays the patch out for the largest block that has plans, then takes block by block."""
        for index in sorted(range(len(self._planners)), key=lambda index: -self._sizes[index]):
            alone = sum(self._sizes) == self._sizes[index]
            wants_one = alone and rank is _by_gates and self._entangler == "cz"
            if self._sizes[index] and (ways := self._ways(index, rank, wants_one)):
                for way in ways[: count if alone else max(count, 2)]:
                    yield self._in_turn(self._grown(way.routed.start), index, way.routed, rank)
                return

    def _ways(self, index: int, rank: _Rank, wants_one: bool) -> list[Sized]:
        """The best run of each of a block's plans on the whole device, the best of all first."""
        if index not in self._runs:
            self._runs[index] = [], self._anywhere(self._planners[index]())
        runs, rest = self._runs[index]
        for plan, sized in rest:
            runs.append(sized)
            if wants_one and plan.is_shortest:
                break
        bests = (min(sized, key=lambda run: rank(run.size)) for sized in runs)
        return sorted(bests, key=lambda run: rank(run.size))

    def _anywhere(self, plans: Iterable[Plan]) -> Iterator[tuple[Plan, list[Sized]]]:
        chance = random.Random(0)  # spreads the beam over the device
        for plan in plans:
            runs: list[Sized] = []
            for beam, snugness in _SEARCHES:
                embedding = embed(
                    plan.shape,
                    self._graph,
                    lambda _: [chance.random() / 1000 for _ in self._graph.nodes],
                    beam=beam,
                    snugness=snugness,
                )
                runs += self._sized(plan.run(embedding) if embedding else ())
                if embedding and embedding.cost < 1:
                    break
            if runs:
                yield plan, runs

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

    def _in_turn(self, layout: Layout, known: int, way: Routed, rank: _Rank) -> Routed:
        """Runs each block in its cheapest way from where the last one left the wires."""
        steps: list[Step] = []
        for index, planner in enumerate(self._planners):
            ways = [way] if index == known else []
            trials = []
            if not ways or layout.start:
                ways += self._nearby(planner(), layout) if self._sizes[index] else []
                for seed in range(self._routings() if self._sizes[index] else 1):
                    trials.append(layout.branch())
                    route(self._order(index), trials[-1], seed)
            for routed in ways:
                trials.append(layout.branch())
                trials[-1].run(routed)
            layout = trials[0]
            if len(trials) > 1:
                layout = min(trials, key=lambda trial: rank(self._size(trial.steps)))
            steps += layout.steps
        return self._finished(steps, layout.branch())

    def _nearby(self, plans: Iterable[Plan], layout: Layout) -> Iterator[Routed]:
        """Runs of the block's plans within the patch, near where its wires are."""
        distance, nodes = layout.patch.distance, layout.patch.nodes
        free = [node for node in nodes if layout.wire[node] not in layout.start]

        @functools.cache
        def moves_from(*origins: int) -> np.ndarray:
            rows = [list(map(distance[origin].__getitem__, nodes)) for origin in origins]
            return _GATES_PER_MOVE * np.min(rows, axis=0)

        def moves(start: Mapping[int, int], slot: int) -> np.ndarray:
            wire = start.get(slot, slot)
            return moves_from(*([layout.node[wire]] if wire in layout.start else free))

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
        forth = Order(self._all_steps)
        back = Order([step for step in reversed(self._all_steps) if len(step.wires) == 2])
        busiest = sorted(self._meetings, key=lambda wire: -self._meetings[wire].total())
        for seed in range(self._routings()):
            layout = self._grown({busiest[seed // 2 % len(busiest)]: centre}, seed)
            if seed % 2 == 0:
                route(back, layout, seed)
                layout = Layout(layout.patch, layout.node)
            route(forth, layout, seed)
            yield self._finished([], layout)

    def _by_beam(self, most: float) -> Iterator[Routed]:
        """Routes all steps in their order, with each chain's as on its comb."""
        if (gates := sum(self._sizes)) > _BEAM_WORK:
            return
        parts = (
            comb_steps(block) if isinstance(block, Chain) else steps
            for block, steps in zip(self._blocks, self._steps)
        )
        steps = without_cancelling_cnots(itertools.chain(*parts))
        router = BeamRouter(steps, self._entangler, _BEAM_WIDTH)
        for seed in range(max(1, min(_BEAM_WORK // 8 // gates, gates // 50, 4))):
            layout = self._grown({seed % self._wires: self._graph.centre}, seed)
            if not (routings := router.routed(layout.patch, layout.node, rounds=2, most=most)):
                return
            yield from routings

    def _finished(self, earlier: list[Step], layout: Layout) -> Routed:
        layout.fix(range(self._wires))
        return Routed(earlier + layout.steps, layout.start, layout.node)
