"""Exact success and fidelity, from `cirq.DensityMatrixSimulator`."""

import functools
import itertools

import cirq
import numpy as np

from cirq_arith.experiments.trials import Trial
from cirq_arith.experiments.workloads import Workload
from cirq_arith.simulation.fusion import fuse_blocks


def exact_metrics(workload: Workload, trial: Trial, inputs: np.ndarray) -> tuple[float, float]:
    """The mean success and fidelity over `inputs`, each of which has a state for every qubit.

    Success is the classical fidelity between the measured and the right distribution of results.
    For a basis state, that is the chance of the right answer.
    """
    circuit = cirq.Circuit(fuse_blocks(trial.gates))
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
