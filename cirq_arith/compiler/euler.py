"""A one-qubit unitary as three rotations."""

import cmath
import math
from typing import NamedTuple

import numpy as np

ROUNDING = 1e-13


class EulerAngles(NamedTuple):
    """The exponents of Z, then Y, then Z. The tilt is from 0 to 1."""

    before: float
    tilt: float
    after: float


def euler_angles(unitary: np.ndarray) -> EulerAngles:
    """The rotations that make up `unitary`, but for a global phase."""
    (a, b), (c, d) = unitary.tolist()
    root = cmath.sqrt(a * d - b * c)
    tilt = math.atan2(abs(c), abs(d))
    total = cmath.phase(d / root) if abs(d) > ROUNDING else 0
    difference = cmath.phase(c / root) if abs(c) > ROUNDING else total
    exponents = (total - difference, 2 * tilt, total + difference)
    return EulerAngles(*(_tidy(math.remainder(angle / math.pi, 2)) for angle in exponents))


def _tidy(exponent: float) -> float:
    """Removes rounding noise from multiples of a power of two, and from nothing else."""
    nearest = round(exponent * 2**20) / 2**20
    return nearest if abs(exponent - nearest) < ROUNDING else exponent
