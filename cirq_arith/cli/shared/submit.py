"""Runs a calculation at IonQ or Google, and asks before anything that costs money."""

from __future__ import annotations

import argparse
import dataclasses
import json
import sys
from typing import TYPE_CHECKING

from cirq_arith.cli.shared import compiling, google, jobs
from cirq_arith.cli.shared.problem import Problem
from cirq_arith.cli.shared.report import Summary

if TYPE_CHECKING:
    from cirq_arith.targets import Target


def to_ionq(problem: Problem, target: Target, args: argparse.Namespace) -> None:
    """Sends one job to IonQ, and prints its outcome."""
    from cirq_arith.backends import IonQSampler

    sampler = IonQSampler(
        target,
        backend=args.submit,
        gateset=args.gateset or "native",
        noise_model=args.noise_model,
        debiasing=args.debias,
        sharpen=bool(args.sharpen),
        seed=args.seed,
        **jobs.timeout(args),
        **compiling.options(args),
    )
    compiled = sampler.compile(problem.circuit)
    request = sampler.preview(compiled, args.shots)  # also checks IonQ's limits
    if not args.dry_run:
        # Before the user is asked anything. The QPU may have other pulses than the target says.
        sampler.check_backend()
        if sampler.target != compiled.target:
            compiled = sampler.compile(problem.circuit)
    compiling.draw_patch(compiled, args)
    price = sampler.estimate_cost(compiled, args.shots)
    if args.submit == "qpu":
        method = f"IonQ {sampler.backend}, debiasing {'on' if sampler.debiasing else 'off'}"
        cost = (
            "unknown, since the target lists no prices"
            if price is None
            else f"${price:,.2f} at list prices; your contract may differ"
        )
    else:
        method, cost = f"IonQ simulator, noise model {sampler.noise_model}", None
    if sampler.gateset == "qis":
        method += ", compiled again by IonQ"
    summary = problem.summary(compiled, method)
    if args.dry_run:
        _describe(summary, args.shots, cost)
        _print_unsent(request)
        return
    if args.submit == "qpu":
        _describe(summary, args.shots, cost)
        _confirm(args)
    sent = sampler.submit(compiled, args.shots, notes={summary.NOTE: dataclasses.asdict(summary)})
    if args.no_wait:
        print(json.dumps({"job": sent.id}) if args.json else sent.id)
    else:
        jobs.print_result(sent, args)


def to_google(problem: Problem, target: Target, args: argparse.Namespace) -> None:
    """Runs on Google's virtual machine or on a real processor, and prints the outcome."""
    from cirq_arith.backends import GoogleSampler
    from cirq_arith.backends.google.engines import virtual_engine

    real = args.submit == "qpu"
    options = compiling.options(args) | {"decouple": args.decouple}
    if real and args.dry_run:
        # Even asking for the real device is a request, so the target's own figures stand in.
        options["engine"] = virtual_engine(target)
    else:
        options |= google.arguments(args) if real else {"seed": args.seed}
    sampler = GoogleSampler(target, **options)
    compiled = sampler.compile(problem.circuit)
    compiling.draw_patch(compiled, args)
    processor = args.processor or target.google_processor
    method = f"Google {'processor' if real else 'virtual machine'} {processor}"
    summary = problem.summary(compiled, method)
    if real or args.dry_run:
        request = sampler.preview(compiled, args.shots)  # also checks the engine's limits
        _describe(summary, args.shots, "set by your agreement with Google" if real else None)
        figures = target if args.dry_run else sampler.target
        print(
            f"Placed by {figures.source or figures.name}, {figures.date or 'undated'}",
            file=sys.stderr,
        )
        if args.dry_run:
            _print_unsent(request)
            return
        _confirm(args)
    summary.print(sampler.run(compiled, repetitions=args.shots), as_json=args.json)


def _describe(summary: Summary, shots: int, cost: str | None) -> None:
    print(f"{summary.title} on {summary.method}", file=sys.stderr)
    print(f"{summary.size}; {shots:,} shots", file=sys.stderr)
    if cost:
        print(f"Estimated cost: {cost}", file=sys.stderr)


def _print_unsent(request: dict) -> None:
    print(json.dumps(request))
    print("Dry run: nothing was sent.", file=sys.stderr)


def _confirm(args: argparse.Namespace) -> None:
    if args.yes:
        return
    print("Send this job? [y/N] ", end="", file=sys.stderr, flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not (answer and sys.stdin.isatty()):
        print(file=sys.stderr)  # no Enter key ended the prompt's line
    if answer.strip().lower() not in ("y", "yes"):
        raise RuntimeError("Nothing was sent. Answer yes, or pass --yes, to send the job.")
