"""The `cirq-arith` command. Cirq is imported only once a command runs, so help is instant."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from cirq_arith._version import __version__
from cirq_arith.cli import arithmetic, calc, compare, device, genadder, job, plot, run, sweep


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command. Each sets `handler`, which takes the parsed arguments."""
    parser = argparse.ArgumentParser(
        prog="cirq-arith",
        description="Quantum arithmetic for Cirq: build, compile, run and study circuits.",
        epilog="example: cirq-arith add 5 6 --target willow_pink",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (arithmetic, calc, run, compare, device, genadder, job, sweep, plot):
        module.register(commands)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"cirq-arith: warning: {message}", file=sys.stderr, flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command and returns its exit status."""
    args = build_parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may have letters that a pipe lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return args.handler(args) or 0
    except BrokenPipeError:
        # The reader has gone, as with `| head`. Python would complain again on its last flush.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, RuntimeError) as error:
        print(f"cirq-arith: error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("cirq-arith: interrupted", file=sys.stderr)
        return 130
