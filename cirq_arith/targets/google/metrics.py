"""Reads a Google calibration under the present names of its figures or the old ones."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import cirq

from cirq_arith.targets.target import Target

if TYPE_CHECKING:
    import cirq_google

_T1, _INCOHERENT = "single_qubit_idle_t1_micros", "single_qubit_rb_incoherent_error_per_gate"
_CZ = "two_qubit_parallel_cz_gate_xeb_pauli_error_per_cycle"
_PRESENT_CZ = "cz_inferred_gate_error_pauli"


class _Metric(NamedTuple):
    """A figure of each qubit: its name for people, its present key, and its usable range."""

    title: str
    present: str | None
    least: float
    most: float


# By the old keys, which are those that Google's noise model reads.
_OF_QUBITS = {
    _T1: _Metric("T1", None, 1e-3, 1e12),
    _INCOHERENT: _Metric("dephasing", None, -0.5, 0.5),
    "single_qubit_rb_pauli_error_per_gate": _Metric(
        "one-qubit errors", "sq_rb_pauli_error", 0, 0.5
    ),
    "single_qubit_p00_error": _Metric("errors in reading 0", "zero_error", 0, 0.5),
    "single_qubit_p11_error": _Metric("errors in reading 1", "one_error", 0, 0.5),
}


class Metrics(NamedTuple):
    """A calibration in the form that Google's noise model takes.

    Attributes:
        qubits: Those that have every figure which the calibration gives at all.
        calibration: Their figures under the old keys, with defaults for the others.
        defaulted: What those others are.
    """

    qubits: list[cirq.Qid]
    calibration: cirq_google.Calibration
    defaulted: list[str]


def read_metrics(
    calibration: cirq_google.Calibration, qubits: Sequence[cirq.Qid], usual: Target, gate_ns: float
) -> Metrics:
    """A kind of figure that no qubit has is the median over `usual`. Gates take `gate_ns`."""
    import cirq_google

    found = {
        key: _usable(calibration, [metric.present, key], metric.least, metric.most)
        for key, metric in _OF_QUBITS.items()
    }
    kept = [q for q in qubits if all((q,) in values for values in found.values() if values)]
    defaulted = [key for key, values in found.items() if not values]
    entries = usual.calibration.values()
    figures = [(x.t1_ns / 1000, 0, x.gate_error, *x.readout_errors) for x in entries]
    medians = dict(zip(_OF_QUBITS, map(statistics.median, zip(*figures))))
    metrics: dict[str, Any] = {
        key: {(q,): found[key].get((q,), [medians[key]]) for q in kept} for key in _OF_QUBITS
    }
    if _INCOHERENT in defaulted:
        dephasing = 1 / statistics.median(entry.tphi_ns for entry in entries)
        metrics[_INCOHERENT] = {
            key: [gate_ns / 3 * (dephasing + 1e-3 / t1)] for key, (t1,) in metrics[_T1].items()
        }
    for key in filter(lambda key: key.startswith("two_qubit"), calibration):
        metrics[key] = _usable(calibration, [key], -math.pi, math.pi)
    metrics[_CZ] = _usable(calibration, [_PRESENT_CZ, _CZ], 0, 0.5)
    titles = [_OF_QUBITS[key].title for key in defaulted]
    return Metrics(kept, cirq_google.Calibration(metrics=metrics), titles)


def _usable(
    calibration: cirq_google.Calibration, keys: Iterable[str | None], least: float, most: float
) -> dict[tuple[cirq.Qid, ...], list[float]]:
    """The values in range, under the first of some keys that has any. NaN is in no range."""
    for key in keys:
        values: Any = calibration[key] if key and key in calibration else {}
        numbers = {on: x[0] for on, x in values.items() if x and isinstance(x[0], int | float)}
        if usable := {on: [float(x)] for on, x in numbers.items() if least <= x <= most}:
            return usable
    return {}
