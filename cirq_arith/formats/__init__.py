"""Circuits as text: OpenQASM, jaQuzzi and Cirq JSON."""

from cirq_arith.formats.circuits import from_qasm
from cirq_arith.formats.jaquzzi import to_jaquzzi
from cirq_arith.formats.qasm.writing import to_qasm

__all__ = ["from_qasm", "to_jaquzzi", "to_qasm"]
