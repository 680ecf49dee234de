"""Ripple-carry addition for any widths and formats."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import cirq
import numpy as np

from cirq_arith._values import Exact
from cirq_arith.gates.arithmetic import WorkGate
from cirq_arith.gates.base import Slot, Wires, as_format, as_slot, flip, slot_text, undone
from cirq_arith.gates.pieces import ChainPiece, Piece
from cirq_arith.gates.toffoli.ripples import METHODS
from cirq_arith.registers import NumberFormat, Operand, Qubits, read_operand, read_register, step_of


class _Ripple(NamedTuple):
    """An addition brought to the form `(top, a) += b`, least significant first.

    `setup` fills the work qubits that stand for missing bits of `b`, and empties them again.
    `last` adds the addend's bit in the place of `top`, from which no carry leaves.
    """

    setup: list[cirq.Operation]
    a: Wires
    b: Wires
    top: cirq.Qid
    work: Wires
    last: list[cirq.Operation]


def _method(name: str) -> str:
    if name not in METHODS:
        raise ValueError(f"Unknown ripple method {name!r}. Choose from {', '.join(METHODS)}.")
    return name


@attrs.frozen(repr=False, slots=False)
class RippleAddGate(WorkGate):
    """The gate of `RippleAdd`. `a` is a format, and `b` a format or a constant."""

    a: NumberFormat = attrs.field(converter=as_format)
    b: Slot = attrs.field(converter=as_slot)
    method: str = attrs.field(default="cuccaro", converter=_method, kw_only=True)

    def __attrs_post_init__(self) -> None:
        self._hold_floats()
        if self._scale().denominator != 1:
            raise ValueError(self._too_fine(step_of(self.b)))

    def _operands(self) -> dict[str, Slot]:
        return {"a": self.a, "b": self.b}

    def _formula(self) -> str:
        return f"a += {slot_text(self.b, 'b')}, {self.method}"

    def _gate_bound(self) -> int:
        return 10 * self.a.width

    def _scale(self) -> Exact:
        """One step of `b`, or the constant, in steps of `a`."""
        return step_of(self.b) * 2**self.a.fraction_bits

    def _weight(self) -> int:
        return int(self._scale()) % 2**self.a.width

    def _span(self) -> int:
        """How many bits of `a` can change: those from the lowest bit of the addend up."""
        weight = self._weight()
        return self.a.width - (weight & -weight).bit_length() + 1 if weight else 0

    def _padding(self) -> int:
        return max(0, self._span() - 1 - self._widths()[1])

    def _work_needed(self) -> int:
        span = self._span()
        return self._padding() + METHODS[self.method].work(span - 1) if span > 1 else 0

    def _period(self) -> int:
        return self._period_of_adding(self._weight())

    def _result(self, *values: Any) -> np.ndarray:
        a, b = values
        return a + self._weight() * (b if isinstance(self.b, NumberFormat) else 1)

    def _ripple(self, controls: Wires, registers: Sequence[Wires], work: Wires) -> _Ripple:
        span, padding = self._span(), self._padding()
        a, b = registers[0][:span][::-1], registers[1][::-1][:span]
        # Each missing bit of the addend is 0 (None), or 1 when all of some qubits are.
        missing: list[Wires | None]
        if isinstance(self.b, NumberFormat):
            missing = [b[-1:] if self.b.signed else None] * (span - len(b))
        else:
            digits = self._weight() >> self.a.width - span
            missing = [() if digits >> place & 1 else None for place in range(span)]
        setup = [flip(q, *bit) for q, bit in zip(work[:padding], missing) if bit is not None]
        top_bit = missing[-1] if missing else b[-1:]
        last = [] if top_bit is None else [flip(a[-1], *controls, *top_bit)]
        return _Ripple(setup, a[:-1], [*b, *work][: span - 1], a[-1], work[padding:], last)

    def _pieces(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> list[cirq.Operation | Piece] | None:
        if controls or self.method != "cuccaro" or self._span() < 3:
            return None
        setup, a, b, top, carry, last = self._ripple(controls, registers, work)
        known = [0, *[None] * (len(a) - 1)]
        chain = ChainPiece(b[0], a, [*carry, *b[1:]], known, top, True, False, self.inverse)
        return [*setup, chain, *last, *setup]

    def _operations(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterable[cirq.Operation]:
        operations = self._forward(controls, registers, work)
        return undone(operations) if self.inverse else operations

    def _forward(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterator[cirq.Operation]:
        if not self._span():
            return
        setup, a, b, top, carries, last = self._ripple(controls, registers, work)
        yield from setup
        if a:
            yield from METHODS[self.method].circuit(a, b, top, carries, controls)
        yield from last + setup


def RippleAdd(
    a: Qubits, b: Operand, *, method: str = "cuccaro", work: Qubits | None = None
) -> cirq.Operation:
    """`a += b` modulo the size of `a`, from Toffoli and CNOT gates.

    Args:
        a: The register that changes. For a carry out, make it one qubit wider than `b`.
        b: A register of any width and format, or a number. If it is a number, or over one qubit
            narrower than `a`, work qubits stand for its missing bits.
        method: "cuccaro" (one work qubit), "takahashi" (none), "vbe" (one a bit), "genadder"
            (NIST's, one fewer) or "genadder_short" (that, less one gate).
        work: Qubits in 0, of which the first few are used and returned to 0. By default they
            come from Cirq's qubit manager.

    >>> a, b = ca.Register("a", 6), ca.Register("b", 5)
    >>> circuit = cirq.Circuit(a.load(0b10101), b.load(0b11010), ca.RippleAdd(a, b, method="vbe"))
    >>> bin(*a.values(cirq.Simulator().run(circuit + a.measure())))
    '0b101111'
    """
    (a_format, a_qubits), (b_slot, b_qubits) = read_register(a, "a"), read_operand(b, "b")
    gate = RippleAddGate(a_format, b_slot, method=method)
    return gate._bind_with_work([a_qubits, b_qubits], work)
