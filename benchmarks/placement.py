"""The chosen patch of Willow against shifted, turned and mirrored ones, under Google's noise."""

import functools
import itertools
import statistics

import cirq
from common import print_header, print_row, random_pairs, registers, simulated_success

import cirq_arith as ca

WILLOW = ca.load_target("willow_pink")
SAMPLED_PATCHES = 41


def placements(circuit: cirq.Circuit):
    """Each map of the circuit's qubits to a congruent patch."""
    qubits, working = sorted(circuit.all_qubits()), set(WILLOW.qubits)
    for swap, down, right in itertools.product([1, -1], repeat=3):
        cells = [(down * q.row, right * q.col)[::swap] for q in qubits]
        for corner in WILLOW.qubits:
            top, left = corner.row - cells[0][0], corner.col - cells[0][1]
            patch = [cirq.GridQubit(top + row, left + col) for row, col in cells]
            if working.issuperset(patch):
                yield dict(zip(qubits, patch))


def success_by_patch(operation, n: int) -> tuple[float, list[float]]:
    a, b = registers(n, n)

    @functools.cache
    def compiled(x: int, y: int) -> cirq.Circuit:
        return ca.compile_for([a.load(x), b.load(y), operation(a, b), a.measure()], WILLOW).circuit

    def success(move) -> float:
        def moved(x: int, y: int) -> cirq.Circuit:
            return compiled(x, y).transform_qubits(move)

        return simulated_success(moved, WILLOW, a, random_pairs(n, 3), 1500)

    moves = list(placements(compiled(0, 0)))
    sample = [moves[i * len(moves) // SAMPLED_PATCHES] for i in range(SAMPLED_PATCHES)]
    return success(lambda qubit: qubit), [success(move) for move in sample]


if __name__ == "__main__":
    print_header("Circuit", "Chosen patch", "Best sampled", "Median", "Worst sampled")
    for operation, n in [(ca.DraperAdd, 3), (ca.DraperAdd, 4), (ca.RippleAdd, 4)]:
        chosen, rest = success_by_patch(operation, n)
        chances = (chosen, max(rest), statistics.median(rest), min(rest))
        print_row(f"{operation.__name__}, {n} += {n}", *(f"{chance:.3f}" for chance in chances))
