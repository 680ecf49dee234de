"""Toffoli constructions at widths that no state vector holds, against Python's integers."""

import math
import random

import cirq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from cirq_arith.simulation.noise import Depolarizing
from tests.cases import registers
from tests.cases_by_meaning import RELATIONS
from tests.sparse import on_bits

methods = st.sampled_from(["cuccaro", "gidney"])


@st.composite
def loaded(draw, name, most=40, plain=False):
    """A register of any format, and a value for it."""
    options = (
        {} if plain else {"signed": draw(st.booleans()), "fraction_bits": draw(st.integers(0, 3))}
    )
    register = ca.Register(name, draw(st.integers(1, most)), **options)
    steps = draw(st.integers(0, 2**register.width - 1))
    return register, register.format.min_value + steps * register.format.step


def wrapped(register, value):
    form = register.format
    return (value - form.min_value) % (form.step * 2**form.width) + form.min_value


@settings(max_examples=60)
@given(
    loaded("a"),
    loaded("b", plain=True),
    st.integers(),
    methods | st.sampled_from(["lookahead", "blocks"]),
)
def test_sums(first, second, k, method):
    (a, x), (b, y) = first, second
    operations = [ca.Add(a, b, method=method), ca.Add(a, k, method=method) ** -1]
    assert on_bits(operations, {a: x, b: y}) == [wrapped(a, x + y - k), y]


@settings(max_examples=60)
@given(loaded("a", 12), loaded("b", 12), st.booleans(), methods)
def test_products(first, second, fresh, method):
    (a, x), (b, y) = first, second
    out = ca.result_register("out", [a], [b])
    start = 0 if fresh else out.format.max_value
    op = ca.Multiply(out, a, b, fresh=fresh, method=method)
    assert on_bits(op, {out: start, a: x, b: y}) == [wrapped(out, start + x * y), x, y]


@settings(max_examples=100)
@given(loaded("a", 6), loaded("b", 6), st.sampled_from(list(RELATIONS)), st.booleans(), methods)
def test_comparisons(first, second, relation, constant, method):
    (a, x), (b, y), flag = first, second, ca.Register("flag", 1)
    op = ca.Compare(flag, a, relation, y if constant else b, method=method)
    assert on_bits(op, {flag: 0, a: x, b: y}) == [RELATIONS[relation](x, y), x, y]


@settings(max_examples=40)
@given(loaded("a", 70), st.integers(-2, 2), st.sampled_from(list(RELATIONS)), st.integers(0, 1))
def test_constants_in_blocks(first, gap, relation, on):
    (a, x), (flag, control) = first, (ca.Register(name, 1) for name in ("flag", "control"))
    k = x + gap * a.format.step
    compare, add = ca.Compare(flag, a, relation, k, method="blocks"), ca.Add(a, k, method="blocks")
    assert ca.resources([compare, add]).qubits <= len(a) + 1 + math.isqrt(2 * len(a)) + 2
    operations = [op.controlled_by(*control) for op in (compare, add)]
    expected = [RELATIONS[relation](x, k), wrapped(a, x + k)] if on else [0, x]
    assert on_bits(operations, {flag: 0, a: x, control: on}) == [*expected, on]


@settings(max_examples=40)
@given(loaded("a", 16, plain=True), loaded("b", 16, plain=True), methods)
def test_division_and_roots(first, second, method):
    (a, x), (b, y) = first, second
    q = ca.Register("q", len(a))
    expected = divmod(x, y) if y else (2 ** len(a) - 1, x)
    assert on_bits(ca.Divide(q, a, b, method=method), {q: 0, a: x, b: y}) == [*expected, y]
    root = math.isqrt(x)
    assert on_bits(ca.SquareRoot(q, a, method=method), {q: 0, a: x}) == [root, x - root**2]


@settings(max_examples=25)
@given(st.integers(2, 2**20), st.integers(0), st.integers(0), methods)
def test_modular_arithmetic(modulus, k, x, method):
    a, k, x = ca.Register("a", modulus.bit_length()), k % modulus, x % modulus
    options = {"modulus": modulus, "reduced": True, "method": method}
    assert on_bits(ca.ModAdd(a, k, **options), {a: x}) == [(x + k) % modulus]
    if math.gcd(k, modulus) == 1:
        assert on_bits(ca.ModMultiply(a, k, **options), {a: x}) == [x * k % modulus]


def test_a_modular_product_in_windows_of_unequal_width():
    (a,), modulus = registers("u41"), 2**41 - 21
    op = ca.ModMultiply(a, 3**25, modulus=modulus, reduced=True, method="gidney")
    assert on_bits(op, {a: modulus - 2}) == [-2 * 3**25 % modulus]


@pytest.mark.parametrize("rate", [0, 2e-6])
def test_modular_arithmetic_runs_on_a_thousand_bits_under_noise(rate):
    chance, (a,) = random.Random(0), registers("u1024")
    modulus = chance.getrandbits(1024) | 1 << 1023
    x, k = chance.randrange(modulus), chance.randrange(modulus)
    op = ca.ModAdd(a, k, modulus=modulus, reduced=True)
    noise = Depolarizing(10 * rate, rate) if rate else None
    result = ca.ProductStateSimulator(noise, seed=0).run(
        cirq.Circuit(a.load(x), op, a.measure()), repetitions=200
    )
    right = a.counts(result)[(x + k) % modulus]
    assert 50 < right < 190 if rate else right == 200
