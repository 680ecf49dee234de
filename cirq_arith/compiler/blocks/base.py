"""What the compiler knows of a stretch of circuit."""

from __future__ import annotations

import abc
from collections.abc import Iterable

from cirq_arith.compiler.steps import Step, without_cancelling_cnots
from cirq_arith.targets.target import Entangler


class Block(abc.ABC):
    """A stretch of circuit on numbered wires."""

    @abc.abstractmethod
    def wires(self) -> set[int]:
        """The wires that it acts on."""

    @abc.abstractmethod
    def steps(self, entangler: Entangler) -> list[Step]:
        """Its cheapest steps where all wires are coupled."""


def all_steps(blocks: Iterable[Block], entangler: Entangler) -> list[Step]:
    """The steps of blocks in a row, where all wires are coupled."""
    return without_cancelling_cnots(step for block in blocks for step in block.steps(entangler))
