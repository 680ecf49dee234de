"""`cirq-arith plot`: draws the results of sweeps."""

from __future__ import annotations

import argparse
from pathlib import Path


def register(commands: argparse._SubParsersAction) -> None:
    """Adds the `plot` command."""
    parser = commands.add_parser(
        "plot",
        help="draw the results of a sweep",
        description="Draw success against cutoff and rate, and the best cutoff against width.",
        epilog="example: cirq-arith plot sweep.csv --out sweep.png",
    )
    parser.add_argument(
        "results", nargs="+", type=Path, metavar="CSV", help="files that `sweep --out` wrote"
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="a .png, .svg or .pdf file (default: the first CSV's name with .png)",
    )
    parser.add_argument(
        "--panels",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="LIST",
        help="any of cutoff, rate, best and bits, separated by commas",
    )
    parser.set_defaults(handler=_run)


def _run(args: argparse.Namespace) -> None:
    from cirq_arith.experiments import plot_sweep, read_sweep

    table = read_sweep(*args.results)
    out = args.out or args.results[0].with_suffix(".png")
    if out.exists() and any(out.samefile(path) for path in args.results):
        raise ValueError(f"{out} holds the results. Give the picture another name with --out.")
    plot_sweep(table, panels=args.panels, out=out)
    print(f"Saved in {out}.")
