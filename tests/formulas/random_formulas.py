"""Seeded random formulas, and their values by Python's own evaluation."""

import ast
import math
import random
from fractions import Fraction

import cirq_arith as ca

TABLE = [3, -1, 4, 0, Fraction(5, 2)]


def random_text(chance, depth):
    def part():
        return random_text(chance, depth - 1 - (chance.random() < 0.3))

    if depth <= 0:
        return chance.choice([*"xyzxyzxyz", "1", "2", "3", "-2", "5", "0.5", "k"])
    relation, other = (chance.choice(["<", "<=", "==", "!=", ">=", ">"]) for _ in range(2))
    shapes = [
        *["{} + {}", "{} - {}", "{} * {}", f"{{}} {relation} {{}}"] * 3,
        *["{} // {}", "{} % {}", "{} // 4", "{} % 3", "{} % 4", "{} // -3", "{} / 2", "-{}"],
        *["{} ** 2", "{} ** 3", "({} // 1) << 2", "({} // 1) >> 1", "({} // 1) >> abs(x // 1)"],
        *[
            "{} and {}",
            "{} or {}",
            "not {}",
            "{} if {} else {}",
            f"{{}} {relation} {{}} {other} {{}}",
        ],
        *["abs({})", "min({}, {})", "max({}, {}, {})", "isqrt({} // 1)", "t[{} // 1]"],
        "1 << min(abs({} // 1), 3)",
    ]
    shape = chance.choice(shapes)
    return "(" + shape.format(*(part() for _ in range(shape.count("{}")))) + ")"


def random_formula(seed, depth=2):
    """A formula on three registers of any format, and those registers."""
    chance = random.Random(seed)
    while True:
        registers = {
            name: ca.Register(
                name,
                chance.randint(1, 3),
                signed=chance.random() < 0.5,
                fraction_bits=chance.choice([0, 0, 1]),
            )
            for name in "xyz"
        }
        try:
            formula = ca.Formula(random_text(chance, depth), **registers, k=-3, t=TABLE)
        except ValueError as error:
            if "always 0" not in str(error):
                raise
            continue
        if formula.registers:
            return formula


class _Total(ast.NodeTransformer):
    """Gives the documented results where Python raises an error, and makes numbers exact."""

    def visit_BinOp(self, node):
        self.generic_visit(node)
        name = type(node.op).__name__
        if name not in _OPERATORS:
            return node
        return ast.Call(ast.Name(name, ast.Load()), [node.left, node.right], [])

    def visit_Constant(self, node):
        return ast.Call(ast.Name("Fraction", ast.Load()), [node], [])

    def visit_Subscript(self, node):
        return ast.Call(ast.Name("entry", ast.Load()), [self.visit(node.slice)], [])


_OPERATORS = {
    "FloorDiv": lambda a, b: a // b if b else 0,
    "Mod": lambda a, b: a % b if b else a,
    "LShift": lambda a, b: int(a) << int(b),
    "RShift": lambda a, b: int(a) >> int(b),
}
_NAMES = {
    "Fraction": Fraction,
    "entry": lambda i: TABLE[int(i)] if -len(TABLE) <= i < len(TABLE) else 0,
    "isqrt": lambda x: math.isqrt(max(int(x), 0)),
    "k": -3,
    **_OPERATORS,
}


def by_python(text):
    """A function of the registers' values."""
    tree = ast.fix_missing_locations(_Total().visit(ast.parse(text, mode="eval")))
    code = compile(tree, "formula", "eval")
    return lambda **values: eval(code, dict(_NAMES), values)
