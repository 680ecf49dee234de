"""PennyLane's constructions."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator

import pennylane as qml
import qiskit
from qiskit.circuit import library

from libraries.tasks import Entry, Task

_GATES = {
    "Hadamard": library.HGate,
    "PauliX": library.XGate,
    "CNOT": library.CXGate,
    "Toffoli": library.CCXGate,
    "SWAP": library.SwapGate,
    "CSWAP": library.CSwapGate,
    "PhaseShift": library.PhaseGate,
    "ControlledPhaseShift": library.CPhaseGate,
    "RX": library.RXGate,
    "RY": library.RYGate,
    "RZ": library.RZGate,
}


def _entry(build: Callable, *widths: int, inputs: int, results: int) -> Entry:
    """`build` takes a register of each width: the inputs, the results and then work wires."""
    registers = [list(range(sum(widths[:i]), sum(widths[: i + 1]))) for i in range(len(widths))]
    qml.decomposition.enable_graph()  # which controls only what must be, and weighs its rules
    script = qml.tape.QuantumScript([build(*registers)])
    (script,), _ = qml.transforms.decompose(script, gate_set={*_GATES, "GlobalPhase"})
    circuit = qiskit.QuantumCircuit(sum(widths))
    for op in script.operations:
        if op.name != "GlobalPhase":
            circuit.append(_GATES[op.name](*map(float, op.parameters)), list(op.wires))
    places = [register[::-1] for register in registers]
    return Entry(circuit, places[:inputs], places[inputs : inputs + results])


def constructions(task: Task) -> Iterator[tuple[str, Callable[[], Entry]]]:
    """Each construction's name, and a function that builds it.

    The two multipliers take minutes to decompose beyond 4 bits, where they already have over four
    times the gates of the best peer.
    """
    n, k, modulus = task.bits, task.k, task.modulus

    def way(name: str, build: Callable, *widths: int, results: int = 0) -> tuple:
        return name, functools.partial(
            _entry, build, *widths, inputs=len(task.ranges), results=results
        )

    def below(a: list, flag: list, work: list) -> qml.operation.Operator:
        return qml.IntegerComparator(k, a + flag, geq=False, work_wires=work)

    def times(control: list, a: list, work: list) -> qml.operation.Operator:
        return qml.ctrl(qml.Multiplier(k, a, modulus, work), control)

    if task.kind == "below":
        yield way("IntegerComparator", below, n, 1, n, results=1)
    elif task.kind == "add":
        yield way("Adder", lambda a: qml.Adder(k, a), n)
    elif task.kind == "multiply" and n == 4:
        yield way("OutMultiplier", qml.OutMultiplier, n, n, 2 * n, results=1)
    elif task.kind == "mod_add":
        yield way("Adder", lambda a, work: qml.Adder(k, a, modulus, work), n, 2)
    elif task.kind == "mod_multiply" and n == 4:
        yield way("Multiplier", times, 1, n, n + 2)
