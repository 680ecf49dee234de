"""A 10-bit exact DraperAdd in cirq.Simulator, beside the same sum as a cirq.ArithmeticGate."""

import timeit

import cirq
import numpy as np
from common import print_header, print_row, registers

import cirq_arith as ca

BITS = 10


class Adder(cirq.ArithmeticGate):
    def __init__(self, target, addend):
        self.target, self.addend = target, addend

    def registers(self):
        return self.target, self.addend

    def with_registers(self, *new_registers):
        return Adder(*new_registers)

    def apply(self, target, addend):
        return target + addend


def main() -> None:
    a, b = registers(BITS, BITS)
    state = cirq.testing.random_superposition(4**BITS, random_state=0).astype(np.complex64)

    def simulate(op):
        return cirq.Simulator().simulate(cirq.Circuit(op), initial_state=state).final_state_vector

    operations = Adder([2] * BITS, [2] * BITS).on(*a, *b), ca.DraperAdd(a, b)
    np.testing.assert_allclose(*map(simulate, operations), atol=1e-7)
    slow, fast = (
        min(timeit.repeat(lambda o=o: simulate(o), number=1, repeat=3)) for o in operations
    )
    print_header("cirq.ArithmeticGate", "DraperAdd", "Ratio")
    print_row(f"{slow:.2f} s", f"{fast:.3f} s", f"{slow / fast:.0f}")


if __name__ == "__main__":
    main()
