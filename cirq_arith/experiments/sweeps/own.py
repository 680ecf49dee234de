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


@dataclasses.dataclass(frozen=True)
class OwnWorkload(Workload):
    """A circuit that loads its own inputs.

    Attributes:
        digest: Changes whenever the circuit or its answer does.
        gates: The circuit without its measurements.
        expected: The right bit for each qubit that is judged.
    """

    digest: str
    gates: cirq.FrozenCircuit = dataclasses.field(compare=False, repr=False)
    expected: dict[cirq.Qid, int] = dataclasses.field(compare=False, repr=False)

    def simplified(self) -> Workload:
        return self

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
    idle = sorted(expected.keys() - gates.all_qubits())
    gates += [cirq.Moment(cirq.I.on_each(idle))] if idle else []
    text = repr([bits, cutoff, expected, [list(map(_described, moment)) for moment in gates]])
    digest = hashlib.sha256(text.encode()).hexdigest()
    name = OWN_PREFIX + _name(function)
    return OwnWorkload(name, "", bits, cutoff, False, digest, gates.freeze(), expected)


def _split(circuit: cirq.AbstractCircuit) -> tuple[cirq.Circuit, dict[str, cirq.Operation]]:
    """The gates, and the measurements by key."""
    measurements: dict[str, cirq.Operation] = {}
    for op in circuit.all_operations():
        gate = op.gate
        if isinstance(gate, cirq.MeasurementGate) and not gate.confusion_map:
            if measurements.setdefault(gate.key, op) is not op:
                raise ValueError(f"the key {gate.key!r} is measured twice. Use two keys.")
        elif not cirq.has_unitary(op) or set(cirq.qid_shape(op)) - {2}:
            raise ValueError(
                f"{op} is no unitary gate on qubits. Leave out noise, resets and classical "
                "control, and resolve any parameters."
            )
    if not measurements or not circuit.are_all_measurements_terminal():
        raise ValueError("the circuit must end with its measurements, such as a.measure().")
    kept = ([op for op in moment if not cirq.is_measurement(op)] for moment in circuit)
    return cirq.Circuit.from_moments(*filter(None, kept)), measurements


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
    if (parts := cirq.decompose_once(op, None)) is not None:
        return list(map(_described, parts))
    return op.qubits, cirq.unitary(op).round(12).tobytes()
