"""Arithmetic modulo N in the fewest qubits, after Beauregard (arXiv:quant-ph/0205095).

Beauregard's adder keeps an overflow qubit and a copy of it, and leaves the copy dirty for values
of N and above. Here the overflow qubit controls the correction itself, for one more pair of
transforms. The qubit saved records whether the input is below N, so every input ends clean and a
controlled multiplication still fits in 2n + 3 qubits.
"""

from __future__ import annotations

import functools

from cirq_arith.gates.fourier.leaf import Rotations
from cirq_arith.gates.programs.numbers import Number, Term
from cirq_arith.gates.programs.parts import Bits, Flip, Loop, Part, Undo, swaps


def add(wide: Bits, b: Term, modulus: int, controls: Bits, guard: Bits, cutoff: int | None) -> Part:
    """`a = (a + b) % N` under `controls`. Where `guard` holds, `a` must be below N.

    `wide` is `a` and then an overflow qubit in 0.
    """
    *a, overflow = wide
    turn = functools.partial(Rotations, cutoff=cutoff)
    return [
        # a + b - N sets the overflow qubit unless the sum wraps.
        turn(wide, [b], controls, before=True),
        turn(wide, [Term(-modulus)], guard, after=True),
        # N comes back where it was not due, and b goes out again.
        turn(a, [Term(modulus, (Number([overflow]),))], before=True),
        Undo(turn(a, [b], controls, before=True)),
        # Adding b now carries exactly where the sum wrapped, so the overflow qubit ends as 1.
        turn(wide, [b], controls, before=True, after=True),
        Flip(overflow, guard),
    ]


def multiply(a: Bits, k: int, modulus: int, controls: Bits, wide: Bits, cutoff: int | None) -> Part:
    """Adds k * a into `wide`, swaps the two, and empties `wide` again with 1 / k."""

    def row(addend: int, bit: int) -> Part:
        return add(wide, Term(addend), modulus, [*controls, bit], (), cutoff)

    def product(factor: int) -> Part:
        addends = [(factor << place) % modulus for place in range(len(a))]
        return Loop(row, addends, [a], extremes=(0, (1 << len(wide)) - 1))

    exchange = swaps(a[::-1], wide[-2::-1], controls)
    return [product(k), exchange, Undo(product(pow(k, -1, modulus)))]
