"""The full and the approximate quantum Fourier transform."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import cirq
import numpy as np

from cirq_arith.gates.base import RegisterGate, Slot, Wires, as_cutoff, swap, undone
from cirq_arith.gates.fourier import rotations
from cirq_arith.gates.pieces import FourierPiece, Piece
from cirq_arith.registers import NumberFormat, Qubits, as_qubits, as_width


@attrs.frozen(repr=False, slots=False)
class QFTGate(RegisterGate):
    """The gate of `QFT`, on `width` qubits."""

    width: int = attrs.field(converter=as_width)
    cutoff: int | None = attrs.field(default=None, converter=as_cutoff, kw_only=True)
    without_reverse: bool = attrs.field(default=False, converter=bool, kw_only=True)

    def _operands(self) -> dict[str, Slot]:
        return {"a": NumberFormat(self.width)}

    def _formula(self) -> str:
        return "a, unreversed" if self.without_reverse else "a"

    def _gate_bound(self) -> int:
        return rotations.transform_size(self.width, self.cutoff) + self.width

    def _is_exact(self) -> bool:
        return (self.cutoff or self.width) >= self.width

    def _cancels_in(self, times: int) -> bool:
        return times % 4 == 0 if self._is_exact() and not self.without_reverse else times == 0

    def _simulates_whole(self) -> bool:
        return self._is_exact() and not self.control_values

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> Any:
        if not self._simulates_whole():
            return super()._apply_unitary_(args)
        source = list(args.axes)
        result = source[::-1] if self.without_reverse else source
        if self.inverse:
            source, result = result, source
        before = np.moveaxis(args.target_tensor, source, range(self.width))
        transform = np.fft.fft if self.inverse else np.fft.ifft
        after = transform(before.reshape(1 << self.width, -1), axis=0, norm="ortho")
        np.moveaxis(args.target_tensor, result, range(self.width))[...] = after.reshape(
            before.shape
        )
        return args.target_tensor

    def _transform(self, a: Wires) -> FourierPiece:
        """The circuit without controls and without the reversal."""
        return FourierPiece(a, range(self.width)[::-1], self.cutoff, not self.inverse, self.inverse)

    def _reversal(self, a: Wires, controls: Wires = ()) -> list[cirq.Operation]:
        pairs = [] if self.without_reverse else zip(a[: len(a) // 2], a[::-1])
        return [op for pair in pairs for op in swap(*pair, *controls)]

    def _pieces(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> list[cirq.Operation | Piece] | None:
        if controls:
            return None
        transform, reversal = self._transform(registers[0]), self._reversal(registers[0])
        return [*reversal, transform] if self.inverse else [transform, *reversal]

    def _operations(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterator[cirq.Operation]:
        (a,) = registers
        reversal = self._reversal(a, controls)
        if self.inverse:
            yield from reversal
        for op in rotations.operations(rotations.batches_of(self._transform(a)), a):
            yield from _controlled(op, controls) if controls else [op]
        if not self.inverse:
            yield from reversal


def _controlled(op: cirq.Operation, controls: Wires) -> list[cirq.Operation]:
    qubits = (*controls, *op.qubits)
    if isinstance(op.gate, cirq.CZPowGate):
        return [rotations.phase_gate(op.gate.exponent, len(qubits)).on(*qubits)]
    # H is Z turned by an eighth about the Y axis.
    turn = [gate(*op.qubits) for gate in (cirq.H, cirq.T, cirq.H, cirq.S)]
    return [*undone(turn), rotations.phase_gate(1, len(qubits)).on(*qubits), *turn]


def QFT(a: Qubits, *, cutoff: int | None = None, without_reverse: bool = False) -> cirq.Operation:
    """The quantum Fourier transform, |x> to sum_y exp(2 pi i x y / 2**n) |y> / 2**(n / 2).

    When exact it equals `cirq.qft(*a)`. `QFT(a) ** -1` is the inverse. It takes n Hadamards and
    (m - 1)(2n - m) / 2 controlled rotations, where m is the cutoff or n.

    Args:
        a: The register.
        cutoff: Keeps the rotations R_k = `CZ**(2 / 2**k)` with k <= cutoff. None is exact.
        without_reverse: Leaves out the SWAPs that reverse the order of the qubits at the end.

    >>> a = ca.Register("a", 3)
    >>> np.allclose(cirq.unitary(ca.QFT(a)), cirq.unitary(cirq.qft(*a)))
    True
    """
    qubits = as_qubits(a, "a")
    return QFTGate(len(qubits), cutoff=cutoff, without_reverse=without_reverse).on(*qubits)
