"""What an arithmetic command asks for."""

from __future__ import annotations

import dataclasses
from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import cirq

    from cirq_arith.registers import Register


@dataclasses.dataclass(frozen=True)
class Problem:
    """A calculation as a logical circuit that loads, computes and measures `result`.

    Attributes:
        title: The calculation as text, such as "5 + 6".
        circuit: The logical circuit.
        result: The register that holds the answer, measured under its own name.
        expected: The right answer, or the nearest value that `result` can hold.
    """

    title: str
    circuit: cirq.Circuit
    result: Register
    expected: int | Fraction
