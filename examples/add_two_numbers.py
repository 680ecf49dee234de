"""Adds two registers, one of them in superposition, with each kind of adder."""

import cirq

import cirq_arith as ca

a, b = ca.Register("a", 4), ca.Register("b", 3)
simulator = ca.Simulator(seed=1)

for adder in (ca.DraperAdd(a, b), ca.RippleAdd(a, b), ca.DraperAdd(a, b, cutoff=2)):
    # b is 6 and 7 at once.
    circuit = cirq.Circuit(a.load(5), b.load(6), cirq.H(b[-1]), adder, a.measure())
    counts = a.counts(simulator.run(circuit, repetitions=1000))
    print(f"{adder.gate}: {dict(counts.most_common())}")
    print(f"  {ca.resources(adder)}")
