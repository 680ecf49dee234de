"""Runs circuits on this machine, under a target's noise."""

import sys
from collections.abc import Sequence

import cirq
import numpy as np

from cirq_arith._progress import Work, counted, working
from cirq_arith.backends import readout
from cirq_arith.backends.sampler import TargetSampler, Task
from cirq_arith.backends.wide import largest_gap, noisy_circuit
from cirq_arith.simulation import limits
from cirq_arith.simulation.dense import sampling as dense
from cirq_arith.simulation.groups import as_generator
from cirq_arith.simulation.wide.sampling import WideSampler
from cirq_arith.targets import TargetLike

METHODS = (*dense.METHODS, "wide")


class LocalSampler(TargetSampler):
    """Compiles circuits for a target and simulates them with its noise, readout included.

    >>> a = ca.Register("a", 3)
    >>> circuit = cirq.Circuit(a.load(2), ca.DraperAdd(a, 3), a.measure())
    >>> sampler = ca.LocalSampler("ionq_forte", seed=1)
    >>> a.counts(sampler.run(circuit, repetitions=100)).most_common(1)[0][0]
    5
    >>> sampler.last_method
    'density_matrix'

    Args:
        target: A target's name, the path of its TOML file, or a `Target`.
        method: "density_matrix" or "trajectories", which are exact, or "wide", which runs
            arithmetic at any width and approximates all but Pauli errors. "auto" takes the first
            of them that is quick.
        noise_scale: Multiplies the target's errors. 0 is no noise.
        seed: Makes runs repeatable.
        progress: Whether standard error shows the progress of a long simulation, and says when
            "auto" approximates.
        objective: As for `compile_for`.
        checks: As for `compile_for`.

    Attributes:
        last_method: How the latest circuit was simulated, or None before the first.
        last_approximations: The kinds of noise that this method only came close to.
    """

    def __init__(
        self,
        target: TargetLike,
        *,
        method: str = "auto",
        noise_scale: float = 1.0,
        seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
        progress: bool = True,
        objective: str = "success",
        checks: bool = False,
    ) -> None:
        super().__init__(target, progress, objective, checks)
        if method not in METHODS:
            raise ValueError(f"The method must be one of {', '.join(METHODS)}, not {method!r}.")
        self.last_method: str | None = None
        self.last_approximations: tuple[str, ...] = ()
        self._method, self._noise = method, self.target.noise_model(noise_scale)
        self._noise_scale = noise_scale
        self._random = cirq.value.parse_random_state(seed)
        self._dense = dense.NoisySimulator(
            noise=self._noise,
            method="auto" if method == "wide" else method,
            seed=self._random,
            progress=progress,
        )

    def _check_width(self, qubits: int) -> None:
        if self._method not in ("auto", "wide"):
            dense.check_width(qubits, self._method)

    def _run(self, tasks: Sequence[Task]) -> list[cirq.Result]:
        work = Work("Simulating", len(tasks) if len(tasks) > 1 else None, "circuit")
        with working(work, show=self._progress, log=True):
            return [task.result(self._sample(task)) for task in counted(tasks, work)]

    def _sample(self, task: Task) -> np.ndarray:
        if self._method == "wide":
            return self._sample_wide(task, has_fallback=False)
        shots = 1 if self._noise is cirq.NO_NOISE else task.shots
        if self._method == "auto" and dense.is_slow(task.circuit, shots):
            fits = len(task.circuit.all_qubits()) <= limits.max_state_vector_qubits()
            try:
                return self._sample_wide(task, has_fallback=fits)
            except limits.TooLargeError:
                if not fits:
                    raise
        result = self._dense.run(task.circuit, repetitions=task.shots)
        self.last_method, self.last_approximations = self._dense.last_method, ()
        return result.measurements[readout.KEY]

    def _sample_wide(self, task: Task, has_fallback: bool) -> np.ndarray:
        noisy = noisy_circuit(task.compiled, self._noise, one_input=True)
        rng = as_generator(self._random)
        bits = WideSampler(noisy, impatient=has_fallback).sample(task.shots, rng)
        approximated = tuple(sorted(noisy.approximated))
        is_news = approximated and approximated != self.last_approximations
        if is_news and self._progress and self._method == "auto":
            note = (
                f"Simulated by the wide method, which approximates {' and '.join(approximated)}. "
                f"For one input, that can move a chance by about {largest_gap(self.target):g}."
            )
            print(note, file=sys.stderr)
        self.last_method, self.last_approximations = "wide", approximated
        return bits[:, [noisy.qubits.index(qubit) for qubit in task.measured]]
