"""Reads and breaks up gates that are not the library's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import cirq
import numpy as np

from cirq_arith.gates.fourier.qft import QFT
from cirq_arith.gates.interface import control_patterns, is_ours, plain_gates, work_manager

_MAX_MATRIX_QUBITS = 6
_ONE_GATE = cirq.EigenGate | cirq.CSwapGate | cirq.WaitGate | cirq.IdentityGate
_CONTROLLED_PAULIS: dict[type[cirq.EigenGate], type[cirq.XPowGate | cirq.ZPowGate]] = {
    cirq.CXPowGate: cirq.XPowGate,
    cirq.CCXPowGate: cirq.XPowGate,
    cirq.CZPowGate: cirq.ZPowGate,
    cirq.CCZPowGate: cirq.ZPowGate,
}


def as_our_qft(op: cirq.Operation) -> cirq.Operation | None:
    """`cirq.qft` or its inverse as the library's own gate, or None for anything else."""
    # Cirq's inverse is a private wrapper, known here only by inverting it again.
    is_wrapper = type(op.gate).__module__ == cirq.Gate.__module__
    for power, gate in [(1, op.gate), (-1, cirq.pow(op.gate, -1, None) if is_wrapper else None)]:
        if isinstance(gate, cirq.QuantumFourierTransformGate):
            reverses = gate == cirq.QuantumFourierTransformGate(len(op.qubits))
            return QFT(op.qubits, without_reverse=not reverses) ** power
    return None


class Controlled(NamedTuple):
    """A one-qubit unitary that acts where the controls match any one of some disjoint patterns."""

    unitary: np.ndarray
    target: cirq.Qid
    patterns: list[dict[cirq.Qid, int]]


def as_controlled(op: cirq.Operation) -> Controlled | None:
    """`op` as a controlled one-qubit unitary, if it is one."""
    gate = op.gate
    patterns: list[dict[cirq.Qid, int]] = [{}]
    if isinstance(gate, cirq.ControlledGate):
        patterns, gate = control_patterns(op), gate.sub_gate
    if gate is None:
        return None
    own = op.qubits[len(op.qubits) - gate.num_qubits() :]
    if not own:  # a controlled global phase
        if len(patterns) > 1 or not patterns[0]:
            return None
        target, value = patterns[0].popitem()
        phases = [1, cirq.unitary(gate).item()]
        return Controlled(np.diag(phases if value else phases[::-1]), target, patterns)
    for kind, pauli in _CONTROLLED_PAULIS.items():
        if isinstance(gate, kind) and not gate.global_shift:
            gate = pauli(exponent=gate.exponent)
            patterns = [pattern | dict.fromkeys(own[:-1], 1) for pattern in patterns]
    return Controlled(cirq.unitary(gate), own[-1], patterns) if gate.num_qubits() == 1 else None


def is_composite(op: cirq.Operation) -> bool:
    """Whether an operation stands for a circuit, rather than for one gate of a device."""
    op = op.without_classical_controls()
    gate = op.gate
    if isinstance(op.untagged, cirq.CircuitOperation):
        return not op.untagged.repeat_until
    if gate is None:
        return cirq.decompose_once(op, None) is not None
    if isinstance(gate, cirq.ControlledGate):
        gate = gate.sub_gate
    if isinstance(gate, _ONE_GATE | cirq.MeasurementGate):
        return False
    if is_ours(gate) or isinstance(gate, cirq.QuantumFourierTransformGate):
        return True
    if isinstance(gate, cirq.PhaseGradientGate):
        return gate.num_qubits() > 1
    # Cirq's small gates decompose too, but only into other spellings of one gate.
    module = type(gate).__module__
    is_cirqs = module.split(".")[0] in ("cirq", "cirq_google", "cirq_ionq")
    return gate.num_qubits() > 2 or not is_cirqs or module == cirq.Gate.__module__


def elementary(
    operations: cirq.OP_TREE, manager: cirq.QubitManager | None = None
) -> Iterator[cirq.Operation]:
    """`primitives`, with other people's composite gates opened too."""
    manager = manager or work_manager()
    for op in plain_gates(operations, manager):
        parts = opened(op, manager)
        yield from [op] if parts is None else elementary(parts, manager)


def opened(op: cirq.Operation, manager: cirq.QubitManager) -> list[cirq.Operation] | None:
    """The parts of a composite gate from elsewhere, or None if `op` is not one."""
    if not is_composite(op):
        return None
    if transform := as_our_qft(op):
        return [transform]
    return cirq.decompose_once(op, None, context=cirq.DecompositionContext(manager))


def smaller_gates(
    op: cirq.Operation, manager: cirq.QubitManager | None = None
) -> list[cirq.Operation]:
    """One step of breaking up a unitary from elsewhere: its own decomposition, or its matrix's."""
    context = cirq.DecompositionContext(manager) if manager else None
    parts: list[cirq.Operation] | None = cirq.decompose_once(op, None, context=context)
    if parts is not None:
        return parts
    if len(op.qubits) > _MAX_MATRIX_QUBITS:
        raise ValueError(
            f"{op} has no decomposition, and a bare matrix is broken up only on up to "
            f"{_MAX_MATRIX_QUBITS} qubits. Write it as smaller gates."
        )
    matrix = cirq.unitary(op)
    if len(op.qubits) == 2:
        first, second = op.qubits
        return cirq.two_qubit_matrix_to_cz_operations(first, second, matrix, allow_partial_czs=True)
    return list(cirq.quantum_shannon_decomposition(list(op.qubits), matrix))
