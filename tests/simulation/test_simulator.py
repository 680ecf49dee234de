"""`Simulator` against Cirq's simulators where those reach, and against integers beyond."""

import math
from fractions import Fraction

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from cirq_arith.simulation import limits
from cirq_arith.simulation.branches import splitting, state
from cirq_arith.simulation.noise import AmplitudeDamping, Depolarizing
from cirq_arith.simulation.noisy_gates import noisy_operations
from cirq_arith.simulation.shots import runs
from examples.shor_factoring import order_finding, orders
from tests.cases import registers
from tests.simulation import random_circuits
from tests.simulation.random_circuits import assert_samples_fit, exact_chances

H = cirq.H.on_each
seeds = st.integers(0, 10**6)
# How full the branches must be to become vectors, and how large to be halved.
tunings = st.sampled_from([(0, 2**27), (16, 2**27), (10**9, 2**27), (16, 2**14)])


def tuned(patch, full, size):
    patch.setattr(runs, "_FULL", full)
    patch.setattr(runs, "_BATCH_BYTES", {"branches": size, "state_vector": size})


@settings(max_examples=60)
@given(seeds, tunings)
def test_amplitudes_are_cirqs(seed, tuning):
    circuit, qubits = random_circuits.unitary_circuit(seed)
    found = np.zeros(2 ** len(qubits), complex)
    with pytest.MonkeyPatch.context() as patch:
        tuned(patch, *tuning)
        for (index,), amplitude in ca.Simulator().amplitudes(circuit, qubits).items():
            found[index] = amplitude
    expected = circuit.final_state_vector(qubit_order=qubits, dtype=np.complex128)
    np.testing.assert_allclose(found, expected, atol=1e-7)


@settings(max_examples=60)
@given(seeds, tunings)
def test_samples_follow_the_density_matrix(seed, tuning):
    circuit = random_circuits.mixed_circuit(seed)
    with pytest.MonkeyPatch.context() as patch:
        tuned(patch, *tuning)
        result = ca.Simulator(seed=seed).run(circuit, repetitions=2000)
    assert_samples_fit(result, exact_chances(circuit))


@pytest.mark.parametrize(
    "noise",
    [
        cirq.depolarize(0.01),
        cirq.amplitude_damp(0.02),
        Depolarizing(0.02, 0),
        AmplitudeDamping(0.03, 0),
    ],
    ids=lambda noise: type(noise).__name__,
)
def test_noise_acts_on_the_plain_gates_of_cut_sums(noise):
    a, b = registers("u3 u2")
    add = ca.DraperAdd(a, b, cutoff=2)
    circuit = cirq.Circuit(H(a[0], *b), add, add, H(a[0]), cirq.Moment(a.measure(), b.measure()))
    noisy = cirq.Circuit(noisy_operations(circuit, cirq.NoiseModel.from_noise_model_like(noise)))
    assert_samples_fit(ca.Simulator(noise, seed=0).run(circuit, None, 4000), exact_chances(noisy))


def test_a_conditional_gate_is_noisy_only_where_it_runs():
    p, q = cirq.LineQubit.range(2)
    gate = cirq.Z(q).with_classical_controls("p")
    circuit = cirq.Circuit(cirq.H(p), cirq.measure(p, key="p"), gate, cirq.measure(q, key="q"))
    result = ca.Simulator(Depolarizing(0, 0.3), seed=0).run(circuit, repetitions=4000)
    assert_samples_fit(result, {(0, 0): 0.5, (1, 0): 0.4, (1, 1): 0.1})


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("method", ["fourier", "cuccaro"])
def test_a_superposed_sum_on_two_hundred_qubits(plain, method):
    (a, b), start = registers("u100 s100"), 2**99 - 2
    add = ca.Add(a, b, method=method)
    circuit = [a.load(start), H(b[0], *b[-2:]), cirq.S(b[-1]), ca.primitives(add) if plain else add]
    addends = [low - high * 2**99 for high in (0, 1) for low in range(4)]
    expected = {((start + y) % 2**100, y): 1j ** (y % 2) / math.sqrt(8) for y in addends}
    assert ca.Simulator().amplitudes(circuit, a, b) == pytest.approx(expected)


def test_gates_that_cirq_makes_on_demand_are_not_confused():
    p, q = cirq.LineQubit.range(2)
    turns = [cirq.ControlledOperation([p], cirq.Z(q) ** (k / 100)) for k in range(10)]
    found = ca.Simulator().amplitudes([cirq.X.on_each(p, q), turns], [p, q])
    assert found == pytest.approx({(3,): 1j**0.9})


def test_wide_operations_by_meaning_agree_with_integers():
    a, b, q, e = registers("u80 u80 u80 u70")
    x, y, modulus = 3**50, 5**20, 2**80 - 65
    for op, results in [
        (ca.Divide(q, a, b), (x % y, x // y)),
        (ca.SquareRoot(q, a), (x - math.isqrt(x) ** 2, math.isqrt(x))),
        (ca.ModExp(a, 7, b, modulus=modulus), (x * pow(7, y, modulus) % modulus, 0)),
        (ca.ModAdd(a, b, modulus=modulus) ** -3, ((x - 3 * y) % modulus, 0)),
        (ca.Add(q, ca.Formula("a*b - a // 3", a=a, b=b)), (x, (x * y - x // 3) % 2**80)),
        (ca.Lookup(q, b[-2:], [0, 2**79, 0, 0]), (x, 2**79)),
    ]:
        loads, simulator = [a.load(x), b.load(y)], ca.Simulator()
        assert simulator.amplitudes([loads, op], a, q, b, e) == {(*results, y, 0): 1}
        assert simulator.amplitudes([loads, op, op**-1], a, q, b) == {(x, 0, y): 1}


def test_amplitudes_have_the_registers_values():
    (a,) = registers("s3.1")
    found = ca.Simulator().amplitudes([a.load(-0.5), H(a[0])], a, cirq.q("idle"))
    assert found == pytest.approx({(Fraction(3, 2), 0): 0.5**0.5, (-0.5, 0): -(0.5**0.5)})


@pytest.mark.parametrize(
    ("extra", "noise", "cause"),
    [
        (cirq.H(cirq.q("w")), None, "w ends in 1 with chance 0.5"),
        (cirq.measure(cirq.q("w")), None, "Leave out measurements"),
        (cirq.bit_flip(0.1)(cirq.q("w")), None, "Leave out measurements"),
        (cirq.X(cirq.q("w")) ** sympy.Symbol("t"), None, "no value: t"),
        ([], cirq.bit_flip(0.1), "with no noise"),
    ],
)
def test_amplitudes_are_refused_where_there_are_none(extra, noise, cause):
    (a,) = registers("u2")
    with pytest.raises(ValueError, match=cause):
        ca.Simulator(noise).amplitudes([H(a), extra], a)


def test_a_broken_promise_is_refused_and_dirty_work_runs_gate_by_gate():
    out, a, b = registers("u4 u2 u2")
    with pytest.raises(ValueError, match="out starts as 0"):
        ca.Simulator().amplitudes([H(out[0]), ca.Multiply(out, a, b, fresh=True)], out, a, b)
    circuit = cirq.Circuit(H(*a, *b, out[0]), ca.Add(a, b, method="gidney", work=out))
    simulator = ca.Simulator()
    expected = simulator.amplitudes(ca.primitives(circuit), out, a, b)
    assert simulator.amplitudes(circuit, out, a, b) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("modulus", "order", "made"),
    [
        (64_507, 400, lambda n: order_finding(2, n)),
        (253, 110, lambda n: ca.primitives(order_finding(2, n, method="cuccaro"))),
        (21, 6, lambda n: cirq.Circuit(ca.primitives(order_finding(2, n, method="fourier")))),
    ],
)
def test_order_finding(modulus, order, made):
    found = orders(ca.Simulator(seed=0).run(made(modulus), repetitions=20), 2, modulus)
    assert found.count(order) >= 6


def test_order_finding_with_a_whole_register_and_a_million_shots():
    x, e = registers("u6 u12")
    power = ca.ModExp(x, 2, e, modulus=55)
    circuit = cirq.Circuit(x.load(1), H(e), power, ca.QFT(e) ** -1, e.measure())
    bits = ca.Simulator(seed=0).run(circuit, repetitions=10**6).measurements[e.name]
    combs = np.array([pow(2, k, 55) for k in range(4096)]) == np.arange(55)[:, None]
    expected = (abs(np.fft.fft(combs) / 4096) ** 2).sum(axis=0)
    found = np.bincount(bits @ (1 << np.arange(12))[::-1], minlength=4096) / 10**6
    assert abs(found - expected).sum() / 2 < 0.01
    assert 0.4 < bits[:1000, 0].mean() < 0.6  # the shots are in no order


def test_uncomputing_by_measurement_keeps_a_wide_superposition():
    a, b = registers("u20 u20")
    add = ca.to_clifford_t(ca.Add(a, b, method="gidney"))
    circuit = cirq.Circuit(a.load(2**20 - 9), H(b[-5:])) + add
    circuit += cirq.Circuit(ca.Add(a, b) ** -1, H(b[-5:]), b.measure())
    assert b.counts(ca.Simulator(seed=0).run(circuit, repetitions=10)) == {0: 10}


def test_results_are_shaped_as_cirqs():
    (p, q), t = cirq.LineQubit.range(2), sympy.Symbol("t")
    swapped = {(1,): np.array([[0, 1], [1, 0]])}
    circuit = cirq.Circuit(
        cirq.X(p) ** t,
        cirq.measure(p, q, key="m", invert_mask=(0, 1)),
        cirq.X(q).with_classical_controls(cirq.BitMaskKeyCondition("m", bitmask=2)),
        cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(p), cirq.measure(p, q, key="m"))).repeat(2),
        cirq.measure(p, q, key="confused", confusion_map=swapped),
    )
    values = cirq.Points("t", [0, 1])
    assert ca.Simulator().run_sweep(circuit, values, 3) == cirq.Simulator().run_sweep(
        circuit, values, 3
    )


def test_last_method_names_the_engine():
    (a, b), qutrit = registers("u8 u8"), cirq.LineQid(0, 3)
    dense = [H(a), (cirq.Y**0.3).on_each(a), map(cirq.CNOT, a, a[1:]), H(a)]
    for gates, noise, method in [
        (ca.Add(a, b), None, "branches"),
        ([cirq.Circuit(dense)] * 3, None, "state_vector"),
        (ca.DraperAdd(a, b), cirq.amplitude_damp(0.01), "product"),
        (cirq.XPowGate(dimension=3)(qutrit), None, "cirq"),
    ]:
        simulator = ca.Simulator(noise)
        assert simulator.last_method is None
        simulator.run(cirq.Circuit(gates, a.measure()), repetitions=100)
        assert simulator.last_method == method


def test_a_seed_repeats_a_run():
    circuit = random_circuits.mixed_circuit(3)
    first, again, other = (ca.Simulator(seed=seed).run(circuit, None, 200) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("plain", "gate"), [(False, r"Add\(a \+= b"), (True, r"CNOT\(")])
def test_growth_is_refused_before_it_happens(plain, gate, monkeypatch):
    a, b = registers("u60 u60")
    add, sizes, divide = ca.Add(a, b, method="cuccaro"), [0], splitting.divide
    monkeypatch.setattr(
        splitting, "divide", lambda own, *x: (sizes.append(own.count), divide(own, *x))
    )
    circuit = cirq.Circuit(H(b), ca.primitives(add) if plain else add, H(b), b.measure())
    with pytest.raises(
        ValueError, match=rf"At {gate}.* grow to 2\*\*\d\d branches.*Put fewer qubits"
    ):
        ca.Simulator().run(circuit)
    assert max(sizes) <= 2**15


def test_gradual_growth_and_too_many_shots_are_refused(monkeypatch):
    for module in (state, limits):
        monkeypatch.setattr(module, "available_memory", lambda: 2**20)
    monkeypatch.setattr(state, "_UNCHECKED_BYTES", 0)
    a, b = registers("u40 u40")
    with pytest.raises(ValueError, match=r"At CZ.*the state would grow to [\d,]+ branches"):
        ca.Simulator().run(cirq.Circuit(H(b), ca.primitives(ca.DraperAdd(a, b)), H(b), b.measure()))
    with pytest.raises(ValueError, match="Take fewer at once"):
        ca.Simulator().run(cirq.Circuit(a.measure()), repetitions=10**7)
    with pytest.raises(ValueError, match=r"At the end of the circuit.*2\*\*40 amplitudes"):
        ca.Simulator().amplitudes(H(a), a)
