"""The decompositions against integers, at widths that no state vector reaches."""

import random

import cirq
import pytest

import cirq_arith as ca

RIPPLES = ("cuccaro", "takahashi", "vbe", "genadder")


def run(registers, values, operations, repetitions=3):
    """The values of the registers afterwards. Work qubits must be back in 0."""
    circuit = cirq.Circuit([r.load(value) for r, value in zip(registers, values)], operations)
    work = sorted(circuit.all_qubits().difference(*registers))
    circuit.append([register.measure() for register in registers])
    circuit.append([cirq.measure(*work, key="work")] if work else [])
    result = ca.ProductStateSimulator(seed=0).run(circuit, repetitions=repetitions)
    assert not work or not result.measurements["work"].any()
    return [register.counts(result) for register in registers]


@pytest.mark.parametrize(("operation", "sign"), [(ca.DraperAdd, 1), (ca.DraperSubtract, -1)])
def test_draper_at_256_bits(operation, sign):
    a, b = ca.Register("a", 256), ca.Register("b", 256)
    x, y = (random.Random(seed).getrandbits(256) for seed in (1, 2))
    assert run([a, b], [x, y], operation(a, b)) == [{(x + sign * y) % 2**256: 3}, {y: 3}]


@pytest.mark.parametrize("method", RIPPLES)
@pytest.mark.parametrize(("x", "y"), [(2**256 - 1, 1), (3**161, 5**110)], ids=["chain", "mixed"])
def test_ripple_at_256_bits_with_carry_out(method, x, y):
    a, b = ca.Register("a", 257), ca.Register("b", 256)
    adder = list(ca.primitives(ca.RippleAdd(a, b, method=method)))
    assert run([a, b], [x, y], adder) == [{x + y: 3}, {y: 3}]


@pytest.mark.parametrize("method", RIPPLES)
def test_ripple_after_cirq_decompose(method):
    a, b = ca.Register("a", 12), ca.Register("b", 12)
    adder = cirq.decompose(ca.RippleAdd(a, b, method=method))
    assert run([a, b], [2749, 1371], adder) == [{(2749 + 1371) % 4096: 3}, {1371: 3}]


@pytest.mark.parametrize(("x", "y", "signed"), [(65535, 65535, False), (-23456, 31337, True)])
def test_multiplier_at_16_bits(x, y, signed):
    out, a, b = (ca.Register(n, w, signed=signed) for n, w in (("out", 32), ("a", 16), ("b", 16)))
    found = run([out, a, b], [77, x, y], ca.QFTMultiply(out, a, b))
    assert found == [{77 + x * y: 3}, {x: 3}, {y: 3}]


def test_a_cut_adder_at_256_bits_follows_the_closed_form():
    a, b = ca.Register("a", 256), ca.Register("b", 256)
    sums, _ = run([a, b], [3**161, 5**109], ca.DraperAdd(a, b, cutoff=6), repetitions=4000)
    expected = 1 - ca.cutoff_error(256, 6, inputs=(3**161, 5**109))
    assert 0.5 < expected < 0.9
    assert sums[3**161 + 5**109] / 4000 == pytest.approx(expected, abs=0.03)
