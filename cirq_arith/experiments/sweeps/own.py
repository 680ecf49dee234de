"""Makes a workload of the user's own circuit.

Their function is called here and only its circuit goes to the workers, so a lambda will do.
"""

import dataclasses
import hashlib
import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import cirq

from cirq_arith.experiments.sweeps.workloads import Inputs, Workload
from cirq_arith.registers import Register

OWN_PREFIX = "own:"
MAX_OWN_BITS = 4096

CircuitFunction: TypeAlias = Callable[[int, int | None], tuple[Any, Any]]


@dataclasses.dataclass(frozen=True, eq=False)
class MeasuredBit(cirq.Qid):
    """Stands, among the qubits that are judged, for one bit of a measurement midway."""

    key: str
    place: int

    @property
    def dimension(self) -> int:
        return 2

    def _comparison_key(self) -> tuple[str, int]:
        return self.key, self.place


@dataclasses.dataclass(frozen=True)
class OwnWorkload(Workload):
    """A circuit that loads its own inputs.

    Attributes:
        digest: Changes whenever the circuit or its answer does.
        gates: The circuit without its last measurements.
        expected: The right bit for each qubit that is judged.
    """

    digest: str
    gates: cirq.FrozenCircuit = dataclasses.field(compare=False, repr=False)
    expected: dict[cirq.Qid, int] = dataclasses.field(compare=False, repr=False)

    def simplified(self) -> Workload:
        return self

    @property
    def is_dynamic(self) -> bool:
        return not all(map(cirq.has_unitary, self.gates.all_operations()))

    def operands(self) -> list[Register]:
        return []

    def registers(self) -> list[list[cirq.Qid]]:
        return [list(self.expected)]

    def circuit(self) -> cirq.AbstractCircuit:
        return self.gates

    def answer(self, *operands: int) -> int:
        return cirq.big_endian_bits_to_int(self.expected.values())

    def values(self, inputs: Inputs, samples: int, seed: int) -> list[tuple[int, ...]]:
        return [()]


def _name(function: Any) -> str:
    function = getattr(function, "func", function)  # that of a functools.partial
    name = getattr(function, "__name__", type(function).__name__)
    return re.sub(r"\W+", "_", name).strip("_") or "circuit"


def require_distinct_names(functions: Iterable[Any]) -> None:
    """Raises a `ValueError` if the rows of two functions could not be told apart."""
    names = list(map(_name, functions))
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"Two functions are named {twice[0]}. Define each under its own name.")


def own_workload(function: CircuitFunction, bits: int, cutoff: int | None) -> OwnWorkload:
    """Calls `function`, and checks what it returns."""
    call, made = f"{_name(function)}({bits}, {cutoff})", function(bits, cutoff)
    if not (isinstance(made, tuple) and len(made) == 2) or isinstance(made[1], cirq.Operation):
        raise ValueError(f"{call} must return two things: a circuit and its right answer.")
    circuit, answer = made
    try:
        circuit = circuit if isinstance(circuit, cirq.AbstractCircuit) else cirq.Circuit(circuit)
        gates, measurements = _split(circuit)
        expected = dict(_expected(measurements, answer))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{call}: {error}") from None
    # A qubit that is only measured must still be in the circuit.
    idle = sorted(q for q in expected.keys() - gates.all_qubits() if not isinstance(q, MeasuredBit))
    gates += [cirq.Moment(cirq.I.on_each(idle))] if idle else []
    text = repr([bits, cutoff, expected, [list(map(_described, moment)) for moment in gates]])
    digest = hashlib.sha256(text.encode()).hexdigest()
    name = OWN_PREFIX + _name(function)
    return OwnWorkload(name, "", bits, cutoff, False, digest, gates.freeze(), expected)


def _split(circuit: cirq.AbstractCircuit) -> tuple[cirq.Circuit, dict[str, cirq.Operation]]:
    """All but the last measurements, and each measurement by key, midway on `MeasuredBit`s."""
    measurements: dict[str, cirq.Operation] = {}
    kept, used, read = [], set[cirq.Qid](), set[cirq.MeasurementKey]()
    for moment in reversed(circuit.moments):
        kept.append([op for op in moment if not _is_last(op, used, read)])
        for op in moment:
            if not isinstance(gate := op.gate, cirq.MeasurementGate) or gate.confusion_map:
                _require_plain(op)
            elif gate.key in measurements:
                raise ValueError(f"the key {gate.key!r} is measured twice. Use two keys.")
            elif _is_last(op, used, read):
                measurements[gate.key] = op
            else:
                bits = (MeasuredBit(gate.key, place) for place in range(len(op.qubits)))
                measurements[gate.key] = cirq.measure(*bits, key=gate.key)
        used.update(moment.qubits)
        read.update(cirq.control_keys(moment))
    if not measurements:
        raise ValueError("the circuit must end with its measurements, such as a.measure().")
    return cirq.Circuit.from_moments(*filter(None, kept[::-1])), dict(
        reversed(measurements.items())
    )


def _is_last(op: cirq.Operation, used: set[cirq.Qid], read: set[cirq.MeasurementKey]) -> bool:
    gate = op.gate
    return (
        isinstance(gate, cirq.MeasurementGate)
        and used.isdisjoint(op.qubits)
        and gate.mkey not in read
    )


def _require_plain(op: cirq.Operation) -> None:
    inner = op.without_classical_controls()
    is_gate = isinstance(inner.gate, cirq.ResetChannel) or cirq.has_unitary(inner)
    if not is_gate or set(cirq.qid_shape(op)) - {2}:
        raise ValueError(
            f"{op} is no unitary gate on qubits, reset or plain measurement. Leave out noise, "
            "and resolve any parameters."
        )


def _expected(measurements: dict[str, cirq.Operation], answer: Any) -> Iterator[tuple[Any, int]]:
    """Each judged qubit with its right bit."""
    if not isinstance(answer, Mapping) and len(measurements) == 1:
        answer = dict.fromkeys(measurements, answer)
    if not isinstance(answer, Mapping) or not answer:
        raise ValueError(f"give the answer as a dict, with any of the keys {list(measurements)}.")
    for subject, value in answer.items():
        key = subject.name if isinstance(subject, Register) else subject
        if (op := measurements.get(key)) is None:
            raise ValueError(f"the answer names {key!r}, but the keys are {list(measurements)}.")
        width = len(op.qubits)
        if isinstance(subject, Register):
            value = cirq.big_endian_bits_to_int(subject.encode(value))
        if (
            not isinstance(value, numbers.Integral)
            or not -(1 << width) <= 2 * int(value) < 2 << width
        ):
            raise ValueError(
                f"the answer {value!r} is no whole number that fits in the {width} bits of "
                f"{key!r}. Reduce it, or give a fraction as {{register: value}}."
            )
        assert isinstance(op.gate, cirq.MeasurementGate)
        for place, (qubit, inverted) in enumerate(zip(op.qubits, op.gate.full_invert_mask())):
            yield qubit, (int(value) >> width - 1 - place & 1) ^ inverted


def _described(op: cirq.Operation) -> object:
    """What an operation does, in the same words in every process."""
    if " at 0x" not in (text := repr(op)):
        return text
    if op.classical_controls:
        return sorted(map(str, op.classical_controls)), _described(op.without_classical_controls())
    if (parts := cirq.decompose_once(op, None)) is not None:
        return list(map(_described, parts))
    return op.qubits, cirq.unitary(op).round(12).tobytes()
