"""Draws for groups of shots. All shots of a group have had the same errors and results so far."""

from __future__ import annotations

from typing import NamedTuple

import cirq
import numpy as np


def as_generator(seed: cirq.RANDOM_STATE_OR_SEED_LIKE) -> np.random.Generator:
    """A generator from anything that Cirq takes as a seed."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(cirq.value.parse_random_state(seed).randint(2**31, size=4))


class Fork(NamedTuple):
    """The groups after a measurement. One whose shots come out both ways becomes two.

    Attributes:
        parents: The old group of each new one.
        bits: Its result.
        shots: Its number of shots.
        factors: What gives its part of the state the norm that the whole had.
    """

    parents: np.ndarray
    bits: np.ndarray
    shots: np.ndarray
    factors: np.ndarray


def forked(shots: np.ndarray, chances: np.ndarray, rng: np.random.Generator) -> Fork:
    """Draws each shot's result, given the squared norms of each group's parts with 0 and with 1."""
    chances = chances.clip(1e-300)
    shares = chances / chances.sum(axis=1, keepdims=True)
    ones = rng.binomial(shots, shares[:, 1])
    counts = np.column_stack([shots - ones, ones]).ravel()
    (new,) = counts.nonzero()
    return Fork(new >> 1, (new & 1).astype(bool), counts[new], shares.ravel()[new] ** -0.5)


def drawn_places(
    group: np.ndarray, weights: np.ndarray, shots: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """For each shot a place of its group, drawn by weight. `group` gives each place's, in order."""
    if len(group) == len(shots):
        return np.repeat(np.arange(len(shots)), shots)
    totals = np.bincount(group, weights, len(shots))
    if len(shots) == 1:
        return np.repeat(np.arange(len(group)), rng.multinomial(shots[0], weights / totals))
    ends = (weights / totals[group]).cumsum()  # group g takes up the stretch from g to g + 1
    own = np.repeat(np.arange(len(shots), dtype=group.dtype), shots)
    places = ends.searchsorted(np.sort(own + rng.random(len(own))), "right")
    return places.clip(group.searchsorted(own), group.searchsorted(own, "right") - 1)
