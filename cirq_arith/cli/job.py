"""The `job` command: the status, result or cancellation of an IonQ job, from any process."""

from __future__ import annotations

import argparse
import json
import sys

from cirq_arith.cli.shared.jobs import add_sharpen, add_timeout, print_result, timeout
from cirq_arith.cli.shared.report import SUMMARIES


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
    add_sharpen(parser)
    add_timeout(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.set_defaults(handler=_handle)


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
        summary = next(filter(None, (record.notes.get(kind.NOTE) for kind in SUMMARIES)), None)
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
