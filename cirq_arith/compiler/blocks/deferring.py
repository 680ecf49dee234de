"""Moves every measurement to the end, since devices measure only there.

| In the circuit | Becomes |
|---|---|
| a reset | a fresh qubit in place of the old one; nothing, if no gate has touched the old one |
| a gate that changes a measured qubit | a CNOT onto a fresh qubit first, to be measured instead |
| a reset under classical control | a controlled SWAP with a fresh qubit |
| classical control | control by the qubits that hold the measured bits |

The results have the same distribution.
"""

from __future__ import annotations

import collections
import dataclasses
from collections.abc import Iterable

import cirq

from cirq_arith.gates.conditions import branches
from cirq_arith.gates.interface import changed_qubits, whole_gates

MAX_GATES = 1_000_000


@dataclasses.dataclass
class _Record:
    gate: cirq.MeasurementGate
    qubits: list[cirq.Qid]


class Deferred:
    """A circuit as unitary gates and then measurements.

    Attributes:
        gates: The gates, on the circuit's own qubits and on `fresh` ones.
        holder: The qubit that stands for each of the circuit's own at the end.
        fresh: The added qubits, which start in 0.
    """

    def __init__(self, circuit: cirq.AbstractCircuit) -> None:
        self.gates: list[cirq.Operation] = []
        self.holder = {qubit: qubit for qubit in circuit.all_qubits()}
        self.fresh: list[cirq.Qid] = []
        self._records: list[_Record] = []
        self._by_key: dict[cirq.MeasurementKey, list[_Record]] = collections.defaultdict(list)
        self._recorded: dict[cirq.Qid, _Record] = {}  # the qubits that hold a measured bit
        self._touched: set[cirq.Qid] = set()
        for op in whole_gates(circuit.all_operations(), MAX_GATES):
            if isinstance(op.gate, cirq.ResetChannel):
                if self.holder[op.qubits[0]] in self._touched:
                    self.holder[op.qubits[0]] = self._new_qubit()
                continue
            op = op.transform_qubits(self.holder) if self.fresh else op
            if isinstance(op.gate, cirq.MeasurementGate):
                self._measure(op.gate, list(op.qubits))
            elif op.classical_controls:
                self._feed_back(op)
            else:
                self._release(q for q in op.qubits if q in self._recorded and not only_reads(op, q))
                self.gates.append(op)
            self._touched.update(op.qubits)

    @property
    def measurements(self) -> list[cirq.Operation]:
        """The measurements in their order, on qubits that are all different."""
        return [record.gate.on(*record.qubits) for record in self._records]

    def _new_qubit(self) -> cirq.Qid:
        name = f"_deferred_{len(self.fresh)}"
        while cirq.NamedQubit(name) in self.holder:
            name += "_"
        self.fresh.append(cirq.NamedQubit(name))
        return self.fresh[-1]

    def _release(self, qubits: Iterable[cirq.Qid]) -> None:
        """Copies the measured bits that any of `qubits` hold, so that they are free to change."""
        for qubit in list(qubits):
            if record := self._recorded.pop(qubit, None):
                copy = record.qubits[record.qubits.index(qubit)] = self._new_qubit()
                self.gates.append(cirq.CNOT(qubit, copy))

    def _measure(self, gate: cirq.MeasurementGate, qubits: list[cirq.Qid]) -> None:
        self._release(qubits)
        self._records.append(record := _Record(gate, qubits))
        self._by_key[gate.mkey].append(record)
        self._recorded |= dict.fromkeys(qubits, record)

    def _feed_back(self, op: cirq.Operation) -> None:
        resets = isinstance(op.without_classical_controls().gate, cirq.ResetChannel)
        if not resets and not cirq.has_unitary(op.without_classical_controls()):
            raise ValueError(
                f"{op} cannot be compiled: only a unitary gate or a reset can depend on a "
                "measurement. Run this circuit in one of Cirq's simulators."
            )
        self._release(op.qubits)
        widths = {key: [len(r.qubits) for r in records] for key, records in self._by_key.items()}
        for operation, values in branches(op, widths):
            if resets:
                operation = cirq.SWAP(*operation.qubits, self._new_qubit())
            controls = {}
            for (key, instance, position), value in values.items():
                record = self._by_key[key][instance]
                if record.gate.confusion_map:
                    raise ValueError(
                        f"{op} depends on {key}, whose confusion map no device has. Leave it out."
                    )
                controls[record.qubits[position]] = value ^ record.gate.full_invert_mask()[position]
            self.gates.append(
                operation.controlled_by(*controls, control_values=[*controls.values()])
            )


def only_reads(op: cirq.Operation, qubit: cirq.Qid) -> bool:
    """Whether a measurement of `qubit` gives the same before and after `op`."""
    if (changed := changed_qubits(op)) is not None:
        return qubit not in changed
    if isinstance(op.gate, cirq.ControlledGate) and qubit in op.qubits[: op.gate.num_controls()]:
        return True
    small = len(op.qubits) <= 3 and cirq.has_unitary(op)
    return small and cirq.definitely_commutes(op, cirq.Z(qubit))
