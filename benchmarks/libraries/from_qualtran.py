"""Qualtran's constructions."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator

import cirq
import numpy as np
import qiskit
import qualtran
from qiskit.circuit import library
from qualtran import QUInt
from qualtran.bloqs import arithmetic, mcmt
from qualtran.cirq_interop import BloqAsCirqGate

from libraries.tasks import Entry, Task


def _and_of(op: cirq.Operation) -> mcmt.And | None:
    bloq = op.gate.bloq if isinstance(op.gate, BloqAsCirqGate) else op.gate
    return bloq if isinstance(bloq, mcmt.And) else None


def _is_small(op: cirq.Operation) -> bool:
    return isinstance(op.gate, cirq.EigenGate | cirq.GlobalPhaseGate) and len(op.qubits) <= 2


def _entry(bloq: qualtran.Bloq, inputs: list[str], results: list[str]) -> Entry:
    """A device cannot measure midway, so an AND and its uncomputation take three CNOTs each."""
    manager = cirq.GreedyQubitManager(prefix="work", maximize_reuse=True)
    registers = {
        r.name: np.array(cirq.NamedQubit.range(r.total_bits(), prefix=r.name))
        for r in bloq.signature.lefts()
    }
    op, after = bloq.as_cirq_op(manager, **registers)
    operations = cirq.decompose(
        op,
        keep=lambda part: bool(_and_of(part)) or part.gate == cirq.TOFFOLI or _is_small(part),
        context=cirq.DecompositionContext(manager),
    )
    index = {q: i for i, q in enumerate(sorted({q for op in operations for q in op.qubits}))}
    circuit = qiskit.QuantumCircuit(len(index))
    for op in operations:
        qubits = [index[qubit] for qubit in op.qubits]
        if gate := _and_of(op):
            part = qiskit.QuantumCircuit(3)
            part.append(library.RCCXGate(), range(3))
            part.sdg(2)
            negated = [qubit for qubit, value in zip(qubits, (gate.cv1, gate.cv2)) if not value]
            for qubit in negated:
                circuit.x(qubit)
            circuit.compose(part.inverse() if gate.uncompute else part, qubits, inplace=True)
            for qubit in negated:
                circuit.x(qubit)
        elif op.gate == cirq.TOFFOLI:
            circuit.ccx(*qubits)
        elif qubits:
            circuit.unitary(cirq.unitary(op), qubits[::-1])
    places = [[index[qubit] for qubit in after[name].flat][::-1] for name in inputs + results]
    return Entry(circuit, places[: len(inputs)], places[len(inputs) :])


def constructions(task: Task) -> Iterator[tuple[str, Callable[[], Entry]]]:
    """Each construction's name, and a function that builds it. The others have only counts."""
    n, k = task.bits, task.k
    ways = {
        "less": lambda: (arithmetic.comparison.LinearDepthGreaterThan(n), ["b", "a"], ["target"]),
        "below": lambda: (arithmetic.LessThanConstant(n, k), ["x"], ["target"]),
        "equal": lambda: (arithmetic.EqualsAConstant(n, k), ["x"], ["target"]),
        "add": lambda: (arithmetic.AddK(QUInt(n), k), ["x"], []),
    }
    if task.kind in ways:
        bloq, inputs, results = ways[task.kind]()
        yield type(bloq).__name__, functools.partial(_entry, bloq, inputs, results)
