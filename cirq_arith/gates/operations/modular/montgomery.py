"""Multiplication modulo N with one reduction, after Rines and Chuang (arXiv:1801.01081).

To take `y` from 0 to `k * x % N`, for n bits, an odd N and m = log2(n):

1. Add up t, the constants `k * 2**(i + m) % N` for the bits i of x that are 1. It is below 2**m N.
2. m times, subtract N if t is odd, and halve. The bits that were shifted out spell a number u.
3. That leaves `k * x`, or that less N. Add N if it is negative.
4. u and the sign together are t / N modulo 2**(m + 1), which is a sum over the bits of x again.
   Subtract that to clear them.

So there are n plain additions, where others take n modular ones of three or four chains each.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from cirq_arith.gates.fourier.leaf import Rotations
from cirq_arith.gates.operations.modular import carries
from cirq_arith.gates.programs.numbers import Number, Term, where_set
from cirq_arith.gates.programs.parts import (
    Bits,
    Flip,
    Loop,
    Part,
    Pool,
    Undo,
    around,
    copies,
    each,
    flips,
    hadamards,
    swaps,
)
from cirq_arith.gates.toffoli.family import CarryFamily
from cirq_arith.gates.toffoli.tables import unary_lookup

Product: TypeAlias = Callable[[Bits, Bits, int, int, Pool], Part]
"""Takes `y` from 0 to `k * x % N`, given y, x, k, N and work qubits."""


def multiply(product: Product, a: Bits, k: int, modulus: int, controls: Bits, pool: Pool) -> Part:
    """`a = a * k % N` under at most one control: a product, a swap, and 1 / k to clear the old `a`.

    Where the control is 0, `a` waits in work qubits and 0 is multiplied. So no row has a control.
    """
    y, pool = pool.take(len(a))
    parked, pool = pool.take(len(a) if controls else 0)
    copy = each(lambda to, bit: Flip(to, [*controls, bit], "and"), parked, a)
    return around(
        [around(flips(controls), copy), copies(a, parked)],
        product(y, a, k, modulus, pool),
        swaps(a, y),
        Undo(product(y, a, pow(k, -1, modulus), modulus, pool)),
    )


class _Layout(NamedTuple):
    """The wires of t, which are u, y and a sign, and what each bit of x adds in steps 1 and 4."""

    total: Bits
    extra: Bits
    addends: list[int]
    quotients: list[int]
    pool: Pool


def _layout(y: Bits, k: int, modulus: int, pool: Pool) -> _Layout:
    m = (len(y) - 1).bit_length()
    extra, pool = pool.take(m + 1)
    addends = [(k << place + m) % modulus for place in range(len(y))]
    inverse = pow(modulus, -1, 2 << m)
    quotients = [addend * inverse % (2 << m) for addend in addends]
    return _Layout([*extra[:m], *y, extra[m]], extra, addends, quotients, pool)


def by_rotations(y: Bits, x: Bits, k: int, modulus: int, pool: Pool) -> Part:
    """The product in the Fourier basis, where a Hadamard reads the lowest bit of t."""
    total, extra, addends, quotients, _ = _layout(y, k, modulus, pool)
    m, sign = len(extra) - 1, extra[-1]

    def times(bit: int, weight: int | Fraction) -> list[Term]:
        return [Term(weight, (Number([bit]),))]

    def from_zero(wires: Bits, constants: list[int]) -> Part:
        rows = Loop(lambda c, bit: Rotations(wires, times(bit, c)), constants, [x], extremes=(0, 1))
        return [hadamards(wires), rows]

    halvings: list[Part] = [
        [hadamards([bit]), Rotations(total[place + 1 :], times(bit, Fraction(-modulus, 2)))]
        for place, bit in enumerate(total[:m])
    ]
    return [
        from_zero(total, addends),
        halvings,
        Rotations(total[m:], after=True),
        Rotations(y, times(sign, modulus), before=True, after=True),
        Flip(sign, y[:1]),
        Undo([from_zero(extra, quotients), Rotations(extra, after=True)]),
    ]


def by_carries(family: CarryFamily, y: Bits, x: Bits, k: int, modulus: int, pool: Pool) -> Part:
    """The product by carry chains. For an even N it takes a modular addition for each bit."""
    if modulus % 2 == 0:
        addends = [(k << place) % modulus for place in range(len(x))]
        add = functools.partial(carries.add, family, y, modulus=modulus, controls=())
        return _multiples(lambda b, rest: add(b=b, pool=rest), len(y), x, addends, 1, pool)
    total, extra, addends, quotients, pool = _layout(y, k, modulus, pool)
    half = Number(constant=modulus >> 1)

    def added(a: Bits, constants: list[int]) -> Part:
        window = _window(len(a), len(x), family.in_place)
        return _multiples(
            lambda b, rest: family.add(a, b, (), rest), len(a), x, constants, window, pool
        )

    return [
        added(total[:-1], addends),
        [Undo(family.add(total[i + 1 :], half, [bit], pool)) for i, bit in enumerate(extra[:-1])],
        family.add(y, Number(constant=modulus), extra[-1:], pool),
        Flip(extra[-1], y[:1]),
        Undo(added(extra, quotients)),
    ]


def _window(width: int, bits: int, in_place: bool) -> int:
    """How many bits of x share two lookups and an addition (Gidney, arXiv:1905.07682)."""

    def cost(window: int) -> float:
        ands, entries = 2 * (2**window - 2), 2**window - 1
        return (10 * width + 7 * ands + entries * width if in_place else width + ands) / window

    return min(range(1, min(16, max(1, bits // 2)) + 1), key=cost)


def _multiples(
    add: Callable[[Number, Pool], Part],
    width: int,
    x: Bits,
    constants: Sequence[int],
    window: int,
    pool: Pool,
) -> Part:
    """Adds the constant of each bit of `x` that is 1. Those of a window are summed by a lookup."""
    loaded, pool = pool.take(width)

    def row(values: tuple[int, ...], index: Bits) -> Part:
        table = list(values)  # the loop's extremes are whole tables
        if len(values) == len(index):
            table = [sum(where_set(values, entry)) for entry in range(1 << len(index))]
        return around(unary_lookup(loaded, index, table, (), pool), add(Number(loaded), pool))

    def rows(starts: range, size: int) -> Part:
        kinds = [tuple(constants[start : start + size]) for start in starts]
        extremes = (0,) * (1 << size), (-1,) * (1 << size)
        return Loop(row, kinds, [[x[start : start + size] for start in starts]], extremes)

    whole, rest = len(x) - len(x) % window, len(x) % window
    return [rows(range(0, whole, window), window), rows(range(whole, len(x), window), rest)]
