"""Prints the outcome of a calculation, whether it has just run or is fetched days later."""

from __future__ import annotations

import collections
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


def print_outcome(summary: Summary, result: cirq.Result, *, as_json: bool, **extras: Any) -> None:
    """Prints the most frequent answer and how the run went. `extras` add fields to the JSON."""
    from cirq_arith.backends import postselect
    from cirq_arith.compiler.blocks import checks
    from cirq_arith.registers import Register

    register = Register(
        summary.register, summary.width, signed=summary.signed, fraction_bits=summary.fraction_bits
    )
    expected, shots = Fraction(summary.expected), result.repetitions
    counts = register.counts(result)
    ranked, lost = _ranked(counts), _is_lost(counts, expected)
    value, success = ranked[0][0], counts.get(expected, 0) / shots
    kept = None
    if checks.KEY in result.records:
        passed = postselect(result)
        kept = register.counts(passed) if passed.repetitions else collections.Counter()
    if as_json:
        fields = ("target", "method", "qubits", "one_qubit_gates", "two_qubit_gates", "depth")
        outcome: dict[str, Any] = {
            "value": _number(value),
            "expected": _number(expected),
            "success": success,
            "shots": shots,
            "counts": {str(_number(seen)): count for seen, count in ranked},
        }
        if lost:
            outcome["lost_in_noise"] = True
        if kept is not None:
            outcome["kept"] = kept.total() / shots
            outcome["checked_success"] = kept[expected] / kept.total() if kept else None
            outcome["checked_counts"] = {str(_number(seen)): n for seen, n in _ranked(kept)}
        print(json.dumps(outcome | {field: getattr(summary, field) for field in fields} | extras))
        return

    if lost:
        print(
            f"{summary.title}: the right answer, {_number(expected)}, is lost in the noise. "
            "The shots do not single it out."
        )
    elif value == expected:
        print(f"{summary.title} = {_number(value)}")
    else:
        print(
            f"{summary.title}: the most frequent result, {_number(value)}, is wrong. "
            f"The right answer is {_number(expected)}."
        )
    print(f"\nChance of the right answer: {_share(counts[expected], shots)}")
    if kept is not None:
        print(f"Kept by the checks:         {_share(kept.total(), shots)}")
    if kept:
        print(f"Right among those:          {_share(kept[expected], kept.total())}")
    print()
    shown = dict(ranked[:_ROWS])
    shown.setdefault(expected, counts.get(expected, 0))
    _print_histogram(shown, expected, shots)
    if "budget" in extras:
        print("\nRight answers lost to each source alone, as the wide method approximates them:")
        for source, share in extras["budget"].items():
            print(f"  {source:<16}{'-' if share is None else f'{share:.1%}':>7}")
    built = f", built by {extras['construction']}" if "construction" in extras else ""
    print(f"\nTarget:  {summary.target}\nCircuit: {summary.size}{built}")
    roughly = " and ".join(extras.get("approximations", ()))
    print(f"Method:  {summary.method.replace('_', ' ')}{roughly and ', approximating ' + roughly}")
    if "job" in extras:
        print(f"Job:     {extras['job']}\nRan:     {executed(extras)}")


def _ranked(counts: Mapping[Any, int]) -> list[tuple[Any, int]]:
    """The most frequent first. A tie goes to the smaller value, not to the expected one."""
    return sorted(counts.items(), key=lambda item: (-item[1], item[0]))


def _is_lost(counts: collections.Counter, expected: Fraction) -> bool:
    """Whether the results are scattered, and the right one leads by under two standard errors."""
    right = counts[expected]
    rival = max((count for value, count in counts.items() if value != expected), default=0)
    is_scattered = max(right, rival) <= counts.total() / 10
    return is_scattered and right - rival < 2 * math.sqrt(right + rival)


def _share(count: int, shots: int) -> str:
    share = count / shots
    error = math.sqrt(share * (1 - share) / shots)
    return f"{share:.1%} of {shots:,} shots" + (f" (standard error {error:.1%})" if error else "")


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
