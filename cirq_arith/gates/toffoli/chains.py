"""The carry chain, on which sums, comparisons and ANDs of many bits are all built.

The carry out of a place is `b ^ (a ^ b) & (c ^ b)`, for its bits a and b and the carry c into it.
So a cell XORs b into a and c, and takes one Toffoli. The carries go up in one wave, and are undone
in another, which may write the sum.

| The addend's bit | The carry out goes | Source |
|---|---|---|
| a wire, `in_place` | onto that wire | Cuccaro et al., arXiv:quant-ph/0410184 |
| a wire | into a work qubit, by an AND | Gidney, arXiv:1709.06648 |
| a constant | into a work qubit, by an AND; the XORs are then X gates or nothing | |
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from cirq_arith.gates.base import Wires
from cirq_arith.gates.pieces import ChainPiece, Role
from cirq_arith.gates.programs.numbers import digits, where_set
from cirq_arith.gates.programs.parts import (
    Bits,
    Flip,
    Loop,
    Part,
    Pool,
    Shown,
    Undo,
    around,
    copies,
    flips,
)

Places: TypeAlias = Sequence[int | None]
"""A wire for each place of a number, or None where it has none."""
Middle: TypeAlias = Callable[[Bits, bool], Part]


class _Kind(NamedTuple):
    """A cell's constant bit, if it has one, and whether its carry arrives the wrong way round.

    A cell with a constant 1 takes its carry negated, and passes it on negated.
    """

    known: int | None
    turned: bool


_KINDS = {
    (known, below): _Kind(known, bool(known) != bool(below))
    for known in (None, 0, 1)
    for below in (None, 0, 1)
}


def separated(places: Places, negated: int, pool: Pool) -> tuple[Part, list[int | None], Pool]:
    """Gives each place a wire of its own, with an X on it where `negated` has a 1.

    Returns:
        The gates that do so, the new places, and the rest of the pool.
    """
    own, seen, repeats = list(places), set(), []
    if len(set(own) - {None}) < len(own) - own.count(None):
        for place, wire in enumerate(own):
            repeats += [place] * (wire in seen and wire is not None)
            seen.add(wire)
    work, pool = pool.take(len(repeats))
    sources = [own[place] for place in repeats]
    for place, wire in zip(repeats, work):
        own[place] = wire
    turned = [wire for wire in where_set(own, negated) if wire is not None]  # type: ignore[arg-type]
    return [copies(work, sources), flips(turned)], own, pool  # type: ignore[arg-type]


class Chain:
    """The cells of `teeth + addend + carry`. `constant` has the addend's bits with no wire."""

    def __init__(
        self, teeth: Bits, addend: Places, constant: int, carry: int, in_place: bool
    ) -> None:
        known = [d if w is None else None for w, d in zip(addend, digits(constant, len(teeth)))]
        # While the addend's bit equals the carry, a place passes that on and keeps its bit.
        start = next((place for place, bit in enumerate(known) if bit != carry), len(teeth))
        self._first: int | None = None  # the carry into the first cell
        self._flipped: Bits = ()
        if start < len(teeth) and known[start] is None:
            # The two bits of the addend and the carry may trade roles.
            self._first, known[start] = addend[start], carry
        elif start < len(teeth):
            self._first, self._flipped, start = teeth[start], [teeth[start]], start + 1
        self._teeth, self._addend, self._known = teeth[start:], addend[start:], known[start:]
        self._kinds = list(map(_KINDS.__getitem__, zip(self._known, [0, *self._known])))
        self._in_place, self._carry_in = in_place, carry

    @property
    def carries(self) -> bool:
        """Whether the carry out depends on any wire."""
        return self._first is not None

    def _cells(self, count: int, pool: Pool) -> list[Sequence[int | None]]:
        """For the first cells, the wires of tooth, carry in, addend and carry out."""
        known, addend = self._known[:count], self._addend[:count]
        work = iter(pool.take(count - self._in_place * known.count(None))[0])
        owns = [b if self._in_place and k is None else next(work) for b, k in zip(addend, known)]
        return [self._teeth[:count], [self._first, *owns][:count], addend, owns]

    def _waves(self, cells: list[Sequence[int | None]], middle: Part, write: Bits | None) -> Part:
        kinds = self._kinds[: len(cells[0])]
        up = Loop(_up, kinds, cells)
        if write is None:
            return around(up, middle)
        down = Loop(functools.partial(_down, write), kinds[::-1], [c[::-1] for c in cells])
        return [up, middle, down]

    def around(self, pool: Pool, write: Bits | None, middle: Middle) -> Part:
        """Both waves, with gates between them that may read the carry out.

        Args:
            pool: Work qubits.
            write: The controls under which the teeth take the sum, or None for never.
            middle: Takes the wire that holds the carry out, and whether it is negated. A carry
                that is constant comes as no wires, whose AND is 1.
        """
        if self._first is None:
            return middle([], not self._carry_in)
        cells = self._cells(len(self._teeth), pool)
        carry = [self._first, *cells[3]][-1]
        assert carry is not None
        waves = self._waves(cells, middle([carry], bool(self._known and self._known[-1])), write)
        return waves if write is None else [waves, flips(self._flipped, write)]

    def onto(self, top: int, pool: Pool, adds: bool, clean: bool = False) -> Part:
        """`top ^= carry out`, and with `adds` the sum. The last cell writes straight onto `top`."""
        write = () if adds else None
        if not self._teeth:
            return self.around(pool, write, functools.partial(flip_by, top, ()))
        cells = self._cells(len(self._teeth) - 1, pool)
        left, kind, b = [self._first, *cells[3]][-1], self._kinds[-1], self._addend[-1]
        assert left is not None
        tooth, is_known = self._teeth[-1], kind.known is not None
        spread = _spread(kind, tooth, left, b)
        carry = [Flip(top, [tooth, left], "and" if clean else "plain"), _add_bit(kind, top, b)]
        last = [spread, carry, _gather((), kind, tooth, left, b) if adds else Undo(spread)]
        part, owns = self._waves(cells, last, write), [*cells[3], *[b] * (not is_known)]

        def piece(qubits: Wires, inverse: bool) -> ChainPiece:
            (first, end), teeth, others = (
                [qubits[wire] for wire in wires]  # type: ignore[index]
                for wires in ([self._first, top], self._teeth, owns)
            )
            return ChainPiece(first, teeth, others, self._known, end, adds, clean, inverse)

        if self._in_place or None not in self._known:
            part = Shown(part, piece, saving=2 * adds if is_known else 3 - 2 * clean)
        return [part, flips(self._flipped if adds else ())]


def flip_by(target: int, controls: Bits, carry: Bits, negated: bool, clean: bool = False) -> Part:
    """Flips `target` where the controls and a carry from `Chain.around` are 1."""
    if not carry:
        return [] if negated else Flip(target, controls)
    role: Role = "and" if clean and len(controls) == 1 else "plain"
    return around(flips(carry if negated else ()), Flip(target, [*controls, *carry], role))


def _add_bit(kind: _Kind, target: int, b: int | None) -> Part:
    """XORs the addend's bit into `target`."""
    if kind.known is None:
        assert b is not None
        return Flip(target, [b])
    return [Flip(target)] * kind.known


def _spread(kind: _Kind, tooth: int, left: int, b: int | None) -> Part:
    """XORs the addend's bit into the tooth and the carry."""
    onto_carry = _add_bit(kind, left, b) if kind.known is None else []
    return [[Flip(left)] * kind.turned, _add_bit(kind, tooth, b), onto_carry]


def _gather(write: Bits, kind: _Kind, tooth: int, left: int, b: int | None) -> Part:
    """Undoes `_spread`, and leaves the sum in the tooth where `write` is all 1."""
    restore = _add_bit(kind, left, b) if kind.known is None else []
    if kind.known is None and not write:
        return [restore, Flip(tooth, [left]), [Flip(left)] * kind.turned]
    parts = [_add_bit(kind, tooth, b), Flip(tooth, [*write, left]), restore]
    return [parts, [Flip(left)] * kind.turned]


def _carry(kind: _Kind, tooth: int, left: int, b: int | None, own: int) -> Part:
    if own == b and kind.known is None:
        return Flip(own, [tooth, left], "paired")
    return [Flip(own, [tooth, left], "and"), _add_bit(kind, own, b) if kind.known is None else []]


def _up(kind: _Kind, tooth: int, left: int, b: int | None, own: int) -> Part:
    return [_spread(kind, tooth, left, b), _carry(kind, tooth, left, b, own)]


def _down(write: Bits, kind: _Kind, tooth: int, left: int, b: int | None, own: int) -> Part:
    return [Undo(_carry(kind, tooth, left, b, own)), _gather(write, kind, tooth, left, b)]
