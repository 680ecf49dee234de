"""Finds the qubits that a circuit must leave unchanged, so that measuring them detects errors."""

from __future__ import annotations

import collections
from collections.abc import Iterable

import cirq

from cirq_arith.compiler.blocks.deferring import only_reads
from cirq_arith.compiler.blocks.reading import BlockCircuit
from cirq_arith.gates.interface import lent_qubits

KEY = "checks"
NOTHING_TO_CHECK = (
    "The circuit has nothing to check: no work qubits, and no qubits that are loaded and then only "
    "read. Run it without checks, or load a constant operand into a register."
)


def unchanged_qubits(gates: Iterable[cirq.Operation]) -> dict[cirq.Qid, bool]:
    """The qubits that gates use and leave as X gates had loaded them, with those values.

    No value is followed through any other gate, so no result is ever among them.
    """
    value = collections.defaultdict[cirq.Qid, bool](bool)
    loaded: dict[cirq.Qid, bool] = {}
    changed: set[cirq.Qid] = set()
    for op in gates:
        if isinstance(op.gate, cirq.XPowGate) and op.gate == cirq.X:
            value[op.qubits[0]] ^= True
            continue
        lent = set(lent_qubits(op))
        restored = lent if not any(q in changed or value[q] for q in lent) else set()
        for qubit in set(op.qubits) - changed:
            if qubit not in restored and not only_reads(op, qubit):
                changed.add(qubit)
            elif len(op.qubits) > 1 and not isinstance(op.gate, cirq.IdentityGate):
                loaded.setdefault(qubit, value[qubit])
    return {q: loaded[q] for q in sorted(loaded.keys() - changed) if loaded[q] == value[q]}


def check_measurement(blocks: BlockCircuit) -> cirq.Operation:
    """A measurement under `KEY` that gives only 0 in a shot with no error."""
    circuit = blocks.circuit
    if any(cirq.measurement_key_name(op) == KEY for op in circuit.measurements):
        raise ValueError(
            f"The circuit already has a measurement named {KEY!r}, the name that checks take. "
            "Rename it, or leave checks off if the circuit was compiled with them."
        )
    own = {*circuit.holder, *circuit.fresh}
    values = unchanged_qubits(circuit.gates) | {q: False for q in blocks.start if q not in own}
    if not values:
        raise ValueError(NOTHING_TO_CHECK)
    return cirq.measure(*values, key=KEY, invert_mask=tuple(values.values()))
