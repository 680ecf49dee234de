"""Writes OpenQASM 2 and 3."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterator
from typing import NamedTuple

import cirq

from cirq_arith._progress import working
from cirq_arith.formats.wires import wire_order
from cirq_arith.gates.conditions import branches
from cirq_arith.gates.foreign import smaller_gates
from cirq_arith.gates.interface import Operations, listed_operations, primitives

_HEADERS = {
    2: ["OPENQASM 2.0;", 'include "qelib1.inc";'],
    3: ["OPENQASM 3.0;", 'include "stdgates.inc";'],
}
_MOST_FREE_BITS = 6
_FIXED = {cirq.H: "h", cirq.X: "x", cirq.CNOT: "cx", cirq.CZ: "cz", cirq.TOFFOLI: "ccx"}


@working("Writing")
def to_qasm(
    operations: Operations,
    *,
    version: int = 3,
    qubit_order: cirq.QubitOrderOrList = cirq.QubitOrder.DEFAULT,
) -> str:
    """An operation or a circuit as OpenQASM, equal to it up to a global phase.

    The text uses only gates of the standard include file, with angles at full precision.
    Comments name the qubit behind each `q[i]` and the key behind each classical register, whose
    bit 0 is the least significant.

    Args:
        operations: What to write.
        version: 2 or 3.
        qubit_order: The qubits from `q[0]` on. Work qubits come after them.

    >>> print(ca.to_qasm(ca.DraperAdd(ca.Register("a", 1), ca.Register("b", 1))), end="")
    OPENQASM 3.0;
    include "stdgates.inc";
    // q[0] is "a_0"
    // q[1] is "b_0"
    qubit[2] q;
    h q[0];
    cz q[1],q[0];
    h q[0];
    """
    if version not in _HEADERS:
        raise ValueError(f"The OpenQASM version must be 2 or 3, not {version!r}.")
    given = listed_operations(operations)
    steps = list(primitives(given))
    qubits = wire_order(given, steps, qubit_order)
    names = {qubit: f"q[{index}]" for index, qubit in enumerate(qubits)}
    # JSON keeps a name on one line, so that it cannot end its comment.
    lines = _HEADERS[version] + [f"// {names[q]} is {json.dumps(str(q))}" for q in qubits]
    if qubits:
        lines.append(f"qreg q[{len(qubits)}];" if version == 2 else f"qubit[{len(qubits)}] q;")
    records: dict[cirq.MeasurementKey, list[_Record]] = {}
    for op in steps:
        if isinstance(op.gate, cirq.MeasurementGate):
            record = _Record(f"m{sum(map(len, records.values()))}", len(op.qubits))
            records.setdefault(op.gate.mkey, []).append(record)
            lines += _measurement(op.gate, [names[q] for q in op.qubits], record.name, version)
            continue
        for tests, operation in _guarded(op, records, version):
            for name, part in _instructions(operation, version):
                line = f"{name} {','.join(names[qubit] for qubit in part)};"
                for test in reversed(tests):  # with no braces, which Cirq's reader refuses
                    line = f"if({test}) {line}" if version == 2 else f"if ({test}) {line}"
                lines.append(line)
    return "\n".join(lines) + "\n"


class _Record(NamedTuple):
    """The classical register of one measurement."""

    name: str
    width: int


def _guarded(
    op: cirq.Operation, records: dict[cirq.MeasurementKey, list[_Record]], version: int
) -> Iterator[tuple[list[str], cirq.Operation]]:
    """What to write for `op`, each part with the tests that must all hold for it."""
    if not op.classical_controls:
        yield [], op
        return
    widths = {key: [record.width for record in made] for key, made in records.items()}
    for operation, values in branches(op, widths):
        wanted: dict[_Record, dict[int, int]] = {}
        for (key, instance, position), value in values.items():
            record = records[key][instance]
            wanted.setdefault(record, {})[record.width - 1 - position] = value
        if version == 3 or not wanted:
            yield [test for item in wanted.items() for test in _tests(*item)], operation
            continue
        # Version 2 compares one whole register, so the bits that do not matter are spelled out.
        (record, bits), *others = wanted.items()
        free = [place for place in range(record.width) if place not in bits]
        if others or len(free) > _MOST_FREE_BITS:
            raise ValueError(
                f"OpenQASM 2 can only compare one whole measurement with a number, and {op} needs "
                "more. Use version=3."
            )
        for rest in itertools.product((0, 1), repeat=len(free)):
            yield _tests(record, bits | dict(zip(free, rest))), operation


def _tests(record: _Record, bits: dict[int, int]) -> list[str]:
    if len(bits) == record.width:
        return [f"{record.name}=={sum(value << place for place, value in bits.items())}"]
    return [f"{'!' * (not value)}{record.name}[{place}]" for place, value in bits.items()]


def _measurement(
    gate: cirq.MeasurementGate, wires: list[str], bits: str, version: int
) -> Iterator[str]:
    if gate.confusion_map:
        raise ValueError(f"OpenQASM has no confusion map, which measurement {gate.key!r} uses.")
    yield f"// {bits} is {json.dumps(gate.key)}"
    yield f"creg {bits}[{len(wires)}];" if version == 2 else f"bit[{len(wires)}] {bits};"
    flips = [f"x {wire};" for wire, inverted in zip(wires, gate.invert_mask) if inverted]
    yield from flips
    for place, wire in enumerate(reversed(wires)):
        bit = f"{bits}[{place}]"
        yield f"measure {wire} -> {bit};" if version == 2 else f"{bit} = measure {wire};"
    yield from flips


def _real(angle: float) -> str:
    digits, _, power = repr(float(angle)).partition("e")
    return digits + ".0" * ("." not in digits) + (power and f"e{power}")  # as version 2 demands


def _instructions(op: cirq.Operation, version: int) -> Iterator[tuple[str, tuple[cirq.Qid, ...]]]:
    gate, qubits = op.gate, op.qubits
    if isinstance(gate, cirq.ResetChannel):
        yield "reset", qubits
    elif not cirq.has_unitary(op):
        raise ValueError(
            f"{op} cannot be written as OpenQASM. Resolve any parameters, and leave out noise."
        )
    elif not qubits:
        return
    elif isinstance(gate, cirq.EigenGate) and gate in _FIXED:
        yield _FIXED[gate], qubits
    elif isinstance(gate, cirq.ZPowGate | cirq.CZPowGate):
        name = "c" * (len(qubits) - 1) + ("u1" if version == 2 else "p")
        yield f"{name}({_real(math.pi * gate.exponent)})", qubits
    elif len(qubits) == 1:
        before, tilt, after = cirq.deconstruct_single_qubit_matrix_into_angles(cirq.unitary(op))
        yield f"u3({_real(tilt)},{_real(after)},{_real(before)})", qubits
    else:
        for part in _parts(op):
            yield from _instructions(part, version)


def _parts(op: cirq.Operation) -> list[cirq.Operation]:
    gate = op.gate
    if isinstance(gate, cirq.CCZPowGate):
        x, y, z = op.qubits
        half = cirq.CZPowGate(exponent=gate.exponent / 2)
        return [half(y, z), cirq.CNOT(x, y), half(y, z) ** -1, cirq.CNOT(x, y), half(x, z)]
    if isinstance(gate, cirq.ZZPowGate):
        x, y = op.qubits
        return [cirq.CNOT(x, y), cirq.Z(y) ** gate.exponent, cirq.CNOT(x, y)]
    return smaller_gates(op)
