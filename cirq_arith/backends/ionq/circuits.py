"""Writes a compiled circuit as the `input` of an IonQ job."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterator
from typing import Any, cast

import cirq

GATESETS = ("native", "qis")

_QIS_NAMES = {
    cirq.XPowGate: "rx",
    cirq.YPowGate: "ry",
    cirq.ZPowGate: "rz",
    cirq.XXPowGate: "xx",
    cirq.ZZPowGate: "zz",
}


def index_of(qubit: cirq.Qid) -> int:
    """IonQ's number for a qubit of the target."""
    return cast(cirq.LineQubit, qubit).x


def to_input(circuit: cirq.AbstractCircuit, gateset: str) -> dict[str, Any]:
    """The gates of a circuit of pulses. IonQ measures every qubit at the end without being told."""
    gates = _native(circuit) if gateset == "native" else _abstract(circuit)
    return {"gateset": gateset, "qubits": width_of(circuit), "circuit": list(gates)}


def width_of(circuit: cirq.AbstractCircuit) -> int:
    """The qubits that a job takes: all up to the highest in use."""
    return index_of(max(circuit.all_qubits())) + 1


def gate_counts(job_input: dict[str, Any]) -> dict[str, int]:
    """The gates on one and on two qubits, under the names of IonQ's statistics."""
    two = sum("targets" in gate for gate in job_input["circuit"])
    return {"1q": len(job_input["circuit"]) - two, "2q": two}


def _gates(circuit: cirq.AbstractCircuit) -> Iterator[tuple[cirq.Gate, float, list[int]]]:
    for op in circuit.all_operations():
        if isinstance(op.gate, cirq.EigenGate):
            yield op.gate, float(op.gate.exponent), list(map(index_of, op.qubits))


def _abstract(circuit: cirq.AbstractCircuit) -> Iterator[dict[str, Any]]:
    for gate, exponent, qubits in _gates(circuit):
        name = next(name for kind, name in _QIS_NAMES.items() if isinstance(gate, kind))
        place = {"targets": qubits} if len(qubits) == 2 else {"target": qubits[0]}
        yield {"gate": name, **place, "rotation": math.pi * exponent}


def _native(circuit: cirq.AbstractCircuit) -> Iterator[dict[str, Any]]:
    """A Z rotation is never made. Instead, the axes of the qubit's later pulses turn back by it."""
    x_axis = collections.defaultdict[int, float](float)  # in turns, as all of IonQ's angles
    for gate, exponent, qubits in _gates(circuit):
        first = qubits[0]
        if isinstance(gate, cirq.ZPowGate):
            x_axis[first] = math.remainder(x_axis[first] - exponent / 2, 1)
        elif isinstance(gate, cirq.ZZPowGate):
            yield {"gate": "zz", "targets": qubits, "angle": exponent / 2}
        elif isinstance(gate, cirq.XXPowGate):
            phases = [x_axis[qubit] for qubit in qubits]
            yield {"gate": "ms", "targets": qubits, "phases": phases, "angle": exponent / 2}
        else:
            axis = x_axis[first] + 0.25 * isinstance(gate, cirq.YPowGate) + 0.5 * (exponent < 0)
            name = "gpi" if abs(exponent) == 1 else "gpi2"
            yield {"gate": name, "target": first, "phase": math.remainder(axis, 1)}
