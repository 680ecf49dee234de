"""`cirq-arith compare`: which adder to run on a device."""

from __future__ import annotations

import argparse
import json
import math
import sys

from cirq_arith.cli.shared import numbers, running


def register(commands: argparse._SubParsersAction) -> None:
    """Adds the `compare` command."""
    parser = commands.add_parser(
        "compare",
        help="rank the adders and cutoffs for a device",
        description="Compile every adder for a device, and rank them by simulated success.",
        epilog="example: cirq-arith compare --bits 4 --target willow_pink",
    )
    parser.set_defaults(handler=_run)
    parser.add_argument(
        "--bits",
        type=numbers.bit_count,
        required=True,
        metavar="N",
        help="the width of both numbers",
    )
    running.add_target(parser)
    parser.add_argument("--carry-out", action="store_true", help="make the sum one bit wider")
    parser.add_argument(
        "--sort",
        choices=("success", "two_qubit_gates", "duration_ns"),
        default="success",
        help="what to rank by (default: %(default)s)",
    )
    parser.add_argument(
        "--shots", type=int, default=10_000, metavar="N", help="for each (default: %(default)s)"
    )
    parser.add_argument("--json", action="store_true", help="print a JSON list")


def _run(args: argparse.Namespace) -> None:
    from cirq_arith.experiments import compare_adders
    from cirq_arith.experiments.devices.ranking import FEWEST_RIGHT

    table = compare_adders(args.bits, args.target, carry_out=args.carry_out, shots=args.shots)
    table = table.sort_values(args.sort, ascending=args.sort != "success", kind="stable")
    if args.json:
        print(json.dumps(table.replace({math.nan: None}).to_dict(orient="records")))
    else:
        formats = {"duration_ns": "{:,.0f}".format, "success": _chance}
        print(table.to_string(index=False, formatters=formats))
    print(
        f"Success is simulated on {args.shots:,} shots of random inputs, by the wide method, "
        "which approximates decay and coherent errors. "
        f"Values below {FEWEST_RIGHT / args.shots:.2g} are extrapolated from weaker noise.",
        file=sys.stderr,
    )


def _chance(value: float) -> str:
    return f"{value:.3f}" if value >= 0.01 or not value else f"{value:.2g}"
