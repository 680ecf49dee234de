"""Packs native steps into Cirq moments."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Mapping, Sequence

import cirq
import numpy as np

from cirq_arith.compiler.euler import euler_angles
from cirq_arith.compiler.steps import HADAMARD, Step, controlled_phase, h, matrix, turn
from cirq_arith.targets.target import Entangler

_IDENTITY = np.eye(2)
_LAST = 1 << 62  # sorts after every other moment


def latest_layers(steps: Sequence[Step]) -> list[int]:
    """The layer of each entangler, as late as possible: a qubit does not decay before it starts."""
    height = collections.defaultdict[int, int](int)
    heights = []
    for step in reversed(steps):
        if len(step.wires) == 2:
            first, second = step.wires
            height[first] = height[second] = max(height[first], height[second]) + 1
            heights.append(height[first])
    depth = max(heights, default=0)
    return [depth - above for above in reversed(heights)]


class _Packer:
    """Layers of entanglers, with all one-qubit steps between two of them merged into one gate."""

    def __init__(self, qubits: Mapping[int, cirq.Qid], entangler: Entangler) -> None:
        self._qubits, self._entangler = qubits, entangler
        # Layer k has its one-qubit gates in moments 3k and 3k + 1, and its entanglers in 3k + 2.
        self.moments: dict[int, list[cirq.Operation]] = collections.defaultdict(list)
        self._pending = dict.fromkeys(qubits, _IDENTITY)
        self._due: dict[int, int] = {}

    def rotate(self, step: Step) -> None:
        (wire,) = step.wires
        self._pending[wire] = matrix(step) @ self._pending[wire]

    def entangle(self, step: Step, layer: int) -> None:
        first, second = step.wires
        gate: cirq.Gate = cirq.CZ if self._entangler == "cz" else cirq.SQRT_ISWAP
        if step.kind == "cx":
            self.rotate(h(second))
        if self._entangler == "zz":
            *singles, pair = controlled_phase(0.5, first, second) if step.kind == "cx" else [step]
            gate = cirq.ZZPowGate(exponent=2 * pair.value)
            for single in singles:
                self.rotate(single)
        for wire in step.wires:
            self.flush(wire, layer, carry_z=self._entangler != "sqrt_iswap")
        self.moments[3 * layer + 2].append(gate.on(self._qubits[first], self._qubits[second]))
        if step.kind == "cx":
            # Turned back at once, a classical bit waits in the basis that does not dephase.
            self._pending[second] = HADAMARD @ self._pending[second]
            self._due[second] = layer + 1

    def flush(self, wire: int, layer: int, carry_z: bool) -> None:
        before, tilt, after = euler_angles(self._pending[wire])
        layer, qubit = self._due.pop(wire, layer), self._qubits[wire]
        if carry_z and not tilt:
            return
        self._pending[wire] = _IDENTITY
        if self._entangler != "zz":
            if tilt or after:
                gate = cirq.PhasedXZGate(
                    x_exponent=tilt, z_exponent=before + after, axis_phase_exponent=0.5 - before
                )
                self.moments[3 * layer + 1].append(gate.on(qubit))
            return
        if before:
            self.moments[3 * layer].append(cirq.ZPowGate(exponent=before).on(qubit))
        if tilt:
            self.moments[3 * layer + 1].append(cirq.YPowGate(exponent=tilt).on(qubit))
        if carry_z:
            self.rotate(turn(after / 2, wire))
        elif after:
            self.moments[_LAST].append(cirq.ZPowGate(exponent=after).on(qubit))


def packed(
    native_steps: Iterable[Step], qubits: Mapping[int, cirq.Qid], entangler: Entangler
) -> list[cirq.Moment]:
    """The steps as native gates, in alternating layers of one-qubit gates and entanglers."""
    steps, packer = list(native_steps), _Packer(qubits, entangler)
    layers = latest_layers(steps)
    remaining = iter(layers)
    for step in steps:
        if len(step.wires) == 1:
            packer.rotate(step)
        else:
            packer.entangle(step, next(remaining))
    depth = max(layers, default=-1) + 1
    for wire in qubits:
        packer.flush(wire, depth, carry_z=False)
    return [cirq.Moment.from_ops(*packer.moments[index]) for index in sorted(packer.moments)]
