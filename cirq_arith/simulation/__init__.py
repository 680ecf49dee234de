"""Noise models and the product-state simulator."""

from cirq_arith.simulation.product.simulator import ProductStateSimulator

__all__ = ["ProductStateSimulator"]
