"""Prints the outcome of a calculation, whether it has just run or is fetched days later."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from cirq_arith.cli.problem import Problem

if TYPE_CHECKING:
    import cirq

    from cirq_arith.compiler import CompiledCircuit

_ROWS = 6
_BAR = 30


@dataclasses.dataclass(frozen=True)
class Summary:
    """All that printing needs besides the shots. Job records store these fields by name."""

    title: str
    expected: str  # exactly, as "47" or "11/4"
    register: str
    width: int
    signed: bool
    fraction_bits: int
    target: str
    method: str
    qubits: int
    one_qubit_gates: int
    two_qubit_gates: int
    depth: int

    @classmethod
    def of(cls, problem: Problem, compiled: CompiledCircuit, method: str) -> Summary:
        result, cost = problem.result, compiled.cost
        return cls(
            title=problem.title,
            expected=str(problem.expected),
            register=result.name,
            width=result.width,
            signed=result.signed,
            fraction_bits=result.fraction_bits,
            target=compiled.target.name,
            method=method,
            qubits=cost.qubits,
            one_qubit_gates=cost.one_qubit_gates,
            two_qubit_gates=cost.two_qubit_gates,
            depth=cost.depth,
        )

    @property
    def size(self) -> str:
        return (
            f"{self.qubits} qubits, {self.two_qubit_gates} two-qubit gates, "
            f"{self.one_qubit_gates} one-qubit gates, depth {self.depth}"
        )


def print_outcome(summary: Summary, result: cirq.Result, *, as_json: bool, **job: object) -> None:
    """Prints the most frequent answer and how the run went. `job` adds fields to the JSON."""
    from cirq_arith.registers import Register

    register = Register(
        summary.register, summary.width, signed=summary.signed, fraction_bits=summary.fraction_bits
    )
    counts = register.counts(result)
    # A tie goes to the smaller value, and owes nothing to the expected one.
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    value, expected, shots = ranked[0][0], Fraction(summary.expected), result.repetitions
    success = counts.get(expected, 0) / shots
    if as_json:
        fields = ("target", "method", "qubits", "one_qubit_gates", "two_qubit_gates", "depth")
        outcome: dict[str, Any] = {
            "value": _number(value),
            "expected": _number(expected),
            "success": success,
            "shots": shots,
            "counts": {str(_number(seen)): count for seen, count in ranked},
        }
        print(json.dumps(outcome | {field: getattr(summary, field) for field in fields} | job))
        return

    if value == expected:
        print(f"{summary.title} = {_number(value)}")
    else:
        print(
            f"{summary.title}: the most frequent result, {_number(value)}, is wrong. "
            f"The right answer is {_number(expected)}."
        )
    error = math.sqrt(success * (1 - success) / shots)
    margin = f" (standard error {error:.1%})" if error else ""
    print(f"\nChance of the right answer: {success:.1%} of {shots:,} shots{margin}\n")
    shown = dict(ranked[:_ROWS])
    shown.setdefault(expected, counts.get(expected, 0))
    _print_histogram(shown, expected, shots)
    print(f"\nTarget:  {summary.target}\nCircuit: {summary.size}")
    print(f"Method:  {summary.method.replace('_', ' ')}")
    if "job" in job:
        print(f"Job:     {job['job']}\nRan:     {executed(job)}")


def executed(job: Mapping[str, object]) -> str:
    """What IonQ says that it ran."""
    counts = {size: job[f"executed_{size}_qubit_gates"] for size in ("two", "one")}
    said = [f"{count} {size}-qubit gates" for size, count in counts.items() if count is not None]
    return f"{', '.join(said)}, by IonQ's count" if said else "no count of gates from IonQ"


def _print_histogram(shown: dict[Any, int], expected: Fraction, shots: int) -> None:
    rows = [(str(_number(value)), count, value == expected) for value, count in shown.items()]
    if rest := shots - sum(shown.values()):
        rows.append(("others", rest, False))
    label_width = max(len(label) for label, _, _ in rows)
    for label, count, right in rows:
        bar = "#" * round(_BAR * count / shots)
        mark = "  <- right" if right else ""
        print(f"  {label:>{label_width}}  {bar:<{_BAR}}  {count:>{len(str(shots))}}{mark}")


def _number(value: int | Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)
