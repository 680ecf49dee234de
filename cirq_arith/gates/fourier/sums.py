"""Weighted sums and means (Ruiz-Perez and Garcia-Escartin, arXiv:1411.5949, sections 5 and 6)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import attrs
import cirq

from cirq_arith._values import Exact, Number, from_literal, is_number
from cirq_arith.gates.base import Slot, as_format, as_slot, slot_text
from cirq_arith.gates.fourier.polynomial import AccumulatorGate, Product
from cirq_arith.registers import (
    NumberFormat,
    Operand,
    Qubits,
    listed,
    paired,
    read_operand,
    read_register,
)


def as_slots(values: Iterable[Any]) -> tuple[Slot, ...]:
    """Checks a gate's argument that stands for a list of registers and constants."""
    return tuple(map(as_slot, listed(values, "xs")))


def as_weights(values: Iterable[Any]) -> tuple[Exact, ...]:
    """Checks a gate's classical weights."""
    return tuple(map(from_literal, values))


@attrs.frozen(repr=False, slots=False)
class _SumGate(AccumulatorGate):
    out: NumberFormat = attrs.field(converter=as_format)
    xs: tuple[Slot, ...] = attrs.field(converter=as_slots)

    def _operands(self) -> dict[str, Slot]:
        return {"out": self.out} | {f"x{index}": x for index, x in enumerate(self.xs)}

    def _names(self) -> list[str]:
        return [slot_text(x, f"x{index}") for index, x in enumerate(self.xs)]


@attrs.frozen(repr=False, slots=False)
class WeightedSumGate(_SumGate):
    """The gate of `WeightedSum`. `out` is a format, and each of `xs` a format or a constant."""

    weights: tuple[Exact, ...] = attrs.field(converter=as_weights)

    def _products(self) -> list[Product]:
        pairs = paired(self.xs, self.weights)
        return [Product(weight, (f"x{index}",)) for index, (_, weight) in enumerate(pairs)]

    def _formula(self) -> str:
        return "out += " + " + ".join(
            name if weight == 1 else f"{slot_text(weight, '')}*{name}"
            for name, weight in zip(self._names(), self.weights)
        ).replace("+ -", "- ")


@attrs.frozen(repr=False, slots=False)
class MeanGate(_SumGate):
    """The gate of `Mean`. `out` is a format, and each of `xs` a format or a constant."""

    def _products(self) -> list[Product]:
        share = Fraction(1, len(self.xs))
        return [Product(share, (f"x{index}",)) for index in range(len(self.xs))]

    def _formula(self) -> str:
        return f"out += ({' + '.join(self._names())})/{len(self.xs)}"


def _sum(gate: type[_SumGate], out: Qubits, xs: Any, **options: Any) -> cirq.Operation:
    out_format, out_qubits = read_register(out, "out")
    slots, qubits = zip(*(read_operand(x, "Each of xs") for x in listed(xs, "xs")))
    return gate(out_format, slots, **options)._bind(out_qubits, *qubits)


def WeightedSum(
    out: Qubits,
    xs: Sequence[Operand],
    weights: Sequence[Number] | None = None,
    *,
    cutoff: int | None = None,
    half_carry: bool = False,
    inexact: bool = False,
    in_fourier_basis: bool = False,
) -> cirq.Operation:
    """`out += sum(w * x)` modulo the size of `out`, with classical weights and one QFT pair.

    `out` may hold the first addend, for a sum in place, or 0. One term multiplies by a constant.

    Args:
        out: The register that changes. `result_register` makes one that cannot overflow.
        xs: Registers or numbers.
        weights: A number for each of `xs`, negative or fractional too. 1 by default.
        cutoff: Keeps the rotations R_k with k <= cutoff. None is exact.
        half_carry: With a cutoff, turns each qubit by the mean of what is dropped from it.
        inexact: Allows a weight such as 1/3, whose multiples `out` cannot hold. `out` then reads
            as in phase estimation: the nearest value has a chance of at least 4 / pi**2.
        in_fourier_basis: Leaves out the transforms. Apply `QFT(out)` before and its inverse after.

    Raises:
        ValueError: If registers overlap, or `out` cannot hold the multiples of a weight.

    >>> x, y, out = ca.Register("x", 2), ca.Register("y", 2), ca.Register("out", 4)
    >>> circuit = cirq.Circuit(x.load(3), y.load(2), ca.WeightedSum(out, [x, y], [3, -1]))
    >>> out.values(cirq.Simulator().run(circuit + out.measure()))
    [7]
    """
    values, factors = zip(*paired(xs, weights))
    if not all(map(is_number, factors)):
        raise TypeError("WeightedSum takes numbers as weights. For registers, use InnerProduct.")
    return _sum(
        WeightedSumGate,
        out,
        values,
        weights=factors,
        cutoff=cutoff,
        half_carry=half_carry,
        inexact=inexact,
        in_fourier_basis=in_fourier_basis,
    )


def Mean(
    out: Qubits,
    xs: Sequence[Operand],
    *,
    cutoff: int | None = None,
    half_carry: bool = False,
    inexact: bool = False,
    in_fourier_basis: bool = False,
) -> cirq.Operation:
    """`out += sum(xs) / len(xs)`. The arguments are `WeightedSum`'s.

    The mean of 2**k integers needs k fraction bits in `out`. Any other count needs `inexact`.

    >>> x, y, out = ca.Register("x", 2), ca.Register("y", 2), ca.Register("out", 3, fraction_bits=1)
    >>> circuit = cirq.Circuit(x.load(3), y.load(2), ca.Mean(out, [x, y]), out.measure())
    >>> out.values(cirq.Simulator().run(circuit))
    [Fraction(5, 2)]
    """
    return _sum(
        MeanGate,
        out,
        xs,
        cutoff=cutoff,
        half_carry=half_carry,
        inexact=inexact,
        in_fourier_basis=in_fourier_basis,
    )
