"""Fourier arithmetic as the compiler sees it: phases on parities, between two transforms."""

from __future__ import annotations

import collections
import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from cirq_arith.compiler.blocks.base import Block
from cirq_arith.compiler.steps import Step, controlled_phase, cx, h, turn
from cirq_arith.gates.fourier import rotations
from cirq_arith.gates.pieces import Batch
from cirq_arith.targets.target import Entangler

Variable: TypeAlias = tuple[int, int]
"""A wire, and the number of Hadamards that it has been through."""


def parity_phases(
    wires: Sequence[int], turns: Fraction
) -> Iterator[tuple[tuple[int, ...], Fraction]]:
    """A phase where all `wires` are 1, as phases on the parities of their subsets."""
    share = turns / 2 ** (len(wires) - 1)
    for count in range(1, len(wires) + 1):
        for subset in itertools.combinations(wires, count):
            yield subset, share if count % 2 else -share


def batch_rotations(
    batches: Iterable[Batch],
) -> Iterator[tuple[list[int], Fraction | None]]:
    """The wires and the turn of each gate. A Hadamard has no turn."""
    for shared, rows, turns, _ in batches:
        for row, turned in zip(rows.tolist(), itertools.repeat(None) if turns is None else turns):
            yield [*shared, *row], turned


@dataclasses.dataclass
class Fourier(Block):
    """A QFT on `target`, then phases, then an inverse QFT. Either transform may be missing.

    Attributes:
        target: The wires of the register that changes, least significant first.
        before: The cutoff of the QFT, at most the width, or 0 if there is no QFT.
        after: The same for the inverse.
        phases: The turn on each parity. A parity has at most one wire of the target.
        pair_turns: For transforms that are not the library's own, the turn of each controlled
            phase, by whether it is the inverse's, its higher wire and its lower one.
    """

    target: tuple[int, ...]
    before: int = 0
    after: int = 0
    phases: dict[frozenset[int], Fraction] = dataclasses.field(default_factory=dict)
    pair_turns: dict[tuple[bool, int, int], Fraction] | None = None
    _arrivals: dict[int, None] = dataclasses.field(default_factory=dict)

    def add_rotation(self, wires: Sequence[int], turns: Fraction) -> None:
        """Adds a phase where all `wires` are 1."""
        self._arrivals.update(dict.fromkeys(wires))
        for subset, share in parity_phases(wires, turns):
            self.add_parity(subset, share)

    def add_parity(self, wires: Sequence[int], turns: Fraction) -> None:
        """Adds a phase where the parity of `wires` is odd."""
        self._arrivals.update(dict.fromkeys(wires))
        parity = frozenset(wires)
        total = self.phases[parity] = rotations.reduced(self.phases.get(parity, 0) + turns)
        if not total or (2 * total == 1 and len(parity) > 1):
            del self.phases[parity]
            for wire in wires if total else ():  # half a turn is a Z on each wire
                self.add_parity([wire], total)

    def trim(self) -> None:
        """Drops the lowest bits of the target while nothing is added to them."""
        turned = set().union(*self.phases)
        while self.target and self.target[0] not in turned and self.before == self.after:
            self.target = self.target[1:]
            self.before = self.after = min(self.before, len(self.target))

    def wires(self) -> set[int]:
        return set(self.target).union(*self.phases)

    def wires_in_order(self) -> list[int]:
        """The target and then the other wires, in an order that does not hang on their numbers."""
        others = self.wires().difference(self.target)
        return [*self.target, *(wire for wire in self._arrivals if wire in others)]

    def sources(self) -> dict[frozenset[int], list[int]]:
        """Each parity of the other wires, with the bits of the target that it turns."""
        bits = {wire: bit for bit, wire in enumerate(self.target)}
        sources: dict[frozenset[int], list[int]] = collections.defaultdict(list)
        for parity in self.phases:
            if len(parity) > 1:
                sources[parity.difference(bits)] += [bits[wire] for wire in parity if wire in bits]
        return dict(sources)

    def _transform(self, inverse: bool) -> Iterator[tuple[list[int], Fraction | None]]:
        cutoff = self.after if inverse else self.before
        gates = batch_rotations(rotations.transform(self.target, cutoff, inverse) if cutoff else ())
        for wires, turns in gates:
            if turns is None or self.pair_turns is None:
                yield wires, turns
            elif own := self.pair_turns.get((inverse, wires[0], wires[1])):
                yield wires, own

    def steps(self, entangler: Entangler) -> list[Step]:
        def transform(inverse: bool) -> Iterator[Step]:
            for wires, turns in self._transform(inverse):
                yield from [h(*wires)] if turns is None else controlled_phase(turns, *wires)

        return [*transform(inverse=False), *self._addition(), *transform(inverse=True)]

    def _addition(self) -> Iterator[Step]:
        """Pairs are turned as they are. A longer parity is first gathered on one of its wires."""
        rest = dict(self.phases)
        for source, bits in self.sources().items():
            if len(source) > (1 if bits else 2):
                *others, holder = sorted(source)
                gather = [cx(wire, holder) for wire in others]
                yield from (*gather, turn(rest.pop(source, 0), holder))
                for wire in (self.target[bit] for bit in bits):
                    yield turn(rest.pop(source | {wire}), holder, wire)
                yield from reversed(gather)
        yield from (turn(turns, *sorted(parity)) for parity, turns in rest.items())

    def timed_phases(self) -> tuple[dict[frozenset[Variable], Fraction], dict[int, int]]:
        """All phases, the transforms' too, and the Hadamards on each wire, for `replay`."""
        phases = collections.defaultdict[frozenset[Variable], Fraction](Fraction)
        hadamards = collections.Counter[int]()

        def add(parities: Iterable[tuple[Iterable[int], Fraction]]) -> None:
            for wires, turns in parities:
                phases[frozenset((wire, hadamards[wire]) for wire in wires)] += turns

        for inverse in (False, True):
            add(self.phases.items() if inverse else ())
            for wires, turns in self._transform(inverse):
                if turns is None:
                    hadamards.update(wires)
                else:
                    add(parity_phases(wires, turns))
        return phases, hadamards
