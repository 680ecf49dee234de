"""What to compute. Gates know no hardware."""

from cirq_arith.gates.adders import (
    DraperAdd,
    DraperAddGate,
    DraperSubtract,
    DraperSubtractGate,
    PhaseAdd,
    PhaseAddGate,
)
from cirq_arith.gates.approximation import cutoff_error, smallest_cutoff
from cirq_arith.gates.comparison import LessThan, LessThanGate
from cirq_arith.gates.counting import Resources, resources
from cirq_arith.gates.expansion import primitives
from cirq_arith.gates.modular import (
    ModAdd,
    ModAddGate,
    ModExp,
    ModExpGate,
    ModMultiply,
    ModMultiplyGate,
)
from cirq_arith.gates.products import InnerProduct, InnerProductGate, QFTMultiply, QFTMultiplyGate
from cirq_arith.gates.qft import QFT, QFTGate
from cirq_arith.gates.qudits import (
    QuditAdd,
    QuditPhaseAdd,
    QuditPhaseAddGate,
    QuditQFT,
    QuditQFTGate,
    QuditWeightedSum,
    QuditWeightedSumGate,
)
from cirq_arith.gates.ripple import RippleAdd, RippleAddGate
from cirq_arith.gates.sums import Mean, MeanGate, WeightedSum, WeightedSumGate

__all__ = [
    "QFT",
    "DraperAdd",
    "DraperAddGate",
    "DraperSubtract",
    "DraperSubtractGate",
    "InnerProduct",
    "InnerProductGate",
    "LessThan",
    "LessThanGate",
    "Mean",
    "MeanGate",
    "ModAdd",
    "ModAddGate",
    "ModExp",
    "ModExpGate",
    "ModMultiply",
    "ModMultiplyGate",
    "PhaseAdd",
    "PhaseAddGate",
    "QFTGate",
    "QFTMultiply",
    "QFTMultiplyGate",
    "QuditAdd",
    "QuditPhaseAdd",
    "QuditPhaseAddGate",
    "QuditQFT",
    "QuditQFTGate",
    "QuditWeightedSum",
    "QuditWeightedSumGate",
    "Resources",
    "RippleAdd",
    "RippleAddGate",
    "WeightedSum",
    "WeightedSumGate",
    "cutoff_error",
    "primitives",
    "resources",
    "smallest_cutoff",
]
