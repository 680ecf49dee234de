"""The registers that a file declares, and the qubits and bits that its operands name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from openqasm3 import ast

from cirq_arith.formats.qasm.numbers import Names, whole
from cirq_arith.formats.qasm.syntax import name_of, refuse
from cirq_arith.registers import MAX_WIDTH

Kind = Literal["qubit", "bit"]


class Operand(NamedTuple):
    """The names of some qubits or bits, and whether they stand as a register rather than as one."""

    kind: Kind
    wires: Sequence[str]
    is_register: bool


class Wires:
    """The declared registers. The wire `q[0]` is named "q_0".

    Attributes:
        bits: The keys of each classical register, in the order of the declarations.
    """

    def __init__(self) -> None:
        self.bits: list[list[str]] = []
        self._named: dict[str, Operand] = {}
        self._count = 0

    def __contains__(self, name: str) -> bool:
        return name in self._named

    def declare(self, node: ast.QASMNode, name: str, kind: Kind, width: int | None) -> None:
        """Adds a register, or with no width a single wire."""
        if width is not None and width < 0:
            refuse(node, f"{name} cannot have {width} {kind}s.")
        self._count += 1 if width is None else width
        if self._count > MAX_WIDTH:
            refuse(node, f"the file has over {MAX_WIDTH:,} qubits and bits, the limit. Use fewer.")
        wires = [f"{name}_{index}" for index in range(1 if width is None else width)]
        self._named[name] = Operand(kind, wires, width is not None)
        self.bits += [wires] * (kind == "bit" and bool(wires))

    def alias(self, name: str, node: Any, names: Names) -> None:
        """Adds another name for some wires."""
        self._named[name] = self._operand(node, names)

    def of(self, node: Any, kind: Kind, names: Names) -> Operand:
        """What an operand stands for."""
        if (operand := self._operand(node, names)).kind != kind:
            refuse(node, f"{operand.kind}s stand where {kind}s are needed.")
        return operand

    def _operand(self, node: Any, names: Names) -> Operand:
        match node:
            case ast.Identifier(name=name) if name.startswith("$") and "q" not in self:
                return Operand("qubit", [f"q_{name[1:]}"], False)  # a device's own qubit
            case ast.Identifier():
                if name_of(node) not in self:
                    refuse(node, f"{name_of(node)} is not declared. Declare it above its use.")
                return self._named[name_of(node)]
            case ast.IndexedIdentifier(indices=[index]):
                return self._part(node, self._operand(node.name, names), index, names)
            case ast.IndexExpression():
                return self._part(node, self._operand(node.collection, names), node.index, names)
            case ast.Concatenation():
                first = self._operand(node.lhs, names)
                wires = [*first.wires, *self.of(node.rhs, first.kind, names).wires]
                if len(set(wires)) < len(wires):
                    refuse(node, f"a register cannot hold a {first.kind} twice.")
                return Operand(first.kind, wires, True)
        refuse(node, "a register is needed here, with at most one index.")

    def _part(self, node: ast.QASMNode, whole_one: Operand, index: Any, names: Names) -> Operand:
        kind, wires, _ = whole_one

        def place(expression: ast.Expression | None, default: int = 0) -> int:
            number = default if expression is None else whole(expression, names)
            if not -len(wires) <= number < len(wires):
                refuse(node, f"the index {number} is past a register of {len(wires)} {kind}s.")
            return number % len(wires)

        match index:
            case ast.DiscreteSet():
                return Operand(kind, [wires[place(value)] for value in index.values], True)
            case [ast.RangeDefinition() as span]:
                step = step_of(span, names)
                first, last = place(span.start, -(step < 0)), place(span.end, -(step > 0))
                return Operand(kind, [wires[i] for i in inclusive(first, last, step)], True)
            case [expression]:
                return Operand(kind, [wires[place(expression)]], False)
        refuse(node, "a register takes only one index.")


def step_of(span: ast.RangeDefinition, names: Names) -> int:
    """The step of a range."""
    if (step := whole(span.step, names) if span.step else 1) == 0:
        refuse(span, "a range cannot have a step of 0.")
    return step


def inclusive(first: int, last: int, step: int) -> range:
    """A range that holds its end, as OpenQASM's do."""
    return range(first, last + (1 if step > 0 else -1), step)
