"""What a compiled circuit costs on its device."""

from __future__ import annotations

import dataclasses
import math
import statistics

import cirq

from cirq_arith.simulation.device_noise import QubitCalibration, is_virtual, measures
from cirq_arith.targets import Target


@dataclasses.dataclass(frozen=True)
class Cost:
    """The size of a compiled circuit.

    Attributes:
        qubits: Device qubits that have a gate or a measurement, work qubits included.
        one_qubit_gates: One-qubit gates, without Z rotations that the device does in software.
            At IonQ, each is one pulse.
        two_qubit_gates: Entanglers.
        depth: Moments, the measurement included.
        two_qubit_depth: Moments that hold an entangler.
        duration_ns: The time of one shot.
        success: The chance that no gate, idle qubit or readout errs, from the calibration. Some
            errors leave the answer right, so that comes more often than this.
    """

    qubits: int
    one_qubit_gates: int
    two_qubit_gates: int
    depth: int
    two_qubit_depth: int
    duration_ns: float
    success: float


def idle_rate(entry: QubitCalibration) -> float:
    """Pauli errors per nanosecond on an idle qubit."""
    return (1 / entry.t1_ns + 1 / entry.tphi_ns) / 2


def layer_price(target: Target) -> float:
    """What one qubit typically loses by waiting through a layer, counted in entanglers."""
    time = target.durations.one_qubit + target.durations.two_qubit
    loss = statistics.median(map(idle_rate, target.calibration.values())) * time
    error = statistics.median(target.coupler_error(*pair) for pair in target.couplers)
    return loss / max(error, 1e-9) if target.durations.parallel_gates else 0


def _read(moment: cirq.Moment) -> list[cirq.Qid]:
    return [q for op in moment if isinstance(op.gate, cirq.MeasurementGate) for q in op.qubits]


def cost_of(circuit: cirq.AbstractCircuit, target: Target) -> Cost:
    """The cost of a circuit of native gates, with its measurements at the end."""
    errors: list[float] = []
    gates, layers, duration, decay = [0, 0, 0], 0, 0.0, 0.0
    started: dict[cirq.Qid, float] = {}
    measured = sorted({qubit for moment in circuit for qubit in _read(moment)})
    # A sampler reads each qubit once, however many measurements name it.
    moments = [m.without_operations_touching(_read(m)) if _read(m) else m for m in circuit]
    for moment in moments + ([cirq.Moment(cirq.measure(*measured, key="m"))] if measured else []):
        duration += target.durations.of(moment)
        time, waits = target.durations.waits(moment)
        # A qubit does not decay before its first gate.
        decay += math.fsum(rate * sum(waits.get(q, [time])) for q, rate in started.items())
        for op in moment:
            entries = [target.calibration[qubit] for qubit in op.qubits]
            if isinstance(op.gate, cirq.MeasurementGate):
                errors += [entry.readout_error for entry in entries]
            elif not is_virtual(op):
                gates[len(entries)] += 1
                two = len(entries) == 2
                errors.append(target.coupler_error(*op.qubits) if two else entries[0].gate_error)
        for qubit in sorted(waits.keys() - started.keys()):
            started[qubit] = idle_rate(target.calibration[qubit])
            decay += started[qubit] * waits[qubit][1]
        layers += any(len(op.qubits) == 2 and not measures(op) for op in moment)
    success = math.prod(1 - error for error in errors) * math.exp(-decay)
    return Cost(
        len(circuit.all_qubits()), gates[1], gates[2], len(circuit), layers, duration, success
    )
