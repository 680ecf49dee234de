"""Google's noise model, made to refuse the gates that it would otherwise leave without noise."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cirq
import cirq_google

from cirq_arith.simulation.device_noise import unknown_gate


class CheckedGoogleNoise(cirq_google.NoiseModelFromGoogleNoiseProperties):
    """The same noise on every circuit that Google's model knows, and an error on any other."""

    def __init__(self, noise_properties: cirq_google.GoogleNoiseProperties) -> None:
        super().__init__(noise_properties)
        self._qubits = set(noise_properties.qubits)
        self._known = {(op.gate_type, op.qubits) for op in noise_properties.gate_pauli_errors}

    def noisy_moments(
        self, moments: Iterable[cirq.Moment], system_qubits: Sequence[cirq.Qid]
    ) -> Sequence[cirq.OP_TREE]:
        moments = list(moments)
        for op in (op for moment in moments for op in moment):
            if not self._qubits.issuperset(op.qubits) or not self._knows(op):
                raise unknown_gate(op)
        return super().noisy_moments(moments, system_qubits)

    def _knows(self, op: cirq.Operation) -> bool:
        gate = op.gate
        if self.is_virtual(op) or isinstance(gate, cirq.WaitGate | cirq.IdentityGate):
            return True
        # Measurements and the user's own channels are no gates.
        if gate is not None and not (cirq.has_unitary(gate) or cirq.is_parameterized(gate)):
            return True
        return not op.qubits or any((kind, op.qubits) in self._known for kind in type(gate).mro())
