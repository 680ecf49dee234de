"""Lookup in a classical table."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, ClassVar

import attrs
import cirq
import numpy as np

from cirq_arith._values import Exact, Number, from_literal
from cirq_arith.gates.base import Slot, as_format, as_slot, slot_text
from cirq_arith.gates.fourier.tables import walsh_lookup
from cirq_arith.gates.operations.families import FAMILIES
from cirq_arith.gates.programs.gate import MethodGate
from cirq_arith.gates.programs.numbers import WiredOperand
from cirq_arith.gates.programs.parts import Bits, Part, Pool, around, flips
from cirq_arith.gates.toffoli.tables import unary_lookup
from cirq_arith.registers import (
    NumberFormat,
    Operand,
    Qubits,
    Register,
    read_operand,
    read_register,
    step_of,
)

MAX_ENTRIES = 1 << 16
MOST_PHASES = 1 << 14  # beyond this, "auto" does not weigh the Fourier method


def as_table(values: Any) -> tuple[Exact, ...]:
    """Checks a table of numbers."""
    if isinstance(values, str | Register | Mapping | Set) or not isinstance(values, Iterable):
        raise TypeError(f"A table must be a list of numbers, not a {type(values).__name__}.")
    entries = list(itertools.islice(values, MAX_ENTRIES + 1))
    if not 0 < len(entries) <= MAX_ENTRIES:
        raise ValueError(
            f"A table has from 1 to {MAX_ENTRIES:,} entries. Look a longer one up in parts, each "
            "controlled by the top bits of the index."
        )
    return tuple(map(from_literal, entries))


def looked_up(
    method: str, out: Bits, index: Bits, entries: Sequence[int], controls: Bits, pool: Pool
) -> Part:
    """`out ^= entries[index]`, for an unsigned index. Past the entries, nothing changes."""
    used = min(len(index), (len(entries) - 1).bit_length())
    low, high, entries = index[:used], index[used:], entries[: 1 << used]
    fold, controls, pool = FAMILIES[method].one_control([*controls, *high], pool)
    if method != "fourier":
        return around([flips(high), fold], unary_lookup(out, low, entries, controls, pool))
    padded = [*[0] * (len(controls) << used), *entries]  # the control is one more bit of the index
    return around([flips(high), fold], walsh_lookup(out, [*low, *controls], padded))


@attrs.frozen(repr=False, slots=False)
class LookupGate(MethodGate):
    """The gate of `Lookup`. `out` is a format, and `index` a format or a constant."""

    _METHODS: ClassVar = ("fourier", "gidney")

    out: NumberFormat = attrs.field(converter=as_format)
    index: Slot = attrs.field(converter=as_slot)
    table: tuple[Exact, ...] = attrs.field(converter=as_table)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        self._hold_floats()
        if step_of(self.index) % 1:
            raise ValueError("index must be a whole number, or a register with fraction_bits=0.")
        form = self.out
        out = Register("out", form.width, signed=form.signed, fraction_bits=form.fraction_bits)
        too_fine = (entry for entry in self.table if entry % form.step)
        for entry in (min(self.table), max(self.table), *itertools.islice(too_fine, 1)):
            out.encode(entry)  # which says what to change

    def _operands(self) -> dict[str, Slot]:
        return {"out": self.out, "index": self.index}

    def _formula(self) -> str:
        return f"out ^= table[{slot_text(self.index, 'index')}], {len(self.table):,} entries"

    def _rivals(self) -> Sequence[str]:
        return self._METHODS if len(self.table) * self.out.width <= MOST_PHASES else ["gidney"]

    @functools.cached_property
    def _entries(self) -> list[int]:
        """The bits of each entry."""
        scale, size = 1 << self.out.fraction_bits, 1 << self.out.width
        return [int(entry * scale) % size for entry in self.table]

    def _period(self) -> int:
        return 2

    def _result(self, *values: Any) -> np.ndarray:
        out, index = values
        inside = (index >= 0) & (index < len(self.table))
        return out ^ np.array(self._entries, out.dtype)[np.asarray(index * inside, int)] * inside

    _source = _result

    def _program(self, controls: Bits, operands: Sequence[WiredOperand], pool: Pool) -> Part:
        (_, out), (slot, index) = operands
        self._require_pairs(len(self.table), len(out))
        if isinstance(slot, NumberFormat):
            entries = self._entries[: int(slot.max_value) + 1]
        else:
            entries = [self._entries[int(slot)] if 0 <= slot < len(self.table) else 0]
        return looked_up(self.method, out, index, entries, controls, pool)


def Lookup(
    out: Qubits,
    index: Operand,
    table: Iterable[Number],
    *,
    method: str = "auto",
    work: Qubits | None = None,
) -> cirq.Operation:
    """`out ^= table[index]`. Where `index` is negative or past the table, nothing changes.

    Args:
        out: The register that changes. From 0, it takes the entry.
        index: An integer register, or a number.
        table: Up to 65,536 numbers, each of which `out` can hold.
        method: "auto", "fourier" (phases, with no work qubit unless the index is wider than the
            table needs or there are several controls) or "gidney" (about one AND an entry).
        work: As for `Add`.

    >>> out, i = ca.Register("out", 4, signed=True), ca.Register("i", 2)
    >>> circuit = cirq.Circuit(i.load(2), ca.Lookup(out, i, [3, 1, -4]), out.measure())
    >>> out.values(cirq.Simulator().run(circuit))
    [-4]
    """
    (out_format, out_qubits), (slot, qubits) = (
        read_register(out, "out"),
        read_operand(index, "index"),
    )
    gate = LookupGate(out_format, slot, table, method=method)
    return gate._bind_with_work([out_qubits, qubits], work)
