"""Following jobs through faults, and turning their probabilities into shots."""

import time

import pytest

from cirq_arith.backends import IonQJob, IonQSampler
from cirq_arith.backends.ionq import client, records
from tests.backends.circuits import addition, idle
from tests.backends.ionq.server import KEY

pytest_plugins = ["tests.backends.fixtures"]

CIRCUIT, A = addition(3, 2)


def submit(circuit=CIRCUIT, shots=10, **options):
    return IonQSampler("ionq_forte", **options).submit(circuit, shots)


def test_polling_survives_faults_and_shows_progress(ionq, monkeypatch, capsys):
    ionq.statuses = ["submitted", "ready", "started", "started", "completed"]
    ionq.faults["status"] = [429, 500, 504, "drop", "garbage", 200, "hang"]
    ionq.faults["artifact"] = [503, "drop", 409]
    job = submit()
    monkeypatch.setattr(client, "REQUEST_SECONDS", 0.5)
    assert A.counts(job.result()) == {5: 10}
    assert ionq.log.count("create") == 1 and not any(ionq.faults.values())
    out, err = capsys.readouterr()
    assert out == "" and KEY not in err
    assert err.count(f"Job {job.id}: started") == 1 and "HTTP 429" in err


def test_progress_can_be_turned_off(ionq, capsys):
    ionq.statuses = ["ready", "completed"]
    submit(progress=False).result()
    assert capsys.readouterr() == ("", "")


def test_retry_after_is_obeyed_unless_it_passes_the_deadline(ionq, monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    job = submit()
    ionq.faults["status"] = [(429, {"Retry-After": 17}), (429, {"Retry-After": 99999})]
    with pytest.raises(TimeoutError, match="HTTP 429"):
        job.result()
    assert pauses == [17]


@pytest.mark.parametrize("fault", [None, 503, "hang"])
def test_a_timeout_ends_the_wait_and_loses_nothing(ionq, monkeypatch, fault):
    ionq.statuses = ["ready"]
    ionq.faults["status"] = [fault] * 1000 if fault else []
    job = submit()
    with monkeypatch.context() as impatient:
        impatient.setattr(client, "REQUEST_SECONDS", 0.2)
        with pytest.raises(TimeoutError, match=f"cirq-arith job {job.id} result"):
            job.result(timeout=0.1)
    ionq.faults.clear()
    ionq.only_job["statuses"] = ["completed"]
    assert A.counts(IonQJob(job.id).result()) == {5: 10}


@pytest.mark.parametrize(
    ("status", "failure", "message"),
    [
        ("failed", {"code": "TooLong", "message": "Too deep"}, "failed.*TooLong: Too deep"),
        ("failed", {"error": f"Bad key {KEY}"}, r"failed.*Bad key \[key\]"),
        ("canceled", {"code": "Quota", "message": "No credit"}, "canceled.*No credit"),
        ("canceled", None, "was canceled. IonQ gave no reason"),
    ],
)
def test_an_unsuccessful_job_gives_ionqs_reason(ionq, status, failure, message):
    ionq.statuses, ionq.failure = ["ready", status], failure
    with pytest.raises(RuntimeError, match=message):
        submit().result()


def test_a_key_revoked_while_waiting_is_not_retried(ionq):
    ionq.faults["status"] = [401]
    with pytest.raises(RuntimeError, match=r"rejected the API key.*result later"):
        submit().result()
    assert ionq.log == ["create", "status"]


def test_cancel_survives_faults_and_spares_a_completed_job(ionq):
    done = submit()
    ionq.statuses = ["ready"]
    queued = submit()
    ionq.faults["cancel"] = [502]
    assert (queued.cancel(), queued.status()) == ("canceled", "canceled")
    assert done.cancel() == "completed"
    assert A.counts(done.result()) == {5: 10}


def test_a_fetched_result_is_kept_row_for_row(ionq, monkeypatch):
    ionq.probabilities = {"0": 0.5, "1": 0.25, "3": 0.25}
    job = submit(idle(2), 100, noise_model="ideal")
    first = job.result()
    ionq.log.clear()
    monkeypatch.delenv("IONQ_API_KEY")
    again = IonQJob(job.id)
    assert (again.status(), again.result(), ionq.log) == ("completed", first, [])


def test_a_full_disk_after_sending_does_not_cost_the_result(ionq, monkeypatch, capsys):
    def full(record):
        raise OSError("No space left on device")

    job = submit()
    monkeypatch.setattr(records.Record, "save", full)
    assert A.counts(job.result()) == {5: 10}
    assert "No space left" in capsys.readouterr().err


@pytest.mark.parametrize("options", [{"backend": "qpu"}, {}, {"noise_model": "ideal"}])
def test_rounded_probabilities_give_exactly_the_shots_asked_for(ionq, options):
    ionq.probabilities = {"0": 0.3333, "1": 0.3333, "3": 0.3333}
    result = submit(idle(2), 100, seed=1, **options).result()
    counts = result.histogram(key="m")
    assert counts.total() == 100 and set(counts) == {0b00, 0b10, 0b11}
    assert len(set(result.data["m"][:20])) == 3  # the rows are not sorted
    sampled_here = "noise_model" in options
    assert (sorted(counts.values()) != [33, 33, 34]) == sampled_here


def test_all_36_qubits_of_a_qpu_decode(ionq):
    ionq.probabilities = {str(2**35 + 2): 1}
    result = submit(idle(36), 1, backend="qpu").result()
    assert result.histogram(key="m") == {2**34 + 1: 1}


@pytest.mark.parametrize(
    "probabilities", [{"0": 0}, {"4": 1}, {"x": 1}, {"0": -1}, {"0": float("nan")}, {"0": {"0": 1}}]
)
def test_a_nonsensical_result_is_refused_and_not_saved(ionq, probabilities):
    ionq.probabilities, ionq.formats = probabilities, []
    job = submit(idle(2))
    with pytest.raises(RuntimeError, match="from IonQ is unusable"):
        job.result()
    assert records.find(job.id).probabilities is None


def test_a_job_with_no_record_has_a_status_and_no_result(ionq):
    job_id = submit().id
    records.paths()[0].unlink()
    assert IonQJob(job_id).status() == "completed"
    with pytest.raises(RuntimeError, match="no record of how to decode"):
        IonQJob(job_id).result()
    with pytest.raises(RuntimeError, match="found nothing for job other"):
        IonQJob("other").status()


@pytest.mark.parametrize("job_id", ["", "..", "../x", "a/b", "a?b", "a\n", "é", "a" * 500, 5])
def test_an_id_that_is_no_id_goes_nowhere(job_id):
    with pytest.raises(ValueError, match="not a job id"):
        IonQJob(job_id)
