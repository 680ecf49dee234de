"""Factors numbers by Shor's order finding: 15 and 21, or those that are given.

    python examples/shor_factoring.py 1001677

Neither the circuit nor the simulator knows the order. The state has one basis state for each power
of the base, so time and memory grow with the order, and this is no way to factor large numbers.

x stays below the modulus, so `reduced=True` gives Montgomery's multiplier, with the fewest gates.
`method="fourier"` has the fewest qubits, 2n + 2. The circuits also go to `compile_for` and
`to_qasm` as they are, resets and feedback included.
"""

import math
import sys
from fractions import Fraction

import cirq

import cirq_arith as ca


def order_finding(base: int, modulus: int, rounds: int | None = None, **options) -> cirq.Circuit:
    """Phase estimation of `x -> base * x`, with one control qubit that is measured and reused."""
    x, control = ca.Register("x", modulus.bit_length()), cirq.NamedQubit("control")
    rounds, steps = rounds or 2 * len(x), x.load(1)
    for k in range(rounds):
        multiplier = pow(base, 2 ** (rounds - 1 - k), modulus)
        multiply = ca.ModMultiply(x, multiplier, modulus=modulus, reduced=True, **options)
        steps += [cirq.H(control), multiply.controlled_by(control)]
        # The inverse QFT, one bit at a time: its controls have been measured already.
        for j in range(k):
            steps.append((cirq.Z(control) ** -(2 ** (j - k))).with_classical_controls(f"bit{j}"))
        steps += [cirq.H(control), cirq.measure(control, key=f"bit{k}"), cirq.reset(control)]
    return cirq.Circuit(steps)


def orders(result: cirq.Result, base: int, modulus: int) -> list[int | None]:
    """For each shot, the order that its phase reveals, if any."""
    rounds, found = len(result.measurements), []
    for bits in zip(*(result.measurements[f"bit{k}"][:, 0].tolist() for k in range(rounds))):
        phase = Fraction(sum(bit << k for k, bit in enumerate(bits)), 2**rounds)
        # The phase is s / order. If s shares a small factor with the order, that has cancelled.
        guesses = (phase.limit_denominator(modulus).denominator * k for k in (1, 2, 3, 4))
        found.append(next((r for r in guesses if phase and pow(base, r, modulus) == 1), None))
    return found


def factor(modulus: int) -> int | None:
    simulator = ca.Simulator(seed=0)
    # A base that shares a factor would give the answer away with no quantum step.
    bases = [base for base in range(2, min(modulus - 1, 20)) if math.gcd(base, modulus) == 1]
    for base in bases * 3:
        (order,) = orders(simulator.run(order_finding(base, modulus)), base, modulus)
        print(f"  base {base}: order {order or 'not found'}")
        if order and order % 2 == 0:
            divisor = math.gcd(pow(base, order // 2, modulus) - 1, modulus)
            if 1 < divisor < modulus:
                return divisor
    return None


if __name__ == "__main__":
    for number in map(int, sys.argv[1:] or [15, 21]):
        try:
            found = 2 if number > 2 and number % 2 == 0 else factor(number)
        except ValueError as error:
            sys.exit(f"{number} is too large to simulate. {error}")
        if found:
            print(f"{number} = {min(found, number // found)} x {max(found, number // found)}")
        else:
            print(f"No factor of {number} was found. Is it a prime or a power of one?")
