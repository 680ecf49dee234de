"""What a device is: qubits, couplers, native gates and errors."""

from cirq_arith.targets.config import TargetLike, load_target
from cirq_arith.targets.target import Target

__all__ = ["Target", "TargetLike", "load_target"]
