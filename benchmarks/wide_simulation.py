"""The wide method beside qsim's trajectories: speed, memory at full width, and the gap."""

import concurrent.futures
import multiprocessing
import resource
import time

import cirq
from common import print_header, print_row, random_pairs, registers

import cirq_arith as ca

ADDERS = {"Draper": ca.DraperAdd, "Cuccaro": ca.RippleAdd}
ONE_INPUT = {"willow_pink": 6, "ionq_forte": 4, "ionq_aria": 4, "weber": 3, "rainbow": 3}


def shots_per_second(adder: str, bits: int, method: str, shots: int) -> tuple[float, int, int]:
    """With the qubits, and the peak memory of the whole process in MB. Compiling is not timed."""
    (a, b), ((x, y),) = registers(bits, bits), random_pairs(bits, 1)
    sampler = ca.LocalSampler("willow_pink", method=method, seed=0, progress=False)
    compiled = sampler.compile(cirq.Circuit(a.load(x), b.load(y), ADDERS[adder](a, b), a.measure()))
    start = time.perf_counter()
    sampler.run(compiled, repetitions=shots)
    rate = shots / (time.perf_counter() - start)
    return rate, compiled.cost.qubits, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10


def speeds() -> None:
    print_header("Adder on Willow", "Qubits", "Method", "Shots", "Shots a second", "Peak MB")
    for case in [
        ("Draper", 10, "trajectories", 100),
        ("Draper", 10, "wide", 10_000),
        ("Draper", 52, "wide", 10_000),
        ("Cuccaro", 52, "wide", 10_000),
    ]:
        with concurrent.futures.ProcessPoolExecutor(
            1, multiprocessing.get_context("spawn")
        ) as pool:
            rate, qubits, memory = pool.submit(shots_per_second, *case).result()
        adder, bits, method, shots = case
        name = "qsim" if method == "trajectories" else method
        print_row(f"{adder}, {bits} bits", qubits, name, f"{shots:,}", f"{rate:,.1f}", memory)


def gaps() -> None:
    print_header("Device", "Adder, 6 bits", "qsim", "Wide", "Gap")
    for target in ("willow_pink", "ionq_forte", "ionq_aria", "weber"):
        options = {"bits": 6, "method": ["draper", "cuccaro"], "target": target, "progress": False}
        exact = ca.sweep(engine="trajectories", shots=10_000, **options)
        wide = ca.sweep(engine="wide", shots=200_000, **options)
        for method, qsim, ours in zip(exact["method"], exact["success"], wide["success"]):
            print_row(target, method.title(), f"{qsim:.3f}", f"{ours:.3f}", f"{ours - qsim:+.3f}")


def gaps_for_one_input() -> None:
    print_header("Device", "Bits", "Draper's largest gap", "Cuccaro's")
    for target, bits in ONE_INPUT.items():
        inputs = [(0, 0), (3, 5), (2**bits - 1, 2**bits - 1), *random_pairs(bits, 3)]
        options = {"bits": bits, "method": ["cuccaro", "draper"], "target": target}
        found = [
            ca.sweep(engine="wide", shots=50_000, inputs=pair, progress=False, **options)["success"]
            - ca.sweep(
                engine="density" if bits < 5 else "trajectories",
                inputs=pair,
                progress=False,
                **options,
            )["success"]
            for pair in inputs
        ]
        cuccaro, draper = (max(gaps, key=abs) for gaps in zip(*found))
        print_row(target, bits, f"{draper:+.3f}", f"{cuccaro:+.3f}")


if __name__ == "__main__":
    speeds()
    print()
    gaps()
    print()
    gaps_for_one_input()
