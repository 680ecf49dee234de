"""Tells from the count of gates, before a long wait, that only noise will come of it."""

from __future__ import annotations

import statistics

import cirq

from cirq_arith.compiler.compiling import require_room
from cirq_arith.gates import resources
from cirq_arith.targets import Target

_LONG_WAIT = 2500  # two-qubit gates
_HOPELESS = 7  # errors in a shot, at which one in a thousand has none
_LEAST_PER_TOFFOLI = 3


def bad_prospects(circuit: cirq.AbstractCircuit, target: Target, scale: float) -> str | None:
    """A warning, if the circuit takes long to compile and nearly every shot will go wrong.

    Raises:
        ValueError: If the circuit does not fit.
    """
    require_room(circuit, target)
    size = resources(circuit)
    gates = size.two_qubit_gates + _LEAST_PER_TOFFOLI * size.multi_qubit_gates
    typical = target.all_to_all_error or statistics.median([*target.coupler_errors.values()] or [0])
    if gates < _LONG_WAIT or (errors := gates * typical * scale) < _HOPELESS:
        return None
    return (
        f"The circuit has some {gates:,} two-qubit gates before routing, so a shot on "
        f"{target.name} meets {errors:,.0f} errors or more, and the result will be noise. It may "
        "take minutes. Stop it with Ctrl-C, and use narrower registers or shorter tables."
    )
