"""Fourier arithmetic on d-level systems (Ruiz-Perez and Garcia-Escartin, arXiv:1411.5949)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import attrs
import cirq
import numpy as np

from cirq_arith._values import Exact, Number, exact, from_literal, is_number, number_text, whole
from cirq_arith.gates.base import InvertibleGate, Wires
from cirq_arith.gates.fourier.sums import as_weights
from cirq_arith.registers import paired

__all__ = [
    "QuditAdd",
    "QuditPhaseAdd",
    "QuditPhaseAddGate",
    "QuditQFT",
    "QuditQFTGate",
    "QuditWeightedSum",
    "QuditWeightedSumGate",
]

MAX_DIMENSION = 4096


def _dimension(value: int) -> int:
    if whole(value, "A dimension", 2) > MAX_DIMENSION:
        raise ValueError(f"A qudit has dimension {value:,}, and the limit is {MAX_DIMENSION:,}.")
    return int(value)


def _dimensions(values: Iterable[int]) -> tuple[int, ...]:
    return tuple(map(_dimension, values))


def _qudit(value: Any, name: str) -> cirq.Qid:
    if not isinstance(value, cirq.Qid):
        raise TypeError(f"{name} must be one qudit, such as cirq.LineQid(0, 5), not {value!r}.")
    return value


@attrs.frozen(repr=False, slots=False)
class _QuditGate(InvertibleGate):
    dimension: int = attrs.field(converter=_dimension)

    def _qid_shape_(self) -> tuple[int, ...]:
        return (self.dimension,)

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> tuple[str, ...]:
        return (str(self), *(f"x{index}" for index in range(len(self._qid_shape_()) - 1)))


@attrs.frozen(repr=False, slots=False)
class QuditQFTGate(_QuditGate):
    """The gate of `QuditQFT`."""

    def _formula(self) -> str:
        return f"d={self.dimension}"

    def _unitary_(self) -> np.ndarray:
        return (np.fft.fft if self.inverse else np.fft.ifft)(np.eye(self.dimension), norm="ortho")


@attrs.frozen(repr=False, slots=False)
class QuditPhaseAddGate(_QuditGate):
    """The gate of `QuditPhaseAdd`, on the target and, if it has a dimension, a control."""

    control_dimension: int | None = attrs.field(converter=attrs.converters.optional(_dimension))
    weight: Exact = attrs.field(default=1, converter=from_literal, kw_only=True)

    def _qid_shape_(self) -> tuple[int, ...]:
        return (self.dimension, *filter(None, [self.control_dimension]))

    def _formula(self) -> str:
        return f"a += {number_text(self.weight)}" + ("*x0" if self.control_dimension else "")

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> np.ndarray:
        controls = range(self.control_dimension) if self.control_dimension else [1]
        weight = Fraction(-self.weight if self.inverse else self.weight, self.dimension)
        turns = np.outer(range(self.dimension), [float(weight * x % 1) for x in controls])
        state = np.moveaxis(args.target_tensor, args.axes, range(-len(args.axes), 0))
        state *= np.exp(2j * np.pi * turns).reshape(self._qid_shape_())
        return args.target_tensor


@attrs.frozen(repr=False, slots=False)
class QuditWeightedSumGate(_QuditGate):
    """The gate of `QuditWeightedSum` and `QuditAdd`: `out += constant + sum(w * x)`."""

    dimensions: tuple[int, ...] = attrs.field(converter=_dimensions)
    weights: tuple[Exact, ...] = attrs.field(converter=as_weights)
    constant: Exact = attrs.field(default=0, converter=from_literal, kw_only=True)
    inexact: bool = attrs.field(default=False, converter=bool, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if len(self.dimensions) != len(self.weights):
            raise ValueError("Give one weight for each of the dimensions.")
        for weight in (*self.weights, self.constant):
            if weight.denominator != 1 and not self.inexact:
                raise ValueError(
                    f"A qudit holds whole numbers, not multiples of {number_text(weight)}. Scale "
                    "the weights, or pass inexact=True to QuditWeightedSum for the nearest value."
                )

    def _qid_shape_(self) -> tuple[int, ...]:
        return (self.dimension, *self.dimensions)

    def _formula(self) -> str:
        terms = [f"{number_text(weight)}*x{index}" for index, weight in enumerate(self.weights)]
        if self.constant or not terms:
            terms.append(number_text(self.constant))
        return f"out += {' + '.join(terms)}"

    def _decompose_(self, qubits: Wires) -> Iterator[cirq.Operation]:
        (out, *xs), sign = qubits, -1 if self.inverse else 1
        yield QuditQFT(out)
        for x, weight in zip(xs, self.weights):
            yield QuditPhaseAdd(out, x, weight=sign * weight)
        if self.constant:
            yield QuditPhaseAdd(out, sign * self.constant)
        yield QuditQFT(out) ** -1

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> Any:
        # Left to itself, Cirq would multiply the parts out into one matrix.
        qudits = cirq.LineQid.for_gate(self)
        return cirq.apply_unitaries(self._decompose_(qudits), qudits, args)


def QuditQFT(a: cirq.Qid) -> cirq.Operation:
    """The d-dimensional Fourier transform, |x> to sum_y exp(2 pi i x y / d) |y> / sqrt(d)."""
    return QuditQFTGate(_qudit(a, "a").dimension).on(a)


def QuditPhaseAdd(a: cirq.Qid, b: cirq.Qid | Number, *, weight: Number = 1) -> cirq.Operation:
    """The controlled phase exp(2 pi i weight a b / d), where d is the dimension of `a`.

    It is `a += weight * b` in the Fourier basis. The paper's CZ^F has `weight = 1 / F`.
    """
    dimension = _qudit(a, "a").dimension
    if is_number(b):
        return QuditPhaseAddGate(dimension, None, weight=exact(weight) * exact(b)).on(a)
    control = _qudit(b, "b")
    return QuditPhaseAddGate(dimension, control.dimension, weight=exact(weight)).on(a, control)


def QuditAdd(a: cirq.Qid, b: cirq.Qid | Number) -> cirq.Operation:
    """`a += b` modulo the dimension of `a`. `b` is a qudit of any dimension, or an integer.

    >>> a, b = cirq.LineQid(0, dimension=7), cirq.LineQid(1, dimension=3)
    >>> circuit = cirq.Circuit(ca.QuditAdd(a, 3), ca.QuditAdd(b, 2), ca.QuditAdd(a, b))
    >>> cirq.Simulator().run(circuit + cirq.measure(a, key="a")).measurements["a"].item()
    5
    """
    return QuditWeightedSum(a, [b])


def QuditWeightedSum(
    out: cirq.Qid,
    xs: Sequence[cirq.Qid | Number],
    weights: Sequence[Number] | None = None,
    *,
    inexact: bool = False,
) -> cirq.Operation:
    """`out += sum(w * x)` modulo the dimension of `out`, with one transform and its inverse.

    The weights are 1 by default, and whole unless `inexact` is set, as for `WeightedSum`.
    """
    pairs = [(x, exact(weight)) for x, weight in paired(xs, weights)]
    quantum = [(_qudit(x, "Each of xs"), weight) for x, weight in pairs if not is_number(x)]
    qudits = [_qudit(out, "out"), *(x for x, _ in quantum)]
    if len(set(qudits)) < len(qudits):
        raise ValueError(f"The operands overlap: {qudits}. Give each qudit once.")
    return QuditWeightedSumGate(
        out.dimension,
        [x.dimension for x, _ in quantum],
        [weight for _, weight in quantum],
        constant=sum(exact(x) * weight for x, weight in pairs if is_number(x)),
        inexact=inexact,
    ).on(*qudits)
