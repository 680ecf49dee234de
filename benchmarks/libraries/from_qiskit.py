"""Qiskit's constructions."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import qiskit
from qiskit import synthesis

from libraries.tasks import Entry, Task


def _equal(n: int, k: int) -> qiskit.QuantumCircuit:
    flip = synthesis.synth_mcx_n_clean_m15(n)
    zeros = [place for place in range(n) if not k >> place & 1]
    circuit = qiskit.QuantumCircuit(flip.num_qubits)
    circuit.x(zeros)
    circuit.compose(flip, inplace=True)
    circuit.x(zeros)
    return circuit


def constructions(task: Task) -> Iterator[tuple[str, Callable[[], Entry]]]:
    """Each construction's name, and a function that builds it."""
    n, k = task.bits, task.k
    a, b, product = (list(range(*ends)) for ends in [(0, n), (n, 2 * n), (2 * n, 4 * n)])

    def way(build: Callable, inputs: list, results: list, *arguments: object) -> tuple:
        return build.__name__.strip("_"), lambda: Entry(build(n, *arguments), inputs, results)

    if task.kind == "below":
        yield way(synthesis.synth_integer_comparator_2s, [a], [[n]], k, False)
        yield way(synthesis.synth_integer_comparator_greedy, [a], [[n]], k, False)
    elif task.kind == "equal":
        yield way(_equal, [a], [[n]], k)
    elif task.kind == "multiply":
        yield way(synthesis.multiplier_qft_r17, [a, b], [product])
        yield way(synthesis.multiplier_cumulative_h18, [a, b], [product])
