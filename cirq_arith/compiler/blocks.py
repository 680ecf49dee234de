"""What the compiler knows of a stretch of circuit."""

from __future__ import annotations

import abc
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from cirq_arith.compiler.embedding import Embedding, Slot
from cirq_arith.compiler.steps import Step
from cirq_arith.targets.target import Entangler


class Routed(NamedTuple):
    """Steps on coupled nodes, and the node on which each wire starts and ends."""

    steps: list[Step]
    start: dict[int, int]
    end: dict[int, int]


class Plan(NamedTuple):
    """A shape, and the ways to run a block on an embedding of it.

    Some ways start with other wires in the slots, as each of `starts` says by slot.
    """

    shape: Sequence[Slot]
    run: Callable[[Embedding], Iterable[Routed]]
    starts: Sequence[Mapping[int, int]] = ({},)


class Block(abc.ABC):
    """A stretch of circuit on numbered wires."""

    @abc.abstractmethod
    def wires(self) -> set[int]:
        """The wires that it acts on."""

    @abc.abstractmethod
    def steps(self, entangler: Entangler) -> list[Step]:
        """Its cheapest steps where all wires are coupled."""

    def plans(self) -> Iterator[Plan]:
        """Ways to run it on a sparse graph that beat a general router."""
        yield from ()
