"""A circuit and a target in, native gates on device qubits out."""

from cirq_arith.compiler.compiling import CompiledCircuit, compile_for
from cirq_arith.compiler.cost import Cost
from cirq_arith.compiler.ranking import compare_adders

__all__ = ["CompiledCircuit", "Cost", "compare_adders", "compile_for"]
