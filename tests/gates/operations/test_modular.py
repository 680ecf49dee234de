import cirq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from tests.cases import CONTROLS, registers


@pytest.mark.parametrize("modulus", [15, 21, 1021])
def test_a_controlled_multiplication_takes_2n_plus_3_qubits(modulus):
    a = ca.Register("a", modulus.bit_length())
    op = ca.ModMultiply(a, 2, modulus=modulus).controlled_by(CONTROLS[0])
    assert ca.resources(op).qubits == 2 * a.width + 3


@settings(max_examples=10)
@given(st.integers(2, 2**10), st.integers(0, 2**10 - 1), st.integers(0, 2**10 - 1))
def test_wide_modular_sums_and_comparisons_gate_by_gate(modulus, x, y):
    a, b, flag = registers("u10 u10 u1")
    x %= modulus
    circuit = cirq.Circuit(
        a.load(x),
        b.load(y),
        ca.primitives([ca.ModAdd(a, b, modulus=modulus), ca.LessThan(flag, a, b)]),
        a.measure(),
        flag.measure(),
    )
    result, total = ca.ProductStateSimulator().run(circuit), (x + y) % modulus if y < modulus else x
    assert (a.values(result), flag.values(result)) == ([total], [total < y])


def test_with_a_cutoff_the_work_qubits_belong_to_the_operation():
    (a,) = registers("u4")
    assert ca.ModAdd(a, 7, modulus=13).qubits == tuple(a)
    op = ca.ModAdd(a, 7, modulus=13, cutoff=4)
    assert op.qubits == (*a, *ca.Register("_work", 2))
    circuit = cirq.Circuit(op, a.measure())
    assert 900 < a.counts(cirq.Simulator(seed=0).run(circuit, repetitions=1000))[7] < 1000
