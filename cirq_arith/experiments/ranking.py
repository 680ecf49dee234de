"""Ranks the adders and cutoffs for a device."""

from __future__ import annotations

import math
from collections.abc import Iterable

import cirq
import pandas as pd

from cirq_arith._progress import Work, counted, working
from cirq_arith.compiler.compiling import CompiledCircuit, TooWideError, compile_for
from cirq_arith.gates import DraperAdd, RippleAdd, cutoff_error
from cirq_arith.registers import Register
from cirq_arith.targets import Target, TargetLike, load_target

# The share of gate and idle errors that change the sum of two basis states, fitted to simulations
# of 2 to 5 bits. A phase error on a classical bit is harmless. A ripple adder's bits are nearly
# always classical, Draper's addend is, and where parities are tracked almost no wire is.
_HARM_RIPPLE = 0.5
_HARM_DRAPER = 0.65
_HARM_PARITIES = 0.85


def compare_adders(bits: int, target: TargetLike, *, carry_out: bool = False) -> pd.DataFrame:
    """Compiles each adder of two `bits`-bit numbers that fits on `target`, best first.

    Args:
        bits: The width of both numbers.
        target: A name, a TOML file or a `Target`.
        carry_out: Whether the sum is one bit wider.

    Returns:
        A row for each method and cutoff, with `qubits`, `two_qubit_gates`, `two_qubit_depth`,
        `duration_ns` and `success`: the predicted chance of the right sum of random inputs,
        with the cutoff's own error and the readout included.

    Raises:
        ValueError: If no adder fits.

    >>> ca.compare_adders(8, "ionq_forte").head(3)[["method", "cutoff", "two_qubit_gates"]]
          method cutoff  two_qubit_gates
    0    cuccaro   full               64
    1  takahashi   full               72
    2     draper      4               62
    """
    device, b = load_target(target), Register("b", bits)
    a = Register("a", bits + bool(carry_out))
    # Beyond log2(n) + 4, a cutoff changes the noiseless chance by well under 1%.
    cutoffs = range(min(a.width - 1, a.width.bit_length() + 4), 1, -1)
    adders = [("draper", cutoff) for cutoff in (None, *cutoffs)]
    adders += [(method, None) for method in ("cuccaro", "takahashi", "genadder", "vbe")]
    with working(Work("Comparing", len(adders), "adder")) as work:
        rows = _rows(counted(adders, work), a, b, device)
    table = pd.DataFrame(rows)
    return table.sort_values("success", ascending=False, kind="stable", ignore_index=True)


def _rows(
    adders: Iterable[tuple[str, int | None]], a: Register, b: Register, device: Target
) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for method, cutoff in adders:
        op = (
            DraperAdd(a, b, cutoff=cutoff) if method == "draper" else RippleAdd(a, b, method=method)
        )
        try:
            compiled = compile_for(cirq.Circuit(op, a.measure()), device)
        except TooWideError:
            if not rows:  # Draper's needs the fewest qubits
                raise
            continue
        cost = compiled.cost
        rows.append(
            {
                "method": method,
                "cutoff": cutoff or "full",
                "qubits": cost.qubits,
                "two_qubit_gates": cost.two_qubit_gates,
                "two_qubit_depth": cost.two_qubit_depth,
                "duration_ns": cost.duration_ns,
                "success": _predicted(compiled, a, method, cutoff),
            }
        )
    return rows


def _predicted(compiled: CompiledCircuit, a: Register, method: str, cutoff: int | None) -> float:
    target = compiled.target
    parities = target.entangler == "cz" and not target.all_to_all
    harm = _HARM_RIPPLE if method != "draper" else _HARM_PARITIES if parities else _HARM_DRAPER
    readout = math.prod(1 - target.calibration[compiled.final_layout[q]].readout_error for q in a)
    unharmed = readout * (compiled.cost.success / readout) ** harm
    # A sum that is lost to noise is still right as often as a guess.
    return float(max(unharmed * (1 - cutoff_error(a.width, cutoff)), 0.5**a.width))
