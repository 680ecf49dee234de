"""Puts the atoms of a polynomial on wires: each once, when it is first needed.

They all stay until the result is written, and are then uncomputed in reverse.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import TypeAlias

import cirq

from cirq_arith.formulas.algebra import Atom, Value, combined, constant
from cirq_arith.gates.fourier.family import on_zero
from cirq_arith.gates.operations.division import division, square_root
from cirq_arith.gates.operations.families import CUCCARO, FAMILIES, FOURIER
from cirq_arith.gates.operations.lookup import MOST_PHASES, looked_up
from cirq_arith.gates.operations.relations import compared
from cirq_arith.gates.programs.census import Census
from cirq_arith.gates.programs.numbers import (
    Family,
    Held,
    Number,
    Term,
    digits,
    where_set,
    width_of,
)
from cirq_arith.gates.programs.parts import (
    Apply,
    Bits,
    Flip,
    Later,
    Part,
    Pool,
    around,
    copies,
    flips,
    hadamards,
)
from cirq_arith.registers import NumberFormat

Pattern: TypeAlias = dict[int, int] | None
"""The bits that some wires hold just where a condition does, or None if that is never."""


class Builder:
    """Builds one program.

    Args:
        method: A family's name, or "mixed" for carry chains with each polynomial and each table
            by rotations where that is cheaper.
        inputs: The registers, by their position.
        pool: Work qubits.
    """

    def __init__(self, method: str, inputs: Sequence[Held], pool: Pool) -> None:
        self._family = FAMILIES.get(method, CUCCARO)
        self._families = [CUCCARO, FOURIER] if method == "mixed" else [self._family]
        self._inputs, self._pool = inputs, pool
        self._computed: list[Part] = []
        self._numbers: dict[object, Number] = {}
        self._patterns: dict[Atom, Pattern] = {}

    def added(self, out: Bits, value: Value, controls: Bits, fresh: bool) -> Part:
        """The whole program for `out += value`."""
        if len(out) == 1 and (literal := value.as_literal()):
            return self._finished(self._flipped(out[0], *literal, controls))
        return self._finished(self._sum(out, self._terms(value), controls, fresh))

    def signed(self, truth: Value, controls: Bits, any_wire: int) -> Part:
        """The whole program for a sign of -1 where a constant or a literal is 1."""
        everywhere = dict.fromkeys(controls, 1)
        if (literal := truth.as_literal()) is None:
            return self._sign(everywhere, any_wire) if truth.constant else []
        atom, negated = literal
        if self._comparison(atom):  # flipping a qubit in |-> changes the sign
            (flag,) = self._take(1)
            prepare: Part = [Flip(flag), hadamards([flag])]
            return self._finished(around(prepare, self._flipped(flag, atom, negated, controls)))
        sign = self._sign(_both(self._pattern(atom), everywhere), any_wire)
        return self._finished([sign, self._sign(everywhere, any_wire) if negated else []])

    def _finished(self, middle: Part) -> Part:
        return around(self._computed, middle)

    def _take(self, count: int) -> list[int]:
        wires, self._pool = self._pool.take(count)
        return wires

    def _cheapest(self, build: Callable[[Family, Pool], Part], families: Sequence[Family]) -> Part:
        def price(family: Family) -> int:
            return Census(build(family, self._pool.apart())).price()

        return build(min(families, key=price) if len(families) > 1 else families[0], self._pool)

    # Numbers

    def _terms(self, value: Value) -> list[Term]:
        terms = [
            Term(weight, self._apart(map(self._number, atoms))) for atoms, weight in value.terms
        ]
        return [*terms, Term(value.constant)]

    def _apart(self, numbers: Iterable[Number]) -> tuple[Number, ...]:
        """Copies a number that overlaps another in part, as `x >> 1` does `x`, for the chains."""
        result: list[Number] = []
        for number in numbers:
            others = (other.bits for other in result if other != number)
            is_clear = all(set(number.bits).isdisjoint(bits) for bits in others)
            result.append(number if is_clear else self._copy(number, len(result)))
        return tuple(result)

    def _beside(self, first: Number, second: Number) -> Number:
        """`second`, on wires that `first` does not have."""
        return second if set(first.bits).isdisjoint(second.bits) else self._copy(second, "beside")

    def _copy(self, number: Number, label: object) -> Number:
        if (key := (tuple(number.bits), number.signed, label)) not in self._numbers:
            self._numbers[key] = copy = number._replace(bits=self._take(len(number.bits)))
            self._computed.append(copies(copy.bits, number.bits))
        return self._numbers[key]

    def _sum(self, out: Bits, terms: list[Term], controls: Bits, fresh: bool) -> Part:
        def build(family: Family, pool: Pool) -> Part:
            if fresh and not controls and _is_copy(terms):  # which takes no transform
                family = CUCCARO
            return family.add_terms(out, terms, controls, pool, fresh)

        return self._cheapest(build, self._families)

    def _fresh(self, value: Value) -> Number:
        """The value on new wires."""
        terms, wires = self._terms(value), self._take(max(1, width_of(value.low, value.high)))
        self._computed.append(self._sum(wires, terms, (), fresh=True))
        return Number(wires, value.low < 0)

    def _exactly(self, value: Value) -> Number:
        """The value on wires that must end as they are."""
        if atom := value.as_atom():
            return self._number(atom)
        if value[:2] not in self._numbers:
            self._numbers[value[:2]] = self._fresh(value)
        return self._numbers[value[:2]]

    def _number(self, atom: Atom) -> Number:
        if atom not in self._numbers:
            self._numbers[atom] = self._made(atom)
        return self._numbers[atom]

    def _made(self, atom: Atom) -> Number:
        width = width_of(atom.low, atom.high)
        match atom.kind:
            case "register":
                return Number(self._inputs[atom.data].bits, atom.low < 0)
            case "held":
                return self._exactly(atom.arguments[0])
            case "high" | "low":
                return self._slice(atom)
            case "quotient" | "remainder":
                return Number(self._division(*atom.arguments)[atom.kind == "remainder"][:width])
            case "root":
                square = self._fresh(atom.arguments[0]).bits
                root = self._take((len(square) + 1) // 2)
                self._computed.append(
                    Later(square_root, self._family, root, square, (), self._pool)
                )
                return Number(root)
            case "entry":
                return Number(self._entry(atom, width), atom.low < 0)
        return Number([self._flag(atom)])

    def _slice(self, atom: Atom) -> Number:
        whole, place = self._exactly(atom.arguments[0]), atom.data
        if atom.kind == "high":
            return whole._replace(bits=whole.bits[place:] or whole.bits[-1:])
        extension = self._take(max(0, place - len(whole.bits)))  # of a negative number's sign
        self._computed.append(flips(extension, whole.bits[-1:]))
        return Number([*whole.bits[:place], *extension])

    def _division(self, a: Value, b: Value, divides: Value) -> tuple[Bits, Bits]:
        keys = [(name, a[:2], b[:2]) for name in ("quotient", "remainder")]
        if keys[0] not in self._numbers:
            divisor = self._exactly(b) if b.terms else Number(constant=b.constant)
            divisor = divisor._replace(signed=False)
            enabled = self._exactly(divides).bits[:1] if divides.terms else []
            enabled = self._beside(divisor, Number(enabled)).bits
            rest = self._fresh(a).bits
            most = ((1 << len(rest)) - 1) // (divisor.constant or 1)
            quotient = self._take(most.bit_length())
            self._computed.append(
                Later(division, self._family, quotient, rest, divisor, enabled, self._pool, True)
            )
            self._numbers |= dict(zip(keys, (Number(quotient), Number(rest))))
        return self._numbers[keys[0]].bits, self._numbers[keys[1]].bits

    def _entry(self, atom: Atom, width: int) -> Bits:
        # A sign bit counts as a high bit, so a negative index is past the table.
        index, out = self._exactly(atom.arguments[0]), self._take(width)
        entries = [entry % (1 << width) for entry in atom.data[: index.range()[1] + 1]]

        def build(family: Family, pool: Pool) -> Part:
            method = "fourier" if family is FOURIER else "gidney"
            return looked_up(method, out, index.bits, entries, (), pool)

        is_short = len(entries) * width <= MOST_PHASES
        self._computed.append(self._cheapest(build, self._families if is_short else [CUCCARO]))
        return out

    # Conditions

    def _comparison(self, atom: Atom) -> tuple[Held, str, Held] | None:
        """A condition as a relation between two things that are on wires anyway, if it is one."""
        if atom.kind not in ("negative", "zero") or (value := atom.arguments[0]).degree() > 1:
            return None
        relation = "<" if atom.kind == "negative" else "=="
        weights = sorted(((weight, x) for (x,), weight in value.terms), key=lambda pair: pair[0])
        match weights:
            case [(weight, x)] if relation == "<":
                number, bound = self._number(x), Fraction(-value.constant, weight)
                if (weight, value.constant, number.signed) == (1, 0, True):
                    return None  # that is its sign bit
                return _held(number), "<" if weight > 0 else ">", Held(bound)
            case [(minus, y), (plus, x)] if minus < 0 < plus and (plus * -minus).bit_count() == 1:
                if value.constant == 0 or (value.constant == -1 and relation == "<"):
                    second = self._beside(first := self._number(x), self._number(y))
                    return (
                        _held(first, -minus),
                        "<=" if value.constant else relation,
                        _held(second, plus),
                    )
        return None

    def _flipped(
        self, flag: int, atom: Atom, negated: bool, controls: Bits, clean: bool = False
    ) -> Part:
        """`flag ^= atom` under the controls."""
        if comparison := self._comparison(atom):
            part = compared(self._family, flag, *comparison, controls, self._pool, clean)
        else:
            pattern = _both(self._pattern(atom), dict.fromkeys(controls, 1))
            part = self._where(pattern, flag, clean)
        return [part, self._family.all_of(flag, controls, self._pool) if negated else []]

    def _where(self, pattern: Pattern, flag: int, clean: bool = False) -> Part:
        if pattern is None:
            return []
        return around(_zeros(pattern), self._family.all_of(flag, [*pattern], self._pool, clean))

    def _sign(self, pattern: Pattern, any_wire: int) -> Part:
        """Between Hadamards, a flip of one of the wires by the others."""
        if not pattern:
            turn: Part = [Flip(any_wire), Apply(cirq.Z, [any_wire])]
            return [] if pattern is None else [turn, turn]
        *others, last = pattern
        flip = self._family.all_of(last, others, self._pool)
        core = around(hadamards([last]), flip) if others else Apply(cirq.Z, [last])
        return around(_zeros(pattern), core)

    def _flag(self, atom: Atom) -> int:
        """A wire that holds a condition."""
        if not self._comparison(atom) and list((pattern := self._pattern(atom) or {}).values()) == [
            1
        ]:
            return next(iter(pattern))
        (flag,) = self._take(1)
        self._computed.append(self._flipped(flag, atom, False, (), clean=True))
        return flag

    def _pattern(self, atom: Atom) -> Pattern:
        if atom not in self._patterns:
            self._patterns[atom] = self._found(atom)
        return self._patterns[atom]

    def _found(self, atom: Atom) -> Pattern:
        if atom.kind not in ("negative", "zero", "all") or self._comparison(atom):
            return {self._number(atom).bits[0]: 1}
        if atom.kind == "negative":
            return {self._exactly(atom.arguments[0]).bits[-1]: 1}
        if atom.kind == "zero":
            return self._zero(atom.arguments[0])
        return functools.reduce(_both, map(self._literal, atom.arguments))

    def _literal(self, truth: Value) -> Pattern:
        literal = truth.as_literal()
        assert literal
        atom, negated = literal
        pattern = self._pattern(atom)
        if not negated:
            return pattern
        if pattern is not None and len(pattern) == 1:
            return {wire: 1 - bit for wire, bit in pattern.items()}
        return {self._number(atom).bits[0]: 0}

    def _zero(self, value: Value) -> Pattern:
        if atom := combined((1, value), (-value.constant, constant(1))).as_atom():
            bits = self._number(atom).bits
            return dict(zip(bits, digits(-value.constant, len(bits))))
        # Of the multiples of 2**width, only 0 is in the range.
        terms, wires = self._terms(value), self._take(max(-value.low, value.high).bit_length())

        def build(family: Family, pool: Pool) -> Part:
            if family is FOURIER:  # only the Fourier state of 0 goes back to 0 under Hadamards
                return [on_zero(wires, terms), hadamards(wires)]
            total = family.add_terms(wires, terms[:-1], (), pool, fresh=True)
            return [total, flips(where_set(wires, -value.constant))]

        self._computed.append(self._cheapest(build, self._families))
        return dict.fromkeys(wires, 0)


def _is_copy(terms: list[Term]) -> bool:
    """Whether a sum is only a constant, or only a shifted number."""
    match [term for term in terms if term.weight]:
        case [Term(weight, factors)]:
            return not factors or (
                len(factors) == 1 and weight > 0 and int(weight).bit_count() == 1
            )
    return False


def _held(number: Number, divisor: int = 1) -> Held:
    """A number over a power of two."""
    form = NumberFormat(
        len(number.bits), signed=number.signed, fraction_bits=divisor.bit_length() - 1
    )
    return Held(form, number.bits)


def _zeros(pattern: dict[int, int]) -> Part:
    return flips([wire for wire, bit in pattern.items() if not bit])


def _both(first: Pattern, second: Pattern) -> Pattern:
    if (
        first is None
        or second is None
        or any(second.get(w, bit) != bit for w, bit in first.items())
    ):
        return None
    return first | second
