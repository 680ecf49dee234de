"""Packs native steps into moments in which every gate but a Z rotation is one of IonQ's pulses.

A pulse is a quarter or half turn about X or Y, or ZZ or XX to a power of over 0 and at most 1/2.
The Z rotations between them take no pulse: the back end folds them into the pulses' phases.
"""

from __future__ import annotations

import cmath
import collections
import math
from collections.abc import Iterable, Iterator, Mapping

import cirq
import numpy as np

from cirq_arith.compiler.euler import ROUNDING, euler_angles
from cirq_arith.compiler.native.moments import latest_layers
from cirq_arith.compiler.native.segments import Segments
from cirq_arith.compiler.native.signs import with_positive_angles
from cirq_arith.compiler.steps import Step, matrix, turn
from cirq_arith.targets.target import IonGate

_IDENTITY = np.eye(2)
_QUARTER_X = cirq.unitary(cirq.X**0.5)
# The moments of a layer: Z, pulse, Z, pulse, Z, entangler.
_SLOTS = 6


def pulsed(
    native_steps: Iterable[Step], qubits: Mapping[int, cirq.Qid], ion_gate: IonGate
) -> list[cirq.Moment]:
    """The steps as pulses and Z rotations, with IonQ's "zz" or "ms" as the entangler."""
    circuit = Segments(native_steps)
    steps = with_positive_angles(circuit) if ion_gate == "zz" else list(_about_x(circuit))
    return _moments(steps, qubits, ion_gate)


def is_pulsed(circuit: cirq.AbstractCircuit, ion_gate: IonGate | None) -> bool:
    """Whether a device has each gate, given its two-qubit pulse, or None for any power of ZZ."""

    def has(gate: cirq.Gate | None) -> bool:
        if ion_gate is None:
            return not isinstance(gate, cirq.XXPowGate)
        if isinstance(gate, cirq.XPowGate | cirq.YPowGate):
            return gate.exponent in (-1, -0.5, 0.5, 1)
        if isinstance(gate, cirq.XXPowGate | cirq.ZZPowGate):
            is_ms = isinstance(gate, cirq.XXPowGate)
            return is_ms == (ion_gate == "ms") and 0 < float(gate.exponent) <= 0.5
        return isinstance(gate, cirq.ZPowGate | cirq.MeasurementGate)

    return all(has(op.gate) for op in circuit.all_operations())


def _moments(
    steps: list[Step], qubits: Mapping[int, cirq.Qid], ion_gate: IonGate
) -> list[cirq.Moment]:
    moments: dict[int, list[cirq.Operation]] = collections.defaultdict(list)
    pending = dict.fromkeys(qubits, _IDENTITY)
    free_from = dict.fromkeys(qubits, 0)
    superposed = dict.fromkeys(qubits, False)

    def flush(wire: int, layer: int, carry_z: bool) -> None:
        before, tilt, after = euler_angles(pending[wire])
        if carry_z and not tilt:
            return
        if tilt == 0.5:
            # Turned late and turned back at once, a bit waits where it does not dephase.
            layer = free_from[wire] if superposed[wire] else layer
            superposed[wire] ^= True
        gates = _rotation(before, tilt, 0 if carry_z else after)
        for slot, gate in enumerate(gates):
            if gate is not None:
                moments[_SLOTS * layer + slot].append(gate.on(qubits[wire]))
        pending[wire] = matrix(turn(after / 2, wire)) if carry_z else _IDENTITY

    layers = latest_layers(steps)
    remaining, entangler = iter(layers), cirq.ZZ if ion_gate == "zz" else cirq.XX
    for step in steps:
        if len(step.wires) == 1:
            pending[step.wires[0]] = matrix(step) @ pending[step.wires[0]]
            continue
        layer = next(remaining)
        for wire in step.wires:
            flush(wire, layer, carry_z=ion_gate == "zz")
            free_from[wire] = layer + 1
        gate = entangler ** (2 * step.value)
        moments[_SLOTS * (layer + 1) - 1].append(gate.on(*map(qubits.__getitem__, step.wires)))
    for wire in qubits:
        flush(wire, max(layers, default=-1) + 1, carry_z=False)
    return [cirq.Moment.from_ops(*moments[index]) for index in sorted(moments)]


def _rotation(before: float, tilt: float, after: float) -> list[cirq.Gate | None]:
    """Z**before, Y**tilt and Z**after in at most two pulses, as a gate or None for each slot."""

    def z(exponent: float) -> cirq.Gate | None:
        return cirq.ZPowGate(exponent=exponent) if exponent else None

    if tilt in (0, 0.5, 1):
        return [z(before), cirq.YPowGate(exponent=tilt) if tilt else None, None, None, z(after)]
    return [z(before), cirq.X**0.5, z(tilt), cirq.X**-0.5, z(after)]


def _about_x(circuit: Segments) -> Iterator[Step]:
    """The same unitary, if each "zz" step is read as XX. Every angle is positive.

    An MS gate acts about any axis of the equator, so a segment needs no pulse if its axis lies
    there, and otherwise one. The rest of its rotation is owed until the wire ends.
    """
    owed = dict.fromkeys(circuit.of_wire, _IDENTITY)
    starts = {
        (wire, segment.gates[0]): (segment.rotation, following.rotation)
        for wire, segments in circuit.of_wire.items()
        for segment, following in zip(segments, segments[1:])
    }

    def apply(wire: int, unitary: np.ndarray) -> Step:
        owed[wire] = owed[wire] @ unitary.conj().T
        return Step("u", (wire,), unitary)

    def turn_to_x(wire: int, direction: complex) -> Step:
        return apply(wire, matrix(turn(-cmath.phase(direction) / math.tau, wire)))

    for index, gate in enumerate(circuit.gates):
        for wire, sign in zip(gate.wires, (1, gate.value)):
            if (wire, index) in starts:
                rotation, following = starts[wire, index]
                owed[wire] = rotation @ owed[wire]
                direction, height = _axis(owed[wire])
                if abs(height) > ROUNDING:
                    if abs(direction) < ROUNDING:  # any pulse serves, so one serves the next too
                        direction, _ = _axis(following @ owed[wire])
                    yield from (turn_to_x(wire, direction), apply(wire, _QUARTER_X))
            yield turn_to_x(wire, math.copysign(1, sign) * _axis(owed[wire])[0])
        yield turn(abs(gate.value), *gate.wires)
    for wire, segments in circuit.of_wire.items():
        yield Step("u", (wire,), segments[-1].rotation @ owed[wire])


def _axis(unitary: np.ndarray) -> tuple[complex, float]:
    """The Bloch vector that `unitary` takes to Z, as x + iy and z."""
    up, down = unitary[0].tolist()
    return 2 * up * down.conjugate(), abs(up) ** 2 - abs(down) ** 2
