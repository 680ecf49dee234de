"""Pauli strings as bit masks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

_X, _Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])
_PRODUCTS = {(False, False): np.eye(2), (True, False): _X, (False, True): _Z, (True, True): _X @ _Z}


class Pauli(NamedTuple):
    """`1j**phase * X**x * Z**z`, where `x` and `z` are masks of wires or nodes."""

    x: int = 0
    z: int = 0
    phase: int = 0

    @classmethod
    def on(cls, letter: str, wire: int) -> Pauli:
        """X, Y or Z on one wire."""
        return cls((letter != "Z") << wire, (letter != "X") << wire, int(letter == "Y"))

    def times(self, other: Pauli) -> Pauli:
        """The product."""
        phase = self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return Pauli(self.x ^ other.x, self.z ^ other.z, phase % 4)

    def anticommutes(self, other: Pauli) -> bool:
        """Whether the order of the two matters."""
        return (self.x & other.z ^ self.z & other.x).bit_count() % 2 == 1

    def only_node(self) -> int | None:
        """The node on which the string lies, if it is just one."""
        support = self.x | self.z
        return support.bit_length() - 1 if support.bit_count() == 1 else None

    def local_matrix(self) -> np.ndarray:
        """The matrix of a string that lies on one node."""
        return 1j**self.phase * _PRODUCTS[bool(self.x), bool(self.z)]
