"""A Cirq gate as instructions on the wires 0, 1 and so on."""

from __future__ import annotations

import cmath
import itertools
from collections.abc import Iterator

import cirq
import numpy as np

from cirq_arith.gates.foreign import as_controlled
from cirq_arith.simulation.instructions.channels import PAULIS, TOLERANCE, Channel
from cirq_arith.simulation.instructions.kinds import (
    Flip,
    Gate,
    Mix,
    Noise,
    Phase,
    Swap,
    Turn,
    Wires,
)

_MOST_MATRIX_QUBITS = 3  # wider gates are decomposed if they can be


def instructions_of(gate: cirq.Gate, averaged: bool = False) -> list[Gate | Noise] | None:
    """The instructions for a gate or a channel, or None if it should be decomposed.

    `averaged` is as for `Channel`.
    """
    qubits = list[cirq.Qid](cirq.LineQubit.range(gate.num_qubits()))
    wires, op = tuple(range(len(qubits))), gate.on(*qubits)
    if isinstance(gate, cirq.IdentityGate | cirq.WaitGate):
        return []
    if isinstance(gate, cirq.CSwapGate):
        return [Flip((2, 1)), Flip(wires), Flip((2, 1))]
    if cirq.is_measurement(gate):
        return None
    if not cirq.has_unitary(gate):
        is_whole = len(wires) <= _MOST_MATRIX_QUBITS or cirq.decompose_once(op, None) is None
        kraus = cirq.kraus(gate, None) if is_whole else None
        return None if kraus is None else [Noise(wires, Channel(gate, kraus, averaged))]
    if controlled := as_controlled(op):
        unitary, target, patterns = controlled
        found: list[Gate | Noise] = []
        for pattern in patterns:
            negations = [Flip((qubits.index(q),)) for q, value in pattern.items() if not value]
            own = tuple(map(qubits.index, (*pattern, target)))
            found += [*negations, *matrix_gates(unitary, own), *negations]
        return found
    if len(wires) > _MOST_MATRIX_QUBITS and cirq.decompose_once(op, None) is not None:
        return None
    unitary = cirq.unitary(gate)
    if np.array_equal(unitary, cirq.unitary(cirq.SWAP)):
        return [Swap(wires)]
    return list(_phases(unitary, wires) if _is_diagonal(unitary) else [Mix(wires, unitary)])


def matrix_gates(matrix: np.ndarray, wires: Wires) -> list[Gate]:
    """A 2 x 2 matrix on the last wire, controlled by the others."""
    if np.allclose(matrix, PAULIS[1], 0, 1e-15):
        return [Flip(wires)]
    if _is_diagonal(matrix) and matrix.diagonal().all():
        low, high = (-1j * cmath.log(entry) for entry in matrix.diagonal())
        angles = {wires[:-1]: low, wires: high - low}
        real = {on: x.real if abs(x.imag) < 1e-15 else x for on, x in angles.items()}
        return [Phase(on, angle) for on, angle in real.items() if angle]
    return [Turn(wires, matrix)]


def _is_diagonal(matrix: np.ndarray) -> bool:
    return bool(abs(matrix - np.diag(matrix.diagonal())).max() < TOLERANCE)


def _phases(unitary: np.ndarray, wires: Wires) -> Iterator[Phase]:
    """A diagonal unitary as a phase for each set of wires."""
    angles = np.angle(unitary.diagonal()).reshape((2,) * len(wires))
    for axis in wires:
        angles = np.diff(angles, axis=axis, prepend=0)
    for bits in np.ndindex(angles.shape):
        if abs(angles[bits]) > 1e-15:
            yield Phase(tuple(itertools.compress(wires, bits)), float(angles[bits]))
