"""Two-qubit gates for circuits that the library did not write, beside Qiskit's level 3."""

import cirq
import qiskit
import textbook as book
from common import print_header, print_row
from peers import QISKIT_SEEDS, qiskit_target
from qiskit.circuit import library

import cirq_arith as ca
from cirq_arith.gates.foreign import elementary

TARGETS = [ca.load_target(name) for name in ("willow_pink", "ionq_forte")]


def circuits():
    def transform(n, **options):
        (a,) = book.registers(n)
        return cirq.Circuit(book.qft(a, **options), book.reversal(a))

    multiplier = book.multiplier(*book.registers(6, 3, 3))
    a, b, (control,) = book.registers(4, 4, 1)
    return {
        "`cirq.qft(inverse=True)`, 16": cirq.Circuit(
            cirq.qft(*book.registers(16)[0], inverse=True)
        ),
        "QFT, 8": transform(8),
        "QFT, 24": transform(24),
        "QFT, 24, from OpenQASM": book.through_qasm(transform(24)),
        "QFT, 16, cutoff 5": transform(16, cutoff=5),
        "Draper, 8 += 8": book.draper(*book.registers(8, 8)),
        "Draper, 8 += 8, from OpenQASM": book.through_qasm(book.draper(*book.registers(8, 8))),
        "Draper, 6 += 6, around `cirq.qft`": book.draper_with_cirqs_qft(*book.registers(6, 6)),
        "Draper, 4 += 4, controlled": book.draper(a, b, control),
        "Multiplier, 3 x 3": multiplier,
        "Multiplier, 3 x 3, from OpenQASM": book.through_qasm(multiplier),
        "Beauregard's adder, modulo 13": book.beauregard(*book.registers(5, 1), 7, 13),
        "Cuccaro, 6 bits": book.cuccaro(*book.registers(6, 6, 2)),
        "Phase estimation, 8 bits": book.phase_estimation(*book.registers(8, 1)),
        "Z, 4 controls": book.controlled(cirq.Z, 4),
        "X, 4 controls, 1 other qubit": book.controlled(cirq.X, 4, idle=1),
        "Z, 7 controls": book.controlled(cirq.Z, 7),
        "Z, 12 controls": book.controlled(cirq.Z, 12),
        "X, 7 controls, 1 other qubit": book.controlled(cirq.X, 7, idle=1),
        "X, 10 controls, 8 other qubits": book.controlled(cirq.X, 10, idle=8),
        "Ry, 6 controls": book.controlled(cirq.ry(0.3), 6),
        "Grover step, 6 qubits": book.grover(*book.registers(6), 0b101100),
        "Random circuit, 10 qubits": cirq.testing.random_circuit(10, 20, 0.9, random_state=1),
    }


def to_qiskit(circuit: cirq.Circuit) -> qiskit.QuantumCircuit:
    """SWAPs and gates with many controls stay whole, so that Qiskit uses its own constructions."""
    qubits = sorted(circuit.all_qubits())
    result = qiskit.QuantumCircuit(len(qubits))
    for op in elementary(circuit):
        if isinstance(op.gate, cirq.ControlledGate):
            inner, count = op.gate.sub_gate, op.gate.num_controls()
            gate = library.RYGate(0.3) if isinstance(inner, cirq.Ry) else library.XGate()
            turn = [qubits.index(op.qubits[-1])] * (inner == cirq.Z)
            for wire in turn:
                result.h(wire)
            result.append(gate.control(count, annotated=False), list(map(qubits.index, op.qubits)))
            for wire in turn:
                result.h(wire)
        elif op.gate == cirq.SWAP:
            result.swap(*map(qubits.index, op.qubits))
        else:
            text = ca.to_qasm(op, version=2, qubit_order=op.qubits)
            result.compose(
                qiskit.qasm2.loads(text), list(map(qubits.index, op.qubits)), inplace=True
            )
    return result


def by_qiskit(circuit: cirq.Circuit, target: ca.Target) -> int:
    options = {"optimization_level": 3, "qubits_initially_zero": False}
    source, device = to_qiskit(circuit), qiskit_target(target)
    seeds = range(1 if target.all_to_all else QISKIT_SEEDS)
    tries = (qiskit.transpile(source, target=device, seed_transpiler=s, **options) for s in seeds)
    return min(result.num_nonlocal_gates() for result in tries)


if __name__ == "__main__":
    print_header("Circuit", "Willow, Qiskit", "Willow, ours", "Forte, Qiskit", "Forte, ours")
    for name, circuit in circuits().items():
        cells = []
        for target in TARGETS:
            cells += [
                by_qiskit(circuit, target),
                ca.compile_for(circuit, target).cost.two_qubit_gates,
            ]
        print_row(name, *cells)
