"""The operations by meaning, and formulas, as workloads of any width."""

import dataclasses
import functools
import math
import random
from collections.abc import Callable
from typing import NamedTuple

import cirq

import cirq_arith.gates as gates
from cirq_arith.experiments.sweeps.workloads import Inputs, Workload
from cirq_arith.formulas import Formula
from cirq_arith.formulas.text import Text
from cirq_arith.registers import Register

FORMULA_PREFIX = "formula:"
FORMULA_METHODS = ("cuccaro", "gidney", "fourier", "mixed", "auto")
MAX_FORMULA_BITS = 4096

_COMMON = ("cuccaro", "gidney", "fourier", "auto")


class Entry(NamedTuple):
    """What a sweep knows of an operation before it builds one. The first method is its default."""

    title: str
    most_bits: int
    methods: tuple[str, ...] = _COMMON


CATALOGUE = {
    "add": Entry("Adder", 4096, ("gidney", "lookahead", "fourier", "auto")),
    "multiply": Entry("Multiplier", 128),
    "negate": Entry("Negation", 4096),
    "compare": Entry("Comparison", 4096),
    "divide": Entry("Division", 512),
    "square_root": Entry("Square root", 1024),
    "lookup": Entry("Lookup", 14, ("gidney", "fourier", "auto")),
    "mod_add": Entry("Modular adder", 4096),
    "mod_multiply": Entry("Modular multiplier", 256, (*_COMMON, "montgomery")),
}


MAX_BITS = {name: entry.most_bits for name, entry in CATALOGUE.items()} | {"qft": 4096}


class _Study(NamedTuple):
    """An operation, its inputs, the qubits that are judged, and their right value."""

    op: cirq.Operation
    operands: list[Register]
    result: list[cirq.Qid]
    answer: Callable[..., int]
    modulus: int | None = None


def _modulus_and_factor(bits: int) -> tuple[int, int]:
    """An odd modulus of full width and a factor for it, at random but always the same."""
    if bits < 2:
        raise ValueError("Modular arithmetic needs 2 bits or more. Leave out the width 1.")
    chance = random.Random(bits)
    modulus = chance.getrandbits(bits) | 1 << bits - 1 | 1
    while math.gcd(factor := chance.randrange(2, modulus), modulus) != 1:
        pass
    return modulus, factor


@functools.lru_cache(64)
def _study(name: str, method: str, n: int) -> _Study:
    a, b, size = Register("a", n), Register("b", n), 1 << n
    out = Register(
        "out", {"multiply": 2 * n, "compare": 1, "square_root": (n + 1) // 2}.get(name, n)
    )
    match name:
        case "add":
            return _Study(gates.Add(a, b, method=method), [a, b], [*a], lambda x, y: (x + y) % size)
        case "negate":
            return _Study(gates.Negate(a, method=method), [a], [*a], lambda x: -x % size)
        case "multiply":
            op = gates.Multiply(out, a, b, fresh=True, method=method)
            return _Study(op, [a, b], [*out], lambda x, y: x * y)
        case "compare":
            op = gates.Compare(out, a, "<", b, method=method)
            return _Study(op, [a, b], [*out], lambda x, y: int(x < y))
        case "divide":
            op = gates.Divide(out, a, b, method=method)
            return _Study(
                op,
                [a, b],
                [*out, *a],
                lambda x, y: x // y * size + x % y if y else (size - 1) * size + x,
            )
        case "square_root":
            op = gates.SquareRoot(out, a, method=method)
            return _Study(op, [a], [*out, *a], lambda x: (r := math.isqrt(x)) * size + x - r * r)
        case "lookup":
            table = random.Random(n).choices(range(size), k=size)
            return _Study(
                gates.Lookup(out, a, table, method=method), [a], [*out], table.__getitem__
            )
        case "mod_add":
            modulus, _ = _modulus_and_factor(n)
            op = gates.ModAdd(a, b, modulus=modulus, reduced=True, method=method)
            return _Study(op, [a, b], [*a], lambda x, y: (x + y) % modulus, modulus)
        case "mod_multiply":
            modulus, k = _modulus_and_factor(n)
            op = gates.ModMultiply(a, k, modulus=modulus, reduced=True, method=method)
            return _Study(op, [a], [*a], lambda x: x * k % modulus, modulus)
    return _formula_study(name.removeprefix(FORMULA_PREFIX), method, n)


def _formula_study(text: str, method: str, bits: int) -> _Study:
    registers = {name: Register(name, bits) for name in Text(text).names()}
    if not registers:
        raise ValueError(
            f"The formula {text} has no names, so no inputs. Write one such as x*y + 1."
        )
    formula = Formula(text, **registers)
    out = formula.register("out'")

    def answer(*values: int) -> int:
        return cirq.big_endian_bits_to_int(out.encode(formula(**dict(zip(registers, values)))))

    op = formula.added_to(out, fresh=True, method=method)
    return _Study(op, list(registers.values()), [*out], answer)


@dataclasses.dataclass(frozen=True)
class CatalogueWorkload(Workload):
    """One of `CATALOGUE`, or a formula whose names are all unsigned registers."""

    def _study(self) -> _Study:
        return _study(self.operation, self.method, self.bits)

    def simplified(self) -> Workload:
        return self

    def modulus(self) -> int | None:
        return self._study().modulus

    def operands(self) -> list[Register]:
        return self._study().operands

    def registers(self) -> list[list[cirq.Qid]]:
        result = self._study().result
        return [result, *(list(x) for x in self.operands() if x[0] not in result)]

    def circuit(self) -> cirq.AbstractCircuit:
        return cirq.Circuit(self._study().op)

    def answer(self, *operands: int) -> int:
        return self._study().answer(*operands)

    def values(self, inputs: Inputs, samples: int, seed: int) -> list[tuple[int, ...]]:
        values, modulus = super().values(inputs, samples, seed), self.modulus()
        if modulus is None:
            return values
        return [
            tuple(modulus - 1 if inputs == "worst" else x % modulus for x in row) for row in values
        ]
