"""The noise models that sweeps name. docs/noise.md defines each."""

import functools
import itertools
from collections.abc import Iterable, Sequence

import cirq

# A three-qubit gate counts as the six CNOTs of its standard circuit, two on each pair of qubits.
CNOTS_PER_TOFFOLI = 6
_GATES_PER_PAIR = CNOTS_PER_TOFFOLI // 3


class GateNoise(cirq.NoiseModel):
    """Noise that each unitary gate brings with it, wherever that gate is scheduled.

    Attributes:
        rate: The strength of the noise for a two-qubit gate.
        one_qubit_rate: The same for a one-qubit gate.
    """

    def __init__(self, rate: float, one_qubit_rate: float) -> None:
        self.rate = rate
        self.one_qubit_rate = one_qubit_rate

    def noisy_operation(self, operation: cirq.Operation) -> list[cirq.Operation]:
        if conditions := operation.classical_controls:
            parts = self.noisy_operation(operation.without_classical_controls())
            return [op.with_classical_controls(*sorted(conditions, key=str)) for op in parts]
        qubits = operation.qubits
        is_gate = isinstance(operation.gate, cirq.EigenGate) or cirq.has_unitary(operation)
        rate = self.one_qubit_rate if len(qubits) == 1 else self.rate
        if not (qubits and is_gate and rate) or cirq.VirtualTag() in operation.tags:
            return [operation]
        return self._with_error(operation, rate)

    def _with_error(self, operation: cirq.Operation, rate: float) -> list[cirq.Operation]:
        raise NotImplementedError


class Depolarizing(GateNoise):
    """After a gate, a uniformly random Pauli error on its qubits, with chance `rate`."""

    def _with_error(self, operation: cirq.Operation, rate: float) -> list[cirq.Operation]:
        qubits = operation.qubits
        if len(qubits) <= 2:
            return [operation, _depolarize(rate, len(qubits), 1).on(*qubits)]
        channel = _depolarize(rate, 2, _GATES_PER_PAIR)
        return [operation, *(channel.on(*pair) for pair in itertools.combinations(qubits, 2))]


class Dephasing(GateNoise):
    """After a gate, a Z error on each of its qubits, with chance `rate` for each."""

    def _with_error(self, operation: cirq.Operation, rate: float) -> list[cirq.Operation]:
        channel = _phase_flip(rate, _gates_per_qubit(operation))
        return [operation, *map(channel.on, operation.qubits)]


class AmplitudeDamping(GateNoise):
    """After a gate, each of its qubits decays from 1 to 0 with chance `rate`."""

    def _with_error(self, operation: cirq.Operation, rate: float) -> list[cirq.Operation]:
        channel = _amplitude_damp(rate, _gates_per_qubit(operation))
        return [operation, *map(channel.on, operation.qubits)]


class OverRotation(GateNoise):
    """Each gate turns too far: G becomes `G**(1 + rate)`."""

    def _with_error(self, operation: cirq.Operation, rate: float) -> list[cirq.Operation]:
        gate = operation.gate
        # X and X**-1 are equal, but turn in opposite directions, so the exponent is in the key.
        return [_power(gate, getattr(gate, "exponent", 1), 1 + rate).on(*operation.qubits)]


class Misreading(cirq.NoiseModel):
    """Just before a measurement, each of its qubits flips with chance `rate`."""

    def __init__(self, rate: float) -> None:
        self._flip = cirq.BitFlipChannel(rate)

    def noisy_operation(self, operation: cirq.Operation) -> list[cirq.Operation]:
        qubits = operation.qubits if cirq.is_measurement(operation) else ()
        return [*self._flip.on_each(qubits), operation]


class IdleDecay(cirq.NoiseModel):
    """In each moment, every qubit that has no gate decays from 1 to 0 with chance `rate`."""

    def __init__(self, rate: float) -> None:
        self.rate = rate

    def noisy_moments(
        self, moments: Iterable[cirq.Moment], system_qubits: Sequence[cirq.Qid]
    ) -> list[cirq.OP_TREE]:
        # One channel stands for a whole wait, which keeps their number linear in the gates.
        idle_since = dict.fromkeys(system_qubits, 0)

        def decay(qubits: Iterable[cirq.Qid], now: int) -> list[cirq.Moment]:
            waits = {qubit: now - idle_since[qubit] for qubit in qubits}
            channels = [_amplitude_damp(self.rate, n).on(q) for q, n in waits.items() if n]
            return [cirq.Moment(channels)] if channels else []

        noisy: list[cirq.OP_TREE] = []
        for now, moment in enumerate(moments):
            busy = [qubit for op in moment for qubit in op.qubits]
            noisy.append([*decay(busy, now), moment])
            idle_since.update(dict.fromkeys(busy, now + 1))
        if noisy:
            noisy[-1] = [noisy[-1], decay(system_qubits, len(noisy))]
        return noisy


def _gates_per_qubit(operation: cirq.Operation) -> int:
    others = len(operation.qubits) - 1
    return _GATES_PER_PAIR * others if others > 1 else 1


def _repeated(rate: float, times: int, saturation: float) -> float:
    """The rate of one channel that equals several. At `saturation`, more change nothing."""
    return rate if times == 1 else saturation * (1 - (1 - rate / saturation) ** times)


# Sharing gates lets the simulator recognise each by identity.
@functools.lru_cache(256)
def _depolarize(rate: float, qubits: int, times: int) -> cirq.Gate:
    return cirq.depolarize(_repeated(rate, times, 1 - 4.0**-qubits), n_qubits=qubits)


@functools.lru_cache(256)
def _phase_flip(rate: float, times: int) -> cirq.Gate:
    return cirq.PhaseFlipChannel(_repeated(rate, times, 0.5))


@functools.lru_cache(2**14)
def _amplitude_damp(rate: float, times: int) -> cirq.Gate:
    return cirq.amplitude_damp(_repeated(rate, times, 1))


@functools.lru_cache(2**14)
def _power(gate: cirq.Gate, _exponent: float, power: float) -> cirq.Gate:
    return gate**power
