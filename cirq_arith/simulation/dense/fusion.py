"""Multiplies neighbouring noise channels together, since simulators pay by the operation.

Google's model decays every qubit in every moment, so most operations are such channels. Runs on one
qubit suit trajectories, which need Kraus operators. Blocks of any width suit a density matrix.
"""

import functools
from collections.abc import Iterable, Iterator, Sequence

import cirq
import numpy as np


def _superoperator(op: cirq.Operation) -> np.ndarray:
    is_common = isinstance(op.gate, cirq.DepolarizingChannel | cirq.EigenGate)
    return _of_gate(op.gate) if is_common else _of_gate.__wrapped__(op)


@functools.lru_cache(maxsize=1024)
def _of_gate(gate: object) -> np.ndarray:
    kraus = np.array(cirq.kraus(gate))
    return np.einsum("kia,kjb->ijab", kraus, kraus.conj()).reshape(kraus[0].size, -1)


def fuse_runs(operations: Iterable[cirq.Operation]) -> Iterator[cirq.Operation]:
    """The same channel, with each run of one-qubit gates and channels made one operation."""
    runs: dict[cirq.Qid, np.ndarray] = {}
    for op in operations:
        if len(op.qubits) == 1 and not cirq.is_measurement(op):
            (qubit,) = op.qubits
            step = _superoperator(op)
            runs[qubit] = step @ runs[qubit] if qubit in runs else step
        else:
            yield from (_gate(runs.pop(qubit)).on(qubit) for qubit in op.qubits if qubit in runs)
            yield op
    yield from (_gate(run).on(qubit) for qubit, run in runs.items())


def _gate(superoperator: np.ndarray) -> cirq.Gate:
    # A Kraus operator of norm 1e-6 happens once in 1e12 shots, and is mostly rounding error.
    kraus = cirq.superoperator_to_kraus(superoperator, atol=1e-6)
    if len(kraus) == 1:
        return cirq.MatrixGate(kraus[0])
    return cirq.KrausChannel(sorted(kraus, key=lambda k: -np.linalg.norm(k)))  # likeliest first


class _Block(cirq.Gate):
    """Several gates and channels as one superoperator, which takes one pass over the state.

    Cirq would take two passes for each Kraus operator, so 32 for two-qubit depolarizing noise.
    """

    def __init__(self, qubits: int) -> None:
        self._qubits = qubits
        self._tensor = np.eye(4**qubits, dtype=complex).reshape((2,) * 4 * qubits)

    def _num_qubits_(self) -> int:
        return self._qubits

    def extend(self, later: np.ndarray, positions: Sequence[int]) -> None:
        """Follows the block with a superoperator on some of its qubits."""
        axes = [*positions, *(self._qubits + position for position in positions)]
        self._tensor = _apply(later, self._tensor, axes)

    def _apply_channel_(self, args: cirq.ApplyChannelArgs) -> np.ndarray:
        axes = [*args.left_axes, *args.right_axes]
        tensor = self._tensor.astype(args.target_tensor.dtype)
        args.out_buffer[...] = _apply(tensor, args.target_tensor, axes)
        return args.out_buffer


def _apply(matrix: np.ndarray, tensor: np.ndarray, axes: list[int]) -> np.ndarray:
    count = len(axes)
    product = np.tensordot(
        matrix.reshape((2,) * 2 * count), tensor, (range(count, 2 * count), axes)
    )
    return np.moveaxis(product, range(count), axes)


def fuse_blocks(operations: Iterable[cirq.Operation]) -> list[cirq.Operation]:
    """The same channel, with each operation joined to the last block on its qubits if it fits."""
    blocks: list[tuple[_Block, tuple[cirq.Qid, ...]]] = []
    last: dict[cirq.Qid, int] = {}
    for op in operations:
        if len({last.get(qubit) for qubit in op.qubits}) > 1 or op.qubits[0] not in last:
            last.update(dict.fromkeys(op.qubits, len(blocks)))
            blocks.append((_Block(len(op.qubits)), op.qubits))
        block, qubits = blocks[last[op.qubits[0]]]
        positions = [qubits.index(qubit) for qubit in op.qubits]
        block.extend(_superoperator(op), positions)
    return [block.on(*qubits) for block, qubits in blocks]
