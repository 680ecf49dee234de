"""The gates of formulas."""

from __future__ import annotations

import abc
import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

import attrs
import cirq
import numpy as np

from cirq_arith._values import from_literal, is_number
from cirq_arith.formulas.algebra import Algebra, Polynomial, combined
from cirq_arith.formulas.building import Builder
from cirq_arith.formulas.numbers import Scaled
from cirq_arith.formulas.reading import Meaning, read
from cirq_arith.formulas.tree import evaluated
from cirq_arith.gates.base import Slot, as_format
from cirq_arith.gates.operations.lookup import as_table
from cirq_arith.gates.programs.census import Census
from cirq_arith.gates.programs.gate import MethodGate
from cirq_arith.gates.programs.numbers import WiredOperand
from cirq_arith.gates.programs.parts import Bits, Part, Pool
from cirq_arith.registers import NumberFormat

Names = tuple[tuple[str, Meaning], ...]


def _meaning(value: Any) -> Meaning:
    if isinstance(value, NumberFormat):
        return value
    return from_literal(value) if is_number(value) or isinstance(value, str) else as_table(value)


def _names(pairs: Iterable[Any]) -> Names:
    pairs = pairs.items() if isinstance(pairs, Mapping) else pairs
    return tuple((str(name), _meaning(value)) for name, value in pairs)


@functools.lru_cache(maxsize=64)
def value_of(text: str, names: Names) -> Scaled:
    """A formula's value, read once."""
    return read(text, dict(names))


@attrs.frozen(repr=False, slots=False)
class _FormulaGate(MethodGate):
    """Its registers are those among `names`, in that order."""

    _METHODS: ClassVar = ("fourier", "cuccaro", "gidney", "mixed")

    text: str = attrs.field()
    names: Names = attrs.field(converter=_names)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        _ = self._value

    @functools.cached_property
    def _value(self) -> Scaled:
        return value_of(self.text, self.names)

    def _inputs(self) -> dict[str, Slot]:
        return {name: x for name, x in self.names if isinstance(x, NumberFormat)}

    def _shown(self) -> str:
        line = " ".join(self.text.split())
        return line if len(line) <= 60 else f"{line[:57]}..."

    def _rivals(self) -> Sequence[str]:
        return ("cuccaro", "fourier", "mixed")

    @abc.abstractmethod
    def _built(
        self, algebra: Algebra, value: Polynomial, builder: Builder, controls: Bits, first: Bits
    ) -> Part:
        """The program, given the tree's polynomial and the wires of the first register."""

    def _program(self, controls: Bits, operands: Sequence[WiredOperand], pool: Pool) -> Part:
        def planned(expands: bool, work: Pool) -> Part:
            algebra, builder = (
                Algebra(expands),
                Builder(self.method, operands[self._OUTPUTS :], work),
            )
            value = algebra.polynomial_of(self._value.node)
            return self._built(algebra, value, builder, controls, operands[0].bits)

        def expense(expands: bool) -> tuple[int, int]:
            price, qubits = (
                Census(planned(expands, work := pool.apart())).price(),
                work.most_taken(),
            )
            return (qubits, price) if self.method == "fourier" else (price, qubits)

        return planned(self.method != "gidney" and min((False, True), key=expense), pool)


@attrs.frozen(repr=False, slots=False)
class FormulaAddGate(_FormulaGate):
    """The gate of `Add(out, formula)`, on `out` and then the registers.

    `names` pairs each name with a format, a number or a table. `fresh` promises that `out` is 0.
    """

    out: NumberFormat = attrs.field(converter=as_format)
    fresh: bool = attrs.field(default=False, converter=bool, kw_only=True)

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self._value.unit % self.out.step:
            self._hold_floats()
            del self.__dict__["_value"]
        if self._value.unit % self.out.step:
            raise ValueError(self._too_fine(abs(self._value.unit)))

    def _operands(self) -> dict[str, Slot]:
        inputs = self._inputs()
        return {"out'" if "out" in inputs else "out": self.out} | inputs

    def _formula(self) -> str:
        return f"{next(iter(self._operands()))} {'=' if self.fresh else '+='} {self._shown()}"

    def _promise(self) -> str | None:
        return "out starts as 0" if self.fresh else None

    def _keeps_promise(self, *values: Any) -> Any:
        return values[0] == 0

    def _weight(self) -> int:
        return int(self._value.unit / self.out.step)

    def _period(self) -> int | None:
        return None if self.fresh else self._period_of_adding(self._weight())

    def _result(self, *values: Any) -> np.ndarray:
        size = 1 << self.out.width
        steps = evaluated(self._value.node, values[1:])
        steps = (steps.astype(object) % size if size >> 62 else steps % size).astype(
            values[0].dtype
        )
        return values[0] + steps * (self._weight() % size)

    def _built(
        self, algebra: Algebra, value: Polynomial, builder: Builder, controls: Bits, first: Bits
    ) -> Part:
        return builder.added(first, combined((self._weight(), value)), controls, self.fresh)


@attrs.frozen(repr=False, slots=False)
class PhaseOracleGate(_FormulaGate):
    """The gate of `PhaseOracle`. `names` pairs each name with a format, a number or a table."""

    _OUTPUTS: ClassVar[int] = 0

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not self._inputs():
            raise ValueError(
                f"{self} has no register, so no qubits to act on. Give a name as a Register."
            )

    def _operands(self) -> dict[str, Slot]:
        return self._inputs()

    def _formula(self) -> str:
        return self._shown()

    def _period(self) -> int:
        return 2

    def _result(self, *values: Any) -> np.ndarray:
        return np.where(evaluated(self._value.node, values) != 0, -1, 1)

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> Any:
        if (active := self._active(args)) is None:
            return super()._apply_unitary_(args)
        values = self._steps()
        signs = np.broadcast_to(self._result(*values), [value.size for value in values])
        own = sum(self._widths())
        active *= signs.astype(np.int8).reshape((2,) * own + (1,) * (active.ndim - own))
        return args.target_tensor

    def _built(
        self, algebra: Algebra, value: Polynomial, builder: Builder, controls: Bits, first: Bits
    ) -> Part:
        return builder.signed(algebra.truth(value), controls, first[0])
