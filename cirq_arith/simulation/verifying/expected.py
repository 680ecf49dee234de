"""What some exact operations do to basis states. Inputs are rows with a bit for each qubit."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from cirq_arith.gates.interface import Operations, is_ours, listed_operations, whole_gates
from cirq_arith.simulation.branches.bits import Bits, packed, unpacked
from cirq_arith.simulation.branches.engine import BranchEngine
from cirq_arith.simulation.branches.state import Branches
from cirq_arith.simulation.instructions.kinds import Exact, Flip, Gate, Phase, Swap
from cirq_arith.simulation.instructions.lookahead import Lookahead
from cirq_arith.simulation.instructions.reading import read


class Cases(NamedTuple):
    """Inputs, their right outputs, and the right factor on each."""

    inputs: np.ndarray
    outputs: np.ndarray
    factors: np.ndarray


class Expected:
    """A meaning, ready to be applied.

    Attributes:
        qubits: The qubit of each wire.
        steps: The library's operations among the instructions.
    """

    def __init__(self, meaning: Operations) -> None:
        operations = list(whole_gates(listed_operations(meaning)))
        script = read(operations, by_meaning=True)
        self.qubits, self._gates = script.qubits, list[Gate]()
        for index, (gate, source) in enumerate(zip(script.instructions, script.sources)):
            is_cut = is_ours(source.gate) and not isinstance(gate, Exact)
            if is_cut or not isinstance(gate, Exact | Flip | Phase | Swap):
                raise ValueError(
                    "The meaning must take basis states to basis states, and "
                    f"{script.name_of(index)} does not. Give exact operations, such as Add(a, b), "
                    "with no cutoff."
                )
            self._gates.append(gate)
        self.qubits += sorted({q for op in operations for q in op.qubits} - set(self.qubits))
        self.steps = [gate for gate in self._gates if isinstance(gate, Exact)]

    @functools.cached_property
    def lent(self) -> set[int]:
        """The wires that the meaning first uses as work qubits."""
        seen, lent = set[int](), set[int]()
        for gate in self._gates:
            if isinstance(gate, Exact):
                lent |= {gate.wires[place] for place in gate.meaning.work} - seen
            seen.update(gate.wires)
        return lent

    @functools.cached_property
    def free(self) -> list[int]:
        """The wires whose input does not follow from the others and the promises."""
        seen, bound = set[int](), set(self.lent)
        for gate in self._gates:
            if isinstance(gate, Exact) and gate.meaning.is_fresh:
                bound |= set(gate.registers[0]) - seen
            seen.update(gate.wires)
        return [wire for wire in range(len(self.qubits)) if wire not in bound]

    def cases(self, candidates: np.ndarray) -> Cases:
        """The candidates, changed where that makes them keep the promises, and else left out."""
        width, inputs = len(self.qubits), candidates.copy()
        inputs[:, sorted(self.lent)] = False
        if any(step.meaning.promise for step in self.steps):
            inputs = self._run(inputs, repairs=True)[0][:, width:]
        inputs = inputs[np.sort(np.unique(packed(inputs), axis=0, return_index=True)[1])]
        rows, factors = self._run(inputs, repairs=False)
        return Cases(rows[:, width:], rows[:, :width], factors)

    def _run(self, inputs: np.ndarray, repairs: bool) -> tuple[np.ndarray, np.ndarray]:
        """Each output with its input after it, and its factor."""
        width, count = len(self.qubits), len(inputs)
        bits = Bits(packed(np.hstack([inputs, inputs]).T), count)
        state = Branches(bits, np.ones(1, int), np.random.default_rng(0), np.zeros(count, np.int32))
        engine, written = BranchEngine(state, Lookahead([], is_sampled=False)), set[int]()
        for gate in self._gates:
            if isinstance(gate, Exact):
                if repairs and gate.meaning.promise:
                    _repair(state.bits, gate, written, width)
                state.take(np.flatnonzero(_keeps_promises(state.bits, gate)))
                written.update(*gate.registers[: gate.meaning.changed])
            else:
                written.update(gate.wires)
            if state.count:
                engine.apply(gate, np.ones(1, bool))
        return unpacked(state.bits.words, state.count).T, state.amplitudes


def _operands(bits: Bits, step: Exact) -> tuple[list[np.ndarray], np.ndarray]:
    """The number in each register, and where the controls hold."""
    acts = np.ones(bits.count, bool)
    for place, value in step.meaning.controls.items():
        acts &= bits[step.wires[place]] == value
    return [bits.numbers(wires, step.meaning.dtype) for wires in step.registers], acts


def _repair(bits: Bits, step: Exact, written: set[int], width: int) -> None:
    """Changes the registers that still hold their inputs, and those inputs too."""
    numbers = step.meaning.promised(*_operands(bits, step))
    for wires, new in zip(step.registers, numbers):
        if written.isdisjoint(wires):
            for own in (wires, [wire + width for wire in wires]):
                bits.set_numbers(own, slice(0, bits.count), new)


def _keeps_promises(bits: Bits, step: Exact) -> np.ndarray:
    kept = np.ones(bits.count, bool)
    for place in step.meaning.work:
        kept &= ~bits[step.wires[place]]
    if step.meaning.promise and bits.count:
        numbers, acts = _operands(bits, step)
        kept &= np.all([*map(np.equal, numbers, step.meaning.promised(numbers, acts))], axis=0)
    return kept
