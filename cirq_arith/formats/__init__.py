"""Circuits as text: OpenQASM, jaQuzzi and Cirq JSON."""

from cirq_arith.formats.jaquzzi import to_jaquzzi
from cirq_arith.formats.qasm import to_qasm

__all__ = ["to_jaquzzi", "to_qasm"]
