"""Reads Cirq operations into a script."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import cirq

from cirq_arith.gates.conditions import on_unwritten_bit, require_measured
from cirq_arith.gates.foreign import as_our_qft
from cirq_arith.gates.interface import is_ours, one_level, whole_gates, work_manager
from cirq_arith.gates.meaning import meaning_of
from cirq_arith.simulation.instructions.channels import Channel
from cirq_arith.simulation.instructions.gates import instructions_of
from cirq_arith.simulation.instructions.kinds import (
    Exact,
    Flip,
    Gate,
    If,
    Instruction,
    Measure,
    Noise,
    Phase,
    Test,
    Wires,
)

# Nearly all gates of a long circuit are powers of these, and so they are known by their type.
_FLIPS = {cirq.XPowGate, type(cirq.X), cirq.CXPowGate, cirq.CCXPowGate}
_PHASES = {cirq.ZPowGate, type(cirq.Z), cirq.CZPowGate, cirq.CCZPowGate}
_MOST_SEEN = 2**15


class UnreadError(ValueError):
    """An operation has no instructions, so only Cirq's own simulator can run it."""


@dataclasses.dataclass
class Script:
    """A circuit as instructions.

    Attributes:
        qubits: The qubit of each wire.
        instructions: What to do, in order.
        sources: For each instruction, the operation that it comes from.
        measurements: Each measurement's gate, and its rows in the records.
        inverted: The rows whose bits are negated as they are written.
    """

    qubits: list[cirq.Qid]
    instructions: list[Instruction] = dataclasses.field(default_factory=list)
    sources: list[cirq.Operation] = dataclasses.field(default_factory=list)
    measurements: list[tuple[cirq.MeasurementGate, range]] = dataclasses.field(default_factory=list)
    inverted: set[int] = dataclasses.field(default_factory=set)

    @property
    def rows(self) -> int:
        """The number of measured bits."""
        return self.measurements[-1][1].stop if self.measurements else 0

    @property
    def damps(self) -> bool:
        """Whether the state decides what one of the channels does."""
        return any(type(x) is Noise and x.channel.weights is None for x in self.instructions)

    def name_of(self, index: int) -> str:
        """The operation that an instruction comes from, in a few words."""
        op = self.sources[index]
        if len(op.qubits) <= 3 or op.gate is None:
            return f"{op!s:.200}"
        name = "a measurement" if cirq.is_measurement(op) else f"{op.gate!s:.200}"
        return f"{name} on {op.qubits[0]} to {op.qubits[-1]}"

    def postpone_measurements(self) -> int:
        """Moves those that nothing depends on to the end, and gives the index of the first.

        Noise after them is dropped.
        """
        busy, read, measured, kept, last = set[int](), set[int](), set[int](), [], []
        start = len(self.instructions)
        while start and len(busy) < len(self.qubits):
            start -= 1
            x = self.instructions[start]
            is_free = busy.isdisjoint(x.wires)
            if isinstance(x, Measure) and is_free and x.row is not None and x.row not in read:
                last.append(start)
                measured.update(x.wires)
            elif not (isinstance(x, Noise) and is_free and measured.isdisjoint(x.wires)):
                kept.append(start)
                busy.update(x.wires)
                for test in x.tests if isinstance(x, If) else ():
                    read.update(*itertools.chain(*test.rows.values()))
        order = [*reversed(kept), *reversed(last)]
        self.instructions[start:] = [self.instructions[index] for index in order]
        self.sources[start:] = [self.sources[index] for index in order]
        return len(self.instructions) - len(last)


def read(
    operations: Iterable[cirq.Operation],
    first: Sequence[cirq.Qid] = (),
    by_meaning: bool = False,
    averaged: bool = False,
) -> Script:
    """The script of some operations.

    Args:
        operations: Gates, channels, measurements, resets and classical control.
        first: The qubits of the first wires.
        by_meaning: Whether each of the library's exact operations is one instruction.
        averaged: As for `Channel`.
    """
    reader = _Reader(first, by_meaning, averaged)
    reader.add(operations)
    return reader.script


class _Wires(dict[cirq.Qid, int]):
    def __init__(self, qubits: list[cirq.Qid]) -> None:
        super().__init__((qubit, wire) for wire, qubit in enumerate(qubits))
        self._qubits = qubits

    def __missing__(self, qubit: cirq.Qid) -> int:
        if qubit.dimension != 2:
            raise UnreadError(f"{qubit} is not a qubit")
        self._qubits.append(qubit)
        return self.setdefault(qubit, len(self))


class _Reader:
    def __init__(self, first: Sequence[cirq.Qid], by_meaning: bool, averaged: bool) -> None:
        self.script = Script(list(first))
        self._wire = _Wires(self.script.qubits).__getitem__
        self._by_meaning, self._averaged, self._manager = by_meaning, averaged, work_manager()
        self._rows: dict[cirq.MeasurementKey, list[range]] = {}
        self._confused: set[cirq.MeasurementKey] = set()
        self._seen: dict[int, Gate] = {}
        self._kept: list[cirq.Operation] = []  # so that no id in those keys is used again
        # Each gate's instructions, by its id or its value. The gate is kept, and so is its id.
        self._known: dict[object, tuple[cirq.Gate, list[Gate | Noise] | None]] = {}

    def add(
        self, operations: Iterable[cirq.Operation], whole: cirq.Operation | None = None
    ) -> None:
        """Adds operations, which may be the parts of a `whole` one."""
        instructions, sources = self.script.instructions, self.script.sources
        seen = self._seen
        for op in operations:
            source = op if whole is None else whole
            if (plain := seen.get(id(op))) is None and (plain := self._plain(op)) is None:
                self._add_other(op, tuple(map(self._wire, op.qubits)), source)
                sources += [source] * (len(instructions) - len(sources))
            else:
                instructions.append(plain)
                sources.append(source)

    def _plain(self, op: cirq.Operation) -> Gate | None:
        """The instruction of a flip or a phase, which is remembered by the id of its operation."""
        gate: Any = op.gate
        if type(gate) in _FLIPS and gate.exponent == 1 and not gate.global_shift:
            plain: Gate = Flip(tuple(map(self._wire, op.qubits)))
        elif (
            type(gate) in _PHASES and type(gate.exponent) in (int, float) and not gate.global_shift
        ):
            plain = Phase(tuple(map(self._wire, op.qubits)), math.pi * gate.exponent)
        else:
            return None
        if len(self._kept) == _MOST_SEEN:
            self._seen.clear()
            self._kept.clear()
        self._seen[id(op)] = plain
        self._kept.append(op)
        return plain

    def _add_other(self, op: cirq.Operation, wires: Wires, whole: cirq.Operation) -> None:
        gate, instructions = op.gate, self.script.instructions
        if (known := self._known.get(id(gate))) and known[1] is not None:
            instructions += _moved(known[1], wires)
        elif op.classical_controls and not isinstance(op.untagged, cirq.CircuitOperation):
            self._add_conditional(op, whole)
        elif isinstance(gate, cirq.MeasurementGate):
            self._add_measurement(gate, wires)
        elif isinstance(gate, cirq.ResetChannel):
            instructions.append(Measure(wires, None))
        elif self._by_meaning and (meaning := meaning_of(gate)):
            instructions.append(Exact(wires, meaning))
        elif (parts := self._parts(op)) is not None:
            self.add(parts, whole)
        elif gate is not None and (found := self._instructions(gate)) is not None:
            instructions += _moved(found, wires)
        elif (parts := self._decomposed(op)) is not None:
            self.add(parts, whole)
        elif gate is None and not cirq.is_measurement(op) and cirq.has_unitary(op):
            self.add([cirq.MatrixGate(cirq.unitary(op)).on(*op.qubits)], whole)
        else:
            raise UnreadError(f"{op!s:.200} is no gate, channel or plain measurement")

    def _parts(self, op: cirq.Operation) -> Iterable[cirq.Operation] | None:
        """The parts of a subcircuit, of one of the library's gates, or of Cirq's QFT."""
        gate = op.gate
        if is_ours(gate):
            return one_level(op, self._manager, by_turns=self._by_meaning)
        if isinstance(inner := op.untagged, cirq.CircuitOperation) and inner.repeat_until:
            raise UnreadError(f"{op!s:.200} is repeated until a condition holds")
        controls_ours = isinstance(gate, cirq.ControlledGate) and is_ours(gate.sub_gate)
        if controls_ours or isinstance(inner, cirq.CircuitOperation):
            return whole_gates(op)
        return (
            [transform] if gate and len(op.qubits) > 1 and (transform := as_our_qft(op)) else None
        )

    def _decomposed(self, op: cirq.Operation) -> list[cirq.Operation] | None:
        return cirq.decompose_once(op, None, context=cirq.DecompositionContext(self._manager))

    def _instructions(self, gate: cirq.Gate) -> list[Gate | Noise] | None:
        key: object = gate
        try:
            hash(gate)
        except TypeError:
            key = id(gate)
        if key not in self._known:
            if names := cirq.parameter_names(gate):
                raise ValueError(
                    f"The circuit has parameters with no value: {', '.join(sorted(names))}. "
                    "Give their values to run or run_sweep."
                )
            self._known[key] = self._known[id(gate)] = gate, instructions_of(gate, self._averaged)
        return self._known[key][1]

    def _add_measurement(self, gate: cirq.MeasurementGate, wires: Wires) -> None:
        rows = range(self.script.rows, self.script.rows + len(wires))
        earlier = self._rows.get(gate.mkey, [])
        if earlier and len(earlier[0]) != len(rows):
            raise ValueError(f"The measurements with key {gate.key!r} differ in width.")
        self._rows[gate.mkey] = [*earlier, rows]
        self.script.measurements.append((gate, rows))
        self.script.instructions += (Measure((wire,), row) for wire, row in zip(wires, rows))
        self.script.inverted.update(r for r, flip in zip(rows, gate.full_invert_mask()) if flip)
        if gate.confusion_map:
            self._confused.add(gate.mkey)

    def _add_conditional(self, op: cirq.Operation, whole: cirq.Operation) -> None:
        tests = []
        for condition in sorted(op.classical_controls, key=str):
            if (holds := on_unwritten_bit(condition, self._rows)) is not None:
                if not holds:
                    return
                continue
            require_measured(op, condition, self._rows)
            if not self._confused.isdisjoint(condition.keys):
                raise UnreadError(f"{op} depends on a measurement with a confusion map")
            tests.append(Test(condition, {key: self._rows[key] for key in condition.keys}))
        instructions = self.script.instructions
        start = len(instructions)
        self.add([op.without_classical_controls()], whole)
        instructions[start:] = [_conditional(x, tests) for x in instructions[start:]]


def _conditional(instruction: Instruction, tests: list[Test]) -> If:
    wires = instruction.wires
    if isinstance(instruction, If):
        return If(wires, (*tests, *instruction.tests), instruction.then)
    if isinstance(instruction, Measure):  # a reset, since Cirq controls no measurement
        instruction = Noise(wires, Channel("reset", cirq.kraus(cirq.ResetChannel())))
    return If(wires, tuple(tests), instruction)


def _moved(instructions: list[Gate | Noise], wires: Wires) -> list[Gate | Noise]:
    return [type(x)(tuple([wires[wire] for wire in x.wires]), *x[1:]) for x in instructions]
