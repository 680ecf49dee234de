"""Reads the keys of a TOML table, with errors that name the file, the key and the expectation."""

from __future__ import annotations

import datetime
import difflib
import math
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NoReturn

_REQUIRED: Any = object()
_ONE_LINE = re.compile(r"[^\x00-\x1f\x7f-\x9f]+")


class Table:
    """One table of a config. Each key that it may hold must be named to `only`."""

    def __init__(self, path: Path, entries: dict[str, Any], prefix: str = "") -> None:
        self._path, self._entries, self._prefix = path, entries, prefix

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def fail(self, key: str, expected: str) -> NoReturn:
        """Refuses the value of `key`."""
        found = f"is {self._entries[key]!r:.80}" if key in self else "is missing"
        raise ValueError(f"{self._path}: '{self._prefix}{key}' {found}; expected {expected}.")

    def only(self, *keys: str) -> Table:
        """Refuses any other key, since a misspelt one would otherwise be ignored."""
        for key in self._entries:
            if key not in keys:
                close = difflib.get_close_matches(key.lower(), keys, n=1)
                raise ValueError(
                    f"{self._path}: unknown key '{self._prefix}{key}'; expected "
                    + (f"'{close[0]}'." if close else f"one of {', '.join(keys)}.")
                )
        return self

    def get(
        self, key: str, expected: str, check: Callable[[Any], bool], default: Any = _REQUIRED
    ) -> Any:
        """The value of `key`, which must pass `check`."""
        if key not in self and default is not _REQUIRED:
            return default
        if key not in self or not check(self._entries[key]):
            self.fail(key, expected)
        return self._entries[key]

    def text(self, key: str, default: Any = _REQUIRED) -> Any:
        """One line of text."""
        return self.get(
            key,
            "one line of text in quotes",
            lambda value: isinstance(value, str) and bool(_ONE_LINE.fullmatch(value)),
            default,
        )

    def date(self, key: str, default: str | None) -> str | None:
        """A TOML date or one line of text, as text."""
        value = self._entries.get(key)
        return value.isoformat() if isinstance(value, datetime.date) else self.text(key, default)

    def choice(self, key: str, choices: Collection[str], default: Any = _REQUIRED) -> Any:
        """One of `choices`."""
        expected = "one of " + ", ".join(map(repr, choices))
        return self.get(key, expected, lambda v: isinstance(v, str) and v in choices, default)

    def count(self, key: str, most: int) -> int:
        """A whole number from 1 to `most`."""
        expected = f"a whole number from 1 to {most}"
        count: int = self.get(key, expected, lambda v: type(v) is int and 1 <= v <= most)
        return count

    def probability(self, key: str, default: Any = _REQUIRED) -> Any:
        """An error rate."""
        expected = "a probability from 0 to 0.5, such as 0.004 for 0.4%"
        return self.get(key, expected, lambda v: type(v) in (int, float) and 0 <= v <= 0.5, default)

    def flag(self, key: str, default: bool) -> bool:
        """True or false."""
        return bool(self.get(key, "true or false", lambda value: type(value) is bool, default))

    def numbers(
        self, key: str, count: int, least: float, most: float, default: Any = _REQUIRED
    ) -> Any:
        """A list of `count` numbers."""
        return self.get(
            key,
            f"a list of {count} numbers from {least} to {most}",
            lambda values: (
                isinstance(values, list)
                and [type(v) in (int, float) and least <= v <= most for v in values]
                == [True] * count
            ),
            default,
        )

    def time_constant(self, key: str, default: Any = _REQUIRED) -> Any:
        """A time above 0, which may be infinite."""
        expected = "a time above 0, or inf"
        return self.get(key, expected, lambda v: type(v) in (int, float) and v > 0, default)

    def amount(self, key: str, default: Any = _REQUIRED) -> Any:
        """A finite number of 0 or more."""
        return self.get(
            key,
            "a number of 0 or more",
            lambda value: type(value) in (int, float) and 0 <= value < math.inf,
            default,
        )

    def table(self, key: str, default: Any = _REQUIRED) -> Table:
        """A table within this one."""
        entries = self.get(key, f"a [{key}] table", lambda value: isinstance(value, dict), default)
        return Table(self._path, entries, f"{self._prefix}{key}.")

    def tables(self, key: str) -> list[Table]:
        """The tables of an array, if there is one."""
        rows = self.get(
            key,
            f"[[{key}]] tables",
            lambda value: isinstance(value, list) and all(isinstance(v, dict) for v in value),
            [],
        )
        return [Table(self._path, row, f"{key}[{index}].") for index, row in enumerate(rows)]
