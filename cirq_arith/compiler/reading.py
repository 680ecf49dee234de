"""Reads a Cirq circuit into blocks, keeping the structure of the library's gates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cirq

from cirq_arith.compiler.blocks import Block
from cirq_arith.compiler.fourier import Fourier, batch_rotations
from cirq_arith.compiler.fourier_plans import PlannedFourier
from cirq_arith.compiler.ripple import Cuccaro
from cirq_arith.compiler.steps import Step, controlled_phase, cx, turn
from cirq_arith.compiler.toffoli import Gates, doubly_controlled_phase
from cirq_arith.gates import QFTGate, RippleAddGate
from cirq_arith.gates.base import RegisterGate
from cirq_arith.gates.expansion import expand, smaller_gates, work_manager
from cirq_arith.gates.fourier import FourierGate
from cirq_arith.targets.target import Entangler

MAX_GATES = 1_000_000
# A rotation on k wires is 2**k - 1 parities. With more controls, Cirq's decomposition is smaller.
_MAX_CONTROLS = 4


def plain_steps(op: cirq.Operation, wires: Sequence[int]) -> list[Step]:
    """A unitary on one or two qubits, as steps on `wires`."""
    gate = op.gate
    if isinstance(gate, cirq.ZPowGate | cirq.ZZPowGate):
        return [turn(float(gate.exponent) / 2, *wires)]
    if isinstance(gate, cirq.CZPowGate):
        return controlled_phase(float(gate.exponent) / 2, *wires)
    if isinstance(gate, cirq.CXPowGate) and gate == cirq.CNOT:
        return [cx(*wires)]
    return [Step("u" if len(wires) == 1 else "u2", tuple(wires), cirq.unitary(op))]


def _has_block(gate: RegisterGate) -> bool:
    if isinstance(gate, FourierGate):
        return len(gate.control_values) <= _MAX_CONTROLS
    if isinstance(gate, RippleAddGate) and (gate.method != "cuccaro" or gate._span() < 3):
        return False
    return isinstance(gate, QFTGate | RippleAddGate) and not gate.control_values


def _only_reads(op: cirq.Operation, qubit: cirq.Qid) -> bool:
    """Whether a measurement of `qubit` gives the same before and after `op`."""
    if isinstance(op.gate, RegisterGate):
        _, (changed, *_), work = op.gate._split(op.qubits)
        # A comparison with a cutoff does not quite restore its operands.
        restores = isinstance(op.gate, FourierGate) or getattr(op.gate, "cutoff", None) is None
        return restores and qubit not in (*changed, *work)
    small = len(op.qubits) <= 3 and cirq.has_unitary(op)
    return small and cirq.definitely_commutes(op, cirq.Z(qubit))


class Program:
    """A circuit as blocks on numbered wires.

    A SWAP only renames wires, so a qubit may end on another wire than it starts on.

    Attributes:
        start: The wire of each qubit, work qubits included, at the start.
        end: The same at the end.
        blocks: The unitary part.
        measurements: The measurements, which follow it.
    """

    def __init__(self, circuit: cirq.AbstractCircuit, entangler: Entangler) -> None:
        self.start = {qubit: wire for wire, qubit in enumerate(sorted(circuit.all_qubits()))}
        self.end = dict(self.start)
        self.blocks: list[Block] = []
        self.measurements: list[cirq.Operation] = []
        self._entangler = entangler
        self._manager = work_manager()
        measured: set[cirq.Qid] = set()
        for op in expand(circuit.all_operations(), lambda gate: True, self._manager, MAX_GATES):
            for qubit in sorted(measured.intersection(op.qubits)):
                if not _only_reads(op, qubit):
                    raise ValueError(
                        f"{op} acts on {qubit} after it is measured, and devices measure only "
                        "once, at the end. Move the measurement, or apply cirq.defer_measurements."
                    )
            measured.update(op.qubits if isinstance(op.gate, cirq.MeasurementGate) else ())
            self._read(op)
        for index, block in enumerate(self.blocks):
            if isinstance(block, Fourier):
                block.trim()
                self.blocks[index] = PlannedFourier(block)

    def _wires(self, qubits: Iterable[cirq.Qid]) -> list[int]:
        wires = []
        for qubit in qubits:
            if qubit not in self.end:
                self.start[qubit] = self.end[qubit] = len(self.start)
            wires.append(self.end[qubit])
        return wires

    def _read(self, operations: cirq.OP_TREE) -> None:
        for op in expand(operations, _has_block, self._manager, MAX_GATES):
            gate, wires = op.gate, self._wires(op.qubits)
            if isinstance(gate, cirq.MeasurementGate):
                self.measurements.append(op)
            elif isinstance(gate, FourierGate):
                self._read_fourier(gate, op.qubits)
            elif isinstance(gate, QFTGate):
                self._read_qft(gate, op.qubits)
            elif isinstance(gate, RippleAddGate):
                self._read_ripple(gate, op.qubits)
            elif isinstance(gate, cirq.WaitGate) or not cirq.has_unitary(op):
                raise ValueError(
                    f"{op} cannot be compiled: compile_for takes unitary gates and final "
                    "measurements, with no noise, reset, wait or classical control."
                )
            elif wires and not isinstance(gate, cirq.IdentityGate):
                self._read_foreign(op, wires)

    def _read_foreign(self, op: cirq.Operation, wires: list[int]) -> None:
        gate = op.gate
        if isinstance(gate, cirq.SwapPowGate) and gate == cirq.SWAP:
            self.end.update(zip(op.qubits, reversed(wires)))
        elif isinstance(gate, cirq.QuantumFourierTransformGate):
            reverses = gate == cirq.QuantumFourierTransformGate(len(wires))
            self._read_qft(QFTGate(len(wires), without_reverse=not reverses), op.qubits)
        elif isinstance(gate, cirq.CCXPowGate) and gate == cirq.TOFFOLI:
            self._add([Step("toffoli", tuple(wires))])
        elif isinstance(gate, cirq.CCZPowGate):
            x, y, z = wires
            self._add(doubly_controlled_phase(float(gate.exponent) / 2, x, y, z, self._entangler))
        elif isinstance(gate, cirq.CSwapGate):
            _, first, second = wires
            self._add([cx(second, first), Step("toffoli", tuple(wires)), cx(second, first)])
        elif len(wires) <= 2:
            self._add(plain_steps(op, wires))
        else:
            self._read(smaller_gates(op, self._manager))

    def _add(self, steps: Iterable[Step]) -> None:
        if not self.blocks or not isinstance(block := self.blocks[-1], Gates):
            self.blocks.append(block := Gates())
        for step in steps:
            block.add(step)

    def _read_ripple(self, gate: RippleAddGate, qubits: Sequence[cirq.Qid]) -> None:
        controls, registers, work = gate._split(qubits)
        borrowed = self._manager.qalloc(gate._work_needed() - len(work))
        ripple = gate._ripple(controls, registers, [*work, *borrowed])
        top, carry = self._wires([ripple.top, *ripple.work])
        self._read(ripple.setup)
        self.blocks.append(
            Cuccaro(self._wires(ripple.a), self._wires(ripple.b), top, carry, gate.inverse)
        )
        self._read([ripple.last, ripple.setup])
        self._manager.qfree(borrowed)

    def _read_qft(self, gate: QFTGate, qubits: Sequence[cirq.Qid]) -> None:
        reversal = {} if gate.without_reverse else dict(zip(qubits, self._wires(qubits[::-1])))
        self.end.update(reversal if gate.inverse else {})
        self._transform(tuple(self._wires(qubits[::-1])), gate.cutoff, gate.inverse)
        self.end.update(reversal)

    def _read_fourier(self, gate: FourierGate, qubits: Sequence[cirq.Qid]) -> None:
        negations = gate._negations(qubits)
        wires = self._wires(qubits)
        target = tuple(wires[index] for index in gate._target())
        self._read(negations)
        if gate._transforms():
            self._transform(target, gate.cutoff, inverse=False)
        block = self._latest(target, wires)
        if block is None or block.after:
            self.blocks.append(block := Fourier(target))
        for indices, turns in batch_rotations(gate._addition()):
            assert turns is not None
            block.add_rotation([wires[index] for index in indices], turns)
        if gate._transforms():
            self._transform(target, gate.cutoff, inverse=True)
        self._read(negations)

    def _transform(self, target: tuple[int, ...], cutoff: int | None, inverse: bool) -> None:
        kept, block = min(cutoff or len(target), len(target)), self._latest(target, target)
        if block and block.after == (0 if inverse else kept):
            block.after = kept if inverse else 0  # a QFT cancels the inverse just before it
        else:
            self.blocks.append(Fourier(target, after=kept) if inverse else Fourier(target, kept))

    def _latest(self, target: tuple[int, ...], wires: Iterable[int]) -> Fourier | None:
        """The last block on `target`, if it is a Fourier block that a gate on `wires` can join."""
        passed: set[int] = set()
        for index in reversed(range(len(self.blocks))):
            block = self.blocks[index]
            if isinstance(block, Fourier) and block.target == target:
                if passed.isdisjoint(wires):
                    return block
                if passed.isdisjoint(block.wires()):
                    self.blocks.append(self.blocks.pop(index))
                    return block
            passed |= block.wires()
            if not passed.isdisjoint(target):
                break
        return None
