"""`cirq-arith sweep`, with a real kill and a real Dask cluster."""

import csv
import os
import socket
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

import cirq_arith as ca
from cirq_arith.cli import main


def test_the_table_is_printed_and_saved(tmp_path, capsys):
    out = tmp_path / "sweep.csv"
    options = "--bits 4,64 --cutoff 6-7,full --noise depolarizing --rate 1e-3 --shots 2000"
    assert main(["sweep", *options.split(), "--inputs", "0b101,0xb", "--out", str(out)]) == 0
    with out.open(newline="") as file:
        rows = {(row["bits"], row["cutoff"]): row for row in csv.DictReader(file)}
    assert len(rows) == 6
    assert rows["4", "6"]["inputs"] == "0x5 0xb"
    cut, full = (float(rows["64", cutoff]["success"]) for cutoff in ("7", "full"))
    assert cut > 0.3 > 0.1 > full
    assert f"{cut:.4f}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--bits four", "'four' is not a whole number"),
        ("--bits 1-1000000000000", "limit of 4096"),
        ("--bits 4 --cutoff 9-3", "must go upward"),
        ("--bits 4 --rate 1%", "is not a number"),
    ],
)
def test_lists_that_cannot_be_read(capsys, options, cause):
    with pytest.raises(SystemExit, match="2"):
        main(["sweep", *options.split()])
    assert cause in capsys.readouterr().err


def test_a_killed_sweep_resumes_with_the_same_numbers(tmp_path):
    out = tmp_path / "sweep.csv"
    command = ["sweep", "--bits", "2-25", "--rate", "1e-3", "--workers", "2", "--out", str(out)]
    script = "import sys; from cirq_arith.cli import main; main(sys.argv[1:])"
    # Past the first rows, points stall, so that the kill cannot come too late.
    stall = (
        "import time; from cirq_arith.experiments.sweeps import running\n"
        "evaluate = running.evaluate\n"
        "def stall(point): time.sleep(600 * (point.workload.bits > 9)); return evaluate(point)\n"
        "running.evaluate = stall\n"
    )
    with subprocess.Popen([sys.executable, "-c", stall + script, *command]) as process:
        try:
            while not out.exists() or out.read_text().count("\n") < 6:
                assert process.poll() is None
                time.sleep(0.02)
            workers = psutil.Process(process.pid).children()
        finally:
            process.kill()
    saved = out.read_text()

    assert main(command) == 0
    assert out.read_text().startswith(saved[: saved.rfind("\n")])
    pd.testing.assert_frame_equal(ca.read_sweep(out), ca.sweep(bits=range(2, 26), rate=1e-3))
    assert len(workers) == 2
    assert not [w for w in workers if w.is_running() and w.status() != psutil.STATUS_ZOMBIE]


def test_a_dask_cluster_gives_the_same_numbers(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = "--bits 2,3 --cutoff 2,full --noise idle,dephasing --rate 0.01 --target ionq_forte"
    command = ["sweep", *options.split(), "--samples", "3", "--out"]
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=str(tmp_path / "dask"),
    ) as cluster:
        address = cluster.scheduler_address
        assert main([*command, str(tmp_path / "dask.csv"), "--scheduler", address]) == 0
        with distributed.Client(address, set_as_default=False) as client:
            done = client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executed_count))
    assert len({pid for pid, _ in done.values()} - {os.getpid()}) == 2
    assert sum(count for _, count in done.values()) == 9  # at 2 bits, cutoff 2 is the full QFT
    assert main([*command, str(tmp_path / "local.csv")]) == 0
    tables = [ca.read_sweep(tmp_path / name) for name in ("dask.csv", "local.csv")]
    pd.testing.assert_frame_equal(*tables)


def test_a_scheduler_that_does_not_answer(capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("cirq_arith.experiments.sweeps.executors._CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert main(["sweep", "--bits", "2", "--rate", "0", "--scheduler", address]) == 1
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err
