"""What the rest of a script will do to a wire. Nothing is worked out until it is asked for."""

from __future__ import annotations

import bisect
import collections
import functools
import itertools
from collections.abc import Callable, Sequence

from cirq_arith.simulation.instructions.kinds import (
    Exact,
    Flip,
    If,
    Instruction,
    Measure,
    Noise,
    Phase,
    Swap,
    Turn,
    Wires,
    is_monomial,
)

_MOST_SCANNED = 5000  # instructions on one wire
_NEAR = 200


class Lookahead:
    """Answers for one list of instructions.

    Args:
        instructions: The list.
        is_sampled: Whether only measurements are wanted of it, and not its final state.

    Attributes:
        others: The index of each instruction that is no `Flip`.
    """

    def __init__(self, instructions: Sequence[Instruction], is_sampled: bool) -> None:
        self._instructions, self._is_sampled = instructions, is_sampled
        self.others = [index for index, x in enumerate(instructions) if type(x) is not Flip]

    def end_of_flips(self, index: int) -> int:
        """The first instruction from one on that is no `Flip`."""
        place = bisect.bisect(self.others, index)
        return self.others[place] if place < len(self.others) else len(self._instructions)

    def may_measure(self, wire: int, index: int) -> bool:
        """Whether measuring a wire just before an instruction would change no result's chance.

        That is Griffiths and Niu's semiclassical QFT, found for any circuit.
        """
        if not self._is_sampled:
            return False
        # Most wires that are asked about are soon turned again, which is quicker to see.
        start = bisect.bisect_left(self.others, index)
        for later in map(self._instructions.__getitem__, self.others[start : start + _NEAR]):
            if wire in later.wires and isinstance(later, Measure | Swap):
                break
            if (
                isinstance(later, Turn)
                and later.wires[-1] == wire
                and not is_monomial(later.matrix)
            ):
                return False
        return not self._coherent[index] >> wire & 1

    def copied(self, wires: set[int], index: int) -> set[int]:
        """Those of some wires that control a CNOT before anything can merge or drop branches."""
        found = set()
        for later in itertools.takewhile(
            lambda x: isinstance(x, Flip | Phase), self._instructions[index : index + _MOST_SCANNED]
        ):
            if isinstance(later, Flip) and len(later.wires) == 2:
                found.add(later.wires[0])
        return found & wires

    def is_final(self, wire: int, index: int) -> bool:
        """Whether from an instruction on, only noise that keeps bits can change a wire's bit."""
        return self._last_changes.get(wire, -1) < index

    @functools.cached_property
    def _last_changes(self) -> dict[int, int]:
        return {w: index for index, x in enumerate(self._instructions) for w in _changed(x)}

    @functools.cached_property
    def _coherent(self) -> list[int]:
        """Before each instruction, the mask of the wires whose superposition can still matter."""
        masks, mask = [], 0
        for instruction in reversed(self._instructions):
            if type(instruction) is not Flip:
                mask = _coherent_before(instruction, mask)
            elif mask and not mask >> (target := instruction.wires[-1]) & 1:
                mask |= any(mask >> wire & 1 for wire in instruction.wires) << target
            masks.append(mask)
        return masks[::-1]

    @functools.cached_property
    def _uses(self) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
        """For each wire, the gates that it shares with others, and those that turn it."""
        shared, turns = collections.defaultdict(list), collections.defaultdict(list)
        for index, instruction in enumerate(self._instructions):
            if isinstance(instruction, Turn) and not is_monomial(instruction.matrix):
                turns[instruction.wires[-1]].append(index)
            elif len(instruction.wires) > 1 and not isinstance(instruction, Noise):
                for wire in instruction.wires:
                    shared[wire].append(index)
        return shared, turns

    def partners(self, wire: int, index: int, is_turned: Callable[[int], bool]) -> int:
        """How many turned wires a wire will meet from here to its own next turn.

        Each turn is taken to make a turned wire classical, and a classical one turned, as the
        Hadamards of a QFT and its inverse do.
        """
        shared, turns = self._uses
        end = next(iter(turns[wire][bisect.bisect(turns[wire], index) :][:1]), float("inf"))
        start, met = bisect.bisect_left(shared[wire], index), set()
        for later in itertools.takewhile(end.__gt__, shared[wire][start : start + _MOST_SCANNED]):
            for other in self._instructions[later].wires:
                count = bisect.bisect(turns[other], later) - bisect.bisect(turns[other], index)
                if is_turned(other) != count % 2:
                    met.add(other)
        return len(met)


def _changed(instruction: Instruction) -> Wires:
    if isinstance(instruction, Phase) or (
        type(instruction) is Noise and instruction.channel.keeps_bits
    ):
        return ()
    if isinstance(instruction, If):
        return _changed(instruction.then)
    return instruction.wires[-1:] if isinstance(instruction, Flip | Turn) else instruction.wires


def _coherent_before(instruction: Instruction, after: int) -> int:
    if isinstance(instruction, If):
        return after | _coherent_before(instruction.then, after)
    if isinstance(instruction, Phase):
        return after
    wires = instruction.wires
    if isinstance(instruction, Measure):
        return after & ~(1 << wires[0])
    if isinstance(instruction, Noise) and instruction.channel.keeps_bits:
        return after
    if isinstance(instruction, Swap):
        differ = (after >> wires[0] ^ after >> wires[1]) & 1
        return after ^ (differ << wires[0] | differ << wires[1])
    is_turn = isinstance(instruction, Turn)
    changed = wires[-1:] if is_turn or isinstance(instruction, Flip) else wires
    permutes = isinstance(instruction, Flip | Exact)
    permutes = permutes or (isinstance(instruction, Turn) and is_monomial(instruction.matrix))
    # A bit that is written may be measured first only if all that decide its new value may be.
    if permutes and not any(after >> wire & 1 for wire in wires):
        return after
    return after | sum(1 << wire for wire in changed)
