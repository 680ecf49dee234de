"""Reads a Cirq circuit into blocks, keeping the structure of the library's gates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cirq

from cirq_arith.compiler.blocks.base import Block
from cirq_arith.compiler.blocks.fourier import Fourier, batch_rotations
from cirq_arith.compiler.blocks.ripple import Cuccaro
from cirq_arith.compiler.blocks.toffoli import Gates, doubly_controlled_phase
from cirq_arith.compiler.steps import Step, controlled_phase, cx, turn
from cirq_arith.gates import QFT
from cirq_arith.gates.foreign import smaller_gates
from cirq_arith.gates.interface import changed_qubits, structure, whole_gates, work_manager
from cirq_arith.gates.pieces import CuccaroPiece, FourierPiece, Piece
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


def _has_block(piece: Piece) -> bool:
    return not isinstance(piece, FourierPiece) or piece.controls <= _MAX_CONTROLS


def _only_reads(op: cirq.Operation, qubit: cirq.Qid) -> bool:
    """Whether a measurement of `qubit` gives the same before and after `op`."""
    if (changed := changed_qubits(op)) is not None:
        return qubit not in changed
    small = len(op.qubits) <= 3 and cirq.has_unitary(op)
    return small and cirq.definitely_commutes(op, cirq.Z(qubit))


class BlockCircuit:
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
        for op in whole_gates(circuit.all_operations(), MAX_GATES):
            for qubit in sorted(measured.intersection(op.qubits)):
                if not _only_reads(op, qubit):
                    raise ValueError(
                        f"{op} acts on {qubit} after it is measured, and devices measure only "
                        "once, at the end. Move the measurement, or apply cirq.defer_measurements."
                    )
            measured.update(op.qubits if isinstance(op.gate, cirq.MeasurementGate) else ())
            self._read(op)
        for block in self.blocks:
            if isinstance(block, Fourier):
                block.trim()

    def _wires(self, qubits: Iterable[cirq.Qid]) -> list[int]:
        wires = []
        for qubit in qubits:
            if qubit not in self.end:
                self.start[qubit] = self.end[qubit] = len(self.start)
            wires.append(self.end[qubit])
        return wires

    def _read(self, operations: cirq.OP_TREE) -> None:
        for part in structure(operations, self._manager, _has_block, MAX_GATES):
            if isinstance(part, FourierPiece):
                self._read_fourier(part)
            elif isinstance(part, CuccaroPiece):
                self._read_cuccaro(part)
            else:
                self._read_operation(part)

    def _read_operation(self, op: cirq.Operation) -> None:
        gate, wires = op.gate, self._wires(op.qubits)
        if isinstance(gate, cirq.MeasurementGate):
            self.measurements.append(op)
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
            self._read(QFT(op.qubits, without_reverse=not reverses))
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

    def _read_cuccaro(self, piece: CuccaroPiece) -> None:
        ripple = piece.ripple
        top, carry = self._wires([ripple.top, *ripple.work])
        self._read(ripple.setup)
        self.blocks.append(
            Cuccaro(self._wires(ripple.a), self._wires(ripple.b), top, carry, piece.inverse)
        )
        self._read([ripple.last, ripple.setup])

    def _read_fourier(self, piece: FourierPiece) -> None:
        wires = self._wires(piece.qubits)
        target = tuple(wires[index] for index in piece.target)
        if piece.before:
            self._transform(target, piece.cutoff, inverse=False)
        if piece.addition:
            block = self._latest(target, wires)
            if block is None or block.after:
                self.blocks.append(block := Fourier(target))
            for indices, turns in batch_rotations(piece.addition()):
                assert turns is not None
                block.add_rotation([wires[index] for index in indices], turns)
        if piece.after:
            self._transform(target, piece.cutoff, inverse=True)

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
