"""Draws or exports a calculation's circuit instead of running it."""

from __future__ import annotations

import argparse
import sys

from cirq_arith._progress import working
from cirq_arith.cli.shared import compiling
from cirq_arith.cli.shared.problem import Problem

MAX_DRAWN_CELLS = 200_000
MAX_EXPORTED_GATES = 1_000_000


def add_options(parser: argparse.ArgumentParser) -> None:
    """Adds the options that `show` reads."""
    group = parser.add_argument_group("printing the circuit instead of running it")
    choice = group.add_mutually_exclusive_group()
    choice.add_argument("--draw", action="store_true", help="draw its gates")
    choice.add_argument(
        "--export", choices=("qasm2", "qasm3", "json", "jaquzzi"), help="print it in this format"
    )
    group.add_argument(
        "--compiled", action="store_true", help="print the circuit as compiled for --target"
    )


def check(args: argparse.Namespace) -> None:
    """Refuses options that would be ignored."""
    if args.draw or args.export:
        if args.submit or args.json:
            raise ValueError("--draw and --export run nothing, so they take no --submit or --json.")
        if args.budget:
            raise ValueError("--budget needs a run. Leave out --draw and --export.")
        if (args.checks or args.patch) and not args.compiled:
            raise ValueError("--checks and --patch are of the compiled circuit. Add --compiled.")
    elif args.compiled:
        raise ValueError("--compiled needs --draw or --export.")


def show(problem: Problem, args: argparse.Namespace) -> None:
    """Prints the circuit."""
    print(_text(problem, args).removesuffix("\n"))


@working("Writing")
def _text(problem: Problem, args: argparse.Namespace) -> str:
    import cirq

    import cirq_arith.formats as formats
    import cirq_arith.gates as gates
    from cirq_arith.compiler import compile_for

    circuit = problem.circuit
    if args.compiled:
        compiled = compile_for(circuit, args.target, **compiling.options(args))
        compiling.draw_patch(compiled, args)
        circuit = compiled.circuit
    if args.export == "json":
        return str(cirq.to_json(circuit))
    size = gates.resources(circuit)
    if args.draw and size.qubits * size.gates > MAX_DRAWN_CELLS:
        raise ValueError(
            f"{size.gates:,} gates on {size.qubits:,} qubits are too many to draw: the limit on "
            f"their product is {MAX_DRAWN_CELLS:,}. Use smaller numbers, or --export."
        )
    if size.gates > MAX_EXPORTED_GATES:
        raise ValueError(
            f"The circuit has {size.gates:,} gates, and the limit is {MAX_EXPORTED_GATES:,}. "
            "Use smaller numbers, or --export json, which keeps each operation whole."
        )
    if args.draw:
        drawn = circuit if args.compiled else cirq.Circuit(gates.primitives(circuit))
        boxes = "─│×π".encode(sys.stdout.encoding or "utf-8", "replace").count(b"?") == 0
        return drawn.to_text_diagram(use_unicode_characters=boxes)
    if args.export == "jaquzzi":
        return formats.to_jaquzzi(circuit)
    return formats.to_qasm(circuit, version=int(args.export[-1]))
