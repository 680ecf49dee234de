"""The operations that are compared, and the check that a peer's circuit does what it should."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

import cirq
import qiskit
from qiskit_aer import AerSimulator

import cirq_arith as ca

CONSTANTS = {4: 11, 8: 181, 16: 46517}
MODULI = {4: 13, 8: 221, 16: 65521}
PRODUCTS = [(7, 15), (11, 21), (140, 221)]


class Task(NamedTuple):
    """An operation on `bits`-bit inputs, with a constant `k` and a modulus where it has them."""

    kind: str
    title: str
    bits: int
    ours: cirq.Operation
    ranges: list[range]  # of each input
    meaning: Callable[..., list[int]]  # the inputs' values afterwards, and then the results
    k: int = 0
    modulus: int = 0
    holds: Callable[..., bool] | None = None  # for an oracle, where its sign is -1


class Entry(NamedTuple):
    """A peer's circuit, and the qubits of its inputs and results, least significant first.

    Attributes:
        keeps_inputs: For a division, whether the remainder has a register of its own.
    """

    circuit: qiskit.QuantumCircuit
    inputs: list[list[int]]
    results: list[list[int]]
    keeps_inputs: bool = False


def _tasks(n: int, product: tuple[int, int]) -> Iterator[Task]:
    a, b, q, out = (ca.Register(name, n * size) for name, size in zip("abqo", (1, 1, 1, 2)))
    flag, k, modulus, every = ca.Register("flag", 1), CONSTANTS[n], MODULI[n], range(2**n)
    less = ca.Compare(flag, a, "<", b)
    yield Task("less", "a < b", n, less, [every] * 2, lambda x, y: [x, y, x < y])
    below, equal = (ca.Compare(flag, a, relation, k) for relation in ("<", "=="))
    yield Task("below", "a < constant", n, below, [every], lambda x: [x, x < k], k)
    yield Task("equal", "a == constant", n, equal, [range(k, k + 2)], lambda x: [x, x == k], k)
    yield Task("add", "a += constant", n, ca.Add(a, k), [every], lambda x: [(x + k) % 2**n], k)
    yield Task("add", "a += 1", n, ca.Add(a, 1), [every], lambda x: [(x + 1) % 2**n], 1)
    times = ca.Multiply(out, a, b, fresh=True)
    yield Task("multiply", "a * b, fresh", n, times, [every] * 2, lambda x, y: [x, y, x * y])
    add, title = ca.ModAdd(a, k, modulus=modulus, reduced=True), "a += constant mod N"
    yield Task(
        "mod_add", title, n, add, [range(modulus)], lambda x: [(x + k) % modulus], k, modulus
    )
    yield _modular_product(*product)
    ranges = [every, range(1, 2**n)]
    yield Task("divide", "a / b", n, ca.Divide(q, a, b), ranges, lambda x, y: [x % y, y, x // y])


def _modular_product(k: int, modulus: int) -> Task:
    a, control = ca.Register("a", modulus.bit_length()), cirq.NamedQubit("control")
    op = ca.ModMultiply(a, k, modulus=modulus, reduced=True).controlled_by(control)
    title, ranges = "controlled a *= constant mod N", [range(2), range(modulus)]
    return Task(
        "mod_multiply", title, a.width, op, ranges, lambda c, x: [c, x * k**c % modulus], k, modulus
    )


def _oracle(kind: str, text: str, n: int, k: int, holds: Callable[..., bool]) -> Task:
    op = ca.PhaseOracle(ca.Formula(text, x=ca.Register("x", n), y=ca.Register("y", n)))
    ranges = [range(2**n)] * 2
    return Task(kind, f"oracle `{text}`", n, op, ranges, lambda x, y: [x, y], k, holds=holds)


def all_tasks() -> list[Task]:
    """Every task, with the sizes of each operation together."""
    by_size = [list(_tasks(n, product)) for n, product in zip(CONSTANTS, PRODUCTS)]
    return [
        *(task for sizes in zip(*by_size) for task in sizes),
        _oracle("factors", "x*y == 15", 3, 15, lambda x, y: x * y == 15),
        _oracle("factors", "x*y == 143", 4, 143, lambda x, y: x * y == 143),
        _oracle("disc", "x*x + y*y < 20", 3, 20, lambda x, y: x * x + y * y < 20),
    ]


def is_right(task: Task, entry: Entry) -> bool:
    """Whether some inputs all give the right values with one phase, and leave other qubits in 0."""
    chance = random.Random(0)
    simulator = AerSimulator(
        method="matrix_product_state", matrix_product_state_truncation_threshold=1e-9
    )
    inputs = [[values[end] for values in task.ranges] for end in (0, -1)]
    inputs += [[chance.choice(values) for values in task.ranges] for _ in range(4)]
    if task.holds:
        inputs += [list(x) for x in itertools.product(*task.ranges) if task.holds(*x)][-2:]
    amplitudes = []
    for values in inputs:
        after = task.meaning(*values)
        after = [*values, after[2], after[0]] if entry.keeps_inputs else after
        circuit = qiskit.QuantumCircuit(entry.circuit.num_qubits)
        _load(circuit, entry.inputs, values)
        circuit.compose(entry.circuit, inplace=True)
        _load(circuit, entry.inputs + entry.results, after)
        circuit.save_amplitudes([0])
        (amplitude,) = simulator.run(circuit).result().data()["amplitudes"]
        amplitudes.append(-amplitude if task.holds and task.holds(*values) else amplitude)
    return all(abs(amplitude * amplitudes[0].conjugate() - 1) < 0.01 for amplitude in amplitudes)


def _load(circuit: qiskit.QuantumCircuit, registers: list[list[int]], values: list[int]) -> None:
    for qubits, value in zip(registers, values, strict=True):
        for place, qubit in enumerate(qubits):
            if value >> place & 1:
                circuit.x(qubit)
