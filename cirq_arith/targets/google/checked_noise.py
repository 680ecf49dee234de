"""Google's noise model, made to refuse the gates that it would otherwise leave without noise."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Sequence

import cirq
import cirq_google

from cirq_arith.simulation.device_noise import real_gates, unknown_gate
from cirq_arith.targets.google.bundled import qubit_calibration


class _IndexedInsertion(cirq.devices.InsertionNoiseModel):
    """The same noise. Cirq's own model compares each gate with every entry of the whole chip."""

    def __init__(self, model: cirq.devices.InsertionNoiseModel) -> None:
        super().__init__(model.ops_added, model.prepend, model.require_physical_tag)
        self._on_qubits = collections.defaultdict[tuple[cirq.Qid, ...], dict](dict)
        for key, added in model.ops_added.items():
            self._on_qubits[key.qubits][key] = added

    def noisy_moment(self, moment: cirq.Moment, system_qubits: Sequence[cirq.Qid]) -> cirq.OP_TREE:
        places = [(), *(op.qubits for op in moment)]
        added = {key: op for at in places for key, op in self._on_qubits.get(at, {}).items()}
        model = cirq.devices.InsertionNoiseModel(added, self.prepend, self.require_physical_tag)
        return model.noisy_moment(moment, system_qubits)


class CheckedGoogleNoise(cirq_google.NoiseModelFromGoogleNoiseProperties):
    """The same noise on every circuit that Google's model knows, and an error on any other."""

    def __init__(self, noise_properties: cirq_google.GoogleNoiseProperties) -> None:
        super().__init__(noise_properties)
        self.calibration = {
            q: qubit_calibration(noise_properties, q) for q in noise_properties.qubits
        }
        self._times = noise_properties.gate_times_ns
        self.noise_models = [
            _IndexedInsertion(model)
            if isinstance(model, cirq.devices.InsertionNoiseModel)
            else model
            for model in self.noise_models
        ]
        inserting = (model for model in self.noise_models if isinstance(model, _IndexedInsertion))
        self._inserted = [model.ops_added for model in inserting if not model.prepend]
        self._known = {(op.gate_type, op.qubits) for op in noise_properties.gate_pauli_errors}

    def noisy_moments(
        self, moments: Iterable[cirq.Moment], system_qubits: Sequence[cirq.Qid]
    ) -> Sequence[cirq.OP_TREE]:
        moments = list(moments)
        for op in (op for moment in moments for op in moment):
            if not self.calibration.keys() >= set(op.qubits) or not self._knows(op):
                raise unknown_gate(op)
        return super().noisy_moments(moments, system_qubits)

    def waits(self, moment: cirq.Moment) -> tuple[float, dict[cirq.Qid, tuple[float, float]]]:
        """Every qubit decays for a moment's longest gate, its own gate's time included."""
        kinds = {kind for op in real_gates(moment) for kind in type(op.gate).mro()}
        return max((self._times[kind] for kind in kinds & self._times.keys()), default=0), {}

    def errors_after(self, op: cirq.Operation) -> list[cirq.Operation]:
        """The coherent and the depolarizing error of a gate."""
        kinds = [kind for kind in type(op.gate).mro() if (kind, op.qubits) in self._known]
        if self.is_virtual(op) or not kinds:
            return []
        key = cirq.OpIdentifier(kinds[0], *op.qubits)
        return [added[key] for added in self._inserted if key in added]

    def _knows(self, op: cirq.Operation) -> bool:
        gate = op.gate
        if self.is_virtual(op) or isinstance(gate, cirq.WaitGate | cirq.IdentityGate):
            return True
        # Measurements and the user's own channels are no gates.
        if gate is not None and not (cirq.has_unitary(gate) or cirq.is_parameterized(gate)):
            return True
        return not op.qubits or any((kind, op.qubits) in self._known for kind in type(gate).mro())
