"""Runs events on batches of shots."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cirq_arith._progress import Work, working
from cirq_arith.simulation.branches.state import Branches
from cirq_arith.simulation.limits import QUICK_STATE_QUBITS, TooLargeError
from cirq_arith.simulation.wide.errors import Errors
from cirq_arith.simulation.wide.events import (
    Clifford,
    ControlledZ,
    Decay,
    Drift,
    Event,
    PauliError,
    Rotation,
)
from cirq_arith.simulation.wide.frames import FramedState
from cirq_arith.simulation.wide.reading import NoisyCircuit
from cirq_arith.simulation.wide.strings import plan

# None of these depends on the machine, so that a seed gives the same shots everywhere.
_MAX_BRANCHES = 2**10  # in the mean over at least so many shots:
_MEAN_OF_SHOTS = 64
_MEAN_OF_IDEAL_SHOTS = 128  # more, since shots with no noise can all share one state
_QUICK_BRANCHES = 2**5
_BATCH_SHOTS = 2**13
_SHARED_SHOTS = 2**18
_PAIRS_PER_BRANCH = 64  # those that overlap cost time only in a measurement
_BATCH_BYTES = 2**26

_ERRORS = PauliError, Decay, Drift


class _Batch(NamedTuple):
    """Shots that have come as far as an event, and the string that is next."""

    event: int
    column: int
    state: FramedState
    errors: Errors
    results: np.ndarray

    def halves(self) -> list[_Batch]:
        """The second half of its groups, and the first."""
        shots = self.state.branches.shots
        groups, middle = (
            np.array_split(np.arange(len(shots)), 2),
            shots[: (len(shots) + 1) // 2].sum(),
        )
        is_shared = self.errors.x.shape[1] == 1
        return [
            self._replace(
                state=self.state.of_groups(own),
                errors=self.errors.of_shots(slice(None) if is_shared else span),
                results=self.results[:, span],
            )
            for own, span in zip(groups[::-1], (slice(middle, None), slice(middle)))
        ]


class WideSampler:
    """Samples one noisy circuit. An `impatient` sampler refuses it as soon as it gets slow."""

    def __init__(self, circuit: NoisyCircuit, impatient: bool = False) -> None:
        self._limit = _QUICK_BRANCHES if impatient else _MAX_BRANCHES
        self._readout, self._width = circuit.readout, len(circuit.qubits)
        self._circuit, self._impatient = circuit, impatient
        self._is_noisy = any(isinstance(event, _ERRORS) for event in circuit.events)
        self._least_groups = _MEAN_OF_SHOTS if self._is_noisy else _MEAN_OF_IDEAL_SHOTS
        self._events, self._strings = plan(circuit.events, self._width)

    def sample(self, shots: int, rng: np.random.Generator) -> np.ndarray:
        """All of `batches` in one array."""
        return np.concatenate(list(self.batches(shots, rng)))

    def batches(
        self, shots: int, rng: np.random.Generator, inputs: np.ndarray | None = None
    ) -> Iterator[np.ndarray]:
        """A row for each shot, with the bit that each wire is read as, some rows at a time.

        Args:
            shots: The number of shots.
            rng: The source of randomness.
            inputs: Rows of starting bits for all wires. Shot i takes row i, cyclically.

        Raises:
            TooLargeError: If the shots need too many branches.
        """
        # With no noise and one input, the shots are one group until a measurement parts them.
        is_shared = not self._is_noisy and (inputs is None or len(inputs) == 1)
        inputs = np.zeros((1, self._width), bool) if inputs is None else inputs
        step = _SHARED_SHOTS if is_shared else _BATCH_SHOTS
        with working(Work("Simulating", shots, "shot")) as work, self._explained():
            for start in range(0, shots, step):
                count = min(step, shots - start)
                sizes = np.array([count]) if is_shared else np.ones(count, int)
                x = inputs[(start + np.arange(len(sizes))) % len(inputs)].T.astype(bool, order="C")
                state = FramedState(self._strings, np.zeros_like(x.T), sizes, rng)
                errors, results = (
                    Errors(x, np.zeros_like(x), rng),
                    np.zeros((self._width, count), bool),
                )
                parts = self._run(_Batch(0, 0, state, errors, results), rng)
                if is_shared:
                    parts = iter([np.hstack(list(parts))[:, rng.permutation(count)]])
                for bits in parts:
                    work.done += bits.shape[1]
                    yield self._misread(bits.T, rng).view(np.int8)

    def _run(self, batch: _Batch, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """The measured bits of the batch, in parts if it outgrows its memory."""
        waiting = [batch]
        while waiting:
            first, column, state, errors, results = waiting.pop()
            for index in range(first, len(self._events)):
                event = self._events[index]
                if isinstance(event, Clifford):
                    errors.pass_clifford(event)
                elif isinstance(event, ControlledZ):
                    errors.pass_cz(*event)
                elif isinstance(event, PauliError):
                    errors.add(event)
                elif self._must_halve(state.branches):
                    waiting += _Batch(index, column, state, errors, results).halves()
                    break
                else:
                    if isinstance(event, Drift) and not state.takes_drift(column):
                        errors.twirl(event)
                    elif isinstance(event, Rotation | Drift):
                        state.rotate(column, event.angle, errors.reverses(event))
                    elif isinstance(event, Decay):
                        _decay(event, column, state, errors, rng)
                    else:
                        bits = state.measure(column)
                        results[event.wire] = np.repeat(bits, state.branches.shots)
                    column += 1
            else:
                yield results ^ errors.x

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except TooLargeError as error:
            cause = "" if self._impatient else self._cause()
            raise TooLargeError(
                f"The wide method cannot run this circuit: {error}. {cause}"
            ) from None

    def _misread(self, bits: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        chances = np.where(bits, self._readout[:, 1], self._readout[:, 0])
        return bits ^ (rng.random(bits.shape) < chances)

    def _must_halve(self, state: Branches) -> bool:
        if state.count == (groups := len(state.shots)):
            return False
        limit = self._limit * max(groups, self._least_groups)
        if state.count + state.pairs // _PAIRS_PER_BRANCH > limit:
            raise TooLargeError(f"its shots become sums of over {self._limit:,} product states")
        return state.size > _BATCH_BYTES and groups > 1

    def _cause(self) -> str:
        """Whether it is the noise or the circuit itself, which a run with no noise shows."""
        narrower = f"use at most {QUICK_STATE_QUBITS} qubits, which trajectories hold"
        if self._is_noisy:
            gates: list[Event] = [e for e in self._circuit.events if not isinstance(e, _ERRORS)]
            ideal = WideSampler(dataclasses.replace(self._circuit, events=gates))
            ideal._least_groups = 1
            with contextlib.suppress(TooLargeError):
                ideal.sample(1, np.random.default_rng(0))
                return (
                    "The noise does that: an error entangles a register that later gates use "
                    f"again. Lower the noise scale, choose another method, or {narrower}."
                )
        return (
            "It does so even with no noise, since its gates act on a wide superposition. Load "
            f"basis states in place of that, or {narrower}."
        )


def _decay(
    event: Decay, column: int, state: FramedState, errors: Errors, rng: np.random.Generator
) -> None:
    """Flips the wire in proportion to its chance of being 1, which is exact if it holds a bit."""
    if len(shots := errors.struck(event.chance)):
        signs = np.where(errors.x[event.wire, shots] != event.upward, -1, 1)
        means = state.expectation(column, shots) * signs
        errors.flip(event.wire, shots[rng.uniform(-1, 1, len(shots)) > means])
