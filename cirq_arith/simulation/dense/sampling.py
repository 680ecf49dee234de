"""Samples a native circuit under noise, by whichever method suits its width."""

import sys
import time
from collections.abc import Callable, Mapping

import cirq
import numpy as np

from cirq_arith._progress import Work, working
from cirq_arith.simulation import limits
from cirq_arith.simulation.dense.fusion import fuse_blocks, fuse_runs
from cirq_arith.simulation.groups import as_generator
from cirq_arith.simulation.instructions.reading import read
from cirq_arith.simulation.shots.runs import Run

METHODS = ("auto", "density_matrix", "trajectories")

# Up to here a density matrix takes about a second, whatever the number of shots.
_QUICK_QUBITS = 7
# One shot's trajectory takes about as long as this many entries of a density matrix.
_ENTRIES_PER_SHOT = 400
# A density matrix with no more entries than this for each shot does not count as slow.
_QUICK_ENTRIES_PER_SHOT = 10
# Measured on one core, for each amplitude and two-qubit gate of a wide circuit.
_SECONDS_PER_STEP = 7e-10
_NUMPY_SECONDS_PER_STEP = 4e-8
_CHUNK_SECONDS = 2.0
_SLOW_SECONDS = 10


def check_width(qubits: int, method: str = "auto") -> None:
    """Raises a `ValueError` if `method` cannot hold that many qubits in the free memory."""
    if method == "density_matrix":
        instead = "Simulate by trajectories, which hold twice as many."
        limits.require_width(
            qubits, limits.max_density_matrix_qubits(), "a density matrix", instead
        )
    else:
        instead = "Use narrower registers, or simulate here by the wide method."
        limits.require_width(qubits, limits.max_state_vector_qubits(), "a state vector", instead)


def choose_method(qubits: int, shots: int) -> str:
    """The density matrix while it is quick or the quicker, and otherwise trajectories."""
    quick = qubits <= _QUICK_QUBITS or 4**qubits <= _ENTRIES_PER_SHOT * shots
    fits = qubits <= limits.max_density_matrix_qubits()
    return "density_matrix" if quick and fits else "trajectories"


def is_slow(circuit: cirq.AbstractCircuit, shots: int) -> bool:
    """Whether qsim would take long. No clock is asked, so that every machine gives one answer."""
    qubits = len(circuit.all_qubits())
    too_wide = qubits > limits.QUICK_STATE_QUBITS
    return too_wide or (
        4**qubits > _QUICK_ENTRIES_PER_SHOT * shots
        and shots * _steps(circuit) * _SECONDS_PER_STEP > _SLOW_SECONDS
    )


def _steps(circuit: cirq.AbstractCircuit) -> int:
    entanglers = sum(len(op.qubits) == 2 for op in circuit.all_operations())
    return entanglers << len(circuit.all_qubits())


class NoisySimulator(cirq.SimulatesSamples):
    """Cirq's density matrix or trajectories, for circuits that end in one measurement.

    Attributes:
        last_method: "density_matrix" or "trajectories", or None before the first run.
    """

    def __init__(
        self,
        *,
        noise: cirq.NoiseModel,
        method: str = "auto",
        seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
        progress: bool = False,
    ) -> None:
        if method not in METHODS:
            raise ValueError(f"The method must be one of {', '.join(METHODS)}, not {method!r}.")
        self.method = method
        self.last_method: str | None = None
        self._noise = noise
        self._random = cirq.value.parse_random_state(seed)
        self._progress = progress

    def _run(
        self, circuit: cirq.AbstractCircuit, param_resolver: cirq.ParamResolver, repetitions: int
    ) -> dict[str, np.ndarray]:
        with working("Simulating", show=self._progress, log=True):
            return self._sample(circuit, repetitions)

    def _sample(self, circuit: cirq.AbstractCircuit, repetitions: int) -> dict[str, np.ndarray]:
        qubits = sorted(circuit.all_qubits())
        check_width(len(qubits), self.method)
        noisy = list(cirq.flatten_to_ops(self._noise.noisy_moments(circuit, qubits)))
        shots = 1 if all(map(_is_certain, noisy)) else repetitions  # or one state serves all
        method = choose_method(len(qubits), shots) if self.method == "auto" else self.method
        self.last_method = method
        if method == "density_matrix":
            gates = [op for op in noisy if not cirq.is_measurement(op)]
            measurements = cirq.Moment(filter(cirq.is_measurement, noisy))
            simulator = cirq.DensityMatrixSimulator(seed=self._random)
            fused = cirq.Circuit(fuse_blocks(gates), measurements)
            return dict(simulator.run(fused, repetitions=repetitions).records)
        return self._trajectories(cirq.Circuit(fuse_runs(noisy)), repetitions, _steps(circuit))

    def _trajectories(self, noisy: cirq.Circuit, shots: int, steps: int) -> dict[str, np.ndarray]:
        is_noisy = not all(map(_is_certain, noisy.all_operations()))
        sample, batch, seconds_per_step = self._trajectory_sampler(noisy)
        if self._progress and is_noisy and (minutes := shots * steps * seconds_per_step / 60) >= 2:
            duration = f"{minutes:.0f} minutes" if minutes < 120 else f"{minutes / 60:,.0f} hours"
            print(
                f"{shots:,} noisy shots of {len(noisy.all_qubits())} qubits will take roughly "
                f"{duration}. The time is in proportion to the shots, and doubles with each qubit.",
                file=sys.stderr,
            )
        # qsim draws a seed for each shot, so the sizes of its chunks do not change the result.
        chunks, size = [], batch or (1 if self._progress and is_noisy else shots)
        with working(Work("Simulating", shots, "shot")) as work:
            while work.done < shots:
                size, start = min(size, shots - work.done), time.monotonic()
                chunks.append(sample(size))
                work.done += size
                seconds = max(time.monotonic() - start, 1e-3)
                size = batch or max(size, int(size * _CHUNK_SECONDS / seconds))
        return {key: np.concatenate([chunk[key] for chunk in chunks]) for key in chunks[0]}

    def _trajectory_sampler(
        self, noisy: cirq.Circuit
    ) -> tuple[Callable[[int], Mapping[str, np.ndarray]], int | None, float]:
        """A function from shots to records, the size of chunk that it needs, and its speed."""
        try:
            import qsimcirq
        except ImportError:
            rng = as_generator(self._random)
            run = Run(read(noisy.all_operations()), rng)
            return lambda shots: run.sample(shots).by_key(rng), sys.maxsize, _NUMPY_SECONDS_PER_STEP
        qsim = qsimcirq.QSimSimulator(seed=self._random, circuit_memoization_size=1)
        return lambda shots: qsim.run(noisy, repetitions=shots).records, None, _SECONDS_PER_STEP


def _is_certain(op: cirq.Operation) -> bool:
    return cirq.has_unitary(op) or cirq.is_measurement(op)
