"""Waits for an IonQ job and prints it, in the process that sent it or in a later one."""

from __future__ import annotations

import argparse
import collections
import json
from typing import TYPE_CHECKING, Any

from cirq_arith.cli.shared.report import AGGREGATIONS, SUMMARIES, executed

if TYPE_CHECKING:
    from cirq_arith.backends import IonQJob


def add_timeout(parser: argparse._ActionsContainer) -> None:
    """Adds the option that `timeout` reads."""
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="when to stop waiting for IonQ; the job goes on (default: an hour for a result)",
    )


def add_sharpen(parser: argparse._ActionsContainer) -> None:
    """Adds the option that `print_result` reads."""
    parser.add_argument(
        "--sharpen",
        action=argparse.BooleanOptionalAction,
        help="show the vote among a debiased job's variants, which is no success rate, and not "
        "their average",
    )


def timeout(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword argument for `--timeout`, or none if the library's default is to apply."""
    return {} if args.timeout is None else {"timeout": args.timeout}


def print_result(job: IonQJob, args: argparse.Namespace) -> None:
    """Waits for a job and prints its outcome, or plain counts if Python code sent it."""
    result = job.result(sharpen=args.sharpen, **timeout(args))
    about = {
        "job": job.id,
        "status": "completed",
        "executed_one_qubit_gates": job.executed_one_qubit_gates,
        "executed_two_qubit_gates": job.executed_two_qubit_gates,
    }
    if job.aggregation:
        about["aggregation"] = job.aggregation
    for kind in (kind for kind in SUMMARIES if kind.NOTE in job.notes):
        try:
            summary = kind(**job.notes[kind.NOTE])
        except TypeError as error:
            raise ValueError(f"Job {job.id}: its record's notes are damaged ({error}).") from None
        summary.print(result, as_json=args.json, **about)
        return
    counts = {
        key: collections.Counter(
            " ".join("".join(map(str, bits)) for bits in shot) for shot in shots.tolist()
        )
        for key, shots in result.records.items()
    }
    if args.json:
        print(json.dumps({**about, "shots": result.repetitions, "counts": counts}))
        return
    print(f"Job {job.id}: completed, {result.repetitions:,} shots")
    print(f"Ran: {executed(about)}")
    if job.aggregation:
        print(f"Shown: {AGGREGATIONS[job.aggregation]}")
    for key, counter in counts.items():
        print(f"{key!r}: " + ", ".join(f"{bits} x {n}" for bits, n in counter.most_common()))
