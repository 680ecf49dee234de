"""The gate behind all Fourier arithmetic: `out += polynomial`, between a QFT and its inverse."""

from __future__ import annotations

import abc
import collections
import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import cirq
import numpy as np

from cirq_arith._values import Exact, exact
from cirq_arith.gates.arithmetic import ArithmeticGate
from cirq_arith.gates.base import Wires, as_cutoff
from cirq_arith.gates.fourier import rotations
from cirq_arith.gates.pieces import Batch, FourierPiece
from cirq_arith.registers import NumberFormat, step_of

MAX_MONOMIALS = 1 << 20


class Product(NamedTuple):
    """One term of a sum: a classical weight times the operands with these names."""

    weight: Exact
    factors: tuple[str, ...]


@attrs.frozen(repr=False, slots=False)
class FourierGate(ArithmeticGate):
    """Adds a sum of products of operands to the first register.

    Attributes:
        cutoff: Keeps the rotations R_k with k <= cutoff. None is exact.
        half_carry: Turns each qubit by the mean of what the cutoff drops from it.
    """

    cutoff: int | None = attrs.field(default=None, converter=as_cutoff, kw_only=True)
    half_carry: bool = attrs.field(default=False, converter=bool, kw_only=True)

    def __attrs_post_init__(self) -> None:
        self._hold_floats()
        for weight, _ in self._terms:
            if weight.denominator != 1 and not getattr(self, "inexact", False):
                raise ValueError(self._too_fine(weight * self._out.step))

    @abc.abstractmethod
    def _products(self) -> list[Product]:
        """What is added."""

    def _transforms(self) -> bool:
        """Whether the gate does its own QFT and inverse."""
        return True

    def _reversed(self) -> bool:
        """Whether the first register arrives in the bit order that `QFT` leaves by default."""
        return not self._transforms()

    @functools.cached_property
    def _terms(self) -> list[Product]:
        """The products in whole steps of each register, with constants moved into the weights."""
        slots = self._operands()
        return [
            Product(
                exact(
                    math.prod((step_of(slots[name]) for name in factors), start=weight)
                    * 2**self._out.fraction_bits
                ),
                tuple(name for name in factors if isinstance(slots[name], NumberFormat)),
            )
            for weight, factors in self._products()
        ]

    def _is_permutation(self) -> bool:
        return (
            self._transforms()
            and (self.cutoff is None or self.cutoff >= self._out.width)
            and all(term.weight.denominator == 1 for term in self._terms)
        )

    def _period(self) -> int:
        return self._period_of_adding(*(term.weight for term in self._terms))

    def _result(self, *values: Any) -> np.ndarray:
        size, named = 1 << self._out.width, dict(zip(self._operands(), values))
        # Overflow of int64 is harmless: it wraps modulo a multiple of the size.
        return values[0] + sum(
            math.prod((named[name] for name in factors), start=int(weight) % size)
            for weight, factors in self._terms
        )

    def _monomial_counts(self) -> list[int]:
        widths = dict(zip(self._operands(), self._widths()))
        return [math.prod(widths[name] for name in term.factors) for term in self._terms]

    def _gate_bound(self) -> int:
        width = self._out.width
        bound = 2 * rotations.transform_size(width, self.cutoff)
        for (weight, _), count in zip(self._terms, self._monomial_counts()):
            digits = weight.numerator.bit_length() if weight.denominator == 1 else width
            bound += count * min(width, (self.cutoff or width) + digits)
        return bound

    def _polynomial(self) -> rotations.Polynomial:
        require_monomials(sum(self._monomial_counts()), self, "narrower registers")
        slots, registers = self._operands(), self._split(range(self._num_qubits_()))[1]
        bits = {
            name: weighted_bits(wires[::-1], slot.signed)
            for (name, slot), wires in zip(slots.items(), registers)
            if isinstance(slot, NumberFormat)
        }
        return multiplied_out(
            (-weight if self.inverse else weight, [bits[name] for name in factors])
            for weight, factors in self._terms
        )

    def _target(self) -> range:
        """The wires of the first register, from the one that adding 1 turns by half a turn."""
        wires: range = self._split(range(self._num_qubits_()))[1][0]
        return wires if self._reversed() else wires[::-1]

    def _addition(self) -> Iterator[Batch]:
        return rotations.addition(
            self._polynomial(),
            self._target(),
            controls=tuple(range(len(self.control_values))),
            cutoff=self.cutoff,
            half_carry=self.half_carry,
        )

    def _pieces(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> list[FourierPiece]:
        # The transforms need no controls: alone, they cancel.
        qubits, both = [*controls, *itertools.chain(*registers)], self._transforms()
        return [
            FourierPiece(
                qubits, self._target(), self.cutoff, both, both, self._addition, len(controls)
            )
        ]

    def _operations(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterator[cirq.Operation]:
        (piece,) = self._pieces(controls, registers, work)
        return rotations.operations(rotations.batches_of(piece), piece.qubits)


@attrs.frozen(repr=False, slots=False)
class AccumulatorGate(FourierGate):
    """A Fourier gate that adds into a separate register, `out`.

    Attributes:
        inexact: Allows values between those that `out` holds, read as in phase estimation.
        in_fourier_basis: Leaves out the QFT and its inverse, for the caller to apply.
    """

    inexact: bool = attrs.field(default=False, converter=bool, kw_only=True)
    in_fourier_basis: bool = attrs.field(default=False, converter=bool, kw_only=True)

    def _transforms(self) -> bool:
        return not self.in_fourier_basis


def require_monomials(count: int, subject: object, remedy: str) -> None:
    """Refuses a polynomial that is too long to write out."""
    if count > MAX_MONOMIALS:
        raise ValueError(
            f"{subject} multiplies {count:,} pairs of bits, and the limit is {MAX_MONOMIALS:,}. "
            f"Use {remedy}."
        )


def weighted_bits(wires: Sequence[int], signed: bool) -> list[tuple[int, int]]:
    """Each wire of a register, from the least significant, with its weight in steps."""
    bits = [(wire, 1 << place) for place, wire in enumerate(wires)]
    if signed:
        bits[-1] = (wires[-1], -bits[-1][1])
    return bits


def multiplied_out(
    terms: Iterable[tuple[Exact, Iterable[Sequence[tuple[int, int]]]]],
) -> rotations.Polynomial:
    """A sum of weights times factors, each from `weighted_bits`, as a polynomial in their wires."""
    polynomial: dict[rotations.Monomial, Exact] = collections.defaultdict(int)
    for weight, factors in terms:
        monomials: list[tuple[rotations.Monomial, Exact]] = [((), weight)]
        for factor in factors:
            # Taken diagonal by diagonal, neighbouring monomials share no qubit.
            monomials = [
                (tuple(sorted({*monomial, wire})), coefficient * value)
                for shift in range(len(factor))
                for index, (monomial, coefficient) in enumerate(monomials)
                for wire, value in [factor[(index + shift) % len(factor)]]
            ]
        for monomial, coefficient in monomials:
            polynomial[monomial] += coefficient
    return polynomial
