"""How often one shot of order finding hits a peak, against noise and cutoff.

    python benchmarks/order_finding.py [fourier | cuccaro]

The noise is depolarizing, as in sweeps: the rate is for a two-qubit gate. A shot succeeds if its
phase is one of the two nearest to s / order, for an s other than 0.
"""

from __future__ import annotations

import sys
from pathlib import Path

import cirq
import numpy as np
import sympy
from common import print_header, print_row

import cirq_arith as ca
from cirq_arith.simulation.noise import Depolarizing

sys.path.append(str(Path(__file__).parents[1] / "examples"))
from shor_factoring import order_finding

STUDIES = {
    "fourier": ([(21, cutoff) for cutoff in (3, 4, 5, None)], [0, 1e-5, 1e-4], 500),
    "cuccaro": ([(modulus, None) for modulus in (21, 253, 493)], [0, 1e-6, 1e-5], 300),
}


def share_near_peaks(bits: np.ndarray, modulus: int) -> float:
    """For rows of bits from the least significant. Only this judge knows the order."""
    order, size = int(sympy.n_order(2, modulus)), 2 ** bits.shape[1]
    numbers = bits.astype(object) @ [1 << k for k in range(bits.shape[1])]
    peaks = (2 * numbers * order + size) // (2 * size)
    return np.mean((abs(numbers * order - peaks * size) <= order) & (peaks % order != 0))


def success(circuit: cirq.Circuit, modulus: int, rate: float, shots: int) -> float:
    simulator = ca.Simulator(Depolarizing(rate, rate / 10) if rate else None, seed=0)
    found = simulator.run(circuit, repetitions=shots).measurements
    return share_near_peaks(np.hstack([found[f"bit{k}"] for k in range(len(found))]), modulus)


def main(method: str) -> None:
    rows, rates, shots = STUDIES[method]
    titles = (f"Rate {rate:g}" for rate in rates)
    print_header("Modulus", "Cutoff", "Qubits", "Gates", *titles, "Random bits")
    for modulus, cutoff in rows:
        circuit = order_finding(2, modulus, method=method, cutoff=cutoff)
        size = ca.resources(circuit)
        cells = [f"{success(circuit, modulus, rate, shots):.2f}" for rate in rates]
        sizes = size.qubits, f"{size.gates:,}"
        noise = np.random.default_rng(0).integers(2, size=(10_000, 2 * modulus.bit_length()))
        cells.append(f"{share_near_peaks(noise, modulus):.2f}")
        print_row(f"{modulus:,}", cutoff or "full", *sizes, *cells)


if __name__ == "__main__":
    for name in sys.argv[1:] or STUDIES:
        main(name)
