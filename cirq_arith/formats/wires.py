"""The order of qubits in an exported file."""

from __future__ import annotations

from collections.abc import Sequence

import cirq


def wire_order(
    given: Sequence[cirq.Operation], steps: Sequence[cirq.Operation], order: cirq.QubitOrderOrList
) -> tuple[cirq.Qid, ...]:
    """The qubits of the `given` operations in `order`, then the work qubits of their `steps`."""
    own = cirq.QubitOrder.as_qubit_order(order).order_for({q for op in given for q in op.qubits})
    for qubit in own:
        if qubit.dimension != 2:
            raise ValueError(f"{qubit} is a qudit, and this format holds only qubits.")
    return (*own, *sorted({q for op in steps for q in op.qubits}.difference(own)))
