"""The inputs to try: all where there are few, and otherwise hard ones and random ones."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterator, Sequence

import numpy as np

from cirq_arith.simulation.branches.bits import Bits, packed, unpacked
from cirq_arith.simulation.instructions.kinds import Exact
from cirq_arith.simulation.verifying.expected import Expected

_FEW = 2**12
_MOST_STEPS = 8  # of a meaning, whose hard inputs are tried


def candidates(expected: Expected, samples: int, rng: np.random.Generator) -> np.ndarray:
    """Rows with a bit for each of the meaning's qubits."""
    width, free = len(expected.qubits), expected.free
    if 2 ** len(free) <= max(samples, _FEW):
        rows = np.zeros((2 ** len(free), width), bool)
        rows[:, free] = np.arange(len(rows))[:, None] >> np.arange(len(free))[::-1] & 1
        return rows
    chance = random.Random(int(rng.integers(2**62)))
    steps = list({step.wires: step for step in expected.steps}.values())[:_MOST_STEPS]
    plain = np.array([[False] * width, [True] * width])
    hard = [_placed(step, list(_hard(step, chance)), width, rng) for step in steps]
    drawn = rng.integers(2, size=(samples, width), dtype=bool)
    # Most faults show in the first few, which are run by themselves.
    return np.vstack([plain, drawn[:8], *hard, drawn[8:]])


def _placed(
    step: Exact, values: Sequence[Sequence[int]], width: int, rng: np.random.Generator
) -> np.ndarray:
    """Rows in which a step's controls hold and its registers have some values."""
    bits = Bits(packed(rng.integers(2, size=(width, len(values)), dtype=bool)), len(values))
    for place, value in step.meaning.controls.items():
        bits[step.wires[place]] = np.full(len(values), value)
    for wires, column in zip(step.registers, zip(*values)):
        numbers = np.array(column, object) % (1 << len(wires))
        bits.set_numbers(wires, slice(0, len(values)), numbers)
    return unpacked(bits.words, len(values)).T


def _hard(step: Exact, chance: random.Random) -> Iterator[Sequence[int]]:
    """Values for the registers, which are then taken modulo their sizes."""
    widths, constants = list(map(len, step.registers)), step.meaning.constants[:4]
    count, most = len(widths), max(widths)

    def with_pair(turn: int, x: int, y: int, others: int | None = None) -> list[int]:
        """Two values in two registers, which take turns. A lone register takes the first."""
        values = [chance.getrandbits(most) if others is None else others for _ in widths]
        first = turn % count
        values[(first + 1 + turn // count % max(1, count - 1)) % count], values[first] = y, x
        return values

    edges = [[0, 1, -1, 1 << n - 1, (1 << n - 1) - 1] for n in widths]
    edges = [[*own, *(c + d for c in constants for d in (-1, 0, 1))] for own in edges]
    if count <= 2:
        yield from itertools.product(*edges)
    else:
        yield from zip(*edges)
        yield from (list(map(chance.choice, edges)) for _ in range(200))
    for turn, total, miss in itertools.product(range(6), [0, *constants], (-1, 0, 1)):
        x = chance.randrange(abs(total) or 1 << most)
        yield with_pair(turn, x, x + miss)  # equal operands
        yield with_pair(turn, x, total - x + miss)
    for length, turn in itertools.product(range(1, most + 1), range(min(count, 3))):
        turn, size = turn + 3 * length, 1 << length
        yield with_pair(turn, size - 1, 1, others=1)  # a carry through so many bits
        yield with_pair(turn, size, 1, others=1)  # a borrow
        # The same amid random bits, and against each constant.
        x, shift = chance.getrandbits(most) | 1, chance.randint(0, most - length)
        high = chance.getrandbits(most) << length
        yield with_pair(turn, x << shift, (-x % size | high) << shift)
        yield with_pair(turn, x, x ^ (size >> 1 | 1))
        for constant in constants if turn % 3 == 0 else ():
            yield with_pair(0, -constant % size | high, x)
            yield with_pair(length, constant ^ size >> 1, constant - 1)
