"""A Fourier block as rotations about Pauli strings, and its run along a list of Clifford gates.

Every Clifford gate moves the strings, and a rotation is a one-qubit gate at any time that its
string lies on one node. This is parity tracking in all three bases at once. It allows shorter
circuits, but they take a slow search to find.
"""

from __future__ import annotations

import collections
import functools
import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cirq_arith.compiler.blocks.fourier import Fourier
from cirq_arith.compiler.routing.plans import Routed
from cirq_arith.compiler.steps import HADAMARD, Step, cx, moved
from cirq_arith.simulation.paulis import Pauli

_IDENTITY = np.eye(2)
_TO_Z = {"Z": _IDENTITY, "X": HADAMARD, "Y": HADAMARD @ np.diag([1, -1j])}


class Move(NamedTuple):
    """A Pauli on `target` where a Pauli on `control` is -1. The letters "ZX" make a CNOT."""

    control: int
    target: int
    letters: str

    def steps(self) -> list[Step]:
        """The gate as a CNOT between changes of basis."""
        (control, uncontrol), (target, untarget) = _changes(self.letters)
        return [
            Step("u", (self.control,), control),
            Step("u", (self.target,), target),
            cx(self.control, self.target),
            Step("u", (self.control,), uncontrol),
            Step("u", (self.target,), untarget),
        ]


@functools.cache
def _changes(letters: str) -> list[tuple[np.ndarray, np.ndarray]]:
    """For a move's control and its target, the change to a CNOT's basis, and the one back."""
    changes = _TO_Z[letters[0]], HADAMARD @ _TO_Z[letters[1]]
    return [(change, change.conj().T) for change in changes]


class Tableau:
    """Pauli strings node by node, so that a move changes all of them in a few operations.

    Each integer is a set of strings, in which bit k stands for string k.
    """

    def __init__(self, strings: Sequence[Pauli]) -> None:
        self._x, self._z = (collections.defaultdict[int, int](int) for _ in "xz")
        self._times_i = self._negative = 0  # the two bits of the phase
        for index, (x, z, phase) in enumerate(strings):
            for node in _members(x | z):
                self._x[node] |= (x >> node & 1) << index
                self._z[node] |= (z >> node & 1) << index
            self._times_i |= (phase & 1) << index
            self._negative |= (phase >> 1) << index

    def string(self, index: int, nodes: Iterable[int] | None = None) -> Pauli:
        """One of the strings. It is read more quickly if its nodes are known."""
        x = z = 0
        for node in self._x if nodes is None else nodes:
            x |= (self._x[node] >> index & 1) << node
            z |= (self._z[node] >> index & 1) << node
        return Pauli(x, z, (self._times_i >> index & 1) + 2 * (self._negative >> index & 1))

    def anticommuting(self, letter: str, node: int) -> int:
        """The strings that anticommute with a Pauli on one node."""
        return self._z[node] * (letter != "Z") ^ self._x[node] * (letter != "X")

    def on_one_node(self, among: int) -> list[tuple[int, int]]:
        """The index and the node of each of some strings that lies on just one node, in order."""
        nodes = {node: (x | self._z[node]) & among for node, x in self._x.items()}
        once = twice = 0
        for here in nodes.values():
            twice |= once & here
            once |= here
        lone = once & ~twice
        return sorted(
            (i, n) for n, here in nodes.items() if here & lone for i in _members(here & lone)
        )

    def apply(self, move: Move) -> None:
        """Multiplies by each of the move's Paulis the strings that anticommute with the other."""
        first, second = zip(move.letters, (move.control, move.target))
        with_first, with_second = self.anticommuting(*first), self.anticommuting(*second)
        self._negative ^= with_first & with_second
        for (letter, node), strings in ((first, with_second), (second, with_first)):
            if letter != "Z":
                self._negative ^= self._z[node] & strings
                self._x[node] ^= strings
            if letter != "X":
                self._z[node] ^= strings
            if letter == "Y":
                self._negative ^= self._times_i & strings
                self._times_i ^= strings


def _members(mask: int) -> Iterator[int]:
    """The places of the bits that are 1, from the lowest."""
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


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
        tableau, steps = Tableau([*self.strings, *self.outputs]), list[Step]()
        pending = (1 << len(self.strings)) - 1
        for move in (None, *moves):
            if move:
                tableau.apply(move)
                steps += move.steps()
            for index, node in tableau.on_one_node(pending):
                string = tableau.string(index, [node])
                letter = "Y" if string.x & string.z else "X" if string.x else "Z"
                if not tableau.anticommuting(letter, node) & pending & (1 << index) - 1:
                    pending ^= 1 << index
                    angle, axis = np.pi * float(self.turns[index]), string.local_matrix()
                    turned = math.cos(angle) * _IDENTITY - 1j * math.sin(angle) * axis
                    steps.append(Step("u", (node,), turned))
        outputs = [tableau.string(len(self.strings) + k) for k in range(len(self.outputs))]
        end = {}
        for wire, x, z in zip(self.wires, outputs[::2], outputs[1::2]):
            last = x.only_node()
            if pending or last is None or last != z.only_node():
                return None
            zero = np.linalg.eigh(z.local_matrix())[1][:, 1]
            steps.append(Step("u", (last,), np.conj([zero, x.local_matrix() @ zero])))
            end[wire] = nodes[last]
        start = {wire: nodes[place] for place, wire in enumerate(self.wires)}
        return Routed(moved(steps, nodes), start, end)
