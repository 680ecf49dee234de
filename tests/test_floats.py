"""A float stands for the number that was typed."""

import math
from fractions import Fraction

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cirq_arith as ca
from cirq_arith._values import exact

a = ca.Register("a", 4)


@given(st.integers(-(10**12), 10**12), st.integers(-30, 30))
def test_decimals(digits, power):
    assert exact(float(f"{digits}e{power}")) == Fraction(f"{digits}e{power}")


@given(st.integers(-(10**5), 10**5), st.integers(1, 10**5))
def test_fractions(top, bottom):
    assert exact(top / bottom) == Fraction(top, bottom)


@given(st.integers(-(2**32), 2**32), st.integers(-200, 200))
def test_binary_numbers_stay_exact(digits, power):
    assert exact(math.ldexp(digits, power)) == digits * Fraction(2) ** power


@pytest.mark.parametrize("tenth", [0.1, np.float64(0.1), np.float32(0.1), np.array(0.1)])
def test_a_name_means_what_the_text_does(tenth):
    formula = ca.Formula("a*k <= 1", a=a, k=tenth)
    assert formula(a=10) == 1
    assert cirq.read_json(json_text=cirq.to_json(formula))(a=10) == 1


def test_no_solution_is_lost():
    bits = {name: cirq.NamedQubit(name) for name in "abcd"}
    text = "w[0]*a + w[1]*b + w[2]*c + w[3]*d == 0.5"
    oracle = ca.PhaseOracle(ca.Formula(text, w=[0.1, 0.2, 0.3, 0.4], **bits))
    assert np.flatnonzero(cirq.unitary(oracle).diagonal() == -1).tolist() == [0b0110, 0b1001]


@pytest.mark.parametrize(
    "use",
    [
        lambda out: ca.WeightedSum(out, [a], [0.1]),
        lambda out: ca.DraperAdd(out, 0.1),
        lambda out: ca.RippleAdd(out, 0.1),
        lambda out: ca.Multiply(out, a, 0.1),
        lambda out: ca.Lookup(out, a, [0.1, 1]),
        lambda out: ca.Add(out, ca.Formula("a*k", a=a, k=0.1)),
        lambda out: out.load(0.1),
    ],
)
def test_a_message_names_a_tenth_and_a_fine_register_holds_the_float(use):
    with pytest.raises(ValueError, match=r" 1/10\b"):
        use(ca.Register("out", 6, fraction_bits=2))
    assert ca.resources(use(ca.Register("out", 58, fraction_bits=55))).gates > 20


def test_a_register_that_is_sized_for_a_float_says_so():
    with pytest.warns(UserWarning, match="multiples of 1/10"):
        out = ca.result_register("out", [a], [0.1])
    assert out.decode(out.encode(0.1)) == Fraction(0.1)
    with pytest.warns(UserWarning, match="multiples of 1/10"):
        assert ca.Formula("a*k", a=a, k=0.1).register("out") == out
