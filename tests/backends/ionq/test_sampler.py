"""Sending jobs, with the real client over HTTP."""

import copy
import json
import re
import socket

import cirq
import cirq_ionq
import pytest

import cirq_arith as ca
from cirq_arith.backends import IonQJob, IonQSampler
from cirq_arith.backends.ionq import client, records
from tests.backends.circuits import addition, idle
from tests.backends.ionq.server import KEY

pytest_plugins = ["tests.backends.fixtures"]


def test_every_sum_of_two_small_numbers(ionq):
    pairs = [(x, y) for x in range(8) for y in range(4)]
    results = IonQSampler("ionq_forte").run_batch([addition(x, y)[0] for x, y in pairs])
    assert [r.histogram(key="a") for (r,) in results] == [{(x + y) % 8: 1} for x, y in pairs]
    assert ionq.log[: len(pairs) + 1] == ["create"] * len(pairs) + ["status"]


def test_an_approximate_adder_fails_as_often_as_theory_says(ionq):
    a, b = ca.Register("a", 6), ca.Register("b", 6)
    circuit = cirq.Circuit(a.load(45), b.load(27), ca.DraperAdd(a, b, cutoff=3), a.measure())
    result = IonQSampler("ionq_forte", backend="qpu").run(circuit, repetitions=10_000)
    assert a.counts(result)[(45 + 27) % 64] == pytest.approx(6219, abs=20)


@pytest.mark.parametrize(
    ("target", "options", "backend", "noise", "debiasing"),
    [
        ("ionq_forte", {}, "simulator", {"model": "forte-1"}, None),
        ("ionq_aria", {}, "simulator", {"model": "aria-1"}, None),
        ("ionq_forte", {"noise_model": "ideal", "seed": 1}, "simulator", {"model": "ideal"}, None),
        ("ionq_forte", {"backend": "qpu"}, "qpu.forte-1", None, False),
        ("ionq_forte", {"backend": "qpu", "debiasing": True}, "qpu.forte-1", None, True),
    ],
)
def test_options_reach_the_server(ionq, target, options, backend, noise, debiasing):
    IonQSampler(target, **options).submit(idle(2), 600)
    body = ionq.only_job["body"]
    assert (body["backend"], body.get("noise"), body["shots"]) == (backend, noise, 600)
    assert body.get("settings", {}).get("error_mitigation", {}).get("debiasing") is debiasing


def test_a_preview_needs_no_key_and_is_what_is_then_sent(ionq, monkeypatch):
    sampler, circuit = IonQSampler("ionq_forte", seed=3), addition(1, 2)[0]
    with monkeypatch.context() as keyless:
        keyless.delenv("IONQ_API_KEY")
        preview = sampler.preview(circuit, 10)
    assert ionq.log == [] and records.paths() == []
    sampler.submit(circuit, 10)
    assert "seed" in preview["noise"]
    assert preview | {"name": ""} == ionq.only_job["body"] | {"name": ""}


def test_a_users_service_is_used_and_left_unchanged(ionq, monkeypatch):
    monkeypatch.delenv("IONQ_API_KEY")
    settings = {"compilation": {"opt": 0}, "error_mitigation": {"debiasing": True}}
    service = cirq_ionq.Service(ionq.url, KEY, job_settings=copy.deepcopy(settings))
    del service._client  # only the public attributes are read
    circuit, a = addition(2, 2)
    for debiasing in (False, None):
        sampler = IonQSampler("ionq_forte", backend="qpu", service=service, debiasing=debiasing)
        assert a.counts(sampler.run(circuit, repetitions=500)) == {4: 500}
    sent = [job["body"]["settings"] for job in ionq.jobs.values()]
    assert sent == [settings | {"error_mitigation": {"debiasing": False}}, settings]
    assert service.job_settings == settings


def test_cost_is_by_the_gate_and_shot_above_a_minimum(ionq):
    circuit = addition(21, 26, width=6)[0]
    qpu = IonQSampler("ionq_forte", backend="qpu")
    gates = [1 + (gate["gate"] == "zz") for gate in qpu.preview(circuit)["input"]["circuit"]]
    per_shot = gates.count(1) * 0.0001645 + gates.count(2) * 0.001121
    assert qpu.estimate_cost(circuit, 10_000) == pytest.approx(10_000 * per_shot)
    assert qpu.estimate_cost(circuit, 1) == 25.79
    debiased = IonQSampler("ionq_forte", backend="qpu", debiasing=True)
    assert debiased.estimate_cost(circuit, 500) == 168.20
    assert IonQSampler("ionq_forte").estimate_cost(circuit) == 0


@pytest.mark.parametrize(
    "fault", [500, 504, 408, "drop", "hang", "garbage", 200, (303, {"Location": "/nowhere"})]
)
def test_a_lost_reply_makes_one_job_which_its_name_then_finds(ionq, monkeypatch, fault):
    sampler, (circuit, a) = IonQSampler("ionq_forte", backend="qpu"), addition(3, 3)
    sampler.submit(idle(1))  # pushes the lost job to the second page of the list
    ionq.lost_replies = [fault]
    with monkeypatch.context() as impatient:
        if fault == "hang":
            impatient.setattr(client, "REQUEST_SECONDS", 0.5)
        with pytest.raises(RuntimeError, match="may have been created") as caught:
            sampler.run(circuit, repetitions=4)
    assert KEY not in str(caught.value)
    job = IonQJob(re.search(r"cirq-arith job (\S+)", str(caught.value))[1])
    assert a.counts(job.result()) == {6: 4}
    assert job.id == list(ionq.jobs)[1]
    assert ionq.log.count("create") == 2


def test_a_lost_job_also_decodes_by_the_id_from_ionqs_console(ionq):
    circuit, a = addition(1, 3)
    ionq.lost_replies = ["drop"]
    with pytest.raises(RuntimeError):
        IonQSampler("ionq_forte").run(circuit)
    assert a.counts(IonQJob(ionq.only_job["id"]).result()) == {4: 1}


def test_a_server_error_that_made_no_job_is_found_out(ionq):
    ionq.faults["create"] = [503]
    with pytest.raises(RuntimeError, match="may have been created"):
        IonQSampler("ionq_forte").run(idle(1))
    with pytest.raises(RuntimeError, match="lists no recent job"):
        IonQJob(records.paths()[0].stem).status()
    assert ionq.log == ["create", "list"]


@pytest.mark.parametrize("status", [400, 401, 402, 403, 429])
def test_a_refusal_says_that_there_is_no_job(ionq, status):
    ionq.faults["create"] = [status]
    with pytest.raises(RuntimeError, match=f"No job was created.*HTTP {status}: Trouble") as caught:
        IonQSampler("ionq_forte").run(idle(1))
    assert KEY not in str(caught.value) and "\x1b" not in str(caught.value)
    assert ionq.log == ["create"] and records.paths() == []


def test_a_closed_port_says_that_there_is_no_job(ionq, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("IONQ_REMOTE_HOST", f"http://me:pw@127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(RuntimeError, match="No job was created: could not connect to http://1"):
            IonQSampler("ionq_forte").run(idle(1))


def test_a_batch_that_breaks_off_names_the_jobs_that_exist(ionq, monkeypatch):
    def refuse_the_next(*args):
        ionq.faults["create"] = [429]
        return answer(*args)

    answer = ionq.answer
    monkeypatch.setattr(ionq, "answer", refuse_the_next)
    with pytest.raises(RuntimeError) as caught:
        IonQSampler("ionq_forte").run_batch([idle(1)] * 3)
    (note,) = caught.value.__notes__
    assert note.startswith("1 of 3 jobs") and note.endswith(ionq.only_job["id"])


def test_ctrl_c_during_creation_says_how_to_find_the_job(ionq, monkeypatch, capsys):
    def interrupted(seconds, request):
        request()
        raise KeyboardInterrupt

    monkeypatch.setattr(client, "_within", interrupted)
    with pytest.raises(KeyboardInterrupt):
        IonQSampler("ionq_forte").run(idle(1))
    name = ionq.only_job["body"]["name"]
    assert f"cirq-arith job {name}" in capsys.readouterr().err
    assert records.find(name) is not None


def test_nothing_is_sent_if_no_record_can_be_saved(ionq):
    records.directory().write_text("a file is in the way")
    with pytest.raises(OSError, match=r"Nothing was sent.*CIRQ_ARITH_JOBS"):
        IonQSampler("ionq_forte").run(idle(1))
    assert ionq.log == []


def test_notes_are_saved_and_not_sent(ionq):
    job = IonQSampler("ionq_forte").submit(idle(1), notes={"why": 'a "thesis"\n'})
    assert IonQJob(job.id).notes == {"why": 'a "thesis"\n'}
    assert "thesis" not in json.dumps(ionq.only_job["body"])


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("IONQ_API_KEY", "", "no IonQ API key"),
        ("IONQ_API_KEY", f"{KEY}\r\nX: y", "line break"),
        ("CIRQ_IONQ_API_KEY", f"{KEY}é", "non-ASCII"),
        ("IONQ_REMOTE_HOST", "127.0.0.1", "must be a URL"),
        ("IONQ_REMOTE_HOST", "ftp://127.0.0.1", "must be a URL"),
        ("IONQ_REMOTE_HOST", "http://127.0.0.1:port", "must be a URL"),
    ],
)
def test_a_bad_environment_is_named(ionq, monkeypatch, variable, value, message):
    monkeypatch.setenv(variable, value)
    with pytest.raises(ValueError, match=message) as caught:
        IonQSampler("ionq_forte").run(idle(1))
    assert KEY not in str(caught.value)
    assert ionq.log == [] and records.paths() == []


@pytest.mark.parametrize(
    ("target", "options", "width", "message"),
    [
        ("willow_pink", {}, 1, "not an IonQ target"),
        ("ionq_aria", {"backend": "qpu"}, 1, "no QPU in service"),
        ("ionq_forte", {"backend": "cloud"}, 1, "'simulator' or 'qpu'"),
        ("ionq_forte", {"backend": "qpu", "noise_model": "ideal"}, 1, "noise model"),
        ("ionq_forte", {"backend": "qpu", "debiasing": True}, 1, "at least 500 shots"),
        ("ionq_forte", {"gateset": "abstract"}, 1, "'native' or 'qis'"),
        ("ionq_forte", {"debiasing": True}, 1, "for QPU jobs"),
        ("ionq_forte", {"timeout": float("inf")}, 1, "timeout"),
        ("ionq_forte", {}, 30, "30 qubits.*at most 29"),
    ],
)
def test_what_ionq_cannot_run_is_not_sent(ionq, target, options, width, message):
    with pytest.raises(ValueError, match=message):
        IonQSampler(target, **options).run(idle(width), repetitions=100)
    assert ionq.log == []
