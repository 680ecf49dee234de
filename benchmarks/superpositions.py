"""Whole algorithms in `Simulator`, beside Q#'s sparse simulator, Qrisp's and Aer's.

    pip install ".[benchmarks,libraries]" && python benchmarks/superpositions.py [SECONDS]

Each cell is one shot in a process of its own, with 16 GB of address space and SECONDS (by default
120) to finish. All get the same plain gates. Only the simulation is timed: the circuit is built,
translated and compiled before, but `Simulator` reads Cirq's operations within its time.
"""

from __future__ import annotations

import functools
import importlib.util
import json
import math
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import cirq
import psutil
import sympy
from common import print_header, print_row

import cirq_arith as ca

sys.path.append(str(Path(__file__).parents[1] / "examples"))
from shor_factoring import order_finding

_ADDRESS_SPACE = 16 * 2**30


def plain(circuit: cirq.Circuit) -> cirq.Circuit:
    return cirq.Circuit(ca.primitives(circuit))


def shor(modulus: int) -> cirq.Circuit:
    return order_finding(2, modulus, method="cuccaro")


def grover(number: int = 211 * 223) -> cirq.Circuit:
    """All iterations of the search for the two pairs of 8-bit factors."""
    x, y = ca.Register("x", 8), ca.Register("y", 8)
    spread = cirq.H.on_each(*x, *y)
    oracle, mirror = (
        ca.PhaseOracle(ca.Formula(text, x=x, y=y), method="cuccaro")
        for text in (f"x*y == {number}", "x == y == 0")
    )
    turn = plain(cirq.Circuit(oracle, spread, mirror, spread))
    turns = int(math.pi / 4 * math.sqrt(2**16 / 2))
    return cirq.Circuit(spread) + turn * turns + cirq.Circuit(x.measure(), y.measure())


ROWS = {
    "order finding modulo 64,507": lambda: plain(shor(64_507)),
    "order finding modulo 1,001,677": lambda: plain(shor(1_001_677)),
    "Grover's search on two 8-bit registers": grover,
}
# Pairs of moduli of one width. The orders of 2 are twice an odd number, and differ tenfold.
# The last is the product of the safe primes 4,007 and 4,139.
GROWTH = {
    "gate by gate": (lambda modulus: plain(shor(modulus)), 910_753, 1_001_677),
    "by meaning": (shor, 16_015_249, 16_584_973),
}
CIRCUITS = ROWS | {
    f"{name} {modulus}": functools.partial(made, modulus)
    for name, (made, *moduli) in GROWTH.items()
    for modulus in moduli
}


def in_simulator(circuit: cirq.Circuit):
    return lambda: ca.Simulator(seed=0).run(circuit)


def in_qsharp(circuit: cirq.Circuit):
    from qdk import qsharp

    qsharp.eval(qsharp_program(circuit))
    return lambda: qsharp.run("Main()", shots=1)


def qsharp_program(circuit: cirq.Circuit, size: int = 500) -> str:
    """The gates as Q# operations of a few hundred each, which compile quickly. Twins are shared."""
    wire = {qubit: f"q[{i}]" for i, qubit in enumerate(sorted(circuit.all_qubits()))}
    lines, main, names, keys = [], [], {}, {}

    def flush() -> None:
        for start in range(0, len(lines), size):
            body = " ".join(lines[start : start + size])
            main.append(f"{names.setdefault(body, f'Part{len(names)}')}(q);")
        lines.clear()

    for op in circuit.all_operations():
        qubits = [wire[qubit] for qubit in op.qubits]
        if cirq.is_measurement(op):
            flush()
            name = keys[op.gate.key] = f"m{len(keys)}"
            main.append(f"let {name} = MeasureEachZ([{', '.join(qubits)}]);")
        elif op.classical_controls:
            flush()
            (key,) = op.classical_controls
            gate = _statement(op.without_classical_controls().gate, qubits)
            main.append(f"if {keys[str(key)]}[0] == One {{ {gate} }}")
        else:
            lines.append(_statement(op.gate, qubits))
    flush()
    parts = [f"operation {name}(q : Qubit[]) : Unit {{ {body} }}" for body, name in names.items()]
    start, end = f"use q = Qubit[{len(wire)}];", f"ResetAll(q); [{', '.join(keys.values())}]"
    return "\n".join([*parts, "operation Main() : Result[][] {", start, *main, end, "}"])


def _statement(gate: cirq.Gate, qubits: list[str]) -> str:
    if isinstance(gate, cirq.ZPowGate):
        return f"R1({math.pi * gate.exponent:.17e}, {qubits[0]});"
    names = {
        cirq.X: "X",
        cirq.H: "H",
        cirq.CNOT: "CNOT",
        cirq.TOFFOLI: "CCNOT",
        cirq.SWAP: "SWAP",
        cirq.ResetChannel(): "Reset",
    }
    return f"{names[gate]}({', '.join(qubits)});"


def written(circuit: cirq.Circuit, kind: type, phase_if):
    """As a `QuantumCircuit` of Qiskit's or Qrisp's, which differ only in their feedback."""
    wire = {qubit: i for i, qubit in enumerate(sorted(circuit.all_qubits()))}
    bits = sum(len(op.qubits) for op in circuit.all_operations() if cirq.is_measurement(op))
    result, first_bit, measured = kind(len(wire), bits), {}, 0
    names = {
        cirq.H: "h",
        cirq.X: "x",
        cirq.CNOT: "cx",
        cirq.TOFFOLI: "ccx",
        cirq.SWAP: "swap",
        cirq.ResetChannel(): "reset",
    }
    for op in circuit.all_operations():
        gate, wires = op.without_classical_controls().gate, [wire[qubit] for qubit in op.qubits]
        if cirq.is_measurement(op):
            first_bit[gate.key], measured = measured, measured + len(wires)
            result.measure(wires, list(range(first_bit[gate.key], measured)))
        elif op.classical_controls:
            (key,) = op.classical_controls
            phase_if(result, math.pi * gate.exponent, wires[0], first_bit[str(key)])
        else:
            getattr(result, names[gate])(*wires)
    return result


def in_aer(circuit: cirq.Circuit):
    """Its matrix product states, since no other method of Aer's holds these widths."""
    import qiskit
    from qiskit_aer import AerSimulator

    def phase_if(own, angle: float, wire: int, bit: int) -> None:
        with own.if_test((own.clbits[bit], 1)):
            own.p(angle, wire)

    translated = written(circuit, qiskit.QuantumCircuit, phase_if)
    aer = AerSimulator(method="matrix_product_state")
    return lambda: aer.run(translated, shots=1).result().get_counts()


def in_qrisp(circuit: cirq.Circuit):
    import qrisp

    def phase_if(own, angle: float, wire: int, bit: int) -> None:
        own.append(qrisp.PGate(angle).c_if(), [own.qubits[wire]], [own.clbits[bit]])

    written(plain(shor(15)), qrisp.QuantumCircuit, phase_if).run(shots=1)  # compiles its kernels
    translated = written(circuit, qrisp.QuantumCircuit, phase_if)
    return lambda: translated.run(shots=1)


SIMULATORS = {"cirq_arith": in_simulator, "qdk": in_qsharp, "qrisp": in_qrisp, "qiskit_aer": in_aer}


def measure(row: str, simulator: str) -> None:
    """One cell, in this process. The first line says that the clock has started."""
    resource.setrlimit(resource.RLIMIT_AS, (_ADDRESS_SPACE, _ADDRESS_SPACE))
    circuit = CIRCUITS[row]()
    run = SIMULATORS[simulator](circuit)
    print("\nready", len(circuit.all_qubits()), sum(map(len, circuit)), flush=True)
    before, start = psutil.Process().memory_info().rss / 2**30, time.perf_counter()
    run()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print("\n" + json.dumps([time.perf_counter() - start, peak, peak - before]))


class Cell(NamedTuple):
    """A time-out counts as its seconds. `added` is the memory that the run itself took."""

    text: str
    size: list[int]
    seconds: float | None = None
    added: float | None = None


def cell(row: str, simulator: str, patience: float) -> Cell:
    command = [sys.executable, __file__, row, simulator]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        lines = (line.split() for line in process.stdout)
        size = next((list(map(int, words[1:])) for words in lines if words[:1] == [b"ready"]), [])
        try:
            printed = process.communicate(timeout=patience)[0]
        except subprocess.TimeoutExpired:
            process.kill()
            return Cell(f"over {patience:.0f} s", size, patience)
    if process.returncode:
        return Cell("fails", size)
    seconds, peak, added = json.loads(printed.splitlines()[-1])
    return Cell(f"{seconds:.2f} s, {peak:.2f} GB", size, seconds, added)


def main(patience: float = 120) -> None:
    peers = [name for name in SIMULATORS if importlib.util.find_spec(name)]
    print_header("Gate by gate", "Qubits", "Gates", *peers, "Q#'s time over ours")
    for row in ROWS:
        cells = {name: cell(row, name, patience) for name in peers}
        ours, theirs = cells["cirq_arith"], cells.get("qdk", Cell("", [])).seconds
        ratio = f"{'over ' * (theirs == patience)}{theirs / ours.seconds:.1f}" if theirs else ""
        print_row(row, *(f"{n:,}" for n in ours.size), *(x.text for x in cells.values()), ratio)
    print()
    print_header("Order finding", "Modulus", "Order", "Time, peak", "Time ratio", "Memory ratio")
    for name, (_, *moduli) in GROWTH.items():
        small, large = cells = [cell(f"{name} {n}", "cirq_arith", 600) for n in moduli]
        ratios = f"{large.seconds / small.seconds:.1f}", f"{large.added / small.added:.1f}"
        for modulus, own, more in zip(moduli, cells, [("", ""), ratios]):
            print_row(name, f"{modulus:,}", f"{sympy.n_order(2, modulus):,}", own.text, *more)


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[2:] else main(*map(float, sys.argv[1:]))
