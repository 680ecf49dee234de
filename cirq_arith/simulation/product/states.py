"""A batch of shots, each in a product state, and the updates that keep it so.

An update takes the batch and the wires that it acts on. A pattern is the number that the bits on
several wires spell, with the first wire most significant.
"""

from collections.abc import Sequence

import numpy as np

Wires = Sequence[int]


class States:
    """The state of every wire in every shot, as arrays with one entry for each shot.

    A wire holds either a classical bit or a Bloch vector. A Bloch vector may be shorter than 1,
    so one-qubit noise acts on it exactly, without sampling.

    Attributes:
        bits: The bit on each classical wire.
        xy: The Bloch components x + iy of each quantum wire.
        z: The Bloch component z of each quantum wire.
        measured: The bits that have been measured, in order.
    """

    BYTES_PER_QUANTUM_WIRE = 24

    def __init__(self, wires: int, size: int, rng: np.random.Generator) -> None:
        self.size = size
        self.rng = rng
        self.bits = {wire: np.zeros(size, np.uint8) for wire in range(wires)}
        self.xy: dict[int, np.ndarray] = {}
        self.z: dict[int, np.ndarray] = {}
        self.measured: list[np.ndarray] = []

    def pattern(self, wires: Wires) -> np.ndarray:
        """The pattern on at most eight classical wires. It must not be written to."""
        pattern = self.bits[wires[0]]
        for wire in wires[1:]:
            pattern = pattern + pattern + self.bits[wire]
        return pattern

    def struck(self, chance: float) -> np.ndarray | None:
        """The shots in which an event of this chance happens, found in time set by their number."""
        count = self.rng.binomial(self.size, chance)
        if count == 0:
            return None
        return self.rng.choice(self.size, count, replace=False, shuffle=False)


def collapse(batch: States, wires: Wires) -> None:
    """Measures quantum wires, which become classical."""
    for wire in wires:
        del batch.xy[wire]
        ones = batch.rng.uniform(-1, 1, batch.size) >= batch.z.pop(wire)
        batch.bits[wire] = ones.view(np.uint8)


def promote(batch: States, wires: Wires) -> None:
    """Rewrites classical wires as Bloch vectors."""
    for wire in wires:
        batch.z[wire] = 1.0 - 2.0 * batch.bits.pop(wire)
        batch.xy[wire] = np.zeros(batch.size, complex)


def swap(batch: States, wires: Wires) -> None:
    """Exchanges two wires of either kind."""
    for store in (batch.bits, batch.xy, batch.z):
        exchange(store, wires)


def exchange(store: dict, wires: Wires) -> None:
    """Exchanges the entries of two wires, either of which may have none."""
    store.update({to: store.pop(wire) for wire, to in zip(wires, wires[::-1]) if wire in store})


def map_bits(flips: dict[int, np.ndarray], batch: States, wires: Wires) -> None:
    """Applies classical logic: `flips[i][pattern]` says whether the i-th wire flips."""
    pattern = batch.pattern(wires)
    changes = {wires[i]: table.take(pattern) for i, table in flips.items()}
    for wire, change in changes.items():
        batch.bits[wire] ^= change


def jump_bits(chance: float, cumulative: np.ndarray, batch: States, wires: Wires) -> None:
    """With the given chance, draws a new pattern from the distribution `cumulative[pattern]`."""
    if (struck := batch.struck(chance)) is None:
        return
    drawn = _draw(cumulative, batch.pattern(wires)[struck], batch.rng)
    for shift, wire in enumerate(reversed(wires)):
        batch.bits[wire][struck] = (drawn >> shift) & 1


def apply_paulis(
    chance: float, cumulative: np.ndarray, paulis: np.ndarray, batch: States, wires: Wires
) -> None:
    """With the given chance, applies a row of `paulis` (0 to 3 for I, X, Y, Z on each wire)."""
    if (struck := batch.struck(chance)) is None:
        return
    drawn = paulis[cumulative.searchsorted(batch.rng.random(len(struck)), side="right")]
    for wire, pauli in zip(wires, drawn.T):
        if wire in batch.bits:
            batch.bits[wire][struck] ^= _FLIPS_BIT[pauli]
        else:
            xy = batch.xy[wire][struck]
            batch.xy[wire][struck] = _SIGN_X[pauli] * xy.real + _SIGN_IY[pauli] * xy.imag
            batch.z[wire][struck] *= _SIGN_Z[pauli]


_FLIPS_BIT = np.array([0, 1, 1, 0], np.uint8)
_SIGN_X = np.array([1.0, 1, -1, -1])
_SIGN_IY = np.array([1j, -1j, 1j, -1j])
_SIGN_Z = np.array([1.0, -1, -1, 1])


def turn(factors: np.ndarray, batch: States, wires: Wires) -> None:
    """Multiplies x + iy of the last wire by `factors[pattern of the other wires]`."""
    batch.xy[wires[-1]] *= factors.take(batch.pattern(wires[:-1])) if wires[1:] else factors[0]


def damp(factor: complex, scale: float, shift: float, batch: States, wires: Wires) -> None:
    """Multiplies x + iy by `factor`, and sends z to `scale * z + shift`."""
    batch.xy[wires[0]] *= factor
    z = batch.z[wires[0]]
    z *= scale
    z += shift


def transform(maps: dict[int, np.ndarray], batch: States, wires: Wires) -> None:
    """Sends (1, x, y, z) of the last wire through `maps[pattern of the other wires]`, if any."""
    xy, z = batch.xy[wires[-1]], batch.z[wires[-1]]
    for pattern, matrix in maps.items():
        chosen = np.flatnonzero(batch.pattern(wires[:-1]) == pattern) if wires[1:] else slice(None)
        old = (1.0, xy.real[chosen], xy.imag[chosen], z[chosen])
        new = [sum(entry * part for entry, part in zip(row, old) if entry) for row in matrix[1:]]
        xy.real[chosen], xy.imag[chosen], z[chosen] = new


def record(
    confusion: dict[tuple[int, ...], np.ndarray],
    invert: Sequence[bool],
    batch: States,
    wires: Wires,
) -> None:
    """Measures classical wires. As in Cirq, the confusion map acts before the invert mask."""
    true = [batch.bits[wire] for wire in wires]
    read = list(true)
    for positions, matrix in confusion.items():
        pattern = np.ravel_multi_index([true[i] for i in positions], (2,) * len(positions))
        drawn = _draw(np.cumsum(matrix, axis=1), np.asarray(pattern), batch.rng)
        for shift, i in enumerate(reversed(positions)):
            read[i] = ((drawn >> shift) & 1).astype(np.uint8)
    batch.measured += [bits ^ np.uint8(flip) for bits, flip in zip(read, invert)]


def _draw(cumulative: np.ndarray, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each of `rows`, an index drawn from that row of cumulative distributions."""
    return (rng.random((len(rows), 1)) >= cumulative[rows, :-1]).sum(axis=1)
