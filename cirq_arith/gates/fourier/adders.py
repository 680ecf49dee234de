"""Draper's adder (arXiv:quant-ph/0008033)."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs
import cirq

from cirq_arith.gates.base import Slot, as_format, as_slot, slot_text
from cirq_arith.gates.fourier.polynomial import FourierGate, Product
from cirq_arith.registers import (
    NumberFormat,
    Operand,
    Qubits,
    as_qubits,
    read_operand,
    read_register,
)


@attrs.frozen(repr=False, slots=False)
class _AdderGate(FourierGate):
    _sign: ClassVar[int] = 1

    a: NumberFormat = attrs.field(converter=as_format)
    b: Slot = attrs.field(converter=as_slot)
    carry_in: bool = attrs.field(default=False, converter=bool, kw_only=True)

    def _operands(self) -> dict[str, Slot]:
        return {"a": self.a, "b": self.b, "carry": NumberFormat(1) if self.carry_in else 0}

    def _products(self) -> list[Product]:
        return [Product(self._sign, ("b",)), Product(self._sign * self.a.step, ("carry",))]

    def _formula(self) -> str:
        operator = "+=" if self._sign > 0 else "-="
        return f"a {operator} {slot_text(self.b, 'b')}" + " + carry" * self.carry_in


@attrs.frozen(repr=False, slots=False)
class PhaseAddGate(_AdderGate):
    """The gate of `PhaseAdd`. `a` is a format, and `b` a format or a constant."""

    without_reverse: bool = attrs.field(default=False, converter=bool, kw_only=True)

    def _transforms(self) -> bool:
        return False

    def _reversed(self) -> bool:
        return not self.without_reverse


@attrs.frozen(repr=False, slots=False)
class DraperAddGate(_AdderGate):
    """The gate of `DraperAdd`. `a` is a format, and `b` a format or a constant."""

    def _inverted(self) -> DraperSubtractGate:
        return DraperSubtractGate(**attrs.asdict(self, recurse=False))


@attrs.frozen(repr=False, slots=False)
class DraperSubtractGate(_AdderGate):
    """The gate of `DraperSubtract`. `a` is a format, and `b` a format or a constant."""

    _sign: ClassVar[int] = -1

    def _inverted(self) -> DraperAddGate:
        return DraperAddGate(**attrs.asdict(self, recurse=False))


def _adder(
    gate: type[_AdderGate], a: Qubits, b: Operand, carry_in: cirq.Qid | None, **options: Any
) -> cirq.Operation:
    (a_format, a_qubits), (b_slot, b_qubits) = read_register(a, "a"), read_operand(b, "b")
    carry = () if carry_in is None else as_qubits(carry_in, "carry_in")
    if len(carry) > 1:
        raise ValueError(f"carry_in must be one qubit, not {len(carry)}.")
    return gate(a_format, b_slot, carry_in=bool(carry), **options)._bind(a_qubits, b_qubits, carry)


def PhaseAdd(
    a: Qubits,
    b: Operand,
    *,
    carry_in: cirq.Qid | None = None,
    cutoff: int | None = None,
    half_carry: bool = False,
    without_reverse: bool = False,
) -> cirq.Operation:
    """`a += b` while `a` is in the Fourier basis: `DraperAdd` without its transforms.

    Give `without_reverse` the value that `QFT` had. The other arguments are `DraperAdd`'s.

    >>> a = ca.Register("a", 4)
    >>> circuit = cirq.Circuit(
    ...     ca.QFT(a), ca.PhaseAdd(a, 9), ca.PhaseAdd(a, -2), ca.QFT(a) ** -1, a.measure()
    ... )
    >>> a.values(cirq.Simulator().run(circuit))
    [7]
    """
    options = {"cutoff": cutoff, "half_carry": half_carry, "without_reverse": without_reverse}
    return _adder(PhaseAddGate, a, b, carry_in, **options)


def DraperAdd(
    a: Qubits,
    b: Operand,
    *,
    carry_in: cirq.Qid | None = None,
    cutoff: int | None = None,
    half_carry: bool = False,
) -> cirq.Operation:
    """`a += b` modulo the size of `a`, by rotations between a QFT and its inverse.

    Two n-bit registers take (3n**2 - n) / 2 controlled rotations and no work qubit. For a carry
    out, make `a` one qubit wider.

    Args:
        a: The register that changes.
        b: A register of any width and format, or a number, which takes no qubits.
        carry_in: A qubit that adds one more to the lowest bit of `a`.
        cutoff: Keeps the rotations R_k = `CZ**(2 / 2**k)` with k <= cutoff. None is exact.
        half_carry: With a cutoff, turns each qubit by the mean of what is dropped from it. This
            halves the mean error and takes only one-qubit gates.

    Raises:
        ValueError: If the registers overlap, or `b` has fraction bits that `a` lacks.

    >>> a, b = ca.Register("a", 4), ca.Register("b", 3)
    >>> circuit = cirq.Circuit(a.load(5), b.load(6), ca.DraperAdd(a, b), a.measure())
    >>> a.counts(cirq.Simulator().run(circuit, repetitions=100))
    Counter({11: 100})
    """
    return _adder(DraperAddGate, a, b, carry_in, cutoff=cutoff, half_carry=half_carry)


def DraperSubtract(
    a: Qubits,
    b: Operand,
    *,
    carry_in: cirq.Qid | None = None,
    cutoff: int | None = None,
    half_carry: bool = False,
) -> cirq.Operation:
    """`a -= b`, the inverse of `DraperAdd` with the same arguments. `carry_in` is a borrow.

    >>> a = ca.Register("a", 4, signed=True)
    >>> circuit = cirq.Circuit(a.load(2), ca.DraperSubtract(a, 5), a.measure())
    >>> a.values(cirq.Simulator().run(circuit))
    [-3]
    """
    return _adder(DraperSubtractGate, a, b, carry_in, cutoff=cutoff, half_carry=half_carry)
