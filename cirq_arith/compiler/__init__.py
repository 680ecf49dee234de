"""A circuit and a target in, native gates on device qubits out."""

from cirq_arith.compiler.compiling import CompiledCircuit, compile_for
from cirq_arith.compiler.cost import Cost

__all__ = ["CompiledCircuit", "Cost", "compile_for"]
