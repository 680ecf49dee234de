"""The way in for other people's circuits: OpenQASM and Cirq JSON."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import NamedTuple, TypeAlias

import cirq

from cirq_arith._progress import working
from cirq_arith.formats.text import decoded, read_text, with_line_feeds
from cirq_arith.gates.interface import whole_gates

MAX_QASM_SIZE = 8 * 2**20
MAX_JSON_BYTES = 64 * 2**20

Readout: TypeAlias = list[list[tuple[str, int]]]
"""For each classical register, from bit 0 up, a measurement key and a position within it."""


class CircuitFile(NamedTuple):
    """A circuit, and how its measurements make up registers."""

    circuit: cirq.Circuit
    registers: Readout


def from_qasm(text: str | bytes) -> cirq.Circuit:
    """The circuit of OpenQASM 2, or of OpenQASM 3 as Qiskit and `to_qasm` write it.

    As with Cirq's importer, `q[0]` is `NamedQubit("q_0")` and `c[0]` has the key "c_0". The file's
    own gates are opened, a barrier changes nothing, and a bit is 0 until it is measured. An `input`
    angle is a SymPy symbol. No other file is opened.

    Args:
        text: The program, or the bytes of its file in UTF-8, UTF-16 or UTF-32.

    Raises:
        ValueError: With the line and the cause, for what cannot be read. The limits are 8 MiB of
            text and a million gates.

    >>> print(ca.from_qasm('OPENQASM 2.0; qreg q[2]; h q[0]; barrier q; cx q[0], q[1];'))
    q_0: ───H───@───
                │
    q_1: ───────X───
    """
    if not isinstance(text, str | bytes):
        raise TypeError(
            f"from_qasm takes the text of a program, not a {type(text).__name__}. "
            "For a file, pass pathlib.Path(name).read_bytes()."
        )
    if isinstance(text, str) and re.fullmatch(r"[^;\n]{1,4096}\.(qasm[23]?|txt)", text):
        raise ValueError(
            "from_qasm takes the text of a program, not the name of its file. "
            "Pass pathlib.Path(name).read_bytes()."
        )
    return _from_qasm(text).circuit


def _from_qasm(text: str | bytes) -> CircuitFile:
    from cirq_arith.formats.qasm import reading  # its parser takes a while to import

    if len(text) > MAX_QASM_SIZE:
        raise ValueError(
            f"The text has {len(text):,} characters, and the limit for OpenQASM is "
            f"{MAX_QASM_SIZE:,}. Split the circuit, or write what repeats as a gate."
        )
    # Bytes of another encoding do no harm in a comment, and anywhere else they are refused.
    text = decoded(text, errors="replace") if isinstance(text, bytes) else with_line_feeds(text)
    circuit, registers = reading.read(text)
    return CircuitFile(circuit, [[(key, 0) for key in keys] for keys in registers])


@working("Reading")
def read_circuit(path: Path) -> CircuitFile:
    """The circuit in a file of OpenQASM or Cirq JSON, whatever its name ends in."""
    text = read_text(path, max_bytes=MAX_JSON_BYTES, errors="replace")
    if is_json := bool(re.match(r'\s*(\{\s*"|\[)', text)):
        text = read_text(path, max_bytes=MAX_JSON_BYTES)
    elif not text.strip():
        raise ValueError(f"{path} is empty. Give a file of OpenQASM or Cirq JSON.")
    try:
        return _from_json(text) if is_json else _from_qasm(text)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _from_json(text: str) -> CircuitFile:
    import cirq_google  # noqa: F401 (each teaches Cirq its own gates)
    import cirq_ionq  # noqa: F401

    try:
        value = cirq.read_json(json_text=text)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: this is not JSON: {error.msg}.") from None
    except Exception as error:  # each class raises its own for fields that it does not expect
        raise ValueError(f"Cirq cannot read this JSON: {error!s:.300}") from None
    items = value if isinstance(value, list) else [value]
    if not all(isinstance(x, cirq.AbstractCircuit | cirq.Moment | cirq.Operation) for x in items):
        raise ValueError("the JSON holds no circuit. Write one with cirq.to_json(circuit, name).")
    circuit = value.unfreeze() if isinstance(value, cirq.AbstractCircuit) else cirq.Circuit(value)
    return CircuitFile(circuit, _registers(circuit))


def _registers(circuit: cirq.Circuit) -> Readout:
    """Each key is a register, but the single bits "c_0" and "c_1" of `from_qasm` make up one."""
    registers: dict[tuple[str, bool], list[tuple[str, int]]] = {}
    for op in whole_gates(circuit.all_operations()):
        if not isinstance(op.gate, cirq.MeasurementGate):
            continue
        key, width = op.gate.key, len(op.qubits)
        if width == 1 and (bit := re.fullmatch(r"(.+)_(0|[1-9][0-9]{0,3})", key)):
            bits = registers.setdefault((bit[1], True), [])
            bits += [(f"{bit[1]}_{index}", 0) for index in range(len(bits), int(bit[2]) + 1)]
        else:
            registers[key, False] = [(key, position) for position in reversed(range(width))]
    return list(registers.values())
