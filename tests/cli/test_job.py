"""Coming back to an IonQ job."""

import json
import subprocess
import sys

import pytest

from cirq_arith.backends import IonQSampler
from cirq_arith.backends.ionq import records
from cirq_arith.cli import main
from tests.backends.circuits import addition

pytest_plugins = ["tests.backends.fixtures"]

SUBMIT = ["add", "21", "26", "--target", "ionq_forte", "--submit", "simulator"]


@pytest.fixture
def queued(ionq, capsys):
    """The id of a job that waits in the queue."""
    ionq.statuses = ["ready"]
    assert main([*SUBMIT, "--no-wait"]) == 0
    return capsys.readouterr().out.strip()


def test_the_result_outlives_a_killed_process(ionq, capsys):
    ionq.statuses = ["ready"]
    script = "import sys, cirq_arith.cli; sys.exit(cirq_arith.cli.main())"
    with subprocess.Popen([sys.executable, "-c", script, *SUBMIT], stderr=subprocess.PIPE) as child:
        try:
            announcement = child.stderr.readline().decode()
        finally:
            child.kill()
    assert announcement.endswith(f"cirq-arith job {ionq.only_job['id']}\n")
    ionq.only_job["statuses"] = ["completed"]
    assert main(["job", ionq.only_job["id"]]) == 0
    assert capsys.readouterr().out.startswith("21 + 26 = 47\n")


def test_ctrl_c_says_how_to_come_back(ionq, capsys, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    ionq.statuses = ["ready"]
    monkeypatch.setattr("time.sleep", interrupt)
    assert main(SUBMIT) == 130
    assert f"cirq-arith job {ionq.only_job['id']} result" in capsys.readouterr().err
    assert "cancel" not in ionq.log


def test_status_timeout_and_result(ionq, capsys, queued):
    assert main(["job", queued]) == 0
    assert capsys.readouterr().out == f"Job {queued}: ready\n"
    assert main(["job", queued, "result", "--timeout", "0.05"]) == 1
    assert "still ready" in capsys.readouterr().err
    ionq.only_job["statuses"] = ["started", "completed"]
    assert main(["job", queued, "result", "--json"]) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert (outcome["value"], outcome["expected"], outcome["success"]) == (47, 47, 1)
    assert main(["job", queued, "status", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "completed"
    assert main(["job", queued, "cancel"]) == 0
    assert "was not cancelled" in capsys.readouterr().out


def test_cancel(ionq, capsys, queued):
    assert main(["job", queued, "cancel"]) == 0
    assert capsys.readouterr().out == f"Job {queued}: canceled\n"
    assert main(["job", queued, "result"]) == 1
    assert "was canceled" in capsys.readouterr().err


def test_a_failed_job_shows_the_reason(ionq, capsys, queued):
    ionq.only_job.update(statuses=["failed"], failure={"code": "Ions", "message": "Chain lost"})
    assert main(["job", queued]) == 1
    assert "Ions: Chain lost" in capsys.readouterr().out


def test_a_job_sent_from_python_shows_its_bits(ionq, capsys):
    job = IonQSampler("ionq_forte").submit(addition(3, 1)[0], 9)
    assert main(["job", job.id, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["counts"] == {"a": {"100": 9}, "b": {"01": 9}}
    assert main(["job", job.id]) == 0
    assert "'a': 100 x 9" in capsys.readouterr().out


def test_the_list_skips_a_damaged_record(ionq, capsys, queued):
    (records.directory() / "broken.json").write_text("{")
    assert main(["job"]) == 0
    out, err = capsys.readouterr()
    assert out.endswith(f"{queued}  simulator  sent  21 + 26\n") and "broken.json" in err
    assert ionq.log == ["create"]
