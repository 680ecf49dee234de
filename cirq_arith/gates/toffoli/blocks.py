"""Chains for constants in few work qubits.

A chain takes a work qubit for each constant bit. Cut into blocks, it keeps only the carry out of
each block, and runs the block again to undo that. Each block is one shorter than the last, so n
bits take about sqrt(2n) work qubits, and twice the gates.
"""

from __future__ import annotations

import dataclasses
import math

from cirq_arith.gates.programs.numbers import Number
from cirq_arith.gates.programs.parts import Bits, Flip, Part, Pool, around
from cirq_arith.gates.toffoli.chains import Chain, Places
from cirq_arith.gates.toffoli.family import CarryFamily


def _first_block(places: int) -> int:
    """How many places to split off, or 0 if that would save no qubit."""
    size = math.isqrt(2 * places) + 1
    return size if places > size + 2 else 0


def _with_carry(constant: int, size: int) -> int:
    """The rest of a constant above a 1. With a carry as the bit beside it, that passes it on."""
    return constant >> size << 1 | 1


@dataclasses.dataclass(frozen=True)
class BlockFamily(CarryFamily):
    """Cuccaro's family, with each chain for a constant cut into blocks."""

    in_place: bool = True

    def add(self, a: Bits, b: Number, controls: Bits, pool: Pool) -> Part:
        if b.bits:
            return super().add(a, b, controls, pool)
        if not (size := _first_block(len(a))):
            return self.add_places(a, [None] * len(a), b.constant, controls, pool)
        (carry,), pool = pool.take(1)
        low = Chain(a[:size], [None] * size, b.constant, 0, self.in_place)
        find, rest = low.onto(carry, pool, adds=False, clean=True), _with_carry(b.constant, size)
        upper = [self.add([carry, *a[size:]], Number(constant=rest), controls, pool)]
        upper.append(Flip(carry, controls))  # the 1 was added to it
        if not controls:  # one wave both adds and clears the carry
            return [find, upper, low.onto(carry, pool, adds=True)]
        lower = self.add_places(a[:size], [None] * size, b.constant, controls, pool)
        return [around(find, upper), lower]

    def onto(
        self,
        flag: int,
        augend: Bits,
        addend: Places,
        ones: int,
        carry: int,
        pool: Pool,
        clean: bool,
    ) -> Part:
        if addend.count(None) < len(addend) or not (size := _first_block(len(augend))):
            return super().onto(flag, augend, addend, ones, carry, pool, clean)
        (own,), pool = pool.take(1)
        find = super().onto(own, augend[:size], addend[:size], ones, carry, pool, clean=True)
        rest = [own, *augend[size:]]
        return around(
            find, self.onto(flag, rest, addend[size - 1 :], _with_carry(ones, size), 0, pool, clean)
        )
