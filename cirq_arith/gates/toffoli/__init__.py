"""Arithmetic by carries, from Toffoli and CNOT gates."""

from cirq_arith.gates.toffoli.adders import RippleAdd, RippleAddGate

__all__ = ["RippleAdd", "RippleAddGate"]
