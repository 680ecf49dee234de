"""Factors 15 and 21 by order finding, simulated gate by gate.

x stays below the modulus, so `reduced=True` gives Montgomery's multiplier, with the fewest gates.
Add `method="fourier"` for the fewest qubits, 2n + 2. The circuits also go to `compile_for` and
`to_qasm` as they are, resets and feedback included.

python examples/shor_factoring.py [N ...]
"""

import math
import random
import sys
from fractions import Fraction

import cirq

import cirq_arith as ca


def order_finding(base: int, modulus: int, rounds: int) -> cirq.Circuit:
    """Phase estimation of `x -> base * x`, with one control qubit that is measured and reused."""
    x, control = ca.Register("x", modulus.bit_length()), cirq.NamedQubit("control")
    steps = x.load(1)
    for k in range(rounds):
        multiplier = pow(base, 2 ** (rounds - 1 - k), modulus)
        multiply = ca.ModMultiply(x, multiplier, modulus=modulus, reduced=True)
        steps += [cirq.H(control), multiply.controlled_by(control)]
        # The inverse QFT, one bit at a time: its controls have been measured already.
        for j in range(k):
            steps.append((cirq.Z(control) ** -(2 ** (j - k))).with_classical_controls(f"bit{j}"))
        steps += [cirq.H(control), cirq.measure(control, key=f"bit{k}"), cirq.reset(control)]
    return cirq.Circuit(steps)


def factor(modulus: int) -> int | None:
    chance, simulator = random.Random(0), cirq.Simulator(seed=0)
    # A base that shares a factor would give the answer away with no quantum step.
    bases = [base for base in range(2, modulus - 1) if math.gcd(base, modulus) == 1]
    rounds = 2 * modulus.bit_length()
    for base in chance.sample(bases, len(bases)) * 3:
        circuit = cirq.Circuit(ca.primitives(order_finding(base, modulus, rounds)))
        bits = simulator.run(circuit).measurements
        phase = Fraction(sum(bits[f"bit{k}"].item() << k for k in range(rounds)), 2**rounds)
        order = phase.limit_denominator(modulus).denominator
        if order > 1 and pow(base, order, modulus) != 1:
            order *= 2  # the phase is s / order, and half of all s cancel a factor of 2
        print(f"  base {base} on {len(circuit.all_qubits())} qubits: phase {phase}, order {order}?")
        divisor = math.gcd(pow(base, order // 2, modulus) - 1, modulus)
        if order % 2 == 0 and pow(base, order, modulus) == 1 and 1 < divisor < modulus:
            return divisor
    return None


if __name__ == "__main__":
    for number in map(int, sys.argv[1:] or [15, 21]):
        if found := factor(number):
            print(f"{number} = {min(found, number // found)} x {max(found, number // found)}")
        else:
            print(f"No factor of {number} was found. Is it a prime or a power of one?")
