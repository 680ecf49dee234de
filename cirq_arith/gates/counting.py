"""Counts the qubits, gates and depth of operations without building their circuits."""

from __future__ import annotations

import collections
import dataclasses
from collections.abc import Sequence

import cirq
import numpy as np

from cirq_arith.gates.base import RegisterGate
from cirq_arith.gates.expansion import expand, work_manager
from cirq_arith.gates.fourier import FourierGate
from cirq_arith.gates.qft import QFTGate
from cirq_arith.gates.qudits import QuditWeightedSumGate

MAX_COUNTED_GATES = 100_000_000


@dataclasses.dataclass(frozen=True)
class Resources:
    """The size of `cirq.Circuit(primitives(operations))`, before any compilation.

    Attributes:
        qubits: All qubits, work qubits included.
        gates: All gates.
        two_qubit_gates: Gates on two qubits, such as CNOT and controlled rotations.
        multi_qubit_gates: Gates on three or more, such as Toffoli.
        depth: The number of moments.
    """

    qubits: int
    gates: int
    two_qubit_gates: int
    multi_qubit_gates: int
    depth: int


class _Tally:
    """Gates by their number of qubits, and the moment at which each qubit is next free."""

    def __init__(self) -> None:
        self.gates: collections.Counter[int] = collections.Counter()
        self.free: dict[cirq.Qid, int] = collections.defaultdict(int)

    def add(self, op: cirq.Operation) -> None:
        gate, qubits = op.gate, op.qubits
        if isinstance(gate, QFTGate):
            if not gate.inverse:
                self._add_batches(gate, qubits)
            for step in gate._reversal(qubits):
                self.add(step)
            if gate.inverse:
                self._add_batches(gate, qubits)
        elif isinstance(gate, FourierGate):
            self._add_batches(gate, qubits)
        elif isinstance(gate, QuditWeightedSumGate):
            for step in cirq.decompose_once(op):
                self.add(step)
        else:
            end = max((self.free[qubit] for qubit in qubits), default=0) + 1
            self.free.update(dict.fromkeys(qubits, end))
            self.gates[len(qubits)] += 1

    def _add_batches(self, gate: QFTGate | FourierGate, qubits: Sequence[cirq.Qid]) -> None:
        negations = gate._negations(qubits)
        for step in negations:
            self.add(step)
        free = np.array([self.free[qubit] for qubit in qubits])
        for shared, rows, _ in gate._batches():
            if not len(rows):
                continue
            ends = free[rows].max(axis=1) + 1
            if shared:  # one after another: end[i] = max(end[i - 1] + 1, its own earliest end)
                order = np.arange(len(rows))
                ends[0] = max(ends[0], free[list(shared)].max() + 1)
                ends = np.maximum.accumulate(ends - order) + order
                free[list(shared)] = ends[-1]
            free[rows] = ends[:, None]
            self.gates[len(shared) + rows.shape[1]] += len(rows)
        self.free.update(zip(qubits, free.tolist()))
        for step in negations:
            self.add(step)


def _has_batches(gate: RegisterGate) -> bool:
    return isinstance(gate, FourierGate) or (isinstance(gate, QFTGate) and not gate.control_values)


def resources(operations: cirq.OP_TREE) -> Resources:
    """The qubits, gates and depth of an operation, of several, or of a circuit.

    Fourier gates are counted level by level, so thousands of bits take a moment.

    >>> ca.resources(ca.DraperAdd(ca.Register("a", 2048), ca.Register("b", 2048)))
    Resources(qubits=4096, gates=6294528, two_qubit_gates=6290432, multi_qubit_gates=0, depth=8191)
    """
    tally, top_level = _Tally(), list(cirq.flatten_to_ops(operations))
    for op in expand(top_level, _has_batches, work_manager(), MAX_COUNTED_GATES):
        tally.add(op)
    return Resources(
        qubits=len(set(tally.free).union(*(op.qubits for op in top_level))),
        gates=tally.gates.total(),
        two_qubit_gates=tally.gates[2],
        multi_qubit_gates=sum(count for size, count in tally.gates.items() if size > 2),
        depth=max(tally.free.values(), default=0),
    )
