"""The process fidelity of a point, which is its success when the inputs are entangled."""

import itertools
import random
from collections.abc import Sequence

import cirq
import numpy as np

from cirq_arith.backends.wide import noisy_circuit
from cirq_arith.experiments.sweeps.points import Point
from cirq_arith.experiments.sweeps.scores import Z_95, bit_rows
from cirq_arith.experiments.sweeps.trials import Trial, placed_decoder
from cirq_arith.simulation.instructions.reading import read
from cirq_arith.simulation.limits import TooLargeError
from cirq_arith.simulation.overlaps.fidelity import Overlaps, Rows, process_fidelity
from cirq_arith.simulation.overlaps.gates import GateOverlaps
from cirq_arith.simulation.overlaps.native import NativeOverlaps


def sampled_fidelity(point: Point, trial: Trial, rng: np.random.Generator) -> dict[str, float]:
    """The columns of results. They have an interval unless nothing was left to chance."""
    workload, (overlaps, qubits) = point.workload, _overlaps(point, trial, rng)
    wire_of = {qubit: wire for wire, qubit in enumerate(qubits)}
    starts = [wire_of[qubit] for qubit in trial.inputs]
    ends = [wire_of[qubit] for qubit in itertools.chain(*trial.outputs)]

    def rows(values: Sequence[tuple[int, ...]]) -> Rows:
        inputs, outputs = np.zeros((2, len(values), len(qubits)), bool)
        inputs[:, starts] = bit_rows(list(map(workload.joined, values)), len(starts))
        outputs[:, ends] = bit_rows([workload.image(*each) for each in values], len(ends))
        return inputs, outputs

    limit, count = workload.limit(), len(workload.operands())
    chance = random.Random(int(rng.integers(2**62)))

    def random_rows(number: int) -> Rows:
        return rows([tuple(chance.randrange(limit) for _ in range(count)) for _ in range(number)])

    runs = point.shots // 2  # an overlap takes as long as two shots, and tells more
    is_small = limit**count <= runs
    everything = rows(workload.all_values()) if is_small else None
    try:
        value, error = process_fidelity(overlaps, random_rows, everything, runs, rng)
    except TooLargeError as refusal:
        raise ValueError(f"{refusal} Lower the rate, or use fewer bits.") from None
    value = min(max(value, 0), 1)
    interval = {"success_low": max(value - Z_95 * error, 0), "success_high": value + Z_95 * error}
    return {"success": value, "fidelity": value} | (interval if error else {})


def _overlaps(
    point: Point, trial: Trial, rng: np.random.Generator
) -> tuple[Overlaps, Sequence[cirq.Qid]]:
    if trial.compiled is None or point.target is None:
        first = list(dict.fromkeys(itertools.chain(trial.inputs, *trial.outputs)))
        script = read(trial.gates, first, averaged=True)
        return GateOverlaps(script, rng), script.qubits
    noisy = noisy_circuit(trial.compiled, point.target.noise_model(point.rate), one_input=False)
    noisy.read_out_after(placed_decoder(point.workload, trial.compiled))
    return NativeOverlaps(noisy, rng), noisy.qubits
