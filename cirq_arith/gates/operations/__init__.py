"""Operations that are named by their meaning, and may be built from either family."""

from cirq_arith.gates.operations.comparison import Compare, CompareGate, LessThan, LessThanGate
from cirq_arith.gates.operations.division import Divide, DivideGate, SquareRoot, SquareRootGate
from cirq_arith.gates.operations.lookup import Lookup, LookupGate
from cirq_arith.gates.operations.modular.gates import (
    ModAdd,
    ModAddGate,
    ModExp,
    ModExpGate,
    ModMultiply,
    ModMultiplyGate,
)
from cirq_arith.gates.operations.sums import (
    Add,
    AddGate,
    Multiply,
    MultiplyGate,
    Negate,
    NegateGate,
)

__all__ = [
    "Add",
    "AddGate",
    "Compare",
    "CompareGate",
    "Divide",
    "DivideGate",
    "LessThan",
    "LessThanGate",
    "Lookup",
    "LookupGate",
    "ModAdd",
    "ModAddGate",
    "ModExp",
    "ModExpGate",
    "ModMultiply",
    "ModMultiplyGate",
    "Multiply",
    "MultiplyGate",
    "Negate",
    "NegateGate",
    "SquareRoot",
    "SquareRootGate",
]
