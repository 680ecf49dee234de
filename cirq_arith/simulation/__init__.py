"""Simulators and noise models. docs/architecture.md has a map."""

from cirq_arith.simulation.product.simulator import ProductStateSimulator
from cirq_arith.simulation.simulator import Simulator
from cirq_arith.simulation.verifying.verdict import verify

__all__ = ["ProductStateSimulator", "Simulator", "verify"]
