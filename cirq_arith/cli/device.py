"""`cirq-arith device`: what a target is, by its config or by its vendor today."""

from __future__ import annotations

import argparse
import json
import sys

from cirq_arith.cli.shared import google


def register(commands: argparse._SubParsersAction) -> None:
    """Adds the `device` command."""
    parser = commands.add_parser(
        "device",
        help="show a target, or save today's calibration of it",
        description="Show a target's size, its typical errors, and their source and date.",
        epilog="examples:\n  cirq-arith device willow_pink"
        "\n  cirq-arith device ionq_forte --live --out today.toml",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(handler=_run)
    parser.add_argument(
        "target", metavar="NAME", help="a device such as willow_pink or ionq_forte, or a TOML file"
    )
    parser.add_argument(
        "--live",
        action="store_true",
        help="ask the vendor for today's figures, at no cost. IonQ needs IONQ_API_KEY, and Google "
        "--project",
    )
    parser.add_argument("--out", metavar="FILE", help="save a config that --target reads")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    google.add_options(parser.add_argument_group("with --live, at Google"))


def _run(args: argparse.Namespace) -> None:
    from cirq_arith.targets import description, load_target

    target = load_target(args.target)
    at_google = args.live and target.google_processor is not None
    for option in google.OPTIONS:
        if getattr(args, option) is not None and not at_google:
            raise ValueError(f"--{option} needs --live, and a target of Google's.")
    if args.live:
        from cirq_arith.backends import fetch_target

        target = fetch_target(target, **(google.arguments(args) if at_google else {}))
    print(json.dumps(description.as_fields(target)) if args.json else target.describe())
    if args.out is not None:
        target.save(args.out)
        print(f"Saved as {args.out}. Pass it as --target.", file=sys.stderr)
