"""The success that `compare_adders` predicts, beside a noisy simulation of each row."""

import statistics

import cirq
from common import print_header, print_row, random_pairs, registers, simulated_success

import cirq_arith as ca

TARGETS = ("willow_pink", "ionq_forte", "weber", "ionq_aria", "example_grid")


def simulated(row, bits: int, target: ca.Target) -> float:
    a, b = registers(bits, bits)
    if row.method == "draper":
        op = ca.DraperAdd(a, b, cutoff=None if row.cutoff == "full" else row.cutoff)
    else:
        op = ca.RippleAdd(a, b, method=row.method)

    def circuit(x: int, y: int) -> cirq.Circuit:
        return cirq.Circuit(a.load(x), b.load(y), op, a.measure())

    # A deep cutoff's own error depends much on the inputs, so it takes more of them.
    count = 48 if row.cutoff == 2 else 8
    return simulated_success(circuit, target, a, random_pairs(bits, count), 4000 // count)


if __name__ == "__main__":
    print_header("Device", "Bits", "Mean gap", "Largest gap", "First choice", "Loss to the best")
    for target in map(ca.load_target, TARGETS):
        for bits in (3, 4):
            table = ca.compare_adders(bits, target)
            chances = [simulated(row, bits, target) for row in table.itertuples()]
            gaps = abs(table["success"] - chances)
            first = f"{table.loc[0, 'method']}, {table.loc[0, 'cutoff']}".removesuffix(", full")
            figures = (statistics.mean(gaps), max(gaps), max(chances) - chances[0])
            mean, largest, loss = (f"{figure:.3f}" for figure in figures)
            print_row(target.name, bits, mean, largest, first, loss)
