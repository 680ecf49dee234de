"""The options that say how a calculation is compiled, wherever it then goes."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cirq_arith.compiler import CompiledCircuit


def add_options(group: argparse._ActionsContainer) -> None:
    """Adds the options that `options` and `draw_patch` read."""
    group.add_argument(
        "--objective",
        choices=("success", "gates"),
        default="success",
        help="compile for the likeliest run with no error (default), or for the fewest gates",
    )
    group.add_argument(
        "--checks",
        action="store_true",
        help="also measure what must not change, and report the shots in which it did not",
    )
    group.add_argument(
        "--decouple",
        action="store_true",
        help="add dynamical decoupling, as Google advises. In simulation it can only cost",
    )
    group.add_argument(
        "--patch",
        metavar="FILE",
        help="draw the circuit's place on the chip, as .png, .svg or .pdf",
    )


def options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `compile_for` or a sampler."""
    return {"objective": args.objective, "checks": args.checks}


def draw_patch(compiled: CompiledCircuit, args: argparse.Namespace) -> None:
    """Saves the picture, if one was asked for."""
    if args.patch is not None:
        from cirq_arith.experiments import plot_patch

        plot_patch(compiled, out=args.patch)
        print(f"The patch is drawn in {args.patch}.", file=sys.stderr)
