"""Runs instructions on branches, and decides which wires to split for them."""

from __future__ import annotations

import cmath
import copy
import functools
import itertools
from collections.abc import Sequence

import numpy as np

from cirq_arith.simulation.branches import measuring, splitting
from cirq_arith.simulation.branches.bits import unpacked
from cirq_arith.simulation.branches.state import Branches
from cirq_arith.simulation.branches.turned import FLIP
from cirq_arith.simulation.instructions.kinds import (
    DirtyWorkError,
    Exact,
    Flip,
    Gate,
    Mix,
    Phase,
    Swap,
    Turn,
)
from cirq_arith.simulation.instructions.lookahead import Lookahead

_MANY_BRANCHES = 2**6  # for one group
_FORESEEN_BRANCHES = 2**14  # from here on, growth is refused as soon as it is certain


class BranchEngine:
    """A state of branches, as `runs.py` drives it."""

    name = "branches"

    def __init__(self, state: Branches, lookahead: Lookahead) -> None:
        self.state, self._lookahead, self._measured = state, lookahead, frozenset[int]()

    @property
    def shots(self) -> np.ndarray:
        """The number of shots in each group."""
        return self.state.shots

    @property
    def size(self) -> int:
        """Roughly the bytes that the state takes."""
        return self.state.size

    def of_groups(self, groups: np.ndarray) -> BranchEngine:
        """A copy of some groups."""
        part = copy.copy(self)
        part.state = self.state.of_groups(groups)
        return part

    def flip(self, flips: Sequence[Flip]) -> int:
        """Runs the first `Flip`s, as far as their wires are classical, and says how many those are.

        That is most of any arithmetic.
        """
        state = self.state
        if state.held or state.turned:
            flips = list(
                itertools.takewhile(lambda x: all(map(state.is_classical, x.wires)), flips)
            )
        state.bits.flip(flips)
        return len(flips)

    # Before a gate

    def prepare(self, gate: Gate, index: int | None, is_everywhere: bool) -> bool:
        """Makes classical what a gate needs so. False means that it turns out to do nothing.

        Args:
            gate: The gate.
            index: Its place among the instructions, or None if no wire may be measured for it.
            is_everywhere: Whether it acts in all groups.
        """
        state, wires = self.state, gate.wires
        if index is None:
            for wire in wires:
                splitting.split(state, wire)
            return True
        if isinstance(gate, Swap) and is_everywhere:
            return True
        if isinstance(gate, Exact | Mix | Swap):
            self._split_all(wires, index)
            return True
        if len(wires) <= 1 and is_everywhere:
            return True
        for wire in state.held.keys() & wires:
            state.unhold(wire)
        controls = wires if isinstance(gate, Phase) else wires[:-1]
        while True:
            loose = [wire for wire in controls if not state.is_classical(wire)]
            if len(loose) <= isinstance(gate, Phase):
                break
            if not state.bits.all_of([w for w in controls if w not in loose]).any():
                return False
            if isinstance(gate, Phase):
                loose.sort(key=lambda wire: self._urgency(wire, index), reverse=True)
            self._split(loose[0], index)
        # Turning the wires of a last QFT would leave a sum of overlapping products to measure.
        for wire in state.held.keys() & controls:
            if state.bits.varies(wire) and self._may_collapse(wire, index):
                self._measure_bystanders(index)
                self._collapse(wire)
        if not state.turned and any(wire in state.held for wire in wires):
            self._release_entangled()
        return True

    def _urgency(self, wire: int, index: int) -> tuple[int, ...]:
        """Of the wires of a phase, one may stay turned. This says which to split first.

        One that only errors or a cutoff keep from 0 and 1 adds few branches. Of any others, the
        busiest spares most.
        """
        is_turned = functools.cache(self.state.is_undecided)
        if not is_turned(wire):
            return (1,)
        return 0, self._lookahead.partners(wire, index, is_turned), self._may_collapse(wire, index)

    def _measure_bystanders(self, index: int) -> None:
        """Measures the classical wires that may be, so that a fork has fewer branches to copy."""
        state = self.state
        if state.count > _MANY_BRANCHES * len(state.shots):
            for wire in sorted(set(state.bits.varying().tolist()) - self._measured):
                if state.is_classical(wire) and self._lookahead.may_measure(wire, index):
                    measuring.measure(state, wire)
                    self._measured |= {wire}

    def _release_entangled(self) -> None:
        """Applies all waiting gates on entangled wires, if that takes no more branches.

        A layer of Hadamards on a full register then takes one sort, where each would take its own.
        """
        state = self.state
        for wire in list(state.held):
            state.unhold(wire)
        if not state.is_single and (wires := list(filter(state.bits.varies, state.held))):
            splitting.release(state, wires, growth=1.25)

    def _split(self, wire: int, index: int) -> None:
        state = self.state
        state.unhold(wire)
        if (
            len(state.held) > 1
            and wire in state.held
            and not state.turned
            and state.bits.varies(wire)
        ):
            self._release_entangled()
        if state.is_classical(wire):
            return
        if self._may_collapse(wire, index):
            self._collapse(wire)
            return
        if state.count > _FORESEEN_BRANCHES:
            fresh = {w for w in state.held if state.is_undecided(w) and not state.bits.varies(w)}
            copied = self._lookahead.copied(fresh, index)
            doublings = sum(not self._may_collapse(other, index) for other in copied)
            state.require_room(state.count // len(state.shots) << doublings)
        splitting.split(state, wire)

    def _may_collapse(self, wire: int, index: int) -> bool:
        """Whether just one of a wire's two values needs to be followed."""
        return self._lookahead.may_measure(wire, index)

    def _collapse(self, wire: int) -> None:
        measuring.measure(self.state, wire)

    def _split_all(self, wires: Sequence[int], index: int) -> None:
        state = self.state
        for wire in state.held.keys() & wires:
            state.unhold(wire)
        doubling = (w for w in state.held.keys() & wires if not state.bits.varies(w))
        doublings = sum(not self._may_collapse(wire, index) for wire in doubling)
        state.require_room(state.count << doublings)
        for wire in wires:
            self._split(wire, index)

    # Gates

    def apply(self, gate: Gate, groups: np.ndarray | None) -> None:
        """Runs a prepared gate, in all groups or in those that are marked."""
        state, wires = self.state, gate.wires
        is_alone = len(wires) == 1 and groups is None
        if isinstance(gate, Flip | Turn):
            matrix = gate.matrix if isinstance(gate, Turn) else FLIP
            if is_alone:
                state.hold(wires[0], matrix)
            elif (mask := state.mask(wires[:-1], groups)).any():
                state.apply(wires[-1], matrix, mask)
        elif isinstance(gate, Phase):
            if not wires and groups is None:
                state.owe(gate.angle)
            elif is_alone and not gate.angle.imag and wires[0] not in state.turned:
                state.hold(wires[0], np.diag([1, cmath.exp(1j * gate.angle)]))
            else:
                self._phase(gate, groups)
        elif isinstance(gate, Swap) and groups is None:
            state.swap(*wires)
        elif isinstance(gate, Swap):
            first, second = (state.bits.rows[wire] for wire in wires)
            differ = state.mask((), groups) & (first ^ second)
            first ^= differ
            second ^= differ
        elif isinstance(gate, Mix):
            splitting.mix(
                state, wires, gate.matrix, None if groups is None else groups[state.group]
            )
        else:
            self._exact(gate, groups)

    def _phase(self, gate: Phase, groups: np.ndarray | None) -> None:
        state, loose, controls = self.state, None, []
        for wire in gate.wires:
            state.unhold(wire)
            if state.is_classical(wire):
                controls.append(wire)
            else:
                loose = wire
        if not np.count_nonzero(mask := state.mask(controls, groups)):
            return
        if loose in state.held and loose is not None and not gate.angle.imag:
            matrix = np.diag([1, cmath.exp(1j * gate.angle)])
            state.apply(loose, matrix, mask)
            return
        if loose is not None:
            state.turn(loose)
        state.phase(loose, gate.angle, mask)

    def _exact(self, gate: Exact, groups: np.ndarray | None) -> None:
        state, (wires, meaning) = self.state, gate
        bits, mask = state.bits, state.mask((), groups)
        if any((mask & bits.rows[wires[place]]).any() for place in meaning.work):
            raise DirtyWorkError
        for place, value in meaning.controls.items():
            mask = mask & (bits.rows[wires[place]] if value else ~bits.rows[wires[place]])
        registers = gate.registers
        acts, outside = unpacked(mask, state.count), []
        for span in bits.spans():
            (active,) = acts[span].nonzero()
            if not len(active):
                continue
            numbers = [bits.numbers(register, meaning.dtype, span) for register in registers]
            changed, factors, broken = meaning([number[active] for number in numbers])
            if broken is not None and broken.any():
                outside.append(state.amplitudes[span][active[broken]])
                state.amplitudes[span][active[broken]] = 0
            for register, number, new in zip(registers, numbers, changed):
                number[active] = new
                bits.set_numbers(register, span, number)
            if factors is not None:
                state.amplitudes[span][active] *= factors
        if outside:
            meaning.require_promise(np.concatenate(outside))
            state.take(np.flatnonzero(state.amplitudes))

    def strike(self, wire: int, groups: np.ndarray, matrices: np.ndarray, unitary: bool) -> None:
        """Applies a 2 x 2 matrix of its own in each of some groups."""
        self.state.strike(wire, groups, matrices, unitary)

    # Results

    def norms(self) -> np.ndarray:
        """The squared norm of each group's state."""
        return measuring.norms(self.state)

    def lone_states(self, wire: int, groups: np.ndarray) -> np.ndarray | None:
        """A wire's two amplitudes in each of some groups, if those have one branch each."""
        state, branches = self.state, self.state.branches_of(groups)[0]
        if len(branches) != len(groups):
            return None
        if wire in state.turned:
            return state.turned[wire].vector(branches)
        return state.held.get(wire, np.eye(2))[:, state.bits.at([wire], branches)[0].astype(int)]

    def scale(self, groups: np.ndarray, factors: np.ndarray) -> None:
        """Multiplies the state of each of some groups by a number."""
        branches, places = self.state.branches_of(groups)
        self.state.amplitudes[branches] *= factors[places]

    def measure(self, wire: int) -> np.ndarray:
        """Measures a wire, and gives the bit of each group, of which there may then be more."""
        return measuring.measure(self.state, wire)

    def sample(self, wires: Sequence[int]) -> np.ndarray | None:
        """The last measurements of all shots at once, or None if a wire must be measured first."""
        state = self.state
        if not state.turned:
            self._release_entangled()
        for wire in wires:
            measuring.unhold_entangled(state, wire)
        return measuring.sample(state, wires) if splitting.are_distinct(state) else None
