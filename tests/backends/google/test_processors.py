"""A user's engine gives the device and the calibration. Every processor here is local."""

import json
import statistics

import cirq
import cirq_google
import pytest
from cirq_google.api import v2
from cirq_google.cloud import quantum
from cirq_google.engine import processor_config, util, virtual_engine_factory

import cirq_arith as ca
from cirq_arith.cli import main
from tests.backends.circuits import addition
from tests.compiler.proof import assert_equivalent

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


PRESENT = {
    "zero_error": "single_qubit_p00_error",
    "one_error": "single_qubit_p11_error",
    "sq_rb_pauli_error": "single_qubit_rb_pauli_error_per_gate",
    "cz_inferred_gate_error_pauli": TWO_QUBIT_ERROR,
}


def as_today(metrics):
    """The present names, with uncertainties and no T1, one dead qubit and two dead couplers."""
    old = {name: metrics.pop(name) for name in list(metrics)}
    metrics.update({present: old[name] for present, name in PRESENT.items()})
    metrics.update({f"{name}_ERR": {on: [0.4] for on in metrics[name]} for name in PRESENT})
    metrics["zero_error"][(WILLOW.qubits[0],)] = [float("nan")]
    couplers = metrics["cz_inferred_gate_error_pauli"]
    for pair in [pair for pair in couplers if tuple(sorted(pair)) in WILLOW.couplers[-2:]]:
        couplers[pair] = [float("nan")] * (tuple(sorted(pair)) == WILLOW.couplers[-1])


def test_the_present_names_are_read_and_defaults_are_stated(tmp_path):
    with pytest.warns(UserWarning, match="1 of the qubits"):
        target = ca.fetch_target("willow_pink", **lab(calibration(bad=USUAL, change=as_today)))
    assert target.qubits == WILLOW.qubits[1:] and set(WILLOW.couplers[-2:]).isdisjoint(
        target.couplers
    )
    assert couplers_of(ca.compile_for(CIRCUIT, target)).isdisjoint(USUAL)
    own, usual = (each.calibration[WILLOW.qubits[9]] for each in (target, WILLOW))
    assert (own.gate_error, own.readout_errors) == (usual.gate_error, usual.readout_errors)
    for name in ("t1_ns", "tphi_ns"):
        median = statistics.median(getattr(entry, name) for entry in WILLOW.calibration.values())
        assert getattr(own, name) == pytest.approx(median)
    target.save(tmp_path / "lab.toml")
    assert ca.load_target(tmp_path / "lab.toml") == target
    assert "lacks T1 and dephasing" in ca.load_target(tmp_path / "lab.toml").describe()
    assert A.counts(ca.LocalSampler(target, seed=0).run(CIRCUIT, repetitions=100))[5] > 80


def test_a_client_that_has_only_configs_and_prints(monkeypatch, capsys):
    today, get_config = lab(None, configs={("None", ""): calibration()}), Processor.get_config

    def chatty(self, *, device_config_revision=None, config_name=""):
        print("Using the default config")
        return get_config(self, device_config_revision, config_name)

    monkeypatch.setattr(Processor, "get_config", chatty)
    monkeypatch.setattr(Processor, "get_current_calibration", property(lambda self: self.gone))
    monkeypatch.setattr(cirq_google, "Engine", lambda project_id: today["engine"])
    where = ["--project", "p", "--processor", "lab", "--json"]
    assert main(["add", "3", "2", "--submit", "qpu", "--yes", "--decouple", *where]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["value"] == 5 and "default config" in err and "snapshot s1" in err


@pytest.mark.parametrize("target", ["willow_pink", "weber"])
def test_decoupling_adds_pulses_and_changes_nothing(target):
    a, b = ca.Register("a", 5), ca.Register("b", 5)
    plain, decoupled = (
        ca.compile_for(ca.RippleAdd(a, b), target, decouple=x) for x in (False, True)
    )
    assert decoupled.cost.two_qubit_gates == plain.cost.two_qubit_gates
    assert decoupled.cost.one_qubit_gates > plain.cost.one_qubit_gates
    assert_equivalent(cirq.Circuit(ca.RippleAdd(a, b)), decoupled)
    sampler = ca.GoogleSampler(target, decouple=True, seed=0)
    assert (
        sampler.compile(CIRCUIT).cost.success
        < ca.GoogleSampler(target).compile(CIRCUIT).cost.success
    )
    assert A.counts(sampler.run(CIRCUIT, repetitions=50)).most_common(1)[0][0] == 5
    with pytest.raises(ValueError, match="Leave it out"):
        ca.compile_for(CIRCUIT, "ionq_forte", decouple=True)


def test_a_circuit_that_is_valid_for_the_device_goes_as_it_is():
    own = cirq.add_dynamical_decoupling(ca.compile_for(CIRCUIT, WILLOW).circuit)
    assert {cirq.X, cirq.Y} & {op.gate for op in own.all_operations()}
    for options in ({"seed": 0}, lab(calibration())):
        sampler = ca.GoogleSampler("willow_pink", **options)
        assert sampler.compile(own).circuit == own
        assert sampler._task(own, 1).circuit[:-1] == own[:-1]
        assert A.counts(sampler.run(own, repetitions=50)).most_common(1)[0][0] == 5
