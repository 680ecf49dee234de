"""Studies that use the layers below: sweeps with their files and plots, rankings and budgets."""

from cirq_arith.experiments.budget import error_budget
from cirq_arith.experiments.patch import plot_patch
from cirq_arith.experiments.plots import plot_sweep
from cirq_arith.experiments.ranking import compare_adders
from cirq_arith.experiments.results import read_sweep
from cirq_arith.experiments.running import sweep

__all__ = ["compare_adders", "error_budget", "plot_patch", "plot_sweep", "read_sweep", "sweep"]
