"""The wide method, against density matrices and integer arithmetic."""

import dataclasses
import math
import random

import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import cirq_arith as ca
from cirq_arith.backends.wide import largest_gap, noisy_circuit
from cirq_arith.simulation.dense.fusion import fuse_blocks
from cirq_arith.simulation.device_noise import QubitCalibration
from cirq_arith.simulation.wide import sampling
from tests.cases import CASES, all_values, registers
from tests.compiler.devices import grid
from tests.experiments.sweeps.serial import sweep

SHOTS = 40_000


def with_pauli_noise(target):
    """Strong depolarizing, dephasing and readout errors, and no decay."""
    entry = QubitCalibration(
        0.01, (0.03, 0.03), t1_ns=math.inf, tphi_ns=60 * target.durations.two_qubit
    )
    return dataclasses.replace(target, calibration=dict.fromkeys(target.calibration, entry))


GRID, FORTE = with_pauli_noise(grid(3, 3)), with_pauli_noise(ca.load_target("ionq_forte"))


def assert_follows_the_density_matrix(operations, target, approximations=()):
    circuit = cirq.Circuit(operations)
    circuit += cirq.measure(*sorted(circuit.all_qubits()), key="m")
    sampler = ca.LocalSampler(target, method="wide", seed=0, objective="gates")
    compiled = sampler.compile(circuit)
    seen = sampler.run(compiled, repetitions=SHOTS).histogram(key="m")
    assert sampler.last_approximations == approximations

    (measurement,), qubits = compiled.circuit[-1], sorted(compiled.circuit.all_qubits())
    noisy = cirq.flatten_to_ops(target.noise_model().noisy_moments(compiled.circuit, qubits))
    order = [*measurement.qubits, *(q for q in qubits if q not in measurement.qubits)]
    gates = cirq.Circuit(fuse_blocks(op for op in noisy if not cirq.is_measurement(op)))
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    state = simulator.simulate(gates, qubit_order=order).final_density_matrix
    chances = state.diagonal().real.reshape(2 ** len(measurement.qubits), -1).sum(axis=1)
    counts = np.array([seen[value] for value in range(len(chances))])
    tails = np.minimum(
        stats.binom.cdf(counts, SHOTS, chances), stats.binom.sf(counts - 1, SHOTS, chances)
    )
    assert tails.min() > 1e-7


@pytest.mark.parametrize("target", [GRID, FORTE], ids=["grid", "forte"])
@pytest.mark.parametrize(
    "build",
    [
        lambda a, b: ca.DraperAdd(a, b),
        lambda a, b: ca.DraperAdd(a, b, cutoff=2),
        lambda a, b: ca.RippleAdd(a, b),
        lambda a, b: ca.RippleAdd(a, b, method="takahashi"),
        lambda a, b: ca.QFTMultiply(a, b[:1], b[1:]),
        lambda a, b: ca.ModAdd(a, 3, modulus=7),
        lambda a, b: [cirq.H.on_each(*a, *b), ca.DraperAdd(a, b), cirq.T(a[2]), cirq.H(a[2])],
    ],
    ids=["draper", "cut", "cuccaro", "takahashi", "product", "modular", "superposed"],
)
def test_pauli_noise_is_exact(target, build):
    a, b = registers("u3 u2")
    assert_follows_the_density_matrix([a.load(5), b.load(3), build(a, b)], target)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([GRID, FORTE]))
def test_random_circuits_are_exact_too(seed, target):
    gates = {cirq.H: 1, cirq.T: 1, cirq.Y**0.3: 1, cirq.CZ**0.2: 2, cirq.CNOT: 2, cirq.TOFFOLI: 3}
    circuit = cirq.testing.random_circuit(4, 8, 0.9, gates, random_state=seed)
    assert_follows_the_density_matrix(circuit, target)


def test_halving_a_batch_changes_nothing(monkeypatch):
    monkeypatch.setattr(sampling, "_BATCH_BYTES", 2**19)
    a, b = registers("u3 u2")
    assert_follows_the_density_matrix([a.load(3), b.load(1), ca.RippleAdd(a, b)], GRID)


def test_decay_tells_a_waiting_one_from_a_waiting_zero():
    entry = QubitCalibration(0, (0, 0), t1_ns=1000)
    target = dataclasses.replace(GRID, calibration=dict.fromkeys(GRID.calibration, entry))
    waiting, busy, other = cirq.LineQubit.range(3)
    work = [cirq.CZ(waiting, busy), [cirq.CNOT(busy, other), cirq.CZ(busy, waiting)] * 3]
    assert_follows_the_density_matrix([cirq.X(waiting), work], target, ("decay",))


@pytest.mark.parametrize(
    ("target", "gap"),
    [("willow_pink", 0.02), ("ionq_forte", 0.01), ("ionq_aria", 0.01), ("weber", 0.05)],
)
def test_real_devices_are_close(target, gap):
    options = {"bits": 3, "method": ["draper", "cuccaro"], "target": target, "samples": 6}
    exact, wide = (
        sweep(engine=e, shots=SHOTS, checks=True, **options) for e in ("density", "wide")
    )
    for column in ("success", "kept", "checked_success"):
        assert wide[column].tolist() == pytest.approx(exact[column].tolist(), abs=gap)


@pytest.mark.parametrize("target", ["willow_pink", "weber", "ionq_aria"])
def test_operations_of_every_kind_are_right_without_noise(target):
    sampler = ca.LocalSampler(target, method="wide", noise_scale=0, objective="gates")
    chance = random.Random(target)
    for case in chance.sample(CASES, 12):
        values, out = [chance.choice(all_values(r)) for r in case.registers], case.registers[0]
        loads = [register.load(value) for register, value in zip(case.registers, values)]
        circuit = cirq.Circuit(loads, case.op, out.measure())
        expected = out.counts(cirq.Simulator().run(circuit, repetitions=5))
        assert out.counts(sampler.run(circuit, repetitions=5)) == expected


@pytest.mark.parametrize(
    ("target", "adder", "bits"),
    [
        ("willow_pink", ca.RippleAdd, 45),
        ("weber", ca.RippleAdd, 20),
        ("ionq_aria", ca.DraperAdd, 12),
    ],
)
def test_wide_sums_are_right_in_some_shots_and_not_in_all(target, adder, bits):
    (a, b), x, y = registers(f"u{bits} u{bits}"), 3**40 % 2**bits, 5**30 % 2**bits
    sampler = ca.LocalSampler(target, noise_scale=0.02, seed=0, objective="gates", progress=False)
    result = sampler.run(cirq.Circuit(a.load(x), b.load(y), adder(a, b), a.measure()), None, 1000)
    assert 500 < a.counts(result)[(x + y) % 2**bits] < 1000
    assert sampler.last_method == "wide"


def test_auto_says_when_it_approximates(capsys):
    a, b = registers("u10 u10")
    ca.LocalSampler("ionq_forte").run(cirq.Circuit(ca.DraperAdd(a, b), a.measure()), None, 1000)
    assert "wide method, which approximates decay" in capsys.readouterr().err


def test_an_edited_circuit_is_simulated_as_edited():
    a, b = registers("u3 u2")
    compiled = ca.compile_for([b.load(2), ca.DraperAdd(a, b), a.measure()], "weber")
    flip = cirq.PhasedXZGate(x_exponent=1, z_exponent=0, axis_phase_exponent=0)
    compiled.circuit.insert(0, cirq.Moment(flip(compiled.initial_layout[a[2]])))
    sampler = ca.LocalSampler("weber", method="wide", noise_scale=0)
    assert a.counts(sampler.run(compiled, repetitions=9)) == {3: 9}


def scrambler(width, layers=6):
    qubits = cirq.LineQubit.range(width)
    layer = [(cirq.Y**0.3).on_each(qubits), map(cirq.CZ**0.4, qubits, qubits[1:])]
    return cirq.Circuit([cirq.Circuit(layer)] * layers, cirq.measure(*qubits, key="m"))


@pytest.mark.parametrize("method", ["wide", "auto"])
def test_what_is_too_entangled_is_refused_by_name(method):
    with pytest.raises(ValueError, match="wide method cannot run this circuit"):
        ca.LocalSampler("ionq_forte", method=method).run(scrambler(36, 12), repetitions=10)


def test_auto_turns_to_trajectories_where_those_fit(monkeypatch):
    monkeypatch.setattr("cirq_arith.simulation.dense.sampling._SLOW_SECONDS", 0)
    sampler = ca.LocalSampler("ionq_forte")
    sampler.run(scrambler(12), repetitions=64)
    assert (sampler.last_method, sampler.last_approximations) == ("trajectories", ())


def test_too_many_gates_are_refused_before_they_are_read(monkeypatch):
    monkeypatch.setattr("cirq_arith.backends.wide._MAX_CELLS", 100)
    monkeypatch.setattr("cirq_arith.backends.wide.read", None)
    with pytest.raises(ValueError, match="gates on 4 qubits: the limit on their product is 100"):
        ca.LocalSampler("ionq_forte", method="wide").run(scrambler(4))


@pytest.mark.parametrize(("x", "y"), [(3, 5), (0, 0), (7, 7)])
def test_one_input_is_within_the_gap_that_is_stated(x, y, capsys):
    a, b = registers("u3 u3")
    circuit = cirq.Circuit(a.load(x), b.load(y), ca.DraperAdd(a, b), a.measure())
    exact, wide = (
        a.counts(ca.LocalSampler("weber", method=m, seed=0).run(circuit, None, SHOTS))[(x + y) % 8]
        for m in ("density_matrix", "wide")
    )
    assert abs(wide - exact) / SHOTS < 0.06 < largest_gap(ca.load_target("weber"))


def test_with_no_noise_the_limit_on_branches_is_for_each_shot(monkeypatch):
    monkeypatch.setattr(sampling, "_MAX_BRANCHES", 32)
    circuit, forte = scrambler(3, 2), ca.load_target("ionq_forte")
    ideal = noisy_circuit(ca.compile_for(circuit, forte), forte.noise_model(0), one_input=False)
    batches = sampling.WideSampler(ideal).batches(
        8000, np.random.default_rng(0), np.zeros((2, 3), bool)
    )
    chances = abs(cirq.final_state_vector(circuit, ignore_terminal_measurements=True)) ** 2
    ones = np.concatenate(list(batches)).sum(axis=1)
    assert np.bincount(ones) / 8000 == pytest.approx(
        np.bincount([value.bit_count() for value in range(8)], chances), abs=0.02
    )


def test_a_refusal_names_the_true_cause(monkeypatch):
    monkeypatch.setattr(sampling, "_MAX_BRANCHES", 8)
    (a, b), sampler = registers("u8 u8"), ca.LocalSampler("ionq_forte", method="wide")
    with pytest.raises(ValueError, match=r"even with no noise.*superposition"):
        sampler.run(scrambler(20), repetitions=100)
    with pytest.raises(ValueError, match="The noise does that"):
        sampler.run(cirq.Circuit(ca.ModAdd(a, b, modulus=251), a.measure()), repetitions=100)


@pytest.mark.parametrize(("scale", "shots", "least"), [(0, 10_000, 0.99), (0.1, 30, 0.6)])
def test_grovers_search_runs_at_any_number_of_shots(scale, shots, least):
    (x,) = registers("u5")
    oracle, mirror = (ca.PhaseOracle(ca.Formula("x == k", x=x, k=k)) for k in (13, 0))
    spread = cirq.H.on_each(x)
    circuit = cirq.Circuit(spread, [oracle, spread, mirror, spread] * 4, x.measure())
    sampler = ca.LocalSampler("ionq_forte", method="wide", noise_scale=scale, seed=0)
    assert least < x.counts(sampler.run(circuit, repetitions=shots))[13] / shots
