"""Turns a native circuit and a device's noise into events."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import cirq
import numpy as np

from cirq_arith.simulation.device_noise import ErrorRates, QubitCalibration
from cirq_arith.simulation.wide import events
from cirq_arith.simulation.wide.events import Decay, Event, PauliError

SOURCES = ("entanglers", "one-qubit gates", "idling", "readout")

_HADAMARD = cirq.unitary(cirq.H)


@dataclasses.dataclass
class NoisyCircuit:
    """A circuit as events, after which every wire is measured.

    Attributes:
        qubits: The qubit of each wire.
        events: The gates and errors in order.
        readout: For each wire, the chances of misreading 0 and 1.
        approximated: The kinds of error that `events` only come close to.
    """

    qubits: Sequence[cirq.Qid]
    events: list[Event]
    readout: np.ndarray
    approximated: set[str]

    def read_out_after(self, operations: Iterable[cirq.Operation]) -> None:
        """Adds perfect gates, and makes the measurement after them perfect too."""
        wire_of = {qubit: wire for wire, qubit in enumerate(self.qubits)}
        for op in operations:
            assert op.gate is not None
            self.events += gate_events(op.gate, [wire_of[qubit] for qubit in op.qubits])
        self.readout = np.zeros_like(self.readout)


class Wait(NamedTuple):
    """A qubit's idle time, as the chance of decay and the coherence that is left."""

    wire: int
    damping: float
    coherence: float

    @classmethod
    def of(cls, wire: int, time: float, entry: QubitCalibration) -> Wait:
        return cls(wire, -math.expm1(-time / entry.t1_ns), math.exp(-time / entry.t2_ns))

    def chances(self) -> np.ndarray:
        """Its nearest Pauli channel."""
        flip, phase = self.damping / 4, (2 - 2 * self.coherence - self.damping) / 4
        return np.array([1 - 2 * flip - phase, flip, flip, max(phase, 0)])


class Gate(NamedTuple):
    """A gate of the circuit, with the channels that follow it."""

    wires: tuple[int, ...]
    gate: cirq.Gate
    errors: list[cirq.Gate]


def timeline(
    circuit: cirq.AbstractCircuit,
    qubits: Sequence[cirq.Qid],
    rates: ErrorRates | None,
    sources: Collection[str],
) -> Iterator[Gate | Wait]:
    """The gates, and between them each qubit's waits as one. A qubit starts at its first gate."""
    wire_of = {qubit: wire for wire, qubit in enumerate(qubits)}
    now, since = 0.0, dict[cirq.Qid, float]()

    def waited(qubit: cirq.Qid, until: float) -> Iterator[Wait]:
        if rates and "idling" in sources and until > since.get(qubit, until):
            yield Wait.of(wire_of[qubit], until - since[qubit], rates.calibration[qubit])

    for moment in circuit:
        time, waits = rates.waits(moment) if rates else (0, {})
        for op in moment:
            if op.gate is None or cirq.is_measurement(op):
                continue
            # A Z rotation in software takes no time, and commutes with decay.
            for qubit in () if isinstance(op.gate, cirq.ZPowGate) else op.qubits:
                before, after = waits.get(qubit, (0, time))
                yield from waited(qubit, now + before)
                since[qubit] = now + time - after
            counts = rates and SOURCES[len(op.qubits) == 1] in sources
            errors = (
                [error.gate for error in rates.errors_after(op) if error.gate]
                if rates and counts
                else []
            )
            yield Gate(tuple(map(wire_of.__getitem__, op.qubits)), op.gate, errors)
        now += time
    for qubit in since:
        yield from waited(qubit, now)


def readout_errors(
    qubits: Sequence[cirq.Qid], rates: ErrorRates | None, sources: Collection[str]
) -> np.ndarray:
    """For each qubit, the chances of misreading 0 and 1."""
    if rates is None or "readout" not in sources:
        return np.zeros((len(qubits), 2))
    return np.array([rates.calibration[qubit].readout_errors for qubit in qubits])


def read(
    circuit: cirq.AbstractCircuit,
    qubits: Sequence[cirq.Qid],
    rates: ErrorRates | None,
    sources: Collection[str],
    drifting: bool,
) -> NoisyCircuit:
    """The circuit gate by gate, with the errors from `sources`. `drifting` ones are not twirled."""
    noisy = NoisyCircuit(qubits, [], readout_errors(qubits, rates, sources), set())
    for item in timeline(circuit, qubits, rates, sources):
        if isinstance(item, Wait):
            if item.damping:
                noisy.approximated.add("decay")
                noisy.events.append(Decay(item.wire, item.damping))
            if phase := item.chances()[3]:
                noisy.events.append(PauliError((item.wire,), np.array([1 - phase, 0, 0, phase])))
            continue
        noisy.events += gate_events(item.gate, item.wires)
        if not all(isinstance(error, cirq.DepolarizingChannel) for error in item.errors):
            noisy.approximated.add("coherent errors")
        random = [error for error in item.errors if not (drifting and is_coherent(error))]
        for error in item.errors:
            if error not in random:
                noisy.events += events.drifts(kraus_of(error)[0], item.wires)
        if random:
            chances = functools.reduce(events.combined, map(_chances, random))
            noisy.events.append(PauliError(item.wires, chances))
    return noisy


@functools.lru_cache(maxsize=4096)
def kraus_of(error: cirq.Gate) -> np.ndarray:
    """The Kraus operators of a gate or channel."""
    return np.array(cirq.kraus(error))


def is_coherent(error: cirq.Gate) -> bool:
    """Whether an error is a unitary."""
    return len(kraus_of(error)) == 1


@functools.lru_cache(maxsize=4096)
def _chances(error: cirq.Gate) -> np.ndarray:
    return events.twirled(kraus_of(error))


def gate_events(gate: cirq.Gate, wires: Sequence[int]) -> Iterator[Event]:
    """A gate on one or two wires as events."""
    if len(wires) == 1:
        yield from events.one_qubit_events(kraus_of(gate)[0], wires[0])
    elif isinstance(gate, cirq.ZZPowGate):
        yield from events.zz_events(math.pi * float(gate.exponent), *wires)
    elif gate == cirq.CZ:
        yield events.ControlledZ(*wires)
    elif isinstance(gate, cirq.CZPowGate):
        half = float(gate.exponent) / 2
        yield from events.zz_events(-math.pi * half, *wires)
        for wire in wires:
            yield from gate_events(cirq.Z**half, [wire])
    elif gate in (cirq.CNOT, cirq.SWAP):
        for control, target in [wires, wires[::-1], wires][: 1 if gate == cirq.CNOT else 3]:
            turned = list(events.one_qubit_events(_HADAMARD, target))
            yield from (*turned, events.ControlledZ(control, target), *turned)
    else:
        first, second = cirq.LineQubit.range(2)
        for op in cirq.two_qubit_matrix_to_cz_operations(
            first, second, kraus_of(gate)[0], allow_partial_czs=True, atol=1e-10
        ):
            if op.gate and op.qubits:
                yield from gate_events(op.gate, [wires[qubit == second] for qubit in op.qubits])
