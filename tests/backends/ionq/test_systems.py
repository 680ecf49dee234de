"""Asking IonQ about a QPU, before a job and for its figures."""

import json

import cirq
import pytest

import cirq_arith as ca
from cirq_arith.backends.ionq import records, systems
from cirq_arith.cli import main
from tests.backends.circuits import addition, idle
from tests.backends.ionq.server import KEY, NOW

pytest_plugins = ["tests.backends.fixtures"]

CIRCUIT, A = addition(3, 2)
SUBMIT = ["add", "3", "2", "--target", "ionq_forte", "--submit", "qpu", "--yes", "--json"]


@pytest.fixture
def forte(ionq):
    return ionq.qpus["qpu.forte-1"]


def test_a_retired_qpu_is_refused_whenever_it_retires(ionq, forte):
    qpu = ca.IonQSampler("ionq_forte", backend="qpu")
    qpu.submit(CIRCUIT)
    forte["status"] = "retired"
    for send in (qpu.submit, qpu.run):
        with pytest.raises(ValueError, match=r"retired qpu.forte-1.*ionq_forte_enterprise"):
            send(CIRCUIT)
    assert len(ionq.jobs) == len(records.paths()) == 1
    assert A.counts(ca.IonQSampler("ionq_forte_enterprise", backend="qpu").run(CIRCUIT)) == {5: 1}


def test_the_state_and_the_queue_are_told_once_and_before_the_question(forte, capsys, monkeypatch):
    forte.update(status="unavailable", degraded=True, average_queue_time=5 * 86_400_000)
    monkeypatch.setattr("sys.stdin.readline", lambda: "y\n")
    assert main([word for word in SUBMIT if word != "--yes"]) == 0
    before, after = capsys.readouterr().err.split("Send this job?")
    for news in ("degraded", "unavailable", "about 5 days"):
        assert before.count(news) == 1 and news not in after


@pytest.mark.parametrize("fault", [404, 500, "drop", "hang", "garbage", 200])
def test_a_failed_look_up_is_told_and_the_job_goes_on(ionq, monkeypatch, fault):
    monkeypatch.setattr(systems, "LOOKUP_SECONDS", 0.3 if fault == "hang" else 10)
    ionq.faults["backend"] = [fault]
    with pytest.warns(UserWarning, match="status of qpu.forte-1 is unknown") as caught:
        assert A.counts(ca.IonQSampler("ionq_forte", backend="qpu").run(CIRCUIT)) == {5: 1}
    assert KEY not in str(caught[0].message)


def test_a_batch_asks_once_and_the_simulator_never(ionq):
    ca.IonQSampler("ionq_forte").run(CIRCUIT)
    ca.IonQSampler("ionq_forte", backend="qpu").run_batch([CIRCUIT] * 3)
    assert ionq.log.count("backend") == 1


def test_a_qpu_with_ms_gates_gets_them_and_they_are_what_is_reported(ionq, forte, capsys):
    forte["supported_native_gates"] = ["gpi", "gpi2", "ms"]
    assert main(SUBMIT) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert outcome["value"] == 5
    assert outcome["one_qubit_gates"] == outcome["executed_one_qubit_gates"]
    assert A.counts(ca.IonQSampler("ionq_forte", backend="qpu").run(CIRCUIT)) == {5: 1}


def test_a_circuit_wider_than_the_qpu_is_today_is_not_sent(ionq, forte):
    forte["qubits"] = 30
    with pytest.raises(ValueError, match=r"31 qubits, and qpu.forte-1 has 30 today"):
        ca.IonQSampler("ionq_forte", backend="qpu").submit(idle(31))
    assert not ionq.jobs


def test_todays_figures_are_shown_saved_and_used(ionq, forte, capsys, tmp_path):
    forte["qubits"], path = 35, tmp_path / "today.toml"
    assert main(["device", "ionq_forte", "--live", "--out", str(path)]) == 0
    shown = capsys.readouterr().out
    assert "35 qubits" in shown and "0.69%" in shown and NOW in shown
    assert main(["device", str(path)]) == 0 and capsys.readouterr().out == shown
    saved = ca.load_target(path)
    assert saved == ca.fetch_target("ionq_forte")
    entry = saved.calibration[cirq.q(34)]
    assert (entry.gate_error, entry.readout_error, entry.t1_ns) == (0.0003, 0.006, 100e9)
    assert (saved.durations.two_qubit, saved.durations.parallel_gates) == (900_000, False)
    usual, today = (ca.compile_for(CIRCUIT, name).cost.success for name in ("ionq_forte", path))
    assert today < usual - 0.02
    assert main([*SUBMIT, "--target", str(path)]) == 0
    assert ionq.only_job["body"]["backend"] == "qpu.forte-1"


def test_figures_that_ionq_leaves_out_are_named(ionq):
    del ionq.characterization["fidelity"]["2q"], ionq.characterization["timing"]["1q"]
    ionq.characterization["fidelity"]["1q"]["median"] = 99.9
    lacking = "one-qubit error, two-qubit error, one-qubit time as in ionq_forte"
    with pytest.warns(UserWarning, match=lacking):
        target = ca.fetch_target("ionq_forte")
    assert lacking in target.describe()
    assert (target.all_to_all_error, target.calibration[cirq.q(0)].readout_error) == (0.004, 0.006)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ionq_forte --live", "could not be fetched: IonQ answered HTTP 503"),
        ("ionq_aria --live", "no QPU in service"),
        ("example_grid --live", "nobody to ask"),
        ("willow_pink --live", "needs --project"),
        ("ionq_forte --live --run x", "--run needs --live, and a target of Google's"),
    ],
)
def test_a_failed_fetch_leaves_the_old_file(ionq, capsys, tmp_path, arguments, message):
    ionq.faults["characterization"] = [503]
    (path := tmp_path / "today.toml").write_text("old")
    assert main(["device", *arguments.split(), "--out", str(path)]) == 1
    err = capsys.readouterr().err
    assert message in err and KEY not in err and path.read_text() == "old"
