"""Reads a circuit whose entanglers hide its structure, by way of the compiler's outline of it.

A CNOT takes two square roots of iSWAP, neither of them a Clifford gate, and an MS gate acts about
an axis that drifts. So the outline is simulated instead, and all errors in the native gates of each
of its stretches are moved to that stretch's end.
"""

from __future__ import annotations

import collections
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import cirq
import numpy as np
import scipy.linalg

from cirq_arith.simulation.device_noise import ErrorRates
from cirq_arith.simulation.instructions.channels import PAULIS
from cirq_arith.simulation.wide import events
from cirq_arith.simulation.wide.reading import (
    Gate,
    NoisyCircuit,
    Wait,
    gate_events,
    is_coherent,
    kraus_of,
    readout_errors,
    timeline,
)

_EYE = np.eye(2)
_SWAP = cirq.unitary(cirq.SWAP)


class Stretch(NamedTuple):
    """Plain gates on one or two qubits, and how many native entanglers they came to."""

    operations: Sequence[cirq.Operation]
    entanglers: int


class _Harm:
    """The errors on one or two wires so far, in the frame of the outline.

    Attributes:
        offset: The unitary that takes the outline's state to the device's.
    """

    def __init__(self, offset: np.ndarray, drifting: bool) -> None:
        self.offset, self._drifting = offset, drifting
        self._chances = np.eye(offset.size)[0]
        self._coherent = np.eye(len(offset))
        self._pull = np.zeros(offset.shape)  # towards the states that decay prefers

    def add(self, item: Gate | Wait, reversed_wires: bool) -> None:
        """Follows a gate or a wait. One on one wire is on the first, unless they are reversed."""

        def widened(operator: np.ndarray) -> np.ndarray:
            if operator.shape[-1] < len(self.offset):
                operator = np.kron(operator, _EYE)
            return _SWAP @ operator @ _SWAP if reversed_wires else operator

        def outlined(operator: np.ndarray) -> np.ndarray:
            return self.offset.conj().T @ widened(operator) @ self.offset

        channels = []
        if isinstance(item, Wait):
            channels.append(np.sqrt(item.chances())[:, None, None] * PAULIS)
            if self._drifting:
                self._pull = self._pull + item.damping / 2 * outlined(PAULIS[-1])
        else:
            self.offset = widened(kraus_of(item.gate)[0]) @ self.offset
            for error in item.errors:
                if self._drifting and is_coherent(error):
                    self._coherent = outlined(kraus_of(error)[0]) @ self._coherent
                else:
                    channels.append(kraus_of(error))
        for kraus in channels:
            self._chances = events.combined(self._chances, events.twirled(outlined(kraus)))

    def as_events(self, wires: tuple[int, ...]) -> Iterator[events.Event]:
        """The errors, at the stretch's end."""
        chances = self._chances.reshape((4,) * len(wires)).copy()
        if self._drifting:
            yield from events.drifts(self._coherent, wires)
            pulls = events.components(self._pull).reshape(chances.shape)
            for wire in wires:
                # Some flips of the wire alone strike one bit twice as often, and spare the other.
                alone = tuple(slice(None) if other == wire else 0 for other in wires)
                pull, flips = pulls[alone][3], chances[alone][1:3]
                if (moved := min(abs(pull), flips.sum())) > 1e-9:
                    flips *= 1 - moved / flips.sum()
                    yield events.Decay(wire, 2 * moved, upward=bool(pull < 0))
        if chances.ravel()[1:].sum() > 1e-15:
            yield events.PauliError(wires, chances.ravel())


class _Tracker:
    """Follows native gates, and finds what their errors are in the frame of the outline."""

    def __init__(self, items: Sequence[Gate | Wait], width: int, drifting: bool) -> None:
        self._drifting = drifting
        self._queues = [collections.deque[Gate | Wait]() for _ in range(width)]
        for item in items:
            for wire in [item.wire] if isinstance(item, Wait) else item.wires:
                self._queues[wire].append(item)
        # For each wire, the unitary that takes the outline's state to the device's.
        self.offsets = [_EYE] * width

    def _is_alone(self, wire: int) -> bool:
        queue = self._queues[wire]
        return bool(queue) and (isinstance(queue[0], Wait) or len(queue[0].wires) == 1)

    def alone(self, wire: int) -> _Harm:
        """Follows a wire up to its next entangler."""
        harm = _Harm(self.offsets[wire], self._drifting)
        while self._is_alone(wire):
            harm.add(self._queues[wire].popleft(), reversed_wires=False)
        self.offsets[wire] = harm.offset
        return harm

    def pair(self, first: int, second: int, outlined: np.ndarray, entanglers: int) -> _Harm:
        """Follows two wires through a stretch."""
        offset = np.kron(self.offsets[first], self.offsets[second]) @ outlined.conj().T
        harm = _Harm(offset, self._drifting)
        for _ in range(entanglers):
            for wire in (first, second):
                while self._is_alone(wire):
                    harm.add(self._queues[wire].popleft(), reversed_wires=wire == second)
                entangler = self._queues[wire].popleft()
            assert isinstance(entangler, Gate)
            harm.add(entangler, reversed_wires=entangler.wires[0] == second)
        self.offsets[first], self.offsets[second] = _factors(harm.offset)
        return harm


def _factors(product: np.ndarray) -> list[np.ndarray]:
    """The nearest two unitaries with this Kronecker product. Rounding errors do not grow."""
    left, sizes, right = np.linalg.svd(product.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4))
    assert sizes[1] < 1e-4, "the native gates are not those of the outline"
    return [scipy.linalg.polar(part.reshape(2, 2))[0] for part in (left[:, 0], right[0])]


def read_outlined(
    circuit: cirq.AbstractCircuit,
    outline: Sequence[Stretch],
    qubits: Sequence[cirq.Qid],
    rates: ErrorRates | None,
    sources: Collection[str],
    drifting: bool,
) -> NoisyCircuit:
    """The outline's gates, with the errors that `circuit` has from `sources`."""
    noisy = NoisyCircuit(qubits, [], readout_errors(qubits, rates, sources), set())
    tracker = _Tracker(list(timeline(circuit, qubits, rates, sources)), len(qubits), drifting)
    wire_of = {qubit: wire for wire, qubit in enumerate(qubits)}

    def add_error(wires: tuple[int, ...], harm: _Harm) -> None:
        if errors := list(harm.as_events(wires)):
            noisy.events += errors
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
        # Only a phase that the compiler drops before a measurement is left here, if all is well.
        noisy.events += (
            events.one_qubit_events(tracker.offsets[wire], wire) if rates is None else ()
        )
    return noisy
