"""Reads a circuit whose entanglers hide its structure, by way of the compiler's outline of it.

A CNOT takes two square roots of iSWAP, neither of them a Clifford gate, and an MS gate acts about
an axis that drifts. So the outline is simulated instead, and all errors in the native gates of each
of its stretches become the nearest Pauli error at that stretch's end.
"""

from __future__ import annotations

import collections
import functools
from collections.abc import Collection, Sequence
from typing import NamedTuple

import cirq
import numpy as np
import scipy.linalg

from cirq_arith.simulation.device_noise import ErrorRates
from cirq_arith.simulation.wide import events
from cirq_arith.simulation.wide.reading import (
    SOURCES,
    Gate,
    NoisyCircuit,
    Wait,
    gate_events,
    kraus_of,
    readout_errors,
    timeline,
)

_EYE = np.eye(2)
_SINGLE = np.array([_EYE, *events.PAULIS])
_SWAP = cirq.unitary(cirq.SWAP)


class Stretch(NamedTuple):
    """Plain gates on one or two qubits, and how many native entanglers they came to."""

    operations: Sequence[cirq.Operation]
    entanglers: int


class _Tracker:
    """Follows native gates, and finds what their errors are in the frame of the outline."""

    def __init__(self, items: Sequence[Gate | Wait], width: int) -> None:
        self._queues = [collections.deque[Gate | Wait]() for _ in range(width)]
        for item in items:
            for wire in [item.wire] if isinstance(item, Wait) else item.wires:
                self._queues[wire].append(item)
        # For each wire, the unitary that takes the outline's state to the device's.
        self.offsets = [_EYE] * width

    def _is_alone(self, wire: int) -> bool:
        queue = self._queues[wire]
        return bool(queue) and (isinstance(queue[0], Wait) or len(queue[0].wires) == 1)

    def alone(self, wire: int) -> np.ndarray:
        """Follows a wire up to its next entangler. Returns the chances of its errors."""
        chances = np.eye(4)[0]
        while self._is_alone(wire):
            self.offsets[wire], errors = _step(
                self._queues[wire].popleft(), self.offsets[wire], [0]
            )
            chances = functools.reduce(events.combined, errors, chances)
        return chances

    def pair(self, first: int, second: int, outlined: np.ndarray, entanglers: int) -> np.ndarray:
        """Follows two wires through a stretch. Returns the chances of its errors, at its end."""
        chances = np.eye(16)[0]
        offset = np.kron(self.offsets[first], self.offsets[second]) @ outlined.conj().T
        for _ in range(entanglers):
            errors = []
            for place, wire in enumerate((first, second)):
                while self._is_alone(wire):
                    offset, own = _step(self._queues[wire].popleft(), offset, [place])
                    errors += own
                entangler = self._queues[wire].popleft()
            assert isinstance(entangler, Gate)
            offset, own = _step(entangler, offset, [int(w == second) for w in entangler.wires])
            chances = functools.reduce(events.combined, errors + own, chances)
        self.offsets[first], self.offsets[second] = _factors(offset)
        return chances


def _factors(product: np.ndarray) -> list[np.ndarray]:
    """The nearest two unitaries with this Kronecker product. Rounding errors do not grow."""
    left, sizes, right = np.linalg.svd(product.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4))
    assert sizes[1] < 1e-4, "the native gates are not those of the outline"
    return [scipy.linalg.polar(part.reshape(2, 2))[0] for part in (left[:, 0], right[0])]


def _step(
    item: Gate | Wait, offset: np.ndarray, places: list[int]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The offset after a gate or a wait on some of its wires, and the chances of each error."""

    def widened(operator: np.ndarray) -> np.ndarray:
        if operator.shape[-1] < len(offset):
            operator = np.kron(operator, _EYE)
        return _SWAP @ operator @ _SWAP if places[0] else operator

    if isinstance(item, Wait):
        channels = [np.sqrt(item.chances())[:, None, None] * _SINGLE]
    else:
        offset = widened(kraus_of(item.gate)[0]) @ offset
        channels = list(map(kraus_of, item.errors))
    return offset, [events.twirled(offset.conj().T @ widened(k) @ offset) for k in channels]


def read_outlined(
    circuit: cirq.AbstractCircuit,
    outline: Sequence[Stretch],
    qubits: Sequence[cirq.Qid],
    rates: ErrorRates | None,
    sources: Collection[str] = SOURCES,
) -> NoisyCircuit:
    """The outline's gates, with the errors that `circuit` has from `sources`."""
    noisy = NoisyCircuit(qubits, [], readout_errors(qubits, rates, sources), set())
    tracker = _Tracker(list(timeline(circuit, qubits, rates, sources)), len(qubits))
    wire_of = {qubit: wire for wire, qubit in enumerate(qubits)}

    def add_error(wires: tuple[int, ...], chances: np.ndarray) -> None:
        if chances[1:].sum() > 1e-15:
            noisy.events.append(events.PauliError(wires, chances))
            noisy.approximated.add("the errors within each two-qubit block")

    for operations, entanglers in outline:
        on = operations[0].qubits
        wires = tuple(wire_of[qubit] for qubit in on)
        for wire in wires if entanglers else ():
            add_error((wire,), tracker.alone(wire))
        for op in operations:
            assert op.gate is not None
            noisy.events += gate_events(op.gate, [wire_of[qubit] for qubit in op.qubits])
        unitary = (
            cirq.unitary(operations[0]) if len(on) == 1 else cirq.Circuit(operations).unitary(on)
        )
        if len(on) == 1:
            tracker.offsets[wires[0]] = tracker.offsets[wires[0]] @ unitary.conj().T
        else:
            add_error(wires, tracker.pair(wires[0], wires[1], unitary, entanglers))
    for wire in range(len(qubits)):
        add_error((wire,), tracker.alone(wire))
    return noisy
