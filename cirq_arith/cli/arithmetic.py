"""`cirq-arith add`, `subtract`, `multiply`, `mean` and `dot`."""

from __future__ import annotations

import argparse
import functools

from cirq_arith.cli.shared import export, numbers, running

METHODS = ("draper", "cuccaro", "takahashi", "vbe", "genadder", "genadder_short")

_COMMANDS = {
    "add": ("add two numbers", "5 6 --target willow_pink", "21 0b11010 --method vbe --draw"),
    "subtract": ("subtract one number from another", "2.5 -1 --target ionq_forte"),
    "multiply": ("multiply two numbers", "3 -2 --target ionq_forte", "3 3 --export qasm3"),
    "mean": ("take the mean of numbers", "3 2 --target ionq_forte", "1 2 2 --inexact"),
    "dot": ("take the inner product of two vectors", "1,2 3,-1 --target ionq_forte"),
}


def register(commands: argparse._SubParsersAction) -> None:
    """Adds the five commands."""
    for name, (summary, *examples) in _COMMANDS.items():
        parser = commands.add_parser(
            name,
            help=summary,
            description=f"Build a circuit to {summary}, compile it, and run it with noise.\n"
            "Type numbers as 21, -3, 0b10101, 0x15, 2.75 or 3/8.",
            epilog="examples:" + "".join(f"\n  cirq-arith {name} {text}" for text in examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.set_defaults(handler=functools.partial(solve, name))
        numbers.accept_negative_numbers(parser)
        _add_circuit_options(parser, name)
        export.add_options(parser)
        running.add_options(parser)


def add_bits(group: argparse._ActionsContainer) -> None:
    """Adds the option that widens the operands."""
    group.add_argument(
        "--bits",
        type=numbers.bit_count,
        metavar="N",
        help="the width of each operand (default: the least). The result never overflows",
    )


def _add_circuit_options(parser: argparse.ArgumentParser, name: str) -> None:
    if name == "mean":
        parser.add_argument("values", type=numbers.number, nargs="+", metavar="X", help="a number")
    else:
        kind = numbers.vector if name == "dot" else numbers.number
        text = "numbers separated by commas" if name == "dot" else "a number"
        parser.add_argument("a", type=kind, metavar="A", help=text)
        parser.add_argument("b", type=kind, metavar="B", help=text)
    group = parser.add_argument_group("circuit")
    add_bits(group)
    group.add_argument(
        "--cutoff",
        type=numbers.cutoff,
        metavar="M",
        help="the approximate QFT: keep the rotations R_k with k <= M (default: full)",
    )
    group.add_argument(
        "--half-carry", action="store_true", help="correct each cut by half the missing carry"
    )
    if name in ("add", "subtract"):
        group.add_argument(
            "--method", choices=METHODS, default="draper", help="the adder (default: %(default)s)"
        )
    if name == "mean":
        group.add_argument(
            "--inexact",
            action="store_true",
            help="allow a mean that no register holds; the nearest value is then the likeliest",
        )
        group.add_argument(
            "--fraction-bits",
            type=functools.partial(numbers.bit_count, least=0),
            metavar="N",
            help="binary places of the result (default: the least, or 2 more if inexact)",
        )


def solve(name: str, args: argparse.Namespace) -> None:
    """Builds the calculation of that name, and runs or prints it."""
    from cirq_arith.cli.shared import calculations

    export.check(args)
    problem = getattr(calculations, name)(args)
    (export.show if args.draw or args.export else running.run)(problem, args)
