"""Exact numbers, and the repr and JSON that the library's immutable values share."""

from __future__ import annotations

import decimal
import math
import numbers
from fractions import Fraction
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from cirq_arith._floats import Typed, as_typed

Number: TypeAlias = int | float | Fraction | decimal.Decimal | np.integer | np.floating
Exact: TypeAlias = int | Fraction

JSON_NAMESPACE = "cirq_arith"
JSON_VERSION = 1


def is_number(value: object) -> bool:
    """Whether `value` is a real Python or NumPy number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    return isinstance(value, numbers.Real | decimal.Decimal | np.bool_)


def exact(value: Any) -> Exact:
    """The number with no rounding, and a float as it was typed: an int, or else a Fraction."""
    if not is_number(value):
        raise TypeError(f"Expected a real number, not {value!r}.")
    value = value[()] if isinstance(value, np.ndarray) else value
    if isinstance(value, Typed):
        ratio: Fraction = value
    elif isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    elif isinstance(value, numbers.Rational):
        ratio = Fraction(int(value.numerator), int(value.denominator))
    elif not math.isfinite(value):
        raise ValueError(f"Expected a finite number, not {value!r}.")
    elif isinstance(value, decimal.Decimal):
        ratio = Fraction(value)
    else:
        ratio = as_typed(value if isinstance(value, np.float32 | np.float16) else float(value))
    return ratio.numerator if ratio.denominator == 1 else ratio


def whole(value: Any, name: str, least: int) -> int:
    """`value` as an int, or an error that names the argument."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    return int(value)


def binary_places(value: Exact) -> int | None:
    """The fraction bits that `value` needs, or None if no number of them is enough."""
    return value.denominator.bit_length() - 1 if value.denominator.bit_count() == 1 else None


def number_text(value: Exact) -> str:
    """The number as "5" or "1/3". Long ones are in hex, since Python limits decimal text."""
    if value.denominator != 1:
        return f"{number_text(value.numerator)}/{number_text(value.denominator)}"
    return str(value) if value.numerator.bit_length() <= 2000 else hex(value.numerator)


def from_literal(value: Any) -> Exact:
    """A number, given as itself or as the text that `number_text` writes."""
    if isinstance(value, str):
        return exact(Fraction(*(int(part, 0) for part in value.split("/", 1))))
    return exact(value)


def literal(value: Any) -> Any:
    """A value as repr and JSON hold it: with text for the numbers that they would not keep."""
    if isinstance(value, tuple):
        return tuple(map(literal, value))
    # Other programs' JSON readers round whole numbers above 2**53.
    if isinstance(value, Fraction) or (isinstance(value, int) and abs(value) > 2**53):
        return number_text(value)
    return value


class Value:
    """Gives an attrs class a repr that evaluates and versioned Cirq JSON, from its fields."""

    __attrs_attrs__: ClassVar[tuple[Any, ...]]

    def _arguments(self) -> dict[str, Any]:
        return {
            field.name: literal(getattr(self, field.name))
            for field in sorted(self.__attrs_attrs__, key=lambda field: field.kw_only)
            if getattr(self, field.name) != field.default
        }

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._arguments().items())
        return f"cirq_arith.{type(self).__name__}({arguments})"

    @classmethod
    def _json_namespace_(cls) -> str:
        return JSON_NAMESPACE

    def _json_dict_(self) -> dict[str, Any]:
        return {"version": JSON_VERSION, **self._arguments()}

    @classmethod
    def _from_json_dict_(cls, version: object = None, **fields: Any) -> Self:
        if version != JSON_VERSION:
            raise ValueError(
                f"The stored {cls.__name__} has format version {version!r}, but this release of "
                f"cirq_arith reads version {JSON_VERSION}. Upgrade cirq_arith to open it."
            )
        fields.pop("cirq_type", None)
        return cls._from_fields(**fields)

    @classmethod
    def _from_fields(cls, **fields: Any) -> Self:
        return cls(**fields)
