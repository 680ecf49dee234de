"""Turns IonQ's probabilities into exactly the shots that were asked for."""

import math
from collections.abc import Mapping

import numpy as np

from cirq_arith.backends.ionq.records import Record


def to_bits(probabilities: Mapping[str, float], record: Record) -> np.ndarray:
    """One row per shot and one column per measured qubit, in an order fixed by the record's seed.

    Raises:
        ValueError: If `probabilities` is not a distribution over the job's states.
    """
    outcomes = sorted(_outcome(state, p, record.qubits) for state, p in probabilities.items())
    weights = np.array([p for _, p in outcomes], dtype=float)
    if not 0 < weights.sum() < math.inf:
        raise ValueError("no state has a probability")
    weights /= weights.sum()
    rng = np.random.default_rng(record.seed)
    if record.noise_model == "ideal":  # the only results that are not already a sample
        counts = rng.multinomial(record.shots, weights)
    else:
        counts = _apportion(record.shots, weights)
    seen = np.flatnonzero(counts)
    # Qubit 0 is the lowest bit of a state.
    rows = np.array([[outcomes[i][0] >> q & 1 for q in record.measured] for i in seen], np.int8)
    return rows[rng.permutation(np.repeat(np.arange(len(seen)), counts[seen]))]


def _outcome(state: str, probability: object, qubits: int) -> tuple[int, float]:
    if not (state.isascii() and state.isdigit() and int(state).bit_length() <= qubits):
        raise ValueError(f"one of its keys is not a state of {qubits} qubits")
    if not (isinstance(probability, int | float) and 0 <= probability <= 1.001):
        raise ValueError(f"the value of state {state} is not a probability")
    return int(state), probability


def _apportion(shots: int, weights: np.ndarray) -> np.ndarray:
    """Rounds down, then gives the shots left over to the largest remainders."""
    shares = shots * weights
    counts = np.floor(shares).astype(int)
    counts[np.argsort(counts - shares, kind="stable")[: shots - counts.sum()]] += 1
    return counts
