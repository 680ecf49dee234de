"""What a command asks to have run."""

from __future__ import annotations

import dataclasses
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from cirq_arith.cli.shared.report import AnswerSummary, CountsSummary

if TYPE_CHECKING:
    import cirq

    from cirq_arith.compiler import CompiledCircuit
    from cirq_arith.formats.circuits import Readout
    from cirq_arith.registers import Register


@dataclasses.dataclass(frozen=True)
class Calculation:
    """A logical circuit that loads, computes and measures `result`.

    Attributes:
        title: The calculation as text, such as "5 + 6".
        circuit: The logical circuit.
        result: The register that holds the answer, measured under its own name.
        expected: The right answer, or the nearest value that `result` can hold.
    """

    title: str
    circuit: cirq.Circuit
    result: Register
    expected: int | Fraction

    def summary(self, compiled: CompiledCircuit, method: str) -> AnswerSummary:
        """What printing needs of a run."""
        return AnswerSummary(
            **_shared(self.title, compiled, method),
            expected=str(self.expected),
            register=self.result.name,
            width=self.result.width,
            signed=self.result.signed,
            fraction_bits=self.result.fraction_bits,
        )


@dataclasses.dataclass(frozen=True)
class FileProblem:
    """A circuit from a file, with its classical registers. Nothing is known of its answer."""

    title: str
    circuit: cirq.Circuit
    registers: Readout

    def summary(self, compiled: CompiledCircuit, method: str) -> CountsSummary:
        """What printing needs of a run."""
        return CountsSummary(**_shared(self.title, compiled, method), registers=self.registers)


Problem: TypeAlias = Calculation | FileProblem


def _shared(title: str, compiled: CompiledCircuit, method: str) -> dict[str, Any]:
    names = ("qubits", "one_qubit_gates", "two_qubit_gates", "depth")
    sizes = {name: getattr(compiled.cost, name) for name in names}
    return {"title": title, "target": compiled.target.name, "method": method, **sizes}
