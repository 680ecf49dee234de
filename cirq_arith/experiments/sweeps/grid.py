"""Checks the options of a sweep, and lists its points."""

import itertools
import math
import numbers
import os
import re
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeVar

from cirq_arith.compiler.compiling import usable_qubits
from cirq_arith.experiments.sweeps.catalogue import (
    CATALOGUE,
    FORMULA_METHODS,
    FORMULA_PREFIX,
    MAX_BITS,
    MAX_FORMULA_BITS,
    CatalogueWorkload,
)
from cirq_arith.experiments.sweeps.engines import ENGINES, choose_engine
from cirq_arith.experiments.sweeps.own import (
    MAX_OWN_BITS,
    MeasuredBit,
    OwnWorkload,
    own_workload,
    require_distinct_names,
)
from cirq_arith.experiments.sweeps.points import GATE_NOISES, NOISES, TARGET_PREFIX, Point
from cirq_arith.experiments.sweeps.workloads import (
    INPUTS,
    METHODS,
    Inputs,
    Workload,
    narrower,
    size_of,
)
from cirq_arith.formulas.text import Text
from cirq_arith.gates.interface import work_qubits
from cirq_arith.targets import Target, load_target

MAX_POINTS = 10_000
MAX_GATES = 2_500_000
MAX_SAMPLES = 10_000
MAX_SHOTS = 10**9
MAX_SEED = 2**32 - 1

T = TypeVar("T")
Noise = tuple[str, float, float | None, Target | None]


def list_workloads(
    *, operation: Any, formula: Any, method: Any, bits: Any, cutoff: Any, half_carry: bool
) -> list[Workload]:
    """Every combination that makes sense: a ripple adder has no cutoff, a QFT no method."""
    operations = [] if formula is None else _each(formula, "formula", _formula_name)
    if operation is not None or formula is None:
        operations += _each(
            "add" if operation is None else operation,
            "operation",
            lambda x: x if callable(x) else _choice(x, "operation", MAX_BITS),
        )
    require_distinct_names(filter(callable, operations))
    methods = _methods([x for x in operations if not callable(x)], method)
    cutoffs = _each(
        cutoff, "cutoff", lambda x: None if x in (None, "full") else whole(x, "cutoff", 1, 10**6)
    )
    limits = {x: MAX_BITS[x] for x in operations if x in MAX_BITS}
    limits = limits or {"a circuit": min(MAX_OWN_BITS, MAX_FORMULA_BITS)}
    narrowest = min(limits, key=limits.__getitem__)
    widths = _each(bits, "bits", lambda x: whole(x, f"bits for {narrowest}", 1, limits[narrowest]))
    _require_few(len(widths) * len(cutoffs))

    workloads: list[Workload] = []
    for name, width in itertools.product(operations, widths):
        if callable(name):
            workloads += [own_workload(name, width, m) for m in cutoffs]
            continue
        for kind in methods[name]:
            if kind and (name != "add" or kind not in METHODS):
                workloads.append(CatalogueWorkload(name, kind, width, None, half_carry=False))
                continue
            uncut = Workload(name, kind, width, None, half_carry=False)
            corrected = bool(half_carry) and name != "qft"
            cut = [Workload(name, kind, width, m, corrected) for m in cutoffs]
            workloads += [uncut] if uncut.is_ripple else cut
    if cutoffs != [None] and all(isinstance(w, CatalogueWorkload) for w in workloads):
        raise ValueError(
            'Only qft and the method "draper" of add and multiply take a cutoff. Leave it out.'
        )
    return workloads


def _formula_name(text: Any) -> str:
    Text(text)  # which refuses what is not an expression
    return FORMULA_PREFIX + " ".join(text.split())


def _offered(name: str) -> list[str]:
    """An operation's methods, with its default first."""
    if name.startswith(FORMULA_PREFIX):
        return list(FORMULA_METHODS)
    first = {"add": METHODS, "multiply": ["draper"], "qft": ["draper"]}.get(name, ())
    return [*first, *(CATALOGUE[name].methods if name in CATALOGUE else ())]


def _methods(names: list[str], method: Any) -> dict[str, list[str]]:
    """For each operation, those of the methods that it has, or else its default."""
    offered = {name: _offered(name) for name in names}
    choices = dict.fromkeys(itertools.chain(*offered.values())) or ["draper"]
    known = dict.fromkeys(itertools.chain(FORMULA_METHODS, *map(_offered, MAX_BITS)))
    asked = [] if method is None else _each(method, "method", lambda x: _choice(x, "method", known))
    if unused := [x for x in asked if x not in choices]:
        owners = [name for name in MAX_BITS if unused[0] in _offered(name)] or ["a formula"]
        raise ValueError(
            f"The operations do not include {' or '.join(owners)}, so none has the method "
            f"{unused[0]}. Choose from {', '.join(choices)}."
        )
    # Methods that are all the ripple adders' leave the multiplier beside them its Fourier circuit.
    if "add" in names and "multiply" in names and set(asked) <= set(METHODS):
        offered["multiply"] = ["draper"]
    chosen = {name: [x for x in asked if x in own] or own[:1] for name, own in offered.items()}
    return {
        name: [x if name == "add" or x != "draper" else "" for x in own]
        for name, own in chosen.items()
    }


def list_noises(
    *, noise: Any, rate: Any, one_qubit_rate: float | None, target: Any, scale: Any
) -> list[Noise]:
    """Each noise at each rate, then each target at each scale."""
    noises: list[Noise] = []
    names = []
    if noise is not None or target is None:
        names = _each("depolarizing" if noise is None else noise, "noise", _noise_name)
        if rate is None:
            raise ValueError(f"Give the rate of the {names[0]} noise, such as 1e-3, or a target.")
        for name, each in itertools.product(names, _each(rate, "rate", lambda x: _rate(x, "rate"))):
            # Rounding keeps 0.003 / 10 from being written 0.00030000000000000003.
            single = float(f"{each / 10:.12g}") if one_qubit_rate is None else one_qubit_rate
            single = _rate(single, "one_qubit_rate")
            noises.append((name, each, single if name in GATE_NOISES else None, None))
    elif rate is not None:
        raise ValueError("A target has its own rates: give a scale for them, or name a noise too.")
    if one_qubit_rate is not None and not GATE_NOISES.keys() & names:
        raise ValueError(f"one_qubit_rate applies only to {', '.join(GATE_NOISES)} noise.")

    if target is None:
        if scale is not None:
            raise ValueError("scale multiplies the noise of a target, but no target is given.")
        return noises
    scales = _each(1 if scale is None else scale, "scale", lambda x: _rate(x, "scale", math.inf))
    labels: set[str] = set()
    for device in map(load_target, _each(target, "target", lambda x: x)):
        # The prefix keeps a spreadsheet from taking any name for a formula, number or date.
        name = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", device.name).rstrip()
        if name in labels:
            raise ValueError(f"Two targets are named {name!r}. Give each its own name.")
        labels.add(name)
        noises += [(TARGET_PREFIX + name, each, None, device) for each in scales]
    return noises


def list_points(
    workloads: list[Workload],
    noises: list[Noise],
    *,
    inputs: Any,
    samples: int,
    shots: int,
    seed: int,
    engine: str,
    checks: bool,
) -> list[Point]:
    """Each workload under each noise. Raises a `ValueError` if any one of them cannot run."""
    _require_few(len(workloads) * len(noises))
    built_in = [workload for workload in workloads if not isinstance(workload, OwnWorkload)]
    if built_in:
        inputs = _inputs(inputs, built_in)
    elif not (isinstance(inputs, str) and inputs == "random"):
        raise ValueError("Your own circuit loads its own inputs. Leave out `inputs`.")
    if checks and (
        inputs in ("superposition", "entangled") or any(w.operation == "qft" for w in workloads)
    ):
        raise ValueError(
            "checks need operands that are loaded and only read, which superposed or entangled "
            "inputs and the qft are not. Sweep those without checks."
        )
    samples = whole(samples, "samples", 1, MAX_SAMPLES)
    given = inputs, samples if inputs in ("random", "superposition") else 1
    shared = (
        whole(shots, "shots", 1, MAX_SHOTS),
        whole(seed, "seed", 0, MAX_SEED),
        _choice(engine, "engine", ENGINES),
        bool(checks),
    )
    points = []
    for workload, (name, rate, single, target) in itertools.product(workloads, noises):
        which, count = ("", 1) if isinstance(workload, OwnWorkload) else given
        points.append(Point(workload, name, rate, single, which, count, *shared, target))
    # Gates and qubits grow with the width and the cutoff, so the largest of each kind decides.
    # The user's own circuits need not grow, so each of those is checked.
    by_size = sorted(points, key=lambda p: (p.workload.bits, p.workload.cutoff or math.inf))
    largest = {(p.workload.operation, p.workload.method, p.noise): p for p in by_size}
    own = {(p.workload, p.noise): p for p in points if isinstance(p.workload, OwnWorkload)}
    for point in (*largest.values(), *own.values()):
        _require_feasible(point)
    return points


def _require_feasible(point: Point) -> None:
    workload = point.workload
    size = size_of(workload.simplified())
    name = f"{workload.operation} on {workload.bits} bits"
    if size.gates > MAX_GATES:
        raise ValueError(
            f"{name} has {size.gates:,} gates, and a sweep takes at most {MAX_GATES:,}. "
            + narrower(workload, lambda size: size.gates <= MAX_GATES)
        )
    if point.target is not None and any(
        isinstance(q, MeasuredBit) for q in workload.registers()[0]
    ):
        raise ValueError(
            f"The answer of {workload.operation} names a measurement midway, which a sweep on a "
            "target cannot judge. Copy that bit to a qubit that is measured at the end."
        )
    qubits = size.qubits
    if point.target is not None and workload.method == "auto":  # the compiler takes what fits
        qubits = len(workload.circuit().all_qubits()) + work_qubits(workload.circuit())
    if point.target is not None and qubits > (usable := usable_qubits(point.target)):
        joined = " that are connected" * (usable < len(point.target.qubits))
        raise ValueError(
            f"{name} needs {qubits} qubits, and {point.target.name} has {usable}{joined}. "
            + narrower(workload, lambda size: size.qubits <= usable)
        )
    choose_engine(point, qubits)


def _require_few(points: int) -> None:
    if points > MAX_POINTS:
        raise ValueError(f"The sweep has over {MAX_POINTS:,} points, which is the limit. Split it.")


def _inputs(inputs: Any, workloads: list[Workload]) -> Inputs:
    modulus = min(filter(None, (workload.modulus() for workload in workloads)), default=None)
    if isinstance(inputs, str):
        if inputs == "superposition" and modulus:
            raise ValueError(
                "Modular arithmetic is swept on inputs below the modulus, which a superposition "
                'does not stay. Use "entangled" or "random" inputs.'
            )
        return _choice(inputs, "inputs", INPUTS, ", or the operands' values")
    bits = min(workload.bits for workload in workloads)
    count = max(len(workload.operands()) for workload in workloads)
    values = list(itertools.islice(inputs, count + 1)) if isinstance(inputs, Iterable) else [inputs]
    if len(values) != count:
        wanted = {1: f"one value for {workloads[0].operation}", 2: "two values"}
        raise ValueError(f"inputs must be {wanted.get(count, f'{count} values')}.")
    for value in values:
        if not isinstance(value, numbers.Integral) or not 0 <= int(value) < 2**bits:
            raise ValueError(f"inputs must be whole numbers from 0 that fit in {bits} bits.")
        if modulus and int(value) >= modulus:
            raise ValueError(f"inputs must be below the modulus, which is {modulus}.")
    return tuple(map(int, values))


def _each(values: Any, name: str, check: Callable[[Any], T]) -> list[T]:
    """One value or several, checked, without repeats."""
    if isinstance(values, str | os.PathLike) or not isinstance(values, Iterable):
        values = [values]
    checked = [check(value) for value in itertools.islice(values, MAX_POINTS + 1)]
    _require_few(len(checked))
    if not checked:
        raise ValueError(f"{name} must have at least one value.")
    return list(dict.fromkeys(checked))


def _choice(value: Any, name: str, choices: Collection[str], others: str = "") -> str:
    if value not in list(choices):
        raise ValueError(f"Unknown {name} {value!r}. Choose from {', '.join(choices)}{others}.")
    return str(value)


def _noise_name(value: Any) -> str:
    return _choice(str(value).replace("_", "-"), "noise", NOISES, ", or give a target")


def whole(value: Any, name: str, least: int, most: int) -> int:
    """`value` as an int, or a `ValueError` that gives its range."""
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not (is_whole and least <= value <= most):
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def _rate(value: Any, name: str, most: float = 1) -> float:
    if not (isinstance(value, numbers.Real) and 0 <= float(value) <= most and math.isfinite(value)):
        limit = "up" if most == math.inf else f"to {most}"
        raise ValueError(f"{name} must be a number from 0 {limit}, not {value!r}.")
    return abs(float(value))
