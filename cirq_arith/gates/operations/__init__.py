"""Operations that are named by their meaning, and may be built from either family."""

from cirq_arith.gates.operations.comparison import LessThan, LessThanGate
from cirq_arith.gates.operations.modular import (
    ModAdd,
    ModAddGate,
    ModExp,
    ModExpGate,
    ModMultiply,
    ModMultiplyGate,
)

__all__ = [
    "LessThan",
    "LessThanGate",
    "ModAdd",
    "ModAddGate",
    "ModExp",
    "ModExpGate",
    "ModMultiply",
    "ModMultiplyGate",
]
