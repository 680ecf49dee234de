"""`verify`: runs the inputs, and says what is wrong with the first that fails."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from cirq_arith._progress import Work, working
from cirq_arith._values import number_text, whole
from cirq_arith.gates.interface import Operations
from cirq_arith.registers import NumberFormat
from cirq_arith.simulation.groups import as_generator
from cirq_arith.simulation.limits import TooLargeError
from cirq_arith.simulation.verifying.expected import Cases, Expected
from cirq_arith.simulation.verifying.inputs import candidates
from cirq_arith.simulation.verifying.subjects import Subject, subject_of

TOLERANCE = 1e-6  # of a phase, in radians
_LOST_CHANCE = 1e-9
_MAX_CELLS = 2**28  # samples times qubits
_FIRST_INPUTS = 10
_FIRST_BRANCHES = 2**14
_BATCH_CELLS = 2**21
_SHOTS_FOR_A_FAULT = 200


def verify(
    circuit: Operations,
    meaning: Operations,
    *,
    samples: int = 1000,
    seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
) -> None:
    """Checks a circuit gate by gate against what it should do: values, phases and work qubits.

    It takes every input that keeps the promises of `meaning` where there are few. Otherwise it
    takes random ones and hard ones: zero, all ones, equal operands and carries of each length.
    A wrong value may have a chance of 1e-9, and phases may differ by 1e-6 radians.

    >>> a, b = ca.Register("a", 64), ca.Register("b", 64)
    >>> ca.verify(ca.RippleAdd(a, b), ca.Add(a, b))
    >>> ca.verify([ca.RippleAdd(a, b), cirq.X(a[-2])], ca.Add(a, b))
    Traceback (most recent call last):
    AssertionError: On the input a=0, b=0, expected a=0, but found a=2.

    Args:
        circuit: Any gates, or a `CompiledCircuit`. It may uncompute by measurement. Qubits that
            only it has are work qubits, which start in 0 and must end so.
        meaning: One or more of the library's exact operations.
        samples: The number of random inputs.
        seed: Fixes those, and the results of measurements.

    Raises:
        AssertionError: If the circuit is wrong. It names an input, and what was expected and found.
        ValueError: If the meaning is not exact, or the circuit's states outgrow the memory.
    """
    __tracebackhide__ = True  # for pytest
    rng = as_generator(seed)
    with working("Verifying", log=True):
        expected = Expected(meaning)
        if not (width := len(expected.qubits)):
            raise ValueError("The meaning has no qubits. Give an operation such as Add(a, b).")
        if whole(samples, "samples", 1) * width > _MAX_CELLS:
            raise ValueError(
                f"On {width:,} qubits, samples must be at most {_MAX_CELLS // width:,}."
            )
        cases = expected.cases(candidates(expected, samples, rng))
        if not len(cases.inputs):
            raise ValueError(
                "No input was found that keeps all promises of the meaning. Verify its operations "
                "one at a time."
            )
        try:
            subject = subject_of(circuit, expected.qubits, rng)
            fault = _Trial(subject, expected, cases).fault()
        except TooLargeError as error:
            raise TooLargeError(
                f"{error} A circuit that keeps basis states apart seldom does that, so look for a "
                "lost gate before that place, or verify narrower registers."
            ) from None
    if fault:
        hint = " The circuit acts on none of the meaning's qubits. Give both the same registers."
        raise AssertionError(fault + hint * subject.is_elsewhere)


class _Trial:
    def __init__(self, subject: Subject, expected: Expected, cases: Cases) -> None:
        self._subject, self._cases = subject, cases
        self._inputs = subject.spread(cases.inputs, subject.starts)
        self._outputs = subject.spread(cases.outputs, subject.ends)
        self._registers = _registers(expected)

    def fault(self) -> str | None:
        """What is wrong, if anything. Each batch starts with input 0, to compare phases with."""
        count, size = len(self._inputs), max(64, _BATCH_CELLS // len(self._subject.qubits))
        ends = [*range(_FIRST_INPUTS if count > 2**8 else size, count, size), count]
        with working(Work("Verifying", count if len(ends) > 2 else None, "input")) as work:
            for start, end in itertools.pairwise([1, *ends]):
                work.done, batch = start, np.array([0, *range(start, end)])
                if fault := self._fault_in(batch):
                    return fault
        return None

    def _fault_in(self, batch: np.ndarray) -> str | None:
        """Of the inputs that are at least half as wrong as the worst, the first is named.

        A lost rotation can spread a state over billions of branches, so at first only the largest
        are followed. Dropping parts whose norms add up to c costs a right circuit at most a chance
        of 4 c^2, so a greater loss proves a fault.
        """
        most = _FIRST_BRANCHES + 4 * len(batch) * self._subject.shots
        while True:
            ratios, cut = self._ratios(batch, most)
            lost = 1 - abs(ratios).min(axis=0) ** 2
            if lost.max() > _LOST_CHANCE + 4 * cut**2:
                place = np.argmax(lost >= (lost.max() + 4 * cut**2) / 2)
                return (
                    self._spread(batch[place], lost[place])
                    if cut
                    else self._wrong_value(batch[place])
                )
            if not cut:
                break
            most *= 8
        errors = abs(ratios - ratios[:, :1])
        if errors.max() > TOLERANCE:
            place, way = np.argwhere(errors.max() / 2 <= errors.T)[0]
            return self._wrong_phase(batch[place], ratios[way, place] / ratios[way, 0])
        return None

    def _ratios(self, batch: np.ndarray, most: int) -> tuple[np.ndarray, float]:
        """Each input's amplitude over the right one, for each way that measurements came out."""
        rows, subject = (self._inputs[batch], self._outputs[batch]), self._subject
        overlaps, cut = subject.overlaps.superposed(*rows, subject.shots, most)
        return overlaps / self._cases.factors[batch], cut

    def _spread(self, case: int, lost: float) -> str:
        start, right = self._text(self._cases.inputs[case]), self._text(self._cases.outputs[case])
        found = f"something else with chance {lost:.2g}"
        return f"On the input {start}, expected {right}, but found {found}."

    def _wrong_value(self, case: int) -> str:
        subject, right = self._subject, self._cases.outputs[case]
        start = f"On the input {self._text(self._cases.inputs[case])}, expected"
        shots = subject.sample(self._inputs[case], _SHOTS_FOR_A_FAULT)
        wrong = shots[(shots != self._outputs[case]).any(axis=1)]
        if len(wrong):
            rows, counts = np.unique(wrong, axis=0, return_counts=True)
            found, share = rows[counts.argmax()], counts.max() / len(shots)
            often = "" if share == 1 else f" in {share:.0%} of {len(shots)} shots"
            if (differs := found[subject.ends] != right).any():
                values = self._text(right, differs), self._text(found[subject.ends], differs)
                return f"{start} {values[0]}, but found {values[1]}{often}."
            dirty = subject.qubits[int(np.argmax(found != self._outputs[case]))]
            return f"{start} the work qubit {dirty} to end in 0, but found 1{often}."
        alone = self._ratios(np.array([case]), most=2**62)[0]
        if (lost := 1 - abs(alone).min() ** 2) > _LOST_CHANCE:
            return self._spread(case, lost)
        return (
            f"{start} {self._text(right)}, and found it. But a measurement or a reset tells this "
            "input from others, which ruins their superposition."
        )

    def _wrong_phase(self, case: int, ratio: complex) -> str:
        inputs, factors = self._cases.inputs, self._cases.factors
        right = factors[case] / factors[0]
        turns = (round(np.angle(x) / np.pi, 9) + 0 for x in (right, right * ratio))
        return (
            "On the input {}, the value is right and its phase is not. Against the input {}, "
            "expected a phase of {:.7g}π, but found {:.7g}π."
        ).format(self._text(inputs[case]), self._text(inputs[0]), *turns)

    def _text(self, bits: np.ndarray, shown: np.ndarray | None = None) -> str:
        """The values of all registers, or of those that have a bit which is `shown`."""
        values = [
            f"{name}={number_text(_value(bits[wires], form))}"
            for name, wires, form in self._registers
            if shown is None or shown[wires].any()
        ]
        return ", ".join(values)


def _registers(expected: Expected) -> list[tuple[str, list[int], NumberFormat]]:
    """The meaning's qubits as numbers: the registers of its steps, and then any other by itself."""
    found, left = [], set(range(len(expected.qubits)))
    for step in expected.steps:
        for wires, form in zip(step.registers, step.meaning.formats):
            if left >= set(wires):
                name = _name([expected.qubits[wire] for wire in reversed(wires)])
                found.append((name, wires[::-1], form))
                left -= set(wires)
    lone = sorted(left - expected.lent)
    return found + [(str(expected.qubits[wire]), [wire], NumberFormat(1)) for wire in lone]


def _name(qubits: Sequence[cirq.Qid]) -> str:
    name = str(qubits[0]).rpartition("_")[0]
    if name and list(map(str, qubits)) == [f"{name}_{place}" for place in range(len(qubits))]:
        return name
    return str(qubits[0]) if len(qubits) == 1 else f"[{qubits[0]} to {qubits[-1]}]"


def _value(bits: np.ndarray, form: NumberFormat) -> Any:
    number = cirq.big_endian_bits_to_int(bits.tolist())
    return (number - (int(form.signed and bits[0]) << form.width)) * form.step
