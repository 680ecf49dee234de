"""Numbers as users type them."""

from __future__ import annotations

import argparse
import re
from fractions import Fraction

MAX_BITS = 4096

_WHOLE = r"(0x[0-9a-f_]+|0b[01_]+|0o[0-7_]+)"
_DECIMAL = r"(\d[\d_]*(\.\d*|/\d+)?|\.\d+)"
_NEGATIVE = re.compile(r"-\.?\d")
_DASHES = dict.fromkeys(map(ord, "\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}"), "-")


def accept_negative_numbers(parser: argparse.ArgumentParser, start: re.Pattern = _NEGATIVE) -> None:
    """Makes `parser` take -0x15, -1/2 and -1,2 for values, as it does -3, and not for options."""
    parser._negative_number_matcher = start


def number(text: str) -> Fraction:
    """Reads 21, -3, 0b10101, 0x15, 2.75 or 3/8, exactly."""
    typed = text.strip().lower().translate(_DASHES)
    try:
        if re.fullmatch(f"[+-]?{_WHOLE}", typed):
            value = Fraction(int(typed, 0))
        elif re.fullmatch(f"[+-]?{_DECIMAL}", typed):
            value = Fraction(typed)
        else:
            raise ValueError
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f"{text!r:.40} is not a number of up to {MAX_BITS} bits, such as 21, -3, 0b10101, "
            "0x15, 2.75 or 3/8" + ". Write a decimal with a point" * ("," in text)
        ) from None
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > MAX_BITS:
        raise argparse.ArgumentTypeError(f"{text:.20}... has more than {MAX_BITS} bits, the limit")
    if value.denominator.bit_count() != 1:
        raise argparse.ArgumentTypeError(
            f"no binary register holds {text} exactly. Use a multiple of 1/2, 1/4, 1/8 and so "
            f"on, such as {round(value * 16)}/16"
        )
    return value


def vector(text: str) -> list[Fraction]:
    """Reads numbers separated by commas, in brackets or not."""
    if (text := text.strip())[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip().removesuffix(",")
    return [number(item) for item in text.split(",")]


def bit_count(text: str, least: int = 1) -> int:
    """Reads a width or a cutoff."""
    if not re.fullmatch(r"\d{1,9}", text) or not least <= int(text) <= MAX_BITS:
        raise argparse.ArgumentTypeError(
            f"{text!r:.40} is not a whole number from {least} to the limit of {MAX_BITS}"
        )
    return int(text)


def cutoff(text: str) -> int | None:
    """Reads a cutoff, or "full" for none."""
    return None if text == "full" else bit_count(text)
