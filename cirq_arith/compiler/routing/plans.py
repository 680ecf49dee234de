"""What routing works with: a shape for a block, and its steps once that shape is placed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from cirq_arith.compiler.pricing import Size
from cirq_arith.compiler.routing.embedding import Embedding, Slot
from cirq_arith.compiler.steps import Step


class Routed(NamedTuple):
    """Steps on coupled nodes, and the node on which each wire starts and ends."""

    steps: list[Step]
    start: dict[int, int]
    end: dict[int, int]


class Sized(NamedTuple):
    """A routing with its size."""

    size: Size
    routed: Routed


class Plan(NamedTuple):
    """A shape, and the ways to run a block on an embedding of it.

    Some ways start with other wires in the slots, as each of `starts` says by slot. If a plan
    `is_shortest`, none of the block's later plans has fewer CZ gates.
    """

    shape: Sequence[Slot]
    run: Callable[[Embedding], Iterable[Routed]]
    starts: Sequence[Mapping[int, int]] = ({},)
    is_shortest: bool = False
