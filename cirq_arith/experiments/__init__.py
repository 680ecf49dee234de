"""Studies that use the layers below: sweeps with their files and plots, rankings and budgets."""

from cirq_arith.experiments.devices.budget import error_budget
from cirq_arith.experiments.devices.patch import plot_patch
from cirq_arith.experiments.devices.ranking import compare_adders
from cirq_arith.experiments.plots.figure import plot_sweep
from cirq_arith.experiments.sweeps.results import read_sweep
from cirq_arith.experiments.sweeps.running import sweep

__all__ = ["compare_adders", "error_budget", "plot_patch", "plot_sweep", "read_sweep", "sweep"]
