"""What a cutoff costs in accuracy, in closed form.

With cutoff m, the qubit m places above bit i misses exactly the carry into bit i, which is
1 / 2**m of a turn. It reads right with probability cos(pi * carry / 2**m)**2, given that the
qubits below it did. That amplitude also has a phase, of the same angle.
"""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable
from typing import Literal, TypeAlias

from cirq_arith._values import whole
from cirq_arith.gates.base import as_cutoff
from cirq_arith.registers import as_width

Inputs: TypeAlias = Literal["random", "worst", "entangled"] | tuple[int, int]


def cutoff_error(
    width: int, cutoff: int | None, *, inputs: Inputs = "random", half_carry: bool = False
) -> float:
    """The chance that a noiseless `DraperAdd` of two `width`-bit registers gives a wrong sum.

    Args:
        width: The width of the register that changes.
        cutoff: The adder's cutoff.
        inputs: "random" for the mean over all values, "worst", or the two values. With
            "entangled" it is 1 minus the process fidelity, which counts phases too.
        half_carry: Whether the adder has that correction.

    >>> round(ca.cutoff_error(5, 2, inputs=(21, 27)), 6)
    0.875
    >>> [round(ca.cutoff_error(64, 6, half_carry=fix), 3) for fix in (False, True)]
    [0.066, 0.034]
    >>> round(ca.cutoff_error(64, 6, inputs="entangled"), 3)
    0.157
    """
    width = as_width(width)
    cutoff = min(as_cutoff(cutoff) or width, width)

    def angle(place: int, carry: int) -> float:
        correction = (1 - 0.5**place) / 2 if half_carry else 0
        return math.ldexp(math.pi * (carry - correction), -cutoff)

    def miss(place: int, carry: int) -> float:
        return math.sin(angle(place, carry)) ** 2

    places = range(1, width - cutoff + 1)
    if inputs == "random":
        return _mean_loss(places, miss).real
    if inputs == "entangled":
        # The right sum keeps the amplitude cos(angle) exp(i angle) at each place.
        loss = _mean_loss(places, lambda *x: complex(miss(*x), -math.sin(2 * angle(*x)) / 2))
        return 2 * loss.real - abs(loss) ** 2
    if inputs == "worst":
        carries = -1
    elif isinstance(inputs, str) or len(inputs) != 2:
        raise ValueError(
            f"inputs must be 'random', 'worst', 'entangled' or two integers, not {inputs!r}."
        )
    else:
        a, b = (whole(value, "Each of inputs", 0) for value in inputs)
        carries = (a + b) ^ a ^ b
    misses = [miss(place, carries >> place & 1) for place in places]
    return 1.0 if 1 in misses else abs(math.expm1(sum(math.log1p(-miss) for miss in misses)))


def _mean_loss(places: range, loss: Callable[[int, int], complex]) -> complex:
    """1 minus the mean of the product of `1 - loss(place, carry)`, precisely even if it is tiny."""
    # The carry is a Markov chain: a pair of random bits flips it one time in four.
    kept: list[complex] = [1.0, 0.0]
    total: complex = 0.0
    for place in places:
        kept = [0.75 * kept[carry] + 0.25 * kept[1 - carry] for carry in (0, 1)]
        lost = [kept[carry] * loss(place, carry) for carry in (0, 1)]
        kept, total = [kept[0] - lost[0], kept[1] - lost[1]], total + sum(lost)
    return total


def smallest_cutoff(
    width: int, error: float, *, inputs: Inputs = "random", half_carry: bool = False
) -> int:
    """The smallest cutoff whose `cutoff_error` is at most `error`.

    >>> ca.smallest_cutoff(1024, 0.01)
    10
    """
    if not 0 <= error <= 1:
        raise ValueError(f"error is a probability between 0 and 1, not {error}.")
    cutoffs = range(1, as_width(width) + 1)
    if error == 0 and isinstance(inputs, str):
        return width  # below it the error is never 0, though a float may say so

    def enough(cutoff: int) -> bool:
        return cutoff_error(width, cutoff, inputs=inputs, half_carry=half_carry) <= error

    return cutoffs[bisect.bisect_left(cutoffs, True, key=enough)]
