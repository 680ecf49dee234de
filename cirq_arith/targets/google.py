"""Google's devices and median calibrations, as `cirq_google` ships them."""

from __future__ import annotations

import dataclasses
import functools
import math
from typing import TYPE_CHECKING

import cirq

from cirq_arith.simulation.device_noise import Durations, QubitCalibration

if TYPE_CHECKING:
    import cirq_google

ENTANGLER_TYPES = {"cz": cirq.CZPowGate, "sqrt_iswap": cirq.ISwapPowGate}


def processors() -> list[str]:
    """The ids of the processors that `cirq_google` has data for."""
    import cirq_google

    return cirq_google.engine.list_virtual_processors()


@functools.cache
def device(processor: str) -> cirq_google.GridDevice:
    """The processor's qubits, couplers and gates."""
    import cirq_google

    return cirq_google.engine.create_device_from_processor_id(processor)


@functools.cache
def _properties(processor: str) -> cirq_google.GoogleNoiseProperties:
    import cirq_google

    return cirq_google.engine.load_device_noise_properties(processor)


def calibration(processor: str) -> dict[cirq.Qid, QubitCalibration]:
    """The errors of each qubit."""
    data = _properties(processor)
    return {
        qubit: QubitCalibration(
            data.gate_pauli_errors[cirq.OpIdentifier(cirq.PhasedXZGate, qubit)],
            (data.readout_errors[qubit][0], data.readout_errors[qubit][1]),
            data.t1_ns[qubit],
            data.tphi_ns[qubit],
        )
        for qubit in sorted(device(processor).metadata.qubit_set)
    }


def coupler_errors(processor: str, entangler: str) -> dict[tuple[cirq.Qid, cirq.Qid], float]:
    """The couplers on which Google has calibrated `entangler`. On others it would be noiseless."""
    pairs = device(processor).metadata.qubit_pairs
    return {
        (min(op.qubits), max(op.qubits)): error
        for op, error in _properties(processor).gate_pauli_errors.items()
        if op.gate_type is ENTANGLER_TYPES.get(entangler) and frozenset(op.qubits) in pairs
    }


def durations(processor: str, entangler: str) -> Durations:
    """How long operations take."""
    times = _properties(processor).gate_times_ns
    return Durations(
        times[cirq.PhasedXZGate], times[ENTANGLER_TYPES[entangler]], times[cirq.MeasurementGate]
    )


@functools.lru_cache(maxsize=16)
def noise_model(processor: str, scale: float) -> cirq.NoiseModel:
    """Google's noise model, with every error rate times `scale`."""
    import cirq_google

    data = _properties(processor)
    if scale != 1:
        qubits = {qubit: entry.scaled(scale) for qubit, entry in calibration(processor).items()}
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
                op: cirq.PhasedFSimGate(
                    *(root * angle for angle in (g.theta, g.zeta, g.chi, g.gamma, g.phi))
                )
                for op, g in data.fsim_errors.items()
            },
        )
    return cirq_google.NoiseModelFromGoogleNoiseProperties(data)
