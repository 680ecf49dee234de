"""What a device is: qubits, couplers, native gates and errors.

| File | Job |
|---|---|
| `target` | the value |
| `google/` | Google's figures and noise model |
| `config`, `table`, `saving` | hardware configs, read and written |
| `description` | a summary for people |
"""

from cirq_arith.targets import description, saving
from cirq_arith.targets.config import TargetLike, load_target
from cirq_arith.targets.google import bundled, noise
from cirq_arith.targets.target import Helpers, Target

__all__ = ["Target", "TargetLike", "load_target"]

Target._helpers = Helpers(description.as_text, saving.save, bundled.device, noise.noise_model)
