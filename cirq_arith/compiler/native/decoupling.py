"""Dynamical decoupling: pulses on waiting qubits that cancel, and take slow noise with them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cirq


def in_one_spelling(moments: Iterable[cirq.Moment]) -> list[cirq.Moment]:
    """The moments with each one-qubit pulse as a `PhasedXZGate`, as targets and noise know it."""

    def respelled(op: cirq.Operation) -> cirq.Operation:
        is_known = isinstance(op.gate, cirq.PhasedXZGate | cirq.ZPowGate)
        if len(op.qubits) != 1 or is_known or not cirq.has_unitary(op):
            return op.untagged
        return cirq.PhasedXZGate.from_matrix(cirq.unitary(op)).on(*op.qubits)

    return [cirq.Moment(map(respelled, moment)) for moment in moments]


def with_decoupling(moments: Sequence[cirq.Moment], read: Iterable[cirq.Qid]) -> list[cirq.Moment]:
    """The gates with Cirq's pulses among them. Qubits that are `read` wait until the end."""
    ending = [cirq.Moment(cirq.measure_each(*read))]
    circuit = cirq.add_dynamical_decoupling(cirq.Circuit.from_moments(*moments, *ending))
    gates = (cirq.Moment(op for op in moment if not cirq.is_measurement(op)) for moment in circuit)
    return in_one_spelling(filter(None, gates))
