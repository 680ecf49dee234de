"""Makes wires classical, which can split branches, and merges the branches that are then equal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cirq_arith.simulation.branches.state import Branches
from cirq_arith.simulation.branches.turned import spans, squared
from cirq_arith.simulation.limits import TooLargeError

_SAME = 1e-9  # the angle within which two states of a wire count as one
_CALM = 4  # the branches for each group that are never gambled with
_STAKE = 0.1  # smaller amplitudes are gambled with
_CROWD = 2**7  # a struck group with more branches loses its small ones
_MOST_CROWDED = 2**10  # the branches for each input past which a state is refused


class Runs(NamedTuple):
    """An order of the branches in which those of one group with the same bits stand together.

    Attributes:
        order: The branches.
        is_first: For each place in that order, whether it starts a run.
    """

    order: np.ndarray
    is_first: np.ndarray

    def shared(self) -> np.ndarray:
        """The places in the order whose runs have several branches."""
        return np.flatnonzero(~self.is_first | ~np.append(self.is_first[1:], True))

    def pairs(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """All pairs of branches within a run, some at a time."""
        run, starts = self.is_first.cumsum(), np.flatnonzero(~self.is_first) - 1
        distance = 1
        while len(starts):
            yield self.order[starts], self.order[starts + distance]
            distance += 1
            starts = starts[starts + distance < len(run)]
            starts = starts[run[starts + distance] == run[starts]]


def runs_of(state: Branches, ignored: Sequence[int] = ()) -> Runs:
    """Sorts the branches by their groups and their bits, but for those of some wires."""
    wires = np.setdiff1d(state.reference or state.bits.varying(), ignored)
    if state.reference:  # first, since it nearly always decides the order
        wires = np.append(wires, np.setdiff1d(state.bits.varying(), [*ignored, *wires]))
    index_bits, group_bits = (state.count - 1).bit_length(), (len(state.shots) - 1).bit_length()
    # Group, bits and index in one word sort several times as quickly as with `argsort`.
    leading = wires[: max(0, 64 - index_bits - group_bits)]
    keys = state.bits.words_of(leading)[:, 0]
    if group_bits:
        keys |= state.group.astype(np.uint64) << np.uint64(len(leading))
    keys <<= np.uint64(index_bits)
    keys |= np.arange(state.count, dtype=np.uint64)
    keys.sort()
    order = (keys & np.uint64((1 << index_bits) - 1)).view(np.int64)
    keys >>= np.uint64(index_bits)
    is_first = np.ones(state.count, bool)
    is_first[1:] = keys[1:] != keys[:-1]
    if len(leading) < len(wires) and not is_first.all():
        rest = state.bits.words_of(wires[len(leading) :])[order]
        again = np.lexsort((*rest.T, keys))
        order, rest = order[again], rest[again]
        is_first[1:] |= (rest[1:] != rest[:-1]).any(axis=1)
    return Runs(order, is_first)


def are_distinct(state: Branches) -> bool:
    """Whether the branches of each group differ in their bits."""
    if not state.are_distinct and runs_of(state).is_first.all():
        state.are_distinct = state.are_orthogonal = True
    return state.are_distinct


def kept(state: Branches, amplitudes: np.ndarray) -> np.ndarray:
    """The places of the amplitudes that are not negligible, and at least one."""
    if state.may_gamble and len(amplitudes) > _CALM * len(state.shots):
        _gamble(state, amplitudes)
    chances, least = squared(amplitudes), state.negligible
    if state.most and np.count_nonzero(chances > least) > state.most:
        least = np.partition(chances, -state.most // 2)[-state.most // 2]
        state.cut += float(np.sqrt(chances.sum(where=chances <= least)))
    is_kept = chances > least
    is_kept[0] |= not is_kept.any()
    return np.flatnonzero(is_kept)


def _gamble(state: Branches, amplitudes: np.ndarray) -> None:
    """Russian roulette: each small amplitude becomes 0 or the stake, with its mean unchanged."""
    sizes = abs(amplitudes)
    if len(small := np.flatnonzero((sizes < _STAKE) & (sizes**2 > state.negligible))):
        wins = state.rng.random(len(small)) * _STAKE < sizes[small]
        amplitudes[small] *= wins * _STAKE / sizes[small]
        state.has_gambled = True


def thin_out(state: Branches, is_struck: bool) -> None:
    """Bounds the branches of a state that gambles.

    Random errors that scatter a group over a crowd of small branches leave it next to no overlap
    with any one state, so those are dropped. Without errors they may matter, and are refused.
    """
    if state.count <= _CALM * len(state.shots):
        return
    if not is_struck and state.count > _MOST_CROWDED * max(len(state.shots), 64):
        raise TooLargeError(f"the state spreads over more than {_MOST_CROWDED:,} branches an input")
    if is_struck and (is_crowded := np.bincount(state.group) > _CROWD).any():
        is_lost = is_crowded[state.group] & (abs(state.amplitudes) < 2 * _STAKE)
        is_lost[0] = False
        state.take(np.flatnonzero(~is_lost))


def release(state: Branches, wires: Sequence[int], growth: float) -> bool:
    """Applies the waiting gates of some held wires in one pass, where no wire is turned.

    Branches that differ only on those wires make up a small dense vector. Nothing is done, and the
    answer is False, if such vectors have over `growth` times as many entries as there are branches.
    """
    if 1 << len(wires) > growth * state.count:
        return False
    order, is_first = runs_of(state, wires)
    leaders, size = order[is_first], 1 << len(wires)
    if len(leaders) * size > growth * state.count:
        return False
    state.require_room(len(leaders) * size)
    block, runs = np.zeros(len(leaders) * size, complex), 0
    numbers = state.bits[wires[0]] if size == 2 else state.bits.numbers(wires, order.dtype)
    for span in spans(state.count):
        own = is_first[span].cumsum() + (runs - 1)
        runs = int(own[-1]) + 1
        block[own << len(wires) | numbers[order[span]]] = state.amplitudes[order[span]]
    state.amplitudes = block  # which frees the old ones
    del order, numbers
    for place, wire in enumerate(wires):
        pairs, matrix = block.reshape(-1, 2, 1 << place), state.held.pop(wire)
        for span in spans(len(pairs), 2 << place):
            mix_halves(pairs[span].swapaxes(0, 1), matrix)
    places = kept(state, block)
    state.take(leaders[places >> len(wires)], block if len(places) == len(block) else block[places])
    for place, wire in enumerate(wires):
        state.bits[wire] = places & 1 << place
    state.are_distinct = state.are_orthogonal = True
    return True


def mix_halves(halves: np.ndarray | Sequence[np.ndarray], matrix: np.ndarray) -> None:
    """Applies a 2 x 2 matrix in place, to the amplitudes where a wire is 0 and where it is 1."""
    (low, high), ((a, b), (c, d)) = halves, matrix.tolist()
    from_low = c * low
    low *= a
    low += b * high
    high *= d
    high += from_low


def split(state: Branches, wire: int) -> None:
    """Makes a wire classical, with a branch for each of its values."""
    state.unhold(wire)
    if state.is_classical(wire):
        return
    is_apart = wire in state.held and not state.bits.varies(wire)  # so no two branches will meet
    if wire in state.held and not (is_apart or state.turned):
        release(state, [wire], growth=2)
        return
    state.turn(wire)
    if not state.settle(wire):
        is_apart |= state.are_distinct
        state.require_room(2 * state.count)
        divide(state, wire, np.multiply(state.vector(wire).T, state.amplitudes[:, None], order="C"))
        state.are_orthogonal &= is_apart
    if not (state.are_orthogonal or state.are_distinct):
        merge(state)


def divide(state: Branches, wire: int, amplitudes: np.ndarray) -> None:
    """Replaces a turned wire by a bit, given the two new amplitudes of each branch."""
    del state.turned[wire]
    places = kept(state, amplitudes := amplitudes.ravel())
    state.take(places >> 1, amplitudes if len(places) == len(amplitudes) else amplitudes[places])
    state.bits[wire] = places & 1


def mix(state: Branches, wires: Sequence[int], matrix: np.ndarray, acts: np.ndarray | None) -> None:
    """Applies any matrix to a few classical wires, in the branches in which it `acts`."""
    size, wires = len(matrix), list(reversed(wires))
    state.require_room(state.count * size)
    columns = state.bits.numbers(wires, np.dtype(int))
    table = np.concatenate([matrix.T, np.eye(size)])
    amplitudes = (
        table[columns if acts is None else columns + size * ~acts] * state.amplitudes[:, None]
    )
    places = kept(state, amplitudes.ravel())
    state.take(places // size, amplitudes.ravel()[places])
    for place, wire in enumerate(wires):
        state.bits[wire] = places & 1 << place
    state.are_distinct = state.are_orthogonal = False
    merge(state)


def merge(state: Branches) -> None:
    """Adds up the branches that are the same state."""
    order, is_first = runs_of(state)
    state.pairs, state.are_distinct = 0, bool(is_first.all())
    if not state.are_distinct:
        starts, factors = is_first, np.ones(1)
        if state.turned:
            order, starts, factors = _equal_products(state, Runs(order, is_first))
        amplitudes = np.add.reduceat(state.amplitudes[order] * factors, np.flatnonzero(starts))
        places = kept(state, amplitudes)
        state.take(order[starts][places], amplitudes[places])
        lengths = np.bincount(is_first.cumsum()[starts][places], minlength=1)
        state.pairs, state.are_distinct = (
            int(lengths @ (lengths - 1)) // 2,
            bool(lengths.max() <= 1),
        )
        # Branches with equal bits that outnumber the turned wires' basis states give way to those.
        if lengths.max() > 2 ** len(state.turned):
            make_classical(state)
    state.are_orthogonal |= state.are_distinct


def make_classical(state: Branches) -> None:
    """Splits every turned wire."""
    while state.turned:
        split(state, next(iter(state.turned)))


def _equal_products(state: Branches, runs: Runs) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cuts runs where the turned wires differ.

    Returns:
        A new order, the starts of its runs, and the phase of each branch against its run's first.
    """
    order, is_first = runs.order.copy(), runs.is_first.copy()
    shared = runs.shared()
    vectors = state.vectors(order[shared])
    # A sum of chances along arbitrary axes owes nothing to phases, and seldom agrees by accident.
    prints = sum(
        squared(np.cos(k + 1) * low + np.sin(k + 1) * np.exp(2.4j * (k + 1)) * high)
        * (1 + k % 7 / 9)
        for k, (low, high) in enumerate(vectors)
    )
    again = np.lexsort((np.asarray(prints), is_first.cumsum()[shared]))
    order[shared] = order[shared][again]
    starts = is_first[shared] | (np.diff(np.asarray(prints)[again], prepend=0) > _SAME)
    members, leaders = again[~starts], again[starts][starts.cumsum() - 1][~starts]
    overlaps, is_same = np.ones(len(members), complex), np.ones(len(members), bool)
    for vector in vectors:
        own, first = vector[:, members], vector[:, leaders]
        overlaps *= (first.conj() * own).sum(axis=0)
        is_same &= abs(first[0] * own[1] - first[1] * own[0]) < _SAME
    # One that only looked the same stays apart, and so do those after it.
    is_apart = np.isin(leaders, leaders[~is_same])
    factors = np.ones(state.count, complex)
    factors[shared[~starts]] = np.where(is_apart, 1, overlaps)
    is_first[shared[starts]] = is_first[shared[~starts][is_apart]] = True
    return order, is_first, factors
