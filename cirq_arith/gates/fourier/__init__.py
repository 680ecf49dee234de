"""Arithmetic by rotations between a QFT and its inverse."""

from cirq_arith.gates.fourier.adders import (
    DraperAdd,
    DraperAddGate,
    DraperSubtract,
    DraperSubtractGate,
    PhaseAdd,
    PhaseAddGate,
)
from cirq_arith.gates.fourier.approximation import cutoff_error, smallest_cutoff
from cirq_arith.gates.fourier.products import (
    InnerProduct,
    InnerProductGate,
    QFTMultiply,
    QFTMultiplyGate,
)
from cirq_arith.gates.fourier.qft import QFT, QFTGate
from cirq_arith.gates.fourier.sums import Mean, MeanGate, WeightedSum, WeightedSumGate

__all__ = [
    "QFT",
    "DraperAdd",
    "DraperAddGate",
    "DraperSubtract",
    "DraperSubtractGate",
    "InnerProduct",
    "InnerProductGate",
    "Mean",
    "MeanGate",
    "PhaseAdd",
    "PhaseAddGate",
    "QFTGate",
    "QFTMultiply",
    "QFTMultiplyGate",
    "WeightedSum",
    "WeightedSumGate",
    "cutoff_error",
    "smallest_cutoff",
]
