"""Noise models and the product-state simulator."""

from cirq_arith.simulation.product_state import ProductStateSimulator

__all__ = ["ProductStateSimulator"]
