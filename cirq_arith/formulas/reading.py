"""Reads the text of a formula. It is parsed by `ast`, and never run as code."""

from __future__ import annotations

import ast
import decimal
import difflib
import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NoReturn, TypeAlias

from cirq_arith._values import Exact, binary_places, number_text
from cirq_arith.formulas.numbers import Arithmetic, Scaled
from cirq_arith.formulas.spelling import clash, folded
from cirq_arith.formulas.text import Text
from cirq_arith.formulas.tree import MAX_BITS, MAX_DEPTH, TooLargeError, require_width, too_deep
from cirq_arith.registers import NumberFormat

FUNCTIONS = ("abs", "min", "max", "isqrt")

Meaning: TypeAlias = NumberFormat | Exact | tuple[Exact, ...]
"""What a name stands for: a register, a number or a table."""

_BITWISE = "Bitwise operators are not supported. For conditions, write and, or and not."
_REFUSALS: dict[type, str] = {
    ast.Attribute: "A formula has no attributes. Write names and functions bare, as in isqrt(x).",
    ast.BitXor: "^ is not a power in Python. Write ** for that, or != for one of two conditions.",
    ast.BitAnd: _BITWISE,
    ast.BitOr: _BITWISE,
    ast.Invert: _BITWISE,
    **dict.fromkeys([ast.In, ast.NotIn], "Write a test for several values as x == 1 or x == 2."),
    **dict.fromkeys([ast.Is, ast.IsNot], "Compare numbers with == or !=."),
    **dict.fromkeys(
        [ast.List, ast.Tuple], "A list needs an index, as in [3, 1, 4][x]. To group, write (x + 1)."
    ),
    ast.Set: "Group with round brackets.",
}
_NO_FUNCTIONS = {
    **{name: f"Write {name} in lower case." for name in FUNCTIONS},
    "mod": "For a remainder, write x % n.",
    "pow": "For a power, write x**2.",
    "sqrt": "isqrt is the root, rounded down.",
    **dict.fromkeys(["floor", "int"], "To round down, write x // 1."),
}
_UNKNOWN = (
    "This is not arithmetic. A formula has numbers, names, + - * ** / // % << >>, comparisons, "
    f"and, or, not, 'a if c else b', table[x] and the functions {', '.join(FUNCTIONS)}."
)


def read(text: str, names: Mapping[str, Meaning]) -> Scaled:
    """The formula's value. Registers are numbered in the order of `names`."""
    return _Reader(Text(text, names), names).whole()


class _Reader:
    def __init__(self, text: Text, names: Mapping[str, Meaning]) -> None:
        self._text, self._do = text, Arithmetic()
        self._names = {folded(name): meaning for name, meaning in names.items()}
        for first, second in itertools.pairwise(sorted(names, key=folded)):
            if folded(first) == folded(second):
                raise ValueError(clash(first, second))
        self._registers = [name for name, x in self._names.items() if isinstance(x, NumberFormat)]

    def whole(self) -> Scaled:
        return self._value(self._text.syntax, 0)

    def _refuse(self, node: ast.expr, problem: str) -> NoReturn:
        self._text.refuse_at(*self._text.span(node), problem)

    def _refuse_between(self, left: ast.expr, right: ast.expr, problem: str) -> NoReturn:
        """Points at the operator."""
        start, end = self._text.span(left)[1], self._text.span(right)[0]
        gap = self._text.line[start:end]
        start += len(gap) - len(gap.lstrip(" )"))
        self._text.refuse_at(start, start + len(gap.strip(" ()")), problem)

    def _value(self, node: ast.expr, depth: int) -> Scaled:
        if depth > MAX_DEPTH:
            self._refuse(node, too_deep())
        try:
            return self._dispatch(node, depth + 1)
        except TooLargeError as error:
            self._refuse(node, str(error))

    def _dispatch(self, node: ast.expr, depth: int) -> Scaled:
        do, value = self._do, functools.partial(self._value, depth=depth)
        match node:
            case ast.Constant(bool() | int() | float()):
                return do.number(self._literal(node))
            case ast.Name():
                return self._name(node)
            case ast.UnaryOp(ast.UAdd(), operand):
                return value(operand)
            case ast.UnaryOp(ast.USub(), operand):
                return do.negate(value(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return do.is_zero(value(operand))
            case ast.BinOp():
                return self._chain(node, depth)
            case ast.Compare():
                return do.all(list(self._comparisons(node, depth)))
            case ast.BoolOp(op, operands):
                return self._logic(isinstance(op, ast.And), list(map(value, operands)))
            case ast.IfExp(test, body, other):
                return do.choose(value(test), value(body), value(other))
            case ast.Call():
                return self._call(node, depth)
            case ast.Subscript(table, index):
                entries = self._table(table, depth)
                return do.entry(entries, self._whole(index, value(index), "An index"))
            case ast.Tuple() if hint := self._text.comma_hint(node):
                self._refuse(node, hint)
        self._refuse(node, _REFUSALS.get(type(getattr(node, "op", node)), _UNKNOWN))

    def _literal(self, node: ast.Constant) -> Exact:
        if isinstance(node.value, int):
            return int(node.value)
        try:
            typed = decimal.Decimal(self._text.python(node))  # so that 0.1 is a tenth
            require_width(abs(typed.adjusted()))
        except decimal.InvalidOperation:
            require_width(MAX_BITS + 1)
        return Fraction(typed)

    def _meaning(self, node: ast.Name) -> Meaning:
        if node.id not in self._names:
            close = difflib.get_close_matches(node.id, self._names, 1)
            guess = f"Did you mean {close[0]}? If not, give" if close else "Give"
            self._refuse(
                node, f"The name {node.id} is unknown. {guess} it a value, as {node.id}=..."
            )
        return self._names[node.id]

    def _name(self, node: ast.Name) -> Scaled:
        meaning = self._meaning(node)
        if isinstance(meaning, tuple):
            self._refuse(node, f"{node.id} is a list, and needs an index, as in {node.id}[x].")
        if not isinstance(meaning, NumberFormat):
            return self._do.number(meaning)
        position = self._registers.index(node.id)
        return self._do.register(position, meaning.min_value, meaning.max_value, meaning.step)

    def _table(self, node: ast.expr, depth: int) -> Sequence[Exact]:
        if isinstance(node, ast.Name) and isinstance(table := self._meaning(node), tuple):
            return table
        if isinstance(node, ast.List | ast.Tuple) and node.elts:
            return [self._constant(x, self._value(x, depth), "A list's entry") for x in node.elts]
        if isinstance(node, ast.Attribute):
            self._refuse(node, _REFUSALS[ast.Attribute])
        self._refuse(node, "Only a list of numbers takes an index. For a bit, write (x >> 2) % 2.")

    def _constant(self, node: ast.expr, value: Scaled, subject: str, remedy: str = "") -> Fraction:
        if value.constant is None:
            self._refuse(node, f"{subject} must be a number, with no register in it.{remedy}")
        return value.constant

    def _whole(self, node: ast.expr, value: Scaled, subject: str) -> Scaled:
        if not value.is_whole:
            self._refuse(node, f"{subject} must be an integer. Round it down with // 1.")
        return value

    def _chain(self, node: ast.expr, depth: int) -> Scaled:
        """Reads `a + b + c ...` in a loop, since Python nests it to the left however long it is."""
        links = []
        while isinstance(node, ast.BinOp):
            links.append(node)
            node = node.left
        result = self._value(node, depth)
        for link in reversed(links):
            if type(link.op) in (*_REFUSALS, ast.MatMult):
                self._refuse_between(link.left, link.right, _REFUSALS.get(type(link.op), _UNKNOWN))
            right = self._value(link.right, depth)
            try:
                result = self._binary(link, result, right)
            except TooLargeError as error:
                self._refuse(link, str(error))
        return result

    def _binary(self, node: ast.BinOp, a: Scaled, b: Scaled) -> Scaled:
        do, op = self._do, node.op
        if isinstance(op, ast.Div | ast.FloorDiv | ast.Mod) and b.constant == 0:
            self._refuse(node.right, "This divisor is always 0. Divide by something else.")
        match op:
            case ast.Add() | ast.Sub():
                return do.add(a, b if isinstance(op, ast.Add) else do.negate(b))
            case ast.Mult():
                return do.multiply(a, b)
            case ast.FloorDiv():
                return do.floor_divide(a, b)
            case ast.Mod():
                return do.remainder(a, b)
            case ast.Div():
                if b.constant is None or (
                    a.constant is None and binary_places(1 / b.constant) is None
                ):
                    problem = "/ divides only by a power of two, so that nothing rounds. Use //."
                    self._refuse(node.right, problem)
                return do.multiply(a, do.number(1 / b.constant))
            case ast.Pow():
                return self._power(node, a, b)
        self._whole(node.left, a, "What is shifted")
        if self._whole(node.right, b, "A shift").ends()[0] < 0:
            self._refuse(node.right, "A shift must never be negative. Write max(..., 0) around it.")
        if isinstance(op, ast.LShift):
            return do.multiply(a, do.two_to_the(b))
        widest = do.number(int(max(map(abs, a.ends()))).bit_length())  # further, nothing changes
        return do.floor_divide(a, do.two_to_the(do.smaller(b, widest)))

    def _power(self, node: ast.BinOp, a: Scaled, b: Scaled) -> Scaled:
        exponent = self._constant(node.right, b, "An exponent", " For 2**x, write 1 << x.")
        if exponent % 1 or (exponent < 0 and not a.constant):
            problem = (
                f"The exponent must be a whole number from 0, not {number_text(exponent):.20}."
            )
            self._refuse(node.right, f"{problem} There are also isqrt and //.")
        return self._do.power(a, int(exponent))

    def _comparisons(self, node: ast.Compare, depth: int) -> Iterator[Scaled]:
        do, operands = self._do, [node.left, *node.comparators]
        for op, (left, right) in zip(node.ops, itertools.pairwise(operands)):
            if type(op) in _REFUSALS:
                self._refuse_between(left, right, _REFUSALS[type(op)])
        values = [self._value(operand, depth) for operand in operands]
        for op, (a, b) in zip(node.ops, itertools.pairwise(values)):
            if isinstance(op, ast.Eq | ast.NotEq):
                test = do.equal(a, b)
            else:
                test = do.less(a, b) if isinstance(op, ast.Lt | ast.GtE) else do.less(b, a)
            yield test if isinstance(op, ast.Eq | ast.Lt | ast.Gt) else do.is_zero(test)

    def _logic(self, is_and: bool, values: list[Scaled]) -> Scaled:
        """As in Python, the result is the operand that decides, which need not be 0 or 1."""
        do, (*earlier, last) = self._do, values
        if is_and:
            return (
                do.all(values) if last.is_truth else do.choose(do.all(earlier), last, do.number(0))
            )
        if all(value.is_truth for value in values):
            return do.is_zero(do.all(list(map(do.is_zero, values))))
        return functools.reduce(lambda rest, x: do.choose(x, x, rest), reversed(earlier), last)

    def _call(self, node: ast.Call, depth: int) -> Scaled:
        if isinstance(node.func, ast.Attribute):
            self._refuse(node.func, _REFUSALS[ast.Attribute])
        if not isinstance(node.func, ast.Name) or node.func.id not in FUNCTIONS:
            instead = _NO_FUNCTIONS.get(
                getattr(node.func, "id", "").lower(), "To multiply, write *."
            )
            self._refuse(node.func, f"A formula can call only {', '.join(FUNCTIONS)}. {instead}")
        name, do = node.func.id, self._do
        takes_many = name in ("min", "max")
        if node.keywords or not node.args or (len(node.args) > 1) != takes_many:
            problem = f"{name} takes {'two or more numbers' if takes_many else 'one number'}."
            self._refuse(node, f"{problem} {self._text.comma_hint(node) or ''}".rstrip())
        values = [self._value(argument, depth) for argument in node.args]
        if takes_many:
            while len(values) > 1:  # in pairs, so that many stay shallow
                pick = do.smaller if name == "min" else do.larger
                values = [*map(pick, values[::2], values[1::2]), *values[len(values) & ~1 :]]
            return values[0]
        if name == "abs":
            return do.size(values[0])
        return do.root(self._whole(node.args[0], values[0], "The argument of isqrt"))
