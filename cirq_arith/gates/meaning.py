"""What an exact operation does to the numbers in its registers, at any width and with no gates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import cirq
import numpy as np

from cirq_arith.gates.arithmetic import ArithmeticGate
from cirq_arith.registers import NumberFormat

_INT64_WIDTH = 31  # so that a product of two values fits


class Outcome(NamedTuple):
    """What becomes of some basis states.

    Attributes:
        numbers: The bits of each register that changes, as unsigned numbers.
        factors: What each amplitude is multiplied by, if anything.
        broken: Which of the states break the operation's promise, if it has one.
    """

    numbers: list[np.ndarray]
    factors: np.ndarray | None
    broken: np.ndarray | None


class Meaning:
    """An exact gate as a function.

    Attributes:
        gate: The gate.
        controls: The value on which it acts, for the position of each control among its qubits.
        registers: The positions of each register, most significant first. Constants have none.
        formats: The format of each register.
        work: The positions of the work qubits that the caller gave, which must be 0.
        changed: How many registers, from the first, can change.
        dtype: That of the arrays of numbers.
    """

    def __init__(self, gate: ArithmeticGate) -> None:
        controls, registers, work = gate._split(list(range(gate.num_qubits())))
        self.gate, self.changed, self.work = gate, gate._OUTPUTS, list[int](work)
        self.controls: dict[int, int] = dict(zip(controls, gate.control_values))
        self.registers: list[list[int]] = [register for register in registers if register]
        self._slots = list(gate._operands().values())
        self.formats = [slot for slot in self._slots if isinstance(slot, NumberFormat)]
        self.dtype = np.dtype(np.int64 if max(gate._widths()) <= _INT64_WIDTH else object)

    @property
    def promise(self) -> str | None:
        """What the gate takes for granted of its input, such as "out starts as 0"."""
        return self.gate._promise()

    @property
    def is_fresh(self) -> bool:
        """Whether the promise is that the first register starts as 0."""
        return bool(self.promise) and not hasattr(self.gate, "modulus")

    @property
    def constants(self) -> list[int]:
        """The whole numbers among the operands, and any modulus."""
        known = [*self._slots, getattr(self.gate, "modulus", None)]
        return [slot for slot in known if isinstance(slot, int)]

    def promised(self, numbers: Sequence[np.ndarray], acts: np.ndarray) -> list[np.ndarray]:
        """Some numbers, changed so that they keep the promise, given where the controls hold."""
        near = [numbers[0] * 0, *numbers[1:]] if self.is_fresh else list(numbers)
        if not self.is_fresh:
            broken, modulus = ~self.gate._keeps_promise(*self._values(near)), self.constants[-1]
            near = [np.where(broken, x % modulus, x) for x in near]
        if not self.gate.inverse:
            return near
        given = [*self._parts(self.gate._result(*self._values(near))), *near[self.changed :]]
        is_kept = ~self(numbers).broken  # type: ignore[operator]
        return [np.where(acts, np.where(is_kept, x, y), z) for x, y, z in zip(numbers, given, near)]

    def __call__(self, numbers: Sequence[np.ndarray]) -> Outcome:
        """The outcome where the controls hold, given each register's bits as an unsigned number."""
        gate, values = self.gate, self._values(numbers)
        if not self.changed:
            factors = np.broadcast_to(gate._result(*values), len(numbers[0]))
            return Outcome([], factors.conj() if gate.inverse else factors, None)
        after = self._parts((gate._source if gate.inverse else gate._result)(*values))
        if not self.promise:
            return Outcome(after, None, None)
        if not gate.inverse:
            return Outcome(after, None, ~np.asarray(gate._keeps_promise(*values), bool))
        # The inverse takes just what the gate gives.
        values = self._values([*after, *numbers[self.changed :]])
        again = self._parts(gate._result(*values))
        kept = np.all([gate._keeps_promise(*values), *map(np.equal, again, numbers)], axis=0)
        return Outcome(after, None, ~kept.astype(bool))

    def require_promise(self, amplitudes_outside: np.ndarray) -> None:
        """Raises a `ValueError` if the states that break the promise are more than rounding."""
        self.gate._require_promise(amplitudes_outside)

    def _values(self, numbers: Sequence[np.ndarray]) -> list[Any]:
        """The operands as gates take them: constants, and whole steps with their signs."""
        steps = (
            x - (x >> form.width - 1 << form.width) if form.signed else x
            for x, form in zip(numbers, self.formats)
        )
        return [next(steps) if isinstance(slot, NumberFormat) else slot for slot in self._slots]

    def _parts(self, joined: np.ndarray) -> list[np.ndarray]:
        parts = []
        for form in reversed(self.formats[: self.changed]):
            parts.append(joined & (1 << form.width) - 1)
            joined = joined >> form.width
        return parts[::-1]


def meaning_of(gate: cirq.Gate | None) -> Meaning | None:
    """The meaning of one of the library's exact gates, or None for any other gate."""
    return Meaning(gate) if isinstance(gate, ArithmeticGate) and gate._is_permutation() else None
