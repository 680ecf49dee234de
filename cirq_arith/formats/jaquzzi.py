"""jaQuzzi listings of reversible circuits, in the form that NIST's genadder writes."""

from __future__ import annotations

import cirq

from cirq_arith._progress import working
from cirq_arith.formats.wires import wire_order
from cirq_arith.gates import RippleAdd
from cirq_arith.gates.foreign import elementary
from cirq_arith.gates.interface import Operations, listed_operations

MAX_CELLS = 30_000_000


def _require_size(qubits: int, gates: int) -> None:
    if qubits * gates > MAX_CELLS:
        raise ValueError(
            f"A jaQuzzi file has a cell for each qubit in each gate: {qubits * gates:,} here, "
            f"and the limit is {MAX_CELLS:,}. Use fewer bits, or OpenQASM."
        )


@working("Writing")
def to_jaquzzi(
    operations: Operations, *, qubit_order: cirq.QubitOrderOrList = cirq.QubitOrder.DEFAULT
) -> str:
    """A circuit of NOT gates with any controls, such as a `RippleAdd`, as a jaQuzzi listing.

    The listing has no measurements, so those at the end are left out.

    Args:
        operations: What to write.
        qubit_order: The qubits from `qubit_0` on. Work qubits come after them.

    >>> print(ca.to_jaquzzi(ca.RippleAdd(ca.Register("a", 2), ca.Register("b", 1))), end="")
    qubit_0="a_0"
    qubit_1="a_1"
    qubit_2="b_0"
    gate0={NOT:1:1}
    gate1={-:NOT:1}
    """
    given = listed_operations(operations)
    steps: list[cirq.Operation] = []
    measured: set[cirq.Qid] = set()
    for op in elementary(given):
        if isinstance(op.gate, cirq.MeasurementGate):
            measured.update(op.qubits)
        elif not op.qubits or op.untagged != cirq.X(op.qubits[-1]).controlled_by(*op.qubits[:-1]):
            raise ValueError(
                f"jaQuzzi export covers X, CNOT and Toffoli gates, not {op}. "
                "Use a ripple method, or export OpenQASM."
            )
        elif measured.intersection(op.qubits):
            raise ValueError(f"jaQuzzi export has no measurements, and {op} follows one.")
        else:
            steps.append(op)
    qubits = wire_order(given, steps, qubit_order)
    _require_size(len(qubits), len(steps))
    lines = []
    for index, name in enumerate(map(str, qubits)):
        if not name.isprintable() or set(name) & set('"\\'):
            raise ValueError(f"jaQuzzi cannot quote the qubit name {name!r}. Rename the qubit.")
        lines.append(f'qubit_{index}="{name}"\n')
    column = {qubit: index for index, qubit in enumerate(qubits)}
    for index, op in enumerate(steps):
        cells = ["-"] * len(qubits)
        for qubit in op.qubits:
            cells[column[qubit]] = "NOT" if qubit == op.qubits[-1] else "1"
        lines.append(f"gate{index}={{{':'.join(cells)}}}\n")
    return "".join(lines)


def genadder_listing(bits: int, method: str = "genadder") -> str:
    """NIST's adder of two `bits`-bit numbers, with NIST's qubit names and order."""
    _require_size(3 * bits, 7 * bits)
    inputs, sums = (cirq.NamedQubit.range(bits, prefix=name) for name in ("inp", "sum"))
    carries = [*cirq.NamedQubit.range(bits - 1, prefix="anc"), cirq.NamedQubit("carryOut")]
    adder = RippleAdd([carries[-1], *sums[::-1]], inputs[::-1], method=method, work=carries)
    return to_jaquzzi(adder, qubit_order=[q for row in zip(inputs, sums, carries) for q in row])
