"""Chooses a method for each operation that leaves it to "auto"."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import cirq

from cirq_arith.gates.base import Construction
from cirq_arith.gates.interface import constructions

# A method's price is its entanglers where all qubits are coupled. No device makes up for more than
# this factor, and past this size the price decides alone, since compiling takes seconds.
_RIVALRY = 2
_MOST_TRIED = 3000


class Version(NamedTuple):
    """Operations with their methods chosen, and the method of each that had a choice."""

    operations: list[cirq.Operation]
    methods: dict[cirq.Operation, str]


def versions(
    operations: Sequence[cirq.Operation], spare: int, best_alone: Callable[[cirq.Gate, int], str]
) -> list[Version]:
    """The versions of a circuit that are worth compiling.

    A lone operation, between loads and measurements, gives one for each of its rival methods. So
    the winner is compiled only once. Among several operations, each takes the method that is best
    for it alone.

    Args:
        operations: Whole gates, each of which has some method that fits.
        spare: The work qubits that there are.
        best_alone: The best method for a gate that has so many work qubits.
    """
    is_lone = sum(len(op.qubits) > 1 or bool(constructions(op)) for op in operations) == 1
    found = [Version([], {})]
    for op in operations:
        ways = _rivals(op, spare)
        if len(ways) > 1 and not is_lone:
            assert op.gate is not None
            ways = [way for way in ways if way.method == best_alone(op.gate, spare)]
        found += [Version([*found[0].operations], {}) for _ in ways[1:]]
        for version, way in zip(found, ways):
            version.methods[op] = way.method
            version.operations.append(way.gate.on(*op.qubits))
        for version in () if ways else found:
            version.operations.append(op)
    return found


def _rivals(op: cirq.Operation, spare: int) -> list[Construction]:
    """The ways to build an operation that fit and may be the best, if it has a choice."""
    ways = [way for way in constructions(op) if way.work <= spare]
    most = min(_RIVALRY * ways[0].price + 2, _MOST_TRIED) if ways else 0
    return [way for way in ways if way.price <= most] or ways[:1]
