"""The `job` command: the status, result or cancellation of an IonQ job, from any process."""

from __future__ import annotations

import argparse
import collections
import json
import sys
from typing import TYPE_CHECKING, Any

from cirq_arith.cli.report import Summary, executed, print_outcome

if TYPE_CHECKING:
    from cirq_arith.backends import IonQJob

# Where a job's notes hold the calculation that it is.
SUMMARY = "cirq-arith"


def register(commands: argparse._SubParsersAction) -> None:
    """Adds the `job` command."""
    parser = commands.add_parser(
        "job",
        help="get the status or result of an IonQ job, or cancel it",
        description="Shows an IonQ job's status, and its result if it has one. With no ID, lists "
        "the jobs sent from this machine. Their records are in CIRQ_ARITH_JOBS, by default "
        "~/.local/state/cirq-arith/jobs.",
        epilog="example: cirq-arith job 617a1f8b-59d4-435d-aa33-695433d7155e result",
    )
    parser.add_argument("id", nargs="?", metavar="ID", help="the job's id or name")
    parser.add_argument(
        "action",
        nargs="?",
        choices=("status", "result", "cancel"),
        help="only show the status, wait for the result, or cancel the job",
    )
    add_timeout(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.set_defaults(handler=_handle)


def add_timeout(parser: argparse._ActionsContainer) -> None:
    """Adds the option that `timeout` reads."""
    parser.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="when to stop waiting for IonQ; the job goes on (default: an hour for a result)",
    )


def timeout(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword argument for `--timeout`, or none if the library's default is to apply."""
    return {} if args.timeout is None else {"timeout": args.timeout}


def print_result(job: IonQJob, args: argparse.Namespace) -> None:
    """Waits for a job and prints its outcome, or plain counts if Python code sent it."""
    result = job.result(**timeout(args))
    about = {
        "job": job.id,
        "status": "completed",
        "executed_one_qubit_gates": job.executed_one_qubit_gates,
        "executed_two_qubit_gates": job.executed_two_qubit_gates,
    }
    if SUMMARY in job.notes:
        try:
            summary = Summary(**job.notes[SUMMARY])
        except TypeError as error:
            raise ValueError(f"Job {job.id}: its record's notes are damaged ({error}).") from None
        print_outcome(summary, result, as_json=args.json, **about)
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
    for key, counter in counts.items():
        print(f"{key!r}: " + ", ".join(f"{bits} x {n}" for bits, n in counter.most_common()))


def _handle(args: argparse.Namespace) -> int:
    from cirq_arith.backends import IonQJob

    if args.id is None:
        _list(args)
        return 0
    job = IonQJob(args.id)
    if args.action == "result":
        print_result(job, args)
        return 0
    ask = job.cancel if args.action == "cancel" else job.status
    status = ask(**timeout(args))
    if status == "completed" and args.action is None:
        print_result(job, args)
    elif args.json:
        print(json.dumps({"job": job.id, "status": status, "failure": job.failure}))
    elif args.action == "cancel" and status == "completed":
        print(f"Job {job.id} has completed, so it was not cancelled and its result is kept.")
    else:
        print(job.failure or f"Job {job.id}: {status}")
    return 1 if job.failure and args.action != "cancel" else 0


def _list(args: argparse.Namespace) -> None:
    from cirq_arith.backends.ionq import records

    jobs = []
    for path in records.paths():
        try:
            record = records.load(path)
        except (ValueError, OSError) as error:
            print(f"Skipped {error}", file=sys.stderr)
            continue
        summary = record.notes.get(SUMMARY)
        state = "result saved" if record.has_result else "sent" if record.id else "unconfirmed"
        jobs.append(
            {
                "created": record.created,
                "job": record.id or record.name,
                "backend": record.backend,
                "state": state,
                "title": summary.get("title", "") if isinstance(summary, dict) else "",
            }
        )
    jobs.sort(key=lambda job: job["created"])
    if args.json:
        print(json.dumps({"jobs": jobs}))
    else:
        lines = ("  ".join(map(str, job.values())).rstrip() for job in jobs)
        print("\n".join(lines) or f"No jobs are recorded in {records.directory()}.")
