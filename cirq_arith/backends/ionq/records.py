"""Job records: one JSON file a job, with all that is needed to find it and decode its result."""

import dataclasses
import datetime
import json
import os
import re
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cirq_arith.backends.readout import Measurement
from cirq_arith.backends.sampler import MAX_SHOTS
from cirq_arith.formats.text import read_text, write_whole
from cirq_arith.targets.config import MAX_QUBITS

VERSION = 3
_SINCE_VERSION_3 = ("debiased", "sharpen", "voted", "ran_on")
_MAX_BYTES = 100_000_000


def is_job_id(text: object) -> bool:
    """Whether `text` could be a job's id or name, and so is safe in a path, URL or command."""
    return isinstance(text, str) and bool(re.fullmatch(r"[A-Za-z0-9][\w.-]{0,127}", text, re.A))


def directory() -> Path:
    """Where records are kept."""
    if chosen := os.environ.get("CIRQ_ARITH_JOBS"):
        return Path(chosen).expanduser()
    state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(state, "cirq-arith", "jobs")


def new_name() -> str:
    """A name for a job, by which it can be found if IonQ's reply with its id is lost."""
    return f"cirq-arith-{secrets.token_hex(6)}"


def _now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


@dataclasses.dataclass(kw_only=True)
class Record:
    """What is known of a job. It is first saved before the job is sent, with no `id`.

    Attributes:
        name: The job's name at IonQ, and the stem of the file.
        id: IonQ's id for the job, once known.
        created: When the job was sent, in ISO 8601.
        host: Where it was sent. Only ever shown: requests go to the service's own host.
        backend: "simulator", or a QPU such as "qpu.forte-1".
        noise_model: The simulator's noise model, or None on a QPU.
        shots: The repetitions asked for.
        qubits: The width of the job.
        measured: The qubit behind each column that `measurements` refer to.
        measurements: The user's measurements.
        params: The point of the sweep.
        seed: Draws the rows from `probabilities`, the same ones every time.
        notes: The caller's own data, which is not sent.
        gateset: "native", or "qis" for a circuit that was left to IonQ's compiler.
        sent_gates: The gates that were sent, under "1q" and "2q". Version 1 did not keep them.
        executed_gates: Those that IonQ says it ran, as far as it says.
        probabilities: IonQ's result once fetched, unless it gave single shots.
        states: Those shots. In both, qubit 0 is the lowest bit of a state.
        debiased: Whether a QPU job was sent for debiasing. Before version 3 it is unknown.
        sharpen: Whether the vote among its variants is the result that was asked for.
        voted: The probabilities by that vote, once fetched.
        ran_on: The back end that IonQ says ran the job, if that is not `backend`.
    """

    name: str
    id: str | None = None
    created: str = dataclasses.field(default_factory=_now)
    host: str
    backend: str
    noise_model: str | None
    shots: int
    qubits: int
    measured: list[int]
    measurements: list[Measurement]
    params: dict[str, float | str]
    seed: int
    notes: dict[str, Any]
    # These defaults also complete a record of version 1, which had only the probabilities.
    gateset: str = "qis"
    sent_gates: dict[str, int] = dataclasses.field(default_factory=dict)
    executed_gates: dict[str, int] = dataclasses.field(default_factory=dict)
    probabilities: dict[str, float] | None = None
    states: list[int] | None = None
    debiased: bool | None = None
    sharpen: bool = False
    voted: dict[str, float] | None = None
    ran_on: str | None = None

    @property
    def has_result(self) -> bool:
        return bool(self.probabilities or self.states)

    @property
    def path(self) -> Path:
        return directory() / f"{self.name}.json"

    def save(self) -> None:
        """Writes the file whole or not at all, for its owner alone, and as version 2 if it can."""
        fields = {"version": VERSION, **dataclasses.asdict(self)}
        if self.debiased is None and not any(fields[name] for name in _SINCE_VERSION_3):
            fields = {name: x for name, x in fields.items() if name not in _SINCE_VERSION_3} | {
                "version": 2
            }
        text = json.dumps(fields, indent=1)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(self.path, f"{text}\n".encode("ascii"), mode=0o600)


def paths() -> list[Path]:
    """The file of every record."""
    return sorted(directory().glob("*.json"))


def find(id_or_name: str) -> Record | None:
    """The record of a job. A damaged record of another job is no obstacle."""
    if (path := directory() / f"{id_or_name}.json").is_file():
        return load(path)
    for path in paths():
        try:
            with path.open("rb") as file:
                head = file.read(1024)  # the id is among the first fields
        except OSError:
            continue
        if f'"{id_or_name}"'.encode() in head and (record := load(path)).id == id_or_name:
            return record
    return None


def load(path: Path) -> Record:
    """Reads a record, or raises a `ValueError` that names the file and its fault."""
    text = read_text(path, max_bytes=_MAX_BYTES)
    try:
        fields = dict(json.loads(text))
        version = fields.pop("version")
        if version in range(1, VERSION + 1):
            fields["measurements"] = [Measurement(**m) for m in fields["measurements"]]
            return _checked(Record(**fields))
        if version < VERSION:
            raise ValueError(f"there is no version {version}")
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ValueError(f"{path}: the job record is damaged ({fault}).") from None
    raise ValueError(
        f"{path}: the job record has version {version}, and this cirq-arith reads up to "
        f"version {VERSION}. Upgrade cirq-arith."
    )


def _checked(record: Record) -> Record:
    def indices(values: Any, stop: int) -> bool:
        return len(values) > 0 and all(type(i) is int and 0 <= i < stop for i in values)

    def counts(value: Any) -> bool:
        return isinstance(value, dict) and all(type(count) is int for count in value.values())

    checks: dict[str, Callable[[Any], bool]] = {
        "name": is_job_id,
        "id": lambda value: value is None or is_job_id(value),
        "created": lambda value: isinstance(value, str),
        "shots": lambda value: type(value) is int and 1 <= value <= MAX_SHOTS,
        "qubits": lambda value: type(value) is int and value <= MAX_QUBITS,
        "measured": lambda value: indices(value, record.qubits),
        "measurements": lambda value: all(
            indices(m.columns, len(record.measured))
            and [type(flag) for flag in m.inverted] == [bool] * len(m.columns)
            for m in value
        ),
        "params": lambda value: isinstance(value, dict),
        "seed": lambda value: type(value) is int and value >= 0,
        "notes": lambda value: isinstance(value, dict),
        "probabilities": lambda value: value is None or isinstance(value, dict),
        "debiased": lambda value: value is None or isinstance(value, bool),
        "sharpen": lambda value: isinstance(value, bool),
        "voted": lambda value: value is None or isinstance(value, dict),
        "ran_on": lambda value: value is None or is_job_id(value),
        "sent_gates": counts,
        "executed_gates": counts,
        "states": lambda value: value is None or indices(value, 2**record.qubits),
    }
    for field, check in checks.items():
        if not check(getattr(record, field)):
            raise ValueError(f"{field!r} has an impossible value")
    return record
