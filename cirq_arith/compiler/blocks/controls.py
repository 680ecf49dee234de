"""Gates with many controls, with no extra qubit.

Each is a phase where all of some wires are 1. Several constructions are built and the cheapest is
kept. Some borrow *spare* wires: other wires of the circuit, in any state, which they restore.
Here P is the product of the controls' bits.
"""

from __future__ import annotations

import cmath
import functools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import cirq
import numpy as np
import scipy.linalg

from cirq_arith.compiler.blocks.fourier import Fourier
from cirq_arith.compiler.blocks.toffoli import doubly_controlled_phase, relative_toffoli
from cirq_arith.compiler.pricing import size
from cirq_arith.compiler.steps import Step, controlled_phase, cx, h, inverted, moved, turn
from cirq_arith.targets.target import Entangler

Wires = tuple[int, ...]

_NOT = cirq.unitary(cirq.X)
_LONGEST_WALK = 4  # controls, beyond which splitting them is always cheaper
_MOST_PEELED = 9  # controls, beyond which the increment is always cheaper


def controlled_unitary(
    unitary: np.ndarray,
    controls: Sequence[int],
    target: int,
    spare: Sequence[int],
    entangler: Entangler,
) -> list[Step]:
    """A one-qubit unitary on `target` where two or more `controls` are all 1."""
    diagonal, basis = scipy.linalg.schur(unitary, output="complex")
    low, high = (cmath.phase(value) / math.tau for value in diagonal.diagonal())
    if abs(low) > abs(high):
        low, high, basis = high, low, basis[:, ::-1]
    count, wires = len(controls), [*controls, target, *spare[: len(controls)]]
    own, rest = tuple(range(count)), tuple(range(count + 1, len(wires)))
    if abs(low) < 1e-15:
        steps = _phase((*own, count), 0.5 if abs(high) > 0.5 - 1e-15 else high, rest, entangler)
    else:
        steps = _rotation(own, count, high - low, rest, entangler)
        if abs(low + high) > 1e-15:
            steps = [*steps, *_phase(own, (low + high) / 2, rest, entangler)]
            steps = _cheapest(entangler, steps, _by_increment(own, count, low, high, entangler))
    turned = Step("u", (count,), basis)
    return moved([*inverted([turned]), *steps, turned], wires)


def _cheapest(entangler: Entangler, *ways: list[Step]) -> list[Step]:
    return min(ways, key=lambda steps: size(steps, entangler))


@functools.lru_cache(maxsize=1024)
def _phase(wires: Wires, turns: float, spare: Wires, entangler: Entangler) -> list[Step]:
    """`turns` where all `wires` are 1."""
    *others, last = wires
    if len(wires) <= 2:
        return controlled_phase(turns, *wires) if others else [turn(turns, last)]
    if len(wires) == 3:
        return doubly_controlled_phase(turns, wires[0], wires[1], last, entangler)
    controls, ways = tuple(others), list[list[Step]]()
    if turns == 0.5 and spare and len(controls) > 3:
        ways += _signs_by_borrowing(controls, last, spare, entangler)
    if not ways:
        ways.append(_by_increment(controls, last, 0, turns, entangler))
        if len(controls) <= _MOST_PEELED:
            # t * P = (t - 1/2) * P + P / 2, which peels off one wire.
            rotation = _rotation(controls, last, turns, spare, entangler)
            ways.append([*rotation, *_phase(controls, turns / 2, (), entangler)])
    return _cheapest(entangler, *ways)


@functools.lru_cache(maxsize=1024)
def _rotation(
    controls: Wires, target: int, turns: float, spare: Wires, entangler: Entangler
) -> list[Step]:
    """A phase of `turns * (target - 1/2) * P`: a controlled Z rotation."""
    if len(controls) <= _LONGEST_WALK:
        return list(_walk(controls, target, turns))
    # Two halves flip the target in turn, and four rotations add up only if both do
    # (Vale et al., arXiv:2302.06377).
    first, second = controls[: len(controls) // 2], controls[len(controls) // 2 :]
    one, other = (
        [h(target), *_sign_up_to_controls(half, target, rest + spare, entangler), h(target)]
        for half, rest in ((first, second), (second, first))
    )
    forth, back = turn(turns / 4, target), turn(-turns / 4, target)
    return [forth, *one, back, *other, forth, *inverted(one), back, *inverted(other)]


def _walk(controls: Wires, target: int, turns: float) -> Iterator[Step]:
    """The target visits its parity with each subset of the controls, in Gray's order."""
    count = 2 ** len(controls)
    for index in range(1, count + 1):
        yield turn(turns / count * (1 if index % 2 else -1), target)
        yield cx(controls[min((index & -index).bit_length(), len(controls)) - 1], target)


def _sign_up_to_controls(
    controls: Wires, target: int, spare: Wires, entangler: Entangler
) -> list[Step]:
    """Z on the target where P is 1, and any phase that does not depend on the target."""
    ways = list(_signs_by_borrowing(controls, target, spare, entangler)) if spare else []
    if not ways or len(controls) <= 7:
        ways.append(_rotation(controls, target, 0.5, (), entangler))
    return _cheapest(entangler, *ways)


def _by_increment(
    controls: Wires, target: int, low: float, high: float, entangler: Entangler
) -> list[Step]:
    """A phase of `low * P` where the target is 0, and `high * P` where it is 1.

    Add the first control to the number y that the others spell. The sum overflows just where P is
    1, so P = (y + first - new y) / 2**width, which is linear in the bits before and after.
    """
    first, *number = controls
    width = len(number)
    adder = Fourier(tuple(number), width, width)
    for bit, wire in enumerate(number):
        adder.add_rotation([first, wire], Fraction(1, 2 << bit))

    def linear(weights: dict[int, float]) -> Iterator[Step]:
        for wire, weight in weights.items():
            yield from (
                turn(low * weight, wire),
                *controlled_phase((high - low) * weight, wire, target),
            )

    weights = {wire: 2.0 ** (bit - width) for bit, wire in enumerate(number)}
    add, after = adder.steps(entangler), list(linear(weights))
    return [*linear(weights | {first: 2.0**-width}), *add, *inverted(after), *inverted(add)]


def _signs_by_borrowing(
    controls: Wires, target: int, spare: Wires, entangler: Entangler
) -> Iterator[list[Step]]:
    """Z on the target where P is 1, by way of spare wires.

    A phase on a spare bit s is made before some controls flip s, and undone after. What is left
    does not depend on s.
    """
    if len(controls) < 4:
        return
    borrowed, rest = spare[0], spare[1:]

    def around(flip: list[Step], phase: list[Step]) -> list[Step]:
        return [*phase, *flip, *inverted(phase), *inverted(flip)]

    if flip := _loose_flip(controls[1:], borrowed, rest, entangler):
        yield around(flip, list(_walk((controls[0], target), borrowed, 0.5)))
    # Where the first two controls are 1 they are as good as clean qubits, and elsewhere nothing
    # flips s (Khattar and Gidney, arXiv:2407.17966).
    ladder, holder = _product(controls[2:], controls[:2], entangler)
    phase = [*ladder, *_walk((holder, target), borrowed, 0.5), *inverted(ladder)]
    yield around(relative_toffoli(controls[0], controls[1], borrowed, entangler), phase)


def _loose_flip(controls: Wires, target: int, spare: Wires, entangler: Entangler) -> list[Step]:
    """Flips the target by P, with any phases and any change to spare bits. Empty if too dear."""
    last, others = controls[-1], controls[:-1]
    # Between these, Z on the target becomes a flip where `last` is 1, and stays Z elsewhere.
    tilt = [h(target), turn(1 / 8, target), cx(last, target), turn(-1 / 8, target), h(target)]
    if spare and len(others) > 2:
        sign = controlled_phase(0.5, spare[0], target)
        inner = _loose_flip(others, spare[0], spare[1:], entangler)
        middle = [*sign, *inner, *sign] if inner else []
    else:
        middle = _rotation(others, target, 0.5, (), entangler) if len(others) <= 6 else []
    return [*tilt, *middle, *inverted(tilt)] if middle else []


def _product(wires: Wires, ones: Wires, entangler: Entangler) -> tuple[list[Step], int]:
    """Gates that leave the product of `wires` on the returned wire, if both `ones` are 1."""

    def into(holder: int, x: int, y: int) -> list[Step]:
        return [Step("u", (holder,), _NOT), *relative_toffoli(x, y, holder, entangler)]

    if len(wires) == 1:
        return [], wires[0]
    steps = into(ones[1], wires[0], wires[1])
    if len(wires) == 2:
        return steps, ones[1]
    later, holder = _product(wires[2:], wires[:2], entangler)
    return [*steps, *later, *into(ones[0], ones[1], holder)], ones[0]
