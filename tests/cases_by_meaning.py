"""The operations that have several methods, each with its meaning in plain arithmetic."""

import functools
import math
import operator
from fractions import Fraction

import numpy as np

import cirq_arith as ca
from tests.cases import Case, registers

FAMILIES = ["fourier", "cuccaro", "gidney"]
RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def _from_zero(out, *_):
    return out == 0


def _sums():
    methods = [*FAMILIES, "lookahead"]
    for formats in ["u1 u1", "u3 u3", "u5 u4", "u2 u4", "s4 s2", "s4 u2", "u4.1 s2"]:
        yield "Add", formats, ca.Add, operator.add, None, methods
    yield "Add", "s4 s2", ca.Add, operator.add, None, ["takahashi", "vbe", "auto"]
    for k in [0, -3, 29, 12, np.int64(3)]:
        add = functools.partial(ca.Add, b=k)
        yield f"Add({k!r})", "u5", add, lambda a, k=k: a + int(k), None, methods
    yield "Add(181)", "u8", functools.partial(ca.Add, b=181), lambda a: a + 181, None, ["blocks"]
    for formats in ["u1", "s4.1"]:
        yield "Negate", formats, ca.Negate, operator.neg, None, FAMILIES


def _products():
    for formats in ["u1 u1 u1", "u4 u2 u2", "s3.1 s2 u2.1"]:
        yield "Multiply", formats, ca.Multiply, lambda out, a, b: out + a * b, None, FAMILIES
    # From four bits on, rows add or subtract.
    yield "Multiply", "u4 s4 s4", ca.Multiply, lambda out, a, b: out + a * b, None, FAMILIES[1:]
    fresh = functools.partial(ca.Multiply, fresh=True)
    for formats, methods in [
        ("u5 u2 u2", FAMILIES),
        ("s5 s2 u2", FAMILIES),
        ("u5 u4 u4", ["gidney"]),
    ]:
        yield "fresh", formats, fresh, lambda _, a, b: a * b, _from_zero, methods
    for formats in ["u6 u3", "u4.2 s3.1"]:
        square = lambda out, a, **options: fresh(out, a, a, **options)
        yield "square", formats, square, lambda _, a: a * a, _from_zero, FAMILIES
    for k in [-3, 14]:
        times = functools.partial(fresh, b=k)
        yield f"times({k})", "s6 u2", times, lambda _, a, k=k: a * k, _from_zero, FAMILIES


def _comparisons():
    formats = ["u3 u3", "s3 u2", "s2 s3", "u2.1 s2", "u1 u1", "s2.3 u2", "u3 u3", "s3 s3.1"]
    for own, (relation, holds) in zip(formats, [*RELATIONS.items()] * 2):
        yield (
            f"a{relation}b",
            f"u1 {own}",
            lambda f, a, b, r=relation, **options: ca.Compare(f, a, r, b, **options),
            lambda f, a, b, holds=holds: f ^ holds(a, b),
            None,
            FAMILIES,
        )
    for k, (relation, holds) in zip([3, Fraction(1, 3), -1.5, 9, -4, 2], RELATIONS.items()):
        compare = functools.partial(ca.Compare, relation=relation, b=k)
        meaning = lambda f, a, k=k, holds=holds: f ^ holds(a, k)
        yield f"a{relation}{k}", "u1 s4.1", compare, meaning, None, FAMILIES[:2]
    below = functools.partial(ca.Compare, relation="<", b=181)
    yield "a<181", "u1 u8", below, lambda f, a: f ^ (a < 181), None, ["blocks"]
    reverse = lambda f, b, **options: ca.Compare(f, 5, "<", b, **options)
    yield "5<b", "u1 u4", reverse, lambda f, b: f ^ (b > 5), None, FAMILIES


def _digits():
    for formats in ["u1 u1 u1", "u3 u3 u3", "u4 u3 u1", "u2 u2 u4"]:
        ones = 2 ** registers(formats)[1].width - 1
        meaning = lambda _, a, b, ones=ones: divmod(a, b) if b else (ones, a)
        yield "Divide", formats, ca.Divide, meaning, _from_zero, FAMILIES
    for k in [3, 4, 40]:
        divide = functools.partial(ca.Divide, b=k)
        yield (
            f"Divide({k})",
            "u3 u4",
            divide,
            lambda _, a, k=k: divmod(a, k),
            _from_zero,
            FAMILIES[:2],
        )
    for formats in ["u1 u1", "u3 u5", "u3 u4"]:
        meaning = lambda _, a: (math.isqrt(a), a - math.isqrt(a) ** 2)
        yield "SquareRoot", formats, ca.SquareRoot, meaning, _from_zero, FAMILIES


def _tables():
    for formats, table in [("u3 u3", [5, 0, 7, 2, 6]), ("u2 s4", [1, 3, 2]), ("u1 u1", [1])]:
        meaning = lambda out, i, t=table: out ^ (t[i] if 0 <= i < len(t) else 0)
        lookup = functools.partial(ca.Lookup, table=table)
        yield f"Lookup{table}", formats, lookup, meaning, None, ["fourier", "gidney"]
    table = np.array([-1.5, 0.5, -2, 1])
    meaning = lambda out, i: (int(2 * out) ^ int(2 * table[i])) / 2
    yield "Lookup", "s3.1 u2", functools.partial(ca.Lookup, table=table), meaning, None, ["gidney"]


def _modular():
    def kinds(name, formats, build, n, new, operands, methods):
        def inside(*values):
            return max(values[:operands]) < n

        def meaning(*values):
            return new(*values) % n if inside(*values) else values[0]

        checked = functools.partial(build, modulus=n)
        reduced = functools.partial(checked, reduced=True)
        yield f"{name}(N={n})", formats, checked, meaning, None, methods[-1:]
        yield f"{name}(N={n}, reduced)", formats, reduced, meaning, inside, methods

    for formats, n in [("u3 u3", 5), ("u3 u2", 4)]:
        yield from kinds("ModAdd", formats, ca.ModAdd, n, operator.add, 2, FAMILIES)
    for k, n in [(11, 13), (-1, 6)]:
        add = functools.partial(ca.ModAdd, b=k)
        yield from kinds(f"ModAdd({k})", "u4", add, n, lambda a, k=k: a + k, 1, FAMILIES)
    for formats, k, n in [("u3", 3, 7), ("u4", 7, 15), ("u3", 5, 6)]:
        times, methods = functools.partial(ca.ModMultiply, k=k), FAMILIES + ["montgomery"] * (n % 2)
        yield from kinds(f"ModMultiply({k})", formats, times, n, lambda a, k=k: a * k, 1, methods)
    power = lambda a, e, **options: ca.ModExp(a, 2, e, **options)
    yield from kinds(
        "ModExp", "u3 u2", power, 5, lambda a, e: a * 2**e, 1, ["montgomery", "gidney"]
    )


def _formulas():
    def added(text):
        return lambda out, x, y, **options: ca.Add(out, ca.Formula(text, x=x, y=y), **options)

    methods = [*FAMILIES, "mixed"]
    yield (
        "polynomial",
        "s3.1 s2 u2.1",
        added("x*x - 3*y + 1"),
        lambda o, x, y: o + x * x - 3 * y + 1,
        None,
        methods,
    )
    yield (
        "choice",
        "u2 s2 u2",
        added("max(x, y) // 2"),
        lambda o, x, y: o + max(x, y) // 2,
        None,
        methods,
    )
    yield "product", "u3 u2 u1", added("x*y + 1"), lambda o, x, y: o + x * y + 1, None, methods
    yield "oracle", "u1 u2 u2", added("x*y == 2"), lambda o, x, y: o + (x * y == 2), None, methods


def _cases():
    for kind in (_sums, _products, _comparisons, _digits, _tables, _modular, _formulas):
        for name, formats, build, meaning, promise, methods in kind():
            for method in methods:
                built = functools.partial(build, method=method)
                yield Case(
                    f"{name}-{method}[{formats}]", registers(formats), built, meaning, promise
                )


CASES_BY_MEANING = list(_cases())
