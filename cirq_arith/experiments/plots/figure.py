"""Draws the results of sweeps."""

import math
import textwrap
from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from cirq_arith._progress import working
from cirq_arith.experiments.plots import pictures
from cirq_arith.experiments.plots.palette import Palette
from cirq_arith.experiments.plots.panels import PANELS, has_lines, is_fourier
from cirq_arith.experiments.sweeps import results
from cirq_arith.experiments.sweeps.catalogue import CATALOGUE

_STUDY = ["operation", "noise", "inputs", "half_carry"]
_MAX_STUDIES = 24
_OPERATIONS = {name: entry.title for name, entry in CATALOGUE.items()} | {"qft": "QFT"}
_INPUTS = {
    "random": "random inputs",
    "worst": "worst inputs",
    "superposition": "superpositions",
    "entangled": "entangled inputs",
}


@working("Drawing")
def plot_sweep(
    table: pd.DataFrame,
    *,
    panels: str | Sequence[str] | None = None,
    out: pictures.Destination = None,
) -> Figure:
    """Draws a table from `sweep` or `read_sweep`, with a row of panels for each kind of noise.

    Superpositions are judged by fidelity, and other inputs by success.

    Args:
        table: The results.
        panels: Any of "cutoff", "rate" and "bits", which draw success against that column, and
            "best", which draws the best cutoff against the width. By default those with
            something to show: no panel is drawn for a column that has one value.
        out: A .png, .svg or .pdf file to save the figure in.

    Returns:
        The Matplotlib figure.
    """
    pictures.check_name(out)
    rows = _prepare(table)
    asked = None if panels is None else _check_panels(panels, rows)
    studies = [study for _, study in rows.groupby(_STUDY)]
    if len(studies) > _MAX_STUDIES:
        raise ValueError(
            f"The results have {len(studies)} combinations of operation, noise and inputs, and "
            f"one picture holds {_MAX_STUDIES}. Plot fewer rows."
        )

    chosen = [asked or _telling_panels(study) for study in studies]
    most, palette = max(map(len, chosen)), Palette()
    lowest = min(math.floor(10 * rows["score"].min()) / 10, 0.9)  # one scale for every panel
    margin = 0.03 * (1 - lowest)
    across = min(len(studies), 2) if most == 1 else 1
    down = math.ceil(len(studies) / across)
    width = 7.2 if len(studies) == most == 1 else 5.2 * across * most
    figure = Figure(figsize=(width, 4.6 * down), layout="constrained")
    strips = figure.subfigures(down, across, squeeze=False).ravel()
    for strip, study, names in zip(strips, studies, chosen):
        strip.suptitle(textwrap.fill(_title(study), int(11 * width / across)), **pictures.AS_TYPED)
        for axes, name in zip(strip.subplots(1, len(names), squeeze=False)[0], names):
            if name in ("cutoff", "best") and not is_fourier(study).any():
                axes.set_axis_off()
                continue
            axes.set_ylim(lowest - margin, 1 + margin)
            axes.set_ylabel(study["metric"].iloc[0])
            axes.grid(color="0.92")
            axes.set_axisbelow(True)
            axes.spines[["top", "right"]].set_visible(False)
            PANELS[name](axes, study, palette)
    pictures.save(figure, out)
    return figure


def _prepare(table: pd.DataFrame) -> pd.DataFrame:
    """The table with the columns that panels need, and one row for each point."""
    # Through the reader, a table from `pandas.read_csv` gets the same checks, types and defaults.
    rows = results.to_table(results.parse_rows(results.to_text(table), "The table"))
    if rows.empty:
        raise ValueError("The results have no rows yet, so there is nothing to draw.")
    superposed = (rows["inputs"] == "superposition") & rows["fidelity"].notna()
    rows = rows.assign(
        score=rows["fidelity"].where(superposed, rows["success"]),
        metric=superposed.map({True: "state fidelity", False: "chance of the right answer"}).mask(
            rows["inputs"] == "entangled", "process fidelity"
        ),
        level=rows["cutoff"].map(lambda cutoff: math.inf if cutoff == "full" else float(cutoff)),
    )
    point = [*_STUDY, "method", "bits", "rate", "level"]
    rows = rows.drop_duplicates([*point, "score"])
    if (clashes := rows[rows.duplicated(point)]).size:
        first = clashes.iloc[0]
        raise ValueError(
            f"Two rows give different results for bits {first['bits']}, cutoff {first['cutoff']}, "
            f"noise {first['noise']} and rate {first['rate']:g}. Plot different experiments "
            "apart, and check that a spreadsheet has not rounded the rates."
        )
    return rows


def _telling_panels(rows: pd.DataFrame) -> list[str]:
    names = [name for name in PANELS if has_lines(name, rows)]
    if "bits" in names and is_fourier(rows).all() and {"rate", "best"}.issubset(names):
        names.remove("bits")  # it would repeat the points of "rate"
    return names or ["bits"]


def _check_panels(panels: str | Sequence[str], rows: pd.DataFrame) -> list[str]:
    names = list(dict.fromkeys([panels] if isinstance(panels, str) else panels))
    if not names or not set(names) <= PANELS.keys():
        raise ValueError(f"panels must be among {', '.join(PANELS)}, not {panels!r}.")
    if not is_fourier(rows).any() and {"cutoff", "best"} & set(names):
        raise ValueError("These circuits have no cutoff. Choose the panels rate or bits.")
    return names


def _title(rows: pd.DataFrame) -> str:
    """Says all that the rows have in common."""
    row = rows.iloc[0]
    same = {name for name in ("method", "bits", "rate", "cutoff") if rows[name].nunique() == 1}
    kind, _, target = row["noise"].partition(":")
    subject = _OPERATIONS.get(row["operation"]) or row["operation"].partition(":")[2]
    if row["operation"] != "add":
        subject += f" ({row['method']})" * ("method" in same and bool(row["method"]))
    elif row["method"]:
        method = "VBE" if row["method"] == "vbe" else row["method"].capitalize()
        subject = f"{method} adder" if "method" in same else "Adders"
    subject += " with half carry" * bool(row["half_carry"])
    parts = [subject + (f" on {target}" if target else f" under {kind} noise")]
    if "rate" in same and not (target and row["rate"] == 1):
        parts.append(f"{'noise scale' if target else 'rate'} {row['rate']:g}")
    parts += [f"{row['bits']:,} bit{'s' * int(row['bits'] != 1)}"] * ("bits" in same)
    parts += [f"cutoff {row['cutoff']}"] * ("cutoff" in same and row["cutoff"] != "full")
    given = f"inputs {row['inputs']}" if len(row["inputs"]) <= 24 else "given inputs"
    parts += [_INPUTS.get(row["inputs"], given)] * bool(row["inputs"])
    return ", ".join(parts)
