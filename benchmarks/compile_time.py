"""Compile times on Willow beside those of release 1.1.0, and of Qiskit for Draper's adder.

    pip install ".[benchmarks]" && python benchmarks/compile_time.py

It needs a git checkout, from which it takes the release. Each time is that of a fresh process once
its libraries are loaded, and is the best of three.
"""

from __future__ import annotations

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from common import print_header, print_row, registers

import cirq_arith as ca
from cirq_arith.cli import main as command

RELEASE = "8447ca8"
ROOT = Path(__file__).parents[1]
_TRIES = 3

_X, _Y, _OUT = ca.Register("x", 4), ca.Register("y", 4), ca.Register("o", 16)
DRAPER = ca.DraperAdd(*registers(16, 16))
ROWS = {
    "a fresh 8 x 8 `Multiply`": ca.Multiply(_OUT, *registers(8, 8), fresh=True),
    "the oracle for `x*y == 143`": ca.PhaseOracle(ca.Formula("x*y == 143", x=_X, y=_Y)),
    '`cirq-arith calc "x*y+1" x=3 y=2`': None,
    "a 16-bit `DraperAdd`": DRAPER,
}


def measure(name: str) -> tuple[float, int]:
    """The seconds and the two-qubit gates of one row, in this process."""
    import qsimcirq  # noqa: F401

    willow, op, _ = ca.load_target("willow_pink"), ROWS[name], ca.LocalSampler
    ca.compile_for(ca.DraperAdd(*registers(2, 2)), willow)
    start = time.process_time()
    if op is not None:
        gates = ca.compile_for(op, willow).cost.two_qubit_gates
    else:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            command(["calc", "x*y+1", "x=3", "y=2", "--json"])
        gates = json.loads(printed.getvalue())["two_qubit_gates"]
    return time.process_time() - start, gates


def measured_in(source: str | Path, name: str) -> tuple[float, int]:
    environment = os.environ | {"PYTHONPATH": str(source), "OMP_NUM_THREADS": "1"}
    run = [sys.executable, __file__, name]
    done = subprocess.run(run, env=environment, capture_output=True, text=True, check=True)
    return tuple(json.loads(done.stdout))


def main() -> None:
    from peers import by_qiskit

    archive = ["git", "-C", str(ROOT), "archive", "--format=zip", RELEASE]
    print_header("On Willow", "1.1.0: seconds, gates", "Now: seconds, gates", "Ratio")
    with tempfile.TemporaryDirectory() as release:
        zipfile.ZipFile(io.BytesIO(subprocess.check_output(archive))).extractall(release)
        for name in ROWS:
            tries = [[measured_in(at, name) for at in (release, ROOT)] for _ in range(_TRIES)]
            old, new = map(min, zip(*tries))
            cells = (f"{seconds:.2f}, {gates:,}" for seconds, gates in (old, new))
            print_row(name, *cells, f"{new[0] / old[0]:.2f}")
    willow = ca.load_target("willow_pink")
    seconds = min(by_qiskit(DRAPER, willow).seconds for _ in range(_TRIES))
    print(f"\nQiskit takes {seconds:.2f} s for one seed of the last row.")


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1]))) if sys.argv[1:] else main()
