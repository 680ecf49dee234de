"""The circuit under test, and where the qubits of its meaning lie in it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import cirq
import numpy as np

from cirq_arith.gates.interface import Operations, listed_operations
from cirq_arith.simulation.instructions.kinds import Measure, Noise
from cirq_arith.simulation.instructions.reading import read
from cirq_arith.simulation.overlaps.fidelity import Overlaps
from cirq_arith.simulation.overlaps.gates import GateOverlaps
from cirq_arith.simulation.overlaps.native import NativeOverlaps
from cirq_arith.simulation.shots.runs import Run
from cirq_arith.simulation.wide import reading
from cirq_arith.simulation.wide.outlines import read_outlined
from cirq_arith.simulation.wide.sampling import WideSampler

# A fault behind one result of a measurement is missed once in 2**20 times.
_SHOTS_IF_MEASURED = 20


@dataclasses.dataclass(frozen=True)
class Subject:
    """A circuit on numbered wires.

    Attributes:
        overlaps: Its overlaps.
        sample: For one input and a number of shots, the bits that each shot ends with.
        qubits: The qubit that ends on each wire.
        starts: The wire on which each of the meaning's qubits starts.
        ends: That on which it ends.
        shots: How often to run it.
        is_elsewhere: Whether all its gates are on work qubits.
    """

    overlaps: Overlaps
    sample: Callable[[np.ndarray, int], np.ndarray]
    qubits: Sequence[cirq.Qid]
    starts: Sequence[int]
    ends: Sequence[int]
    shots: int = 1
    is_elsewhere: bool = False

    def spread(self, rows: np.ndarray, wires: Sequence[int]) -> np.ndarray:
        """Rows of the meaning's bits on some wires, with 0 on the work qubits."""
        wide = np.zeros((len(rows), len(self.qubits)), bool)
        wide[:, wires] = rows
        return wide


def subject_of(circuit: Operations, own: Sequence[cirq.Qid], rng: np.random.Generator) -> Subject:
    """A circuit or a `CompiledCircuit`, whose meaning has the qubits `own`."""
    if hasattr(circuit, "final_layout"):
        return _compiled(circuit, own, rng)
    operations = listed_operations(circuit)
    script = read(operations, first=own)
    for index, instruction in enumerate(script.instructions):
        if isinstance(getattr(instruction, "then", instruction), Noise):
            raise ValueError(
                f"{script.name_of(index)} is noise. Verify the circuit without it, and study "
                'noise with sweep(inputs="entangled").'
            )

    def sample(row: np.ndarray, shots: int) -> np.ndarray:
        measurement = cirq.measure(*script.qubits, key="_verified")
        measured = read([*operations, measurement], first=script.qubits)
        return Run(measured, rng).sample(shots, row[None]).bits[-len(row) :].T

    is_measured = any(isinstance(instruction, Measure) for instruction in script.instructions)
    wires, shots = range(len(own)), _SHOTS_IF_MEASURED if is_measured else 1
    is_elsewhere = all(min(x.wires, default=len(own)) >= len(own) for x in script.instructions)
    return Subject(
        GateOverlaps(script, rng), sample, script.qubits, wires, wires, shots, is_elsewhere
    )


def _compiled(compiled: Any, own: Sequence[cirq.Qid], rng: np.random.Generator) -> Subject:
    circuit, origin = compiled.circuit, compiled.origin
    if circuit.has_measurements():
        raise ValueError(
            "The compiled circuit ends in measurements, before which the compiler drops phases. "
            "Compile it without them, or verify it before it is compiled."
        )
    start: Mapping[cirq.Qid, cirq.Qid] = compiled.initial_layout
    device = sorted(circuit.all_qubits().union(start.values()))
    wire_of = {qubit: wire for wire, qubit in enumerate(device)}
    untouched = {q: len(device) + i for i, q in enumerate(q for q in own if q not in start)}
    starts, ends = (
        untouched | {qubit: wire_of[place] for qubit, place in layout.items()}
        for layout in (start, compiled.final_layout)
    )
    wired = [*device, *map(cirq.NamedQubit, map("_idle_{}".format, range(len(untouched))))]
    if origin and origin.hides_structure(circuit):
        native = read_outlined(circuit, origin.outline(), wired, None, (), drifting=False)
    else:
        native = reading.read(circuit, wired, None, (), drifting=False)

    def sample(row: np.ndarray, shots: int) -> np.ndarray:
        return np.concatenate([*WideSampler(native).batches(shots, rng, row[None])]).astype(bool)

    names = dict(enumerate(wired)) | {wire: qubit for qubit, wire in ends.items()}
    wires = [starts[qubit] for qubit in own], [ends[qubit] for qubit in own]
    return Subject(NativeOverlaps(native, rng), sample, list(names.values()), *wires)
