"""Job records as a stored format."""

import json
import os
from pathlib import Path

import pytest

from cirq_arith.backends import IonQJob, IonQSampler
from cirq_arith.backends.ionq import records
from cirq_arith.cli import main
from tests.backends.circuits import idle

pytest_plugins = ["tests.backends.fixtures"]

VERSION_1 = json.loads((Path(__file__).parent / "data" / "version_1.json").read_text())
VERSION_2 = json.loads((Path(__file__).parent / "data" / "version_2.json").read_text())


def install(fields=VERSION_1, name=VERSION_1["name"]):
    records.directory().mkdir(exist_ok=True)
    path = records.directory() / f"{name}.json"
    path.write_text(fields if isinstance(fields, str) else json.dumps(fields))
    return path


def test_a_version_1_record_still_gives_its_sum(ionq, capsys):
    install()
    assert main(["job", VERSION_1["id"], "--json"]) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert (outcome["value"], outcome["expected"], outcome["shots"]) == (5 + 6, 5 + 6, 100)
    assert outcome["executed_two_qubit_gates"] is None and ionq.log == []


def test_a_version_1_job_that_was_still_waiting_gets_its_result(ionq):
    job = IonQSampler("ionq_forte").submit(idle(7))
    records.paths()[0].unlink()
    ionq.only_job.update(result=VERSION_1["probabilities"], artifacts={})
    waiting = VERSION_1 | {"id": job.id, "probabilities": None}
    path = install(waiting)
    assert IonQJob(job.id).result().histogram(key="a") == {5 + 6: 100}
    kept = json.loads(path.read_text())
    assert {field: kept[field] for field in waiting} == waiting | {
        "version": 2,
        "probabilities": {"61": 1},
    }


def test_a_version_2_record_gives_its_shots_and_what_ionq_ran(ionq):
    install(VERSION_2, VERSION_2["name"])
    job = IonQJob(VERSION_2["id"])
    assert job.result().data["a"].tolist() == [11, 11, 10, 11]
    assert job.executed_two_qubit_gates == 21 and ionq.log == []


def test_a_newer_version_is_refused_and_left_alone(ionq):
    path = install({"version": 4, "id": "abc", "unheard": "of"})
    before = path.read_bytes()
    with pytest.raises(ValueError, match=r"version 4.*Upgrade"):
        IonQJob("abc")
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "damaged",
    [
        "",
        "[1]",
        "{}",
        json.dumps(VERSION_1)[:200],
        VERSION_1 | {"version": "one"},
        VERSION_1 | {"shots": 10**12},
        VERSION_1 | {"name": "../elsewhere"},
        VERSION_1 | {"measured": [99]},
        VERSION_2 | {"states": [2**7]},
        VERSION_2 | {"executed_gates": {"2q": "many"}},
        VERSION_1 | {"measurements": [{"key": "a", "columns": [9], "inverted": [False]}]},
    ],
    ids=lambda _: "",
)
def test_a_damaged_record_is_named(ionq, damaged):
    path = install(damaged)
    with pytest.raises(ValueError, match=f"{path.name}: the job record is damaged"):
        IonQJob(path.stem)


def test_a_damaged_record_does_not_hide_the_others(ionq):
    install("{", name="a-broken-one")
    install()
    assert IonQJob(VERSION_1["id"]).status() == "completed"


def test_a_failed_save_leaves_the_old_record_whole(ionq, monkeypatch):
    def fail(_):
        raise OSError("disk full")

    path = install()
    record = records.load(path)
    record.shots = 1
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError):
        record.save()
    assert list(path.parent.iterdir()) == [path]
    assert json.loads(path.read_text()) == VERSION_1


def test_where_records_are_kept(monkeypatch, tmp_path):
    monkeypatch.delenv("CIRQ_ARITH_JOBS", raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    assert records.directory() == tmp_path / "cirq-arith" / "jobs"
    monkeypatch.delenv("XDG_STATE_HOME")
    assert records.directory() == Path.home() / ".local" / "state" / "cirq-arith" / "jobs"
