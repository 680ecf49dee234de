"""Studies that use the layers below: noise sweeps with their files and plots, and rankings."""

from cirq_arith.experiments.plots import plot_sweep
from cirq_arith.experiments.ranking import compare_adders
from cirq_arith.experiments.results import read_sweep
from cirq_arith.experiments.running import sweep

__all__ = ["compare_adders", "plot_sweep", "read_sweep", "sweep"]
