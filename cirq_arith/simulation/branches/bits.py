"""A row of bits for each wire, with one bit for each branch, packed 64 to a word."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

_CHUNK_BYTES = 2**19  # of planes that are worked on at once, so that they stay in the cache
_FEW_BITS = 2**13
_INTEGER_BRANCHES = 2**13


def packed(bits: np.ndarray) -> np.ndarray:
    """The words of an array along its last axis, in which any entry but 0 counts as 1."""
    count = bits.shape[-1]
    words = np.zeros((*bits.shape[:-1], -(-count // 64)), np.uint64)
    words.view(np.uint8)[..., : -(-count // 8)] = np.packbits(bits, axis=-1, bitorder="little")
    return words


def unpacked(words: np.ndarray, count: int | None = None) -> np.ndarray:
    """The first bits of some words, along their last axis."""
    return np.unpackbits(words.view(np.uint8), axis=-1, count=count, bitorder="little").view(bool)


class Bits:
    """The rows of all wires. Bits past the last branch are 0.

    A *plane* holds eight wires in one byte for each branch. Branches are moved and compared so.

    Attributes:
        count: The number of branches.
        words: A row for each wire.
        rows: The same rows as a list, which is indexed more quickly.
        ones: The row that is 1 in every branch.
    """

    def __init__(self, words: np.ndarray, count: int) -> None:
        self.count, self.words, self.rows = count, words, list(words)
        self.ones = np.full(words.shape[1], 2**64 - 1, np.uint64)
        self.ones[-1:] >>= np.uint64(-count % 64)

    @classmethod
    def zeros(cls, width: int, count: int) -> Bits:
        """Rows that are all 0."""
        return cls(np.zeros((width, -(-count // 64)), np.uint64), count)

    def __getitem__(self, wire: int) -> np.ndarray:
        return unpacked(self.rows[wire], self.count)

    def __setitem__(self, wire: int, bits: np.ndarray) -> None:
        self.rows[wire][:] = packed(bits)

    def all_of(self, wires: Sequence[int]) -> np.ndarray:
        """The row that is 1 where some wires all are. It must not be written to."""
        row = self.rows[wires[0]] if wires else self.ones
        for wire in wires[1:]:
            row = row & self.rows[wire]
        return row

    def flip(self, flips: Sequence[tuple[Sequence[int]]]) -> None:
        """For each set of wires, flips the last where the others are all 1."""
        rows: list[Any] = self.rows
        ones: Any = self.ones
        # Python's integers take a tenth of the time that NumPy needs to start.
        if as_integers := len(flips) > 2 * len(rows) and self.count <= _INTEGER_BRANCHES:
            ones, *rows = (int.from_bytes(row.tobytes(), "little") for row in (ones, *rows))
        for wires in map(operator.itemgetter(0), flips):
            if (size := len(wires)) == 2:
                rows[wires[1]] ^= rows[wires[0]]
            elif size == 3:
                rows[wires[2]] ^= rows[wires[0]] & rows[wires[1]]
            elif size == 1:
                rows[wires[0]] ^= ones
            else:
                rows[wires[-1]] ^= functools.reduce(
                    operator.and_, [rows[w] for w in wires[:-1]], ones
                )
        if as_integers:
            data = b"".join(row.to_bytes(self.ones.nbytes, "little") for row in rows)
            self.words[:] = np.frombuffer(data, np.uint64).reshape(self.words.shape)

    def varies(self, wire: int) -> bool:
        """Whether a wire's bit differs between branches."""
        return bool(self.rows[wire].any() and (self.rows[wire] != self.ones).any())

    def varying(self) -> np.ndarray:
        """The wires whose bits differ between branches."""
        return np.flatnonzero(self.words.any(axis=1) & (self.words != self.ones).any(axis=1))

    def at(self, wires: Sequence[int] | np.ndarray, branches: np.ndarray) -> np.ndarray:
        """The bits of some wires in a few branches."""
        octets = self.words.view(np.uint8)[np.asarray(wires, int)[:, None], branches >> 3]
        return (octets >> (branches & 7).astype(np.uint8) & 1).view(bool)

    def spans(self, planes: int = 8) -> Iterator[slice]:
        """Stretches of whole words that cover all branches."""
        step = max(1, _CHUNK_BYTES // 64 // max(1, planes)) * 64
        return (slice(i, min(i + step, self.count)) for i in range(0, self.count, step))

    def planes(self, wires: Sequence[int] | np.ndarray, span: slice) -> np.ndarray:
        """The planes of some wires in a span. The first wire is the lowest bit of the first."""
        words = self.words[:, span.start // 64 : -(-span.stop // 64)]
        planes = np.zeros((-(-len(wires) // 8), 8 * words.shape[1]), np.uint64)
        for place in range(min(8, len(wires))):
            octets = unpacked(words[wires[place::8], :]).view(np.uint64)
            planes[: len(octets)] |= octets << np.uint64(place)
        return planes.view(np.uint8)[:, : span.stop - span.start]

    def set_planes(
        self, wires: Sequence[int] | np.ndarray, span: slice, planes: np.ndarray
    ) -> None:
        """Writes what `planes` reads."""
        words = self.words[:, span.start // 64 : -(-span.stop // 64)]
        for place in range(min(8, len(wires))):
            own = wires[place::8]
            words[own, :] = packed(planes[: len(own)] & np.uint8(1 << place))

    def words_of(self, wires: Sequence[int] | np.ndarray, span: slice | None = None) -> np.ndarray:
        """For each branch, the number on some wires from the least significant, in 64-bit words."""
        spans = list(self.spans(len(wires) // 8)) if span is None else [span]
        first, last = (spans[0].start, spans[-1].stop) if spans else (0, 0)
        octets = np.zeros((last - first, max(1, -(-len(wires) // 64)) * 8), np.uint8)
        for part in spans:
            for index, plane in enumerate(self.planes(wires, part)):
                octets[part.start - first : part.stop - first, index] = plane
        return octets.view("<u8")

    def numbers(
        self, wires: Sequence[int], dtype: np.dtype, span: slice | None = None
    ) -> np.ndarray:
        """The same as int64, or as Python's integers."""
        words = self.words_of(wires, span)
        if words.shape[1] == 1:
            return words[:, 0].astype(dtype)
        return np.array([int.from_bytes(row.tobytes(), "little") for row in words], object)

    def set_numbers(self, wires: Sequence[int], span: slice, numbers: np.ndarray) -> None:
        """Writes what `numbers` reads."""
        size = -(-len(wires) // 8)
        if size <= 8:
            octets = numbers.astype("<u8")[:, None].view(np.uint8)[:, :size]
        else:
            data = b"".join(int(number).to_bytes(size, "little") for number in numbers)
            octets = np.frombuffer(data, np.uint8).reshape(-1, size)
        self.set_planes(wires, span, np.ascontiguousarray(octets.T))

    def taken(self, branches: np.ndarray) -> Bits:
        """The rows of some branches, which may repeat."""
        new, varying = Bits.zeros(len(self.rows), len(branches)), self.varying()
        new.words[(self.words[:, :1] & np.uint64(1)).any(axis=1)] = new.ones
        if len(branches) * len(varying) <= _FEW_BITS or 8 * len(branches) < self.count:
            for span in new.spans(len(varying)):
                words = slice(span.start // 64, -(-span.stop // 64))
                new.words[varying, words] = packed(self.at(varying, branches[span]))
            return new
        size = -(-len(varying) // 8)
        planes = np.empty((size, self.count), np.uint8)
        for span in self.spans(size):
            planes[:, span] = self.planes(varying, span)
        for span in new.spans(size):
            new.set_planes(varying, span, planes.take(branches[span], axis=1))
        return new
