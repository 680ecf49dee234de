"""Factors a small number by Grover's search for two numbers whose product it is.

python examples/grover_factoring.py [N]
"""

import math
import sys

import cirq

import cirq_arith as ca

number = int(sys.argv[1]) if sys.argv[1:] else 35
if not 4 <= number < 1024:
    sys.exit("Give a number from 4 to 1023.")

x = ca.Register("x", math.isqrt(number).bit_length())
y = ca.Register("y", (number // 2).bit_length())
is_factoring = ca.Formula("x*y == N and 1 < x <= y", x=x, y=y, N=number)
oracle = ca.PhaseOracle(is_factoring)
spread = cirq.H.on_each(*x, *y)
diffusion = [spread, ca.PhaseOracle(ca.Formula("x == y == 0", x=x, y=y)), spread]
size = ca.resources(oracle)
print(
    f"The oracle has {size.gates} gates on {size.qubits} qubits, of which {len(spread)} are x, y."
)

# The best number of iterations falls with the number of solutions, so 1, 2, 4 and 8 are assumed.
simulator = ca.Simulator(seed=0)
for solutions in (1, 2, 4, 8):
    iterations = max(1, int(math.pi / 4 * math.sqrt(2 ** len(spread) / solutions)))
    circuit = cirq.Circuit(spread, [oracle, diffusion] * iterations, x.measure(), y.measure())
    result = simulator.run(circuit, repetitions=100)
    found = [(p, q) for p, q in zip(x.values(result), y.values(result)) if is_factoring(x=p, y=q)]
    print(f"Grover iterations: {iterations}. {len(found)} of 100 shots are factors.")
    if found:
        print(f"{number} = {found[0][0]} x {found[0][1]}")
        break
else:
    print(f"No factors were found. Is {number} a prime?")
