"""Chooses a method for each operation that leaves it to "auto"."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import cirq

from cirq_arith.gates.interface import constructions

# A method's price is its entanglers where all qubits are coupled. No device makes up for more than
# this factor, and past this size the price decides alone, since compiling takes seconds.
_RIVALRY = 2
_MOST_TRIED = 3000


def with_methods(
    operations: Iterable[cirq.Operation], spare: int, expense: Callable[[cirq.Gate], float]
) -> tuple[list[cirq.Operation], dict[cirq.Operation, str]]:
    """The operations with their methods chosen, and the method of each that had a choice.

    Args:
        operations: Whole gates, each of which has some method that fits.
        spare: The work qubits that there are.
        expense: What a gate costs on the device.
    """
    chosen, methods = [], {}
    for op in operations:
        if ways := [way for way in constructions(op) if way.work <= spare]:
            most = min(_RIVALRY * ways[0].price + 2, _MOST_TRIED)
            rivals = [way for way in ways if way.price <= most]
            best = ways[0]
            if len(rivals) > 1:
                best = min(rivals, key=lambda way: (expense(way.gate), way.work))
            methods[op], op = best.method, best.gate.on(*op.qubits)
        chosen.append(op)
    return chosen, methods
