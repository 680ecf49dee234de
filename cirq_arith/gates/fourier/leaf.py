"""The Fourier core as a part of a program."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import cirq

from cirq_arith.gates.base import Wires
from cirq_arith.gates.fourier import rotations
from cirq_arith.gates.fourier.polynomial import multiplied_out, require_monomials, weighted_bits
from cirq_arith.gates.pieces import Batch, FourierPiece, Piece
from cirq_arith.gates.programs.numbers import Term
from cirq_arith.gates.programs.parts import Bits, Leaf, Wanted

# Beyond these, a price is estimated term by term, since listing the parities would take long.
_MOST_PRICED_MONOMIALS = 300
_MOST_PRICED_CONTROLS = 4


@dataclasses.dataclass(frozen=True)
class Rotations(Leaf):
    """`target += sum(terms)` in the Fourier basis, with a QFT `before` and an inverse `after`."""

    target: Bits
    terms: Sequence[Term] = ()
    controls: Bits = ()
    before: bool = False
    after: bool = False
    cutoff: int | None = None

    def _monomial_counts(self) -> list[int]:
        return [math.prod(len(factor.bits) for factor in term.factors) for term in self.terms]

    def _polynomial(self, index: dict[int, int], sign: int) -> rotations.Polynomial:
        require_monomials(sum(self._monomial_counts()), 'method="fourier"', 'method="auto"')
        return multiplied_out(
            (sign * weight, [weighted_bits([index[w] for w in f.bits], f.signed) for f in factors])
            for weight, factors in self.terms
        )

    def _index(self) -> dict[int, int]:
        """The wires in use, numbered as in a gate: controls, then the most significant first."""
        numbers = [self.target, *(factor.bits for term in self.terms for factor in term.factors)]
        wires = dict.fromkeys(itertools.chain(self.controls, *map(reversed, numbers)))
        return {wire: index for index, wire in enumerate(wires)}

    def opened(
        self, qubits: Wires, inverse: bool, wanted: Wanted
    ) -> Iterable[cirq.Operation | Piece]:
        index = self._index()
        target, controls = [index[wire] for wire in self.target], len(self.controls)

        def addition() -> Iterator[Batch]:
            polynomial = self._polynomial(index, -1 if inverse else 1)
            shared = tuple(range(controls))
            return rotations.addition(polynomial, target, controls=shared, cutoff=self.cutoff)

        before, after = (self.after, self.before) if inverse else (self.before, self.after)
        own, adds = [qubits[wire] for wire in index], addition if self.terms else None
        piece = FourierPiece(own, target, self.cutoff, before, after, adds, controls)
        if wanted and wanted(piece):
            return [piece]
        return rotations.operations(rotations.batches_of(piece), own)

    def _transforms(self) -> int:
        return (self.before + self.after) * rotations.transform_size(len(self.target), self.cutoff)

    def bound(self) -> int:
        return self._transforms() + sum(self._monomial_counts()) * len(self.target)

    def effort(self) -> int:
        batches = 2 * (self.before + self.after) * len(self.target) + sum(self._monomial_counts())
        return batches + len(self.target)  # a batch is counted as quickly as one gate

    def price(self) -> int:
        """One for each parity that holds a bit of the target, and two for each wire gathered."""
        controls, width = len(self.controls), len(self.target)
        pairs = self._transforms() - (self.before + self.after) * width
        counts = self._monomial_counts()
        if sum(counts) > _MOST_PRICED_MONOMIALS or controls > _MOST_PRICED_CONTROLS:
            for (weight, factors), count in zip(self.terms, counts):
                # An average monomial misses as many bits as half its factors have.
                bits = rotations.turned_bits(weight, width, self.cutoff).bit_count()
                bits = max(bits - sum(len(factor.bits) for factor in factors) // 2, bits // 4)
                pairs += count * (bits + 2 * len(factors)) << min(
                    controls, _MOST_PRICED_CONTROLS + 1
                )
            return pairs
        turned: dict[tuple[int, ...], int] = {}
        for monomial, coefficient in self._polynomial(self._index(), 1).items():
            bits = rotations.turned_bits(coefficient, width, self.cutoff).bit_count()
            wires = (*range(controls), *monomial)
            for size in range(1, len(wires) + 1 if bits else 0):
                for parity in itertools.combinations(wires, size):
                    turned[parity] = max(bits, turned.get(parity, 0))
        return pairs + sum(bits + 2 * (len(parity) - 1) for parity, bits in turned.items())
