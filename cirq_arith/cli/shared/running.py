"""The options that say where a calculation runs, and the run on this machine."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from cirq_arith.cli.shared import compiling, google, jobs, submit
from cirq_arith.cli.shared.problem import Problem

if TYPE_CHECKING:
    from cirq_arith.targets import Target

# Each option that only some runs use, and those runs. Elsewhere it is refused, not ignored.
_USED_BY = {
    "simulation": ("local",),
    "noise_scale": ("local",),
    "budget": ("local",),
    "dry_run": ("IonQ simulator", "IonQ qpu", "Google simulator", "Google qpu"),
    "noise_model": ("IonQ simulator",),
    "debias": ("IonQ qpu",),
    "sharpen": ("IonQ qpu",),
    "decouple": ("local", "Google simulator", "Google qpu"),
    "timeout": ("IonQ simulator", "IonQ qpu"),
    "no_wait": ("IonQ simulator", "IonQ qpu"),
    "gateset": ("IonQ simulator", "IonQ qpu"),
    **dict.fromkeys(google.OPTIONS, ("Google qpu",)),
}


def add_target(group: argparse._ActionsContainer) -> None:
    """Adds the option that names the device."""
    group.add_argument(
        "--target",
        default="willow_pink",
        help="a device such as willow_pink or ionq_forte, or a TOML file (default: %(default)s)",
    )


def add_options(parser: argparse.ArgumentParser) -> None:
    """Adds the options that `run` reads."""
    group = parser.add_argument_group("running")
    add_target(group)
    group.add_argument(
        "--shots", type=int, default=1000, metavar="N", help="repetitions (default: %(default)s)"
    )
    group.add_argument("--seed", type=int, metavar="N", help="make a simulation repeatable")
    group.add_argument("--json", action="store_true", help="print one JSON object")
    compiling.add_options(group)
    group.add_argument(
        "--simulation",
        choices=("auto", "density_matrix", "trajectories", "wide"),
        help="how to simulate the noise (default: the first of these that is quick)",
    )
    group.add_argument(
        "--budget", action="store_true", help="say how much each source of error takes"
    )
    group.add_argument(
        "--noise-scale", type=float, metavar="X", help="multiply the target's errors; 0 is ideal"
    )

    group = parser.add_argument_group("running at IonQ or Google")
    group.add_argument(
        "--submit",
        choices=("simulator", "qpu"),
        help="run on the vendor's simulator, or on its processor at a price. IonQ needs "
        "IONQ_API_KEY; Google's simulator is its virtual machine, which runs here",
    )
    group.add_argument("--yes", "-y", action="store_true", help="do not ask before a QPU job")
    group.add_argument(
        "--dry-run", action="store_true", help="print what would be sent, and send nothing"
    )
    group.add_argument(
        "--gateset",
        choices=("native", "qis"),
        help="what IonQ is sent (default: native, which it runs as it is). With qis, its compiler "
        "may work the answer out in advance and run no arithmetic at all",
    )
    group.add_argument(
        "--noise-model",
        metavar="NAME",
        help="for IonQ's simulator: ideal, forte-1, aria-1, ... (default: the target's)",
    )
    group.add_argument(
        "--debias",
        action=argparse.BooleanOptionalAction,
        help="IonQ's debiasing on a QPU, from 500 shots and at a higher price (default: off)",
    )
    jobs.add_sharpen(group)
    jobs.add_timeout(group)
    group.add_argument("--no-wait", action="store_true", help="print the IonQ job's id and return")
    google.add_options(group)


def run(problem: Problem, args: argparse.Namespace) -> None:
    """Compiles the problem, runs it where the options say, and prints the outcome."""
    from cirq_arith.backends.sampler import check_shots
    from cirq_arith.targets import load_target

    check_shots(args.shots)
    if args.seed is not None and not 0 <= args.seed < 2**32:
        raise ValueError(f"--seed must be from 0 to {2**32 - 1}, not {args.seed}.")
    target = load_target(args.target)
    if args.submit:
        if target.ionq is None and target.google_processor is None:
            raise ValueError(
                f"{target.name} is neither IonQ's nor Google's, so it can only be simulated here. "
                "Leave out --submit."
            )
        vendor = "IonQ" if target.ionq else "Google"
        _refuse_unused_options(args, f"{vendor} {args.submit}")
        runner = submit.to_ionq if target.ionq else submit.to_google
    else:
        _refuse_unused_options(args, "local")
        runner = _simulate
    (runner if problem.circuit.has_measurements() else _price)(problem, target, args)


def _price(problem: Problem, target: Target, args: argparse.Namespace) -> None:
    from cirq_arith.compiler import compile_for

    compiled = compile_for(
        problem.circuit, target, objective=args.objective, decouple=args.decouple
    )
    compiling.draw_patch(compiled, args)
    problem.summary(compiled, "none").print_unmeasured(as_json=args.json)


def _simulate(problem: Problem, target: Target, args: argparse.Namespace) -> None:
    from cirq_arith.backends import LocalSampler
    from cirq_arith.backends.wide import largest_gap
    from cirq_arith.compiler.compiling import decoupled

    scale = 1.0 if args.noise_scale is None else args.noise_scale
    sampler = LocalSampler(
        target,
        method=args.simulation or "auto",
        noise_scale=scale,
        seed=args.seed,
        **compiling.options(args),
    )
    compiled = sampler.compile(problem.circuit)
    compiled = decoupled(compiled) if args.decouple else compiled
    compiling.draw_patch(compiled, args)
    extras: dict[str, object] = {}
    if compiled.methods:
        extras["construction"] = ", ".join(dict.fromkeys(compiled.methods.values()))
    if args.budget:
        from cirq_arith.experiments import error_budget

        lost = error_budget(compiled, noise_scale=scale, seed=args.seed or 0)["lost"]
        extras["budget"] = lost.astype(object).where(lost.notna(), None).to_dict()
    result = sampler.run(compiled, repetitions=args.shots)
    if sampler.last_approximations:
        extras["approximations"] = sampler.last_approximations
        extras["approximation_error"] = largest_gap(compiled.target)
    problem.summary(compiled, str(sampler.last_method)).print(result, as_json=args.json, **extras)


def _refuse_unused_options(args: argparse.Namespace, this_run: str) -> None:
    for option, runs in _USED_BY.items():
        value = getattr(args, option)
        if value is None or value is False or this_run in runs:
            continue
        if runs == ("local",):
            needs = "is for local simulation, without --submit"
        elif "local" in runs:
            needs = "is for Google's devices, and not for IonQ's"
        else:
            vendors, places = ({run.split()[i] for run in runs} for i in (0, 1))
            needs = f"needs --submit {' or '.join(sorted(places, reverse=True))}"
            needs += f", and a target of {vendors.pop()}'s" if len(vendors) == 1 else ""
        raise ValueError(f"--{option.replace('_', '-')} {needs}.")
