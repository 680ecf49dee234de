"""Google's own noise model, for a bundled calibration or for a target's figures."""

from __future__ import annotations

import dataclasses
import functools
import math
from typing import TYPE_CHECKING

import cirq

from cirq_arith.simulation.device_noise import QubitCalibration

if TYPE_CHECKING:
    import cirq_google

    from cirq_arith.targets.target import Target

ENTANGLER_TYPES = {"cz": cirq.CZPowGate, "sqrt_iswap": cirq.ISwapPowGate}
ENTANGLERS = {"cz": cirq.CZ, "sqrt_iswap": cirq.SQRT_ISWAP}


def processors() -> list[str]:
    """The ids of the processors that `cirq_google` has data for."""
    import cirq_google

    return cirq_google.engine.list_virtual_processors()


@functools.cache
def device(processor: str) -> cirq_google.GridDevice:
    """A bundled processor's qubits, couplers and gates."""
    import cirq_google

    return cirq_google.engine.create_device_from_processor_id(processor)


@functools.cache
def bundled_properties(processor: str) -> cirq_google.GoogleNoiseProperties:
    """A bundled processor's median calibration."""
    import cirq_google

    return cirq_google.engine.load_device_noise_properties(processor)


def qubit_calibration(data: cirq_google.GoogleNoiseProperties, qubit: cirq.Qid) -> QubitCalibration:
    """The errors of one qubit."""
    return QubitCalibration(
        data.gate_pauli_errors[cirq.OpIdentifier(cirq.PhasedXZGate, qubit)],
        (data.readout_errors[qubit][0], data.readout_errors[qubit][1]),
        data.t1_ns[qubit],
        data.tphi_ns[qubit],
    )


def angles(gate: cirq.PhasedFSimGate) -> list[float]:
    """The arguments that make the gate, in radians."""
    return list(map(float, (gate.theta, gate.zeta, gate.chi, gate.gamma, gate.phi)))


def properties_of(target: Target) -> cirq_google.GoogleNoiseProperties:
    """A target's figures, in the form that Google's model takes."""
    import cirq_google

    qubits, times = target.calibration, target.durations
    entangler = ENTANGLER_TYPES[target.entangler]

    def both_ways(figures: dict) -> dict:
        return {
            cirq.OpIdentifier(entangler, *order): figure
            for pair, figure in figures.items()
            for order in (pair, pair[::-1])
        }

    return cirq_google.GoogleNoiseProperties(
        gate_times_ns={
            cirq.PhasedXZGate: times.one_qubit,
            entangler: times.two_qubit,
            cirq.MeasurementGate: times.measurement,
        },
        t1_ns={qubit: entry.t1_ns for qubit, entry in qubits.items()},
        tphi_ns={qubit: entry.tphi_ns for qubit, entry in qubits.items()},
        # Google's model divides by the chance of reading 1 as 0.
        readout_errors={
            qubit: [entry.readout_errors[0], entry.readout_errors[1] or 1e-15]
            for qubit, entry in qubits.items()
        },
        gate_pauli_errors=both_ways(dict(target.coupler_errors))
        | {cirq.OpIdentifier(cirq.PhasedXZGate, q): e.gate_error for q, e in qubits.items()},
        fsim_errors=both_ways(dict(target.coherent_errors or {})),
    )


@functools.lru_cache(maxsize=16)
def bundled_noise_model(processor: str, scale: float) -> cirq.NoiseModel:
    """Google's noise model for a bundled processor, with every error rate times `scale`."""
    return noise_model(bundled_properties(processor), scale)


def noise_model(data: cirq_google.GoogleNoiseProperties, scale: float) -> cirq.NoiseModel:
    """Google's noise model, with every error rate times `scale`."""
    from cirq_arith.targets.google_noise import CheckedGoogleNoise

    if scale != 1:
        qubits = {qubit: qubit_calibration(data, qubit).scaled(scale) for qubit in data.qubits}
        root = math.sqrt(scale)  # a coherent error grows with the square of its angle
        data = dataclasses.replace(
            data,
            t1_ns={qubit: entry.t1_ns for qubit, entry in qubits.items()},
            tphi_ns={qubit: entry.tphi_ns for qubit, entry in qubits.items()},
            readout_errors={qubit: list(entry.readout_errors) for qubit, entry in qubits.items()},
            gate_pauli_errors={
                op: min(error * scale, 1 - 4 ** -len(op.qubits))
                for op, error in data.gate_pauli_errors.items()
            },
            fsim_errors={
                op: cirq.PhasedFSimGate(*(root * angle for angle in angles(gate)))
                for op, gate in data.fsim_errors.items()
            },
        )
    return CheckedGoogleNoise(data)
