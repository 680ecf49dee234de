"""Gives each width, rate and circuit one colour and one line style in all panels of a figure."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np

_STYLES = [("-", "o"), ("--", "s"), (":", "^"), ("-.", "D"), ((0, (6, 1, 1, 1, 1, 1)), "v")]
_COLOURS = [
    *matplotlib.color_sequences["tab10"],
    *(colour for shade in (0, 2) for colour in matplotlib.color_sequences["tab20b"][shade::4]),
]
# For a column with more values than can be told apart by name. No two of these share a colour.
_RAMPS = {"bits": "viridis", "rate": "autumn", "circuit": "cool"}
_MOST_NAMED = 10


class Palette:
    """Hands out colours and styles as they are first needed, and never one colour twice."""

    def __init__(self) -> None:
        self._unused: list[Any] = list(_COLOURS)
        self._colours: dict[tuple[str, Any], Any] = {}
        self._styles: dict[str, dict[Any, int]] = {}

    def colours(self, column: str, values: Sequence[Any]) -> dict[Any, Any]:
        """The colour of each of a column's values."""
        new = [value for value in values if (column, value) not in self._colours]
        if len(new) <= min(_MOST_NAMED, len(self._unused)):
            fresh = [self._unused.pop(0) for _ in new]
        else:
            # A later panel's ramp starts a little further on.
            shades = np.linspace(0, 0.85, len(new)) + len(self._colours) % 25 / 256
            fresh = list(map(tuple, matplotlib.colormaps[_RAMPS[column]](shades)))
        self._colours |= {(column, value): colour for value, colour in zip(new, fresh)}
        return {value: self._colours[column, value] for value in values}

    def styles(self, column: str, values: Sequence[Any]) -> dict[Any, dict[str, Any]]:
        """Matplotlib's arguments for the dashes and marker of each of a column's values."""
        known, styles = self._styles.setdefault(column, {}), {}
        for value in values:
            dashes, marker = _STYLES[known.setdefault(value, len(known)) % len(_STYLES)]
            styles[value] = {"linestyle": dashes, "marker": marker, "markersize": 4}
        return styles
