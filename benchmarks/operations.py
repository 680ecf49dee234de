"""Each operation beside the best construction of Qrisp, PennyLane, Qiskit and Qualtran.

    pip install ".[benchmarks,libraries]"
    python benchmarks/operations.py [KIND ...]  # such as divide; all take about 15 minutes

A peer's circuit goes through Qiskit's level 3, and counts only if it is right on some inputs. Those
that are not, or that the peer cannot build, are named on standard error.
"""

from __future__ import annotations

import importlib.metadata
import math
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import qiskit
from common import print_header, print_row
from libraries import from_pennylane, from_qiskit, from_qrisp, from_qualtran
from libraries.tasks import Entry, Task, all_tasks, is_right
from peers import QISKIT_SEEDS, coupled_pairs

import cirq_arith as ca

PEERS = {
    "Qrisp": from_qrisp,
    "PennyLane": from_pennylane,
    "Qiskit": from_qiskit,
    "Qualtran": from_qualtran,
}
_BASIS = ["rz", "sx", "x"]
_RIVALRY = 4  # a circuit with over so many times the CNOTs of another is not compiled
_ROUTED = 3  # and with so many times its compiled gates, it is not routed


class Built(NamedTuple):
    """A peer's circuit, and its size with all qubits coupled."""

    gates: int
    qubits: int
    peer: str
    circuit: qiskit.QuantumCircuit


def _used(circuit: qiskit.QuantumCircuit) -> int:
    return len({qubit for gate in circuit.data for qubit in gate.qubits})


def written_by_peers(task: Task) -> Iterator[tuple[str, str, Entry, qiskit.QuantumCircuit]]:
    for peer, module in PEERS.items():
        for name, build in module.constructions(task):
            subject = f"{peer}'s {name} for {task.title}, {task.bits} bits"
            try:
                entry = build()
            except Exception as error:  # the peers raise all sorts
                print(f"{subject} fails: {error!r:.100}", file=sys.stderr)
                continue
            options = {"optimization_level": 0, "qubits_initially_zero": False}
            plain = qiskit.transpile(entry.circuit, basis_gates=["u", "cx"], **options)
            yield peer, subject, entry, plain


def built_by_peers(task: Task) -> list[Built]:
    """The right circuits that have a chance to be the best."""
    found, most = [], math.inf
    written = sorted(written_by_peers(task), key=lambda way: way[3].num_nonlocal_gates())
    for peer, subject, entry, plain in written:
        if plain.num_nonlocal_gates() > most:
            break
        if not is_right(task, entry._replace(circuit=plain)):
            print(f"{subject} is wrong", file=sys.stderr)
            continue
        most = min(most, _RIVALRY * plain.num_nonlocal_gates())
        best = _level_3(entry.circuit, 0, basis_gates=[*_BASIS, "rzz"])
        found.append(Built(best.num_nonlocal_gates(), _used(best), peer, entry.circuit))
    return found


def _level_3(circuit: qiskit.QuantumCircuit, seed: int, **device: object) -> qiskit.QuantumCircuit:
    return qiskit.transpile(
        circuit, optimization_level=3, seed_transpiler=seed, qubits_initially_zero=False, **device
    )


def on_device(rivals: list[Built], device: qiskit.transpiler.CouplingMap) -> tuple[int, int, str]:
    """The fewest gates for any of the circuits, with their qubits and their peer."""
    most = _ROUTED * min(rival.gates for rival in rivals)
    return min(
        (
            _level_3(
                rival.circuit,
                seed,
                coupling_map=device,
                layout_method="default",
                basis_gates=[*_BASIS, "cz"],
            ).num_nonlocal_gates(),
            rival.qubits,
            rival.peer,
        )
        for rival in rivals
        if rival.gates <= most and rival.qubits <= device.size()
        for seed in range(QISKIT_SEEDS)
    )


def all_coupled() -> ca.Target:
    """ZZ gates on enough qubits for every construction."""
    example = Path(__file__).parents[1] / "hardware_configs/example_all_to_all.toml"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wide.toml")
        path.write_text(example.read_text().replace("qubits = 20", "qubits = 200"))
        return ca.load_target(path)


def main(kinds: list[str]) -> None:
    warnings.simplefilter("ignore")
    print(*(f"{peer} {importlib.metadata.version(peer)}" for peer in PEERS), sep=", ", end="\n\n")
    targets = [all_coupled(), ca.load_target("willow_pink")]
    # With no error rates, since placing by them takes minutes and saves no gate.
    pairs = coupled_pairs(targets[1])
    willow = qiskit.transpiler.CouplingMap([*pairs, *(pair[::-1] for pair in pairs)])
    columns = ["Best peer", "Ours", "Ratio"]
    print_header("Operation", "Bits", *columns, *(f"{name}, Willow" for name in columns))
    for task in all_tasks():
        if kinds and task.kind not in kinds:
            continue
        rivals, cells = built_by_peers(task), []
        for target, (gates, qubits, peer) in zip(
            targets, [min(rivals, key=lambda r: r[:3])[:3], on_device(rivals, willow)]
        ):
            cost = ca.compile_for(task.ours, target).cost
            cells += [f"{gates} ({qubits}) {peer}", f"{cost.two_qubit_gates} ({cost.qubits})"]
            cells.append(f"{cost.two_qubit_gates / gates:.2f}")
        print_row(task.title, task.bits, *cells)


if __name__ == "__main__":
    main(sys.argv[1:])
