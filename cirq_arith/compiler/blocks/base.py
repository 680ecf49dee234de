"""What the compiler knows of a stretch of circuit."""

from __future__ import annotations

import abc

from cirq_arith.compiler.steps import Step
from cirq_arith.targets.target import Entangler


class Block(abc.ABC):
    """A stretch of circuit on numbered wires."""

    @abc.abstractmethod
    def wires(self) -> set[int]:
        """The wires that it acts on."""

    @abc.abstractmethod
    def steps(self, entangler: Entangler) -> list[Step]:
        """Its cheapest steps where all wires are coupled."""
