"""Times ProductStateSimulator beside Cirq's and Qiskit Aer's simulators, each on one thread.

The circuit is a Draper adder with `depolarize(rate)` on both qubits after every rotation. Each time
covers one call that takes the finished circuit and returns the shots. The exit status is 1 if a
goal is missed or the simulators disagree.

    python benchmarks/noisy_simulation.py
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # read when NumPy is imported

import concurrent.futures
import functools
import math
import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import cirq

import cirq_arith as ca

X, Y = 21, 27


class Run(NamedTuple):
    seconds: float
    shots: int
    success: float


def noisy_adder(bits: int, rate: float, cutoff: int | None = None) -> cirq.Circuit:
    a, b = ca.Register("a", bits), ca.Register("b", bits)
    channel = cirq.depolarize(rate)
    gates = [
        [op, channel.on_each(op.qubits) if len(op.qubits) == 2 else []]
        for op in ca.primitives(ca.DraperAdd(a, b, cutoff=cutoff))
    ]
    return cirq.Circuit(a.load(X), b.load(Y), gates, cirq.Moment(a.measure()))


def run_cirq(sampler: cirq.Sampler, circuit: cirq.Circuit, shots: int) -> Run:
    start = time.perf_counter()
    bits = sampler.run(circuit, repetitions=shots).measurements["a"]
    seconds = time.perf_counter() - start
    right = cirq.big_endian_int_to_bits(X + Y, bit_count=bits.shape[1])
    return Run(seconds, shots, (bits == right).all(axis=1).mean())


def run_aer(method: str, bits: int, rate: float, shots: int) -> Run:
    import qiskit
    import qiskit_aer

    a, b = ca.Register("a", bits), ca.Register("b", bits)
    # Interleaving the registers keeps the partners of each rotation close, which helps the MPS.
    index = {q: i for i, q in enumerate(q for pair in zip(a, b) for q in pair)}
    circuit = qiskit.QuantumCircuit(2 * bits, bits)
    for op in ca.primitives([a.load(X), b.load(Y), ca.DraperAdd(a, b)]):
        wires = [index[qubit] for qubit in op.qubits]
        if len(wires) == 2:
            circuit.cp(math.pi * op.gate.exponent, *wires)
        else:
            {cirq.H: circuit.h, cirq.X: circuit.x}[op.gate](*wires)
    circuit.measure([index[qubit] for qubit in reversed(a)], range(bits))
    error = qiskit_aer.noise.depolarizing_error(4 * rate / 3, 1)  # Aer's parameter counts I too
    noise = qiskit_aer.noise.NoiseModel()
    noise.add_all_qubit_quantum_error(error.tensor(error), "cp")
    simulator = qiskit_aer.AerSimulator(method=method, noise_model=noise, max_parallel_threads=1)
    start = time.perf_counter()
    counts = simulator.run(circuit, shots=shots, seed_simulator=1).result().get_counts()
    return Run(time.perf_counter() - start, shots, counts.get(f"{X + Y:0{bits}b}", 0) / shots)


def run_ours(circuit: cirq.Circuit, shots: int, repeats: int = 5) -> Run:
    """The run of median time. No run reuses anything from another."""
    runs = [run_cirq(ca.ProductStateSimulator(seed=i), circuit, shots) for i in range(repeats)]
    return statistics.median_low(runs)


def run_wide(bits: int) -> tuple[Run, float]:
    """A run at cutoff 10, and the process's peak memory in MB."""
    run = run_ours(noisy_adder(bits, 1e-5, cutoff=10), 10_000, repeats=3)
    unit = 1 if sys.platform == "darwin" else 1024
    return run, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def show(name: str, run: Run) -> None:
    print(f"  {name:<28}{run.shots:>8,} shots {run.seconds:>9.3f} s   success {run.success:.4f}")


def check(text: str, met: bool) -> bool:
    print(f"    {text}: {'met' if met else 'MISSED'}", flush=True)
    return met


def compare(ours: Run, name: str, peer: Callable[[], Run], goal: int) -> bool:
    theirs = peer()
    show(name, theirs)
    ratio = (ours.shots / ours.seconds) / (theirs.shots / theirs.seconds)
    error = math.sqrt(ours.success * (1 - ours.success) * (1 / ours.shots + 1 / theirs.shots))
    agree = abs(ours.success - theirs.success) < 4 * error
    fast = check(f"{ratio:,.0f} times the shots per second, goal {goal:,}", ratio >= goal)
    return check("same success within four standard errors", agree) and fast


def main() -> int:
    print("Cutoff 10, rate 1e-5, each width in a new process")
    spawn = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        (narrow, _), (wide, megabytes) = pool.map(run_wide, [102, 1024])
    show("102 bits", narrow)
    show("1,024 bits", wide)
    growth = wide.seconds / narrow.seconds
    met = [
        check(f"{growth:.1f} times the time, goal at most 15", growth <= 15),
        check(f"peak memory {megabytes:.0f} MB, goal under 1,000", megabytes < 1000),
    ]

    print("16 bits, full QFT, rate 0.001")
    ours = run_ours(noisy_adder(16, 0.001), 100_000)
    show("ProductStateSimulator", ours)
    aer = functools.partial(run_aer, "matrix_product_state", 16, 0.001, 2000)
    met.append(compare(ours, "Aer, matrix product state", aer, 500))

    print("6 bits, full QFT, rate 0.005")
    circuit = noisy_adder(6, 0.005)
    ours = run_ours(circuit, 100_000)
    show("ProductStateSimulator", ours)
    aer = functools.partial(run_aer, "density_matrix", 6, 0.005, 100_000)
    met.append(compare(ours, "Aer, density matrix", aer, 100))
    dense = functools.partial(run_cirq, cirq.DensityMatrixSimulator(seed=1), circuit, 100_000)
    met.append(compare(ours, "Cirq, density matrix", dense, 1000))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
