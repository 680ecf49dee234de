"""Overlaps for a script. Each wire has a twin that holds the bit which it should end with."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

import numpy as np

from cirq_arith.simulation.branches import measuring, splitting
from cirq_arith.simulation.branches.bits import Bits, packed
from cirq_arith.simulation.branches.engine import BranchEngine
from cirq_arith.simulation.branches.state import Branches
from cirq_arith.simulation.branches.turned import FLIP
from cirq_arith.simulation.instructions.channels import flips
from cirq_arith.simulation.instructions.kinds import Noise
from cirq_arith.simulation.instructions.reading import Script
from cirq_arith.simulation.shots.runs import Job, Run
from cirq_arith.simulation.shots.strikes import Struck


class _AimedEngine(BranchEngine):
    """Follows only what can still end as the twins say."""

    is_struck = False

    def _split(self, wire: int, index: int) -> None:
        super()._split(wire, index)
        if self.state.may_gamble:
            splitting.thin_out(self.state, self.is_struck)

    def _twin(self, wire: int) -> int:
        return wire + len(self.state.bits.rows) // 2

    def _may_collapse(self, wire: int, index: int) -> bool:
        return self._lookahead.is_final(wire, index)

    def _urgency(self, wire: int, index: int) -> tuple[int, ...]:
        return (2,) if self._may_collapse(wire, index) else super()._urgency(wire, index)

    def _collapse(self, wire: int) -> None:
        measuring.overlap(self.state, wire, self.state.bits[self._twin(wire)])

    def strike(self, wire: int, groups: np.ndarray, matrices: np.ndarray, unitary: bool) -> None:
        # A twin starts with the flips of all errors on its wire, and loses each as it happens.
        super().strike(wire, groups, matrices, unitary)
        if len(flipped := groups[flips(matrices)]):
            self.state.strike(self._twin(wire), flipped, np.tile(FLIP, (len(flipped), 1, 1)), True)

    def overlaps(
        self, width: int, place: Callable[[Branches], np.ndarray], size: int
    ) -> np.ndarray:
        """The sums of the amplitudes that end rightly on the first wires, by their `place`."""
        for wire in range(width):
            self._collapse(wire)
        return measuring.totals(self.state, place(self.state), size)


class GateOverlaps:
    """The overlaps of one script. Inputs and outputs are rows with a bit for each wire.

    Attributes:
        width: The number of wires.
        strikes: The script's noise, which must be `averaged`.
        is_exact: Whether no branch has been dropped by lot so far.
    """

    def __init__(self, script: Script, rng: np.random.Generator) -> None:
        self._script, self._rng, self._run = script, rng, Run(script, rng, is_sampled=False)
        self.width, self.strikes, self.is_exact = len(script.qubits), self._run.strikes, True

    def apart(
        self, inputs: np.ndarray, outputs: np.ndarray, struck: dict[int, Struck]
    ) -> np.ndarray:
        """An unbiased estimate of each input's overlap, under the errors that strike it."""
        twins = outputs.copy()
        for index, (runs, draws) in struck.items():
            noise = self._script.instructions[index]
            assert isinstance(noise, Noise) and noise.channel.factors is not None
            flipped = flips(noise.channel.factors)[:, noise.channel.picked(draws)]
            twins[runs[:, None], noise.wires] ^= flipped.T
        bits = Bits(packed(np.hstack([inputs, twins]).T), len(inputs))
        state, found = Branches(bits, np.ones(len(inputs), int), self._rng), []
        state.may_gamble = True
        engine = _AimedEngine(state, self._run.lookahead)
        engine.is_struck = self.strikes.spared < 1
        for done in self._run.finished([Job(engine, struck)], len(inputs)):
            engine = cast(_AimedEngine, done.engine)
            found.append(engine.overlaps(self.width, lambda own: own.group, len(engine.shots)))
            self.is_exact &= not engine.state.has_gambled
        return np.concatenate(found)

    def superposed(
        self, inputs: np.ndarray, outputs: np.ndarray, shots: int, most: int
    ) -> tuple[np.ndarray, float]:
        """A row of overlaps for each way that the measurements come out in some shots.

        Only the `most` largest branches are followed, and the second result is their `cut`.

        The inputs run as one state, as if entangled with a reference that holds their number. So a
        measurement gives all the same result, and may not tell them apart.
        """
        count = len(inputs)
        numbers = np.arange(count)[:, None] >> np.arange(count.bit_length()) & 1 != 0
        rows = np.hstack([inputs, numbers, outputs, np.zeros_like(numbers)]).T
        state = Branches(
            Bits(packed(rows), count), np.array([shots]), self._rng, np.zeros(count, np.int32)
        )
        state.reference = list(range(self.width, len(rows) // 2))
        state.negligible, state.most = 1e-16, most

        def place(own: Branches) -> np.ndarray:
            return own.group * count + own.bits.numbers(own.reference, np.dtype(int))

        found, cut = [], 0.0
        for done in self._run.finished([Job(_AimedEngine(state, self._run.lookahead))], shots):
            engine = cast(_AimedEngine, done.engine)
            found.append(engine.overlaps(self.width, place, len(engine.shots) * count))
            cut = max(cut, engine.state.cut)
        return np.concatenate(found).reshape(-1, count), cut
