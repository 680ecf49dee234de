"""`cirq-arith genadder`: NIST's ripple-carry adder as a jaQuzzi file."""

from __future__ import annotations

import argparse

from cirq_arith.cli.shared import numbers


def register(commands: argparse._SubParsersAction) -> None:
    """Adds the `genadder` command."""
    parser = commands.add_parser(
        "genadder",
        help="print NIST's ripple-carry adder as a jaQuzzi file",
        description="Print the adder of two N-bit numbers as NIST's genadder does.",
        epilog="example: cirq-arith genadder 3 > 3-bit.jaq",
    )
    parser.set_defaults(handler=_run)
    parser.add_argument(
        "bits", type=numbers.bit_count, metavar="N", help="the width of each number"
    )
    parser.add_argument("--short", action="store_true", help="save one gate, as NIST suggests")


def _run(args: argparse.Namespace) -> None:
    from cirq_arith.formats.jaquzzi import genadder_listing

    print(genadder_listing(args.bits, "genadder_short" if args.short else "genadder"), end="")
