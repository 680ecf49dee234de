"""The shapes in which a Fourier block runs on a sparse graph, and its schedules on each."""

from __future__ import annotations

import collections
import functools
from collections.abc import Iterator

from cirq_arith.compiler import schedules, stored
from cirq_arith.compiler.blocks import Block, Plan, Routed
from cirq_arith.compiler.embedding import Attachment, Embedding, Slot, beside
from cirq_arith.compiler.fourier import Fourier
from cirq_arith.compiler.parities import Schedule, replay
from cirq_arith.compiler.steps import Step
from cirq_arith.targets.target import Entangler


class PlannedFourier(Block):
    """A finished Fourier block, with its plans."""

    def __init__(self, block: Fourier) -> None:
        self._block = block
        self._width = len(block.target)
        self._sources = block.sources()
        self._timed_phases = functools.cache(block.timed_phases)

    def wires(self) -> set[int]:
        return self._block.wires()

    def steps(self, entangler: Entangler) -> list[Step]:
        return self._block.steps(entangler)

    def plans(self) -> Iterator[Plan]:
        if not self._block.target:
            return
        linear = all(len(source) == 1 for source in self._sources)
        if linear:
            for shape, schedule in stored.matches(self._block):
                yield Plan(shape, functools.partial(self._on_stored, schedule))
        target = self._block.target
        starts = [{}, dict(zip(target, target[::-1]))] if self._block.before else [{}]
        if not self._sources or (linear and self._block.before):
            yield Plan(self._comb(), self._on_comb, starts)
        if self._sources and not (linear and self._block.before and len(self._sources) > 2):
            yield Plan(self._port(), self._on_port, starts)

    def _replayed(self, start: dict[int, int], schedule: Schedule) -> Iterator[Routed]:
        if routed := replay(*self._timed_phases(), start, schedule):
            yield routed

    def _on_stored(self, schedule: Schedule, embedding: Embedding) -> Iterator[Routed]:
        nodes = embedding.nodes
        return self._replayed(nodes, [(nodes[c], nodes[t]) for c, t in schedule])

    def _comb(self) -> list[Slot]:
        """The target on a path, and each source beside the lowest bit that it turns, or lower."""
        target, shape = self._block.target, []
        lowest = {wire: min(bits) for (wire,), bits in self._sources.items()}
        hung: list[int] = []
        for bit, wire in enumerate(target):
            shape.append(beside(wire, *target[:bit][-1:]))
            for source in (source for source in lowest if lowest[source] == bit):
                # A source costs a CNOT for each carrier that passes, and two if it hangs deeper.
                passes = self._width - bit + 1
                ways = [Attachment((target[low],), bit - low) for low in range(bit + 1)]
                ways += [Attachment((w,), passes + 2 * (bit - lowest[w])) for w in hung]
                shape.append(Slot(source, sorted(ways, key=lambda way: way.penalty)))
                hung.append(source)
        return shape

    def _port(self) -> list[Slot]:
        """The sources as a compact tree, at the end of the target's path."""
        uses = collections.Counter(wire for source in self._sources for wire in sorted(source))
        wires = [wire for wire, _ in uses.most_common()]
        path = [wires[0], *reversed(self._block.target)]
        shape = [beside(path[0]), beside(path[1], path[0])]
        for index, wire in enumerate(wires[1:], start=1):
            ways = [Attachment((other,), 2 * rank) for rank, other in enumerate(wires[:index])]
            shape.append(Slot(wire, ways))
        return shape + [beside(wire, previous) for previous, wire in zip(path[1:], path[2:])]

    def _frame(self, embedding: Embedding) -> tuple[list[int], dict[int, list[int]]]:
        """The nodes of the target's bits, and the trees of the other nodes."""
        nodes, hanging = embedding.nodes, collections.defaultdict(list)
        for wire, anchors in embedding.anchors.items():
            if anchors and wire not in self._block.target:
                hanging[nodes[anchors[0]]].append(nodes[wire])
        return [nodes[wire] for wire in self._block.target], dict(hanging)

    def _forward(
        self, embedding: Embedding, spine: list[int], hanging: schedules.Children
    ) -> Iterator[tuple[dict[int, int], Schedule]]:
        """Starts, with schedules for the QFT and for what hangs, that leave bit j on spine[j]."""
        block, nodes = self._block, embedding.nodes
        if not block.before:
            yield nodes, []
            return
        yield nodes | dict(zip(block.target, spine[::-1])), schedules.moving(spine, hanging)
        if self._favours_standing():
            partners = [
                set(spine[max(0, bit + 1 - block.before) : bit]) for bit in range(len(spine))
            ]
            for source, bits in self._sources.items() if hanging else ():
                for bit in bits:
                    partners[bit].update(nodes[wire] for wire in source)
            yield nodes, schedules.standing(spine[::-1], hanging, partners[::-1])

    def _backward(self, spine: list[int]) -> Iterator[Schedule]:
        """Schedules for the inverse QFT."""
        cutoff = self._block.after
        yield schedules.moving(spine, {}) if cutoff else []
        if cutoff and self._favours_standing():
            partners = [spine[bit + 1 : bit + cutoff] for bit in range(len(spine))]
            yield schedules.standing(spine, {}, partners)

    def _favours_standing(self) -> bool:
        """On a wide exact transform it would save a few gates for many times the depth."""
        cutoffs = (self._block.before, self._block.after)
        return self._width <= 4 or any(0 < cutoff < self._width for cutoff in cutoffs)

    def _on_comb(self, embedding: Embedding) -> Iterator[Routed]:
        spine, hanging = self._frame(embedding)
        for start, forward in self._forward(embedding, spine, hanging):
            for backward in self._backward(spine):
                yield from self._replayed(start, forward + backward)

    def _on_port(self, embedding: Embedding) -> Iterator[Routed]:
        (spine, hanging), nodes = self._frame(embedding), embedding.nodes
        reaches = {
            frozenset(nodes[wire] for wire in source): self._width - min(bits, default=self._width)
            for source, bits in self._sources.items()
        }
        port = nodes[embedding.anchors[self._block.target[-1]][0]]
        middle = schedules.scanning(spine[::-1], port, hanging, reaches)
        for start, forward in self._forward(embedding, spine, {}):
            for backward in self._backward(spine):
                yield from self._replayed(start, forward + middle + backward)
