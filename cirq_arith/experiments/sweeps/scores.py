"""Judges shots against the right answers and the checks."""

from collections.abc import Sequence

import numpy as np

from cirq_arith.experiments.sweeps.points import Point
from cirq_arith.experiments.sweeps.trials import Trial

Z_95 = 1.959963984540054


def wilson_interval(right: float, shots: float) -> tuple[float, float]:
    """Wilson's 95% confidence interval for a chance, which is sound near 0 and 1 too."""
    centre = right + Z_95**2 / 2
    reach = Z_95 * np.sqrt(right * (shots - right) / shots + Z_95**2 / 4)
    return (centre - reach) / (shots + Z_95**2), (centre + reach) / (shots + Z_95**2)


def basis_inputs(point: Point) -> tuple[np.ndarray, np.ndarray]:
    """A row of bits for each input, and another for its right answer."""
    workload = point.workload
    values = workload.values(point.inputs, point.samples, point.seed)
    width, loaded = len(workload.registers()[0]), sum(map(len, workload.operands()))
    answers = {operands: workload.answer(*operands) for operands in set(values)}
    inputs = bit_rows(list(map(workload.joined, values)), loaded)
    return inputs, bit_rows([answers[operands] for operands in values], width)


def bit_rows(numbers: Sequence[int], width: int) -> np.ndarray:
    """A row of bits for each number, the most significant first."""
    size = width // 8 + 1
    octets = np.frombuffer(b"".join(number.to_bytes(size) for number in numbers), np.uint8)
    return np.unpackbits(octets.reshape(-1, size), axis=1)[:, 8 * size - width :]


class Tally:
    """Counts the shots of a trial that are right, that pass its checks, and that do both."""

    def __init__(self, trial: Trial, inputs: np.ndarray, answers: np.ndarray) -> None:
        self._answers = answers
        column = {qubit: index for index, qubit in enumerate(trial.measured)}
        self._checked = [column[qubit] for qubit in trial.checked]
        self._unchanged = np.empty((len(inputs), len(trial.checked)), np.uint8)
        for index, (bit, source) in enumerate(trial.checked.values()):
            self._unchanged[:, index] = bit if source is None else inputs[:, source]
        self._totals = np.zeros(4)

    def add(self, numbers: np.ndarray, bits: np.ndarray, weights: np.ndarray | int = 1) -> None:
        """Counts rows of the measured bits. Shot i had input i, cyclically."""
        rows = numbers % len(self._answers)
        right = (bits[:, : self._answers.shape[1]] == self._answers[rows]).all(axis=1)
        kept = (bits[:, self._checked] == self._unchanged[rows]).all(axis=1)
        self._totals += (np.array([np.ones_like(right), right, kept, right & kept]) * weights).sum(
            1
        )

    def metrics(self, sampled: bool) -> dict[str, float]:
        """The columns of results, with intervals if the shots were `sampled`."""
        shots, right, kept, both = map(float, self._totals)
        metrics = {"success": right / shots}
        if sampled:
            metrics |= zip(("success_low", "success_high"), wilson_interval(right, shots))
        if self._checked:
            metrics["kept"] = kept / shots
        if self._checked and kept:
            metrics["checked_success"] = both / kept
            if sampled:
                metrics |= zip(("checked_low", "checked_high"), wilson_interval(both, kept))
        return metrics
