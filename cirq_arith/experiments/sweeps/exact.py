"""Exact success and fidelity, from `cirq.DensityMatrixSimulator`."""

import functools
import itertools
from collections.abc import Iterator

import cirq
import numpy as np

from cirq_arith.experiments.sweeps.scores import bit_rows
from cirq_arith.experiments.sweeps.trials import Trial
from cirq_arith.experiments.sweeps.workloads import Workload
from cirq_arith.simulation.dense.fusion import fuse_blocks


def _final_states(trial: Trial, inputs: np.ndarray, kept: list[cirq.Qid]) -> Iterator[np.ndarray]:
    """The density matrix of `kept` for each of `inputs`, which have a state for every qubit."""
    circuit = cirq.Circuit(fuse_blocks(trial.gates))
    qubits = kept + sorted(circuit.all_qubits().union(trial.inputs).difference(kept))
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
    size = 2 ** len(kept)
    for states in inputs:
        state_of = dict(zip(trial.inputs, states))
        start = functools.reduce(np.kron, [state_of.get(qubit, [1, 0]) for qubit in qubits])
        result = simulator.simulate(circuit, qubit_order=qubits, initial_state=start)
        whole = result.final_density_matrix
        yield np.einsum("iwjw->ij", whole.reshape(size, len(whole) // size, size, -1))


def exact_chances(trial: Trial, inputs: np.ndarray) -> Iterator[np.ndarray]:
    """For each row of input bits, the chance of each value of the measured qubits."""
    for state in _final_states(trial, np.eye(2)[inputs], trial.measured):
        yield _misread(state.diagonal().real, trial.readout_error).clip(0)


def exact_metrics(workload: Workload, trial: Trial, inputs: np.ndarray) -> tuple[float, float]:
    """The mean success and fidelity over `inputs`, each of which has a state for every qubit.

    Success is the classical fidelity between the measured and the right distribution of results.
    """
    outputs = list(itertools.chain(*trial.outputs))
    size, width = 2 ** len(outputs), len(trial.outputs[0])
    images = _images(workload)
    scores = []
    for states, state in zip(inputs, _final_states(trial, inputs, outputs)):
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


def exact_process_fidelity(workload: Workload, trial: Trial) -> float:
    """The fidelity of the output, where each input qubit is entangled with a reference qubit."""
    circuit = cirq.Circuit(fuse_blocks(trial.gates))
    references = cirq.NamedQubit.range(len(trial.inputs), prefix="_reference")
    outputs = list(itertools.chain(*trial.outputs))
    qubits = [*references, *sorted(circuit.all_qubits().union(trial.inputs, outputs))]
    values = workload.all_values()
    inputs = bit_rows(list(map(workload.joined, values)), len(references))
    images = bit_rows([workload.image(*x) for x in values], len(outputs))

    def entangled(own: list[cirq.Qid], bits: np.ndarray) -> np.ndarray:
        weights = [1 << len(qubits) - 1 - qubits.index(qubit) for qubit in (*references, *own)]
        state = np.zeros(2 ** len(qubits), complex)
        state[np.hstack([inputs, bits]) @ weights] = len(values) ** -0.5
        return state

    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
    start, ideal = entangled(trial.inputs, inputs), entangled(outputs, images)
    final = simulator.simulate(circuit, qubit_order=qubits, initial_state=start)
    return float(np.vdot(ideal, final.final_density_matrix @ ideal).real)


def _images(workload: Workload) -> list[int]:
    """The basis state of all registers to which each basis state of the operands should go."""
    operands = itertools.product(range(2**workload.bits), repeat=len(workload.operands()))
    return [workload.image(*x) for x in operands]


def _misread(chances: np.ndarray, error: float) -> np.ndarray:
    for bit in range(len(chances).bit_length() - 1):
        chances = (1 - error) * chances + error * chances[np.arange(len(chances)) ^ 1 << bit]
    return chances
