"""Google's own noise model, for a bundled calibration or for a target's figures."""

from __future__ import annotations

import dataclasses
import functools
import math
from typing import TYPE_CHECKING

import cirq

from cirq_arith.targets.google.bundled import (
    ENTANGLER_TYPES,
    angles,
    bundled_properties,
    qubit_calibration,
)
from cirq_arith.targets.target import Target

if TYPE_CHECKING:
    import cirq_google


def noise_model(target: Target, scale: float) -> cirq.NoiseModel:
    """The noise of one of Google's processors, with every error rate times `scale`."""
    if target.bundled_processor:
        return _bundled_model(target.bundled_processor, scale)
    return _model(_properties_of(target), scale)


def _properties_of(target: Target) -> cirq_google.GoogleNoiseProperties:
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
def _bundled_model(processor: str, scale: float) -> cirq.NoiseModel:
    return _model(bundled_properties(processor), scale)


def _model(data: cirq_google.GoogleNoiseProperties, scale: float) -> cirq.NoiseModel:
    from cirq_arith.targets.google.checked_noise import CheckedGoogleNoise  # slow to import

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
