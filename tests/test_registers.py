import itertools
from fractions import Fraction

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cirq_arith as ca
from tests.cases import all_values, registers


@given(st.integers(1, 90), st.booleans(), st.integers(0, 95), st.data())
def test_every_value_in_range_survives_encoding(width, signed, places, data):
    register = ca.Register("a", width, signed=signed, fraction_bits=places)
    least = -(2 ** (width - 1)) if signed else 0
    value = Fraction(data.draw(st.integers(least, least + 2**width - 1)), 2**places)
    assert register.decode(register.encode(value)) == value
    assert register.format.min_value <= value <= register.format.max_value


def test_the_first_qubit_is_the_most_significant_and_sorts_first():
    a = ca.Register("a", 12)
    assert list(a) == sorted(a)
    assert a.load(2**11) == [cirq.X(a[0])]
    assert a[-2:] == (cirq.NamedQubit("a_10"), cirq.NamedQubit("a_11"))


def test_a_wide_register_loads_and_decodes():
    a = ca.Register("a", 80)
    result = cirq.Simulator().run(cirq.Circuit(a.load(2**70 + 3), a.measure()), repetitions=2)
    assert a.counts(result) == {2**70 + 3: 2}


def test_each_register_reads_its_own_number():
    a, b = ca.Register("a", 2), ca.Register("b", cirq.LineQubit.range(2))
    circuit = cirq.Circuit(a.load(1), b.load(np.uint8(1)), ca.DraperAdd(a, b))
    result = cirq.Simulator().run(circuit + cirq.Circuit(a.measure(), b.measure("other")))
    assert (a.values(result), b.values(result, "other")) == ([2], [1])
    with pytest.raises(ValueError, match=r"no measurement 'b', only \['a', 'other'\]"):
        b.counts(result)


def test_a_repeated_key_is_not_silently_cut_to_one_measurement():
    a = ca.Register("a", 1)
    with pytest.raises(ValueError, match="measured 2 times"):
        a.counts(cirq.Simulator().run(cirq.Circuit(a.measure(), a.measure())))


@pytest.mark.parametrize(
    ("formats", "value", "message"),
    [
        ("u3", 8, "range is 0 to 7. Make it 4 qubits wide"),
        ("s3", -5, "range is -4 to 3. Make it 4 qubits wide"),
        ("u3", -1, "signed=True"),
        ("u3.1", 0.25, "fraction_bits=2"),
        ("u3.1", Fraction(1, 3), r"Round the value\.$"),
        ("u3", float("nan"), "finite"),
    ],
)
def test_nothing_is_wrapped_or_rounded_on_load(formats, value, message):
    with pytest.raises(ValueError, match=message):
        registers(formats)[0].load(value)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (("a", 0), ValueError, "at least 1"),
        (("a", 10**12), ValueError, "limit is 65,536"),
        (("a", 2.5), TypeError, "whole number"),
        (("a", "4"), TypeError, "sequence of qubits"),
        (("a", set(cirq.LineQubit.range(2))), TypeError, "sequence of qubits"),
        (("a", [cirq.q(0)] * 2), ValueError, "twice"),
        (("a", cirq.LineQid.range(2, dimension=3)), ValueError, "QuditAdd"),
        (("a:b", 2), ValueError, "colon"),
        ((4, "a"), TypeError, "name comes first"),
    ],
)
def test_bad_registers(arguments, error, message):
    with pytest.raises(error, match=message):
        ca.Register(*arguments)


def test_registers_are_values():
    made = [*registers("u2 s2"), registers("s2.1")[0], ca.Register("a", cirq.LineQubit.range(2))]
    cirq.testing.EqualsTester().add_equality_group(made[0], ca.Register("a", list(made[0])))
    assert len(set(made)) == len(made)
    for register in made:
        cirq.testing.assert_equivalent_repr(register, setup_code="import cirq, cirq_arith")
        assert cirq.read_json(json_text=cirq.to_json(register)) == register


@pytest.mark.parametrize("formats", ["u3 u3", "s2 u3", "s3.1 s2.2", "u1 u1"])
@pytest.mark.parametrize("weights", [None, [1, -1], [0.75, 5], "product"])
def test_a_result_register_is_just_wide_enough(formats, weights):
    x, y = registers(formats)
    pairs = list(itertools.product(all_values(x), all_values(y)))
    if weights == "product":
        out, results = ca.result_register("out", [x], [y]), [p * q for p, q in pairs]
    else:
        out, (v, w) = ca.result_register("out", [x, y], weights), weights or (1, 1)
        results = [v * p + w * q for p, q in pairs]
    assert set(results) <= set(all_values(out))
    if out.width > 1:
        narrower = ca.Register("out", out[1:], signed=out.signed, fraction_bits=out.fraction_bits)
        assert not set(results) <= set(all_values(narrower))


def test_no_result_register_holds_thirds():
    with pytest.raises(ValueError, match="inexact=True"):
        ca.result_register("out", registers("u2"), [Fraction(1, 3)])
