"""Draws ahead of a run where the noise will strike. Shots that it spares can then share a state."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

_MOST_HAZARD = 36  # that of a certain error, as far as a float can tell
_BATCH_STRIKES = 2**21
_BATCH_SHOTS = 2**13


class Struck(NamedTuple):
    """The shots that one channel strikes, and for each a random number that picks its operator."""

    shots: np.ndarray
    draws: np.ndarray


class Strikes:
    """Channels as a Poisson process, in which each takes up a stretch of -log(1 - chance).

    Args:
        chances: The chance that each channel strikes a shot, by its index among the instructions.

    Attributes:
        spared: The chance that a shot is never struck.
        batch: How many struck shots to draw for at once.
    """

    def __init__(self, chances: Mapping[int, float]) -> None:
        with np.errstate(divide="ignore"):
            hazards = -np.log1p(-np.fromiter(chances.values(), float))
        self._ends = hazards.clip(0, _MOST_HAZARD).cumsum()
        self._indices = np.fromiter(chances, int)
        self._hazard = float(self._ends[-1]) if chances else 0
        self.spared = math.exp(-self._hazard)
        self.batch = int(np.clip(_BATCH_STRIKES / max(1, self._hazard), 1, _BATCH_SHOTS))

    def drawn(self, shots: np.ndarray, rng: np.random.Generator) -> dict[int, Struck]:
        """For shots that are each struck at least once, what each instruction strikes."""
        if not (count := len(shots)):
            return {}
        first = -np.log1p(rng.random(count) * math.expm1(-self._hazard))
        rest = (self._hazard - first).clip(0)
        later = np.repeat(np.arange(count), rng.poisson(rest))
        times = np.concatenate([first, first[later] + rest[later] * rng.random(len(later))])
        places = self._ends.searchsorted(times, "right").clip(0, len(self._ends) - 1)
        strikes = np.unique(self._indices[places] * count + np.append(np.arange(count), later))
        indices, starts = np.unique(strikes // count, return_index=True)
        own, draws = shots[strikes % count], rng.random(len(strikes))
        spans = map(slice, starts.tolist(), [*starts[1:].tolist(), None])
        return {i: Struck(own[span], draws[span]) for i, span in zip(indices.tolist(), spans)}
