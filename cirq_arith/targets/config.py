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
from cirq_arith.simulation.device_noise import Durations, QubitCalibration
from cirq_arith.targets import google
from cirq_arith.targets.table import Table
from cirq_arith.targets.target import Coupler, Entangler, IonQSystem, Target

TargetLike: TypeAlias = str | os.PathLike[str] | Target

CONFIG_VERSION = 1
MAX_QUBITS = 1024
MAX_CONFIG_BYTES = 1 << 20

_COMMON_KEYS = ("version", "name", "source", "topology", "entangler", "dead_qubits")
_RATE_KEYS = ("errors", "durations_ns", "coherence_ns", "qubit", "coupler")
_KEYS = {
    "google": (*_COMMON_KEYS, "processor", "dead_couplers"),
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

    The names are willow_pink, weber, rainbow, ionq_forte and ionq_aria, and example_grid and
    example_all_to_all for the two templates.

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
    text = read_text(path, max_bytes=MAX_CONFIG_BYTES)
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
    config.get(
        "version",
        f"{CONFIG_VERSION}, without quotes: the newest that this release reads",
        lambda version: type(version) is int and version == CONFIG_VERSION,
    )
    topology = config.choice("topology", _KEYS)
    config.only(*_KEYS[topology]).text("source", None)
    name = config.text("name", default_name)
    target = _google(config, name) if topology == "google" else _described(config, name, topology)
    dead_qubits = {_qubit(config, "dead_qubits", at, target) for at in _list(config, "dead_qubits")}
    dead_couplers = {
        _coupler(config, "dead_couplers", pair, target) for pair in _list(config, "dead_couplers")
    }
    if len(dead_qubits) == len(target.qubits):
        config.fail("dead_qubits", "at least one qubit to be left")
    couplers = {pair: e for pair, e in target.coupler_errors.items() if pair not in dead_couplers}
    target = dataclasses.replace(target, coupler_errors=couplers)
    return target.on_qubits(set(target.qubits) - dead_qubits)


def _google(config: Table, name: str) -> Target:
    processor = config.choice("processor", google.processors())
    calibrated = {gate: google.coupler_errors(processor, gate) for gate in google.ENTANGLER_TYPES}
    entangler = config.choice("entangler", [gate for gate, pairs in calibrated.items() if pairs])
    return Target(
        name=name,
        entangler=entangler,
        calibration=google.calibration(processor),
        coupler_errors=calibrated[entangler],
        durations=google.durations(processor, entangler),
        google_processor=processor,
    )


def _described(config: Table, name: str, topology: str) -> Target:
    errors = config.table("errors").only("one_qubit", "two_qubit", "readout")
    durations = config.table("durations_ns").only("one_qubit", "two_qubit", "measurement")
    two_qubit, readout = errors.probability("two_qubit"), errors.probability("readout")
    typical = QubitCalibration(
        errors.probability("one_qubit"), (readout, readout), *_coherence(config)
    )
    qubits: list[Any]
    if topology == "grid":
        rows = config.count("rows", MAX_QUBITS)
        qubits = cirq.GridQubit.rect(rows, config.count("columns", MAX_QUBITS // rows))
        pairs = [(q, other) for q in qubits for other in sorted(q.neighbors(qubits)) if q < other]
    else:
        qubits, pairs = cirq.LineQubit.range(config.count("qubits", MAX_QUBITS)), []
    calibration, couplers = dict.fromkeys(qubits, typical), dict.fromkeys(pairs, two_qubit)
    target = Target(
        name=name,
        entangler=config.choice("entangler", get_args(Entangler)),
        calibration=calibration,
        coupler_errors=couplers,
        all_to_all_error=None if topology == "grid" else two_qubit,
        durations=Durations(
            durations.amount("one_qubit"),
            durations.amount("two_qubit"),
            durations.amount("measurement", 0),
        ),
        ionq=_ionq(config),
    )
    for row in config.tables("qubit"):
        row.only("at", "one_qubit", "readout")
        own = row.probability("readout", readout)
        calibration[_qubit(row, "at", _any(row, "at"), target)] = dataclasses.replace(
            typical,
            gate_error=row.probability("one_qubit", typical.gate_error),
            readout_errors=(own, own),
        )
    for row in config.tables("coupler"):
        row.only("between", "two_qubit")
        pair = _coupler(row, "between", _any(row, "between"), target)
        couplers[pair] = row.probability("two_qubit")
    return target


def _coherence(config: Table) -> tuple[float, float]:
    """T1 and the pure dephasing time, from 1 / T2 = 1 / (2 T1) + 1 / Tphi."""
    if "coherence_ns" not in config:
        return math.inf, math.inf
    times = config.table("coherence_ns").only("t1", "t2")
    t1, t2 = times.amount("t1"), times.amount("t2")
    if not t1:
        times.fail("t1", "a time above 0")
    if not 0 < t2 <= 2 * t1:
        times.fail("t2", "a time above 0 and at most twice t1")
    rate = 1 / t2 - 1 / (2 * t1)
    return t1, 1 / rate if rate > 0 else math.inf


def _ionq(config: Table) -> IonQSystem | None:
    if "ionq" not in config:
        return None
    config.choice("entangler", ["zz"])
    keys = [field.name for field in dataclasses.fields(IonQSystem)]
    table = config.table("ionq").only(*keys)
    return IonQSystem(*((table.amount if "price" in k else table.text)(k, None) for k in keys))


def _any(table: Table, key: str) -> Any:
    return table.get(key, "the place on the device", lambda value: True)


def _list(table: Table, key: str) -> Any:
    return table.get(key, "a list", lambda value: isinstance(value, list), [])


def _qubit(table: Table, key: str, at: Any, target: Target) -> cirq.Qid:
    qubit: cirq.Qid | None = None
    if type(at) is int:
        qubit = cirq.LineQubit(at)
    elif isinstance(at, list) and list(map(type, at)) == [int, int]:
        qubit = cirq.GridQubit(*at)
    if qubit is None or qubit not in target.calibration:
        form = "a number from 0" if target.all_to_all else "[row, column]"
        table.fail(key, f"{at!r:.40} to be a qubit of the device, written as {form}")
    return qubit


def _coupler(table: Table, key: str, pair: Any, target: Target) -> Coupler:
    if not isinstance(pair, list) or len(pair) != 2:
        table.fail(key, f"{pair!r:.40} to be a pair of qubits")
    first, second = sorted(_qubit(table, key, at, target) for at in pair)
    if first == second or not (target.all_to_all or (first, second) in target.coupler_errors):
        table.fail(key, f"{pair!r:.40} to be two coupled qubits")
    return first, second
