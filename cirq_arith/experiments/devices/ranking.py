"""Ranks the adders and cutoffs for a device."""

from __future__ import annotations

import dataclasses
import math
import sys
from typing import cast

import pandas as pd

from cirq_arith._progress import Work, counted, working
from cirq_arith.backends.sampler import check_shots
from cirq_arith.compiler.compiling import TooWideError
from cirq_arith.experiments.sweeps.engines import evaluate
from cirq_arith.experiments.sweeps.points import TARGET_PREFIX, Point
from cirq_arith.experiments.sweeps.trials import build_trial
from cirq_arith.experiments.sweeps.workloads import Workload
from cirq_arith.gates import cutoff_error
from cirq_arith.registers import Register
from cirq_arith.simulation.limits import TooLargeError
from cirq_arith.targets import TargetLike, load_target

FEWEST_RIGHT = 10  # shots, below which success is extrapolated
_WEAK_ERRORS = 3  # in a shot, under the weaker noise
_MAX_INPUTS = 10_000


class _WithCarry(Workload):
    """An addition whose sum is one bit wider than its operands."""

    def operands(self) -> list[Register]:
        return [Register("a", self.bits + 1), Register("b", self.bits)]


def compare_adders(
    bits: int, target: TargetLike, *, carry_out: bool = False, shots: int = 10_000
) -> pd.DataFrame:
    """Compiles and simulates each adder of two `bits`-bit numbers that fits, best first.

    Args:
        bits: The width of both numbers.
        target: A name, a TOML file or a `Target`.
        carry_out: Whether the sum is one bit wider.
        shots: For each row. Their seed is fixed.

    Returns:
        A row for each method and cutoff, with `qubits`, `two_qubit_gates`, `two_qubit_depth`,
        `duration_ns` and `success`: the share of right sums of random inputs in the wide
        simulator, or NaN if that cannot run the adder. Where under ten shots would be right,
        it is a rough extrapolation from weaker noise. The objective is "success".

    Raises:
        ValueError: If no adder fits.

    >>> table = ca.compare_adders(8, "ionq_forte", shots=2000)
    >>> table.head(1)[["method", "cutoff", "two_qubit_gates"]]
        method cutoff  two_qubit_gates
    0  cuccaro   full               64
    """
    device, shots = load_target(target), check_shots(shots)
    width = Register("b", bits).width + bool(carry_out)
    # Beyond log2(n) + 4, a cutoff changes the noiseless chance by well under 1%.
    cutoffs = range(min(width - 1, width.bit_length() + 4), 1, -1)
    adders = [("draper", cutoff) for cutoff in (None, *cutoffs)]
    adders += [(method, None) for method in ("cuccaro", "takahashi", "genadder", "vbe")]
    run = (TARGET_PREFIX + device.name, 1.0, None, "random", min(shots, _MAX_INPUTS), shots, 0)
    rows = []
    with working(Work("Comparing", len(adders), "adder")) as work:
        for method, cutoff in counted(adders, work):
            workload = (_WithCarry if carry_out else Workload)("add", method, bits, cutoff, False)
            try:
                rows.append(_row(Point(workload, *run, "wide", checks=False, target=device)))
            except TooWideError:
                if not rows:  # Draper's needs the fewest qubits
                    raise
    table = pd.DataFrame(rows)
    return table.sort_values("success", ascending=False, kind="stable", ignore_index=True)


def _row(point: Point) -> dict[str, object]:
    compiled = build_trial(point).compiled
    assert compiled is not None
    try:
        success = _success(point, compiled.cost.success)
    except TooLargeError:
        success = math.nan
    cost = dataclasses.asdict(compiled.cost)
    return {
        "method": point.workload.method,
        "cutoff": point.workload.cutoff or "full",
        **{k: cost[k] for k in ("qubits", "two_qubit_gates", "two_qubit_depth", "duration_ns")},
        "success": success,
    }


def _success(point: Point, errorless: float) -> float:
    """The share of right shots, or an extrapolation from weaker noise if there would be too few."""

    def simulated(scale: float) -> float:
        return cast(float, evaluate(dataclasses.replace(point, rate=scale))["success"])

    errors = -math.log(max(errorless, sys.float_info.min))
    if errors > _WEAK_ERRORS and errorless * point.shots < FEWEST_RIGHT:
        scale, width = _WEAK_ERRORS / errors, len(point.workload.registers()[0])
        noiseless = 1 - cutoff_error(width, point.workload.cutoff)
        # Errors strike independently, so the logarithm of success falls in proportion to the scale.
        estimate = noiseless * min(1, simulated(scale) / noiseless) ** (1 / scale)
        if estimate * point.shots < FEWEST_RIGHT:
            return float(max(estimate, 0.5**width))  # a lost sum is right as often as a guess
    return simulated(1.0)
