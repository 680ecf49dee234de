"""A Fourier block as rotations about Pauli strings, and its run along a list of Clifford gates.

Every Clifford gate moves the strings, and a rotation is a one-qubit gate at any time that its
string lies on one node. This is parity tracking in all three bases at once. It allows shorter
circuits, but they take a slow search to find.
"""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cirq_arith.compiler.blocks.fourier import Fourier
from cirq_arith.compiler.routing.plans import Routed
from cirq_arith.compiler.steps import HADAMARD, Step, cx, moved
from cirq_arith.simulation.paulis import Pauli

_TO_Z = {"Z": np.eye(2), "X": HADAMARD, "Y": HADAMARD @ np.diag([1, -1j])}


class Move(NamedTuple):
    """A Pauli on `target` where a Pauli on `control` is -1. The letters "ZX" make a CNOT."""

    control: int
    target: int
    letters: str

    def applied(self, strings: Iterable[Pauli]) -> list[Pauli]:
        """The strings as they are after this gate."""
        first, second = map(Pauli.on, self.letters, (self.control, self.target))
        factors = {
            (True, False): second,
            (False, True): first,
            (True, True): first.times(second).times(Pauli(phase=2)),
            (False, False): Pauli(),
        }
        touched = 1 << self.control | 1 << self.target
        return [
            p.times(factors[p.anticommutes(first), p.anticommutes(second)])
            if (p.x | p.z) & touched
            else p
            for p in strings
        ]

    def steps(self) -> list[Step]:
        """The gate as a CNOT between changes of basis."""
        control, target = (_TO_Z[letter] for letter in self.letters)
        changes = [(self.control, control), (self.target, HADAMARD @ target)]
        return [
            *(Step("u", (node,), change) for node, change in changes),
            cx(self.control, self.target),
            *(Step("u", (node,), change.conj().T) for node, change in changes),
        ]


class Network:
    """The rotations of a block, with its H and CZ gates moved to the end.

    Wires are numbered by their place in `wires`, so that blocks of one form are equal.

    Attributes:
        wires: The block's wires.
        strings: The axis of each rotation, in order.
        turns: Its angle.
        binding: Which of them a schedule must go out of its way for. The others lie on one node
            at the start or at the end.
        outputs: X and Z of each wire after the block, as strings before it.
    """

    def __init__(self, block: Fourier) -> None:
        self.wires = block.wires_in_order()
        self.strings: list[Pauli] = []
        self.turns: list[Fraction] = []
        self.binding: list[int] = []
        self._x = {wire: Pauli.on("X", place) for place, wire in enumerate(self.wires)}
        self._z = {wire: Pauli.on("Z", place) for place, wire in enumerate(self.wires)}
        phases, hadamards = block.timed_phases()
        passed = dict.fromkeys(self.wires, 0)
        order = [*block.target[::-1] * bool(block.before), *block.target * bool(block.after)]
        for wire in [*order, None]:
            # Each phase waits for the last Hadamard that it must come before.
            due = {p for p in phases if wire is None or (wire, passed[wire]) in p}
            singles = {w: Fraction() for w in self.wires if wire in (w, None)}
            for parity in sorted(due, key=lambda p: sorted(self.wires.index(w) for w, _ in p)):
                wires, turns = [w for w, _ in parity], phases.pop(parity)
                if len(wires) == 1:
                    singles[wires[0]] += turns
                elif len(wires) == 2 and wire is not None and (4 * turns).denominator == 1:
                    self._controlled_z(*wires)
                    for other in (frozenset([(w, passed[w])]) for w in wires if w not in singles):
                        phases[other] = phases.get(other, 0) + turns
                    singles[wire] += turns
                else:
                    self._rotation(wires, turns, binding=True)
            for single, turns in singles.items():
                between = 0 < passed[single] < hadamards.get(single, 0)
                if between and single == block.target[0] and (2 * turns).denominator == 1:
                    self._x[single] = self._x[single].times(Pauli(phase=int(4 * turns)))
                else:
                    self._rotation([single], turns, binding=between)
            if wire is not None:
                self._x[wire], self._z[wire] = self._z[wire], self._x[wire]
                passed[wire] += 1
        self.outputs = [frame[wire] for wire in self.wires for frame in (self._x, self._z)]

    def _controlled_z(self, first: int, second: int) -> None:
        self._x[first] = self._x[first].times(self._z[second])
        self._x[second] = self._x[second].times(self._z[first])

    def _rotation(self, wires: Iterable[int], turns: Fraction, binding: bool) -> None:
        string = Pauli()
        for wire in wires:
            string = string.times(self._z[wire])
        self.binding += [len(self.strings)] * binding
        self.strings.append(string)
        self.turns.append(turns)

    def form(self) -> str:
        """A name that is the same for all blocks that the same schedules serve."""
        strings = [self.strings[index] for index in self.binding] + self.outputs
        return hashlib.sha256(repr([string[:2] for string in strings]).encode()).hexdigest()[:16]

    def run(self, nodes: Mapping[int, int], moves: Sequence[Move]) -> Routed | None:
        """The steps of `moves` with every rotation in its place, or None if one is out of reach.

        Both `moves` and the keys of `nodes` are places in `wires`.
        """
        pending, outputs, steps = dict(enumerate(self.strings)), self.outputs, list[Step]()
        for move in (None, *moves):
            if move:
                strings = move.applied([*pending.values(), *outputs])
                pending, outputs = dict(zip(pending, strings)), strings[len(pending) :]
                steps += move.steps()
            for index, string in list(pending.items()):
                if (node := string.only_node()) is None:
                    continue
                earlier = itertools.islice(pending.values(), list(pending).index(index))
                if not any(map(string.anticommutes, earlier)):
                    del pending[index]
                    angle, axis = np.pi * float(self.turns[index]), string.local_matrix()
                    steps.append(
                        Step("u", (node,), np.cos(angle) * np.eye(2) - 1j * np.sin(angle) * axis)
                    )
        end = {}
        for wire, x, z in zip(self.wires, outputs[::2], outputs[1::2]):
            node = x.only_node()
            if pending or node is None or node != z.only_node():
                return None
            zero = np.linalg.eigh(z.local_matrix())[1][:, 1]
            steps.append(Step("u", (node,), np.conj([zero, x.local_matrix() @ zero])))
            end[wire] = nodes[node]
        start = {wire: nodes[place] for place, wire in enumerate(self.wires)}
        return Routed(moved(steps, nodes), start, end)
