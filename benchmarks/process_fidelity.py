"""The process fidelity of sweeps beside Cirq's exact channel, and its time beside a row of sums.

    python benchmarks/process_fidelity.py

The exact channel of a 3-bit adder takes a density matrix of 12 qubits, and about 2 GB.
"""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor

from common import print_header, print_row

import cirq_arith as ca

NOISES = [{"noise": name, "rate": 0.01} for name in ("depolarizing", "amplitude-damping")]
NOISES += [{"target": name} for name in ("ionq_forte", "willow_pink")]


def row(**options):
    with ThreadPoolExecutor(1) as executor:
        return ca.sweep(executor=executor, progress=False, **options).iloc[0]


def seconds(**options) -> float:
    start = time.process_time()
    row(**options)
    return time.process_time() - start


def main() -> None:
    print_header("Draper's adder", "Noise", "Exact", "By overlaps", "95% interval")
    for bits, cutoff in [(2, None), (3, 2), (3, None)]:
        for noise in NOISES:
            options = {"bits": bits, "cutoff": cutoff, "inputs": "entangled"} | noise
            exact = row(engine="density", **options).success
            found = row(engine="wide" if "target" in noise else "branches", **options)
            name, reach = (
                f"{bits} bits, cutoff {cutoff or 'full'}",
                found.success_high - found.success,
            )
            print_row(name, found.noise, f"{exact:.4f}", f"{found.success:.4f}", f"±{reach:.4f}")
    print()
    print_header("256 bits at rate 1e-5", "Random inputs", "Entangled inputs")
    for cutoff in (9, None):
        options = {"bits": 256, "cutoff": cutoff, "rate": 1e-5}
        times = (seconds(inputs=inputs, **options) for inputs in ("random", "entangled"))
        print_row(f"cutoff {cutoff or 'full'}", *(f"{each:.1f} s" for each in times))


if __name__ == "__main__":
    main()
