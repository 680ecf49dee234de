"""Searches for the weights that give a wanted inner product, as Ruiz-Perez suggests."""

import random

import cirq

import cirq_arith as ca

DATA, WANTED = [5, 3], 29

v, w = ca.Register("v", 3), ca.Register("w", 3)
oracle = ca.PhaseOracle(ca.Formula("v*x[0] + w*x[1] == wanted", v=v, w=w, x=DATA, wanted=WANTED))
spread = cirq.H.on_each(*v, *w)
diffusion = [spread, ca.PhaseOracle(ca.Formula("v == w == 0", v=v, w=w)), spread]

# The number of solutions is unknown, so the number of iterations is drawn from a growing range.
chance, simulator = random.Random(0), ca.Simulator(seed=0)
for attempt in range(30):
    iterations = chance.randint(1, min(2 + attempt, round(2 ** (len(spread) / 2))))
    circuit = cirq.Circuit(spread, [oracle, diffusion] * iterations, v.measure(), w.measure())
    result = simulator.run(circuit)
    weights = [*v.values(result), *w.values(result)]
    value = sum(weight * x for weight, x in zip(weights, DATA))
    print(f"Grover iterations: {iterations}. {weights} . {DATA} = {value}")
    if value == WANTED:
        break
else:
    print(f"No weights give {WANTED}.")
