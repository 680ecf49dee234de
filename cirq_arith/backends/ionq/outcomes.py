"""Reads IonQ's result formats, and turns a job's outcome into one row of bits for each shot.

Records keep IonQ's older convention, in which a state is a decimal number whose lowest bit is
qubit 0. The version 2 formats write qubit 0 first instead.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from cirq_arith.backends.ionq.records import Record, is_job_id

# Single shots as states, or a weight for each state.
Outcome = list[int] | dict[str, float]

_ALL_QUBITS = "output_all"


class Source(NamedTuple):
    """Where a result may be, and how to read it given the job's width."""

    path: str
    read: Callable[[Any, int], Outcome]
    has_shots: bool = False


def sources(job: Mapping[str, Any], record: Record) -> Iterator[Source]:
    """The artifacts that a completed job lists, the most telling first, then the legacy route."""
    results = job.get("results")
    listed = results.items() if isinstance(results, dict) else ()
    entries = {name: entry for name, entry in listed if isinstance(entry, dict)}
    # The ideal simulator takes no shots.
    kinds = ["shots", "histogram"] * (record.noise_model != "ideal") + ["probabilities"]
    for kind in kinds:
        for version, read in _READERS[kind].items():
            artifact = entries.get(f"ionq.result.{kind}.json.{version}", {}).get("id")
            if is_job_id(artifact):
                yield Source(f"jobs/{record.id}/artifacts/{artifact}", read, kind == "shots")
        # Before artifacts, a job gave an address. It is followed only to that job's own results.
        address = entries.get(kind, {}).get("url")
        if kind == "shots" and address == f"/v0.4/jobs/{record.id}/results/shots":
            yield Source(address.removeprefix("/v0.4/"), _decimal_shots, has_shots=True)
    yield Source(f"jobs/{record.id}/results/probabilities", _decimal_probabilities)


def vote_sources(job: Mapping[str, Any], record: Record) -> Iterator[Source]:
    """Where a debiased job's vote may be: its artifact, and then the legacy route."""
    artifact = field_of(job, "output", "error_mitigation", "aggregations", "voting", "id")
    if is_job_id(artifact):
        yield Source(f"jobs/{record.id}/artifacts/{artifact}", _READERS["histogram"]["v2"])
    yield Source(f"jobs/{record.id}/results/probabilities?sharpen=true", _decimal_probabilities)


def field_of(reply: Any, *names: str) -> Any:
    """A field of a field and so on, or None if the reply lacks one."""
    for name in names:
        reply = reply.get(name) if isinstance(reply, Mapping) else None
    return reply


def read(source: Source, payload: Any, qubits: int) -> Outcome:
    """The outcome in `payload`, or a `ValueError` with a clause that says what is wrong."""
    try:
        return source.read(payload, qubits)
    except (TypeError, KeyError, AttributeError):
        raise ValueError("it does not have the form that its format names") from None


def _decimal_state(state: object, qubits: int) -> int:
    if not (re.fullmatch(r"[0-9]{1,400}", str(state)) and int(str(state)).bit_length() <= qubits):
        raise ValueError(f"one of its states is not a state of {qubits} qubits")
    return int(str(state))


def _listed_state(bits: str | list[int], qubits: int) -> int:
    text = "".join(map(str, bits))
    if len(text) != qubits or text.strip("01"):
        raise ValueError(f"one of its states is not a state of {qubits} qubits")
    return int(text[::-1], 2)


def _some(states: list[int]) -> list[int]:
    if not states:
        raise ValueError("it has no shot")
    return states


def _decimal_shots(payload: Any, qubits: int) -> list[int]:
    shots = payload["shots"] if isinstance(payload, dict) else payload
    return _some([_decimal_state(state, qubits) for state in shots])


def _listed_shots(payload: Any, qubits: int) -> list[int]:
    shots = payload["shots"]
    return _some([_listed_state(shot["registers"][_ALL_QUBITS], qubits) for shot in shots])


def _weights(weights: Mapping[int, Any], most: float) -> dict[str, float]:
    for state, weight in weights.items():
        if not (isinstance(weight, int | float) and 0 <= weight <= most):
            raise ValueError(f"the value of state {state} is not a probability or count")
    if not (total := math.fsum(weights.values())):
        raise ValueError("no state has a probability")
    return {str(state): weight / total for state, weight in weights.items()}


def _decimal_probabilities(payload: Any, qubits: int, most: float = 1.001) -> dict[str, float]:
    return _weights({_decimal_state(state, qubits): p for state, p in payload.items()}, most)


def _listed_probabilities(part: Any, qubits: int, most: float = 1.001) -> dict[str, float]:
    weights = part["registers"][_ALL_QUBITS]
    return _weights({_listed_state(state, qubits): p for state, p in weights.items()}, most)


_READERS: dict[str, dict[str, Callable[[Any, int], Outcome]]] = {
    "shots": {"v2": _listed_shots, "v1": _decimal_shots},
    "histogram": {
        "v2": lambda payload, qubits: _listed_probabilities(payload["histogram"], qubits, 2**53),
        "v1": lambda payload, qubits: _decimal_probabilities(payload, qubits, 2**53),
    },
    "probabilities": {
        "v2": lambda payload, qubits: _listed_probabilities(payload["probabilities"], qubits),
        "v1": _decimal_probabilities,
    },
}


def to_bits(record: Record, voted: bool = False) -> np.ndarray:
    """One row per shot and one column per measured qubit, from a record that has its outcome.

    Single shots keep IonQ's order. Rows made from probabilities are the same every time.

    Raises:
        ValueError: If the record's probabilities are no distribution over the job's states.
    """
    if record.states and not voted:
        return _rows(record.states, record)
    probabilities = _decimal_probabilities(
        record.voted if voted else record.probabilities, record.qubits
    )
    states = sorted(map(int, probabilities))
    weights = np.array([probabilities[str(state)] for state in states])
    rng = np.random.default_rng(record.seed)
    if record.noise_model == "ideal":  # the only results that are not already a sample
        counts = rng.multinomial(record.shots, weights)
    else:
        counts = _apportion(record.shots, weights)
    seen = np.flatnonzero(counts)
    rows = _rows([states[i] for i in seen], record)
    return rows[rng.permutation(np.repeat(np.arange(len(seen)), counts[seen]))]


def _rows(states: list[int], record: Record) -> np.ndarray:
    size = -(-record.qubits // 8)
    data = np.frombuffer(b"".join(state.to_bytes(size, "little") for state in states), np.uint8)
    return np.unpackbits(data.reshape(-1, size), axis=1, bitorder="little")[:, record.measured]


def _apportion(shots: int, weights: np.ndarray) -> np.ndarray:
    """Rounds down, then gives the shots left over to the largest remainders."""
    shares = shots * weights
    counts = np.floor(shares).astype(int)
    counts[np.argsort(counts - shares, kind="stable")[: shots - counts.sum()]] += 1
    return counts


def gate_counts_in(job: dict[str, Any]) -> dict[str, int]:
    """The gates that IonQ says it ran, as far as it says."""
    counts = field_of(job, "stats", "gate_counts")
    found = {kind: counts.get(kind) for kind in ("1q", "2q")} if isinstance(counts, dict) else {}
    return {k: int(n) for k, n in found.items() if isinstance(n, int | float) and 0 <= n < 2**53}


def surprises(record: Record) -> Iterator[str]:
    """How IonQ's account of a job differs from what it was sent."""
    # IonQ's compiler always rewrites one-qubit gates, if only to drop the Z rotations.
    kinds = (
        {"2q": "two-qubit", "1q": "one-qubit"}
        if record.gateset == "native"
        else {"2q": "two-qubit"}
    )
    sent, ran = record.sent_gates, record.executed_gates
    differences = [
        f"{ran[kind]} {name} gates, where {sent[kind]} were sent"
        for kind, name in kinds.items()
        if kind in sent and kind in ran and sent[kind] != ran[kind]
    ]
    if differences:
        remedy = "" if record.gateset == "native" else " Send native gates to keep it as it is."
        yield (
            f"IonQ says that it ran {', and '.join(differences)}, so the result may not be that "
            f"of the compiled circuit.{remedy}"
        )
    if record.ran_on:
        yield f"IonQ says that it ran on {record.ran_on}, where {record.backend} was asked for."
    if record.states and len(record.states) != record.shots:
        yield f"IonQ returned {len(record.states):,} shots, where {record.shots:,} were asked for."
