"""Our model of Forte beside public runs on the real machine.

    git clone https://github.com/oliverob/nonabelian-hsp
    python benchmarks/real_forte.py nonabelian-hsp/runs/hardware [JOB ...]

The runs are oliverob's, under the MIT licence. A shot counts as right if the circuit can give its
bits, on all qubits, when there is no noise.
"""

from __future__ import annotations

import dataclasses
import json
import sys
from pathlib import Path

import cirq
import numpy as np
from common import as_compiled, print_header, print_row

import cirq_arith as ca

JOBS = ["adapted_p3_q2_b1", "adapted_p3_q2_b1_fold3"]
SHOTS = 200_000


def circuit_of(job: dict) -> cirq.Circuit:
    """IonQ's native gates, pulse for pulse. Its angles are in turns."""
    qubits, operations = cirq.LineQubit.range(job["input"]["qubits"]), []
    for gate in job["input"]["circuit"]:
        if gate["gate"] == "zz":
            operations.append(cirq.ZZ(*(qubits[i] for i in gate["targets"])) ** (2 * gate["angle"]))
        else:
            qubit, axis = qubits[gate["target"]], cirq.Z ** (2 * gate["phase"])
            pulse = cirq.X ** (1 if gate["gate"] == "gpi" else 0.5)
            operations += [axis(qubit) ** -1, pulse(qubit), axis(qubit)]
    return cirq.Circuit(operations, cirq.Moment(cirq.measure(*qubits, key="all")))


def modelled(circuit: cirq.Circuit, right: np.ndarray, target: ca.Target, scale: float) -> float:
    sampler = ca.LocalSampler(target, noise_scale=scale, seed=0)
    return right[sampler.run(as_compiled(circuit, target), None, SHOTS).data["all"]].mean()


def main(folder: str, *names: str) -> None:
    forte = ca.load_target("ionq_forte")
    durations = dataclasses.replace(forte.durations, parallel_gates=True)
    models = [(forte, 1), (forte, 1.2), (dataclasses.replace(forte, durations=durations), 1)]
    print_header("Job", "ZZ gates", "Real Forte", "`ionq_forte`", "at scale 1.2", "side by side")
    for name in names or JOBS:
        circuit = circuit_of(json.loads(Path(folder, "jobs", f"{name}.json").read_text()))
        result = json.loads(Path(folder, "results", f"{name}_raw.json").read_text())
        counts = result["histogram"]["registers"]["output_all"]
        right = abs(circuit[:-1].final_state_vector(dtype=np.complex128)) ** 2 > 1e-9
        shots = sum(counts.values())
        real = sum(count for bits, count in counts.items() if right[int(bits, 2)]) / shots
        cells = (f"{modelled(circuit, right, *model):.3f}" for model in models)
        gates = sum(len(op.qubits) == 2 for op in circuit[:-1].all_operations())
        print_row(
            f"`{name}`", gates, f"{real:.3f} ± {np.sqrt(real * (1 - real) / shots):.3f}", *cells
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
