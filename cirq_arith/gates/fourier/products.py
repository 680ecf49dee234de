"""Products and inner products (Ruiz-Perez and Garcia-Escartin, arXiv:1411.5949, 7 and 8)."""

from __future__ import annotations

import abc
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import cirq

from cirq_arith.gates.base import Slot, Wires, as_format, as_slot, slot_text
from cirq_arith.gates.fourier.polynomial import AccumulatorGate, Product
from cirq_arith.gates.fourier.sums import as_slots
from cirq_arith.registers import NumberFormat, Operand, Qubits, paired, read_operand, read_register


def second_factor(value: Any) -> Slot | None:
    """Checks a gate's second factor, in which None squares the first."""
    return None if value is None else as_slot(value)


def _second_factors(values: Iterable[Any]) -> tuple[Slot | None, ...]:
    return tuple(map(second_factor, values))


@attrs.frozen(repr=False, slots=False)
class _ProductGate(AccumulatorGate):
    out: NumberFormat = attrs.field(converter=as_format)

    @abc.abstractmethod
    def _pairs(self) -> list[dict[str, Slot]]:
        """The two factors of each product by name, or the one factor of a square."""

    def _operands(self) -> dict[str, Slot]:
        return {"out": self.out} | {name: x for pair in self._pairs() for name, x in pair.items()}

    def _products(self) -> list[Product]:
        return [Product(1, (*pair, *pair)[:2]) for pair in self._pairs()]

    def _formula(self) -> str:
        slots = self._operands()
        return "out += " + " + ".join(
            "*".join(slot_text(slots[name], name) for name in product.factors)
            for product in self._products()
        )


@attrs.frozen(repr=False, slots=False)
class QFTMultiplyGate(_ProductGate):
    """The gate of `QFTMultiply`. `a` and `b` are formats or constants; `b=None` squares `a`."""

    a: Slot = attrs.field(converter=as_slot)
    b: Slot | None = attrs.field(converter=second_factor)

    def _pairs(self) -> list[dict[str, Slot]]:
        return [{"a": self.a} if self.b is None else {"a": self.a, "b": self.b}]


@attrs.frozen(repr=False, slots=False)
class InnerProductGate(_ProductGate):
    """The gate of `InnerProduct`, on `out`, x0, w0, x1, w1 and so on.

    `xs` and `ws` hold formats or constants. None in `ws` squares its partner in `xs`.
    """

    xs: tuple[Slot, ...] = attrs.field(converter=as_slots)
    ws: tuple[Slot | None, ...] = attrs.field(converter=_second_factors)

    def _pairs(self) -> list[dict[str, Slot]]:
        return [
            {f"x{index}": x} if w is None else {f"x{index}": x, f"w{index}": w}
            for index, (x, w) in enumerate(paired(self.xs, self.ws))
        ]


def read_factors(x: Operand, w: Operand) -> tuple[Slot, Slot | None, Wires]:
    """The slots and the qubits of two factors. The second is None if both are one register."""
    first, second = read_operand(x, "A factor"), read_operand(w, "A factor")
    if first[1] and first == second:
        return first[0], None, first[1]
    return first[0], second[0], first[1] + second[1]


def QFTMultiply(
    out: Qubits,
    a: Operand,
    b: Operand,
    *,
    cutoff: int | None = None,
    half_carry: bool = False,
    inexact: bool = False,
    in_fourier_basis: bool = False,
) -> cirq.Operation:
    """`out += a * b` modulo the size of `out`, by doubly controlled rotations.

    Give one register as both `a` and `b` to square it. The options are `WeightedSum`'s.

    >>> a, b, out = ca.Register("a", 2), ca.Register("b", 2), ca.Register("out", 4)
    >>> circuit = cirq.Circuit(a.load(3), b.load(3), ca.QFTMultiply(out, a, b), out.measure())
    >>> out.values(cirq.Simulator().run(circuit))
    [9]
    """
    out_format, out_qubits = read_register(out, "out")
    first, second, qubits = read_factors(a, b)
    return QFTMultiplyGate(
        out_format,
        first,
        second,
        cutoff=cutoff,
        half_carry=half_carry,
        inexact=inexact,
        in_fourier_basis=in_fourier_basis,
    )._bind(out_qubits, qubits)


def InnerProduct(
    out: Qubits,
    xs: Sequence[Operand],
    ws: Sequence[Operand],
    *,
    cutoff: int | None = None,
    half_carry: bool = False,
    inexact: bool = False,
    in_fourier_basis: bool = False,
) -> cirq.Operation:
    """`out += sum(w * x)` modulo the size of `out`, where the weights may be registers too.

    A one-qubit `out` gives the inner product modulo 2. The options are `WeightedSum`'s.

    >>> x, y, w, out = (ca.Register(name, 3) for name in ["x", "y", "w", "out"])
    >>> circuit = cirq.Circuit(x.load(2), y.load(1), w.load(3))
    >>> circuit.append([ca.InnerProduct(out, [x, y], [w, -1]), out.measure()])
    >>> out.values(cirq.Simulator().run(circuit))
    [5]
    """
    out_format, out_qubits = read_register(out, "out")
    firsts, seconds, qubits = zip(*(read_factors(x, w) for x, w in paired(xs, ws)))
    return InnerProductGate(
        out_format,
        firsts,
        seconds,
        cutoff=cutoff,
        half_carry=half_carry,
        inexact=inexact,
        in_fourier_basis=in_fourier_basis,
    )._bind(out_qubits, *qubits)
