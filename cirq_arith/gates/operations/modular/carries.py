"""Addition modulo N by carry chains."""

from __future__ import annotations

from cirq_arith.gates.programs.numbers import Number, WiredOperand, digits
from cirq_arith.gates.programs.parts import Bits, Flip, Part, Pool, Undo, around
from cirq_arith.gates.toffoli.family import CarryFamily
from cirq_arith.registers import NumberFormat


def _operand(bits: Bits) -> WiredOperand:
    return WiredOperand(NumberFormat(len(bits)), bits)


def add(family: CarryFamily, a: Bits, b: Number, modulus: int, controls: Bits, pool: Pool) -> Part:
    """`a = (a + b) % N` for `a` and `b` below N, under at most one control.

    A work qubit records whether the sum wraps. That is just where the result is below `b`, so a
    comparison clears it.
    """
    if modulus.bit_count() == 1:
        return family.add(a, b, controls, pool)
    if not b.bits and not b.constant:
        return []
    (wraps,), pool = pool.take(1)
    addend = _operand(b.bits) if b.bits else WiredOperand(b.constant)
    clear = Undo(family.less(wraps, _operand(a), addend, controls, pool, clean=True))
    if b.bits:
        overflow, pool = pool.take(1)
        wide = [*a, *overflow]
        reduce = family.subtract_if_fits(wraps, wide, Number(constant=modulus), controls, pool)
        return [family.add(wide, b, controls, pool), reduce, clear]
    least = WiredOperand(modulus - b.constant)
    decide = family.less(wraps, least, _operand(a), controls, pool, or_equal=True, clean=True)
    return [
        decide,
        _either(family, a, b.constant, b.constant - modulus, wraps, controls, pool),
        clear,
    ]


def _either(
    family: CarryFamily, a: Bits, usual: int, other: int, flag: int, controls: Bits, pool: Pool
) -> Part:
    """Adds `other` where `flag` is 1, and else `usual`. The flag is 1 only where the control is."""
    pairs = list(zip(digits(usual, len(a)), digits(other, len(a))))
    if not controls:
        return family.add_places(a, [None if x == y else flag for x, y in pairs], usual, (), pool)
    (neither,), pool = pool.take(1)
    wires = {(1, 1): controls[0], (0, 1): flag, (1, 0): neither}
    setup = [Flip(neither, controls), Flip(neither, [flag])]
    return around(setup, family.add_places(a, list(map(wires.get, pairs)), 0, (), pool))
