"""Rewrites a tree as a polynomial in atoms: inputs, and values that need qubits of their own.

Sums and products need none, since a whole polynomial is added in one operation. A choice is a
polynomial too: `a if c else b` is `b + c * (a - b)`.
"""

from __future__ import annotations

import collections
import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from cirq_arith.formulas.tree import Node, below
from cirq_arith.gates.programs.numbers import width_of

# How far products of sums are multiplied out, when they are.
_MOST_FACTORS = 4
_MOST_TERMS = 64
_MOST_MONOMIALS = 20_000


@dataclasses.dataclass(frozen=True, eq=False)
class Atom:
    """An integer that will be on wires. Equal ones are one object.

    | `kind` | Is | `data` |
    |---|---|---|
    | "register" | an input | its position |
    | "held" | its argument | |
    | "high", "low" | its argument's bits from or below a place | the place |
    | "negative", "zero", "all" | whether its argument is so, or all of them are 1 | |
    | "quotient", "remainder" | of two arguments from 0 up, where a third is 1 | |
    | "root" | of its argument, from 0 up | |
    | "entry" | of a table at its argument, or 0 outside | the table |
    """

    kind: str
    arguments: tuple[Value, ...] = dataclasses.field(repr=False)
    data: Any
    low: int
    high: int
    index: int

    @property
    def is_truth(self) -> bool:
        """Whether it is always 0 or 1."""
        return (self.low, self.high) == (0, 1)


Monomial: TypeAlias = tuple[Atom, ...]


class Value(NamedTuple):
    """`constant + sum(weight * product of atoms)`, which lies from `low` to `high`."""

    terms: tuple[tuple[Monomial, int], ...]
    constant: int
    low: int
    high: int

    def as_atom(self) -> Atom | None:
        """The atom, if the value is just that."""
        match self.terms:
            case (((atom,), 1),) if not self.constant:
                return atom
        return None

    def as_literal(self) -> tuple[Atom, bool] | None:
        """An atom of 0 or 1 and whether it is negated, if the value is just that."""
        match self.terms:
            case (((atom,), weight),) if atom.is_truth and (weight, self.constant) in (
                (1, 0),
                (-1, 1),
            ):
                return atom, weight < 0
        return None

    def degree(self) -> int:
        """The most atoms in a product."""
        return max((len(monomial) for monomial, _ in self.terms), default=0)

    def within(self, low: int, high: int) -> Value:
        """The same value, now known to lie in this range too."""
        low, high = max(low, self.low), min(high, self.high)
        return constant(low) if low == high else self._replace(low=low, high=high)


def constant(number: int) -> Value:
    """A number."""
    return Value((), number, number, number)


def _value(weights: Mapping[Monomial, int]) -> Value:
    """A polynomial, with the range that its terms have one by one."""
    terms = [(monomial, weight) for monomial, weight in weights.items() if monomial and weight]
    terms.sort(key=lambda term: [atom.index for atom in term[0]])
    low = high = offset = weights.get((), 0)
    for monomial, weight in terms:
        ends = [weight]
        for atom, power in collections.Counter(monomial).items():
            own = [atom.low**power, atom.high**power, *[0] * (atom.low < 0 < atom.high)]
            ends = [x * y for x in (min(ends), max(ends)) for y in own]
        low, high = low + min(ends), high + max(ends)
    return Value(tuple(terms), offset, low, high)


def combined(*parts: tuple[int, Value]) -> Value:
    """The sum of some values, each times a number."""
    weights, low, high = collections.Counter[Monomial](), 0, 0
    for scale, value in parts:
        for monomial, weight in (*value.terms, ((), value.constant)):
            weights[monomial] += scale * weight
        least, most = sorted([scale * value.low, scale * value.high])
        low, high = low + least, high + most
    return _value(weights).within(low, high)


def _minus(a: Value, b: Value) -> Value:
    return combined((1, a), (-1, b))


def _divided(value: Value, divisor: int) -> Value:
    """`value // divisor`, which must divide each weight."""
    terms = tuple((monomial, weight // divisor) for monomial, weight in value.terms)
    return Value(terms, *(x // divisor for x in (value.constant, value.low, value.high)))


def _common_factor(value: Value) -> int:
    return math.gcd(*(weight for _, weight in value.terms))


_ONE = constant(1)


class Algebra:
    """Rewrites one tree.

    Args:
        expands: Whether products of sums are multiplied out, which takes the fewest qubits. If
            not, each sum that is a factor or is used twice is held, which takes the fewest rows.
    """

    def __init__(self, expands: bool) -> None:
        self._expands = expands
        self._atoms: dict[object, Atom] = {}

    def value_of(self, root: Node) -> Value:
        """The tree as a polynomial."""
        nodes, values = below(root), dict[Node, Value]()
        uses = collections.Counter(argument for node in nodes for argument in set(node.arguments))
        for node in nodes:
            arguments = [values[argument] for argument in node.arguments]
            value = self._rewritten(node, arguments).within(node.low, node.high)
            values[node] = self._simple(value) if uses[node] > 1 and not self._expands else value
        return values[root]

    def _rewritten(self, node: Node, x: list[Value]) -> Value:
        match node.kind:
            case "number":
                return constant(node.data)
            case "register":
                return self._atom("register", (), node.low, node.high, node.data)
            case "+":
                return combined((1, x[0]), (1, x[1]))
            case "*":
                return self._times(*x)
            case "<":
                return self._negative(_minus(*x))
            case "==":
                return self._zero(_minus(*x))
            case "and":
                return self._all(map(self.truth, x))
            case "if":
                return self._choose(self.truth(x[0]), x[1], x[2])
            case "//" | "%":
                return self._divmod(*x)[node.kind == "%"]
            case "isqrt":
                square = self._choose(self._negative(x[0]), constant(0), x[0]).within(
                    0, max(0, x[0].high)
                )
                return self._atom("root", [square], math.isqrt(square.low), math.isqrt(square.high))
        return self._entry(node.data, x[0])

    def _atom(
        self, kind: str, arguments: Iterable[Value], low: int, high: int, data: Any = None
    ) -> Value:
        if low == high:
            return constant(low)
        arguments = tuple(arguments)
        key = kind, tuple(argument[:2] for argument in arguments), data
        atom = self._atoms.setdefault(key, Atom(kind, arguments, data, low, high, len(self._atoms)))
        return _value({(atom,): 1})

    def held(self, value: Value) -> Value:
        """The same value, as one atom."""
        return value if value.as_atom() else self._atom("held", [value], value.low, value.high)

    def _simple(self, value: Value) -> Value:
        """The same value, as at most a multiple of one atom and a constant."""
        if len(value.terms) <= 1 and value.degree() <= 1:
            return value
        factor = math.gcd(_common_factor(value), value.constant)
        return combined((factor, self.held(_divided(value, factor))))

    def _times(self, a: Value, b: Value) -> Value:
        if not a.terms or not b.terms:
            return combined((b.constant, a) if a.terms else (a.constant, b))
        if not (self._expands and _is_short(a, b)):
            a, b = (x if _is_switched(x, y) else self._simple(x) for x, y in ((a, b), (b, a)))
        weights = collections.Counter[Monomial]()
        for first, x in (*a.terms, ((), a.constant)):
            for second, y in (*b.terms, ((), b.constant)):
                atoms = [
                    *first,
                    *(atom for atom in second if not (atom.is_truth and atom in first)),
                ]
                weights[tuple(sorted(atoms, key=lambda atom: atom.index))] += x * y
        ends = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
        return _value(weights).within(min(ends), max(ends))

    def _choose(self, test: Value, a: Value, b: Value) -> Value:
        change = self._times(test, _minus(a, b))
        return combined((1, b), (1, change)).within(min(a.low, b.low), max(a.high, b.high))

    def _negative(self, value: Value) -> Value:
        if not value.low < 0 <= value.high:
            return constant(int(value.high < 0))
        value = _divided(value, _common_factor(value))
        if combined((-1, value)).as_literal():
            return combined((-1, value))
        return self._atom("negative", [value], 0, 1)

    def _zero(self, value: Value) -> Value:
        if not value.terms:
            return constant(int(not value.constant))
        factor = _common_factor(value) * (1 if value.terms[0][1] > 0 else -1)
        if not value.low <= 0 <= value.high or value.constant % factor:
            return constant(0)
        value = _divided(value if factor > 0 else combined((-1, value)), abs(factor))
        for same in (value, combined((-1, value))):
            if same.as_literal():
                return _minus(_ONE, same)
        return self._atom("zero", [value], 0, 1) if value.low != value.high else _ONE

    def truth(self, value: Value) -> Value:
        """1 where the value is not 0: a constant, or a literal."""
        return value if value.as_literal() else _minus(_ONE, self._zero(value))

    def _all(self, truths: Iterable[Value]) -> Value:
        open_ones = [truth for truth in truths if truth != _ONE]
        if not all(truth.terms for truth in open_ones):
            return constant(0)
        return self._atom("all", open_ones, 0, 1) if len(open_ones) > 1 else [*open_ones, _ONE][0]

    def _divmod(self, a: Value, b: Value) -> tuple[Value, Value]:
        """Python's, from a division of numbers from 0 up. It gives 0 and `a` where `b` is 0."""
        if not b.terms:
            return self._by_constant(a, b.constant) if b.constant else (b, a)
        # Negating both keeps the quotient, and negates the remainder.
        sign = self._negative(b)
        a = self._negated(sign, a)
        b = self._simple(self._negated(sign, b).within(max(b.low, -b.high, 0), max(-b.low, b.high)))
        # For a < 0, the quotient is ~(~a // b), and the remainder is b - 1 - ~a % b.
        a = self._simple(a) if a.low < 0 else a
        is_negative, divides = self._negative(a), self.truth(b)
        size = self._choose(is_negative, _minus(constant(-1), a), a).within(0, max(a.high, ~a.low))
        quotient, rest = self._unsigned(size, b, divides)
        quotient = self._choose(is_negative, combined((-1, quotient), (-1, divides)), quotient)
        rest = self._choose(is_negative, combined((1, b), (-1, _ONE), (-1, rest)), rest)
        return quotient, self._negated(sign, rest)

    def _negated(self, test: Value, value: Value) -> Value:
        return self._choose(test, combined((-1, value)), value)

    def _by_constant(self, a: Value, b: int) -> tuple[Value, Value]:
        if b < 0:
            quotient, rest = self._by_constant(combined((-1, a)), -b)
            return quotient, combined((-1, rest))
        if a.low // b == a.high // b or _common_factor(a) % b == 0:
            quotient = constant(a.low // b) if a.low // b == a.high // b else _divided(a, b)
            return quotient, combined((1, a), (-b, quotient))
        if b.bit_count() == 1:
            whole, place = self.held(a), b.bit_length() - 1
            high = self._atom("high", [whole], a.low // b, a.high // b, place)
            return high, self._atom("low", [whole], 0, b - 1, place)
        shift = min(0, a.low // b)  # so many times b make it positive
        quotient, rest = self._unsigned(combined((1, a), (-shift * b, _ONE)), constant(b), _ONE)
        return combined((1, quotient), (shift, _ONE)), rest

    def _unsigned(self, a: Value, b: Value, divides: Value) -> tuple[Value, Value]:
        most = min(a.high, b.high - 1) if divides == _ONE else a.high
        quotient = self._atom("quotient", [a, b, divides], 0, a.high // max(1, b.low))
        return quotient, self._atom("remainder", [a, b, divides], 0, most)

    def _entry(self, table: tuple[int, ...], index: Value) -> Value:
        first = min(0, max(index.low, -len(table)))
        entries = tuple(table[i] for i in range(first, min(index.high + 1, len(table))))
        if not index.terms:
            return constant(table[index.low] if -len(table) <= index.low < len(table) else 0)
        shifted = combined((1, index), (-first, _ONE))
        return self._atom("entry", [shifted], min([0, *entries]), max([0, *entries]), entries)


def _is_switched(value: Value, other: Value) -> bool:
    """Whether `value` is cheaper to add term by term under the condition `other` than to hold."""
    return bool(other.as_literal()) and value.degree() == 1 and len(value.terms) <= 2


def _is_short(a: Value, b: Value) -> bool:
    """Whether a product is worth multiplying out."""

    def monomials(value: Value) -> int:
        return sum(math.prod(width_of(x.low, x.high) for x in term) for term, _ in value.terms)

    return (
        a.degree() + b.degree() <= _MOST_FACTORS
        and len(a.terms) * len(b.terms) <= _MOST_TERMS
        and monomials(a) * monomials(b) <= _MOST_MONOMIALS
    )
