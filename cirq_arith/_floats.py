"""Reads a float as the number that was typed: 0.1 as a tenth, and 1/3 as a third."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

# A fraction this much shorter than a float's digits matches it by chance once in some thousands.
_MARGIN_BITS = 12


class Typed(Fraction):
    """The number that a float was typed as.

    Attributes:
        binary: The float's own value, which differs.
    """

    binary: Fraction


def as_typed(value: float | np.float32 | np.float16) -> Fraction:
    """The shortest binary number, decimal or fraction that rounds to `value`.

    A float with no short form, such as `math.pi`, stands for its binary value.

    >>> [str(as_typed(x)) for x in (0.1, 2 / 3, 2.0**-10, np.float32(0.3))]
    ['1/10', '2/3', '1/1024', '3/10']
    """
    binary, limits = Fraction(*value.as_integer_ratio()), np.finfo(type(value))
    numerator = abs(binary.numerator)
    bits = numerator.bit_length() - (numerator & -numerator).bit_length() + 1
    if bits <= limits.nmant // 3:
        return binary
    forms = [(bits, binary)]
    text = np.format_float_scientific(value, trim="-")
    if len(digits := text.partition("e")[0].lstrip("-").replace(".", "")) <= limits.precision:
        forms.append((int(digits).bit_length(), Fraction(text)))
    most = 1 << max(0, limits.nmant - _MARGIN_BITS)  # for the numerator times the denominator
    ratio = binary.limit_denominator(max(1, min(most, math.isqrt(most // abs(binary)))))
    if (size := abs(ratio.numerator) * ratio.denominator) <= most and type(value)(ratio) == value:
        forms.append((size.bit_length(), ratio))
    _, shortest = min(forms, key=lambda form: form[0])
    if shortest == binary:
        return binary
    typed = Typed(shortest)
    typed.binary = binary
    return typed


def in_binary(value: Any, places: int | None = None) -> Any:
    """`value` with each float's own binary value in place of the number that was typed.

    No register holds a tenth, but one with 55 fraction bits holds the float 0.1. Tuples are
    searched, and a float that needs more than `places` fraction bits stays as it was typed.
    """
    if isinstance(value, tuple):
        return tuple(in_binary(item, places) for item in value)
    binary = getattr(value, "binary", None) if isinstance(value, Typed) else None
    if binary is None or (places is not None and binary.denominator > 1 << places):
        return value
    return binary
