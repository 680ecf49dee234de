"""The options that choose a real Google processor."""

from __future__ import annotations

import argparse
from typing import Any

OPTIONS = {
    "project": "your Google Cloud project, with access to a processor",
    "processor": "Google's processor (default: the target's)",
    "run": "the processor's automation run (default: its own choice)",
    "snapshot": "the processor's snapshot, instead of a run",
    "config": "the configuration within the run or snapshot",
}


def add_options(group: argparse._ActionsContainer) -> None:
    """Adds the options that `arguments` reads."""
    for name, text in OPTIONS.items():
        group.add_argument(f"--{name}", metavar="ID", help=text)


def arguments(args: argparse.Namespace) -> dict[str, Any]:
    """The engine and the choice of processor, as `GoogleSampler` and `fetch_target` take them."""
    import cirq_google

    from cirq_arith.backends.google.engines import plain_errors

    if not args.project:
        raise ValueError("A Google QPU needs --project, a Cloud project with access to it.")
    with plain_errors():
        engine = cirq_google.Engine(project_id=args.project)
    return {
        "engine": engine,
        "processor_id": args.processor,
        "run_name": args.run,
        "snapshot_id": args.snapshot,
        "config_name": args.config,
    }
