"""Reads hardware configs. docs/hardware.md describes the format."""

from __future__ import annotations

import dataclasses
import math
import os
import tomllib
from pathlib import Path
from typing import Any, TypeAlias, get_args

import cirq

from cirq_arith.formats.text import read_text
from cirq_arith.simulation.device_noise import Durations, QubitCalibration, dephasing_time
from cirq_arith.targets.google import bundled, processors
from cirq_arith.targets.table import Table
from cirq_arith.targets.target import (
    Coupler,
    Entangler,
    IonGate,
    IonQSystem,
    Target,
    ion_gate_of,
    with_couplers,
)

TargetLike: TypeAlias = str | os.PathLike[str] | Target

CONFIG_VERSION = 2
MAX_QUBITS = 1024
MAX_CONFIG_BYTES = 1 << 20

_COMMON_KEYS = ("version", "name", "source", "date", "topology", "entangler", "dead_qubits")
_FIGURE_KEYS = ("durations_ns", "qubit", "coupler")
_RATE_KEYS = (*_FIGURE_KEYS, "errors", "coherence_ns", "parallel_gates")
_KEYS = {
    "google": (*_COMMON_KEYS, *_FIGURE_KEYS, "processor", "dead_couplers"),
    "grid": (*_COMMON_KEYS, *_RATE_KEYS, "rows", "columns", "dead_couplers"),
    "all_to_all": (*_COMMON_KEYS, *_RATE_KEYS, "qubits", "ionq"),
}


def _shipped() -> dict[str, Path]:
    """The configs inside the wheel or, in a checkout, at its top."""
    here = Path(__file__).parent
    folder = here / "hardware_configs"
    if not folder.is_dir():
        folder = here.parents[1] / "hardware_configs"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def load_target(name_or_path: TargetLike) -> Target:
    """The device with this name, or the one that this TOML file describes.

    The names are willow_pink, weber, rainbow, ionq_forte, ionq_forte_enterprise and ionq_aria, and
    example_grid and example_all_to_all for the two templates.

    Raises:
        ValueError: For an unknown name, or a wrong config. It names the file and the key.

    >>> ca.load_target("willow_pink")
    <Target 'willow_pink': 105 qubits, cz>
    """
    if isinstance(name_or_path, Target):
        return name_or_path
    if not isinstance(name_or_path, str | os.PathLike):
        raise TypeError(f"A target is a name, a path or a Target, not {name_or_path!r:.80}.")
    shipped = _shipped()
    path = shipped.get(name_or_path) if isinstance(name_or_path, str) else None
    path = path or Path(name_or_path)
    if not os.path.isfile(path):
        raise ValueError(
            f"Unknown target {os.fspath(name_or_path)!r}: there is no such file, and the "
            f"built-in targets are {', '.join(shipped)}."
        )
    return parse_config(read_text(path, max_bytes=MAX_CONFIG_BYTES), path)


def parse_config(text: str, path: Path) -> Target:
    """The device that a config's text describes. `path` is for messages and the default name."""
    try:
        entries = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{path}: not valid TOML: {error}{_culprit(text, error)}") from None
    return _target(Table(path, entries), path.stem)


def _culprit(text: str, error: tomllib.TOMLDecodeError) -> str:
    """The offending line, which holds the key."""
    number = str(error).rpartition("at line ")[2].partition(",")[0]
    if not number.isdigit():
        return "."
    line = text.split("\n")[int(number) - 1].strip()
    return f": {line!r:.100}. Expected key = value, with straight quotes and decimal points."


def _target(config: Table, default_name: str) -> Target:
    # Version 2 only adds keys, each with a default that keeps the meaning of version 1.
    config.get(
        "version",
        f"1 or {CONFIG_VERSION}, without quotes: the versions that this release reads",
        lambda version: type(version) is int and 1 <= version <= CONFIG_VERSION,
    )
    topology = config.choice("topology", _KEYS)
    name = config.only(*_KEYS[topology]).text("name", default_name)
    if topology != "google":
        target = _described(config, name, topology)
    elif any(key in config for key in _FIGURE_KEYS):
        target = _calibrated_google(config, name)
    else:
        target = _bundled_google(config, name)
    source, date = config.text("source", target.source), config.date("date", target.date)
    target = dataclasses.replace(target, source=source, date=date)
    dead_qubits = {_qubit(config, "dead_qubits", at, target) for at in _list(config, "dead_qubits")}
    dead_couplers = {
        _coupler(config, "dead_couplers", pair, target) for pair in _list(config, "dead_couplers")
    }
    if len(dead_qubits) == len(target.qubits):
        config.fail("dead_qubits", "at least one qubit to be left")
    target = with_couplers(target, lambda pair: pair not in dead_couplers)
    return target.on_qubits(set(target.qubits) - dead_qubits)


def _bundled_google(config: Table, name: str) -> Target:
    processor = config.choice("processor", bundled.processor_ids())
    entangler = config.choice("entangler", processors.bundled_entanglers(processor))
    return processors.bundled_target(name, processor, entangler)


def _calibrated_google(config: Table, name: str) -> Target:
    """A processor whose every qubit and coupler has a row."""
    calibration: dict[cirq.Qid, QubitCalibration] = {}
    for row in config.tables("qubit"):
        row.only("at", "one_qubit", "readout", "t1_ns", "tphi_ns")
        at = row.get("at", "[row, column]", lambda at: isinstance(_place(at), cirq.GridQubit))
        calibration[cirq.GridQubit(*at)] = QubitCalibration(
            row.probability("one_qubit"),
            tuple(row.numbers("readout", 2, 0, 1)),
            row.time_constant("t1_ns"),
            row.time_constant("tphi_ns"),
        )
    if not 1 <= len(calibration) <= MAX_QUBITS:
        config.fail("qubit", f"a [[qubit]] table for each of 1 to {MAX_QUBITS} qubits")
    couplers: dict[Coupler, float] = {}
    coherent_errors: dict[Coupler, cirq.PhasedFSimGate] = {}
    target = Target(
        name=name,
        entangler=config.choice("entangler", bundled.ENTANGLER_TYPES),
        calibration=calibration,
        coupler_errors=couplers,
        durations=_durations(config),
        google_processor=config.text("processor"),
        coherent_errors=coherent_errors,
    )
    for row in config.tables("coupler"):
        row.only("between", "two_qubit", "coherent_error")
        pair = _pair(row, "between", _any(row, "between"), target)
        couplers[pair] = row.probability("two_qubit")
        if angles := row.numbers("coherent_error", 5, -3.2, 3.2, None):
            coherent_errors[pair] = cirq.PhasedFSimGate(*angles)
    return target


def _durations(config: Table) -> Durations:
    times = config.table("durations_ns").only("one_qubit", "two_qubit", "measurement")
    return Durations(
        times.amount("one_qubit"),
        times.amount("two_qubit"),
        times.amount("measurement", 0),
        config.flag("parallel_gates", True),
    )


def _described(config: Table, name: str, topology: str) -> Target:
    errors = config.table("errors").only("one_qubit", "two_qubit", "readout")
    two_qubit, readout = errors.probability("two_qubit"), errors.probability("readout")
    typical = QubitCalibration(
        errors.probability("one_qubit"), (readout, readout), *_coherence(config)
    )
    qubits: list[Any]
    if topology == "grid":
        rows = config.count("rows", MAX_QUBITS)
        qubits = cirq.GridQubit.rect(rows, config.count("columns", MAX_QUBITS // rows))
        cells = set(qubits)
        pairs = [(q, other) for q in qubits for other in sorted(q.neighbors() & cells) if q < other]
    else:
        qubits, pairs = cirq.LineQubit.range(config.count("qubits", MAX_QUBITS)), []
    calibration, couplers = dict.fromkeys(qubits, typical), dict.fromkeys(pairs, two_qubit)
    target = Target(
        name=name,
        entangler=config.choice("entangler", get_args(Entangler)),
        calibration=calibration,
        coupler_errors=couplers,
        all_to_all_error=None if topology == "grid" else two_qubit,
        durations=_durations(config),
        ionq=_ionq(config),
    )
    for row in config.tables("qubit"):
        row.only("at", "one_qubit", "readout", "t1_ns", "tphi_ns")
        own = row.probability("readout", readout)
        calibration[_qubit(row, "at", _any(row, "at"), target)] = QubitCalibration(
            row.probability("one_qubit", typical.gate_error),
            (own, own),
            row.time_constant("t1_ns", typical.t1_ns),
            row.time_constant("tphi_ns", typical.tphi_ns),
        )
    for row in config.tables("coupler"):
        row.only("between", "two_qubit")
        pair = _coupler(row, "between", _any(row, "between"), target)
        couplers[pair] = row.probability("two_qubit")
    return target


def _coherence(config: Table) -> tuple[float, float]:
    """T1 and the pure dephasing time."""
    if "coherence_ns" not in config:
        return math.inf, math.inf
    times = config.table("coherence_ns").only("t1", "t2")
    t1, t2 = times.amount("t1"), times.amount("t2")
    if not t1:
        times.fail("t1", "a time above 0")
    if not 0 < t2 <= 2 * t1:
        times.fail("t2", "a time above 0 and at most twice t1")
    return t1, dephasing_time(t1, t2)


def _ionq(config: Table) -> IonQSystem | None:
    if "ionq" not in config:
        return None
    config.choice("entangler", ["zz"])
    keys = [field.name for field in dataclasses.fields(IonQSystem)]
    table = config.table("ionq").only(*keys)
    backend, noise_model = table.text("backend", None), table.text("noise_model", None)
    gate = table.choice(
        "native_gate", get_args(IonGate), ion_gate_of(backend or noise_model) or "zz"
    )
    prices = {key: table.amount(key, None) for key in keys if "price" in key}
    return IonQSystem(backend, noise_model, native_gate=gate, **prices)


def _any(table: Table, key: str) -> Any:
    return table.get(key, "the place on the device", lambda value: True)


def _list(table: Table, key: str) -> Any:
    return table.get(key, "a list", lambda value: isinstance(value, list), [])


def _place(at: Any) -> cirq.Qid | None:
    if type(at) is int:
        return cirq.LineQubit(at)
    is_cell = isinstance(at, list) and list(map(type, at)) == [int, int]
    return cirq.GridQubit(*at) if is_cell else None


def _qubit(table: Table, key: str, at: Any, target: Target) -> cirq.Qid:
    qubit = _place(at)
    if qubit is None or qubit not in target.calibration:
        form = "a number from 0" if target.all_to_all else "[row, column]"
        table.fail(key, f"{at!r:.40} to be a qubit of the device, written as {form}")
    return qubit


def _pair(table: Table, key: str, pair: Any, target: Target) -> Coupler:
    if not isinstance(pair, list) or len(pair) != 2 or pair[0] == pair[1]:
        table.fail(key, f"{pair!r:.40} to be a pair of qubits")
    first, second = sorted(_qubit(table, key, at, target) for at in pair)
    return first, second


def _coupler(table: Table, key: str, pair: Any, target: Target) -> Coupler:
    coupler = _pair(table, key, pair, target)
    if not (target.all_to_all or coupler in target.coupler_errors):
        table.fail(key, f"{pair!r:.40} to be two coupled qubits")
    return coupler
