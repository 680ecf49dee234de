"""Circuits as text: OpenQASM, jaQuzzi and Cirq JSON."""

from cirq_arith.formats.cirq_json import json_resolver
from cirq_arith.formats.jaquzzi import to_jaquzzi
from cirq_arith.formats.qasm import to_qasm

__all__ = ["json_resolver", "to_jaquzzi", "to_qasm"]
