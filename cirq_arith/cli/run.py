"""`cirq-arith run`: a circuit from a file, run as `add` runs a sum."""

from __future__ import annotations

import argparse
from pathlib import Path

from cirq_arith.cli.shared import export, running

_EXAMPLES = """\
examples:
  cirq-arith run adder.qasm --target ionq_forte
  cirq-arith run circuit.json --shots 200 --json
  cirq-arith run adder.qasm --export qasm3 --compiled
"""


def register(commands: argparse._SubParsersAction) -> None:
    """Adds the command."""
    parser = commands.add_parser(
        "run",
        help="run a circuit from a file",
        description="Compile a circuit from a file, run it with noise, and print its counts and "
        "cost.\nAs in Qiskit, a count's bits have the last register first, and bit 0 last.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(handler=_run)
    parser.add_argument("file", type=Path, metavar="FILE", help="OpenQASM 2 or 3, or Cirq JSON")
    export.add_options(parser)
    running.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    import cirq

    from cirq_arith.cli.shared.problem import FileProblem
    from cirq_arith.formats.circuits import read_circuit

    export.check(args)
    if not args.file.exists():
        raise ValueError(f"There is no file {args.file}. Check its name and folder.")
    problem = FileProblem(args.file.name, *read_circuit(args.file))
    if args.draw or args.export:
        export.show(problem, args)
    elif names := cirq.parameter_names(problem.circuit):
        raise ValueError(
            f"{args.file} has no value for {', '.join(sorted(names))}. Assign the parameters "
            "before you write the file."
        )
    else:
        running.run(problem, args)
