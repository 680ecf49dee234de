"""Whole algorithms in `Simulator`, beside Q#'s sparse simulator, Qrisp's and Aer's.

    pip install ".[benchmarks,libraries]" && python benchmarks/superpositions.py [SECONDS]

Each cell is one shot in a process of its own, with 8 GB of address space and SECONDS (by default
300) to finish. All get the same plain gates. Only the simulation is timed: the circuit is built,
translated and compiled before, but `Simulator` reads Cirq's operations within its time.
"""

from __future__ import annotations

import importlib.util
import json
import math
import resource
import subprocess
import sys
import time
from pathlib import Path

import cirq
from common import print_header, print_row

import cirq_arith as ca

sys.path.append(str(Path(__file__).parents[1] / "examples"))
from shor_factoring import order_finding

_ADDRESS_SPACE = 8 * 2**30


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


def sums(branches: int) -> cirq.Circuit:
    """Order finding's work on a chosen number of branches: sums, and Hadamards that interfere."""
    x, total = ca.Register("x", 24), ca.Register("total", 32)
    eighths = round(8 * math.log2(branches))
    spread = [cirq.H.on_each(x[: eighths // 8])]
    add = ca.Add(total, x, method="cuccaro")
    return plain(cirq.Circuit(spread, [add] * 50, [add**-1] * 50, spread, x.measure()))


ROWS = {
    "order finding modulo 64,507": lambda: plain(shor(64_507)),
    "order finding modulo 1,001,677": lambda: plain(shor(1_001_677)),
    "Grover's search on two 8-bit registers": grover,
}
ALONE = {
    "modulo 4,007 x 4,139, by meaning": lambda: shor(4007 * 4139),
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
    names = {cirq.X: "X", cirq.H: "H", cirq.CNOT: "CNOT", cirq.TOFFOLI: "CCNOT", cirq.SWAP: "SWAP"}
    if name := (names | {cirq.ResetChannel(): "Reset", cirq.Z: "Z", cirq.CZ: "CZ"}).get(gate):
        return f"{name}({', '.join(qubits)});"
    if isinstance(gate, cirq.ZPowGate):
        return f"R1({math.pi * gate.exponent:.17e}, {qubits[0]});"
    name = {cirq.X: "X", cirq.Z: "Z", cirq.CCZ: "Z"}[getattr(gate, "sub_gate", gate)]
    return f"Controlled {name}([{', '.join(qubits[:-1])}], {qubits[-1]});"


def as_qiskit(circuit: cirq.Circuit):
    import qiskit

    wire = {qubit: i for i, qubit in enumerate(sorted(circuit.all_qubits()))}
    bits = sum(len(op.qubits) for op in circuit.all_operations() if cirq.is_measurement(op))
    result, places = qiskit.QuantumCircuit(len(wire), bits), {}
    for op in circuit.all_operations():
        gate, wires = op.without_classical_controls().gate, [wire[qubit] for qubit in op.qubits]
        if cirq.is_measurement(op):
            start = sum(map(len, places.values()))
            places[gate.key] = range(start, start + len(wires))
            result.measure(wires, places[gate.key])
        elif op.classical_controls:
            (key,) = op.classical_controls
            with result.if_test((result.clbits[places[str(key)][0]], 1)):
                result.p(math.pi * gate.exponent, wires[0])
        elif name := {cirq.H: "h", cirq.SWAP: "swap", cirq.ResetChannel(): "reset"}.get(gate):
            getattr(result, name)(*wires)
        else:
            is_phase = cirq.unitary(getattr(gate, "sub_gate", gate))[-1, -1] == -1
            name = "c" * (len(wires) - 1) + ("z" if is_phase else "x")
            getattr(result, name)(*wires)
    return result


def in_aer(circuit: cirq.Circuit):
    """Its matrix product states, since no other method of Aer's holds these widths."""
    from qiskit_aer import AerSimulator

    translated, aer = as_qiskit(circuit), AerSimulator(method="matrix_product_state")

    def run() -> None:
        aer.run(translated, shots=1).result().get_counts()

    return run


def in_qrisp(circuit: cirq.Circuit):
    import qrisp

    warm = qrisp.QuantumCircuit(1, 1)
    warm.h(0)
    warm.measure(0, 0)
    warm.run(shots=1)  # which compiles its kernels
    translated = qrisp.QuantumCircuit.from_qiskit(as_qiskit(circuit))
    return lambda: translated.run(shots=1)


SIMULATORS = {"cirq_arith": in_simulator, "qdk": in_qsharp, "qrisp": in_qrisp, "qiskit_aer": in_aer}


def measure(row: str, simulator: str) -> None:
    """One cell, in this process. The first line says that the clock has started."""
    resource.setrlimit(resource.RLIMIT_AS, (_ADDRESS_SPACE, _ADDRESS_SPACE))
    circuit = (ROWS | ALONE)[row]() if not row.isdigit() else plain(shor(int(row)))
    run = SIMULATORS[simulator](circuit)
    print("\nready", len(circuit.all_qubits()), sum(map(len, circuit)), _peak(), flush=True)
    start = time.perf_counter()
    run()
    print("\n" + json.dumps([time.perf_counter() - start, _peak()]))


def _peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def cell(row: str, simulator: str, patience: float) -> tuple[str, float | None, list[str]]:
    """The text of a cell, its seconds or their lower bound, and the size of its circuit."""
    command = [sys.executable, __file__, row, simulator]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        lines = (line.decode().split() for line in process.stdout)
        size = next((words[1:] for words in lines if words[:1] == ["ready"]), [])
        try:
            printed = process.communicate(timeout=patience)[0]
        except subprocess.TimeoutExpired:
            process.kill()
            return f"over {patience:.0f} s", patience, size
    if process.returncode:
        return "fails", None, size
    seconds, peak = json.loads(printed.splitlines()[-1])
    return f"{seconds:.2f} s, {peak:.2f} GB", seconds, size


def main(patience: float = 300) -> None:
    peers = [name for name in SIMULATORS if importlib.util.find_spec(name)]
    print_header("Gate by gate", "Qubits", "Gates", *peers, "Q# over ours")
    for row in ROWS:
        cells = {name: cell(row, name, patience) for name in peers}
        (_, ours, (qubits, gates, _)), theirs = cells["cirq_arith"], cells.get("qdk", [0, 0])[1]
        ratio = f"{'over ' * (theirs == patience)}{theirs / ours:.1f}" if theirs else ""
        print_row(row, qubits, f"{int(gates):,}", *(text for text, *_ in cells.values()), ratio)
    for row in ALONE:
        print(f"\nOrder finding {row}: {cell(row, 'cirq_arith', patience)[0]}")


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[2:] else main(*map(float, sys.argv[1:]))
