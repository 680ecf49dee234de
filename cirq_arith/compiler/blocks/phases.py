"""Rewrites steps as phases on parities, between Hadamards and gates that are left as they are."""

from __future__ import annotations

import cmath
import collections
import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from cirq_arith.compiler.blocks.fourier import Variable
from cirq_arith.compiler.euler import ROUNDING, euler_angles
from cirq_arith.compiler.steps import HADAMARD, Step, h, matrix, turn
from cirq_arith.gates.fourier.rotations import reduced

Parity = frozenset[Variable]


class PhaseCircuit:
    """A circuit in which a wire gets a new variable at each gate that is no phase.

    Attributes:
        gates: Those gates in order, each with the variables that it starts.
        hadamards: The variables that a Hadamard starts, with its index in `gates`.
        phases: The turn on each parity of variables. Equal parities are merged.
        times: For each parity, how many of `gates` came before it first appeared.
    """

    def __init__(self, steps: Iterable[Step], cancel: bool) -> None:
        """Reads steps. Without `cancel`, two Hadamards in a row both stay."""
        self.gates: list[tuple[Step, list[Variable]]] = []
        self.hadamards: dict[Variable, int] = {}
        self.phases: dict[Parity, Fraction] = collections.defaultdict(Fraction)
        self.times: dict[Parity, int] = {}
        passed = collections.Counter[int]()
        for step in _without_closed_networks(_split(_merged(steps, cancel))):
            if step.kind in ("z", "zz"):
                self.add(frozenset((w, passed[w]) for w in step.wires), Fraction(step.value))
                continue
            passed.update(step.wires)
            started = [(wire, passed[wire]) for wire in step.wires]
            if step.value is HADAMARD:
                self.hadamards[started[0]] = len(self.gates)
            self.gates.append((step, started))
        for parity in sorted(self.phases, key=len, reverse=True):
            turns = self.phases[parity] = _tidy(self.phases[parity], len(parity))
            if len(parity) > 1 and 2 * turns % 1 == 0:  # half a turn is a Z on each wire
                del self.phases[parity]
                for variable in parity:
                    self.add(frozenset([variable]), turns)

    def add(self, parity: Parity, turns: Fraction) -> None:
        """Adds a phase."""
        self.phases[parity] += turns
        self.times.setdefault(parity, len(self.gates))


def _tidy(turns: Fraction, wires: int) -> Fraction:
    """Removes rounding noise from a multiple of a power of two, but drops no small rotation."""
    nearest = Fraction(round(turns * 2**20), 2**20)
    return reduced(
        nearest if abs(turns - nearest) < ROUNDING and (nearest or wires == 1) else turns
    )


def _merged(steps: Iterable[Step], cancel: bool) -> Iterator[Step]:
    """Multiplies one-wire unitaries that follow each other, such as the parts of a Hadamard."""
    waiting: dict[int, np.ndarray] = {}
    for step in steps:
        if not cancel and step.kind == "u" and step.wires[0] in waiting:
            pair = (waiting[step.wires[0]], step.value)
            if all(euler_angles(unitary).tilt == 0.5 for unitary in pair):
                yield Step("u", step.wires, waiting.pop(step.wires[0]))
        if step.kind == "u" or (step.kind == "z" and step.wires[0] in waiting):
            (wire,) = step.wires
            waiting[wire] = matrix(step) @ waiting[wire] if wire in waiting else step.value
        else:
            yield from (Step("u", (w,), waiting.pop(w)) for w in step.wires if w in waiting)
            yield step
    yield from (Step("u", (wire,), unitary) for wire, unitary in waiting.items())


def _split(steps: Iterable[Step]) -> Iterator[Step]:
    """Finds the Hadamards and phases in matrices."""
    for step in steps:
        if step.kind == "u" and (angles := euler_angles(step.value)).tilt in (0, 0.5):
            (wire,) = step.wires
            # A quarter turn about Y is Z and then H.
            yield turn(angles.before / 2 + angles.tilt, wire)
            yield from [h(wire)] * bool(angles.tilt)
            yield turn(angles.after / 2, wire)
        elif step.kind == "u2" and np.count_nonzero(step.value) == np.count_nonzero(
            step.value.diagonal()
        ):
            none, second, first, both = step.value.diagonal().tolist()
            pair = cmath.phase(both * none / (first * second)) / math.tau / 2
            yield turn(cmath.phase(first / none) / math.tau + pair, step.wires[0])
            yield turn(cmath.phase(second / none) / math.tau + pair, step.wires[1])
            yield turn(-pair, *step.wires)
        else:
            yield step


@dataclasses.dataclass(eq=False)
class _Network:
    """CNOTs and phases in a row, and the parity on each wire that does not hold just itself."""

    wires: set[int] = dataclasses.field(default_factory=set)
    steps: list[Step] = dataclasses.field(default_factory=list)
    phases: list[Step] = dataclasses.field(default_factory=list)
    held: dict[int, frozenset[int]] = dataclasses.field(default_factory=dict)

    def add(self, step: Step) -> None:
        parity = frozenset[int]()
        for wire in step.wires:
            parity ^= self.held.get(wire, {wire})
        self.steps.append(step)
        if step.kind != "cx":
            self.phases.append(turn(step.value, *sorted(parity)))
        elif parity == {step.wires[1]}:
            del self.held[step.wires[1]]
        else:
            self.held[step.wires[1]] = parity


def _without_closed_networks(steps: Iterable[Step]) -> Iterator[Step]:
    """Replaces CNOTs that undo each other by the phases between them, on any number of wires."""
    networks: dict[int, _Network] = {}

    def touching(wires: Sequence[int]) -> list[_Network]:
        return list(dict.fromkeys(networks[wire] for wire in wires if wire in networks))

    def close(network: _Network) -> list[Step]:
        for wire in network.wires:
            del networks[wire]
        return network.steps if network.held else network.phases

    for step in steps:
        found = touching(step.wires)
        if step.kind == "cx" or (found and step.kind in ("z", "zz")):
            network, *others = sorted(found, key=lambda n: -len(n.steps)) or [_Network()]
            for other in others:
                network.steps += other.steps
                network.phases += other.phases
                network.held |= other.held
            joining = set(step.wires).union(*(other.wires for other in others))
            network.wires |= joining
            networks |= dict.fromkeys(joining, network)
            network.add(step)
            yield from () if network.held else close(network)
        else:
            for network in found:
                yield from close(network)
            yield step
    for network in touching(list(networks)):
        yield from close(network)
