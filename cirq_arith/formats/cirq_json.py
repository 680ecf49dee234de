"""The types that `cirq.to_json` writes and, once `cirq_arith` is imported, `cirq.read_json` reads.

>>> op = ca.DraperAdd(ca.Register("a", 3), 5)
>>> cirq.read_json(json_text=cirq.to_json(op)) == op
True
"""

import cirq

import cirq_arith.formulas as formulas
import cirq_arith.gates as gates
from cirq_arith._values import Value
from cirq_arith.registers import NumberFormat, Register

TYPES = {
    cirq.json_cirq_type(cls): cls
    for cls in (NumberFormat, Register, *vars(gates).values(), *vars(formulas).values())
    if isinstance(cls, type) and issubclass(cls, Value)
}
