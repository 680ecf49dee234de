"""Overlaps for a compiled circuit with Pauli errors.

Once the errors are drawn, the circuit is rotations, then Clifford gates C, then one Pauli. That
moves the wanted output to some y, and gives it a sign. The state is projected on C†|y⟩ string by
string, and the strings of the X gates in y take it on to C†|0⟩, which is the same for every input.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cirq_arith._progress import Work, working
from cirq_arith.simulation.branches import measuring, splitting
from cirq_arith.simulation.shots.strikes import Strikes, Struck
from cirq_arith.simulation.wide.errors import Errors
from cirq_arith.simulation.wide.events import (
    Clifford,
    ControlledZ,
    Decay,
    Event,
    PauliError,
    Rotation,
)
from cirq_arith.simulation.wide.frames import FramedState
from cirq_arith.simulation.wide.reading import NoisyCircuit
from cirq_arith.simulation.wide.strings import Measurement, plan


class NativeOverlaps:
    """As `GateOverlaps`, but up to a phase that all inputs with the same errors share."""

    def __init__(self, circuit: NoisyCircuit, rng: np.random.Generator) -> None:
        self.width, self.is_exact, self._rng = len(circuit.qubits), True, rng
        self._events, self._strings = plan(list(map(_twirled, circuit.events)), self.width)
        errors = {i: x for i, x in enumerate(self._events) if isinstance(x, PauliError)}
        self.strikes = Strikes({i: min(x.chances[1:].sum(), 1) for i, x in errors.items()})

    def apart(
        self, inputs: np.ndarray, outputs: np.ndarray, struck: dict[int, Struck]
    ) -> np.ndarray:
        """An unbiased estimate of each input's overlap, under the errors that strike it."""
        return self._overlaps(inputs, outputs, struck, None)[0]

    def superposed(
        self, inputs: np.ndarray, outputs: np.ndarray, shots: int, most: int
    ) -> tuple[np.ndarray, float]:
        """One row of overlaps, with no errors. Nothing is measured, so shots agree."""
        found, cut = self._overlaps(inputs, outputs, {}, most)
        return found[None], cut

    def _overlaps(
        self, inputs: np.ndarray, outputs: np.ndarray, struck: dict[int, Struck], most: int | None
    ) -> tuple[np.ndarray, float]:
        count = len(inputs)
        *_, (_, final) = self._with_errors(count, struck)
        wanted = outputs.T ^ final.x
        state = FramedState(
            self._strings, inputs, np.ones(count, int), self._rng, keeps_phases=True
        )
        state.branches.most, state.branches.may_gamble = most, most is None
        with working(Work("Simulating", len(self._strings), "gate")) as work:
            for event, errors in self._with_errors(count, struck):
                if isinstance(event, Rotation):
                    state.rotate(work.done, event.angle, errors.reverses(event))
                else:
                    state.project(work.done, wanted[event.wire])
                if most is None:
                    splitting.thin_out(state.branches, is_struck=self.strikes.spared < 1)
                work.done += 1
        for wire, ones in enumerate(wanted):
            state.apply(len(self._strings) - self.width + wire, ones)
        assert not state.branches.turned
        self.is_exact &= not state.branches.has_gambled
        signs = np.where(np.logical_xor.reduce(final.z & outputs.T), -1, 1)
        found = measuring.totals(state.branches, state.branches.group, count)
        return signs * found, state.branches.cut

    def _with_errors(
        self, count: int, struck: dict[int, Struck]
    ) -> Iterator[tuple[Rotation | Measurement, Errors]]:
        """Each event that has a string, with the errors so far. They are one object throughout."""
        errors = Errors(x := np.zeros((self.width, count), bool), x.copy(), self._rng)
        for index, event in enumerate(self._events):
            if isinstance(event, Clifford):
                errors.pass_clifford(event)
            elif isinstance(event, ControlledZ):
                errors.pass_cz(*event)
            elif isinstance(event, Rotation | Measurement):
                yield event, errors
            elif isinstance(event, PauliError) and index in struck:
                errors.add_drawn(event, *struck[index])


def _twirled(event: Event) -> Event:
    if not isinstance(event, Decay):
        return event
    return PauliError((event.wire,), np.array([4 - 2 * event.chance, *[event.chance] * 2, 0]) / 4)
