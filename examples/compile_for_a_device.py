"""Compiles one adder for three devices, runs it under their noise, and ranks the alternatives."""

import cirq

import cirq_arith as ca

a, b = ca.Register("a", 3), ca.Register("b", 3)
circuit = cirq.Circuit(a.load(2), b.load(3), ca.DraperAdd(a, b), a.measure())

for target in ("willow_pink", "ionq_forte", "example_grid"):
    compiled = ca.compile_for(circuit, target)
    simulator = cirq.DensityMatrixSimulator(noise=compiled.target.noise_model(), seed=1)
    right = a.counts(simulator.run(compiled.circuit, repetitions=1000))[5]
    print(f"{target}: {compiled.cost.two_qubit_gates} two-qubit gates, right {right} times in 1000")
    print(f"  a ends on {', '.join(str(compiled.final_layout[qubit]) for qubit in a)}")

print(f"\n{ca.compare_adders(3, 'willow_pink').to_string()}")
