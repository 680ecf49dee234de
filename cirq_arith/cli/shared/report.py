"""Prints the outcome of a circuit, whether it has just run or is fetched days later."""

from __future__ import annotations

import abc
import collections
import dataclasses
import json
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    import cirq

    from cirq_arith.formats.circuits import Readout

_ROWS = 6
_ROWS_OF_BITS = 16
_BAR = 30
AGGREGATIONS = {
    "average": "the average over the debiased variants",
    "voted": "the vote among the debiased variants, which overstates how often a shot is right",
}
_UNMEASURED = "The circuit measures nothing, so nothing was run and there are no counts."


@dataclasses.dataclass(frozen=True)
class Summary(abc.ABC):
    """All that printing needs besides the shots. Job records store the fields under `NOTE`."""

    NOTE: ClassVar[str]

    title: str
    target: str
    method: str
    qubits: int
    one_qubit_gates: int
    two_qubit_gates: int
    depth: int

    @property
    def size(self) -> str:
        return (
            f"{self.qubits} qubits, {self.two_qubit_gates} two-qubit gates, "
            f"{self.one_qubit_gates} one-qubit gates, depth {self.depth}"
        )

    @abc.abstractmethod
    def _counts(self, result: cirq.Result) -> collections.Counter:
        """How often each outcome came."""

    @abc.abstractmethod
    def _fields(self, counts: collections.Counter, kept: collections.Counter | None) -> dict:
        """The JSON of the counts, and of those among them that the checks kept."""

    @abc.abstractmethod
    def _print_counts(
        self, counts: collections.Counter, kept: collections.Counter | None, is_voted: bool
    ) -> None:
        """The same as text."""

    def _cost(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(Summary)[1:]}

    def print(self, result: cirq.Result, *, as_json: bool, **extras: Any) -> None:
        """Prints the outcome and how the run went. `extras` add fields to the JSON."""
        from cirq_arith.backends import postselect
        from cirq_arith.compiler.blocks import checks

        counts, kept = self._counts(result), None
        is_voted = extras.get("aggregation") == "voted"
        if checks.KEY in result.records and not is_voted and not self._reads(checks.KEY):
            passed = postselect(result)
            kept = self._counts(passed) if passed.repetitions else collections.Counter()
        if as_json:
            fields = self._fields(counts, kept)
            if is_voted and "success" in fields:
                fields["share_of_vote"] = fields.pop("success")
            print(json.dumps(fields | self._cost() | extras))
            return
        self._print_counts(counts, kept, is_voted)
        if "budget" in extras:
            print("\nRight answers lost to each source alone (by the wide method):")
            for source, share in extras["budget"].items():
                print(f"  {source:<16}{'-' if share is None else f'{share:.1%}':>7}")
        built = f", built by {extras['construction']}" if "construction" in extras else ""
        print(f"\nTarget:  {self.target}\nCircuit: {self.size}{built}")
        method = self.method.replace("_", " ")
        if "approximations" in extras:
            method += f", approximating {' and '.join(extras['approximations'])}"
            gap = extras["approximation_error"]
            method += f"\n         For one input, that can move a chance by about {gap:g}."
        print(f"Method:  {method}")
        if "aggregation" in extras:
            print(f"Shown:   {AGGREGATIONS[extras['aggregation']]}")
        if "job" in extras:
            print(f"Job:     {extras['job']}\nRan:     {executed(extras)}")

    def _reads(self, key: str) -> bool:
        """Whether a key is the circuit's own."""
        return False

    def print_unmeasured(self, *, as_json: bool) -> None:
        """Prints the cost of a circuit that was not run."""
        if as_json:
            print(json.dumps({"shots": 0, "counts": {}, **self._cost(), "note": _UNMEASURED}))
        else:
            print(f"{self.title}: {_UNMEASURED} Add measurements to get some.")
            print(f"\nTarget:  {self.target}\nCircuit: {self.size}")


@dataclasses.dataclass(frozen=True)
class AnswerSummary(Summary):
    """Of a calculation, whose right answer is known."""

    NOTE: ClassVar[str] = "cirq-arith"

    expected: str  # exactly, as "47" or "11/4"
    register: str = dataclasses.field()  # or ABC's method of that name would be its default
    width: int
    signed: bool
    fraction_bits: int

    def _counts(self, result: cirq.Result) -> collections.Counter:
        from cirq_arith.registers import Register

        form: dict[str, Any] = {"signed": self.signed, "fraction_bits": self.fraction_bits}
        return Register(self.register, self.width, **form).counts(result)

    def _fields(self, counts: collections.Counter, kept: collections.Counter | None) -> dict:
        expected, shots, ranked = Fraction(self.expected), counts.total(), _ranked(counts)
        fields: dict[str, Any] = {
            "value": _number(ranked[0][0]),
            "expected": _number(expected),
            "success": counts[expected] / shots,
            "shots": shots,
            "counts": {str(_number(seen)): count for seen, count in ranked},
        }
        if _is_lost(counts, expected):
            fields["lost_in_noise"] = True
        if kept is not None:
            fields["kept"] = kept.total() / shots
            fields["checked_success"] = kept[expected] / kept.total() if kept else None
            fields["checked_counts"] = {str(_number(seen)): n for seen, n in _ranked(kept)}
        return fields

    def _print_counts(
        self, counts: collections.Counter, kept: collections.Counter | None, is_voted: bool
    ) -> None:
        expected, shots, ranked = Fraction(self.expected), counts.total(), _ranked(counts)
        if _is_lost(counts, expected):
            print(
                f"{self.title}: the right answer, {_number(expected)}, is lost in the noise. "
                "The shots do not single it out."
            )
        elif (value := ranked[0][0]) == expected:
            print(f"{self.title} = {_number(value)}")
        else:
            print(
                f"{self.title}: the most frequent result, {_number(value)}, is wrong. "
                f"The right answer is {_number(expected)}."
            )
        if is_voted:
            print(f"\nThe right answer's share of the vote: {counts[expected] / shots:.1%}")
        else:
            print(f"\nChance of the right answer: {_share(counts[expected], shots)}")
        if kept is not None:
            print(f"Kept by the checks:         {_share(kept.total(), shots)}")
        if kept:
            print(f"Right among those:          {_share(kept[expected], kept.total())}")
        print()
        shown = dict(ranked[:_ROWS])
        shown.setdefault(expected, counts[expected])
        labelled = {str(_number(value)): count for value, count in shown.items()}
        _print_histogram(labelled, shots, right=str(_number(expected)))


@dataclasses.dataclass(frozen=True)
class CountsSummary(Summary):
    """Of a circuit from a file. An outcome has Qiskit's form: bit 0 of the first register last."""

    NOTE: ClassVar[str] = "cirq-arith run"

    registers: Readout

    def _reads(self, key: str) -> bool:
        return any(own == key for register in self.registers for own, _ in register)

    def _counts(self, result: cirq.Result) -> collections.Counter:
        import numpy as np

        places = [bit for register in self.registers for bit in (*register, None)][-2::-1]
        rows = np.full((result.repetitions, len(places)), ord("0"), np.uint8)
        for column, bit in enumerate(places):
            if bit is None:
                rows[:, column] = ord(" ")
            elif bit[0] in result.records:  # its last measurement, and 0 if it has none
                rows[:, column] += result.records[bit[0]][:, -1, bit[1]].astype(np.uint8)
        return collections.Counter(row.tobytes().decode() for row in rows)

    def _fields(self, counts: collections.Counter, kept: collections.Counter | None) -> dict:
        fields: dict[str, Any] = {"shots": counts.total(), "counts": dict(_ranked(counts))}
        if kept is not None:
            fields |= {"kept": kept.total() / counts.total(), "checked_counts": dict(_ranked(kept))}
        return fields

    def _print_counts(
        self, counts: collections.Counter, kept: collections.Counter | None, is_voted: bool
    ) -> None:
        print(
            f"{self.title}: {counts.total():,} shots, with the last register first and bit 0 last"
        )
        print()
        _print_histogram(dict(_ranked(counts)[:_ROWS_OF_BITS]), counts.total())
        if kept is not None:
            print(f"\nKept by the checks: {_share(kept.total(), counts.total())}\n")
            _print_histogram(dict(_ranked(kept)[:_ROWS_OF_BITS]), kept.total())


SUMMARIES = (AnswerSummary, CountsSummary)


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


def _print_histogram(shown: dict[str, int], shots: int, right: str | None = None) -> None:
    if rest := shots - sum(shown.values()):
        shown = shown | {"others": rest}
    label_width = max(map(len, shown), default=0)
    for label, count in shown.items():
        bar = "#" * round(_BAR * count / shots)
        mark = "  <- right" if label == right else ""
        print(f"  {label:>{label_width}}  {bar:<{_BAR}}  {count:>{len(str(shots))}}{mark}")


def _number(value: int | Fraction) -> int | float:
    return int(value) if value.denominator == 1 else float(value)
