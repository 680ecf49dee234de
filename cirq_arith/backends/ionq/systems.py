"""What IonQ says of a QPU: its status and its latest characterization."""

from __future__ import annotations

import dataclasses
import urllib.parse
import warnings
from typing import TYPE_CHECKING, Any, get_args

import cirq

from cirq_arith.backends.ionq.errors import RequestError
from cirq_arith.simulation.device_noise import QubitCalibration, dephasing_time
from cirq_arith.targets import Target
from cirq_arith.targets.config import MAX_QUBITS
from cirq_arith.targets.target import IonGate

if TYPE_CHECKING:
    from cirq_arith.backends.ionq.client import Client

LOOKUP_SECONDS = 10.0


@dataclasses.dataclass(frozen=True)
class Status:
    """A back end at this moment. A field is None where IonQ's reply has nothing usable."""

    backend: str
    state: str
    degraded: bool
    qubits: int | None
    queue_seconds: float | None
    ion_gates: tuple[IonGate, ...]
    characterization: str | None

    def require_in_service(self) -> None:
        """Raises a `ValueError` if the back end is retired."""
        if self.state == "retired":
            other = "ionq_forte_enterprise" if self.backend == "qpu.forte-1" else "ionq_forte"
            raise ValueError(
                f"IonQ has retired {self.backend}, so no job was sent. Use the simulator, or "
                f"another target such as {other}."
            )

    def concerns(self) -> list[str]:
        """What someone about to pay should know."""
        concerns = []
        if self.degraded:
            concerns.append("degraded, so results may be worse than usual")
        if self.state != "available":
            waits = self.state != "retired"
            concerns.append(self.state + ", so a job waits until it is back" * waits)
        return [f"IonQ reports {self.backend} as {concern}." for concern in concerns]

    def queue(self) -> str | None:
        """The wait, as a sentence."""
        if self.queue_seconds is None:
            return None
        units = ("days", 86_400), ("hours", 3600), ("minutes", 60)
        unit, size = next((u for u in units if self.queue_seconds >= 2 * u[1]), ("seconds", 1))
        return f"The queue of {self.backend} is about {self.queue_seconds / size:.0f} {unit} long."

    def applied_to(self, target: Target) -> Target:
        """The target with the back end's two-qubit pulse, if it lacks the target's."""
        if target.ionq and self.ion_gates and target.ionq.native_gate not in self.ion_gates:
            return with_ion_gate(target, self.ion_gates[0])
        return target


def with_ion_gate(target: Target, gate: IonGate) -> Target:
    """An IonQ target with another two-qubit pulse."""
    assert target.ionq is not None
    return dataclasses.replace(target, ionq=dataclasses.replace(target.ionq, native_gate=gate))


def status_of(backend: str, client: Client) -> Status:
    """Asks once, and raises a `RequestError` if there is no usable answer."""
    reply = client.get(f"backends/{_escaped(backend)}", LOOKUP_SECONDS)
    if not isinstance(reply.get("status"), str):
        raise RequestError("IonQ's reply has no status")
    gates, characterization = reply.get("supported_native_gates"), reply.get("characterization_id")
    milliseconds, qubits = _figure(reply, "average_queue_time"), _figure(reply, "qubits")
    return Status(
        backend=backend,
        state=client.quote(reply["status"]),
        degraded=reply.get("degraded") is True,
        qubits=int(qubits) if qubits and 1 <= qubits <= MAX_QUBITS else None,
        queue_seconds=milliseconds and milliseconds / 1000,
        ion_gates=tuple(g for g in get_args(IonGate) if isinstance(gates, list) and g in gates),
        characterization=characterization if isinstance(characterization, str) else None,
    )


def current_target(usual: Target, client: Client) -> Target:
    """`usual` with the medians of its QPU's latest characterization."""
    backend = usual.ionq and usual.ionq.backend
    if not backend:
        raise ValueError(f"{usual.name} has no QPU in service to ask about. Try ionq_forte.")
    try:
        status = status_of(backend, client)
        if not status.characterization:
            raise RequestError("IonQ names no current characterization")
        path = f"backends/{_escaped(backend)}/characterizations/{_escaped(status.characterization)}"
        reply = client.get(path, LOOKUP_SECONDS)
    except RequestError as error:
        raise RuntimeError(
            f"The figures of {backend} could not be fetched: {error}. Try again later, or use "
            f"{usual.name} as it is."
        ) from None
    for concern in status.concerns():
        warnings.warn(concern, stacklevel=3)
    target, lacking = _characterized(status.applied_to(usual), reply, status.qubits)
    source = f"IonQ's characterization {client.quote(status.characterization)} of {backend}"
    if lacking:
        kept = f"{', '.join(lacking)} as in {usual.name}"
        warnings.warn(f"IonQ's characterization is incomplete: {kept}.", stacklevel=3)
        source += f"; {kept}"
    date = client.quote(reply["date"]) if reply.get("date") else None
    return dataclasses.replace(target, source=source, date=date or None)


def _characterized(usual: Target, reply: dict, width: int | None) -> tuple[Target, list[str]]:
    """The new target, and the figures for which the old one had to do."""
    lacking = []

    def error(name: str, key: str, old: float) -> float:
        fidelity = _figure(reply, "fidelity", key, "median")
        if fidelity is None or not 0.5 <= fidelity <= 1:
            lacking.append(f"{name} error")
            return old
        return round(1 - fidelity, 12)

    def time(name: str, key: str, old: float) -> float:
        if seconds := _figure(reply, "timing", key):
            return float(f"{seconds * 1e9:.12g}")
        lacking.append(name)
        return old

    old, times = usual.calibration[usual.qubits[0]], usual.durations
    one_qubit = error("one-qubit", "1q", old.gate_error)
    two_qubit = error("two-qubit", "2q", usual.all_to_all_error or 0)
    readout = error("readout", "spam", old.readout_error)
    t1, t2 = time("T1", "t1", old.t1_ns), time("T2", "t2", old.t2_ns)
    entry = QubitCalibration(one_qubit, (readout, readout), t1, dephasing_time(t1, t2))
    durations = dataclasses.replace(
        times,
        one_qubit=time("one-qubit time", "1q", times.one_qubit),
        two_qubit=time("two-qubit time", "2q", times.two_qubit),
        measurement=time("readout time", "readout", times.measurement),
    )
    known = cirq.LineQubit.range(len(usual.qubits))
    line = cirq.LineQubit.range(width) if width else known
    # Qubits that the user has left out stay out.
    qubits = line if list(usual.qubits) == known else [q for q in usual.qubits if q in line]
    target = dataclasses.replace(
        usual,
        calibration=dict.fromkeys(qubits, entry),
        coupler_errors={},
        all_to_all_error=two_qubit,
        durations=durations,
    )
    return target, lacking


def _figure(reply: Any, *keys: str) -> float | None:
    """The finite number of 0 or more under `keys`, if there is one."""
    for key in keys:
        reply = reply.get(key) if isinstance(reply, dict) else None
    return float(reply) if type(reply) in (int, float) and 0 <= reply < 1e30 else None


def _escaped(name: str) -> str:
    return urllib.parse.quote(name, safe="")
