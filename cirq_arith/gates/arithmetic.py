"""Gates with a classical meaning, which simulate as one permutation, and their work qubits."""

from __future__ import annotations

import abc
import functools
from collections.abc import Iterable, Sequence
from types import NotImplementedType
from typing import Any

import attrs
import cirq
import numpy as np

from cirq_arith._values import Exact, binary_places, number_text
from cirq_arith.gates.base import RegisterGate, Wires, undone
from cirq_arith.registers import NumberFormat, Qubits, Register, as_qubits


@attrs.frozen(repr=False, slots=False)
class ArithmeticGate(RegisterGate):
    """A gate with a classical meaning, which simulates as one permutation while it is exact."""

    @abc.abstractmethod
    def _result(self, *values: Any) -> np.ndarray:
        """The first register's new value, before the inverse and modulo its size.

        Each of `values` is an array of a register's whole steps, or a constant.
        """

    def _is_permutation(self) -> bool:
        """Whether `_result` is the whole truth about the unitary."""
        return True

    @functools.cached_property
    def _out(self) -> NumberFormat:
        out = next(iter(self._operands().values()))
        assert isinstance(out, NumberFormat)
        return out

    def _too_fine(self, step: Exact) -> str:
        name, places = next(iter(self._operands())), binary_places(step)
        remedies = [f"Give {name} fraction_bits={places}" if places else "Round the numbers"]
        if hasattr(self, "inexact"):
            remedies.append("pass inexact=True to get the nearest value with a chance of over 40%")
        return (
            f"{self} adds multiples of {number_text(step)}, but {name} holds multiples of "
            f"{number_text(self._out.step)}. {', or '.join(remedies)}."
        )

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray | NotImplementedType:
        # What a circuit does to work qubits that are not 0 is no part of its arithmetic.
        if not self._is_permutation() or self._work_given():
            return NotImplemented
        count = len(self.control_values)
        state = np.moveaxis(args.target_tensor, args.axes, range(len(args.axes)))
        active = state[self.control_values]
        sizes = [1 << width for width in self._widths()]
        grids = np.ogrid[tuple(map(slice, sizes))]
        values = [
            np.where(slot.signed & (2 * grid >= grid.size), grid - grid.size, grid)
            if isinstance(slot, NumberFormat)
            else slot
            for slot, grid in zip(self._operands().values(), grids)
        ]
        # Only the first register changes, so the basis state keeps its column.
        columns = np.arange(1 << len(args.axes) - count - self._widths()[0])
        rows = np.broadcast_to(self._result(*values) & sizes[0] - 1, sizes).reshape(sizes[0], -1)
        images = (rows * len(columns) + columns).ravel()
        before = active.reshape(len(images), -1)
        if self.inverse:
            after = before[images]
        else:
            after = np.empty_like(before)
            after[images] = before
        active[...] = after.reshape(active.shape)
        return args.target_tensor


@attrs.frozen(repr=False, slots=False)
class WorkGate(ArithmeticGate):
    """A gate whose circuit may need work qubits.

    Attributes:
        explicit_work: Whether the work qubits are the gate's last qubits. If not, they come
            from Cirq's qubit manager when the gate is decomposed.
    """

    explicit_work: bool = attrs.field(default=False, converter=bool, kw_only=True)

    @abc.abstractmethod
    def _forward(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterable[cirq.Operation]:
        """The circuit before any inverse."""

    def _operations(
        self, controls: Wires, registers: Sequence[Wires], work: Wires
    ) -> Iterable[cirq.Operation]:
        operations = self._forward(controls, registers, work)
        return undone(operations) if self.inverse else operations

    def _changed(self, qubits: Wires) -> Wires:
        # With a cutoff, a gate such as a comparison does not quite restore its operands.
        return super()._changed(qubits) if getattr(self, "cutoff", None) is None else qubits

    def _work_given(self) -> int:
        # A cutoff leaves work qubits slightly entangled. Hidden ones must end in exactly 0.
        return self._work_needed() if self.explicit_work or not self._is_permutation() else 0

    def _bind_with_work(self, registers: Sequence[Wires], work: Qubits | None) -> cirq.Operation:
        needed = self._work_needed()
        if work is None or not needed:
            return self._bind(*registers, Register("_work", needed) if self._work_given() else ())
        given = as_qubits(work, "work")
        if len(given) < needed:
            raise ValueError(
                f"{self} needs {needed} work qubits, and work has {len(given)}. "
                "Give more, or leave work out."
            )
        return attrs.evolve(self, explicit_work=True)._bind(*registers, given[:needed])
