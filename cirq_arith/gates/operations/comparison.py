"""Comparison, by the borrow of a Fourier subtraction."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import attrs
import cirq
import numpy as np

from cirq_arith.gates.arithmetic import WorkGate
from cirq_arith.gates.base import Slot, Wires, as_cutoff, as_slot, flip, slot_text
from cirq_arith.gates.fourier import rotations
from cirq_arith.gates.fourier.sums import WeightedSumGate
from cirq_arith.registers import (
    NumberFormat,
    Operand,
    Qubits,
    as_qubits,
    read_operand,
    step_of,
    value_range,
)


class _Subtraction(NamedTuple):
    """`host < other` (or `<=`) as the borrow of `padded host -= scale * other + offset`.

    The host is made unsigned, and padded with work qubits: `above` it until the difference fits,
    and `below` it down to the other's step.
    """

    host: int
    above: int
    below: int
    scale: int
    offset: int


def _subtraction(index: int, host: NumberFormat, other: Slot) -> _Subtraction:
    # a < b is decided in b as "not b <= a", and in whole steps "<= x" is "< x + 1".
    if not isinstance(other, NumberFormat):
        bound = Fraction(other - host.min_value) / host.step
        offset = math.floor(bound) + 1 if index else math.ceil(bound)
        return _Subtraction(index, 0, 0, 0, min(max(offset, 0), 1 << host.width))
    below = max(0, other.fraction_bits - host.fraction_bits)
    scale = 1 << host.fraction_bits + below
    offset = int(-host.min_value * scale) + index
    least, most = (int(end * scale) + offset for end in value_range(other))
    largest = ((1 << host.width) - 1) << below
    width = max((largest - min(least, 0)).bit_length(), (most - 1).bit_length())
    return _Subtraction(index, width - host.width - below, below, scale, offset)


@attrs.frozen(repr=False, slots=False)
class LessThanGate(WorkGate):
    """The gate of `LessThan`, on the flag, `a` and `b`, which are formats or constants."""

    a: Slot = attrs.field(converter=as_slot)
    b: Slot = attrs.field(converter=as_slot)
    cutoff: int | None = attrs.field(default=None, converter=as_cutoff, kw_only=True)

    def _operands(self) -> dict[str, Slot]:
        return {"flag": NumberFormat(1), "a": self.a, "b": self.b}

    def _formula(self) -> str:
        return f"flag ^= {slot_text(self.a, 'a')} < {slot_text(self.b, 'b')}"

    def _plan(self) -> _Subtraction | None:
        """The way with the fewest work qubits, or None if the ranges alone decide."""
        (a_least, a_most), (b_least, b_most) = value_range(self.a), value_range(self.b)
        if a_most < b_least or a_least >= b_most:
            return None
        plans = [
            _subtraction(index, host, other)
            for index, (host, other) in enumerate([(self.a, self.b), (self.b, self.a)])
            if isinstance(host, NumberFormat)
        ]
        return min(plans, key=lambda plan: plan.above + plan.below)

    def _work_needed(self) -> int:
        plan = self._plan()
        return plan.above + plan.below if plan else 0

    def _width(self) -> int:
        """The width of the subtraction, flag included."""
        plan = self._plan()
        return 1 + (self._widths()[1 + plan.host] + self._work_needed() if plan else 0)

    def _gate_bound(self) -> int:
        return 6 * rotations.transform_size(self._width(), self.cutoff)

    def _is_permutation(self) -> bool:
        return self.cutoff is None or self.cutoff >= self._width()

    def _result(self, *values: Any) -> np.ndarray:
        flag, a, b = values
        a, b = (
            steps.astype(object) * step_of(slot) if isinstance(slot, NumberFormat) else slot
            for steps, slot in [(a, self.a), (b, self.b)]
        )
        return flag ^ np.asarray(a < b, dtype=int)

    def _forward(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterator[cirq.Operation]:
        (flag,), *operands = registers
        if (plan := self._plan()) is None:
            if value_range(self.a)[1] < value_range(self.b)[0]:
                yield flip(flag, *controls)
            return
        slots = [self.a, self.b]
        host, other = operands[plan.host], operands[1 - plan.host]
        padded = [*work[: plan.above], *host, *work[plan.above :]]

        def add(wires: Wires, sign: int) -> cirq.Operation:
            gate = WeightedSumGate(
                NumberFormat(len(wires)),
                (slots[1 - plan.host], plan.offset),
                (sign * plan.scale, sign),
                cutoff=self.cutoff,
            )
            return gate.on(*wires, *other).controlled_by(*controls)

        unsign = [flip(host[0])] if value_range(slots[plan.host])[0] < 0 else []
        yield from (*unsign, add([flag, *padded], -1), add(padded, 1), *unsign)
        if plan.host:
            yield flip(flag, *controls)


def LessThan(
    flag: Qubits, a: Operand, b: Operand, *, cutoff: int | None = None, work: Qubits | None = None
) -> cirq.Operation:
    """`flag ^= a < b`, for registers or numbers of any width and format.

    It subtracts one operand from the other with `flag` as the top bit, and adds it back. Work
    qubits are needed only when neither register's format covers the other's.

    Args:
        flag: One qubit.
        a: A register or a number. It ends unchanged.
        b: A register or a number. It ends unchanged.
        cutoff: Keeps the rotations R_k with k <= cutoff. None is exact.
        work: Qubits in 0, of which the first few are used. See `ModAdd`.

    >>> flag, a = ca.Register("flag", 1), ca.Register("a", 3, signed=True)
    >>> circuit = cirq.Circuit(a.load(-2), ca.LessThan(flag, a, 1), flag.measure())
    >>> flag.values(cirq.Simulator().run(circuit))
    [1]
    """
    flags = as_qubits(flag, "flag")
    if len(flags) != 1:
        raise ValueError(f"flag must be one qubit, not {len(flags)}.")
    (a_slot, a_qubits), (b_slot, b_qubits) = read_operand(a, "a"), read_operand(b, "b")
    gate = LessThanGate(a_slot, b_slot, cutoff=cutoff)
    return gate._bind_with_work([flags, a_qubits, b_qubits], work)
