"""Adds 21 and 26 for IonQ Forte: prices the job, then simulates it here.

With --submit it runs on IonQ's cloud simulator instead, which needs IONQ_API_KEY.
"""

import argparse

import cirq

import cirq_arith as ca

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--submit", action="store_true", help="send the job to IonQ's simulator")
args = parser.parse_args()

a, b = ca.Register("a", 6), ca.Register("b", 5)
circuit = cirq.Circuit(a.load(21), b.load(26), ca.DraperAdd(a, b), a.measure())

qpu = ca.IonQSampler("ionq_forte", backend="qpu")  # nothing is sent until run or submit
gates = qpu.preview(circuit, repetitions=500)["input"]["circuit"]
print(f"{len(gates)} native gates, such as {gates[-1]}")
print(f"500 shots on {qpu.backend} would cost about ${qpu.estimate_cost(circuit, 500):.2f}")

sampler = ca.IonQSampler("ionq_forte") if args.submit else ca.LocalSampler("ionq_forte")
print("Most frequent sums:", a.counts(sampler.run(circuit, repetitions=500)).most_common(3))
