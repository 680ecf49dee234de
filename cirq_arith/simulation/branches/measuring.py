"""Chances, measurements and projections. Branches with the same bits may overlap."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cirq_arith.simulation.branches import splitting
from cirq_arith.simulation.branches.state import Branches
from cirq_arith.simulation.branches.turned import squared
from cirq_arith.simulation.groups import drawn_places, forked

_MAX_OVERLAPS = 2**29  # pairs of branches times turned wires, for one measurement


def weights(state: Branches) -> np.ndarray:
    """For each branch a share of the squared norm, such that those with equal bits sum rightly."""
    state.pay_damping()
    if not state.are_orthogonal:
        splitting.merge(state)
    while not state.are_orthogonal and (
        state.pairs > state.count << len(state.turned)
        or state.pairs * len(state.turned) > _MAX_OVERLAPS
    ):
        splitting.split(state, next(iter(state.turned)))
    shares = squared(amplitudes := state.amplitudes)
    if state.are_orthogonal:
        return shares
    runs = splitting.runs_of(state)
    shared = runs.order[runs.shared()]
    vectors, place = state.vectors(shared), np.empty(state.count, int)
    place[shared] = np.arange(len(shared))
    for first, second in runs.pairs():
        overlaps, i, j = amplitudes[first].conj() * amplitudes[second], place[first], place[second]
        for low, high in vectors:
            overlaps *= low[i].conj() * low[j] + high[i].conj() * high[j]
        shares[first] += 2 * overlaps.real
    return shares


def norms(state: Branches) -> np.ndarray:
    """The squared norm of each group's state."""
    shares = weights(state)
    return np.bincount(state.group, shares, len(state.shots))


def unhold_entangled(state: Branches, wire: int) -> None:
    """Applies a waiting gate whose wire differs between branches, which may then interfere."""
    state.unhold(wire)
    is_entangled = wire in state.held and state.bits.varies(wire)
    if is_entangled and (state.turned or not splitting.release(state, [wire], growth=1.5)):
        state.turn(wire)


def measure(state: Branches, wire: int) -> np.ndarray:
    """Measures a wire, and gives the bit of each group. One with both bits forks, 0 first.

    Each group keeps the norm that it had.
    """
    unhold_entangled(state, wire)
    if wire in state.held:
        state.turn(wire)
    if wire in state.turned and not splitting.are_distinct(state):
        splitting.split(state, wire)
    groups = len(state.shots)
    if wire not in state.turned and not state.bits.varies(wire):
        return state.bits[wire][:1].repeat(groups)
    if wire not in state.turned and state.is_single:
        return state.bits[wire]
    shares = weights(state)
    if wire in state.turned:
        halves = squared(state.vector(wire)) * shares
        chances = np.array([np.bincount(state.group, half, groups) for half in halves]).T
    elif groups == 1:
        chances = np.array([[shares @ ~state.bits[wire], shares @ state.bits[wire]]])
    else:
        chances = np.bincount(2 * state.group + state.bits[wire], shares, 2 * groups).reshape(-1, 2)
    del shares
    parents, bits, state.shots, factors = forked(state.shots, chances, state.rng)
    if len(parents) > groups:
        branches, places = state.branches_of(parents)
        if wire not in state.turned:
            fits = state.bits[wire][branches] == bits[places]
            branches, places = branches[fits], places[fits]
        state.require_room(len(branches))
        state.take(branches)
        state.group = places
    _project(state, wire, bits)
    state.amplitudes *= factors[0] if len(factors) == 1 else factors[state.group]
    return bits


def _project(state: Branches, wire: int, bits: np.ndarray) -> None:
    """Keeps only the part in which a wire has a given bit, one for each group."""
    if wire in state.turned:
        overlap(state, wire, bits[state.group])
        if state.count == len(state.shots):
            return
        branches = np.flatnonzero(squared(state.amplitudes) > state.negligible)
    else:
        branches = np.flatnonzero(
            state.bits[wire] == (bits[state.group] if len(bits) > 1 else bits)
        )
    if len(branches) < state.count:
        state.take(branches)


def overlap(state: Branches, wire: int, wanted: np.ndarray) -> None:
    """Scales each branch by its wire's overlap with a wanted bit. None is dropped or moved."""
    state.unhold(wire)
    if state.is_classical(wire):
        state.amplitudes *= state.bits[wire] == wanted
        return
    state.turn(wire)
    vector = state.vector(wire)
    state.amplitudes *= np.where(wanted, vector[1], vector[0])
    del state.turned[wire]
    state.bits[wire], state.are_orthogonal = wanted, state.are_distinct


def totals(state: Branches, places: np.ndarray, size: int) -> np.ndarray:
    """The sum of the amplitudes at each place, given each branch's."""
    real, imaginary = (
        np.bincount(places, part(state.amplitudes), size) for part in (np.real, np.imag)
    )
    return real + 1j * imaginary


def sample(state: Branches, wires: Sequence[int]) -> np.ndarray:
    """For each wire, a bit for each shot. The branches must be distinct, and held wires constant.

    A shot takes a branch by its weight, and then draws each turned wire by itself.
    """
    shares = weights(state)
    branches = drawn_places(state.group, shares, state.shots, state.rng)
    bits = np.empty((len(wires), len(branches)), bool)
    for row, wire in zip(bits, wires):
        if state.is_classical(wire):
            state.bits[wire].take(branches, out=row)
        else:
            state.turn(wire)
            row[:] = state.rng.random(len(row)) < squared(state.vector(wire)[1])[branches]
    return bits
