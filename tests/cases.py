"""The operations that name a circuit, each with its meaning in plain arithmetic."""

import dataclasses
import functools
import itertools
from fractions import Fraction

import cirq
import numpy as np

import cirq_arith as ca
from tests.states import random_state

METHODS = ["cuccaro", "takahashi", "vbe", "genadder", "genadder_short"]


@dataclasses.dataclass(frozen=True, eq=False)
class Case:
    name: str
    registers: list
    build: object  # takes the registers, and options
    meaning: object  # takes their values, and gives the new value of the first, or the first two
    promise: object = None  # takes their values, and says whether the operation may get them

    @functools.cached_property
    def op(self):
        return self.build(*self.registers)

    @property
    def qubits(self):
        return [qubit for register in self.registers for qubit in register]

    def _inputs(self):
        return itertools.product(*map(all_values, self.registers))

    @functools.cached_property
    def kept(self):
        """Which basis states keep the promise."""
        return np.array([not self.promise or self.promise(*values) for values in self._inputs()])

    @functools.cached_property
    def images(self):
        """Where each of those goes."""
        images = []
        for index, values in itertools.compress(enumerate(self._inputs()), self.kept):
            new, image, rest = self.meaning(*values), 0, 2 ** len(self.qubits)
            for out, value in zip(self.registers, new if isinstance(new, tuple) else [new]):
                steps = Fraction(value) * 2**out.fraction_bits
                assert steps.denominator == 1
                rest >>= out.width
                image += int(steps) % 2**out.width * rest
            images.append(image + index % rest)
        return images

    def state(self, most=None):
        """A random superposition of all of them, or of so many."""
        state = random_state(len(self.qubits)) * self.kept
        state[np.random.default_rng(0).permutation(np.flatnonzero(state))[most or len(state) :]] = 0
        return state / np.linalg.norm(state)

    def apply(self, state):
        after = np.zeros_like(state)
        after[self.images] = state[self.kept]
        return after


def all_values(register):
    size = 2**register.width
    steps = [i - size if register.signed and 2 * i >= size else i for i in range(size)]
    return [Fraction(i, 2**register.fraction_bits) if register.fraction_bits else i for i in steps]


def registers(formats):
    """ "u3 s4.1" is a 3-bit unsigned integer and a 4-bit signed number with one fraction bit."""
    made = []
    for name, text in zip("abcde", formats.split()):
        width, _, places = text[1:].partition(".")
        made.append(
            ca.Register(name, int(width), signed=text[0] == "s", fraction_bits=int(places or 0))
        )
    return made


def _cases():
    def case(name, formats, build, meaning):
        return Case(f"{name}[{formats}]", registers(formats), build, meaning)

    def ripple(method):
        return lambda a, b: ca.RippleAdd(a, b, method=method)

    def with_constant(operation, *constants, **fixed):
        return lambda *regs, **options: operation(*regs, *constants, **fixed, **options)

    adders = {"DraperAdd": ca.DraperAdd} | {f"RippleAdd-{m}": ripple(m) for m in METHODS}
    pairs = ["u1 u1", "u2 u1", "u2 u2", "u3 u3", "u4 u3", "u4 u1", "u2 u4", "s4 s2", "s4 s3"]
    pairs += ["s4 u2", "u3 s1", "s4.2 s2.1", "u3.1 u2.1", "u2.2 u2"]
    for name, add in adders.items():
        for formats in pairs:
            yield case(name, formats, add, lambda a, b: a + b)
        for k in [0, 3, -3, 29, 4, np.int64(3)]:
            yield case(f"{name}({k!r})", "u3", with_constant(add, k), lambda a, k=k: a + int(k))
        yield case(f"{name}(-0.5)", "s3.1", with_constant(add, -0.5), lambda a: a - 0.5)
    for formats in ["u1 u1", "u3 u3", "s4 s2", "u3.1 u2"]:
        yield case("DraperSubtract", formats, ca.DraperSubtract, lambda a, b: a - b)
    yield case("DraperSubtract(5)", "u3", with_constant(ca.DraperSubtract, 5), lambda a: a - 5)
    yield case(
        "carry_in",
        "u3.1 u2 u1",
        lambda a, b, c, **options: ca.DraperAdd(a, b, carry_in=c[0], **options),
        lambda a, b, c: a + b + c / 2,
    )
    yield case(
        "borrow_in",
        "u3 u2 u1",
        lambda a, b, c, **options: ca.DraperSubtract(a, b, carry_in=c[0], **options),
        lambda a, b, c: a - b - c,
    )
    for formats, weights in [
        ("u3 u2 u2", [1, 1]),
        ("u3 u1 u1", [3, -1]),
        ("u3.1 u1 u1", [1.5, 1.5]),
        ("s4.2 s2.1 u2", [Fraction(-1, 2), np.float32(0.25)]),
        ("u4 u3", [5]),
        ("u3 u2.1 u1", [2, 0]),
        ("u3 u1 u2 s2", [1, 2, 16]),
    ]:
        yield case(
            f"WeightedSum{weights}",
            formats,
            lambda out, *xs, w=weights, **options: ca.WeightedSum(out, xs, w, **options),
            lambda out, *xs, w=weights: out + sum(float(k) * x for k, x in zip(w, xs)),
        )
    yield case(
        "sum",
        "u3 u2 s2",
        lambda out, x, y, **options: ca.WeightedSum(out, [x, -3, y], **options),
        lambda out, x, y: out + x - 3 + y,
    )
    for formats in ["u3.1 u2 u2", "s4.2 s1 u1 u2 u1", "u2 u2"]:
        yield case(
            "Mean",
            formats,
            lambda out, *xs, **options: ca.Mean(out, xs, **options),
            lambda out, *xs: out + Fraction(sum(xs), len(xs)),
        )
    for formats in ["u1 u1 u1", "u4 u2 u2", "u2 u3 u2", "s4 s2 s2", "s4 s2 u1", "s4.2 s2.1 u2.1"]:
        yield case("QFTMultiply", formats, ca.QFTMultiply, lambda out, a, b: out + a * b)
    yield case("times(-3)", "u4 u2", with_constant(ca.QFTMultiply, -3), lambda out, a: out - 3 * a)
    for formats in ["u5 u3", "u4.2 s3.1"]:
        yield case(
            "square",
            formats,
            lambda out, a, **options: ca.QFTMultiply(out, a, a, **options),
            lambda out, a: out + a * a,
        )
    for formats in ["u1 u1 u1 u1 u1", "u3 u2 u1 u1 u2", "s3.1 s2 u1.1 u1 s1"]:
        yield case(
            "InnerProduct",
            formats,
            lambda out, x, w, y, v, **options: ca.InnerProduct(out, [x, y], [w, v], **options),
            lambda out, x, w, y, v: out + x * w + y * v,
        )
    yield case(
        "norm",
        "u4 s2 u2",
        lambda out, x, y, **options: ca.InnerProduct(out, [x, y], [x, 3], **options),
        lambda out, x, y: out + x * x + 3 * y,
    )
    for formats in [
        "u1 u1",
        "u3 u3",
        "u3 u1",
        "u1 u3",
        "s3 s3",
        "s2 u2",
        "u2 s3",
        "u2.1 u2",
        "s2 s3.2",
    ]:
        yield case("LessThan", f"u1 {formats}", ca.LessThan, lambda f, a, b: f ^ (a < b))
    for formats, k in itertools.product(["u1 u3", "u1 s3.1"], [-9, -1, 0, Fraction(1, 3), 1, 7, 8]):
        yield case(f"a<{k}", formats, with_constant(ca.LessThan, k), lambda f, a, k=k: f ^ (a < k))
        yield case(
            f"{k}<b",
            formats,
            lambda f, b, k=k, **options: ca.LessThan(f, k, b, **options),
            lambda f, b, k=k: f ^ (k < b),
        )
    for formats, n in [("u1 u1", 2), ("u3 u3", 5), ("u3 u2", 7), ("u2 u3", 4), ("u3 u2", 3)]:
        yield case(
            f"ModAdd(N={n})",
            formats,
            with_constant(ca.ModAdd, modulus=n),
            lambda a, b, n=n: (a + b) % n if a < n and b < n else a,
        )
    for k, n in [(0, 5), (3, 5), (-1, 7), (5, 8), (3, 4), (np.int64(4), 6)]:
        yield case(
            f"ModAdd({k}, N={n})",
            "u3",
            with_constant(ca.ModAdd, k, modulus=n),
            lambda a, k=int(k), n=n: (a + k) % n if a < n else a,
        )
    for formats, k, n in [
        ("u2", 2, 3),
        ("u3", 3, 7),
        ("u3", -1, 6),
        ("u2", 3, 4),
        ("u3", 2, 3),
        ("u2", 1, 3),
    ]:
        yield case(
            f"ModMultiply({k}, N={n})",
            formats,
            with_constant(ca.ModMultiply, k, modulus=n),
            lambda a, k=k, n=n: a * k % n if a < n else a,
        )
    yield case(
        "ModExp",
        "u3 u2",
        lambda a, e, **options: ca.ModExp(a, 2, e, modulus=5, **options),
        lambda a, e: a * 2**e % 5 if a < 5 else a,
    )
    yield case(
        "ModExp(-1)",
        "u3",
        with_constant(ca.ModExp, 2, -1, modulus=5),
        lambda a: a * 3 % 5 if a < 5 else a,
    )


CASES = list(_cases())
CONTROLS = cirq.NamedQubit.range(2, prefix="control")
