"""Cirq JSON. Write with `cirq.to_json`; importing this module teaches `cirq.read_json`."""

from __future__ import annotations

from typing import Any

import cirq

from cirq_arith import gates
from cirq_arith._values import Value
from cirq_arith.registers import NumberFormat, Register

_TYPES = {
    cirq.json_cirq_type(cls): cls
    for cls in (NumberFormat, Register, *vars(gates).values())
    if isinstance(cls, type) and issubclass(cls, Value)
}


def json_resolver(cirq_type: str) -> Any:
    """The class behind a `cirq_type` of this library, or None.

    It joins `cirq.DEFAULT_RESOLVERS` when `cirq_arith` is imported after Cirq, or first used.

    >>> op = ca.DraperAdd(ca.Register("a", 3), 5)
    >>> cirq.read_json(json_text=cirq.to_json(op)) == op
    True
    """
    return _TYPES.get(cirq_type)


cirq.DEFAULT_RESOLVERS.append(json_resolver)
