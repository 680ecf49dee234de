"""Runs a sweep."""

import collections
import concurrent.futures
import contextlib
import hashlib
import os
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import TypeAlias, TypeVar

import pandas as pd

from cirq_arith._progress import Work, working
from cirq_arith._version import __version__
from cirq_arith.experiments.sweeps import grid, results
from cirq_arith.experiments.sweeps.engines import evaluate
from cirq_arith.experiments.sweeps.executors import LocalPool, default_workers, local_executor
from cirq_arith.experiments.sweeps.journal import open_journal
from cirq_arith.experiments.sweeps.own import CircuitFunction, OwnWorkload
from cirq_arith.experiments.sweeps.points import Point
from cirq_arith.experiments.sweeps.workloads import Workload
from cirq_arith.targets import Target, TargetLike

T = TypeVar("T")
OneOrMore: TypeAlias = T | Iterable[T]


def sweep(
    *,
    bits: OneOrMore[int],
    cutoff: OneOrMore[int | str | None] = None,
    operation: OneOrMore[str | CircuitFunction] | None = None,
    formula: OneOrMore[str] | None = None,
    method: OneOrMore[str] | None = None,
    half_carry: bool = False,
    noise: OneOrMore[str] | None = None,
    rate: OneOrMore[float] | None = None,
    one_qubit_rate: float | None = None,
    target: OneOrMore[TargetLike] | None = None,
    scale: OneOrMore[float] | None = None,
    inputs: str | OneOrMore[int] = "random",
    samples: int = 20,
    shots: int = 10_000,
    seed: int = 0,
    engine: str = "auto",
    checks: bool = False,
    out: str | os.PathLike[str] | None = None,
    executor: concurrent.futures.Executor | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Simulates every combination of circuit and noise, and returns a row of results for each.

    docs/noise.md defines the noises, the inputs and the columns.

    >>> table = sweep(bits=32, cutoff=[6, None], rate=1e-3, shots=1000)
    >>> table.loc[table["success"].idxmax(), "cutoff"]
    6

    Args:
        bits: Widths of the operands.
        cutoff: Cutoffs of Fourier circuits. None or "full" is exact.
        operation: "add" (the default), "multiply", "qft", "negate", "compare", "divide",
            "square_root", "lookup", "mod_add" or "mod_multiply". Or your own function of the width
            and the cutoff, which returns a circuit that ends in measurements, and the right
            answer: a number, or one for each register or key in a dict.
        formula: The text of a `Formula`, in which each name is an unsigned register.
        method: Constructions, each for the operations that have it. By default "draper" for sums
            and products, and one of Toffoli gates for the others.
        half_carry: Whether cut adders and multipliers have that correction.
        noise: "depolarizing" (the default, unless there is a target), "dephasing",
            "amplitude-damping", "over-rotation", "idle" or "readout".
        rate: Errors per two-qubit gate, per idle moment or per measured bit.
        one_qubit_rate: The error per one-qubit gate. By default a tenth of each rate.
        target: Devices to compile for and simulate with their own noise.
        scale: Factors on the noise of each target. By default 1.
        inputs: "random", "worst", "superposition", or the values of the operands. With
            "entangled", success is the process fidelity, which counts phases too.
        samples: How many random inputs or superpositions are averaged.
        shots: Shots for each row that is sampled, shared among its inputs.
        seed: Fixes the inputs and the shots, wherever the points run.
        engine: "auto", "product", "density", "trajectories", "branches" or "wide".
        checks: Whether to add the share of shots that pass the checks, and their success.
        out: A CSV file to which rows are added as they finish. The same call resumes it.
        executor: Runs the points, and is left open. By default, local processes do.
        workers: The number of local processes. By default one for each core.
        progress: Whether a long sweep shows a progress bar on standard error.

    Raises:
        ValueError: If an option is wrong, a point is too large, or `out` holds something else.
            Nothing has then been run or written.
    """
    with working("Checking", show=progress):
        points = grid.list_points(
            grid.list_workloads(
                operation=operation,
                formula=formula,
                method=method,
                bits=bits,
                cutoff=cutoff,
                half_carry=half_carry,
            ),
            grid.list_noises(
                noise=noise, rate=rate, one_qubit_rate=one_qubit_rate, target=target, scale=scale
            ),
            inputs=inputs,
            samples=samples,
            shots=shots,
            seed=seed,
            engine=engine,
            checks=checks,
        )
    if workers is not None and executor is not None:
        raise ValueError("Give either workers or an executor, which has its own.")
    workers = default_workers() if workers is None else grid.whole(workers, "workers", 1, 1024)
    # A file takes the oldest format that holds it, so that every release's sweeps resume.
    version = 2 if checks or any(type(p.workload) is not Workload for p in points) else 1
    stamp = {"version": version, "experiment": _fingerprint(points)}

    with contextlib.ExitStack() as stack:
        rows: list[results.Row] = []
        if out is not None:
            journal = open_journal(Path(out), str(stamp["experiment"]), len(points), version)
            rows, save = stack.enter_context(journal)
        done = set(map(results.key, rows))
        pending = [point for point in points if results.key(point.settings()) not in done]
        if len(pending) + len(rows) > len(points):
            raise ValueError(f"{out} has rows whose settings were edited. Choose another file.")
        if pending:
            executor = executor or stack.enter_context(local_executor(min(workers, len(pending))))
            finished = _finished(pending, executor)
            work = Work("Sweeping", len(points), "point", done=len(rows))
            stack.enter_context(working(work, show=progress, log=True))
            for row in stack.enter_context(contextlib.closing(finished)):
                work.done += 1
                rows.append(row | stamp)
                if out is not None:
                    save(rows[-1])
    return results.to_table(rows)


def _fingerprint(points: list[Point]) -> str:
    """Names an experiment by all that decides its numbers, in whatever order it was given."""
    devices = {point.noise: point.target for point in points if point.target is not None}
    parts = [f"{sorted(point.settings().items())} {point.shots} {point.engine}" for point in points]
    parts += ["checks"] * points[0].checks
    parts += [p.workload.digest for p in points if isinstance(p.workload, OwnWorkload)]
    parts += map(_describe, devices.values())
    digest = hashlib.sha256("\n".join(sorted(parts)).encode()).hexdigest()
    return f"x{digest}"[: results.EXPERIMENT_LENGTH]  # the letter keeps it text in a spreadsheet


def _describe(target: Target) -> str:
    errors = sorted(target.calibration.items()), sorted(target.coupler_errors.items())
    extras = sorted((target.coherent_errors or {}).items()), target.ion_gate
    # Another release may compile to other gates, and its rows would not be comparable.
    kind = target.entangler, target.google_processor, __version__
    return repr((target.name, *kind, *errors, *extras, target.all_to_all_error, target.durations))


def _finished(
    points: list[Point], executor: concurrent.futures.Executor
) -> Generator[dict[str, object], None, None]:
    """The rows of the points, as each finishes. A point that is refused does not stop the rest."""
    alike = collections.defaultdict(list)
    for point in points:
        alike[point.simplified()].append(point)
    served, refusals = {}, []
    try:
        for point, same in alike.items():
            served[executor.submit(evaluate, point)] = same
        futures = set(served)
        while futures:
            ready, futures = concurrent.futures.wait(futures, 1, "FIRST_COMPLETED")
            # If a point has failed, those that finished beside it are saved first.
            for future in sorted(ready, key=lambda future: future.exception() is not None):
                if isinstance(refusal := future.exception(), ValueError):
                    refusals.append(f"{served[future][0]}: {refusal}")
                else:
                    yield from (point.settings() | future.result() for point in served[future])
    except (concurrent.futures.BrokenExecutor, MemoryError) as error:
        raise RuntimeError(
            "A worker was killed or ran out of memory. Run the sweep again with fewer workers."
        ) from error
    finally:
        # Our own pool is ended whole. Python's complains of futures that were cancelled before.
        for future in () if isinstance(executor, LocalPool) else served:
            future.cancel()
    if refusals:
        raise ValueError(
            f"{len(refusals)} of the points could not run, and all the others have. "
            f"The first is {min(refusals)}"
        )
