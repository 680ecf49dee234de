"""Arithmetic modulo N on the Fourier core, after Beauregard (arXiv:quant-ph/0205095).

Beauregard's adder keeps an overflow qubit and a copy of it, and leaves the copy dirty for values
of N and above. Here the overflow qubit controls the correction itself, for one more pair of
transforms. The qubit saved records whether the input is below N, so every input ends clean and a
controlled multiplication still fits in 2n + 3 qubits.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import cirq
import numpy as np

from cirq_arith._values import from_literal, is_number, number_text, whole
from cirq_arith.gates.arithmetic import WorkGate
from cirq_arith.gates.base import (
    RegisterGate,
    Slot,
    Wires,
    as_cutoff,
    as_format,
    as_slot,
    flip,
    slot_text,
    swap,
    undone,
)
from cirq_arith.gates.fourier import rotations
from cirq_arith.gates.fourier.adders import DraperAdd, PhaseAdd
from cirq_arith.gates.fourier.qft import QFT
from cirq_arith.gates.fourier.sums import WeightedSum
from cirq_arith.gates.operations.comparison import LessThan
from cirq_arith.registers import NumberFormat, Operand, Qubits, read_operand, read_register

Operations = Iterator[cirq.Operation]


def _integer(value: Any) -> int:
    if not is_number(value) and not isinstance(value, str):
        raise TypeError(
            f"A modulus, multiplier or base must be a classical integer, not {value!r}."
        )
    number = from_literal(value)
    if not isinstance(number, int):
        raise ValueError(f"Modular arithmetic takes whole numbers, not {number_text(number)}.")
    return number


@attrs.frozen(repr=False, slots=False)
class _ModularGate(WorkGate):
    a: NumberFormat = attrs.field(converter=as_format)
    modulus: int = attrs.field(converter=_integer, kw_only=True)
    cutoff: int | None = attrs.field(default=None, converter=as_cutoff, kw_only=True)

    def __attrs_post_init__(self) -> None:
        whole(self.modulus, "modulus", 2)
        for name, slot in self._operands().items():
            if not isinstance(slot, NumberFormat):
                _integer(slot)
            elif slot != NumberFormat(slot.width):
                raise ValueError(
                    f"Modular arithmetic takes unsigned integers. Make {name} a register with "
                    "signed=False and fraction_bits=0."
                )
        if self.a.width < self._bits():
            raise ValueError(
                f"a has {self.a.width} qubits, too few for the values below the modulus "
                f"{number_text(self.modulus)}. Make it {self._bits()} qubits wide."
            )

    def _require_reduced(self, value: Slot, name: str) -> None:
        if not isinstance(value, NumberFormat) and value >= self.modulus:
            raise ValueError(
                f"{name} is {number_text(value)}, which is not below the modulus "
                f"{number_text(self.modulus)}. Pass {name} % modulus."
            )

    def _bits(self) -> int:
        """The width of the values below the modulus."""
        return (self.modulus - 1).bit_length()

    def _may_exceed(self, slot: Slot) -> bool:
        return isinstance(slot, NumberFormat) and slot.max_value >= self.modulus

    def _is_permutation(self) -> bool:
        return self.cutoff is None or self.cutoff > max(self._widths()[: self._compared()])

    def _compared(self) -> int:
        """How many operands, from the first, are compared with the modulus."""
        return 1

    def _transform_size(self) -> int:
        widest = max(self._widths()[: self._compared()])
        return rotations.transform_size(widest + 1, self.cutoff) + 2 * widest

    def _range_checks(
        self, registers: Sequence[Wires], controls: Wires, flags: Wires
    ) -> tuple[list[cirq.Operation], Wires]:
        """Gates that fold "each register is below N" into the controls, and the new controls."""
        checks = []
        wide = [register for register in registers if 1 << len(register) > self.modulus]
        for register, flag in zip(wide, flags):
            check = LessThan(flag, register, self.modulus, cutoff=self.cutoff)
            checks.append(check.controlled_by(*controls))
            controls = [flag]
        return checks, controls

    def _add(
        self, a: Wires, overflow: cirq.Qid, b: Operand, controls: Wires, guard: Wires
    ) -> Operations:
        """`a = (a + b) % N` under `controls`. Where `guard` holds, `a` must be below N."""
        wide, cutoff = [overflow, *a], self.cutoff
        options: dict[str, Any] = {"cutoff": cutoff, "without_reverse": True}
        # a + b - N sets the overflow qubit unless the sum wraps.
        yield QFT(wide, **options)
        yield PhaseAdd(wide, b, **options).controlled_by(*controls)
        yield PhaseAdd(wide, -self.modulus, **options).controlled_by(*guard)
        yield QFT(wide, **options) ** -1
        # N comes back where it was not due, and b goes out again.
        yield QFT(a, **options)
        yield WeightedSum(a[::-1], [overflow], [self.modulus], cutoff=cutoff, in_fourier_basis=True)
        yield (PhaseAdd(a, b, **options) ** -1).controlled_by(*controls)
        yield QFT(a, **options) ** -1
        # Adding b now carries exactly where the sum wrapped, so the overflow qubit ends as 1.
        yield DraperAdd(wide, b, cutoff=cutoff).controlled_by(*controls)
        yield flip(overflow, *guard)


@attrs.frozen(repr=False, slots=False)
class ModAddGate(_ModularGate):
    """The gate of `ModAdd`. `a` is a format, and `b` a format or a constant."""

    b: Slot = attrs.field(converter=as_slot)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self._require_reduced(self.b, "b")

    def _operands(self) -> dict[str, Slot]:
        return {"a": self.a, "b": self.b}

    def _formula(self) -> str:
        return f"a += {slot_text(self.b, 'b')} mod {slot_text(self.modulus, '')}"

    def _compared(self) -> int:
        return 2

    def _wraps_freely(self) -> bool:
        return self.modulus.bit_count() == 1

    def _work_needed(self) -> int:
        return self._may_exceed(self.a) + self._may_exceed(self.b) + (not self._wraps_freely())

    def _gate_bound(self) -> int:
        return 25 * self._transform_size()

    def _result(self, *values: Any) -> np.ndarray:
        a, b = values
        inside = (a < self.modulus) & (b < self.modulus)
        return np.where(inside, (a + b % self.modulus) % self.modulus, a)

    def _forward(self, controls: Wires, registers: Sequence[Wires], work: Wires) -> Operations:
        checks, controls = self._range_checks(registers, controls, work)
        a, b = (register[-self._bits() :] for register in registers)
        addend = b if isinstance(self.b, NumberFormat) else self.b % self.modulus
        yield from checks
        if self._wraps_freely():
            yield DraperAdd(a, addend, cutoff=self.cutoff).controlled_by(*controls)
        else:
            yield from self._add(a, work[-1], addend, controls, guard=controls)
        yield from undone(checks)


@attrs.frozen(repr=False, slots=False)
class _MultiplierGate(_ModularGate):
    def _require_unit(self, value: int, name: str) -> None:
        self._require_reduced(value, name)
        if (common := math.gcd(value, self.modulus)) != 1:
            raise ValueError(
                f"{name} = {number_text(value)} shares the factor {number_text(common)} with the "
                f"modulus {number_text(self.modulus)}, so multiplying by it cannot be undone. "
                "Choose a value that is coprime to the modulus."
            )

    def _work_needed(self) -> int:
        return self._may_exceed(self.a) + self._bits() + 1

    def _gate_bound(self) -> int:
        return (12 * self._bits() + 8) * self._transform_size()

    def _multiply(self, a: Wires, k: int, controls: Wires, work: Wires) -> Operations:
        """Adds k * a into an empty register, swaps the two, and empties it again with 1 / k."""
        if k == 1:
            return
        checks, controls = self._range_checks([a], controls, work)
        a, (*product, overflow) = a[-self._bits() :], work[len(checks) :]

        def multiply_add(factor: int) -> Operations:
            for place, bit in enumerate(reversed(a)):
                addend = (factor << place) % self.modulus
                yield from self._add(product, overflow, addend, [*controls, bit], guard=())

        yield from checks
        yield from multiply_add(k)
        for pair in zip(a, product):
            yield from swap(*pair, *controls)
        yield from undone(multiply_add(pow(k, -1, self.modulus)))
        yield from undone(checks)


@attrs.frozen(repr=False, slots=False)
class ModMultiplyGate(_MultiplierGate):
    """The gate of `ModMultiply`. `a` is a format."""

    k: int = attrs.field(converter=_integer)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self._require_unit(self.k, "k")

    def _operands(self) -> dict[str, Slot]:
        return {"a": self.a}

    def _repeated(self, times: int) -> RegisterGate:
        if not self._is_permutation():
            return super()._repeated(times)
        return attrs.evolve(self, k=pow(self.k, times, self.modulus))

    def _formula(self) -> str:
        return f"a *= {slot_text(self.k, '')} mod {slot_text(self.modulus, '')}"

    def _result(self, *values: Any) -> np.ndarray:
        (a,) = values
        return np.where(a < self.modulus, a * (self.k % self.modulus) % self.modulus, a)

    def _forward(self, controls: Wires, registers: Sequence[Wires], work: Wires) -> Operations:
        return self._multiply(registers[0], self.k % self.modulus, controls, work)


@attrs.frozen(repr=False, slots=False)
class ModExpGate(_MultiplierGate):
    """The gate of `ModExp`. `a` is a format, and `exponent` a format or a constant."""

    base: int = attrs.field(converter=_integer)
    exponent: Slot = attrs.field(converter=as_slot)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self._require_unit(self.base, "base")

    def _operands(self) -> dict[str, Slot]:
        return {"a": self.a, "exponent": self.exponent}

    def _formula(self) -> str:
        power = f"{slot_text(self.base, '')}**{slot_text(self.exponent, 'exponent')}"
        return f"a *= {power} mod {slot_text(self.modulus, '')}"

    def _gate_bound(self) -> int:
        return super()._gate_bound() * max(1, self._widths()[1])

    def _result(self, *values: Any) -> np.ndarray:
        a, exponent = values
        power = np.vectorize(lambda e: pow(self.base, int(e), self.modulus), otypes=[int])
        return np.where(a < self.modulus, a * power(exponent) % self.modulus, a)

    def _forward(self, controls: Wires, registers: Sequence[Wires], work: Wires) -> Operations:
        a, exponent = registers
        if isinstance(self.exponent, int):
            yield from self._multiply(
                a, pow(self.base, self.exponent, self.modulus), controls, work
            )
        k = self.base % self.modulus
        for bit in reversed(exponent):
            yield from self._multiply(a, k, [*controls, bit], work)
            k = k * k % self.modulus


def ModAdd(
    a: Qubits, b: Operand, *, modulus: int, cutoff: int | None = None, work: Qubits | None = None
) -> cirq.Operation:
    """`a = (a + b) % modulus`. Where a register holds `modulus` or more, nothing changes.

    Args:
        a: The register that changes, an unsigned integer.
        b: An unsigned register, or an integer below the modulus (negative too).
        modulus: At least 2, and at most the size of `a`.
        cutoff: Keeps the rotations R_k with k <= cutoff. None is exact.
        work: Qubits in 0, of which up to three are used and returned to 0. By default they come
            from Cirq's qubit manager. With a cutoff they return to 0 only approximately, so they
            are then part of the operation, by default as `_work_0`, `_work_1` and so on.

    >>> a = ca.Register("a", 4)
    >>> circuit = cirq.Circuit(a.load(9), ca.ModAdd(a, 7, modulus=13), a.measure())
    >>> a.values(cirq.Simulator().run(circuit))
    [3]
    """
    (a_format, a_qubits), (b_slot, b_qubits) = read_register(a, "a"), read_operand(b, "b")
    gate = ModAddGate(a_format, b_slot, modulus=modulus, cutoff=cutoff)
    return gate._bind_with_work([a_qubits, b_qubits], work)


def ModMultiply(
    a: Qubits, k: int, *, modulus: int, cutoff: int | None = None, work: Qubits | None = None
) -> cirq.Operation:
    """`a = a * k % modulus`, with n + 2 work qubits. The options and the range are `ModAdd`'s.

    Raises:
        ValueError: If `k` is not below the modulus, or shares a factor with it.

    >>> a = ca.Register("a", 4)
    >>> circuit = cirq.Circuit(a.load(4), ca.ModMultiply(a, 7, modulus=15), a.measure())
    >>> a.values(cirq.Simulator().run(circuit))
    [13]
    """
    a_format, a_qubits = read_register(a, "a")
    gate = ModMultiplyGate(a_format, k, modulus=modulus, cutoff=cutoff)
    return gate._bind_with_work([a_qubits], work)


def ModExp(
    a: Qubits,
    base: int,
    exponent: Operand,
    *,
    modulus: int,
    cutoff: int | None = None,
    work: Qubits | None = None,
) -> cirq.Operation:
    """`a = a * base**exponent % modulus`: one controlled `ModMultiply` per bit of `exponent`.

    `exponent` is an unsigned register or any integer. The rest is as for `ModMultiply`.

    >>> a, e = ca.Register("a", 4), ca.Register("e", 2)
    >>> circuit = cirq.Circuit(a.load(1), e.load(3), ca.ModExp(a, 7, e, modulus=15), a.measure())
    >>> a.values(cirq.Simulator().run(circuit))
    [13]
    """
    a_format, a_qubits = read_register(a, "a")
    slot, qubits = read_operand(exponent, "exponent")
    gate = ModExpGate(a_format, base, slot, modulus=modulus, cutoff=cutoff)
    return gate._bind_with_work([a_qubits, qubits], work)
