"""The panels of a plot. Each draws the rows of one operation under one kind of noise.

The rows have two more columns than a sweep's: `score`, the metric to draw, and `level`, the cutoff
as a number that is infinite for "full".
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from cirq_arith.experiments.plots.palette import Palette
from cirq_arith.experiments.plots.pictures import AS_TYPED
from cirq_arith.experiments.sweeps.own import OWN_PREFIX

_MOST_TICKS = 14


def against_cutoff(axes: Axes, rows: pd.DataFrame, palette: Palette) -> None:
    """A line for each width and rate, with a star where it is best."""
    rows = _fourier(rows)
    full = _cutoff_ticks(axes.xaxis, rows["level"])
    rows = rows.assign(x=rows["level"].clip(upper=full))
    # A gap in the lines shows that "full" is not the next cutoff along.
    if rows["level"].max() == math.inf and (last := rows["x"][rows["x"] < full].max()) > 0:
        axes.axvspan(
            last + 0.35 * (full - last), full - 0.35 * (full - last), color="w", zorder=2.2
        )
    order = ("rate", "bits") if rows["bits"].nunique() == 1 else ("bits", "rate")
    for line, colour in _draw(axes, palette, rows, *order):
        if len(line) > 1:
            best = _best(line)
            axes.plot(best["x"], best["score"], "*", color=colour, markersize=11, zorder=3)
    axes.set_xlabel("cutoff (★ marks the best)")


def against_rate(axes: Axes, rows: pd.DataFrame, palette: Palette) -> None:
    """A line for each cutoff or, with several widths, for the full and the best cutoff of each."""
    if rows["bits"].nunique() == 1:
        names = [_circuit_name(*pair, _uncut(rows)) for pair in zip(rows["method"], rows["cutoff"])]
        rows = rows.assign(circuit=names, x=rows["rate"]).sort_values("level")
        _draw(axes, palette, rows, "circuit", "bits")
    else:
        _draw(
            axes,
            palette,
            _contenders(rows).assign(x=lambda table: table["rate"]),
            "bits",
            "circuit",
        )
    positive = rows["rate"][rows["rate"] > 0]
    if len(positive) and positive.max() >= 10 * positive.min():
        if len(positive) == len(rows):
            axes.set_xscale("log")
        else:
            axes.set_xscale("symlog", linthresh=positive.min(), linscale=0.4)
            axes.set_xlim(-positive.min() / 4, positive.max() * 1.3)
    axes.set_xlabel("scale of the device's noise" if _has_target(rows) else "error rate")


def best_cutoff(axes: Axes, rows: pd.DataFrame, palette: Palette) -> None:
    """The best cutoff against the width, beside log2 of the width."""
    rows = _fourier(rows)
    best = _best(rows[rows.groupby(["bits", "rate"])["score"].transform("max") > 0])
    factor = 2 if (rows["operation"] == "multiply").any() else 1
    # A cutoff that reaches across the register cuts nothing, whatever its number.
    levels = np.minimum(best["level"], best["bits"] * factor)
    widths = np.geomspace(rows["bits"].min() / 1.2, rows["bits"].max() * 1.2)
    highest = max([*rows["level"][rows["level"] < math.inf], math.ceil(math.log2(widths[-1]))])
    levels = levels.where(levels <= highest, math.inf)
    full = _cutoff_ticks(axes.yaxis, pd.Series([*range(1, int(min(highest, 4096)) + 1), *levels]))
    (guide,) = axes.plot(widths, np.log2(widths), color="0.75", linewidth=4, label="log₂(bits)")
    # Lines that coincide are drawn a little apart.
    ranks = best["rate"].rank(method="dense")
    nudge = (ranks - (ranks.max() + 1) / 2) * min(0.08, 0.4 / ranks.max())
    best = best.assign(x=best["bits"], score=levels.clip(upper=full) + nudge, success_low=math.nan)
    _draw(axes, palette, best, "rate", "noise", [guide])
    _width_axis(axes, rows["bits"])
    axes.set_ylim(0, max(axes.get_yticks()[-1], highest) + 0.6)
    axes.set_ylabel("best cutoff")


def against_width(axes: Axes, rows: pd.DataFrame, palette: Palette) -> None:
    """A line for the full QFT, for the best cutoff and for each ripple adder."""
    _draw(axes, palette, _contenders(rows).assign(x=lambda table: table["bits"]), "circuit", "rate")
    _width_axis(axes, rows["bits"])


PANELS: dict[str, Callable[[Axes, pd.DataFrame, Palette], None]] = {
    "cutoff": against_cutoff,
    "rate": against_rate,
    "best": best_cutoff,
    "bits": against_width,
}


def has_lines(panel: str, rows: pd.DataFrame) -> bool:
    """Whether a panel would hold more than one point on a line."""
    if panel in ("rate", "bits"):
        return bool(rows[panel].nunique() > 1)
    fourier = _fourier(rows)
    return fourier["level"].nunique() > 1 and (panel == "cutoff" or fourier["bits"].nunique() > 1)


def is_fourier(rows: pd.DataFrame) -> pd.Series:
    """Which rows are of circuits that can have a cutoff."""
    return rows["method"].isin(["", "draper"])


def _fourier(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[is_fourier(rows)]


def _has_target(rows: pd.DataFrame) -> bool:
    return bool(rows["noise"].str.startswith("target:").any())


def _best(rows: pd.DataFrame) -> pd.DataFrame:
    """For each width and rate, the lowest cutoff that scores within the highest score's interval.

    The highest score alone would follow the shot noise wherever the peak is flat.
    """
    floors = rows["success_low"].fillna(rows["score"]).clip(upper=rows["score"])
    floor = floors.groupby([rows["bits"], rows["rate"]]).transform("max")
    return rows[rows["score"] >= floor].sort_values("level").drop_duplicates(["bits", "rate"])


def _contenders(rows: pd.DataFrame) -> pd.DataFrame:
    fourier = _fourier(rows)
    ripple = rows[~is_fourier(rows)]
    family = "draper, " if len(ripple) else ""
    parts = [fourier[fourier["level"] == math.inf].assign(circuit=family + _uncut(rows))]
    if (fourier["level"] < math.inf).any():
        parts.append(_best(fourier).assign(circuit=f"{family}best cutoff"))
    return pd.concat([*parts, ripple.assign(circuit=ripple["method"])])


def _uncut(rows: pd.DataFrame) -> str:
    return "no cutoff" if rows["operation"].str.startswith(OWN_PREFIX).any() else "full QFT"


def _circuit_name(method: str, cutoff: object, uncut: str) -> str:
    if method not in ("", "draper"):
        return method
    return uncut if cutoff == "full" else f"cutoff {cutoff}"


def _draw(
    axes: Axes,
    palette: Palette,
    rows: pd.DataFrame,
    colour_by: str,
    style_by: str,
    extra: Sequence[Line2D] = (),
) -> list[tuple[pd.DataFrame, Any]]:
    """Draws `score` against `x` with a legend. Returns each line's rows and colour."""

    def values(column: str) -> list[Any]:
        found = list(rows[column].unique())
        return found if column == "circuit" else sorted(found)

    def label(column: str, value: Any) -> str:
        if column == "rate":
            return f"{'noise scale' if _has_target(rows) else 'error rate'} {value:g}"
        return f"{value:,} bit{'s' * int(value != 1)}" if column == "bits" else str(value)

    colours = palette.colours(colour_by, values(colour_by))
    styles = palette.styles(style_by, values(style_by))
    lines = []
    for (shade, style), line in rows.sort_values("x").groupby([colour_by, style_by]):
        colour = colours[shade]
        name = f"{label(colour_by, shade)}, {label(style_by, style)}"
        axes.plot(line["x"], line["score"], color=colour, label=name, **styles[style])
        axes.vlines(line["x"], line["success_low"], line["success_high"], color=colour, alpha=0.6)
        lines.append((line, colour))

    handles = [Line2D([], [], color=c, label=label(colour_by, x)) for x, c in colours.items()]
    dashes = [Line2D([], [], color="0.3", label=label(style_by, x), **s) for x, s in styles.items()]
    if len(dashes) > 1:
        _legend(axes, handles, dashes)
    else:
        _legend(axes, handles, extra, None if extra or not dashes else dashes[0].get_label())
    return lines


def _legend(
    axes: Axes, first: Sequence[Line2D], second: Sequence[Line2D], title: Any = None
) -> None:
    """A legend below the panel, in which the second group of entries starts a new column."""
    longest = max((len(str(line.get_label())) for line in (*first, *second)), default=0)
    height = math.ceil((len(first) + len(second)) / (4 if longest <= 12 else 3)) or 1
    gap = [Line2D([], [], linestyle="none", label=" ")] * (-len(first) % height if second else 0)
    handles = [*first, *gap, *second]
    legend = axes.legend(
        handles=handles,
        ncols=math.ceil(len(handles) / height) or 1,
        title=title,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.15),
        fontsize="small",
        title_fontsize="small",
        columnspacing=1,
        handlelength=2.6,
        frameon=False,
    )
    for text in (*legend.get_texts(), legend.get_title()):
        text.set(**AS_TYPED)


def _cutoff_ticks(axis: Any, levels: pd.Series) -> float:
    """Labels an axis of cutoffs. Returns the place of "full", a little beyond the others."""
    ticks = sorted({int(level) for level in levels if level < math.inf})
    last = ticks[-1] if ticks else 0
    full = last + max(1.0, (last - ticks[0]) / 6 if ticks else 0)
    ticks = ticks[:: math.ceil(len(ticks) / _MOST_TICKS) or 1]
    labels = {float(tick): str(tick) for tick in ticks}
    labels |= {full: "full"} if (levels == math.inf).any() else {}
    axis.set_ticks(list(labels), list(labels.values()))
    return full


def _width_axis(axes: Axes, bits: pd.Series) -> None:
    widths = sorted(bits.unique())
    if widths[-1] >= 8 * widths[0]:
        axes.set_xscale("log", base=2)
        axes.xaxis.set_minor_locator(ticker.NullLocator())
    ticks = widths[:: math.ceil(len(widths) / _MOST_TICKS)]
    axes.set_xticks(ticks, map(str, ticks))
    axes.set_xlabel("bits")
