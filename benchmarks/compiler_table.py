"""Two-qubit gates, depth, compile time and simulated success, beside Cirq, TKET and Qiskit.

pip install ".[benchmarks]" && python benchmarks/compiler_table.py
"""

import functools
from importlib.metadata import version

import cirq
from common import print_header, print_row, random_pairs, registers, simulated_success
from peers import COMPILERS, Outcome

import cirq_arith as ca
from cirq_arith.compiler.native.moments import packed
from cirq_arith.compiler.steps import Step, cx, h

WILLOW, FORTE = ca.load_target("willow_pink"), ca.load_target("ionq_forte")


def headline():
    for target, widths in [(WILLOW, (3, 4, 6, 8, 16)), (FORTE, (4, 8, 16))]:
        for n in widths:
            yield f"DraperAdd, {n} += {n}", ca.DraperAdd(*registers(n, n)), target
    for target in (WILLOW, FORTE):
        for n in (4, 8, 16):
            yield f"RippleAdd, {n + 1} += {n}", ca.RippleAdd(*registers(n + 1, n)), target
    for target, n in [(WILLOW, 4), (FORTE, 4), (FORTE, 8)]:
        yield f"QFTMultiply, {2 * n} += {n} x {n}", ca.QFTMultiply(*registers(2 * n, n, n)), target


def others():
    out, *xs = registers(8, 6, 6, 6)
    a, b, control = registers(5, 5, 1)
    for name, op in {
        "DraperAdd, 5 += 5": ca.DraperAdd(a, b),
        "DraperAdd, 12 += 12": ca.DraperAdd(*registers(12, 12)),
        "DraperAdd, 11 += 10": ca.DraperAdd(*registers(11, 10)),
        "DraperAdd, 10 += 4": ca.DraperAdd(*registers(10, 4)),
        "DraperAdd, 8 += 8, cutoff 4": ca.DraperAdd(*registers(8, 8), cutoff=4),
        "DraperAdd, 16 += 16, cutoff 5": ca.DraperAdd(*registers(16, 16), cutoff=5),
        "DraperAdd, 10 += constant": ca.DraperAdd(*registers(10), 715),
        "DraperAdd, 5 += 5, controlled": ca.DraperAdd(a, b).controlled_by(*control),
        "DraperSubtract, 7 -= 7": ca.DraperSubtract(*registers(7, 7)),
        "WeightedSum, 8 += 3 registers of 6": ca.WeightedSum(out, xs, [1, 3, -2]),
        "RippleAdd, 9 += 8, takahashi": ca.RippleAdd(*registers(9, 8), method="takahashi"),
        "ModAdd, 4 bits, constant": ca.ModAdd(*registers(4), 7, modulus=13),
    }.items():
        yield name, op, WILLOW
    yield "DraperAdd, 10 += 10", ca.DraperAdd(*registers(10, 10)), ca.load_target("example_grid")


@functools.cache
def outcomes(op, target) -> list[Outcome]:
    return [compile_by(op, target) for compile_by in COMPILERS.values()]


def native(outcome: Outcome, a, b, x: int, y: int) -> cirq.Circuit:
    """The gates as they are, with the same merging of one-qubit gates and packing for all."""
    loads = [op.transform_qubits(outcome.initial_layout) for op in a.load(x) + b.load(y)]
    steps = []
    for op in loads + outcome.operations:
        *first, last = map(WILLOW.qubits.index, op.qubits)
        steps += (
            [h(last), cx(*first, last), h(last)]
            if first
            else [Step("u", (last,), cirq.unitary(op))]
        )
    moments = packed(steps, dict(enumerate(WILLOW.qubits)), "cz")
    return cirq.Circuit.from_moments(*moments, a.measure().transform_qubits(outcome.final_layout))


def main() -> None:
    print(", ".join(f"{name} {version(name)}" for name in ("cirq-core", "pytket", "qiskit")))
    outcomes(ca.DraperAdd(*registers(2, 2)), WILLOW)  # imports and caches are not compile time
    for rows in (headline, others):
        print("\nTwo-qubit gates (two-qubit depth)\n")
        print_header("Circuit", "Device", *COMPILERS)
        for name, op, target in rows():
            print_row(name, target.name, *(f"{o.gates} ({o.depth})" for o in outcomes(op, target)))
    print("\nCPU seconds to compile\n")
    print_header("Circuit", "Device", *COMPILERS)
    for name, op, target in headline():
        if len(op.qubits) >= 16:
            print_row(name, target.name, *(f"{o.seconds:.2f}" for o in outcomes(op, target)))
    print("\nSimulated success under Willow's noise\n")
    print_header("Circuit", *COMPILERS)
    for n in (3, 4):
        a, b = registers(n, n)
        circuits = [
            functools.partial(native, o, a, b) for o in outcomes(ca.DraperAdd(a, b), WILLOW)
        ]
        chances = [simulated_success(c, WILLOW, a, random_pairs(n, 8), 2000) for c in circuits]
        print_row(f"DraperAdd, {n} += {n}", *(f"{chance:.3f}" for chance in chances))


if __name__ == "__main__":
    main()
