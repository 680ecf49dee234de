"""Toffoli counts and qubits beside Qualtran's, and the Toffoli depth of adders.

pip install ".[libraries]" && python benchmarks/toffolis.py
"""

import random
import time

import cirq
from common import print_header, print_row, registers
from qualtran import QUInt
from qualtran.bloqs import arithmetic, mod_arithmetic
from qualtran.resource_counting import QECGatesCost, get_cost_value

import cirq_arith as ca

FLAG = cirq.NamedQubit("flag")


def modulus_of(bits):
    return random.Random(0).getrandbits(bits) | 1 << bits - 1 | 1


def rows(n):
    """Each operation, by our method "gidney" and as Qualtran's bloq with the fewest Toffolis."""
    a, b, out = registers(n, n, 2 * n)
    number, modulus, options = QUInt(n), modulus_of(n), {"method": "gidney"}
    add, reduced = ca.Add(a, b, **options), {"modulus": modulus, "reduced": True, **options}
    yield "a += b", add, arithmetic.Add(number)
    yield "controlled a += b", add.controlled_by(FLAG), arithmetic.CAdd(number)
    yield (
        "a < b",
        ca.Compare(FLAG, a, "<", b, **options),
        arithmetic.LinearDepthHalfLessThan(number),
    )
    yield "a * b, fresh", ca.Multiply(out, a, b, fresh=True, **options), arithmetic.Product(n, n)
    yield "a += b mod N", ca.ModAdd(a, b, **reduced), mod_arithmetic.ModAdd(n, modulus)
    times = ca.ModMultiply(a, 2**n // 4, **reduced).controlled_by(FLAG)
    yield (
        "controlled a *= constant mod N",
        times,
        mod_arithmetic.CModMulK(number, 2**n // 4, modulus),
    )


def main():
    print_header("Operation", "Bits", "Qualtran", "Ours (qubits)")
    for sizes in zip(rows(32), rows(2048)):
        for n, (title, op, bloq) in zip((32, 2048), sizes):
            theirs = int(get_cost_value(bloq, QECGatesCost()).total_t_and_ccz_count()["n_ccz"])
            size = ca.resources(op)
            print_row(title, f"{n:,}", f"{theirs:,}", f"{size.toffolis:,} ({size.qubits:,})")

    print()
    methods, widths = ("cuccaro", "gidney", "lookahead"), (16, 32, 256, 2048)
    print_header("Toffoli depth of a += b", *(f"{n:,} bits" for n in widths))
    for method in methods:
        adders = (ca.Add(*registers(n, n), method=method) for n in widths)
        print_row(method, *(f"{ca.resources(add).toffoli_depth:,}" for add in adders))

    print()
    print_header("ModExp, 2,048 bits", "Qubits", "Toffolis", "Rotations", "Seconds to count")
    for method in ("fourier", "montgomery", "cuccaro", "gidney"):
        a, exponent = registers(2048, 4096)
        op = ca.ModExp(a, 2, exponent, modulus=modulus_of(2048), reduced=True, method=method)
        start, size = time.process_time(), ca.resources(op)
        figures = (
            "≤ " * (x in size.bounds) + f"{getattr(size, x):.3g}" for x in ("toffolis", "rotations")
        )
        print_row(method, f"{size.qubits:,}", *figures, f"{time.process_time() - start:.1f}")


if __name__ == "__main__":
    main()
