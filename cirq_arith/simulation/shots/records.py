"""The measured bits of all shots: writing them, testing them, and handing them to Cirq."""

from __future__ import annotations

import collections
import functools
from collections.abc import Sequence

import cirq
import numpy as np

from cirq_arith.simulation.instructions.kinds import Test
from cirq_arith.simulation.instructions.reading import Script
from cirq_arith.simulation.limits import require_records


class Records:
    """A row for each measured bit, and a column for each shot."""

    def __init__(self, script: Script, shots: int) -> None:
        require_records(shots, script.rows, bytes_per_shot=2 * script.rows + 32)
        self._script, self.shots = script, shots
        self.bits = np.zeros((script.rows, shots), bool)

    def write(self, row: int, first: int, bits: np.ndarray) -> None:
        """Records one bit for each shot from `first` on."""
        self.bits[row, first : first + len(bits)] = bits ^ (row in self._script.inverted)

    def passed(self, tests: Sequence[Test], shots: np.ndarray) -> np.ndarray:
        """Which of some shots pass all tests."""
        return functools.reduce(np.logical_and, (self._passed(test, shots) for test in tests))

    def _passed(self, test: Test, shots: np.ndarray) -> np.ndarray:
        condition, measurements = test
        if type(condition) is cirq.KeyCondition:
            own = measurements[condition.key][condition.index]
            return np.logical_or.reduce(self.bits[own.start : own.stop, shots])
        rows = [row for each in measurements.values() for own in each for row in own]
        patterns, places = np.unique(
            self.bits[np.array(rows)[:, None], shots], axis=1, return_inverse=True
        )
        verdicts = []
        for pattern in patterns.T.astype(int).tolist():
            data, bit_of = cirq.ClassicalDataDictionaryStore(), dict(zip(rows, pattern))
            for key, each in measurements.items():
                for own in each:
                    qubits = cirq.LineQubit.range(len(own))
                    data.record_measurement(key, [bit_of[row] for row in own], qubits)
            verdicts.append(bool(condition.resolve(data)))
        return np.array(verdicts, bool)[places.ravel()]

    def by_key(self, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """Cirq's records. Shots that agree stand together here, so they are shuffled."""
        order, found = rng.permutation(self.shots), collections.defaultdict(list)
        for gate, rows in self._script.measurements:
            bits = self.bits[rows.start : rows.stop].take(order, axis=1)
            if gate.confusion_map:
                inverted = np.array(gate.full_invert_mask(), bool)[:, None]
                bits = _confused(bits ^ inverted, gate, rng) ^ inverted
            found[gate.key].append(bits.view(np.int8))
        return {key: np.array(each).transpose(2, 0, 1) for key, each in found.items()}


def _confused(bits: np.ndarray, gate: cirq.MeasurementGate, rng: np.random.Generator) -> np.ndarray:
    read = bits.copy()
    for places, chances in gate.confusion_map.items():
        shifts = np.arange(len(places))[::-1, None]
        ends = np.cumsum(chances, axis=1)[(bits[list(places)] << shifts).sum(axis=0), :-1]
        read[list(places)] = (ends <= rng.random((len(ends), 1))).sum(axis=1) >> shifts & 1
    return read
