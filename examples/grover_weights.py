"""Searches for the weights that give a wanted inner product, as Ruiz-Perez suggests."""

import random

import cirq

import cirq_arith as ca

DATA, WANTED = [5, 3], 29

xs = [ca.Register(f"x{i}", value.bit_length()) for i, value in enumerate(DATA)]
ws = [ca.Register(f"w{i}", 3) for i in range(len(DATA))]
out = ca.result_register("out", xs, ws)
weight_qubits = [qubit for w in ws for qubit in w]


def flip_sign_where(qubits, bits):
    return cirq.global_phase_operation(-1).controlled_by(*qubits, control_values=bits)


product, spread = ca.InnerProduct(out, xs, ws), cirq.H.on_each(weight_qubits)
oracle = [product, flip_sign_where(out, out.encode(WANTED)), product**-1]
diffusion = [spread, flip_sign_where(weight_qubits, [0] * len(weight_qubits)), spread]

# The number of solutions is unknown, so the number of iterations is drawn from a growing range.
chance, simulator = random.Random(0), cirq.Simulator(seed=0)
for attempt in range(30):
    iterations = chance.randint(1, min(2 + attempt, round(2 ** (len(weight_qubits) / 2))))
    circuit = cirq.Circuit(
        [x.load(value) for x, value in zip(xs, DATA)],
        spread,
        [oracle, diffusion] * iterations,
        [w.measure() for w in ws],
    )
    result = simulator.run(circuit)
    weights = [w.values(result)[0] for w in ws]
    value = sum(w * x for w, x in zip(weights, DATA))
    print(f"Grover iterations: {iterations}. {weights} . {DATA} = {value}")
    if value == WANTED:
        break
else:
    print(f"No weights give {WANTED}.")
