"""Splits a noise channel into what seldom strikes a shot, and what happens to all the others.

Amplitude damping by g, for example, has the Kraus operators diag(1, sqrt(1 - g)) and a jump. The
first has a chance of at least 1 - g in any state. So only a share g of the shots is *struck*, and
only for those is the state looked at (Isakov et al., arXiv:2111.02396).
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence

import cirq
import numpy as np

PAULIS = np.array([cirq.unitary(gate) for gate in (cirq.I, cirq.X, cirq.Y, cirq.Z)])
TOLERANCE = 1e-13  # smaller entries are rounding errors
_MOST_PAULI_QUBITS = 4


class Channel:
    """A channel on a few qubits.

    Args:
        gate: What it is made from, for messages.
        kraus: Its Kraus operators.
        averaged: Whether each operator gets the chance that it has in the mean over all states,
            and is scaled to make up for that. States then lose their norm, but a mean of
            |amplitude|^2 over the shots is still right.

    Attributes:
        operators: The Kraus operators. The first is that of the shots that are not struck.
        factors: For each qubit its 2 x 2 factor of each operator, if they all are products.
        chance: The chance that a shot is struck.
        weights: The chance of each operator in a struck shot, or None if the state decides.
        is_mixture: Whether each operator is a unitary.
        is_idle: Whether nothing happens to a shot that is not struck.
        keeps_bits: Whether it acts on each bit by itself, and makes no superposition of it.
    """

    def __init__(self, gate: object, kraus: Sequence[np.ndarray], averaged: bool = False) -> None:
        operators, names = checked_kraus(gate, kraus), None
        size = operators.shape[1]
        qubits = size.bit_length() - 1
        if qubits <= _MOST_PAULI_QUBITS and (chances := pauli_chances(operators)) is not None:
            kept = np.union1d([0], np.flatnonzero(chances > TOLERANCE))
            names, products = (part[kept] for part in pauli_products(qubits))
            operators = np.sqrt(chances[kept].clip(1e-300))[:, None, None] * products
        spectra = np.linalg.eigvalsh(operators.conj().swapaxes(1, 2) @ operators)
        if names is None:
            order = np.lexsort((-spectra.sum(axis=1), -spectra[:, 0].round(13)))
            order = order[spectra[order, -1] > 0]
            operators, spectra = operators[order], spectra[order]
        self.is_mixture = bool((spectra[:, -1] - spectra[:, 0]).max() < 1e-12)
        self.chance = float(np.clip(1 - spectra[0, 0], 0, 1))
        self.weights: np.ndarray | None = None
        if self.is_mixture or averaged:
            means = spectra.mean(axis=1)
            self.chance = float(min(means[1:].sum(), 1))
            self.weights = np.append(0, means[1:]) / (means[1:].sum() or 1)
            operators = operators / np.sqrt(means)[:, None, None]
        self.operators = operators
        self.factors = (
            operators[None] if qubits == 1 else None if names is None else PAULIS[names.T]
        )
        is_scalar = np.allclose(operators[0], operators[0, 0, 0] * np.eye(size), 0, TOLERANCE)
        self.is_idle = self.chance == 1 or is_scalar
        self.keeps_bits = self.factors is not None and not (
            (self.factors[..., [0, 1], [0, 1]].any(axis=-1) & flips(self.factors)).any()
        )

    def picked(self, draws: np.ndarray) -> np.ndarray:
        """The operator that each random number picks by the `weights`."""
        assert self.weights is not None
        return self.weights.cumsum()[:-1].searchsorted(draws, "right")


def flips(matrices: np.ndarray) -> np.ndarray:
    """Which of some 2 x 2 matrices can change a bit."""
    return (matrices[..., 0, 1] != 0) | (matrices[..., 1, 0] != 0)


def checked_kraus(gate: object, kraus: Sequence[np.ndarray]) -> np.ndarray:
    """The operators as one array with no rounding errors for 0, if they make up a channel."""
    operators = np.array(kraus, complex)
    total = np.einsum("kia,kib->ab", operators.conj(), operators)
    if not np.abs(total - np.eye(len(total))).max() < 1e-6:
        raise ValueError(f"The Kraus operators of {gate} do not preserve probability.")
    return np.where(abs(operators) < TOLERANCE, 0, operators)


def pauli_parts(operators: np.ndarray) -> np.ndarray:
    """For each operator, the coefficient of each of `pauli_products` in it."""
    size = operators.shape[1]
    _, products = pauli_products(size.bit_length() - 1)
    return np.einsum("pij,kij->kp", products.conj(), operators) / size


def pauli_chances(operators: np.ndarray) -> np.ndarray | None:
    """The chance of each of `pauli_products`, if the channel is a random choice among those."""
    parts = pauli_parts(operators)
    chi = np.einsum("kp,kq->pq", parts, parts.conj())
    chances = chi.diagonal().real
    return None if np.abs(chi - np.diag(chances)).max() > TOLERANCE else chances


@functools.cache
def pauli_products(qubits: int) -> tuple[np.ndarray, np.ndarray]:
    """Every product of Paulis, as indices into `PAULIS` and as a matrix. The identity is first."""
    names = np.array(list(itertools.product(range(4), repeat=qubits)))
    return names, np.array([cirq.kron(*PAULIS[name]) for name in names])
