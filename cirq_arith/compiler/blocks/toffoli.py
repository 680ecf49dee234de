"""Gates with no larger structure, in which Toffolis that are later undone come cheap."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import cirq
import numpy as np

from cirq_arith.compiler.blocks.base import Block
from cirq_arith.compiler.steps import Step, cx, h, inverted, turn
from cirq_arith.targets.target import Entangler

_EIGHTH = cirq.unitary(cirq.ry(np.pi / 4))
_SWAP_REACH = 128  # how many steps back the CNOTs of a SWAP are looked for
_NOT = cirq.unitary(cirq.X)


def relative_toffoli(x: int, y: int, target: int, entangler: Entangler) -> list[Step]:
    """A Toffoli but for a phase on some basis states, in three entanglers. It undoes itself.

    With CZ it is Margolus's gate. With ZZ it tilts the target only by quarter turns, each of which
    is one pulse on ions, and applies Y where a Toffoli applies X.
    """
    if entangler == "zz":
        eighth = 1 / 8
        steps = [turn(eighth, target), turn(-eighth, y, target), cx(x, target)]
        return [h(target), *steps, turn(-eighth, target), turn(eighth, y, target), h(target)]
    up, down = Step("u", (target,), _EIGHTH), Step("u", (target,), _EIGHTH.T)
    return [up, cx(y, target), up, cx(x, target), down, cx(y, target), down]


def logical_and(x: int, y: int, target: int, entangler: Entangler) -> list[Step]:
    """A Toffoli onto a target in 0, in three entanglers."""
    return relative_toffoli(x, y, target, entangler) + [turn(-1 / 4, target)] * (entangler == "zz")


def doubly_controlled_phase(
    turns: float, x: int, y: int, z: int, entangler: Entangler
) -> list[Step]:
    """A phase where three wires are 1, from the seven parities of their bits."""
    part = turns / 4
    if entangler == "cz":
        walk = [cx(y, z), turn(-part, z), cx(x, z), turn(part, z), cx(y, z), turn(-part, z)]
        walk += [cx(x, z), turn(-part, x, y)]
    else:
        walk = [turn(-part, y, z), cx(x, y), turn(-part, y), turn(part, y, z), cx(x, y)]
        walk += [turn(-part, x, z)]
    return [*(turn(part, wire) for wire in (x, y, z)), *walk]


class _Paired(NamedTuple):
    """A Toffoli's wires, and whether it repeats its partner's flip rather than undoing it."""

    wires: tuple[int, int, int]
    repeats: bool = False


class Gates(Block):
    """Steps in a row.

    Attributes:
        written: The steps as they were added, Toffolis included.
    """

    def __init__(self) -> None:
        self.written: list[Step] = []
        self._wires: set[int] = set()

    def add(self, step: Step) -> None:
        """Appends a step."""
        self.written.append(step)
        self._wires.update(step.wires)

    def take_swap(self, control: int, target: int) -> bool:
        """Removes the last two gates on these wires, if this CNOT would make a SWAP of them."""
        recent = range(len(self.written))[: -_SWAP_REACH - 1 : -1]
        touching = (i for i in recent if not {control, target}.isdisjoint(self.written[i].wires))
        found = list(itertools.islice(touching, 2))
        if [self.written[i][:2] for i in found] != [
            cx(target, control)[:2],
            cx(control, target)[:2],
        ]:
            return False
        for index in found:
            del self.written[index]
        return True

    def wires(self) -> set[int]:
        return self._wires

    def steps(self, entangler: Entangler) -> list[Step]:
        paired, steps = dict(self._undone_toffolis()), []
        for index, step in enumerate(self.written):
            if index in paired:
                (x, y, target), repeats = paired[index]
                # The same flip made twice would leave i * i, so the second one applies -Y.
                sign = [turn(0.5, target)] * (repeats and entangler == "zz")
                steps += [*sign, *relative_toffoli(x, y, target, entangler), *sign]
            elif step.kind == "toffoli" and step.value:
                x, y, target = step.wires
                forward = logical_and(x, y, target, entangler)
                steps += forward if step.value == "and" else inverted(forward)
            elif step.kind == "toffoli":
                x, y, target = step.wires
                steps += [h(target), *doubly_controlled_phase(0.5, x, y, target, entangler)]
                steps.append(h(target))
            else:
                steps.append(step)
        return steps

    def _undone_toffolis(self) -> Iterator[tuple[int, _Paired]]:
        """Toffolis whose three wires hold the same bits as another's, so that the phases cancel.

        A wire's bit is tracked as an XOR of unknowns, one bit of a mask each. The inputs are
        unknowns too, so a pair holds for every state.
        """
        unknowns = (2 << count for count in itertools.count())  # bit 0 is the constant 1
        bits = {wire: next(unknowns) for wire in self._wires}
        products: dict[tuple[int, int], int] = {}
        unpaired: dict[tuple[int, int], tuple[int, _Paired, int]] = {}
        for index, (kind, wires, value) in enumerate(self.written):
            if kind == "toffoli":
                x, y = sorted(wires[:2], key=bits.__getitem__)
                product, target = products.setdefault((bits[x], bits[y]), next(unknowns)), wires[2]
                key = (product, min(bits[target], bits[target] ^ product))
                bits[target] ^= product
                if value:  # an AND is cheap by itself
                    continue
                if key in unpaired:
                    earlier, first, result = unpaired.pop(key)
                    yield earlier, first
                    yield index, _Paired((x, y, target), repeats=result == bits[target])
                else:
                    unpaired[key] = (index, _Paired((x, y, target)), bits[target])
            elif kind == "cx":
                bits[wires[1]] ^= bits[wires[0]]
            elif kind == "u" and np.array_equal(value, _NOT):
                bits[wires[0]] ^= 1
            elif kind not in ("z", "zz"):
                bits.update((wire, next(unknowns)) for wire in wires)
