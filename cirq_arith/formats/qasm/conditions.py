"""Logic on measured bits, for `if` and `switch`.

A condition is a list of patterns, of which at most one matches. `c != 2` for two bits is "c[0] is
1", or "c[0] is 0 and c[1] is 0". A gate under it is written once for each pattern.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from openqasm3 import ast

from cirq_arith.formats.qasm.syntax import refuse

MAX_PATTERNS = 1024


class Measured(NamedTuple):
    """A measurement: its key, and how many there were before it under that key."""

    key: str
    instance: int


Condition: TypeAlias = list[dict[Measured, int]]
Bits: TypeAlias = list[Condition]
"""A number, as the condition for each of its bits to be 1, least significant first."""

ALWAYS: Condition = [{}]
NEVER: Condition = []


class TooManyPatternsError(ValueError):
    """A condition is past `MAX_PATTERNS`. The reader adds the line."""


def both(first: Condition, second: Condition) -> Condition:
    """`first and second`."""
    pairs = itertools.product(first, second)
    merged = (x | y for x, y in pairs if all(y.get(bit, v) == v for bit, v in x.items()))
    if len(patterns := list(itertools.islice(merged, MAX_PATTERNS + 1))) > MAX_PATTERNS:
        raise TooManyPatternsError
    return patterns


def negated(condition: Condition) -> Condition:
    """`not condition`. A pattern fails at a first bit that differs."""
    result = ALWAYS
    for pattern in condition:
        if len(bits := list(pattern.items())) > MAX_PATTERNS:
            raise TooManyPatternsError
        result = both(result, [dict([*bits[:n], (b, 1 - v)]) for n, (b, v) in enumerate(bits)])
    return result


def either(first: Condition, second: Condition) -> Condition:
    """`first or second`."""
    return first + both(negated(first), second)


def chosen(test: Condition, first: Condition, second: Condition) -> Condition:
    """`first if test else second`."""
    return both(test, first) + both(negated(test), second)


def _differ(first: Condition, second: Condition) -> Condition:
    return chosen(first, negated(second), second)


def places(first: Bits, second: Bits) -> list[tuple[Condition, Condition]]:
    """The bits of two numbers side by side."""
    return list(itertools.zip_longest(first, second, fillvalue=NEVER))


def equal(first: Bits, second: Bits) -> Condition:
    """`first == second`."""
    same = (chosen(x, y, negated(y)) for x, y in places(first, second))
    return functools.reduce(both, same, ALWAYS)


def _less(first: Bits, second: Bits) -> Condition:
    result = NEVER
    for x, y in places(first, second):
        result = both(negated(x), y) + both(chosen(x, y, negated(y)), result)
    return result


def truth(bits: Bits) -> Condition:
    """Whether a number is not 0."""
    return bits[0] if len(bits) == 1 else negated(equal(bits, []))


def constant(number: int) -> Bits:
    """A number from 0 up."""
    return [ALWAYS if number >> place & 1 else NEVER for place in range(number.bit_length())]


_TESTS: dict[str, Callable[[Bits, Bits], Condition]] = {
    "==": equal,
    "!=": lambda x, y: negated(equal(x, y)),
    "<": _less,
    ">": lambda x, y: _less(y, x),
    "<=": lambda x, y: negated(_less(y, x)),
    ">=": lambda x, y: negated(_less(x, y)),
    "&&": lambda x, y: both(truth(x), truth(y)),
    "||": lambda x, y: either(truth(x), truth(y)),
}
_BITWISE = {"&": both, "|": either, "^": _differ}


def evaluated(node: ast.Expression, named: Callable[[ast.Expression], Bits]) -> Bits:
    """The value of an expression. `named` gives that of a name, with or without an index."""
    value = functools.partial(evaluated, named=named)
    match node:
        case ast.IntegerLiteral() | ast.BooleanLiteral() | ast.BitstringLiteral():
            return constant(int(node.value))
        case ast.Identifier() | ast.IndexExpression():
            return named(node)
        case ast.Cast(type=ast.BoolType()):
            return [truth(value(node.argument))]
        case ast.Cast(type=ast.UintType(size=None) | ast.IntType(size=None)):
            return value(node.argument)
        case ast.Cast(type=ast.UintType(size=ast.IntegerLiteral(value=width))):
            return value(node.argument)[:width]
        case ast.UnaryExpression(op=op) if op.name == "!":
            return [negated(truth(value(node.expression)))]
        case ast.UnaryExpression(op=op) if op.name == "~":
            return list(map(negated, value(node.expression)))
        case ast.BinaryExpression(op=op) if op.name in _TESTS:
            return [_TESTS[op.name](value(node.lhs), value(node.rhs))]
        case ast.BinaryExpression(op=op) if op.name in _BITWISE:
            return [_BITWISE[op.name](*pair) for pair in places(value(node.lhs), value(node.rhs))]
    refuse(node, "a condition may only compare bits and whole numbers, with ! && || ~ & | and ^.")
