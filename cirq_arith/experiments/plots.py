"""Draws the results of sweeps."""

import io
import math
import os
from collections.abc import Sequence
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from cirq_arith._progress import working
from cirq_arith.experiments import results
from cirq_arith.experiments.panels import PANELS, is_fourier
from cirq_arith.formats.text import write_whole

_STUDY = ["operation", "noise", "inputs", "half_carry"]
_MAX_STUDIES = 24
_FORMATS = (".png", ".svg", ".pdf")
_OPERATIONS = {"add": "Adder", "multiply": "Multiplier", "qft": "QFT"}
_INPUTS = {"random": "random inputs", "worst": "worst inputs", "superposition": "superpositions"}


@working("Drawing")
def plot_sweep(
    table: pd.DataFrame,
    *,
    panels: str | Sequence[str] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Figure:
    """Draws a table from `sweep` or `read_sweep`, with a row of panels for each kind of noise.

    Superpositions are judged by fidelity, and other inputs by success.

    Args:
        table: The results.
        panels: Any of "cutoff", "rate" and "bits", which draw success against that column, and
            "best", which draws the best cutoff against the width. By default "cutoff", "rate"
            and "best", and "bits" too where there are ripple adders.
        out: A .png, .svg or .pdf file to save the figure in.

    Returns:
        The Matplotlib figure.
    """
    if out is not None and Path(out).suffix.lower() not in _FORMATS:
        raise ValueError(f"{out}: the name of a picture must end in {', '.join(_FORMATS)}.")
    rows = _prepare(table)
    names = _choose_panels(panels, rows)
    studies = [study for _, study in rows.groupby(_STUDY)]
    if len(studies) > _MAX_STUDIES:
        raise ValueError(
            f"The results have {len(studies)} combinations of operation, noise and inputs, and "
            f"one picture holds {_MAX_STUDIES}. Plot fewer rows."
        )

    lowest = min(math.floor(10 * rows["score"].min()) / 10, 0.9)  # one scale for every panel
    margin = 0.03 * (1 - lowest)
    across = min(len(studies), 2) if len(names) == 1 else 1
    down = math.ceil(len(studies) / across)
    width = 7.2 if len(studies) == len(names) == 1 else 5.2 * across * len(names)
    figure = Figure(figsize=(width, 4.6 * down), layout="constrained")
    with matplotlib.rc_context({"text.parse_math": False}):  # a target's name may hold a $
        strips = figure.subfigures(down, across, squeeze=False).ravel()
        for strip, study in zip(strips, studies):
            strip.suptitle(_title(study.iloc[0]))
    for strip, study in zip(strips, studies):
        for axes, name in zip(strip.subplots(1, len(names), squeeze=False)[0], names):
            if name in ("cutoff", "best") and not is_fourier(study).any():
                axes.set_axis_off()
                continue
            axes.set_ylim(lowest - margin, 1 + margin)
            axes.set_ylabel(study["metric"].iloc[0])
            axes.grid(color="0.92")
            axes.set_axisbelow(True)
            axes.spines[["top", "right"]].set_visible(False)
            PANELS[name](axes, study)
    if out is not None:
        Path(out).parent.mkdir(parents=True, exist_ok=True)
        picture = io.BytesIO()
        figure.savefig(picture, dpi=110, format=Path(out).suffix[1:].lower())
        write_whole(Path(out), picture.getvalue())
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
        metric=superposed.map({True: "state fidelity", False: "chance of the right answer"}),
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


def _choose_panels(panels: str | Sequence[str] | None, rows: pd.DataFrame) -> list[str]:
    fourier = is_fourier(rows)
    if panels is None:
        names = ["cutoff", "rate", "best"] if fourier.any() else ["rate"]
        return names if fourier.all() else [*names, "bits"]
    names = list(dict.fromkeys([panels] if isinstance(panels, str) else panels))
    if not names or not set(names) <= PANELS.keys():
        raise ValueError(f"panels must be among {', '.join(PANELS)}, not {panels!r}.")
    if not fourier.any() and {"cutoff", "best"} & set(names):
        raise ValueError("Ripple adders have no cutoff. Choose the panels rate or bits.")
    return names


def _title(row: pd.Series) -> str:
    kind, _, target = row["noise"].partition(":")
    subject = _OPERATIONS[row["operation"]]
    subject += " with half carry" * bool(row["half_carry"])
    subject += f" on {target}" if target else f" under {kind} noise"
    given = f"inputs {row['inputs']}" if len(row["inputs"]) <= 24 else "given inputs"
    return f"{subject}, {_INPUTS.get(row['inputs'], given)}" if row["inputs"] else subject
