"""A user's engine gives the device and the calibration. Every processor here is local."""

import json

import cirq
import cirq_google
import pytest
from cirq_google.api import v2
from cirq_google.cloud import quantum
from cirq_google.engine import processor_config, util, virtual_engine_factory

import cirq_arith as ca
from cirq_arith.cli import main
from tests.backends.circuits import addition

CIRCUIT, A = addition(3, 2)
WILLOW = ca.load_target("willow_pink")
TWO_QUBIT_ERROR = "two_qubit_parallel_cz_gate_xeb_pauli_error_per_cycle"


def couplers_of(compiled):
    gates = compiled.circuit[:-1].all_operations()
    return {tuple(sorted(op.qubits)) for op in gates if len(op.qubits) == 2}


USUAL = couplers_of(ca.compile_for(CIRCUIT, WILLOW))


def specification(shift=0):
    def moved(name):
        return "_".join(str(int(part) + shift) for part in name.split("_"))

    spec = virtual_engine_factory.create_device_spec_from_processor_id("willow_pink")
    spec.valid_qubits[:] = map(moved, list(spec.valid_qubits))
    for pair in (pair for group in spec.valid_targets for pair in group.targets):
        pair.ids[:] = map(moved, list(pair.ids))
    return spec


def calibration(shift=0, bad=(), change=lambda metrics: None):
    """Willow's, dated 2026-12-20, with an error of 20% on the `bad` couplers."""
    median = cirq_google.engine.load_median_device_calibration("willow_pink")
    metrics = {
        name: {
            tuple(qubit + (shift, shift) for qubit in key): (  # noqa: RUF005
                [0.2] if name == TWO_QUBIT_ERROR and tuple(sorted(key)) in bad else values
            )
            for key, values in median[name].items()
        }
        for name in median
    }
    change(metrics)
    snapshot = v2.metrics_pb2.MetricsSnapshot(timestamp_ms=1_797_746_400_000)
    return cirq_google.Calibration(snapshot, metrics=metrics)


class Processor(cirq_google.engine.SimulatedLocalProcessor):
    """Has configs as a real processor does, and notes which one each job asks for."""

    def __init__(self, today, shift=0, configs=None):
        device = cirq_google.GridDevice.from_proto(specification(shift))
        super().__init__(processor_id="lab", device=device, calibrations=today and {1: today})
        self.configs, self.jobs = configs or {}, []

    def get_config(self, device_config_revision=None, config_name=""):
        found = self.configs.get((repr(device_config_revision), config_name))
        if found is None:
            return None
        stored = quantum.QuantumProcessorConfig(
            name=f"projects/p/processors/lab/configSnapshots/s1/configs/{config_name or 'main'}",
            device_specification=util.pack_any(specification()),
            characterization=util.pack_any(found.to_proto()),
        )
        return processor_config.ProcessorConfig(
            quantum_processor_config=stored,
            processor=self,
            device_config_revision=device_config_revision,
        )

    async def run_sweep_async(self, *args, **options):
        self.jobs.append((options["snapshot_id"], options["device_config_name"]))
        return await super().run_sweep_async(*args, **options)


def lab(*args, **options):
    engine = cirq_google.engine.SimulatedLocalEngine([Processor(*args, **options)])
    return {"engine": engine, "processor_id": "lab"}


@pytest.mark.filterwarnings("error::UserWarning")
def test_couplers_that_have_gone_bad_are_avoided_and_rated():
    sampler = ca.GoogleSampler("willow_pink", **lab(calibration(bad=USUAL)))
    assert couplers_of(sampler.compile(CIRCUIT)).isdisjoint(USUAL)
    assert A.counts(sampler.run(CIRCUIT, repetitions=3)) == {5: 3}
    assert sampler.target.date == "2026-12-20 06:00 UTC"
    pinned = sampler.target.on_qubits({qubit for pair in USUAL for qubit in pair})
    assert ca.compile_for(CIRCUIT, pinned).cost.success < 0.3
    assert A.counts(ca.LocalSampler(pinned, seed=0).run(CIRCUIT, repetitions=200))[5] < 120


@pytest.mark.parametrize("scale", [1, 0.1])
def test_a_calibration_of_ones_own_gives_googles_own_noise(scale):
    compiled = ca.compile_for(CIRCUIT, WILLOW)
    own = ca.fetch_target("willow_pink", **lab(calibration()))
    assert ca.compile_for(CIRCUIT, own).cost == compiled.cost
    ours, theirs = (compiled.circuit[:-1].with_noise(t.noise_model(scale)) for t in (own, WILLOW))
    assert own.coherent_errors
    for mine, other in zip(ours.all_operations(), theirs.all_operations(), strict=True):
        assert mine.qubits == other.qubits
        assert cirq.approx_eq(list(cirq.kraus(mine)), list(cirq.kraus(other)), atol=1e-9)


def test_a_processor_at_other_coordinates():
    sampler = ca.GoogleSampler("willow_pink", **lab(calibration(shift=20), shift=20))
    assert len(sampler.target.qubits) == 105 and min(sampler.target.qubits).row == 20
    assert A.counts(sampler.run(CIRCUIT, repetitions=3)) == {5: 3}
    with pytest.raises(ValueError, match="no working qubit"):
        sampler.run(ca.compile_for(CIRCUIT, WILLOW))
    with pytest.raises(ValueError, match="None of the qubits"):
        ca.GoogleSampler(WILLOW.on_qubits(WILLOW.qubits[:9]), **lab(calibration(20), shift=20))


@pytest.mark.parametrize("shift", [0, 20])
def test_without_a_calibration_the_bundled_one_serves_with_a_warning(shift):
    with pytest.warns(UserWarning, match="no usable calibration.*bundled.*2024-08"):
        sampler = ca.GoogleSampler("willow_pink", **lab(None, shift=shift))
    assert A.counts(sampler.run(CIRCUIT, repetitions=3)) == {5: 3}
    with pytest.raises(RuntimeError, match="no usable calibration"):
        ca.fetch_target("willow_pink", **lab(None, shift=shift))


def test_what_has_no_figures_is_left_out_and_never_noiseless():
    (first, second), *_, (third, fourth) = sorted(USUAL)

    def forget(metrics):
        del metrics["single_qubit_rb_incoherent_error_per_gate"][(first,)]
        metrics["single_qubit_idle_t1_micros"][(second,)] = [float("nan")]
        del metrics[TWO_QUBIT_ERROR][third, fourth]

    with pytest.warns(UserWarning, match="2 of the qubits of lab"):
        target = ca.fetch_target("willow_pink", **lab(calibration(change=forget)))
    assert {first, second}.isdisjoint(target.qubits) and (third, fourth) not in target.couplers


def test_a_target_that_is_cut_down_stays_so():
    half = WILLOW.on_qubits(WILLOW.qubits[:50])
    target = ca.GoogleSampler(half, **lab(calibration(bad=half.couplers))).target
    assert (target.qubits, set(target.coupler_errors.values())) == (half.qubits, {0.2})


@pytest.mark.parametrize(
    ("choice", "key"),
    [
        ({}, ("None", "")),
        ({"run_name": "r"}, ("Run(id='r')", "")),
        ({"snapshot_id": "s1", "config_name": "c"}, ("Snapshot(id='s1')", "c")),
    ],
)
def test_a_config_gives_the_calibration_and_runs_the_job(choice, key):
    engine = lab(calibration(), configs={key: calibration(bad=USUAL)})
    sampler = ca.GoogleSampler("willow_pink", **engine, **choice)
    assert couplers_of(sampler.compile(CIRCUIT)).isdisjoint(USUAL)
    assert A.counts(sampler.run(CIRCUIT)) == {5: 1}
    assert sampler.processor.jobs == [("s1", key[1] or "main")]


def test_a_choice_that_does_not_exist_is_not_passed_over():
    with pytest.raises(ValueError, match="nothing under the run 'typo'"):
        ca.GoogleSampler("willow_pink", **lab(calibration()), run_name="typo")
    with pytest.raises(ValueError, match="either a run or a snapshot"):
        ca.GoogleSampler("willow_pink", **lab(calibration()), run_name="r", snapshot_id="s")


def test_a_saved_calibration_repeats_a_run(monkeypatch, capsys, tmp_path):
    path, today = str(tmp_path / "lab.toml"), lab(calibration(shift=20), shift=20)
    monkeypatch.setattr(cirq_google, "Engine", lambda project_id: today["engine"])
    where = ["--project", "p", "--processor", "lab"]
    assert main(["device", "willow_pink", "--live", *where, "--out", path]) == 0
    assert "2026-12-20" in capsys.readouterr().out
    then = ca.GoogleSampler("willow_pink", **today).compile(CIRCUIT)
    assert ca.load_target(path) == then.target

    back = {tuple(q - (20, 20) for q in pair) for pair in couplers_of(then)}
    later = lab(calibration(shift=20, bad=back), shift=20)
    assert ca.GoogleSampler(path, **later).compile(CIRCUIT).circuit == then.circuit
    assert ca.GoogleSampler("willow_pink", **later).compile(CIRCUIT).circuit != then.circuit
    for options in ([], ["--submit", "simulator"], ["--submit", "qpu", "--yes", *where]):
        assert main(["add", "3", "2", "--target", path, "--json", "--seed", "1", *options]) == 0
        outcome = json.loads(capsys.readouterr().out)
        assert outcome["value"] == 5 and (outcome["success"] < 1) == ("qpu" not in options)
    assert main(["add", "3", "2", "--target", path, "--submit", "qpu", "--dry-run"]) == 0
