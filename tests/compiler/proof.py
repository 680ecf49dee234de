"""Checks a compiled circuit against its logical circuit."""

import random

import cirq
import networkx as nx
import numpy as np

from tests.compiler.mps import MatrixProductState
from tests.states import assert_same_up_to_phase, evolve, random_state


def assert_equivalent(circuit, compiled, seed=0):
    """The device takes the circuit, which maps a random entangled state as the logical one."""
    compiled.target.validate(compiled.circuit)
    logical = sorted(circuit.all_qubits())
    assert set(compiled.initial_layout) == set(compiled.final_layout) == set(logical)
    start = [compiled.initial_layout[qubit] for qubit in logical]
    end = [compiled.final_layout[qubit] for qubit in logical]
    state = random_state(len(logical), seed)
    expected = evolve(circuit, logical, state)
    assert_same_up_to_phase(evolve([compiled.circuit, swaps(end, start)], start, state), expected)


def swaps(sources, destinations):
    """SWAPs that take what is on each source to its destination."""
    sources = list(sources)
    for index, destination in enumerate(destinations):
        if (source := sources[index]) != destination:
            yield cirq.SWAP(source, destination)
            sources = [source if qubit == destination else qubit for qubit in sources]


def assert_computes(compiled, registers, meaning, seed=0):
    """On an entangled sum of basis states, by a matrix product state and integer arithmetic."""
    compiled.target.validate(compiled.circuit)
    chance = random.Random(seed)
    inputs = [[chance.getrandbits(register.width) for register in registers] for _ in range(2)]
    inputs.append([2 ** registers[0].width - 1, *[1] * (len(registers) - 1)])  # the longest carry
    amplitudes = cirq.testing.random_superposition(len(inputs), random_state=seed)

    def ones(values, layout):
        return {layout[op.qubits[0]] for r, value in zip(registers, values) for op in r.load(value)}

    branches = [(x, ones(values, compiled.initial_layout)) for x, values in zip(amplitudes, inputs)]
    state = MatrixProductState(_chain(compiled.circuit), branches)
    for op in compiled.circuit.all_operations():
        state.apply(op)
    outputs = [[meaning(*values) % 2 ** registers[0].width, *values[1:]] for values in inputs]
    found = [state.amplitude(ones(values, compiled.final_layout)) for values in outputs]
    assert_same_up_to_phase(np.array(found), amplitudes)


def _chain(circuit):
    """An order of the qubits in which coupled ones are near each other."""
    graph = nx.Graph(op.qubits for op in circuit.all_operations() if len(op.qubits) == 2)
    return nx.spectral_ordering(graph, seed=0)
