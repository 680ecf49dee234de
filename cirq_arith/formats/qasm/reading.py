"""Reads OpenQASM into a circuit.

The statements are first checked and counted, and only then are their gates opened. So a small file
that stands for too many gates is refused before any is made.
"""

from __future__ import annotations

import collections
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import cirq
import sympy
from openqasm3 import ast

from cirq_arith._progress import Work, counted, working
from cirq_arith.formats.qasm import conditions
from cirq_arith.formats.qasm.conditions import ALWAYS, NEVER, Bits, Condition, Measured, both
from cirq_arith.formats.qasm.definitions import Definitions
from cirq_arith.formats.qasm.numbers import Real, real, whole
from cirq_arith.formats.qasm.standard import INCLUDES
from cirq_arith.formats.qasm.syntax import name_of, parsed, refuse
from cirq_arith.formats.qasm.wires import Operand, Wires, inclusive, step_of

MAX_GATES = 1_000_000

_COPY = cirq.NamedQubit("_copy")
_UNREAD = {
    ast.WhileLoop: "a while loop has no fixed circuit. Write its turns out, each under an if.",
    ast.DelayInstruction: "the compiler sets all times, so there is no delay. Leave it out.",
    ast.SubroutineDefinition: "subroutines are not read. Write it as a gate, or in place.",
}


class Program(NamedTuple):
    """A circuit, and the keys of each classical register from bit 0 up."""

    circuit: cirq.Circuit
    registers: list[list[str]]


def read(text: str) -> Program:
    """The circuit of a text whose lines end in a line feed."""
    reader = _Reader()
    reader.run(parsed(text), ALWAYS)
    with working(Work("Reading", len(reader.steps), "gate")) as work:
        circuit = cirq.Circuit(op for step in counted(reader.steps, work) for op in step.opened())
    return Program(circuit, reader.wires.bits)


class _Step(NamedTuple):
    """Operations that are yet to be made, once under each of some sets of classical controls."""

    node: ast.QASMNode
    make: Callable[[], Iterable[cirq.Operation]]
    controls: list[list[cirq.Condition]]

    def opened(self) -> Iterator[cirq.Operation]:
        try:
            operations = list(self.make())
        except RecursionError:
            refuse(self.node, "an expression is nested too deeply. Write it in parts.")
        for controls in self.controls:
            yield from (op.with_classical_controls(*controls) for op in operations)


class _Reader:
    def __init__(self) -> None:
        self.steps: list[_Step] = []
        self.wires = Wires()
        self._gates, self._size = Definitions(), 0
        self._numbers: dict[str, Real] = {}
        self._integers: dict[str, Bits] = {}  # the variables that Qiskit writes for a switch
        self._measured = collections.Counter[str]()

    def run(self, statements: Iterable[Any], condition: Condition) -> None:
        for node in statements:
            try:
                self._statement(node, condition)
            except conditions.TooManyPatternsError:
                limit = f"{conditions.MAX_PATTERNS:,}"
                refuse(node, f"a condition has over {limit} cases, the limit. Test fewer bits.")
            except RecursionError:
                refuse(node, "this is nested too deeply. Write it in parts.")

    def _statement(self, node: Any, condition: Condition) -> None:
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                call = self._gates.call(node, self._numbers)
                rows = self._rows(node, [self._qubits(operand) for operand in node.qubits])
                self._count(node, call.size() * len(rows) * max(1, len(condition)))
                for row in rows:
                    qubits = list(map(cirq.NamedQubit, row))
                    make = functools.partial(call.operations, qubits, self._numbers)
                    self.steps.append(_Step(node, make, self._controls(condition)))
            case ast.QuantumMeasurementStatement(ast.QuantumMeasurement(source), target) if target:
                self._measure(node, source, target, condition)
            case ast.QuantumReset():
                for name in self._qubits(node.qubits).wires:
                    self._add(node, cirq.reset(cirq.NamedQubit(name)), condition)
            case ast.QuantumBarrier():
                self._count(node, sum(len(self._qubits(x).wires) for x in node.qubits) // 100)
            case ast.BranchingStatement():
                test = conditions.truth(self._bits(node.condition))
                self.run(node.if_block, both(condition, test))
                if node.else_block:
                    self.run(node.else_block, both(condition, conditions.negated(test)))
            case ast.SwitchStatement():
                self._switch(node, condition)
            case ast.ForInLoop():
                self._loop(node, condition)
            case ast.Box():
                self.run(node.body, condition)
            case ast.CompoundStatement():
                self.run(node.statements, condition)
            case ast.ClassicalAssignment(lvalue=ast.Identifier(name=name), op=op, rvalue=value) if (
                name in self._integers and op.name == "="
            ):
                pairs = conditions.places(self._bits(value), self._integers[name])
                self._integers[name] = [conditions.chosen(condition, *pair) for pair in pairs]
            case _:
                self._declaration(node, condition)

    def _declaration(self, node: Any, condition: Condition) -> None:
        match node:
            case ast.Include():
                if node.filename not in INCLUDES:
                    refuse(
                        node,
                        f"only {' and '.join(INCLUDES)} can be included, and no file is opened. "
                        "Paste the other file's gates in.",
                    )
            case ast.QuantumGateDefinition():
                self._gates.define(node, self._numbers)
            case ast.QubitDeclaration():
                self.wires.declare(node, self._new(node.qubit), "qubit", self._width(node.size))
            case ast.ClassicalDeclaration(
                type=ast.BitType(size=size), init_expression=None | ast.QuantumMeasurement()
            ):
                self.wires.declare(node, self._new(node.identifier), "bit", self._width(size))
                if isinstance(start := node.init_expression, ast.QuantumMeasurement):
                    self._measure(node, start.qubit, node.identifier, condition)
            case ast.IODeclaration(type=ast.BitType(size=size)) if (
                node.io_identifier.name == "output"
            ):
                self.wires.declare(node, self._new(node.identifier), "bit", self._width(size))
            case ast.ClassicalDeclaration(type=ast.IntType(size=None), init_expression=None):
                self._integers[self._new(node.identifier)] = []
            case ast.ConstantDeclaration(type=ast.IntType() | ast.UintType()):
                self._name(node.identifier, float(whole(node.init_expression, self._numbers)))
            case ast.ConstantDeclaration(type=ast.FloatType() | ast.AngleType()):
                self._name(node.identifier, real(node.init_expression, self._numbers))
            case ast.IODeclaration(type=ast.FloatType() | ast.AngleType()) if (
                node.io_identifier.name == "input"
            ):
                self._name(node.identifier, sympy.Symbol(node.identifier.name))
            case ast.AliasStatement():
                self.wires.alias(self._new(node.target), node.value, self._numbers)
            case ast.QuantumMeasurementStatement():
                refuse(node, "a measurement needs bits for its result, as in c[0] = measure q[0].")
            case _:
                other = "only gates, measurements, resets, barriers, if, switch and for are read."
                refuse(node, _UNREAD.get(type(node), f"{other} Leave this statement out."))

    def _new(self, identifier: ast.Identifier) -> str:
        name = name_of(identifier)
        if name in self.wires or name in self._numbers or name in self._integers:
            refuse(identifier, f"{name} is declared twice. Rename one.")
        return name

    def _name(self, identifier: ast.Identifier, value: Real) -> None:
        # A new dictionary, since earlier steps hold the old one.
        self._numbers = self._numbers | {self._new(identifier): value}

    def _width(self, size: ast.Expression | None) -> int | None:
        return None if size is None else whole(size, self._numbers)

    def _count(self, node: ast.QASMNode, gates: int, ahead: int = 0) -> None:
        self._size += gates
        if self._size + ahead > MAX_GATES:
            refuse(
                node,
                f"the file comes to over {MAX_GATES:,} gates here, which is the limit. "
                "Split it, or repeat its gates less often.",
            )

    def _add(self, node: ast.QASMNode, op: cirq.Operation, condition: Condition = ALWAYS) -> None:
        self._count(node, max(1, len(condition)))
        self.steps.append(_Step(node, lambda: [op], self._controls(condition)))

    def _qubits(self, node: ast.QASMNode) -> Operand:
        return self.wires.of(node, "qubit", self._numbers)

    def _rows(self, node: ast.QASMNode, operands: Sequence[Operand]) -> list[tuple[str, ...]]:
        """The qubits of each gate, where whole registers stand for one gate on each place."""
        widths = {len(operand.wires) for operand in operands if operand.is_register} or {1}
        if len(widths) > 1:
            refuse(node, f"its registers differ in width: {sorted(widths)}. Use indices.")
        (width,) = widths
        rows = [tuple(x.wires[i * x.is_register] for x in operands) for i in range(width)]
        if any(len(set(row)) < len(row) for row in rows):
            refuse(node, "a gate has the same qubit twice. Give it different ones.")
        return rows

    def _measure(self, node: ast.QASMNode, source: Any, target: Any, condition: Condition) -> None:
        names, keys = self._qubits(source).wires, self.wires.of(target, "bit", self._numbers).wires
        if len(names) != len(keys):
            refuse(node, f"{len(names)} qubits are measured into {len(keys)} bits. Give one each.")
        for qubit, key in zip(map(cirq.NamedQubit, names), keys) if condition else ():
            if condition != ALWAYS:
                # Cirq has no measurement under a condition, so a copy is measured in every shot:
                # of the qubit where the condition holds, and of the bit's old value elsewhere.
                self._add(node, cirq.reset(_COPY))
                self._add(node, cirq.CNOT(qubit, _COPY), condition)
                self._add(node, cirq.X(_COPY), both(conditions.negated(condition), self._bit(key)))
            self._add(node, cirq.measure(qubit if condition == ALWAYS else _COPY, key=key))
            self._measured[key] += 1

    def _bit(self, key: str) -> Condition:
        return [{Measured(key, self._measured[key] - 1): 1}] if self._measured[key] else NEVER

    def _bits(self, node: ast.Expression) -> Bits:
        def named(node: ast.Expression) -> Bits:
            if isinstance(node, ast.Identifier) and node.name in self._integers:
                return self._integers[node.name]
            if isinstance(node, ast.Identifier) and node.name in self._numbers:
                if (number := whole(node, self._numbers)) < 0:
                    refuse(node, "a condition takes no negative number.")
                return conditions.constant(number)
            return list(map(self._bit, self.wires.of(node, "bit", self._numbers).wires))

        return conditions.evaluated(node, named)

    def _controls(self, condition: Condition) -> list[list[cirq.Condition]]:
        def control(bit: Measured, value: int) -> cirq.Condition:
            # A block may measure again into a bit that its condition has read.
            index = -1 if bit.instance == self._measured[bit.key] - 1 else bit.instance
            key = cirq.MeasurementKey(bit.key)
            if value:
                return cirq.KeyCondition(key, index)
            return cirq.BitMaskKeyCondition(key, index, target_value=0, equal_target=True)

        return [list(itertools.starmap(control, pattern.items())) for pattern in condition]

    def _switch(self, node: ast.SwitchStatement, condition: Condition) -> None:
        value = self._bits(node.target)
        for labels, block in node.cases:
            matches = (conditions.equal(value, self._bits(label)) for label in labels)
            test = functools.reduce(conditions.either, matches, NEVER)
            self.run(block.statements, both(condition, test))
            condition = both(condition, conditions.negated(test))
        self.run(node.default.statements if node.default else (), condition)

    def _loop(self, node: ast.ForInLoop, condition: Condition) -> None:
        outer, span = self._numbers, node.set_declaration
        values: Sequence[Real]
        if isinstance(span, ast.DiscreteSet):
            values = [real(value, outer) for value in span.values]
        elif isinstance(span, ast.RangeDefinition) and span.start and span.end:
            ends = whole(span.start, outer), whole(span.end, outer)
            values = inclusive(*ends, step_of(span, outer))[: MAX_GATES + 1]
        else:
            refuse(node, "a loop goes over a range such as [0:3], or a set such as {1, 4}.")
        for turn, value in enumerate(values):
            before = self._size
            self._numbers = outer | {node.identifier.name: value + 0.0}
            self.run(node.block, condition)
            self._count(node, int(self._size == before))
            if turn == 0:
                self._count(node, 0, ahead=(self._size - before) * (len(values) - 1))
        self._numbers = outer
