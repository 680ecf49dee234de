"""The success that `compare_adders` gives, beside an exact simulation of each row."""

import itertools
import random
import statistics

from common import print_header, print_row

import cirq_arith as ca
from cirq_arith.experiments.sweeps.engines import evaluate
from cirq_arith.experiments.sweeps.points import Point
from cirq_arith.experiments.sweeps.workloads import Workload

TARGETS = ("willow_pink", "ionq_forte", "weber", "ionq_aria", "example_grid")


class EveryCarry(Workload):
    """Every pair of the three lowest bits, on which a cutoff's own error depends."""

    def values(self, inputs, samples, seed):
        chance, pairs = random.Random(seed), itertools.product(range(8), repeat=2)
        return [tuple(x + 8 * chance.getrandbits(self.bits - 3) for x in pair) for pair in pairs]


def exact(row, bits: int, target: ca.Target) -> float:
    workload = EveryCarry(
        "add", row.method, bits, None if row.cutoff == "full" else row.cutoff, False
    )
    engine = "density" if row.qubits <= 9 else "trajectories"
    point = Point(workload, "target:", 1, None, "random", 64, 3200, 0, engine, False, target)
    return evaluate(point)["success"]


if __name__ == "__main__":
    print_header("Device", "Bits", "Mean gap", "Largest gap", "First choice", "Loss to the best")
    for target in map(ca.load_target, TARGETS):
        for bits in (3, 4):
            table = ca.compare_adders(bits, target)
            chances = [exact(row, bits, target) for row in table.itertuples()]
            gaps = abs(table["success"] - chances)
            first = f"{table.loc[0, 'method']}, {table.loc[0, 'cutoff']}".removesuffix(", full")
            figures = (statistics.mean(gaps), max(gaps), max(chances) - chances[0])
            mean, largest, loss = (f"{figure:.3f}" for figure in figures)
            print_row(target.name, bits, mean, largest, first, loss)
