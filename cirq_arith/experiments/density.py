"""Exact success and fidelity, from `cirq.DensityMatrixSimulator`."""

import functools
import itertools
from collections.abc import Iterable, Sequence

import cirq
import numpy as np

from cirq_arith.experiments.trials import Trial
from cirq_arith.experiments.workloads import Workload


def exact_metrics(workload: Workload, trial: Trial, inputs: np.ndarray) -> tuple[float, float]:
    """The mean success and fidelity over `inputs`, each of which has a state for every qubit.

    Success is the classical fidelity between the measured and the right distribution of results.
    For a basis state, that is the chance of the right answer.
    """
    circuit = cirq.Circuit(_fused(trial.gates))
    outputs = list(itertools.chain(*trial.outputs))
    qubits = outputs + sorted(circuit.all_qubits().union(trial.inputs).difference(outputs))
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
    size, width = 2 ** len(outputs), len(trial.outputs[0])
    images = _images(workload)
    scores = []
    for states in inputs:
        state_of = dict(zip(trial.inputs, states))
        start = functools.reduce(np.kron, [state_of.get(qubit, [1, 0]) for qubit in qubits])
        result = simulator.simulate(circuit, qubit_order=qubits, initial_state=start)
        whole = result.final_density_matrix
        state = np.einsum("iwjw->ij", whole.reshape(size, len(whole) // size, size, -1))
        ideal = np.zeros(size, complex)
        ideal[images] = functools.reduce(np.kron, states)

        right = (np.abs(ideal) ** 2).reshape(2**width, -1).sum(axis=1)
        read = _misread(
            state.diagonal().real.reshape(2**width, -1).sum(axis=1), trial.readout_error
        )
        scores.append(
            (np.sqrt(right * read.clip(0)).sum() ** 2, np.vdot(ideal, state @ ideal).real)
        )
    success, fidelity = np.mean(scores, axis=0)
    return success, fidelity


def _images(workload: Workload) -> list[int]:
    """The basis state of all registers to which each basis state of the operands should go."""
    kept = len(workload.registers()) - 1
    size = 2**workload.bits
    operands = itertools.product(range(size), repeat=len(workload.operands()))
    return [workload.answer(*x) * size**kept + i % size**kept for i, x in enumerate(operands)]


def _misread(chances: np.ndarray, error: float) -> np.ndarray:
    for bit in range(len(chances).bit_length() - 1):
        chances = (1 - error) * chances + error * chances[np.arange(len(chances)) ^ 1 << bit]
    return chances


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
        args.out_buffer[...] = _apply(self._tensor, args.target_tensor, axes)
        return args.out_buffer


def _apply(matrix: np.ndarray, tensor: np.ndarray, axes: list[int]) -> np.ndarray:
    count = len(axes)
    product = np.tensordot(
        matrix.reshape((2,) * 2 * count), tensor, (range(count, 2 * count), axes)
    )
    return np.moveaxis(product, range(count), axes)


def _fused(operations: Iterable[cirq.Operation]) -> list[cirq.Operation]:
    """The same channel, with each operation joined to the last block on its qubits if it fits."""
    blocks: list[tuple[_Block, tuple[cirq.Qid, ...]]] = []
    last: dict[cirq.Qid, int] = {}
    for op in operations:
        if len({last.get(qubit) for qubit in op.qubits}) > 1 or op.qubits[0] not in last:
            last.update(dict.fromkeys(op.qubits, len(blocks)))
            blocks.append((_Block(len(op.qubits)), op.qubits))
        block, qubits = blocks[last[op.qubits[0]]]
        positions = [qubits.index(qubit) for qubit in op.qubits]
        block.extend(cirq.kraus_to_superoperator(cirq.kraus(op)), positions)
    return [block.on(*qubits) for block, qubits in blocks]
