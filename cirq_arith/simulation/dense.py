"""Samples a native circuit under noise, by whichever method suits its width."""

import sys
import time

import cirq
import numpy as np

from cirq_arith.simulation import limits
from cirq_arith.simulation.fusion import fuse_blocks, fuse_runs

METHODS = ("auto", "density_matrix", "trajectories")

# Up to here a density matrix takes about a second, whatever the number of shots.
_QUICK_QUBITS = 7
# One shot's trajectory takes about as long as this many entries of a density matrix.
_ENTRIES_PER_SHOT = 10
# Measured on one core, for each amplitude and two-qubit gate of a wide circuit.
_SECONDS_PER_STEP = 7e-10
_CHUNK_SECONDS = 2.0


def check_width(qubits: int, method: str = "auto") -> None:
    """Raises a `ValueError` if `method` cannot hold that many qubits in the free memory."""
    if method == "density_matrix":
        instead = "Simulate by trajectories, which hold twice as many."
        limits.require_width(
            qubits, limits.max_density_matrix_qubits(), "a density matrix", instead
        )
    else:
        instead = (
            "Use narrower registers, or study wide circuits under simpler noise with "
            "`cirq-arith sweep` or ProductStateSimulator."
        )
        limits.require_width(qubits, limits.max_state_vector_qubits(), "a state vector", instead)


def choose_method(qubits: int, shots: int) -> str:
    """The density matrix while it is quick or the quicker, and otherwise trajectories."""
    quick = qubits <= _QUICK_QUBITS or 4**qubits <= _ENTRIES_PER_SHOT * shots
    fits = qubits <= limits.max_density_matrix_qubits()
    return "density_matrix" if quick and fits else "trajectories"


class NoisySimulator(cirq.SimulatesSamples):
    """Cirq's density matrix or qsim's trajectories, for circuits that end in one measurement.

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
        qubits = sorted(circuit.all_qubits())
        method = choose_method(len(qubits), repetitions) if self.method == "auto" else self.method
        check_width(len(qubits), method)
        self.last_method = method
        noisy = cirq.Circuit(fuse_runs(cirq.Circuit(self._noise.noisy_moments(circuit, qubits))))
        if method == "density_matrix":
            gates = [op for op in noisy.all_operations() if not cirq.is_measurement(op)]
            measurements = cirq.Moment(filter(cirq.is_measurement, noisy.all_operations()))
            simulator = cirq.DensityMatrixSimulator(seed=self._random)
            fused = cirq.Circuit(fuse_blocks(gates), measurements)
            return dict(simulator.run(fused, repetitions=repetitions).records)
        entanglers = sum(len(op.qubits) == 2 for op in circuit.all_operations())
        return self._trajectories(noisy, repetitions, entanglers * 2 ** len(qubits))

    def _trajectories(self, noisy: cirq.Circuit, shots: int, steps: int) -> dict[str, np.ndarray]:
        import qsimcirq
        import tqdm

        simulator = qsimcirq.QSimSimulator(seed=self._random, circuit_memoization_size=1)
        if all(cirq.has_unitary(op) or cirq.is_measurement(op) for op in noisy.all_operations()):
            return dict(simulator.run(noisy, repetitions=shots).records)  # one state serves all
        if self._progress and (minutes := shots * steps * _SECONDS_PER_STEP / 60) >= 2:
            duration = f"{minutes:.0f} minutes" if minutes < 120 else f"{minutes / 60:,.0f} hours"
            print(
                f"{shots:,} noisy shots of {len(noisy.all_qubits())} qubits will take roughly "
                f"{duration}. The time is in proportion to the shots, and doubles with each qubit.",
                file=sys.stderr,
            )
        # qsim draws a seed for each shot, so the sizes of the chunks do not change the result.
        chunks = []
        done, size = 0, 1 if self._progress else shots
        with tqdm.tqdm(
            desc="Simulating",
            total=shots,
            unit="shot",
            disable=not self._progress,
            delay=5,
            mininterval=0.5 if sys.stderr.isatty() else 15,
            leave=False,
        ) as bar:
            while done < shots:
                size, start = min(size, shots - done), time.monotonic()
                chunks.append(simulator.run(noisy, repetitions=size).records)
                done += size
                bar.update(size)
                seconds = max(time.monotonic() - start, 1e-3)
                size = max(size, int(size * _CHUNK_SECONDS / seconds))
        return {key: np.concatenate([chunk[key] for chunk in chunks]) for key in chunks[0]}
