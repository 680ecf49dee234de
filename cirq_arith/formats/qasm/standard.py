"""The gates of qelib1.inc and stdgates.inc, and those that Qiskit adds, with Qiskit's phases."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cirq

INCLUDES = ("qelib1.inc", "stdgates.inc")


class Standard(NamedTuple):
    """A gate's arguments, and its operations for given qubits and angles in half turns."""

    angles: int
    qubits: int
    operations: Callable[..., list[cirq.Operation]]


def _fixed(gate: cirq.Gate) -> Standard:
    return Standard(0, gate.num_qubits(), lambda qubits: [gate.on(*qubits)])


def _turning(kind: Callable[..., cirq.Gate], qubits: int = 1, shift: float = -0.5) -> Standard:
    make = functools.partial(kind, global_shift=shift)
    return Standard(1, qubits, lambda qubits, angle: [make(exponent=angle).on(*qubits)])


def _controlled(gate: Standard, controls: int = 1) -> Standard:
    def operations(qubits: Sequence[cirq.Qid], *angles: Any) -> list[cirq.Operation]:
        inner = gate.operations(qubits[controls:], *angles)
        return [op.controlled_by(*qubits[:controls]) for op in inner]

    return Standard(gate.angles, gate.qubits + controls, operations)


def _u(qubits: Sequence[cirq.Qid], theta: Any, phi: Any, lam: Any) -> list[cirq.Operation]:
    tilt = cirq.YPowGate(exponent=theta, global_shift=-0.5)
    gates = [cirq.ZPowGate(exponent=lam), tilt, cirq.ZPowGate(exponent=phi)]
    return [gate.on(*qubits) for gate in gates if gate.exponent != 0] or [cirq.I(*qubits)]


def _cu(qubits: Sequence[cirq.Qid], *angles: Any) -> list[cirq.Operation]:
    return [cirq.Z(qubits[0]) ** angles[-1], *_controlled(_U).operations(qubits, *angles[:-1])]


def _relative_toffoli(qubits: Sequence[cirq.Qid]) -> list[cirq.Operation]:
    """A flip of the last qubit by two or three others, up to phases (Maslov, arXiv:1508.03273)."""
    x, y, *z, target = qubits

    def between_hadamards(*controls: cirq.Qid) -> list[cirq.Operation]:
        return [cirq.H(target), cirq.T(target), *walk(*controls, sign=-1), cirq.H(target)]

    def walk(*controls: cirq.Qid, sign: int) -> list[cirq.Operation]:
        turns = (cirq.T(target) ** (sign * (-1) ** step) for step in range(len(controls)))
        return [op for q, turn in zip(controls, turns) for op in (cirq.CNOT(q, target), turn)]

    if not z:
        return between_hadamards(y, x, y)
    return [*between_hadamards(*z), *walk(x, y, x, y, sign=1), *between_hadamards(*z)]


_U = Standard(3, 1, _u)
_ONE_QUBIT = {
    **{name: _fixed(getattr(cirq, name.upper())) for name in "xyzhst"},
    "sdg": _fixed(cirq.S**-1),
    "tdg": _fixed(cirq.T**-1),
    "sx": _fixed(cirq.X**0.5),
    "sxdg": _fixed(cirq.X**-0.5),
    "rx": _turning(cirq.XPowGate),
    "ry": _turning(cirq.YPowGate),
    "rz": _turning(cirq.ZPowGate),
    **dict.fromkeys(["p", "phase", "u1"], _turning(cirq.ZPowGate, shift=0)),
    **dict.fromkeys(["U", "u", "u3"], _U),
}
STANDARD = {
    **_ONE_QUBIT,
    **{f"c{name}": _controlled(_ONE_QUBIT[name]) for name in ("y", "h", "sx", "u3")},
    **{f"cr{axis}": _controlled(_ONE_QUBIT[f"r{axis}"]) for axis in "xyz"},
    **dict.fromkeys(["cp", "cphase", "cu1"], _turning(cirq.CZPowGate, 2, shift=0)),
    **dict.fromkeys(["CX", "cx"], _fixed(cirq.CNOT)),
    "id": _fixed(cirq.I),
    "u0": Standard(1, 1, lambda qubits, _: [cirq.I(*qubits)]),
    "u2": Standard(2, 1, lambda qubits, phi, lam: _u(qubits, 0.5, phi, lam)),
    "cu": Standard(4, 2, _cu),
    "cz": _fixed(cirq.CZ),
    "swap": _fixed(cirq.SWAP),
    "rxx": _turning(cirq.XXPowGate, 2),
    "rzz": _turning(cirq.ZZPowGate, 2),
    "ccx": _fixed(cirq.TOFFOLI),
    "cswap": _fixed(cirq.CSWAP),
    "rccx": Standard(0, 3, _relative_toffoli),
    "rc3x": Standard(0, 4, _relative_toffoli),
    "c3x": _controlled(_ONE_QUBIT["x"], 3),
    "c3sqrtx": _controlled(_ONE_QUBIT["sx"], 3),
    "c4x": _controlled(_ONE_QUBIT["x"], 4),
}
GLOBAL_PHASE = Standard(1, 0, lambda _, angle: [cirq.global_phase_operation(1j ** (2 * angle))])
