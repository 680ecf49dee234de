"""1 + 2 on two qubits, with the state of `a` after each stage (after Cherkas and Chivilikhin)."""

import cirq

import cirq_arith as ca

a, b = ca.Register("a", 2), ca.Register("b", 2)
stages = {
    "Load 1": [a.load(1), b.load(2)],
    "QFT": ca.QFT(a),
    "Add 2 to the phases": ca.PhaseAdd(a, b),
    "Inverse QFT": ca.QFT(a) ** -1,
}

circuit = cirq.Circuit()
for title, stage in stages.items():
    circuit.append(stage)
    state = circuit.final_state_vector(qubit_order=[*b, *a])
    state_of_a = state.reshape(4, 4)[2]  # b holds 2 throughout
    print(f"{title:20} {cirq.dirac_notation(state_of_a)}")

print(f"\n{cirq.Circuit(ca.primitives(circuit))}")
