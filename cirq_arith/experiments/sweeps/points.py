"""One point of a sweep: everything that decides one row of results."""

import dataclasses
import hashlib

from cirq_arith.experiments.sweeps.workloads import Inputs, Workload
from cirq_arith.simulation import noise
from cirq_arith.targets import Target

GATE_NOISES: dict[str, type[noise.GateNoise]] = {
    "depolarizing": noise.Depolarizing,
    "dephasing": noise.Dephasing,
    "amplitude-damping": noise.AmplitudeDamping,
    "over-rotation": noise.OverRotation,
}
NOISES = (*GATE_NOISES, "idle", "readout")
TARGET_PREFIX = "target:"


@dataclasses.dataclass(frozen=True)
class Point:
    """A circuit, its noise, its inputs and how to simulate them.

    Attributes:
        noise: One of `NOISES`, or `TARGET_PREFIX` and the name of `target`.
        rate: The error rate, or the factor on a target's noise.
        one_qubit_rate: The error per one-qubit gate, for noise that has one.
        samples: The number of inputs that are averaged.
        checks: Whether the qubits that must not change are measured too.
        target: The device itself, since a worker on another machine may not have its file.
    """

    workload: Workload
    noise: str
    rate: float
    one_qubit_rate: float | None
    inputs: Inputs
    samples: int
    shots: int
    seed: int
    engine: str
    checks: bool
    target: Target | None = dataclasses.field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        what = f"{self.workload.method} {self.workload.operation} on {self.workload.bits} bits"
        cutoff = self.workload.cutoff or "full"
        return f"{what.strip()}, cutoff {cutoff}, noise {self.noise} at {self.rate:g}"

    def settings(self) -> dict[str, object]:
        """The columns of the point's row that are known before it runs."""
        given = isinstance(self.inputs, tuple)
        return self.workload.settings() | {
            "noise": self.noise,
            "rate": self.rate,
            "one_qubit_rate": self.one_qubit_rate,
            # A spreadsheet would round a wide decimal number.
            "inputs": " ".join(hex(int(value)) for value in self.inputs) if given else self.inputs,
            "samples": self.samples,
            "seed": self.seed,
        }

    def simplified(self) -> "Point":
        """The point with the same results, but with no cutoff if that cuts nothing."""
        return dataclasses.replace(self, workload=self.workload.simplified())

    def entropy(self) -> int:
        """The seed of the point's shots. It owes nothing to other points, or to where it runs."""
        settings = self.simplified().settings()
        return int.from_bytes(hashlib.sha256(repr(sorted(settings.items())).encode()).digest()[:16])
