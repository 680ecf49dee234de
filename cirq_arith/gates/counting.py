"""Counts the qubits, gates and depth of operations without building their circuits."""

from __future__ import annotations

import collections
import dataclasses

import cirq
import numpy as np

from cirq_arith._progress import working
from cirq_arith.gates.foreign import opened
from cirq_arith.gates.fourier.rotations import batches_of
from cirq_arith.gates.interface import (
    Operations,
    is_ours,
    listed_operations,
    structure,
    work_manager,
)
from cirq_arith.gates.pieces import FourierPiece, Piece
from cirq_arith.gates.qudits import QuditWeightedSumGate

MAX_COUNTED_GATES = 100_000_000


@dataclasses.dataclass(frozen=True)
class Resources:
    """The size of `cirq.Circuit(primitives(operations))`, before any compilation.

    Composite gates from elsewhere, such as `cirq.qft`, count as their parts.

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
        self._manager = work_manager()

    def add_all(self, operations: cirq.OP_TREE) -> None:
        for part in structure(operations, self._manager, _has_batches, MAX_COUNTED_GATES):
            self.add(part)

    def _opened(self, op: cirq.Operation) -> list[cirq.Operation] | None:
        # A qudit's transform and its phase gates are each one gate.
        is_one_gate = is_ours(op.gate) and not isinstance(op.gate, QuditWeightedSumGate)
        return None if is_one_gate else opened(op, self._manager)

    def add(self, part: cirq.Operation | Piece) -> None:
        if not isinstance(part, cirq.Operation):
            assert isinstance(part, FourierPiece)
            self._add_batches(part)
        elif (parts := self._opened(part)) is not None:
            self.add_all(parts)
        else:
            end = max((self.free[qubit] for qubit in part.qubits), default=0) + 1
            self.free.update(dict.fromkeys(part.qubits, end))
            self.gates[len(part.qubits)] += 1

    def _add_batches(self, piece: FourierPiece) -> None:
        free = np.array([self.free[qubit] for qubit in piece.qubits])
        for shared, rows, _ in batches_of(piece):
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
        self.free.update(zip(piece.qubits, free.tolist()))


def _has_batches(piece: Piece) -> bool:
    return isinstance(piece, FourierPiece)


@working("Counting")
def resources(operations: Operations) -> Resources:
    """The qubits, gates and depth of an operation, of several, or of a circuit.

    Fourier gates are counted level by level, so thousands of bits take a moment.

    >>> ca.resources(ca.DraperAdd(ca.Register("a", 2048), ca.Register("b", 2048)))
    Resources(qubits=4096, gates=6294528, two_qubit_gates=6290432, multi_qubit_gates=0, depth=8191)
    """
    tally, top_level = _Tally(), listed_operations(operations)
    tally.add_all(top_level)
    return Resources(
        qubits=len(set(tally.free).union(*(op.qubits for op in top_level))),
        gates=tally.gates.total(),
        two_qubit_gates=tally.gates[2],
        multi_qubit_gates=sum(count for size, count in tally.gates.items() if size > 2),
        depth=max(tally.free.values(), default=0),
    )
