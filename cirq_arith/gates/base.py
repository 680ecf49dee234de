"""What every gate shares: inverses, controls, powers, work qubits and diagrams."""

from __future__ import annotations

import abc
import functools
import itertools
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, TypeAlias

import attrs
import cirq
import numpy as np

from cirq_arith._values import (
    Exact,
    Value,
    from_literal,
    is_number,
    number_text,
    whole,
)
from cirq_arith.gates.pieces import Piece
from cirq_arith.registers import NumberFormat

MAX_GATES = 10_000_000

Wires: TypeAlias = Sequence[cirq.Qid]
Slot: TypeAlias = NumberFormat | Exact
"""An operand as a gate holds it: the format of a register, or a constant."""


def as_format(value: Any) -> NumberFormat:
    """Checks a gate's argument that stands for a register."""
    if not isinstance(value, NumberFormat):
        raise TypeError(f"A gate takes a format such as NumberFormat(4) here, not {value!r}.")
    return value


def as_slot(value: Any) -> Slot:
    """Checks a gate's argument that stands for a register or a constant."""
    return value if isinstance(value, NumberFormat) else from_literal(value)


def as_cutoff(value: int | None) -> int | None:
    """Checks a cutoff."""
    return None if value is None else whole(value, "cutoff (None is exact)", 1)


def _control_values(values: Iterable[int]) -> tuple[int, ...]:
    values = tuple(values)
    if any(value not in (0, 1) for value in values):
        raise ValueError(f"control_values must each be 0 or 1, not {values}.")
    return tuple(map(int, values))


def slot_text(slot: Slot, name: str) -> str:
    """An operand as a diagram shows it: a register by name, a constant by value."""
    if isinstance(slot, NumberFormat):
        return name
    text = number_text(slot)
    return text if len(text) <= 24 else f"{text[:10]}...{text[-10:]}"


@functools.lru_cache(maxsize=2**14)  # long circuits repeat a few thousand of these
def flip(target: cirq.Qid, *controls: cirq.Qid) -> cirq.Operation:
    """X, CNOT, Toffoli and so on, by the number of controls."""
    if len(controls) in (1, 2):  # several times as quick
        return cirq.GateOperation((cirq.CNOT, cirq.TOFFOLI)[len(controls) - 1], (*controls, target))
    return cirq.X(target).controlled_by(*controls)


def swap(first: cirq.Qid, second: cirq.Qid, *controls: cirq.Qid) -> Iterator[cirq.Operation]:
    """A SWAP with any number of controls."""
    if controls:
        yield from (flip(first, second), flip(second, *controls, first), flip(first, second))
    else:
        yield cirq.SWAP(first, second)


def work_manager() -> cirq.QubitManager:
    """A qubit manager that hands the same work qubits to one operation after another."""
    return cirq.GreedyQubitManager(prefix="_ancilla", maximize_reuse=True)


def undone(operations: Iterable[cirq.Operation]) -> list[cirq.Operation]:
    """The inverse of `operations`, in which H stays H rather than H**-1, and so on."""
    return [op if (inverse := op**-1) == op else inverse for op in reversed(list(operations))]


@attrs.frozen(repr=False, slots=False)
class InvertibleGate(Value, cirq.Gate):
    """A unitary gate that is a small immutable value.

    Attributes:
        inverse: Whether this is the inverse of the gate that the other fields describe.
    """

    inverse: bool = attrs.field(default=False, converter=bool, kw_only=True)

    @abc.abstractmethod
    def _formula(self) -> str:
        """What the gate does, such as "a += b"."""

    # attrs hides from Cirq's metaclass that these three derive from one another.
    @abc.abstractmethod
    def _qid_shape_(self) -> tuple[int, ...]: ...

    def _num_qubits_(self) -> int:
        return len(self._qid_shape_())

    def num_qubits(self) -> int:
        """The number of qubits that the gate acts on."""
        return self._num_qubits_()

    def _has_unitary_(self) -> bool:
        return True

    def _equal_up_to_global_phase_(self, other: Any, atol: float = 1e-8) -> Any:
        # Cirq would build both matrices first, and Qualtran asks this of every gate that it counts.
        if isinstance(other, cirq.Gate) and cirq.qid_shape(other) != self._qid_shape_():
            return False
        return self == other or super()._equal_up_to_global_phase_(other, atol)

    def _inverted(self) -> InvertibleGate:
        return attrs.evolve(self, inverse=not self.inverse)

    def __pow__(self, exponent: Any) -> InvertibleGate:
        if exponent == 1:
            return self
        return self._inverted() if exponent == -1 else NotImplemented

    def _details(self) -> list[str]:
        """The options that the gate's name shows."""
        cutoff = getattr(self, "cutoff", None)
        return [] if cutoff is None else [f"cutoff={cutoff}"]

    def __str__(self) -> str:
        name = type(self).__name__.removesuffix("Gate")
        return f"{name}({', '.join([self._formula(), *self._details()])})" + "^-1" * self.inverse


class Construction(NamedTuple):
    """One way to build a gate whose method is "auto".

    Attributes:
        method: Its name.
        gate: The gate with that method.
        price: About how many ZZ entanglers it compiles to when all qubits are coupled.
        work: The work qubits that it takes.
    """

    method: str
    gate: RegisterGate
    price: int
    work: int


@attrs.frozen(repr=False, slots=False)
class RegisterGate(InvertibleGate):
    """A gate on registers of qubits, of which only the first `_OUTPUTS` change.

    Its qubits are the controls, then each register, then any work qubits that the caller gives.

    Attributes:
        control_values: For each control qubit, the value on which the gate acts.
    """

    _OUTPUTS: ClassVar[int] = 1

    control_values: tuple[int, ...] = attrs.field(
        default=(), converter=_control_values, kw_only=True
    )

    @abc.abstractmethod
    def _operands(self) -> dict[str, Slot]:
        """The operands by name, those that change first."""

    @abc.abstractmethod
    def _operations(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterable[cirq.Operation]:
        """The circuit, inverted if `inverse`, that acts when all `controls` are 1."""

    @abc.abstractmethod
    def _gate_bound(self) -> int:
        """Roughly how many gates the circuit has at most, found without building it."""

    def _work_needed(self) -> int:
        return 0

    def _work_given(self) -> int:
        return 0

    def _constructions(self) -> list[Construction]:
        """The ways to build the gate, the cheapest first, if the compiler may choose."""
        return []

    def _widths(self) -> list[int]:
        return [s.width if isinstance(s, NumberFormat) else 0 for s in self._operands().values()]

    def _qid_shape_(self) -> tuple[int, ...]:
        return (2,) * (len(self.control_values) + sum(self._widths()) + self._work_given())

    def _split(self, wires: Sequence[Any]) -> tuple[Any, list[Any], Any]:
        """The controls, the registers (empty for constants) and the caller's work qubits."""
        ends = list(itertools.accumulate([len(self.control_values), *self._widths()]))
        registers = [wires[start:end] for start, end in itertools.pairwise(ends)]
        return wires[: ends[0]], registers, wires[ends[-1] :]

    def _bind(self, *registers: Wires) -> cirq.Operation:
        """As `on`, but with an error that explains overlapping registers."""
        qubits = list(itertools.chain(*registers))
        seen = set()
        for qubit in qubits:
            if qubit in seen:
                raise ValueError(
                    f"The registers of {self} overlap in {qubit}. Give each its own qubits: "
                    "registers of the same name share theirs."
                )
            seen.add(qubit)
        return self.on(*qubits)

    def __pow__(self, exponent: Any) -> InvertibleGate:
        if not is_number(exponent) or exponent % 1 or abs(exponent) == 1:
            return super().__pow__(exponent)
        base = self._inverted() if exponent < 0 else self
        assert isinstance(base, RegisterGate)
        return base._repeated(abs(int(exponent)))

    def _repeated(self, times: int) -> RegisterGate:
        """The gate that does what this one does in `times` turns."""
        bare = attrs.evolve(self, control_values=())
        return RepeatedGate(bare, times, control_values=self.control_values)

    def _cancels_in(self, times: int) -> bool:
        """Whether so many turns of the gate are known to change nothing."""
        return times == 0

    def _simulates_whole(self) -> bool:
        """Whether `_apply_unitary_` has a quicker way than gate by gate."""
        return False

    def _act_on_(self, sim_state: cirq.SimulationStateBase, qubits: Wires) -> Any:
        # Part by part, qubits that stay apart are never joined in one of Cirq's state vectors.
        if self._simulates_whole() or self._work_needed() > self._work_given():
            return NotImplemented
        for op in self._decompose_(qubits):
            cirq.act_on(op, sim_state)
        return True

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray:
        """Applies the circuit. Left to itself, Cirq would multiply it out into one matrix."""
        self._require_size()
        qubits, state = cirq.LineQubit.range(len(args.axes)), args.target_tensor
        operations = list(self._opened(qubits, work_manager()))
        hidden = sorted({qubit for op in operations for qubit in op.qubits}.difference(qubits))
        own: Any = (..., *[0] * len(hidden))
        wide = np.zeros(state.shape + (2,) * len(hidden), state.dtype)
        wide[own] = state
        axes = [*args.axes, *range(state.ndim, wide.ndim)]
        wide_args = cirq.ApplyUnitaryArgs(wide, np.empty_like(wide), axes)
        final: Any = cirq.apply_unitaries(operations, [*qubits, *hidden], wide_args)
        state[...] = final[own]
        return state

    def _require_size(self, limit: int = MAX_GATES) -> None:
        if (bound := self._gate_bound()) <= limit:
            return
        remedy = "Use narrower registers"
        if hasattr(self, "cutoff"):
            options = [{"cutoff": cutoff} for cutoff in range(3, 65)]
            fitting = [o for o in options if attrs.evolve(self, **o)._gate_bound() <= limit]  # type: ignore[arg-type]
            remedy += f", or cutoff={fitting[-1]['cutoff']} or less" if fitting else ""
        raise ValueError(f"{self} has up to {bound:,} gates, and the limit is {limit:,}. {remedy}.")

    def _negations(self, qubits: Wires) -> list[cirq.Operation]:
        """An X on each control that acts on 0, to go before and after the circuit."""
        return [cirq.X(q) for q, value in zip(qubits, self.control_values) if not value]

    def _pieces(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Sequence[cirq.Operation | Piece] | None:
        """The same circuit as `_operations`, if some of it has a structure worth showing."""
        return None

    def _changed(self, qubits: Wires) -> Wires:
        """The qubits whose value can change."""
        _, registers, work = self._split(qubits)
        return [*itertools.chain(*registers[: self._OUTPUTS]), *work]

    def _parts(
        self,
        controls: Wires,
        registers: Sequence[Wires],
        work: Wires,
        wanted: Callable[[Piece], bool] | None,
    ) -> Iterable[Any]:
        """The circuit as pieces if all are wanted, or else as operations."""
        parts = wanted and self._pieces(controls, registers, work)
        if wanted and parts and all(isinstance(p, cirq.Operation) or wanted(p) for p in parts):
            return parts
        return self._operations(controls, registers, work)

    def _opened(
        self,
        qubits: Wires,
        manager: cirq.QubitManager,
        wanted: Callable[[Piece], bool] | None = None,
    ) -> Iterator[Any]:
        """One level of decomposition of any size, with pieces where they are wanted."""
        controls, registers, given = self._split(qubits)
        borrowed = manager.qalloc(self._work_needed() - len(given))
        work, negations = [*given, *borrowed], self._negations(controls)
        parts = iter(self._parts(controls, registers, work, wanted))
        if first := list(itertools.islice(parts, 1)):
            yield from itertools.chain(negations, first, parts, negations)
        manager.qfree(borrowed)

    def _decompose_(self, qubits: Wires) -> Iterator[cirq.Operation]:
        return self._decompose_with_context_(qubits)

    def _decompose_with_context_(
        self, qubits: Wires, *, context: cirq.DecompositionContext | None = None
    ) -> Iterator[cirq.Operation]:
        self._require_size()
        return self._opened(qubits, context.qubit_manager if context else cirq.SimpleQubitManager())

    def controlled(
        self,
        num_controls: int | None = None,
        control_values: cirq.ops.AbstractControlValues
        | Sequence[int | Collection[int]]
        | None = None,
        control_qid_shape: tuple[int, ...] | None = None,
    ) -> cirq.Gate:
        """The controlled gate, in which only the parts that must be are controlled."""
        general = super().controlled(num_controls, control_values, control_qid_shape)
        if isinstance(general, cirq.ControlledGate) and set(general.control_qid_shape) == {2}:
            patterns = list(itertools.islice(general.control_values.expand(), 2))
            if len(patterns) == 1:
                return attrs.evolve(self, control_values=(*patterns[0], *self.control_values))
        return general

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> cirq.CircuitDiagramInfo:
        names = [name for name, n in zip(self._operands(), self._widths()) for _ in range(n)]
        controls = ["@" if value else "(0)" for value in self.control_values]
        work = ["work"] * self._work_given()
        return cirq.CircuitDiagramInfo((*controls, str(self), *names[1:], *work))


def _bare_gate(value: Any) -> RegisterGate:
    if not isinstance(value, RegisterGate) or value.control_values:
        raise TypeError(f"Expected one of the library's gates with no controls, not {value!r}.")
    return value


def _times(value: Any) -> int:
    return whole(from_literal(value), "times", 0)


@attrs.frozen(repr=False, slots=False)
class RepeatedGate(RegisterGate):
    """`gate`, which has no controls of its own, `times` times in a row. `op**3` makes one."""

    gate: RegisterGate = attrs.field(converter=_bare_gate)
    times: int = attrs.field(converter=_times)

    def _operands(self) -> dict[str, Slot]:
        return self.gate._operands()

    def _formula(self) -> str:
        return f"{self.gate}, {self.times} times"

    def _cancels_in(self, times: int) -> bool:
        return self.gate._cancels_in(self.times * times)

    def _turns(self) -> int:
        """How often the gate is really run."""
        return 0 if self._cancels_in(1) else self.times

    def _once(self) -> RegisterGate:
        """One turn, with the controls."""
        gate = self.gate._inverted() if self.inverse else self.gate
        return attrs.evolve(gate, control_values=self.control_values)  # type: ignore[call-arg,return-value]

    def _gate_bound(self) -> int:
        return self._turns() and max(1, self.gate._gate_bound()) * self.times

    def _work_needed(self) -> int:
        return self._once()._work_needed() if self._turns() else self._work_given()

    def _work_given(self) -> int:
        return self.gate._work_given()

    def _act_on_(self, sim_state: cirq.SimulationStateBase, qubits: Wires) -> Any:
        self._require_size()
        for op in itertools.repeat(self._once().on(*qubits), self._turns()):
            cirq.act_on(op, sim_state)
        return True

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> Any:
        self._require_size()
        qubits = cirq.LineQubit.range(self._num_qubits_())
        turns = itertools.repeat(self._once().on(*qubits), self._turns())
        return cirq.apply_unitaries(turns, qubits, args)

    def _has_stabilizer_effect_(self) -> bool | None:
        return getattr(self.gate, "_has_stabilizer_effect_", lambda: None)()

    def _constructions(self) -> list[Construction]:
        def repeated(way: Construction) -> Construction:
            bare = attrs.evolve(way.gate, control_values=(), inverse=self.gate.inverse)
            return way._replace(gate=attrs.evolve(self, gate=bare), price=way.price * self.times)

        return list(map(repeated, self._once()._constructions())) if self._turns() else []

    def _changed(self, qubits: Wires) -> Wires:
        return self.gate._changed(qubits[len(self.control_values) :]) if self._turns() else ()

    def _parts(
        self,
        controls: Wires,
        registers: Sequence[Wires],
        work: Wires,
        wanted: Callable[[Piece], bool] | None,
    ) -> Iterator[Any]:
        once = self._once()
        for _ in range(self._turns()):
            yield from once._parts(controls, registers, work, wanted)

    def _operations(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterator[cirq.Operation]:
        return self._parts(controls, registers, work, None)
