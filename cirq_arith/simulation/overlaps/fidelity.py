"""The process fidelity: the mean over errors of |mean over x of ⟨f(x)|U|x⟩|².

The square of a mean of a few overlaps would be too high, by their variance. The mean product of
two *different* ones is unbiased, so each draw of the errors is run on four inputs. The part of the
mean that has no error is estimated by itself, since its share is known exactly.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from cirq_arith.simulation.branches.turned import squared
from cirq_arith.simulation.overlaps.gates import GateOverlaps
from cirq_arith.simulation.overlaps.native import NativeOverlaps
from cirq_arith.simulation.shots.strikes import Struck

Overlaps: TypeAlias = GateOverlaps | NativeOverlaps
Rows: TypeAlias = tuple[np.ndarray, np.ndarray]
"""Inputs and their right outputs, each a row with a bit for every wire."""

_INPUTS_PER_ERROR = 4
_LEAST_DRAWS = 8
_BATCH_BITS = 2**23  # runs times wires


class Estimate(NamedTuple):
    """A value and its standard error, which is 0 if it is exact."""

    value: float
    error: float


def process_fidelity(
    overlaps: Overlaps,
    random_rows: Callable[[int], Rows],
    all_rows: Rows | None,
    runs: int,
    rng: np.random.Generator,
) -> Estimate:
    """The fidelity from about so many overlaps.

    Args:
        overlaps: Those of the noisy circuit.
        random_rows: Draws so many inputs.
        all_rows: Every input, if there are few.
        runs: The number of overlaps to spend.
        rng: The source of randomness.
    """
    spared, size = overlaps.strikes.spared, _INPUTS_PER_ERROR
    draws = 0 if spared == 1 else max(_LEAST_DRAWS, round(runs * (0.95 - 0.7 * spared) / size))
    if all_rows:  # several times over, since branches may be dropped by lot
        copies = max(1, runs // 20 // len(all_rows[0])), 1
        all_rows = np.tile(all_rows[0], copies), np.tile(all_rows[1], copies)
    plain = len(all_rows[0]) if all_rows else max(_LEAST_DRAWS, runs - size * draws)
    batches = max(
        math.ceil((plain + size * draws) * overlaps.width / _BATCH_BITS),
        math.ceil(draws / overlaps.strikes.batch),
    )
    clean, products = [], []
    for batch in range(batches):
        own, count = len(range(batch, draws, batches)), len(range(batch, plain, batches))
        rows = random_rows(size * own + (0 if all_rows else count))
        if all_rows:
            rows = (
                np.vstack([rows[0], all_rows[0][batch::batches]]),
                np.vstack([rows[1], all_rows[1][batch::batches]]),
            )
        struck = {
            index: Struck((size * shots[:, None] + np.arange(size)).ravel(), numbers.repeat(size))
            for index, (shots, numbers) in overlaps.strikes.drawn(np.arange(own), rng).items()
        }
        found = overlaps.apart(*rows, struck)
        products.append(_mean_products(found[: size * own].reshape(own, size)))
        clean.append(found[size * own :])
    first = _squared_mean(np.concatenate(clean), bool(all_rows) and overlaps.is_exact)
    second = _mean(np.concatenate(products)) if draws else Estimate(0, 0)
    return Estimate(
        spared * first.value + (1 - spared) * second.value,
        math.hypot(spared * first.error, (1 - spared) * second.error),
    )


def _mean_products(values: np.ndarray) -> np.ndarray:
    """Along the last axis, the mean of a times the conjugate of b over all pairs."""
    count = values.shape[-1]
    return (squared(values.sum(axis=-1)) - squared(values).sum(axis=-1)) / (count * (count - 1))


def _mean(values: np.ndarray) -> Estimate:
    # One more outlier than was seen keeps the error sound where a rare one was missed.
    return Estimate(float(values.mean()), math.sqrt(values.var() * len(values) + 1) / len(values))


def _squared_mean(overlaps: np.ndarray, is_exact: bool) -> Estimate:
    mean = overlaps.mean()
    if is_exact:
        return Estimate(abs(mean) ** 2, 0)
    error = _mean(2 * (overlaps * mean.conjugate()).real).error
    return Estimate(float(_mean_products(overlaps)), error)
