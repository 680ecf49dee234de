"""The numbers of a sweep, against closed forms, plain Cirq, and each other."""

import cirq
import numpy as np
import pytest
import scipy.stats

import cirq_arith as ca
from cirq_arith.experiments.sweeps.points import NOISES
from cirq_arith.experiments.sweeps.scores import wilson_interval
from cirq_arith.experiments.sweeps.workloads import METHODS, Workload
from tests.experiments.sweeps.serial import point, sweep


def assert_agree(sampled, exact):
    low, high = scipy.stats.binom.interval(1 - 1e-6, sampled.shots, exact.success)
    assert low <= round(sampled.success * sampled.shots) <= high


@pytest.mark.parametrize("inputs", ["random", "worst", (5, 7), "superposition"])
def test_exact_circuits_without_noise_are_always_right(inputs):
    bits = 2 if inputs == "superposition" else 9
    options = {"operation": ["add", "multiply", "qft"], "method": METHODS}
    table = sweep(**options, bits=bits, rate=0, inputs=inputs, samples=3, shots=50)
    ones = [1] * (len(METHODS) + 2)
    assert table["success"].tolist() == ones
    assert table["fidelity"].dropna().tolist() == (ones if inputs == "superposition" else [])


def test_truncation_follows_the_closed_form():
    given = point(bits=4, cutoff=2, rate=0, inputs=(5, 11), engine="density")
    assert (given.success, given.engine) == (pytest.approx(0.25), "density")
    for inputs, half_carry in [("worst", False), ("random", False), ("random", True)]:
        row = point(bits=64, cutoff=5, rate=0, inputs=inputs, half_carry=half_carry, samples=2000)
        error = ca.cutoff_error(64, 5, inputs=inputs, half_carry=half_carry)
        assert row.success == pytest.approx(1 - error, abs=0.015)


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(
    "circuit",
    [
        {"bits": 3, "cutoff": 2},
        {"bits": 3, "method": "takahashi"},
        {"bits": 1, "operation": "multiply"},
        {"bits": 4, "operation": "qft", "cutoff": 3},
    ],
    ids=["draper", "ripple", "multiply", "qft"],
)
def test_sampling_agrees_with_the_density_matrix(noise, circuit):
    options = circuit | {"noise": noise, "rate": 0.06, "samples": 4}
    coherent = noise == "over-rotation" and "method" in circuit
    sampled = point(**options, shots=40_000, engine="trajectories" if coherent else "auto")
    assert sampled.engine == ("trajectories" if coherent else "product")
    assert sampled.success_low <= sampled.success <= sampled.success_high
    assert_agree(sampled, point(**options, engine="density"))


def test_success_and_fidelity_are_those_of_a_circuit_built_by_hand():
    a, b = ca.Register("a", 2), ca.Register("b", 2)
    noisy = cirq.Circuit(
        [op, cirq.depolarize(0.05 if len(op.qubits) == 2 else 0.02, len(op.qubits))(*op.qubits)]
        for op in ca.primitives(ca.DraperAdd(a, b))
    )
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    options = {"bits": 2, "rate": 0.05, "one_qubit_rate": 0.02, "engine": "density"}

    state = simulator.simulate(noisy, initial_state=0b11_10).final_density_matrix
    right = state.diagonal().real.reshape(4, 4)[(3 + 2) % 4].sum()
    assert point(**options, inputs=(3, 2)).success == pytest.approx(right)

    (qubits,) = Workload("add", "draper", 2, None, False).superpositions(1, seed=0)
    start = cirq.kron(*qubits).ravel()
    ideal = cirq.unitary(ca.DraperAdd(a, b)) @ start
    state = simulator.simulate(noisy, initial_state=start).final_density_matrix
    fidelity = point(**options, inputs="superposition", samples=1).fidelity
    assert fidelity == pytest.approx(np.vdot(ideal, state @ ideal).real)


def test_the_success_of_a_qft_is_its_overlap_with_the_exact_one():
    a = ca.Register("a", 5)
    exact, cut = (cirq.unitary(ca.QFT(a, cutoff=m))[:, 23] for m in (None, 3))
    row = point(operation="qft", bits=5, cutoff=3, rate=0, inputs=23, engine="density")
    assert row.success == pytest.approx(abs(np.vdot(exact, cut)) ** 2)


def test_readout_flips_each_bit_of_the_result():
    row = point(bits=3, noise="readout", rate=0.1, inputs="worst", engine="density")
    assert row.success == pytest.approx(0.9**3)


def test_fidelity_sees_the_phase_errors_that_success_misses():
    row = point(bits=3, method="cuccaro", noise="dephasing", rate=0.02, inputs="superposition")
    assert row.success == pytest.approx(1)
    assert row.fidelity < 0.6


@pytest.mark.parametrize("target", ["willow_pink", "ionq_forte"])
def test_a_target_has_the_noise_of_its_compiled_circuit(target):
    options = {"bits": 2, "target": target, "inputs": (3, 2)}
    table = sweep(**options, scale=[0, 1, 5])
    assert set(table["noise"]) == {f"target:{target}"}
    none, usual, worse = table.itertuples()
    assert 1 == none.success > usual.success > worse.success
    assert_agree(point(**options, scale=5, engine="trajectories", shots=2000), worse)

    # This run also pays for the gates that load the inputs.
    a, b = ca.Register("a", 2), ca.Register("b", 2)
    circuit = cirq.Circuit(a.load(3), b.load(2), ca.DraperAdd(a, b), a.measure())
    result = ca.LocalSampler(target, noise_scale=5, seed=1).run(circuit, repetitions=20_000)
    assert a.counts(result)[1] / 20_000 == pytest.approx(worse.success, abs=0.04)


def test_compiled_circuits_keep_superpositions():
    options = {"operation": ["add", "qft"], "method": ["draper", "cuccaro"], "samples": 2}
    table = sweep(**options, bits=3, target="willow_pink", scale=0, inputs="superposition")
    assert table["fidelity"].tolist() == pytest.approx([1, 1, 1])


@pytest.mark.parametrize("right", [0, 37, 100])
def test_the_interval_is_wilsons(right):
    expected = scipy.stats.binomtest(right, 100).proportion_ci(method="wilson")
    assert wilson_interval(right, 100) == pytest.approx(tuple(expected), abs=1e-12)
