"""Pulses beside cirq-ionq's native gateset, and our Forte model beside what is known of IonQ's."""

import dataclasses

import cirq
import cirq_ionq
from common import print_header, print_row, random_pairs, registers, simulated_success

import cirq_arith as ca
from cirq_arith.simulation.device_noise import QubitCalibration

FORTE = ca.load_target("ionq_forte")


def pulses() -> None:
    print("One-qubit pulses + two-qubit pulses\n")
    print_header("Circuit", "cirq-ionq, textbook", "cirq-ionq, from our ZZ gates", "cirq_arith")
    for name, op in {
        "DraperAdd, 4 += 4": ca.DraperAdd(*registers(4, 4)),
        "DraperAdd, 8 += 8": ca.DraperAdd(*registers(8, 8)),
        "RippleAdd, 5 += 4": ca.RippleAdd(*registers(5, 4)),
        "RippleAdd, 9 += 8": ca.RippleAdd(*registers(9, 8)),
        "QFTMultiply, 8 += 4 x 4": ca.QFTMultiply(*registers(8, 4, 4)),
    }.items():
        ours = ca.compile_for(op, FORTE).circuit
        theirs = [
            cirq.optimize_for_target_gateset(circuit, gateset=cirq_ionq.ForteNativeGateset())
            for circuit in (cirq.Circuit(ca.primitives(op)), ours)
        ]
        cells = []
        for circuit in (*theirs, ours):
            gates = (op.gate for op in circuit.all_operations())
            sizes = [gate.num_qubits() for gate in gates if not isinstance(gate, cirq.ZPowGate)]
            cells.append(f"{sizes.count(1)} + {sizes.count(2)}")
        print_row(name, *cells)


def depolarizing(one_qubit: float, two_qubit: float) -> ca.Target:
    """Forte with errors in its gates and nowhere else."""
    calibration = dict.fromkeys(FORTE.qubits, QubitCalibration(one_qubit, (0, 0)))
    return dataclasses.replace(FORTE, calibration=calibration, all_to_all_error=two_qubit)


def models() -> None:
    side_by_side = dataclasses.replace(FORTE.durations, parallel_gates=True)
    a, b = registers(6, 6)
    print("\nSimulated success at 6 bits, and the loss for each two-qubit gate\n")
    print_header("Model", "Draper", "Cuccaro")
    for name, target in {
        "`ionq_forte`": FORTE,
        "the same, side by side": dataclasses.replace(FORTE, durations=side_by_side),
        "IonQ's earlier rates": depolarizing(0.000267, 0.004949),
    }.items():
        cells = []
        for op in (ca.DraperAdd(a, b), ca.RippleAdd(a, b)):

            def circuit(x: int, y: int, op: cirq.Operation = op) -> cirq.Circuit:
                return cirq.Circuit(a.load(x), b.load(y), op, a.measure())

            chance = simulated_success(circuit, target, a, random_pairs(6, 10), 1000)
            gates = ca.compile_for(op, target).cost.two_qubit_gates
            cells.append(f"{chance:.3f} ({1 - chance ** (1 / gates):.2%})")
        print_row(name, *cells)


if __name__ == "__main__":
    pulses()
    models()
