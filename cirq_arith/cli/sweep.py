"""`cirq-arith sweep`: success under noise, over widths, cutoffs and error rates."""

from __future__ import annotations

import argparse
import contextlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cirq_arith.cli.arithmetic import METHODS
from cirq_arith.cli.shared.numbers import bit_count

_OPERATIONS = (
    "add (default), multiply, qft, negate, compare, divide, square_root, lookup, mod_add, "
    "mod_multiply"
)
_METHODS = (
    f"auto, fourier, cuccaro or gidney; for add also lookahead, {', '.join(METHODS)}; for "
    "mod_multiply montgomery; for a formula mixed (default: draper for add and multiply, and "
    "Toffoli gates for the others)"
)
_EXAMPLES = """\
Options shown as LIST take values separated by commas, and every combination is run.
If a sweep is stopped, the same command resumes it.

examples:
  cirq-arith sweep --bits 4,16,64 --cutoff 3,7,full --noise depolarizing --rate 1e-4,1e-3 \\
      --out sweep.csv
  cirq-arith sweep --bits 2-4 --method draper,cuccaro --target willow_pink --out willow.csv
  cirq-arith sweep --formula "x*y + 1" --bits 2-8 --rate 1e-4,1e-3
"""


def register(commands: argparse._SubParsersAction) -> None:
    """Adds the `sweep` command. Options that are left out take the library's defaults."""
    parser = commands.add_parser(
        "sweep",
        help="measure success under noise, over widths, cutoffs and error rates",
        description="Simulate an operation under noise and save one row for each combination.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
    )
    parser.set_defaults(handler=_run)
    names = _list_of("a name", lambda text: [text])
    numbers = _list_of("a number such as 0.001 or 1e-3", _rates)
    widths = _list_of("a whole number or a range such as 2-8", _widths)
    cutoffs = _list_of("a whole number, a range such as 2-8, or 'full'", _cutoffs)

    def add_list(group: Any, flag: str, parse: Callable, text: str, **options: Any) -> None:
        group.add_argument(flag, type=parse, action="extend", metavar="LIST", help=text, **options)

    group = parser.add_argument_group("circuits")
    add_list(group, "--bits", widths, "operand widths, such as 4,16 or 2-8", required=True)
    add_list(group, "--cutoff", cutoffs, "cutoffs, such as 3,7,full or 2-12 (default: full)")
    add_list(group, "--operation", names, _OPERATIONS)
    group.add_argument(
        "--formula",
        action="append",
        metavar="TEXT",
        help="a formula in place of an operation, with an unsigned register for each name",
    )
    add_list(group, "--method", names, _METHODS)
    group.add_argument(
        "--half-carry", action="store_true", help="correct each cut by half the missing carry"
    )
    group.add_argument(
        "--inputs",
        type=_inputs,
        help="random (default), worst, entangled (the process fidelity, where phases count), "
        "superposition, or operand values such as 21,27",
    )
    group.add_argument(
        "--samples", type=int, metavar="N", help="random inputs to average over (default: 20)"
    )
    group.add_argument(
        "--checks",
        action="store_true",
        help="also measure the addend and work qubits, and judge the shots in which they are right",
    )

    group = parser.add_argument_group("noise")
    add_list(
        group,
        "--noise",
        names,
        "depolarizing (default), dephasing, amplitude-damping, idle, over-rotation, readout",
    )
    add_list(group, "--rate", numbers, "errors per two-qubit gate, idle moment or measured bit")
    group.add_argument(
        "--one-qubit-rate",
        type=float,
        metavar="RATE",
        help="error per one-qubit gate (default: a tenth of each rate)",
    )
    add_list(group, "--target", names, "devices or TOML files: compile, and use their own noise")
    add_list(group, "--scale", numbers, "factors on the noise of each target (default: 1)")

    group = parser.add_argument_group("running")
    group.add_argument(
        "--out", type=Path, metavar="FILE", help="CSV file to write or resume (default: none)"
    )
    group.add_argument("--shots", type=int, metavar="N", help="shots for each row (default: 10000)")
    group.add_argument("--seed", type=int, metavar="N", help="fixes inputs and shots (default: 0)")
    group.add_argument(
        "--engine", help="auto (default), product, density, trajectories, branches or wide"
    )
    where = group.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="N", help="local processes (default: one for each core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def _list_of(expected: str, parse: Callable[[str], list]) -> Callable[[str], list]:
    def parse_list(text: str) -> list:
        values = []
        for item in text.split(","):
            try:
                values += parse(item.strip())
            except ValueError:
                raise argparse.ArgumentTypeError(f"{item!r} is not {expected}") from None
        return values

    return parse_list


def _rates(text: str) -> list[float]:
    if re.match(r"0\d", text):  # the end of 0,001, which would pass for a rate of 1
        raise argparse.ArgumentTypeError("write a decimal with a point, as in 0.001")
    return [float(text)]


def _widths(text: str) -> list[int]:
    first, dash, last = text.partition("-")
    if not (dash and first):
        return [bit_count(text)]
    if bit_count(last) < bit_count(first):
        raise argparse.ArgumentTypeError(f"the range {text} must go upward")
    return list(range(int(first), int(last) + 1))


def _cutoffs(text: str) -> list:
    return [None] if text.lower() == "full" else _widths(text)


def _inputs(text: str) -> str | list[int]:
    if text[:1].isalpha():
        return text
    return _list_of("a whole number such as 21, 0b10101 or 0x15", lambda x: [int(x, 0)])(text)


def _run(args: argparse.Namespace) -> None:
    from cirq_arith.experiments import sweep
    from cirq_arith.experiments.sweeps.executors import dask_executor
    from cirq_arith.experiments.sweeps.results import summary

    options = {name: value for name, value in vars(args).items() if name != "handler"}
    with contextlib.ExitStack() as stack:
        if "scheduler" in options:
            options["executor"] = stack.enter_context(dask_executor(options.pop("scheduler")))
        table = sweep(**options)
    print(summary(table))
    if "out" in options:
        print(f"\nSaved in {args.out}. `cirq-arith plot` draws it.")
