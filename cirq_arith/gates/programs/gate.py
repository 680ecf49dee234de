"""Gates whose circuit is a program, and those that choose among several."""

from __future__ import annotations

import abc
import functools
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, cast

import attrs
import cirq

from cirq_arith.gates.arithmetic import WorkGate
from cirq_arith.gates.base import Construction, Wires
from cirq_arith.gates.programs.census import Census
from cirq_arith.gates.programs.numbers import WiredOperand
from cirq_arith.gates.programs.parts import Bits, Part, Pool, Undo, Wanted, expanded
from cirq_arith.registers import Qubits, as_qubits

MAX_BIT_PAIRS = 1 << 24


class Outline(NamedTuple):
    """A program's gates, and the work qubits that it takes."""

    census: Census
    work: int


@attrs.frozen(repr=False, slots=False)
class ProgramGate(WorkGate):
    """A gate whose work qubits, size and circuit all come from one program."""

    @abc.abstractmethod
    def _program(self, controls: Bits, operands: Sequence[WiredOperand], pool: Pool) -> Part:
        """The circuit before any inverse."""

    def _settled(self) -> ProgramGate:
        """The gate whose program this one runs."""
        return self

    def _part(self) -> tuple[Part, Pool]:
        own = len(self.control_values) + sum(self._widths())
        controls, registers, _ = self._split(list(range(own)))
        operands = [
            WiredOperand(s, wires[::-1]) for s, wires in zip(self._operands().values(), registers)
        ]
        pool = Pool(own)
        part = self._settled()._program(controls, operands, pool)
        return Undo(part) if self.inverse else part, pool

    def _outline(self, least: bool = False) -> Outline:
        return _outline(self._settled(), least)

    def _gate_bound(self) -> int:
        return self._outline().census.bound()

    def _work_needed(self) -> int:
        return max(self._outline().work, self._work_given())

    def _work_given(self) -> int:
        # Controls must not change the other qubits. Any more that they need stay hidden.
        if self.explicit_work or not self._is_permutation():
            return attrs.evolve(self, control_values=())._outline().work
        return 0

    def _parts(
        self, controls: Wires, registers: Sequence[Wires], work: Wires, wanted: Wanted
    ) -> Iterator[Any]:
        qubits = [*controls, *(qubit for register in registers for qubit in register), *work]
        return expanded(self._part()[0], qubits, wanted)

    def _operations(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterator[cirq.Operation]:
        return cast(Iterator[cirq.Operation], self._parts(controls, registers, work, None))


@functools.lru_cache(maxsize=256)
def _outline(gate: ProgramGate, least: bool) -> Outline:
    part, pool = gate._part()
    return Outline(Census(part, least), pool.most_taken())


@attrs.frozen(repr=False, slots=False)
class MethodGate(ProgramGate):
    """A gate that is named by its meaning, with a program for each method.

    Attributes:
        method: The construction, or "auto" for the one with the fewest two-qubit gates.
    """

    _METHODS: ClassVar[tuple[str, ...]] = ("fourier", "cuccaro", "gidney")

    method: str = attrs.field(default="auto", kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.method, str) or self.method not in ("auto", *self._METHODS):
            raise ValueError(
                f"{type(self).__name__.removesuffix('Gate')} has no method {self.method!r}. "
                f"Choose from auto, {', '.join(self._METHODS)}."
            )

    @property
    def chosen_method(self) -> str:
        """The method that the gate decomposes into. `compile_for` may take another."""
        return self._settled().method

    def _rivals(self) -> Sequence[str]:
        """The methods that "auto" compares: those that can be the cheapest that fits."""
        return ("fourier", "cuccaro")

    @functools.cached_property
    def _ranking(self) -> list[Construction]:
        gates = [attrs.evolve(self, method=name, explicit_work=False) for name in self._rivals()]
        found = [
            Construction(g.method, g, g._outline().census.price(), g._work_needed()) for g in gates
        ]
        return sorted(found, key=lambda way: (way.price, way.work))

    def _constructions(self) -> list[Construction]:
        return self._ranking if self.method == "auto" and not self.explicit_work else []

    def _settled(self) -> MethodGate:
        return cast(MethodGate, self._ranking[0].gate) if self.method == "auto" else self

    def _details(self) -> list[str]:
        is_default = self.method == attrs.fields(type(self)).method.default
        return super()._details() + [self.method] * (not is_default)

    def _require_pairs(self, first: int, second: int) -> None:
        if first * second > MAX_BIT_PAIRS:
            raise ValueError(
                f"{self} combines {first * second:,} pairs of bits, and the limit is "
                f"{MAX_BIT_PAIRS:,}, as in 4,096 by 4,096. Use narrower registers."
            )

    def _bind_with_work(self, registers: Sequence[Wires], work: Qubits | None) -> cirq.Operation:
        if work is None or self.method != "auto":
            return super()._bind_with_work(registers, work)
        given = len(as_qubits(work, "work"))
        way = min(self._ranking, key=lambda way: max(way.work, given))  # the first that fits
        return cast(MethodGate, way.gate)._bind_with_work(registers, work)
