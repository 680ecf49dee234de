"""Writes a target as a hardware config."""

from __future__ import annotations

import dataclasses
import itertools
import math
import statistics
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import cirq
import tomli_w

from cirq_arith.formats.text import write_whole
from cirq_arith.simulation.device_noise import QubitCalibration, dephasing_time
from cirq_arith.targets.config import CONFIG_VERSION, parse_config
from cirq_arith.targets.google import bundled, processors
from cirq_arith.targets.target import Coupler, Target


def save(target: Target, path: Path) -> None:
    """Writes the config, once it is known to read back as the same target."""
    try:
        text = tomli_w.dumps(_without_none(_entries(target)))
        fault = None if parse_config(text, path) == target else "it would read back differently"
    except (ValueError, TypeError) as error:
        fault = str(error).rstrip(".")
    if fault:
        raise ValueError(
            f"No config describes {target.name} ({fault}), so {path} was not written. Configs "
            "hold grids, all-to-all devices and Google's processors; pickle any other target."
        )
    write_whole(path, text.encode())


def _entries(target: Target) -> dict[str, Any]:
    common = {
        "version": CONFIG_VERSION,
        "name": target.name,
        "source": target.source,
        "date": target.date,
        "entangler": target.entangler,
    }
    if target.google_processor is None:
        return common | _shape(target) | _rates(target)
    common |= {"topology": "google", "processor": target.google_processor}
    if target.coherent_errors is None:
        whole = processors.bundled_target(target.name, target.google_processor, target.entangler)
        return common | _dead(target, whole.qubits, whole.couplers)
    coherent = {pair: bundled.angles(gate) for pair, gate in target.coherent_errors.items()}
    return common | {
        "durations_ns": _durations(target),
        "qubit": [
            _qubit_row(qubit, entry) | {"readout": list(entry.readout_errors)}
            for qubit, entry in target.calibration.items()
        ],
        "coupler": [
            row | {"coherent_error": coherent.get(pair)}
            for pair, row in _coupler_rows(target, typical=None).items()
        ],
    }


def _shape(target: Target) -> dict[str, Any]:
    places = list(map(_at, target.qubits))
    if target.all_to_all:
        line = cirq.LineQubit.range(max(places) + 1)
        dead = _dead(target, line, [])["dead_qubits"]
        return {"topology": "all_to_all", "qubits": len(line), "dead_qubits": dead}
    rows, columns = (max(axis) + 1 for axis in zip(*places))
    grid = cirq.GridQubit.rect(rows, columns)
    pairs = [(p, q) for p, q in itertools.combinations(grid, 2) if p.is_adjacent(q)]
    return {"topology": "grid", "rows": rows, "columns": columns} | _dead(target, grid, pairs)


def _rates(target: Target) -> dict[str, Any]:
    """The commonest figures, and a row for each qubit and coupler that differs from them."""
    typical = statistics.mode(target.calibration.values())
    two_qubit = target.all_to_all_error
    if two_qubit is None:
        two_qubit = statistics.mode(list(target.coupler_errors.values()) or [0])
    coherence = None
    t1, tphi = typical.t1_ns, math.inf
    if t1 < math.inf:
        coherence = {"t1": t1, "t2": min(float(f"{typical.t2_ns:.12g}"), 2 * t1)}
        tphi = dephasing_time(**coherence)
    as_read = dataclasses.replace(typical, tphi_ns=tphi)
    return {
        "parallel_gates": target.durations.parallel_gates,
        "errors": {
            "one_qubit": typical.gate_error,
            "two_qubit": two_qubit,
            "readout": typical.readout_error,
        },
        "durations_ns": _durations(target),
        "coherence_ns": coherence,
        "ionq": target.ionq and dataclasses.asdict(target.ionq),
        "qubit": [_qubit_row(q, own) for q, own in target.calibration.items() if own != as_read],
        "coupler": list(_coupler_rows(target, None if target.all_to_all else two_qubit).values()),
    }


def _durations(target: Target) -> dict[str, float]:
    times = target.durations
    return {name: getattr(times, name) for name in ("one_qubit", "two_qubit", "measurement")}


def _dead(target: Target, qubits: Iterable[cirq.Qid], pairs: Iterable[Coupler]) -> dict[str, Any]:
    working = target.calibration.keys()
    dead = (pair for pair in pairs if set(pair) <= working and pair not in target.coupler_errors)
    return {
        "dead_qubits": [_at(qubit) for qubit in qubits if qubit not in working],
        "dead_couplers": [list(map(_at, pair)) for pair in dead],
    }


def _qubit_row(qubit: cirq.Qid, entry: QubitCalibration) -> dict[str, Any]:
    return {
        "at": _at(qubit),
        "one_qubit": entry.gate_error,
        "readout": entry.readout_error,
        "t1_ns": entry.t1_ns,
        "tphi_ns": entry.tphi_ns,
    }


def _coupler_rows(target: Target, typical: float | None) -> dict[Coupler, dict[str, Any]]:
    return {
        pair: {"between": list(map(_at, pair)), "two_qubit": error}
        for pair, error in sorted(target.coupler_errors.items())
        if error != typical
    }


def _at(qubit: cirq.Qid) -> Any:
    if isinstance(qubit, cirq.GridQubit):
        return [qubit.row, qubit.col]
    if isinstance(qubit, cirq.LineQubit):
        return qubit.x
    raise ValueError(f"{qubit} is on neither a grid nor a line")


def _without_none(value: Any) -> Any:
    """TOML has no null, and an empty list says nothing."""
    if isinstance(value, dict):
        return {key: _without_none(v) for key, v in value.items() if v is not None and v != []}
    return list(map(_without_none, value)) if isinstance(value, list) else value
