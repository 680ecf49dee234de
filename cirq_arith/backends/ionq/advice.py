"""What a user should know of a circuit before paying for it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import cirq

from cirq_arith.compiler import CompiledCircuit, compile_for
from cirq_arith.gates.interface import with_cutoffs

KNOWN_GATE_LIMIT = 1000  # two-qubit gates, by one public source. IonQ's own figure is unknown.
TINY_TURNS = 0.001
_HOPELESS = 0.01  # the chance of a shot with no error
_CUTOFFS = range(9, 4, -1)


def concerns(compiled: CompiledCircuit) -> Iterator[str]:
    """A sentence or two for each reason to think again."""
    cost = compiled.cost
    if cost.two_qubit_gates > KNOWN_GATE_LIMIT:
        yield (
            f"The circuit has {cost.two_qubit_gates:,} two-qubit gates, and IonQ's QPUs are "
            f"reported to take at most {KNOWN_GATE_LIMIT:,}. The job may be refused."
        )
    if cost.success < _HOPELESS:
        yield (
            f"A shot has a chance of {cost.success:.1g} to meet no error, "
            "so expect only noise. Use narrower registers, or a cutoff."
        )
    if tiny := _tiny_gates(compiled):
        cutoff = _cutoff_without_tiny_gates(compiled)
        remedy = f" A cutoff of {cutoff} drops them." if cutoff else ""
        yield (
            f"{tiny:,} of the {cost.two_qubit_gates:,} two-qubit gates turn by under {TINY_TURNS} "
            f"of a turn, which is too little to matter, and each is paid for.{remedy}"
        )


def _tiny_gates(compiled: CompiledCircuit) -> int:
    gates = (op.gate for op in compiled.circuit.all_operations() if len(op.qubits) == 2)
    exponents = (float(gate.exponent) for gate in gates if isinstance(gate, cirq.EigenGate))
    return sum(abs(exponent) / 2 < TINY_TURNS for exponent in exponents)


def _cutoff_without_tiny_gates(compiled: CompiledCircuit) -> int | None:
    """The highest, if the circuit's operations take one. It depends on their controls."""
    if compiled.origin is None:
        return None
    logical = compiled.origin.logical
    for cutoff in _CUTOFFS:
        with contextlib.suppress(ValueError):  # an operation may refuse it, or no longer fit
            cut = list(with_cutoffs(logical.all_operations(), cutoff))
            if cut == list(with_cutoffs(logical.all_operations(), cutoff - 1)):
                return None
            if not _tiny_gates(compile_for(cut, compiled.target)):
                return cutoff
    return None
