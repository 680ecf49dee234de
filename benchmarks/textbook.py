"""Circuits as other people write them, in Cirq's own gates. Bits are least significant first."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import cirq
from cirq.contrib.qasm_import import circuit_from_qasm

Qubits = Sequence[cirq.Qid]


def registers(*widths: int) -> list[list[cirq.Qid]]:
    qubits = iter(cirq.LineQubit.range(sum(widths)))
    return [list(itertools.islice(qubits, width)) for width in widths]


def qft(a: Qubits, cutoff: int = 10**6) -> list[cirq.Operation]:
    """Hadamards and controlled phases, with no reversal."""
    gates = []
    for j in reversed(range(len(a))):
        gates.append(cirq.H(a[j]))
        gates += [cirq.CZ(a[j - d], a[j]) ** 2.0**-d for d in range(1, min(j + 1, cutoff))]
    return gates


def reversal(a: Qubits) -> list[cirq.Operation]:
    return [cirq.SWAP(a[i], a[-1 - i]) for i in range(len(a) // 2)]


def phase_add(a: Qubits, value: int, *controls: cirq.Qid) -> Iterator[cirq.Operation]:
    for j, qubit in enumerate(a):
        if value % (2 << j):
            yield (cirq.Z(qubit) ** (value % (2 << j) / 2**j)).controlled_by(*controls)


def draper(a: Qubits, b: Qubits, *controls: cirq.Qid, cutoff: int = 10**6) -> cirq.Circuit:
    additions = (phase_add(a[: i + cutoff], 1 << i, *controls, bit) for i, bit in enumerate(b))
    return cirq.Circuit(qft(a, cutoff), additions, cirq.inverse(qft(a, cutoff)))


def draper_with_cirqs_qft(a: Qubits, b: Qubits) -> cirq.Circuit:
    additions = (phase_add(a[::-1], 1 << i, bit) for i, bit in enumerate(b))
    return cirq.Circuit(cirq.qft(*a[::-1]), additions, cirq.qft(*a[::-1], inverse=True))


def multiplier(out: Qubits, a: Qubits, b: Qubits) -> cirq.Circuit:
    pairs = itertools.product(enumerate(a), enumerate(b))
    additions = (phase_add(out, 1 << i + j, x, y) for (i, x), (j, y) in pairs)
    return cirq.Circuit(qft(out), additions, cirq.inverse(qft(out)))


def beauregard(a: Qubits, flag: Qubits, value: int, modulus: int) -> cirq.Circuit:
    """A modular addition. The top bit of `a` and the flag are its work qubits."""
    forth, back, copy = qft(a), cirq.inverse(qft(a)), cirq.CNOT(a[-1], *flag)
    return cirq.Circuit(
        [forth, phase_add(a, value - modulus), back, copy],
        [forth, phase_add(a, modulus, *flag), phase_add(a, -value), back],
        [cirq.X(a[-1]), copy, cirq.X(a[-1]), forth, phase_add(a, value), back],
    )


def cuccaro(a: Qubits, b: Qubits, ends: Qubits) -> cirq.Circuit:
    carry, top = ends
    rows = list(zip([carry, *b], a, b))
    return cirq.Circuit(
        [(cirq.CNOT(z, y), cirq.CNOT(z, x), cirq.TOFFOLI(x, y, z)) for x, y, z in rows],
        cirq.CNOT(b[-1], top),
        [(cirq.TOFFOLI(x, y, z), cirq.CNOT(z, x), cirq.CNOT(x, y)) for x, y, z in rows[::-1]],
    )


def phase_estimation(a: Qubits, state: Qubits) -> cirq.Circuit:
    kicks = (cirq.CZ(bit, *state) ** (0.3 * 2**j) for j, bit in enumerate(a[::-1]))
    return cirq.Circuit(cirq.H.on_each(a), kicks, cirq.inverse(qft(a)))


def controlled(gate: cirq.Gate, controls: int, idle: int = 0) -> cirq.Circuit:
    own, spare = registers(controls + 1, idle)
    return cirq.Circuit(gate(own[-1]).controlled_by(*own[:-1]), cirq.H.on_each(spare))


def grover(a: Qubits, marked: int) -> cirq.Circuit:
    sign, spread = cirq.Z(a[-1]).controlled_by(*a[:-1]), cirq.H.on_each(a)
    zeros = cirq.X.on_each(qubit for j, qubit in enumerate(a) if not marked >> j & 1)
    every = cirq.X.on_each(a)
    return cirq.Circuit(spread, zeros, sign, zeros, spread, every, sign, every, spread)


def through_qasm(circuit: cirq.Circuit) -> cirq.Circuit:
    """Written as OpenQASM of CNOTs and one-qubit gates, and read back."""

    def spelled(op: cirq.Operation) -> cirq.OP_TREE:
        gate, qubits = op.gate, op.qubits
        if isinstance(gate, cirq.CCZPowGate):
            (x, y, z), half = qubits, cirq.CZ ** (gate.exponent / 2)
            parts = half(y, z), cirq.CNOT(x, y), half(y, z) ** -1, cirq.CNOT(x, y), half(x, z)
            return map(spelled, parts)
        if isinstance(gate, cirq.CZPowGate):
            (x, y), half = qubits, cirq.Z ** (gate.exponent / 2)
            return half(x), cirq.CNOT(x, y), half(y) ** -1, cirq.CNOT(x, y), half(y)
        if gate == cirq.SWAP:
            return cirq.CNOT(*qubits), cirq.CNOT(*qubits[::-1]), cirq.CNOT(*qubits)
        return op

    plain = cirq.Circuit(map(spelled, circuit.all_operations()))
    return circuit_from_qasm(plain.to_qasm(precision=16))
