import cirq
import numpy as np
import pytest
import scipy.stats

from cirq_arith.backends import LocalSampler
from cirq_arith.simulation import limits
from cirq_arith.simulation.dense import sampling as simulator
from cirq_arith.simulation.dense.fusion import fuse_runs
from tests.backends.circuits import addition, idle


def noisy_state(circuit: cirq.Circuit) -> np.ndarray:
    unmeasured = cirq.Circuit(op for op in circuit.all_operations() if not cirq.is_measurement(op))
    exact = cirq.DensityMatrixSimulator(dtype=np.complex128)
    return exact.simulate(unmeasured).final_density_matrix


@pytest.mark.parametrize("target", ["willow_pink", "weber", "ionq_forte"])
def test_both_methods_sample_the_distribution_of_the_targets_noise(target):
    shots = 4000
    sampler = LocalSampler(target)
    compiled = sampler.compile(addition(1, 1, width=2)[0])
    noisy = compiled.circuit.with_noise(sampler.target.noise_model())
    exact = noisy_state(noisy)
    np.testing.assert_allclose(
        noisy_state(cirq.Circuit(fuse_runs(noisy.all_operations()))), exact, atol=1e-8
    )

    qubits = sorted(noisy.all_qubits())
    measured = {cirq.measurement_key_name(op): op.qubits for op in compiled.circuit[-1]}
    axes = [qubits.index(q) for q in measured["a"] + measured["b"]]
    chances = np.einsum(exact.diagonal().real.reshape([2] * len(qubits)), range(len(qubits)), axes)
    assert 0.3 < chances[1, 0, 1] < 0.995
    for method in ("density_matrix", "trajectories"):
        data = LocalSampler(target, method=method, seed=1).run(compiled, repetitions=shots).data
        counts = np.bincount(2 * data["a"] + data["b"], minlength=8)
        for count, chance in zip(counts, chances.ravel()):
            assert scipy.stats.binomtest(count, shots, chance).pvalue > 1e-4


def test_a_wide_sum_falls_to_trajectories_and_says_so():
    sampler = LocalSampler("ionq_forte", seed=2)
    assert sampler.last_method is None
    for x, y, width, method in [(3, 2, 3, "density_matrix"), (21, 26, 6, "trajectories")]:
        circuit, a = addition(x, y, width)
        counts = a.counts(sampler.run(circuit, repetitions=101))
        assert (counts.most_common(1)[0][0], counts.total()) == (x + y, 101)
        assert sampler.last_method == method


def test_many_shots_favour_the_density_matrix_if_it_fits(monkeypatch):
    assert simulator.choose_method(9, 100) == "trajectories"
    assert simulator.choose_method(9, 100_000) == "density_matrix"
    monkeypatch.setattr(limits, "available_memory", lambda: 2**20)
    assert simulator.choose_method(9, 100_000) == "trajectories"


@pytest.mark.parametrize("method", ["density_matrix", "trajectories"])
def test_a_seed_fixes_the_shots_whether_or_not_progress_is_shown(method):
    def run(seed, progress):
        sampler = LocalSampler(
            "ionq_forte", method=method, noise_scale=10, seed=seed, progress=progress
        )
        return sampler.run(addition(1, 1, width=2)[0], repetitions=100)

    assert run(5, True) == run(5, False) != run(6, False)


def test_a_long_simulation_is_announced(monkeypatch, capsys):
    sampler = LocalSampler("ionq_forte", method="trajectories")
    sampler.run(addition(1, 1, width=2)[0], repetitions=2)
    assert "will take" not in capsys.readouterr().err
    monkeypatch.setattr(simulator, "_SECONDS_PER_STEP", 3600)
    sampler.run(addition(1, 1, width=2)[0], repetitions=2)
    assert "2 noisy shots of 3 qubits will take roughly" in capsys.readouterr().err


@pytest.mark.parametrize("target", ["willow_pink", "ionq_forte"])
@pytest.mark.parametrize(("scale", "least", "most"), [(1e-9, 200, 200), (30, 1, 160)])
def test_extreme_noise(target, scale, least, most):
    circuit, a = addition(1, 1, width=2)
    sampler = LocalSampler(target, method="trajectories", noise_scale=scale, seed=1)
    assert least <= a.counts(sampler.run(circuit, repetitions=200))[2] <= most


def test_more_noise_gives_fewer_right_answers():
    circuit, a = addition(3, 2)
    samplers = (LocalSampler("ionq_forte", noise_scale=scale, seed=1) for scale in (0, 1, 10))
    none, usual, tenfold = (a.counts(s.run(circuit, repetitions=500))[5] for s in samplers)
    assert 500 == none > usual > tenfold + 50


@pytest.mark.parametrize(
    ("method", "width", "message"),
    [("trajectories", 60, "state vector holds at most"), ("density_matrix", 25, "by trajectories")],
)
def test_a_circuit_too_wide_for_memory_is_refused_before_compiling(
    monkeypatch, method, width, message
):
    monkeypatch.setattr("cirq_arith.backends.sampler.compile_for", None)
    with pytest.raises(ValueError, match=f"{width} qubits.*{message}"):
        LocalSampler("willow_pink", method=method).run(idle(width))


@pytest.mark.parametrize(
    "option", [{"method": "magic"}, {"noise_scale": -1}, {"noise_scale": float("nan")}]
)
def test_bad_options(option):
    with pytest.raises(ValueError, match="must be"):
        LocalSampler("ionq_forte", **option)
