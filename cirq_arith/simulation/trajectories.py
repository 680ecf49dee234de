"""Noisy shots as state vectors in NumPy, many at a time, for where qsim is not installed."""

from __future__ import annotations

import cirq
import numpy as np

_BATCH_AMPLITUDES = 2**20


class NumpyTrajectories:
    """Samples a circuit of gates and channels that ends in one measurement."""

    def __init__(self, circuit: cirq.AbstractCircuit, random: np.random.RandomState) -> None:
        axis = {qubit: index + 1 for index, qubit in enumerate(sorted(circuit.all_qubits()))}
        operations = list(circuit.all_operations())
        (measurement,) = filter(cirq.is_measurement, operations)
        self._key = cirq.measurement_key_name(measurement)
        self._measured = np.array([len(axis) - axis[qubit] for qubit in measurement.qubits])
        self._width, self._random = len(axis), random
        self._channels = [
            (np.array(cirq.kraus(op), np.complex64), [axis[qubit] for qubit in op.qubits])
            for op in operations
            if op is not measurement
        ]
        self._is_noisy = any(len(kraus) > 1 for kraus, _ in self._channels)

    @property
    def batch(self) -> int:
        """How many shots are best asked for at once."""
        return max(1, _BATCH_AMPLITUDES >> self._width) if self._is_noisy else 2**20

    def sample(self, shots: int) -> dict[str, np.ndarray]:
        """The records of that many shots."""
        count = shots if self._is_noisy else 1  # without noise, one state serves all
        states = np.zeros((count, 2**self._width), np.complex64)
        states[:, 0] = 1
        states = states.reshape(count, *(2,) * self._width)
        for kraus, axes in self._channels:
            front = range(1, len(axes) + 1)
            moved = np.moveaxis(states, axes, front)
            columns = moved.reshape(count, kraus.shape[1], -1)
            columns = self._drawn(kraus, columns) @ columns
            states = np.moveaxis(columns.reshape(moved.shape), front, axes)
        totals = np.cumsum(abs(states.reshape(count, -1)) ** 2, axis=1, dtype=float)
        draws = self._random.random_sample((count, shots // count)) * totals[:, -1:]
        found = np.concatenate(list(map(np.searchsorted, totals, draws)))
        return {self._key: (found[:, None, None] >> self._measured & 1).astype(np.int8)}

    def _drawn(self, kraus: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """One Kraus operator for each state, by its chance there, scaled to keep the norm."""
        if len(kraus) == 1:
            return kraus
        density = columns @ columns.conj().swapaxes(1, 2)
        effects = kraus.conj().swapaxes(1, 2) @ kraus
        chances = np.einsum("kij,sji->sk", effects, density).real.clip(0)
        totals = chances.cumsum(axis=1, dtype=float)
        draws = self._random.random_sample((len(columns), 1)) * totals[:, -1:]
        chosen = (totals <= draws).sum(axis=1)
        return kraus[chosen] / np.sqrt(chances[np.arange(len(columns)), chosen])[:, None, None]
