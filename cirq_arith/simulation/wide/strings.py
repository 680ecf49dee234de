"""The Pauli string of each rotation, decay and measurement, once the Clifford gates are last."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cirq_arith.simulation.paulis import Pauli
from cirq_arith.simulation.wide.events import (
    Clifford,
    ControlledZ,
    Decay,
    Drift,
    Event,
    Rotation,
    X,
    Y,
    Z,
)

_AXES = np.array([-1, X, Z, Y])  # by x + 2 z


class Measurement(NamedTuple):
    """The final measurement of a wire, made early."""

    wire: int


class Strings:
    """Signed Pauli strings on the simulator's own qubits, one for each column.

    The simulator may change what its qubits stand for by a Clifford gate. It then applies that gate
    to its state, and here to every string that is still to come.
    """

    def __init__(self, x: np.ndarray, z: np.ndarray, negative: np.ndarray) -> None:
        self._x, self._z, self._negative = x, z, negative

    def __len__(self) -> int:
        return len(self._negative)

    def copy(self) -> Strings:
        return Strings(self._x.copy(), self._z.copy(), self._negative.copy())

    def factors(self, column: int) -> tuple[dict[int, int], bool]:
        """The axis on each qubit of a string, and whether its sign is negative."""
        codes = self._x[:, column] + 2 * self._z[:, column].view(np.uint8)
        (qubits,) = codes.nonzero()
        return dict(zip(qubits.tolist(), _AXES[codes[qubits]].tolist())), self._negative[column]

    def exchange_with_z(self, qubit: int, axis: int) -> None:
        """Applies the half turn that exchanges `axis` with Z."""
        x, z = self._x[qubit], self._z[qubit]
        if axis == X:
            self._negative ^= x & z
            x[:], z[:] = z.copy(), x.copy()
        elif axis == Y:
            self._negative ^= x & ~z
            x ^= z

    def control(self, control: int, target: int, axis: int) -> None:
        """Applies a controlled Pauli."""
        self.exchange_with_z(target, axis)
        x, z = self._x, self._z
        self._negative ^= x[control] & x[target] & (z[control] ^ z[target])
        z[control] ^= x[target]
        z[target] ^= x[control]
        self.exchange_with_z(target, axis)


def plan(events: Sequence[Event], width: int) -> tuple[list[Event | Measurement], Strings]:
    """The events with each measurement as early as it can be, and their strings in that order.

    The last strings are those of an X on each wire at the end.
    """
    axes = [[Pauli.on(letter, wire) for letter in "XYZ"] for wire in range(width)]
    strings: dict[int, Pauli] = {}
    for index, event in enumerate(events):
        if isinstance(event, Clifford):
            old = axes[event.wire]
            axes[event.wire] = [
                old[axis] if sign > 0 else old[axis].times(Pauli(phase=2))
                for axis, sign in zip(event.axes, event.signs)
            ]
        elif isinstance(event, ControlledZ):
            for own, other in (event, event[::-1]):
                axes[own][:Z] = [string.times(axes[other][Z]) for string in axes[own][:Z]]
        elif isinstance(event, Rotation | Drift):
            first, *others = (axes[wire][axis] for wire, axis in zip(event.wires, event.axes))
            strings[index] = first.times(others[0]) if others else first
        elif isinstance(event, Decay):
            strings[index] = axes[event.wire][Z]

    latest_first = [i for i in reversed(strings) if isinstance(events[i], Rotation)]
    timed: list[tuple[float, Event | Measurement, Pauli | None]] = [
        (index, event, strings.get(index)) for index, event in enumerate(events)
    ]
    for wire, (_, _, z) in enumerate(axes):
        last = next((index for index in latest_first if strings[index].anticommutes(z)), -1)
        timed.append((last + 0.5, Measurement(wire), z))
    timed.sort(key=lambda entry: entry[0])
    columns = [string for _, _, string in timed if string is not None]
    columns += [x for x, _, _ in axes]
    negative = [(s.phase - (s.x & s.z).bit_count()) % 4 == 2 for s in columns]
    xs, zs = (_bits([string[part] for string in columns], width) for part in (0, 1))
    return [event for _, event, _ in timed], Strings(xs, zs, np.array(negative))


def _bits(masks: list[int], width: int) -> np.ndarray:
    size = -(-width // 8)
    data = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), np.uint8)
    bits = np.unpackbits(data.reshape(-1, size), axis=1, count=width, bitorder="little")
    return np.ascontiguousarray(bits.T, bool)
