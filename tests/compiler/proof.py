"""Checks a compiled circuit against its logical circuit."""

import cirq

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
