"""Runs a script for many shots, which share their work for as long as they agree.

All shots start as one *group* with one state, but for those that noise will strike, which are each
a group. A measurement forks the groups whose shots come out both ways. Groups that outgrow the
cache are run in halves, and a state that fills its space moves from branches to vectors.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import cast

import numpy as np

from cirq_arith._progress import Work, working
from cirq_arith.simulation.branches.bits import Bits
from cirq_arith.simulation.branches.engine import BranchEngine
from cirq_arith.simulation.branches.state import Branches
from cirq_arith.simulation.dense.vectors import BYTES_PER_AMPLITUDE, VectorEngine
from cirq_arith.simulation.instructions.kinds import (
    Exact,
    Flip,
    Gate,
    If,
    Instruction,
    Measure,
    Mix,
    Noise,
    Test,
    Turn,
)
from cirq_arith.simulation.instructions.lookahead import Lookahead
from cirq_arith.simulation.instructions.reading import Script
from cirq_arith.simulation.limits import TooLargeError, available_memory
from cirq_arith.simulation.shots import kraus
from cirq_arith.simulation.shots.kraus import Engine
from cirq_arith.simulation.shots.records import Records
from cirq_arith.simulation.shots.strikes import Strikes, Struck

# These do not depend on the machine, so that a seed gives the same shots everywhere.
_BATCH_BYTES = {"branches": 2**27, "state_vector": 2**22}
_FULL = 16  # a vector is quicker once it has no more than so many entries for each branch
_MOST_DENSE_WIRES = 30
_MOST_DENSE_EXACT_WIRES = 16  # an exact operation takes a vector longer than it does branches
_LEAST_NORM = 0.01
_FLIPS_AT_ONCE = 2**13


@dataclasses.dataclass
class Job:
    """Groups that have come as far as an instruction.

    Attributes:
        engine: Their states.
        strikes: What noise strikes, by instruction. Unless it is empty, each group is one shot.
        first: The number of the first shot. The others follow, group by group.
        index: The next instruction.
        norm: What the squared norm of a state may have shrunk to.
    """

    engine: Engine
    strikes: dict[int, Struck] = dataclasses.field(default_factory=dict)
    first: int = 0
    index: int = 0
    norm: float = 1


class Run:
    """One script, ready to run.

    Args:
        script: What to run.
        rng: The source of randomness.
        is_sampled: Whether only its measurements are wanted, and not its final state.

    Attributes:
        method: The name of the engine that has been needed so far.
        lookahead: That of the instructions.
        strikes: Their noise.
    """

    def __init__(self, script: Script, rng: np.random.Generator, is_sampled: bool = True) -> None:
        self._last = script.postpone_measurements() if is_sampled else len(script.instructions)
        self._script, self._rng, self.method = script, rng, BranchEngine.name
        self.lookahead = Lookahead(script.instructions, is_sampled)
        others = ((index, script.instructions[index]) for index in self.lookahead.others)
        inner = ((index, x.then if type(x) is If else x) for index, x in others)
        self.strikes = Strikes({i: x.channel.chance for i, x in inner if type(x) is Noise})
        self._records = Records(script, 0)
        is_exact = any(type(script.instructions[i]) is Exact for i in self.lookahead.others)
        self._may_be_dense = len(script.qubits) <= (
            _MOST_DENSE_EXACT_WIRES if is_exact else _MOST_DENSE_WIRES
        )

    def sample(self, shots: int, inputs: np.ndarray | None = None) -> Records:
        """The measurements of some shots, in which those that agree stand together.

        Args:
            shots: How many.
            inputs: Rows of starting bits for the first wires. Shot i takes row i, cyclically.
        """
        for _ in self.finished(self._jobs(shots, inputs), shots):
            pass
        return self._records

    def final_state(self) -> Engine:
        """The state after a script that has no measurement or noise."""
        (job,) = self.finished(self._jobs(1, None), 1)
        return job.engine

    def _jobs(self, shots: int, inputs: np.ndarray | None) -> Iterator[Job]:
        spared = 0 if inputs is not None else int(self._rng.binomial(shots, self.strikes.spared))
        if spared:
            yield Job(self._engine(np.array([spared]), None))
        for first in range(spared, shots, self.strikes.batch):
            struck = numbers = np.arange(first, min(first + self.strikes.batch, shots))
            if inputs is not None:
                struck = numbers[self._rng.random(len(numbers)) >= self.strikes.spared]
            starts = None if inputs is None else inputs[numbers % len(inputs)]
            ones = np.ones(len(numbers), int)
            yield Job(self._engine(ones, starts), self.strikes.drawn(struck, self._rng), first)

    def _engine(self, shots: np.ndarray, starts: np.ndarray | None) -> BranchEngine:
        bits = Bits.zeros(len(self._script.qubits), len(shots))
        for wire, column in enumerate(() if starts is None else starts.T):
            bits[wire] = column
        return BranchEngine(Branches(bits, shots, self._rng), self.lookahead)

    def finished(self, jobs: Iterable[Job], shots: int) -> Iterator[Job]:
        """Runs jobs that have so many shots in all. They come back in order, maybe in parts."""
        self._records, done = Records(self._script, shots), 0.0
        with working(Work("Simulating", len(self._script.instructions), "gate")) as work:
            for waiting in ([job] for job in jobs):
                while waiting:
                    job = waiting.pop()
                    start, share = job.index, job.engine.shots.sum() / shots
                    parts = self._advance(job, work, done - start * share, share)
                    done += (job.index - start) * share
                    waiting += reversed(parts)
                    if parts:
                        del job.engine  # or its state would be held beside theirs
                    else:
                        yield job

    def _advance(self, job: Job, work: Work, offset: float, share: float) -> list[Job]:
        """Runs a job to its end, or until it becomes other jobs."""
        instructions, index = self._script.instructions, job.index
        try:
            while index < len(instructions):
                instruction, work.done = instructions[index], int(offset + index * share)
                if type(instruction) is Flip:
                    end = min(self.lookahead.end_of_flips(index), index + _FLIPS_AT_ONCE)
                    if done := job.engine.flip(cast(list[Flip], instructions[index:end])):
                        index += done
                        continue
                elif (
                    type(instruction) is Noise
                    and instruction.channel.is_idle
                    and index not in job.strikes
                ):
                    index += 1
                    continue
                job.index = index
                if index >= self._last and self._sampled(job):
                    break
                self._run(job, instruction)
                job.index = index = index + 1
                if parts := self._regrouped(job, instruction):
                    return parts
        except TooLargeError as error:
            raise TooLargeError(f"At {self._script.name_of(job.index)}, {error}.") from None
        job.index = len(instructions)
        return []

    def _sampled(self, job: Job) -> bool:
        """Makes all the last measurements at once, if the state allows."""
        rest = [x for x in self._script.instructions[job.index :] if isinstance(x, Measure)]
        wires = list(dict.fromkeys(x.wires[0] for x in rest))
        if (bits := job.engine.sample(wires)) is None:
            return False
        bits_of = dict(zip(wires, bits))
        for (wire,), row in rest:
            assert row is not None
            self._records.write(row, job.first, bits_of[wire])
        return True

    def _regrouped(self, job: Job, instruction: Instruction) -> list[Job]:
        """What should take the job's place, if anything: its halves, or the same on vectors."""
        engine, width = job.engine, len(self._script.qubits)
        groups, size, limit = len(engine.shots), engine.size, _BATCH_BYTES[engine.name]
        # Branches are quicker for permutations however many they are, so this waits for a turn.
        is_full = (
            self._may_be_dense
            and type(engine) is BranchEngine
            and isinstance(instruction, Turn | Mix)
            and _FULL * engine.state.count >= groups << width
            and engine.state.count > groups
            and (width < 20 or BYTES_PER_AMPLITUDE << width < available_memory())
        )
        if is_full:
            size, limit = 16 * groups << width, _BATCH_BYTES[VectorEngine.name]
        if size > limit and groups > 1:
            low, high = [engine.of_groups(half) for half in np.array_split(np.arange(groups), 2)]
            later = job.first + int(low.shots.sum())
            return [
                dataclasses.replace(job, engine=low),
                dataclasses.replace(job, engine=high, first=later),
            ]
        if is_full and isinstance(engine, BranchEngine):
            self.method = VectorEngine.name
            return [dataclasses.replace(job, engine=VectorEngine.of(engine.state))]
        return []

    def _run(self, job: Job, instruction: Instruction) -> None:
        tests: Sequence[Test] = ()
        if isinstance(instruction, If):
            tests, instruction = instruction.tests, instruction.then
        if isinstance(instruction, Measure):
            self._measure(job, instruction)
        elif isinstance(instruction, Noise):
            self._noise(job, instruction, tests)
        else:
            self._gate(job, instruction, tests)

    def _passed(self, job: Job, tests: Sequence[Test]) -> np.ndarray | None:
        """The groups that pass some tests, or None for all."""
        if not tests:
            return None
        shots = job.engine.shots
        passed = self._records.passed(tests, job.first + shots.cumsum() - shots)
        return None if passed.all() else passed

    def _gate(self, job: Job, gate: Gate, tests: Sequence[Test]) -> None:
        groups = self._passed(job, tests)
        if (groups is None or groups.any()) and job.engine.prepare(gate, job.index, groups is None):
            # Preparing it may have forked the groups.
            job.engine.apply(gate, None if groups is None else self._passed(job, tests))

    def _measure(self, job: Job, instruction: Measure) -> None:
        engine, (wires, row) = job.engine, instruction
        bits = engine.measure(wires[0])
        if row is not None:
            self._records.write(row, job.first, np.repeat(bits, engine.shots))
        elif bits.any():
            engine.apply(Flip(wires), bits)

    def _noise(self, job: Job, noise: Noise, tests: Sequence[Test]) -> None:
        engine, channel = job.engine, noise.channel
        usual = kraus.usual_gates(channel, noise.wires)
        if job.index not in job.strikes:
            for gate in usual:
                self._gate(job, gate, tests)
        else:
            shots, draws = job.strikes[job.index]
            passed = self._passed(job, tests)
            spared = np.ones(len(engine.shots), bool) if passed is None else passed
            own = (shots >= job.first) & (shots < job.first + len(spared))
            own[own] = spared[shots[own] - job.first]
            if len(groups := shots[own] - job.first):
                kraus.strike(engine, noise, job.index, groups, draws[own])
            spared[groups] = False
            for gate in usual:
                if engine.prepare(gate, job.index, False):
                    engine.apply(gate, spared)
        if usual and channel.weights is None:
            job.norm *= 1 - channel.chance
            if job.norm < _LEAST_NORM:
                norms, job.norm = engine.norms(), 1
                engine.scale(np.arange(len(norms)), norms.clip(1e-300) ** -0.5)
