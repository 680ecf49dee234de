"""Runs circuits on this machine, under a target's noise."""

from collections.abc import Sequence

import cirq

from cirq_arith._progress import Work, counted, working
from cirq_arith.backends import readout
from cirq_arith.backends.sampler import TargetSampler, Task
from cirq_arith.simulation import dense
from cirq_arith.targets import TargetLike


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
        method: "density_matrix", "trajectories", or "auto" for the density matrix while it is
            quick. Both sample the same distribution.
        noise_scale: Multiplies the target's errors. 0 is no noise.
        seed: Makes runs repeatable.
        progress: Whether a long simulation shows its progress on standard error.
    """

    def __init__(
        self,
        target: TargetLike,
        *,
        method: str = "auto",
        noise_scale: float = 1.0,
        seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
        progress: bool = True,
    ) -> None:
        super().__init__(target, progress)
        self._simulator = dense.NoisySimulator(
            noise=self.target.noise_model(noise_scale), method=method, seed=seed, progress=progress
        )

    @property
    def last_method(self) -> str | None:
        """How the latest circuit was simulated: "density_matrix" or "trajectories"."""
        return self._simulator.last_method

    def _check_width(self, qubits: int) -> None:
        dense.check_width(qubits, self._simulator.method)

    def _run(self, tasks: Sequence[Task]) -> list[cirq.Result]:
        work = Work("Simulating", len(tasks) if len(tasks) > 1 else None, "circuit")
        with working(work, show=self._progress, log=True):
            runs = [
                self._simulator.run(t.circuit, repetitions=t.shots) for t in counted(tasks, work)
            ]
        return [task.result(run.measurements[readout.KEY]) for task, run in zip(tasks, runs)]
