"""The processors that `cirq_google` ships, and the form in which it holds their figures."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import cirq

from cirq_arith.simulation.device_noise import QubitCalibration

if TYPE_CHECKING:
    import cirq_google

ENTANGLER_TYPES = {"cz": cirq.CZPowGate, "sqrt_iswap": cirq.ISwapPowGate}


def processor_ids() -> list[str]:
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
