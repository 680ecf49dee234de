"""What every back end shares: checking, compiling, sweeps and batches."""

import abc
import dataclasses
import numbers
import sys
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from cirq_arith._progress import Work, counted, working
from cirq_arith.backends import readout
from cirq_arith.backends.prospects import bad_prospects
from cirq_arith.compiler import CompiledCircuit, compile_for
from cirq_arith.compiler.blocks.checks import KEY as CHECKS
from cirq_arith.compiler.compiling import check_objective, in_pulses_of
from cirq_arith.targets import TargetLike, load_target

MAX_SHOTS = 1_000_000
MAX_SHOTS_PER_CALL = 10_000_000
MAX_CIRCUITS_PER_CALL = 10_000

Program = cirq.AbstractCircuit | CompiledCircuit


def check_shots(shots: int) -> int:
    """Returns `shots` as a Python integer, or raises a `ValueError` that gives the range."""
    if isinstance(shots, bool) or not isinstance(shots, numbers.Integral):
        raise ValueError(f"The number of shots must be a whole number, not {shots!r}.")
    if not 1 <= shots <= MAX_SHOTS:
        raise ValueError(f"The number of shots must be from 1 to {MAX_SHOTS:,}, not {shots}.")
    return int(shots)


@dataclasses.dataclass(frozen=True)
class Task:
    """One circuit that is ready to run: native gates, then `measured` under `readout.KEY`."""

    compiled: CompiledCircuit
    circuit: cirq.Circuit
    measured: Sequence[cirq.Qid]
    measurements: Sequence[readout.Measurement]
    params: cirq.ParamResolver
    shots: int

    def result(self, bits: np.ndarray) -> cirq.Result:
        """The user's result, from one row of bits per shot."""
        return readout.to_result(bits, self.measurements, self.params)


class TargetSampler(cirq.Sampler):
    """Compiles logical circuits for `target`, runs them, and answers under their own keys.

    Every circuit of a sweep or batch is compiled and checked before the first one runs. Wherever
    a circuit is taken, one that `compile_for` has already compiled for the target will do.
    """

    _noise_scale = 1.0

    def __init__(self, target: TargetLike, progress: bool, objective: str, checks: bool) -> None:
        self.target = load_target(target)
        self._progress, self._objective, self._checks = progress, check_objective(objective), checks

    def compile(self, program: Program) -> CompiledCircuit:
        """The circuit as this back end would run it. Nothing is run or sent.

        Raises:
            ValueError: If it measures nothing, or is too wide for the target or the back end.
        """
        logical = program.circuit if isinstance(program, CompiledCircuit) else program
        if not isinstance(logical, cirq.AbstractCircuit):
            raise TypeError(f"Expected a cirq.Circuit, not {type(program).__name__}.")
        if not logical.has_measurements():
            raise ValueError(
                "The circuit has no measurement, so a run would return nothing. "
                "End it with register.measure() or cirq.measure(...)."
            )
        if isinstance(program, CompiledCircuit):
            if self._checks and CHECKS not in logical.all_measurement_key_names():
                raise ValueError(
                    "This sampler has checks=True, but the circuit was compiled without them. "
                    "Pass checks=True to compile_for too."
                )
            compiled = in_pulses_of(program, self.target)
        else:
            # Compiling a wide circuit takes a while. The compiler refuses what the target lacks.
            if (width := len(logical.all_qubits())) <= len(self.target.qubits):
                self._check_width(width)
            if self._progress and (word := bad_prospects(logical, self.target, self._noise_scale)):
                print(word, file=sys.stderr, flush=True)
            with working("Compiling", show=self._progress):
                compiled = compile_for(
                    logical, self.target, objective=self._objective, checks=self._checks
                )
        self._check_width(len(compiled.circuit.all_qubits()))
        self.target.validate(compiled.circuit)
        return compiled

    def run(
        self,
        program: Program,
        param_resolver: cirq.ParamResolverOrSimilarType = None,
        repetitions: int = 1,
    ) -> cirq.Result:
        """Runs one circuit `repetitions` times."""
        return self._run([self._task(program, repetitions, param_resolver)])[0]

    def run_sweep(
        self, program: Program, params: cirq.Sweepable, repetitions: int = 1
    ) -> Sequence[cirq.Result]:
        """Runs one circuit at each point of a sweep. Each point is compiled on its own."""
        return self.run_batch([program], [params], [repetitions])[0]

    def run_batch(
        self,
        programs: Sequence[Program],
        params_list: Sequence[cirq.Sweepable] | None = None,
        repetitions: int | Sequence[int] = 1,
    ) -> Sequence[Sequence[cirq.Result]]:
        """Runs each circuit with its sweep, and returns one list of results per circuit."""
        sweeps = [None] * len(programs) if params_list is None else params_list
        counts: Any = repetitions if np.ndim(repetitions) else [repetitions] * len(programs)
        for name, values in (("params_list", sweeps), ("repetitions", counts)):
            if len(values) != len(programs):
                raise ValueError(
                    f"len(programs) and len({name}) must match. "
                    f"Got {len(programs)} and {len(values)}."
                )
        shots = [check_shots(count) for count in counts]
        points = _list_points(sweeps, shots)
        with working(Work("Compiling", len(points), "circuit"), show=self._progress) as work:
            tasks = [self._task(programs[i], shots[i], point) for i, point in counted(points, work)]
        results: list[list[cirq.Result]] = [[] for _ in programs]
        for (i, _), result in zip(points, self._run(tasks), strict=True):
            results[i].append(result)
        return results

    async def run_batch_async(
        self,
        programs: Sequence[Program],
        params_list: Sequence[cirq.Sweepable] | None = None,
        repetitions: int | Sequence[int] = 1,
    ) -> Sequence[Sequence[cirq.Result]]:
        """The same as `run_batch`. It blocks, like Cirq's default `run_sweep_async`."""
        return self.run_batch(programs, params_list, repetitions)

    def _task(
        self, program: Program, shots: int, params: cirq.ParamResolverOrSimilarType = None
    ) -> Task:
        shots, resolver = check_shots(shots), cirq.ParamResolver(params)
        compiled = self.compile(cirq.resolve_parameters(program, resolver))
        task = Task(compiled, *readout.merge_measurements(compiled.circuit), resolver, shots)
        self._check_task(task)
        return task

    def _check_width(self, qubits: int) -> None:
        """Raises a `ValueError` if the back end holds fewer qubits, whatever the target has."""

    def _check_task(self, task: Task) -> None:
        """Raises a `ValueError` if the back end would refuse the task."""

    @abc.abstractmethod
    def _run(self, tasks: Sequence[Task]) -> list[cirq.Result]:
        """One result for each task."""


def _list_points(
    sweeps: Sequence[cirq.Sweepable], shots: Sequence[int]
) -> list[tuple[int, cirq.ParamResolver]]:
    """Each point of each sweep with the sweep's index, stopping as soon as a limit is passed."""
    points = []
    total = 0
    for i, sweep in enumerate(sweeps):
        for resolver in cirq.to_resolvers(sweep):
            points.append((i, resolver))
            total += shots[i]
            if len(points) > MAX_CIRCUITS_PER_CALL or total > MAX_SHOTS_PER_CALL:
                raise ValueError(
                    f"One call takes at most {MAX_CIRCUITS_PER_CALL:,} circuits and "
                    f"{MAX_SHOTS_PER_CALL:,} shots in all. Split the sweep or batch."
                )
    return points
