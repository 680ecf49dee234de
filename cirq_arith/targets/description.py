"""A target's size and typical figures, for people and for programs."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable
from typing import Any

from cirq_arith.targets.target import Target

_UNITS = (("s", 1e9), ("ms", 1e6), ("us", 1e3))


def as_fields(target: Target) -> dict[str, Any]:
    """The figures as JSON data. Errors and coherence times are medians, or None if lacking."""
    entries, times = target.calibration.values(), target.durations
    return {
        "name": target.name,
        "qubits": len(target.qubits),
        "couplers": len(_two_qubit_errors(target)),
        "all_to_all": target.all_to_all,
        "entangler": target.ion_gate or target.entangler,
        "parallel_gates": times.parallel_gates,
        "errors": {name: _median(errors) for name, errors in _errors(target).items()},
        "durations_ns": {
            "one_qubit": times.one_qubit,
            "two_qubit": times.two_qubit,
            "measurement": times.measurement,
        },
        "coherence_ns": {
            "t1": _median(entry.t1_ns for entry in entries),
            "t2": _median(entry.t2_ns for entry in entries),
        },
        "source": target.source,
        "date": target.date,
    }


def as_text(target: Target) -> str:
    """The figures as a few lines."""
    fields = as_fields(target)
    coupling = "all coupled" if target.all_to_all else f"{fields['couplers']} couplers"
    order = "side by side" if fields["parallel_gates"] else "in turn"
    rows = {"Entangler": f"{fields['entangler']}; gates run {order}"}
    for name, errors in _errors(target).items():
        if errors:
            spread = f" (median; {_percent(min(errors))} to {_percent(max(errors))})"
            label = f"{name.replace('_', '-').capitalize()} error"
            rows[label] = _percent(fields["errors"][name]) + spread * (min(errors) < max(errors))
    durations, coherence = fields["durations_ns"].items(), fields["coherence_ns"].items()
    rows["Durations"] = ", ".join(f"{n.replace('_', '-')} {_time(t)}" for n, t in durations if t)
    rows["Coherence"] = ", ".join(f"{name.upper()} {_time(t)}" for name, t in coherence if t)
    rows |= {"Source": target.source or "", "Date": target.date or ""}
    lines = (f"  {label + ':':<17}{text or 'not given'}" for label, text in rows.items())
    return "\n".join([f"{target.name}: {fields['qubits']} qubits, {coupling}", *lines])


def _errors(target: Target) -> dict[str, list[float]]:
    entries = target.calibration.values()
    return {
        "one_qubit": [entry.gate_error for entry in entries],
        "two_qubit": _two_qubit_errors(target),
        "readout": [entry.readout_error for entry in entries],
    }


def _two_qubit_errors(target: Target) -> list[float]:
    errors = list(target.coupler_errors.values())
    if target.all_to_all_error is None:
        return errors
    return errors + [target.all_to_all_error] * (math.comb(len(target.qubits), 2) - len(errors))


def _median(values: Iterable[float]) -> float | None:
    median = statistics.median(list(values) or [math.inf])
    return float(f"{median:.12g}") if median < math.inf else None


def _percent(chance: float) -> str:
    return f"{100 * chance:.3g}%"


def _time(nanoseconds: float) -> str:
    unit, size = next((entry for entry in _UNITS if nanoseconds >= entry[1]), ("ns", 1))
    return f"{nanoseconds / size:.3g} {unit}"
