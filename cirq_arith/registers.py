"""Registers: sequences of qubits that know which numbers they hold."""

from __future__ import annotations

import collections
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, overload

import attrs
import cirq
import numpy as np
import sympy

from cirq_arith._floats import in_binary
from cirq_arith._values import (
    Exact,
    Number,
    Value,
    binary_places,
    exact,
    is_number,
    number_text,
    whole,
)

MAX_WIDTH = 65_536

Qubits: TypeAlias = Sequence[cirq.Qid] | cirq.Qid
Operand: TypeAlias = Qubits | Number
# A Fraction only for fixed point. As `int | Fraction`, no integer's value would pass for an int.
Decoded: TypeAlias = int | Any


def _bit_count(value: Any, name: str, least: int) -> int:
    count = whole(value, name, least)
    if count > MAX_WIDTH:
        raise ValueError(f"{name} is {count:,}, and the limit is {MAX_WIDTH:,}.")
    return count


def _refuse_symbol(value: Any, name: str) -> None:
    if isinstance(value, sympy.Basic) and value.free_symbols:
        raise TypeError(
            f"{name} needs a number, not the symbol {value}: the number decides which gates there "
            "are. Build one circuit for each value, and pass them all to a sampler's run_batch."
        )


def as_width(value: int) -> int:
    """Checks the width of a register."""
    return _bit_count(value, "A register's width", 1)


def _fraction_bits(value: int) -> int:
    return _bit_count(value, "fraction_bits", 0)


@attrs.frozen(repr=False, slots=False)
class NumberFormat(Value):
    """How `width` bits, most significant first, stand for a number.

    Gates hold formats where operations hold registers.

    Attributes:
        width: The number of bits.
        signed: Whether the bits are two's complement.
        fraction_bits: How many of the bits lie after the binary point.
    """

    width: int = attrs.field(converter=as_width)
    signed: bool = attrs.field(default=False, converter=bool, kw_only=True)
    fraction_bits: int = attrs.field(default=0, converter=_fraction_bits, kw_only=True)

    @property
    def step(self) -> Exact:
        """The weight of the lowest bit."""
        return Fraction(1, 1 << self.fraction_bits) if self.fraction_bits else 1

    @property
    def min_value(self) -> Exact:
        """The least number that the format holds."""
        return -(1 << self.width - 1) * self.step if self.signed else 0

    @property
    def max_value(self) -> Exact:
        """The greatest number that the format holds."""
        return self.min_value + ((1 << self.width) - 1) * self.step


class Register(Value, Sequence[cirq.Qid]):
    """Qubits that hold a number, most significant first.

    Args:
        name: Names the new qubits (`name_0` is the most significant) and the measurement key.
        width: The number of qubits to make, or existing qubits to wrap.
        signed: Whether the number is two's complement.
        fraction_bits: How many of the qubits lie after the binary point.

    >>> x = ca.Register("x", 4, signed=True, fraction_bits=1)
    >>> result = cirq.Simulator().run(cirq.Circuit(x.load(-2.5), x.measure()), repetitions=3)
    >>> x.counts(result)
    Counter({Fraction(-5, 2): 3})
    """

    def __init__(
        self,
        name: str,
        width: int | Iterable[cirq.Qid],
        *,
        signed: bool = False,
        fraction_bits: int = 0,
    ) -> None:
        if not isinstance(name, str):
            raise TypeError(f"A register's name comes first, as in Register('a', 4), not {name!r}.")
        if not name or ":" in name:
            raise ValueError(f"A register's name must not be empty or hold a colon: {name!r}.")
        if isinstance(width, Iterable):
            self._qubits = as_qubits(width, f"Register {name!r}")
        else:
            self._qubits = tuple(cirq.NamedQubit.range(as_width(width), prefix=f"{name}_"))
        self._name = name
        self._format = NumberFormat(len(self), signed=signed, fraction_bits=fraction_bits)

    @property
    def name(self) -> str:
        """The register's name, which is also its measurement key."""
        return self._name

    @property
    def format(self) -> NumberFormat:
        """The number format, with its `min_value`, `max_value` and `step`."""
        return self._format

    @property
    def width(self) -> int:
        """The number of qubits."""
        return self._format.width

    @property
    def signed(self) -> bool:
        """Whether the number is two's complement."""
        return self._format.signed

    @property
    def fraction_bits(self) -> int:
        """How many of the qubits lie after the binary point."""
        return self._format.fraction_bits

    def encode(self, value: Number) -> list[int]:
        """The bits of `value`, most significant first.

        Raises:
            ValueError: If the register cannot hold `value` exactly.
        """
        _refuse_symbol(value, f"Register {self.name!r}")
        number, form = in_binary(exact(value), self.fraction_bits), self._format
        refusal = f"Register {self.name!r} cannot hold {number_text(number)}"
        steps = number * 2**self.fraction_bits
        if steps.denominator != 1:
            places = binary_places(number)
            raise ValueError(
                f"{refusal}, which is no multiple of {number_text(form.step)}. Round the value"
                + (f", or set fraction_bits={places}." if places else ".")
            )
        if number < 0 and not self.signed:
            raise ValueError(f"{refusal}, since it is unsigned. Set signed=True.")
        if not form.min_value <= number <= form.max_value:
            raise ValueError(
                f"{refusal}: its range is {number_text(form.min_value)} to "
                f"{number_text(form.max_value)}. "
                f"Make it {width_for(int(steps), self.signed)} qubits wide."
            )
        return [int(bit) for bit in f"{int(steps) % 2**self.width:0{self.width}b}"]

    def decode(self, bits: Iterable[Any]) -> Decoded:
        """The number that `bits` stand for: a Fraction for fixed point, else an int."""
        digits = list(bits)
        if len(digits) != self.width or any(bit not in (0, 1) for bit in digits):
            raise ValueError(
                f"Register {self.name!r} decodes {self.width} bits, each 0 or 1, not {digits}."
            )
        steps = int("".join("01"[int(bit)] for bit in digits), 2)
        if self.signed and digits[0]:
            steps -= 1 << self.width
        return steps * self._format.step

    def load(self, value: Number) -> list[cirq.Operation]:
        """The X gates that take the register from 0 to `value`."""
        return [cirq.X(qubit) for qubit, bit in zip(self, self.encode(value)) if bit]

    def measure(self, key: str | None = None) -> cirq.Operation:
        """Measures the whole register under `key`, by default its name."""
        return cirq.measure(*self, key=self.name if key is None else key)

    def values(self, result: cirq.Result, key: str | None = None) -> list[Decoded]:
        """The number measured in each repetition of `result`."""
        key = self.name if key is None else key
        if not isinstance(result, cirq.Result):
            raise TypeError(f"Expected the result of a sampler's run, not {type(result).__name__}.")
        if key not in result.records:
            raise ValueError(
                f"The result has no measurement {key!r}, only {sorted(result.records)}. "
                f"Add {self.name}.measure() to the circuit."
            )
        records = np.asarray(result.records[key], dtype=np.uint8)
        if len(records) and records.shape[1] != 1:
            raise ValueError(
                f"Key {key!r} was measured {records.shape[1]} times in each repetition. "
                "Give each measurement its own key, as in measure(key='before')."
            )
        rows = [row.tobytes() for row in records]
        decoded = {row: self.decode(row) for row in set(rows)}
        return [decoded[row] for row in rows]

    def counts(self, result: cirq.Result, key: str | None = None) -> collections.Counter[Decoded]:
        """How often each number was measured in `result`."""
        return collections.Counter(self.values(result, key))

    @overload
    def __getitem__(self, index: int) -> cirq.Qid: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[cirq.Qid, ...]: ...

    def __getitem__(self, index: int | slice) -> cirq.Qid | tuple[cirq.Qid, ...]:
        return self._qubits[index]

    def __iter__(self) -> Iterator[cirq.Qid]:
        return iter(self._qubits)

    def __len__(self) -> int:
        return len(self._qubits)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Register):
            return NotImplemented
        return (self.name, self._qubits, self.format) == (other.name, other._qubits, other.format)

    def __hash__(self) -> int:
        return hash((self.name, self._qubits, self.format))

    def _arguments(self) -> dict[str, Any]:
        arguments = {"name": self.name, **self._format._arguments()}
        if self._qubits != Register(self.name, self.width)._qubits:
            arguments["width"] = list(self._qubits)
        return arguments


def as_qubits(register: Any, name: str) -> tuple[cirq.Qid, ...]:
    """The qubits of a register, of a plain sequence or of one qubit, checked."""
    if is_number(register):
        raise TypeError(
            f"{name} must be qubits, not the number {register}. Make a register and load it: "
            f"a = Register('a', 4); cirq.Circuit(a.load(3), DraperAdd(a, 5), a.measure())."
        )
    if isinstance(register, cirq.Qid):
        register = [register]
    ordered = isinstance(register, Iterable) and not isinstance(register, set | frozenset)
    qubits = tuple(register) if ordered else (register,)
    if not all(isinstance(qubit, cirq.Qid) for qubit in qubits):
        raise TypeError(f"{name} must be a Register or a sequence of qubits, not {register!r}.")
    if not qubits:
        raise ValueError(f"{name} needs at least one qubit.")
    for qubit in qubits:
        if qubit.dimension != 2:
            raise ValueError(
                f"{name} holds the qudit {qubit}. Use QuditAdd or QuditWeightedSum for qudits."
            )
    if len(set(qubits)) < len(qubits):
        twice = collections.Counter(qubits).most_common(1)[0][0]
        raise ValueError(f"{name} holds {twice} twice. Give each qubit once.")
    return qubits


def read_register(register: Any, name: str) -> tuple[NumberFormat, tuple[cirq.Qid, ...]]:
    """The format and qubits of a register. Plain qubits hold an unsigned integer."""
    qubits = as_qubits(register, name)
    return register.format if isinstance(register, Register) else NumberFormat(len(qubits)), qubits


def read_operand(operand: Any, name: str) -> tuple[NumberFormat | Exact, tuple[cirq.Qid, ...]]:
    """As `read_register`, but a classical number stands for itself and has no qubits."""
    _refuse_symbol(operand, name)
    return (exact(operand), ()) if is_number(operand) else read_register(operand, name)


def value_range(operand: NumberFormat | Exact) -> tuple[Exact, Exact]:
    """The least and the greatest value of a format or a constant."""
    if isinstance(operand, NumberFormat):
        return operand.min_value, operand.max_value
    return operand, operand


def step_of(operand: NumberFormat | Exact) -> Exact:
    """The number of which every value of a format or a constant is a whole multiple."""
    return operand.step if isinstance(operand, NumberFormat) else operand


def result_register(
    name: str, xs: Sequence[Operand], weights: Sequence[Operand] | None = None
) -> Register:
    """The narrowest register that holds every value of `sum(w * x)` exactly.

    Values and weights may each be registers or numbers, so this sizes sums, weighted sums,
    products and inner products. The weights are 1 by default.

    >>> a, b = ca.Register("a", 3), ca.Register("b", 2, signed=True)
    >>> ca.result_register("sum", [a, b], [1, 0.5])
    cirq_arith.Register(name='sum', width=5, signed=True, fraction_bits=1)
    >>> ca.result_register("product", [a], [a]).width
    6
    """
    low: Exact = 0
    high: Exact = 0
    places = 0
    for x, weight in paired(xs, weights):
        first, second = read_operand(x, "xs")[0], read_operand(weight, "weights")[0]
        if binary_places(step := step_of(first) * step_of(second)) is None:
            first, second = in_binary((first, second))
            if binary_places(step_of(first) * step_of(second)) is not None:
                warn_of_floats(name, step)
        corners = [p * q for p in value_range(first) for q in value_range(second)]
        low, high = low + min(corners), high + max(corners)
        step = step_of(first) * step_of(second)
        if (needed := binary_places(step)) is None:
            raise ValueError(
                f"No register holds multiples of {number_text(step)} exactly. Make one of the "
                "precision you want, and pass inexact=True to the operation."
            )
        places = max(places, needed)
    return register_for(name, low, high, places)


def warn_of_floats(name: str, step: Exact) -> None:
    """Says that a register is sized for the binary values of floats, not for what was typed."""
    warnings.warn(
        f"No register holds multiples of {number_text(step)} exactly, so {name!r} is sized for all "
        "binary digits of the nearest floats. For a narrower one, round the numbers to multiples "
        "of 1/2, 1/4 and so on.",
        stacklevel=3,
    )


def register_for(name: str, low: Exact, high: Exact, fraction_bits: int) -> Register:
    """The narrowest register with `fraction_bits` whose range covers `low` to `high`."""
    ends = math.floor(low * 2**fraction_bits), math.ceil(high * 2**fraction_bits)
    width = max(width_for(end, low < 0) for end in ends)
    return Register(name, width, signed=low < 0, fraction_bits=fraction_bits)


def listed(xs: Any, name: str) -> list[Any]:
    """A list of operands. One Register is refused, since its qubits would pass for the list."""
    if isinstance(xs, Register | str) or not isinstance(xs, Iterable):
        raise TypeError(f"{name} must be a list of registers or numbers, such as [a, b].")
    operands = list(xs)
    if not operands:
        raise ValueError(f"{name} is empty. Give at least one register or number.")
    return operands


def paired(xs: Any, weights: Any) -> list[tuple[Any, Any]]:
    """Each operand with its weight, which is 1 by default."""
    xs = listed(xs, "xs")
    weights = [1] * len(xs) if weights is None else listed(weights, "The weights")
    if len(xs) != len(weights):
        raise ValueError(f"There are {len(xs)} values and {len(weights)} weights. Give one each.")
    return list(zip(xs, weights))


def width_for(steps: int, signed: bool) -> int:
    """The bits that an integer takes."""
    return max(1, (~steps if steps < 0 else steps).bit_length() + signed)
