"""Noise sweeps, their result files and their plots."""

from cirq_arith.experiments.plots import plot_sweep
from cirq_arith.experiments.results import read_sweep
from cirq_arith.experiments.running import sweep

__all__ = ["plot_sweep", "read_sweep", "sweep"]
