"""What a compiled circuit remembers of its making."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Mapping, Sequence

import cirq

from cirq_arith.compiler.pricing import priced
from cirq_arith.compiler.steps import Step, matrix
from cirq_arith.simulation.wide.outlines import Stretch
from cirq_arith.targets.target import Entangler


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Origin:
    """A circuit before and after the compiler.

    Attributes:
        logical: The circuit that was compiled.
        moments: The native gates that came of it.
        steps: The routed steps in between.
        qubits: The device qubit for each of their nodes.
        entangler: What the steps were rewritten with.
    """

    logical: cirq.FrozenCircuit
    moments: tuple[cirq.Moment, ...]
    steps: Sequence[Step]
    qubits: Mapping[int, cirq.Qid]
    entangler: Entangler

    def describes(self, circuit: cirq.AbstractCircuit) -> bool:
        """Whether `circuit` still has just these gates. A user may have edited it."""
        rest = itertools.chain(*circuit.moments[len(self.moments) :])
        same = tuple(circuit.moments[: len(self.moments)]) == self.moments
        return same and all(map(cirq.is_measurement, rest))

    def hides_structure(self, circuit: cirq.AbstractCircuit) -> bool:
        """Whether `circuit` is best simulated by its `outline`: it has neither CZ nor ZZ gates."""
        pairs = (op.gate for op in circuit.all_operations() if len(op.qubits) == 2)
        is_plain = isinstance(
            next(pairs, cirq.CZ), cirq.CZPowGate | cirq.ZZPowGate | cirq.MeasurementGate
        )
        return not is_plain and self.describes(circuit)

    def outline(self) -> list[Stretch]:
        """The steps as Cirq's gates, grouped as `native_steps` rewrites them."""
        groups = priced(self.steps, self.entangler)
        return [Stretch(list(map(self._operation, group)), count) for group, count, _ in groups]

    def _operation(self, step: Step) -> cirq.Operation:
        gates = {"cx": cirq.CNOT, "swap": cirq.SWAP}
        gate = cirq.ZZ ** (2 * step.value) if step.kind == "zz" else gates.get(step.kind)
        gate = gate or cirq.MatrixGate(matrix(step), unitary_check=False)
        return gate.on(*map(self.qubits.__getitem__, step.wires))
