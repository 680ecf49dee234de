"""Options, seeds, executors and resuming."""

import concurrent.futures
import dataclasses
import multiprocessing
import os
import re
import shutil
import types
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cirq_arith as ca
from cirq_arith.experiments.sweeps import executors, running
from tests.experiments.sweeps.serial import SerialExecutor, point, sweep

OPTIONS = {
    "bits": [4, 16],
    "cutoff": [3, 5, None],
    "rate": [1e-4, 1e-2],
    "shots": 1000,
    "samples": 5,
}
FIXTURE = Path(__file__).parents[1] / "fixtures" / "sweep_v1.csv"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "sweep.csv"


def test_every_combination_that_makes_sense_gets_one_row():
    table = sweep(bits=np.array([3, 3]), cutoff=[9, "full"], method=["vbe", "draper"], rate=0.01)
    rows = table[["method", "bits", "cutoff"]].to_numpy().tolist()
    assert rows == [["draper", 3, 9], ["draper", 3, "full"], ["vbe", 3, "full"]]
    assert table["success"][0] == table["success"][1]  # the same circuit


def test_a_seed_gives_the_same_numbers_wherever_they_run(out):
    expected = sweep(**OPTIONS)
    pd.testing.assert_frame_equal(ca.sweep(**OPTIONS, workers=2, out=out), expected)
    pd.testing.assert_frame_equal(ca.read_sweep(out), expected)
    with concurrent.futures.ThreadPoolExecutor(3) as threads:
        pd.testing.assert_frame_equal(ca.sweep(**OPTIONS, executor=threads), expected)
        assert threads.submit(int).result() == 0  # still open
    alone = point(**OPTIONS | {"bits": 16, "cutoff": None, "rate": 1e-2})
    assert alone.success == expected["success"].iloc[-1]
    assert not sweep(**OPTIONS, seed=1)["success"].equals(expected["success"])
    assert os.listdir(out.parent) == [out.name]


def test_a_file_cut_anywhere_resumes_to_the_same_file(out):
    options = OPTIONS | {"bits": [6, 16]}
    sweep(**options, out=out)
    whole = out.read_bytes()
    header = whole.index(b"\n") + 1
    for length in (
        0,
        20,
        header,
        header + 9,
        len(whole) // 2,
        len(whole) - 5,
        len(whole) - 1,
        None,
    ):
        out.write_bytes(kept := whole[:length])
        executor = SerialExecutor()
        assert len(sweep(**options, out=out, executor=executor)) == 12
        assert executor.calls == 12 - max(0, kept.count(b"\n") - 1)
        assert sorted(out.read_bytes().splitlines()) == sorted(whole.splitlines())
        assert out.read_bytes().startswith(kept[: kept.rfind(b"\n") + 1])


def test_a_version_1_file_resumes(out):
    out.write_text("".join(FIXTURE.read_text().splitlines(keepends=True)[:-2]))
    executor = SerialExecutor()
    assert len(sweep(**OPTIONS | {"bits": [16, 4]}, out=out, executor=executor)) == 12
    assert executor.calls == 2


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"shots": 999},
        {"bits": [4]},
        {"bits": [4, 16, 17]},
        {"noise": "dephasing"},
        {"inputs": "worst"},
        {"half_carry": True},
        {"one_qubit_rate": 0},
    ],
    ids=str,
)
def test_another_experiments_file_is_left_alone(out, change):
    shutil.copy(FIXTURE, out)
    with pytest.raises(ValueError, match="different experiment"):
        sweep(**OPTIONS | change, out=out)
    assert out.read_bytes() == FIXTURE.read_bytes()


def test_an_edited_target_is_another_experiment(out):
    target = ca.load_target("ionq_forte")
    sweep(bits=1, target=target, out=out)
    with pytest.raises(ValueError, match="different experiment"):
        sweep(bits=1, target=dataclasses.replace(target, all_to_all_error=0.1), out=out)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda lines: ["my notes"], "not a file of sweep results"),
        (lambda lines: [line.replace(",", ";") for line in lines[:4]], "another program"),
        (lambda lines: [lines[0], lines[1].replace(",4,", ",5,", 1)], "edited"),
        (lambda lines: [lines[0], lines[1].rpartition(",")[0] + ",xother"], "different experiment"),
        (lambda lines: [lines[0], "3" + lines[1][1:]], "format version 3"),
    ],
)
def test_a_file_that_cannot_be_resumed_is_left_alone(out, edit, cause):
    text = "".join(edit(FIXTURE.read_text().splitlines(keepends=True)))
    out.write_text(text)
    with pytest.raises(ValueError, match=cause):
        sweep(**OPTIONS, out=out)
    assert out.read_text() == text


def test_two_sweeps_do_not_share_a_file(out, monkeypatch):
    monkeypatch.setattr("cirq_arith.experiments.sweeps.journal._LOCK_SECONDS", 0)

    class Intruder(SerialExecutor):
        def submit(self, *args):
            with pytest.raises(ValueError, match="Another sweep is writing"):
                sweep(bits=2, rate=0, out=out)
            return super().submit(*args)

    sweep(bits=2, rate=0, out=out, executor=Intruder())
    assert len(ca.read_sweep(out)) == 1


def die(point):
    os._exit(1)


def test_a_dead_worker_is_reported_and_the_others_are_stopped(monkeypatch):
    before = set(multiprocessing.active_children())
    monkeypatch.setattr(running, "evaluate", die)
    with pytest.raises(RuntimeError, match="worker was killed"):
        ca.sweep(**OPTIONS, workers=2)
    assert set(multiprocessing.active_children()) <= before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bits": 10**6}, "from 1 to 4,096"),
        ({"bits": 2.5}, "whole number"),
        ({"bits": []}, "at least one"),
        ({"bits": 4096}, "gates, and a sweep takes at most"),
        ({"bits": 1000, "operation": "multiply"}, "bits for multiply"),
        ({"cutoff": 0}, "cutoff must be"),
        ({"cutoff": range(1, 10**6)}, "over 10,000 points"),
        ({"rate": None}, "Give the rate"),
        ({"rate": 1.5}, "from 0 to 1"),
        ({"rate": float("nan")}, "from 0 to 1"),
        ({"noise": "thermal"}, "Unknown noise 'thermal'"),
        ({"noise": "idle", "one_qubit_rate": 0.1}, "applies only to"),
        ({"operation": "qft", "method": "vbe"}, "do not include add"),
        ({"inputs": (16, 1)}, "fit in 4 bits"),
        ({"inputs": (-1, 1)}, "from 0"),
        ({"inputs": 3}, "two values"),
        ({"shots": 0}, "shots must be"),
        ({"seed": -1}, "seed must be"),
        ({"scale": 2}, "no target"),
        ({"target": "ionq_forte"}, "give a scale"),
        ({"target": "ionq_forte", "rate": None, "bits": 19}, "needs 38 qubits"),
        ({"bits": [2, 64], "inputs": "superposition"}, "density matrix holds at most"),
        ({"bits": 64, "method": "vbe", "noise": "over-rotation"}, "state vector holds at most"),
        ({"inputs": "superposition", "engine": "product"}, "need the density engine"),
        ({"workers": 2}, "either workers or an executor"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_options_are_refused_before_anything_is_written(out, options, cause):
    with pytest.raises(ValueError, match=cause):
        sweep(**{"bits": 4, "rate": 0.01} | options, out=out)
    assert not os.listdir(out.parent)


def test_a_width_that_no_connected_part_holds_is_refused_before_any_row(tmp_path):
    whole = ca.load_target("example_grid")
    split = whole.on_qubits(q for q in whole.qubits if q.row in (1, 3))
    with pytest.raises(ValueError, match=r"add on 4 bits needs 8 qubits.* 6 that are connected"):
        ca.sweep(bits=[2, 3, 4], target=split, out=tmp_path / "split.csv")
    assert not list(tmp_path.iterdir())


def test_a_point_that_is_refused_midway_is_named_and_the_rest_finish(tmp_path, monkeypatch):
    def picky(point, usual=running.evaluate):
        if point.workload.bits == 2:
            raise ValueError("No memory is free.")
        return usual(point)

    options = {"bits": [2, 3, 4], "rate": 0.01, "shots": 10, "out": tmp_path / "some.csv"}
    with concurrent.futures.ThreadPoolExecutor(1) as pool, monkeypatch.context() as patch:
        patch.setattr(running, "evaluate", picky)
        with pytest.raises(ValueError, match=r"add on 2 bits, cutoff full.*No memory is free"):
            ca.sweep(**options, executor=pool)
    assert ca.read_sweep(options["out"])["bits"].tolist() == [3, 4]
    assert len(ca.sweep(**options, workers=1)) == 3


@pytest.mark.parametrize("name", ["lab;v2", 'a,"b"; =1+1', "x;'y", "می‌خواهم"])
def test_a_targets_name_is_kept_and_never_a_formula(tmp_path, name):
    target, path = dataclasses.replace(ca.load_target("ionq_forte"), name=name), tmp_path / "n.csv"
    for _ in range(2):
        table = ca.sweep(bits=1, target=target, out=path, workers=1)
        assert table["noise"][0] == ca.read_sweep(path)["noise"][0] == f"target:{name}"
    assert name in ca.plot_sweep(table).subfigs[0].get_suptitle()
    assert not re.search(r";\s*=", path.read_text(encoding="utf-8"))


def test_a_finished_sweep_needs_no_lock(tmp_path, monkeypatch):
    def read_only(*_):
        raise PermissionError(13, "Permission denied")

    options = {"bits": 2, "rate": 0.01, "shots": 10, "workers": 1}
    table = ca.sweep(**options, out=tmp_path / "done.csv")
    monkeypatch.setattr("filelock.FileLock.acquire", read_only)
    assert ca.sweep(**options, out=tmp_path / "done.csv").equals(table)
    with pytest.raises(OSError, match=r"new\.csv, since its folder cannot be written to"):
        ca.sweep(**options, out=tmp_path / "new.csv")


def test_a_full_disk_leaves_the_old_picture(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    table, picture = ca.sweep(bits=2, rate=0.01, shots=10, workers=1), tmp_path / "old.png"
    picture.write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"No space left.*old\.png"):
        ca.plot_sweep(table, out=picture)
    assert picture.read_bytes() == b"old" and list(tmp_path.iterdir()) == [picture]


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    monkeypatch.setattr(executors, "sys", types.SimpleNamespace(platform="win32"))
    with executors.local_executor(128) as pool:
        assert pool._max_workers == 61
