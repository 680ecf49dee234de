"""What the benchmarks share."""

from __future__ import annotations

import random
from collections.abc import Iterable

import cirq

import cirq_arith as ca
from cirq_arith.compiler.cost import cost_of


def registers(*widths: int) -> list[ca.Register]:
    return [ca.Register(name, width) for name, width in zip("abcd", widths)]


def print_header(*titles: str) -> None:
    print_row(*titles)
    print("|" + "---|" * len(titles))


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def random_pairs(bits: int, count: int) -> list[tuple[int, int]]:
    chance = random.Random(0)
    return [(chance.getrandbits(bits), chance.getrandbits(bits)) for _ in range(count)]


def simulated_success(
    circuit_for, target: ca.Target, a: ca.Register, pairs: Iterable[tuple[int, int]], shots: int
) -> float:
    """The mean chance of the right sum under the target's noise.

    `circuit_for(x, y)` gives a logical circuit, or a native one, that measures `a`.
    """
    sampler, chances = ca.LocalSampler(target, method="trajectories", seed=0), []
    for x, y in pairs:
        circuit = circuit_for(x, y)
        if circuit.all_qubits().issubset(target.qubits):
            target.validate(circuit)
            circuit = as_compiled(circuit, target)
        chances.append(a.counts(sampler.run(circuit, repetitions=shots))[(x + y) % 2**a.width])
    return sum(chances) / (shots * len(chances))


def as_compiled(circuit: cirq.Circuit, target: ca.Target) -> ca.CompiledCircuit:
    """Marks a native circuit, so that a sampler does not compile it again."""
    unmoved = {qubit: qubit for qubit in circuit.all_qubits()}
    return ca.CompiledCircuit(circuit, unmoved, unmoved, target, cost_of(circuit, target))
