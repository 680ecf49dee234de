"""A file's gates. Each is sized as it is defined, so that none is opened if it is too large."""

from __future__ import annotations

import dataclasses
import difflib
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import cirq
import numpy as np
from openqasm3 import ast

from cirq_arith.formats.qasm.numbers import Names, half_turns, real, whole
from cirq_arith.formats.qasm.standard import GLOBAL_PHASE, STANDARD, Standard
from cirq_arith.formats.qasm.syntax import name_of, refuse
from cirq_arith.gates.base import undone

MAX_DEPTH = 100
_MOST_ROOTED_QUBITS = 4

Statement: TypeAlias = ast.QuantumGate | ast.QuantumPhase


class _Own(NamedTuple):
    """A gate that the file defines: calls, each with the places of its qubits among the gate's."""

    parameters: list[str]
    qubits: int
    body: list[tuple[Call, list[int]]]
    names: Names
    size: int
    depth: int

    @property
    def angles(self) -> int:
        return len(self.parameters)


@dataclasses.dataclass(frozen=True)
class Call:
    """One use of a gate.

    Attributes:
        node: Its statement.
        gate: What the name stands for there.
        controls: The value on which it acts, for each qubit that a modifier adds.
        powers: Its `inv` and `pow` modifiers, from the innermost.
    """

    node: Statement
    gate: Standard | _Own
    controls: list[int]
    powers: list[float]

    def size(self) -> int:
        """How many gates are opened on the way to its operations, these included."""
        size = self.gate.size if isinstance(self.gate, _Own) else 1
        for power in self.powers:
            size *= max(1, int(abs(power)))
        return size

    def operations(self, qubits: Sequence[cirq.Qid], names: Names) -> list[cirq.Operation]:
        """Its operations on some qubits, given the numbers that its angles may name."""
        angles = [real(argument, names) for argument in _arguments(self.node)]
        gate, own = self.gate, qubits[len(self.controls) :]
        if isinstance(gate, Standard):
            result = gate.operations(own, *map(half_turns, angles))
        else:
            inner = {**gate.names, **dict(zip(gate.parameters, angles))}
            calls = ((call, [own[place] for place in places]) for call, places in gate.body)
            result = [op for call, on in calls for op in call.operations(on, inner)]
        for power in self.powers:
            result = undone(result) if power < 0 and power.is_integer() else result
            result = result * int(abs(power)) if power.is_integer() else self._root(result, power)
        if not self.controls:
            return result
        controls = qubits[: len(self.controls)]
        return [op.controlled_by(*controls, control_values=self.controls) for op in result]

    def _root(self, operations: list[cirq.Operation], power: float) -> list[cirq.Operation]:
        circuit = cirq.Circuit(operations)
        qubits = sorted(circuit.all_qubits())
        if not 0 < len(qubits) <= _MOST_ROOTED_QUBITS or cirq.is_parameterized(circuit):
            refuse(
                self.node,
                f"pow({power:g}) takes a gate on 1 to {_MOST_ROOTED_QUBITS} qubits, with no input "
                "symbol. Write the power out as gates.",
            )

        def raised(value: complex) -> complex:  # -1 counts as half a turn forwards
            return np.exp(1j * power * (np.pi if abs(value + 1) < 1e-9 else np.angle(value)))

        return [cirq.MatrixGate(cirq.map_eigenvalues(circuit.unitary(qubits), raised)).on(*qubits)]


def _arguments(node: Statement) -> list[ast.Expression]:
    return node.arguments if isinstance(node, ast.QuantumGate) else [node.argument]


class Definitions:
    """The gates that a file has so far. Its own take the place of standard ones."""

    def __init__(self) -> None:
        self._gates: dict[str, Standard | _Own] = dict(STANDARD)

    def define(self, node: ast.QuantumGateDefinition, names: Names) -> None:
        """Adds a gate, which may use the numbers in `names`."""
        name, qubits = name_of(node.name), list(map(name_of, node.qubits))
        parameters = list(map(name_of, node.arguments))
        if isinstance(self._gates.get(name), _Own):
            refuse(node, f"the gate {name} is defined twice. Rename one.")
        if len({*qubits, *parameters}) < len(qubits) + len(parameters):
            refuse(node, f"two arguments of {name} have one name. Rename one.")
        places, body = {qubit: place for place, qubit in enumerate(qubits)}, []
        for statement in node.body:
            if isinstance(statement, ast.QuantumBarrier):
                continue
            if not isinstance(statement, Statement):
                refuse(statement, f"the definition of {name} may hold only gates and barriers.")
            on = [name_of(q) if isinstance(q, ast.Identifier) else "" for q in statement.qubits]
            if not places.keys() >= set(on) or len(set(on)) < len(on):
                refuse(statement, f"a gate in {name} takes only that gate's qubits, each once.")
            body.append((self.call(statement, names), [places[qubit] for qubit in on]))
        depth = 1 + max((c.gate.depth for c, _ in body if isinstance(c.gate, _Own)), default=0)
        if depth > MAX_DEPTH:
            refuse(node, f"gates are defined over {MAX_DEPTH} deep, the limit. Write some out.")
        size = sum(call.size() for call, _ in body) or 1
        self._gates[name] = _Own(parameters, len(qubits), body, dict(names), size, depth)

    def call(self, node: Statement, names: Names) -> Call:
        """A use of a gate, once its arguments are counted."""
        name = name_of(node.name) if isinstance(node, ast.QuantumGate) else "gphase"
        gate = self._gates.get(name) if isinstance(node, ast.QuantumGate) else GLOBAL_PHASE
        if gate is None:
            close = difflib.get_close_matches(name.lower(), self._gates, 1, 0.75)
            guess = f"Did you mean {close[0]}? If not, define" if close else "Define"
            refuse(node, f"the gate {name} has no definition. {guess} it with gate, above its use.")
        controls: list[int] = []
        powers: list[float] = []
        for modifier in node.modifiers:
            kind, argument = modifier.modifier.name, modifier.argument
            if kind.endswith("ctrl"):
                count = whole(argument, names) if argument else 1
                if not 0 < count <= len(node.qubits):
                    refuse(node, f"{kind} takes from 1 to {len(node.qubits)} qubits here.")
                controls += [int(kind == "ctrl")] * count
            elif isinstance(power := real(argument, names) if argument else -1.0, float):
                powers.insert(0, power)
            else:
                refuse(node, "pow takes a number, not an input symbol.")
        for what, found, wanted in [
            ("angles", len(_arguments(node)), gate.angles),
            ("qubits", len(node.qubits), gate.qubits + len(controls)),
        ]:
            if found != wanted:
                refuse(node, f"{name} takes {wanted} {what[: 6 - (wanted == 1)]}, not {found}.")
        return Call(node, gate, controls, powers)
