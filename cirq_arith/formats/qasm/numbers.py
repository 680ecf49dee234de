"""Works out the expressions that stand for angles, sizes and indices."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import sympy
from openqasm3 import ast

from cirq_arith.formats.qasm.syntax import name_of, refuse

Real: TypeAlias = float | sympy.Expr
Names: TypeAlias = Mapping[str, Real]

_CONSTANTS = {
    **dict.fromkeys(["pi", "π"], math.pi),
    **dict.fromkeys(["tau", "τ"], math.tau),
    **dict.fromkeys(["euler", "\N{SCRIPT SMALL E}", "\N{EULER CONSTANT}"], math.e),
}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "**": operator.pow,
}
# As both math and SymPy name them.
_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt")} | {
    "ln": "log",
    **{prefix + name: f"a{name}" for name in ("sin", "cos", "tan") for prefix in ("a", "arc")},
}
_MOST_SYMBOLIC_STEPS = 200


def real(node: ast.Expression, names: Names) -> Real:
    """The value of an expression: a float, or a formula in the file's `input` symbols."""
    try:
        value = _value(node, names)
    except (ArithmeticError, TypeError) as error:
        cause = "it divides by 0" if isinstance(error, ZeroDivisionError) else "it is out of range"
        refuse(node, f"an expression has no value, since {cause}.")
    if isinstance(value, sympy.Expr) and value.free_symbols:
        if sympy.count_ops(value) > _MOST_SYMBOLIC_STEPS:
            refuse(node, "an expression in the inputs grows too long. Give them values.")
        return value
    if isinstance(value, complex) or not math.isfinite(value):
        refuse(node, "an expression has no value, since it is out of range.")
    return float(value)


def _value(node: ast.Expression, names: Names) -> Any:
    match node:
        case ast.IntegerLiteral() | ast.FloatLiteral():
            return float(node.value)
        case ast.Identifier():
            if (value := names.get(name_of(node), _CONSTANTS.get(node.name))) is None:
                refuse(node, f"{name_of(node)} is no number that the file has defined.")
            return value
        case ast.UnaryExpression(op=op) if op.name == "-":
            return -_value(node.expression, names)
        case ast.BinaryExpression(op=op) if op.name in _OPERATORS:
            return _OPERATORS[op.name](_value(node.lhs, names), _value(node.rhs, names))
        case ast.FunctionCall(arguments=[argument]) if node.name.name in _FUNCTIONS:
            value = _value(argument, names)
            library = sympy if isinstance(value, sympy.Expr) else math
            try:
                return getattr(library, _FUNCTIONS[node.name.name])(value)
            except ValueError:
                raise ArithmeticError from None
    refuse(node, f"a number may have only + - * / % **, pi and {', '.join(_FUNCTIONS)}.")


def whole(node: ast.Expression, names: Names) -> int:
    """The value of an expression that must be an integer."""
    if isinstance(node, ast.IntegerLiteral):  # with all its digits
        return node.value
    if not isinstance(value := real(node, names), float) or not value.is_integer():
        refuse(node, f"a whole number is needed, not {value}.")
    return int(value)


def half_turns(angle: Real) -> Real:
    """An angle as one of Cirq's exponents. Rounding must not make a rotation of a T gate."""
    if not isinstance(angle, float):
        return angle / sympy.pi
    exponent = angle / math.pi
    nearest = exponent - math.remainder(exponent, 2.0**-20)
    return nearest if math.isclose(exponent, nearest, rel_tol=1e-15) else exponent
