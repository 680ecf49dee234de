"""Circuits of Clifford and T gates, which is what Toffoli counts stand for."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import cirq
import numpy as np

from cirq_arith._progress import working
from cirq_arith.gates.base import flip, swap, undone
from cirq_arith.gates.foreign import as_controlled, opened
from cirq_arith.gates.interface import (
    Operations,
    is_ours,
    listed_operations,
    structure,
    whole_gates,
    work_manager,
)
from cirq_arith.gates.pieces import FlipPiece, Piece

KEY_PREFIX = "_and_"
MAX_GATES = 1_000_000

# Each Pauli gate, with the gates that turn it into X.
_PAULIS: list[tuple[cirq.Gate, list[cirq.Gate]]] = [
    (cirq.X, []),
    (cirq.Y, [cirq.S**-1]),
    (cirq.Z, [cirq.H]),
]


class Expense(NamedTuple):
    """What a plain gate costs beyond Clifford gates. The T gates of Toffolis are not `lone_ts`."""

    toffolis: int = 0
    rotations: int = 0
    lone_ts: int = 0


def _as_flips(op: cirq.Operation) -> list[cirq.Operation | FlipPiece] | None:
    """A Pauli gate or a SWAP with controls, as X gates with controls between Clifford gates."""
    gate = op.gate
    if isinstance(gate, cirq.CSwapGate):
        control, first, second = op.qubits
        onto, _, back = swap(first, second, control)
        return [onto, FlipPiece(second, [control, first], "plain"), back]
    if not cirq.has_unitary(op) or (controlled := as_controlled(op)) is None:
        return None
    for pauli, turns in _PAULIS:
        if np.allclose(controlled.unitary, cirq.unitary(pauli), rtol=0, atol=1e-14):
            change = [turn(controlled.target) for turn in turns]
            parts: list[cirq.Operation | FlipPiece] = [*change]
            for pattern in controlled.patterns:
                negations = [cirq.X(qubit) for qubit, value in pattern.items() if not value]
                parts += [*negations, FlipPiece(controlled.target, [*pattern], "plain"), *negations]
            return [*parts, *undone(change)]
    return None


def expense(op: cirq.Operation) -> Expense:
    """What a gate with no decomposition of ours stands for."""
    op = op.without_classical_controls()
    if (gate := op.gate) is None:
        if not cirq.has_unitary(op):
            return Expense()
        return Expense(rotations=int(not cirq.has_stabilizer_effect(op)))
    try:
        return _expense(gate)
    except TypeError:  # not hashable
        return _expense.__wrapped__(gate)


@functools.lru_cache(maxsize=4096)
def _expense(gate: cirq.Gate) -> Expense:
    if cirq.is_parameterized(gate) or set(cirq.qid_shape(gate)) - {2}:
        return Expense(rotations=int(cirq.is_parameterized(gate) or cirq.has_unitary(gate)))
    if not cirq.has_unitary(gate) or not gate.num_qubits():
        return Expense()
    if isinstance(gate, cirq.IdentityGate | cirq.WaitGate):
        return Expense()
    if isinstance(gate, cirq.ZPowGate):
        return phase_expense(gate.exponent / 2)
    if isinstance(gate, cirq.CZPowGate):
        return Expense(rotations=int(gate.exponent % 1 != 0))
    if gate.num_qubits() <= 2:
        return Expense(rotations=int(not cirq.has_stabilizer_effect(gate)))
    if (parts := _as_flips(gate.on(*cirq.LineQubit.range(gate.num_qubits())))) is None:
        return Expense(rotations=1)
    return Expense(sum(toffolis_of(part) for part in parts if isinstance(part, FlipPiece)))


def phase_expense(turns: float | Fraction) -> Expense:
    """The cost of a phase on one qubit. An odd number of eighths is a T and Clifford gates."""
    return Expense(rotations=int(8 * turns % 1 != 0), lone_ts=int(8 * turns % 2 == 1))


def toffolis_of(piece: FlipPiece) -> int:
    """One for each control after the first. An AND is uncomputed by a measurement, for nothing."""
    return 0 if piece.role == "unand" else max(0, len(piece.controls) - 1)


class _Writer:
    def __init__(self, taken_keys: Iterable[str]) -> None:
        self._manager, taken = work_manager(), set(taken_keys)
        self._keys = (key for n in itertools.count() if (key := f"{KEY_PREFIX}{n}") not in taken)

    def written(self, operations: cirq.OP_TREE, whole: cirq.Operation) -> Iterator[cirq.Operation]:
        """The operations, which are part of `whole`, in Clifford and T gates."""
        for part in structure(operations, self._manager, _is_flip, MAX_GATES):
            if isinstance(part, FlipPiece):
                yield from self._flip(part, ())
                continue
            assert isinstance(part, cirq.Operation)
            if not is_ours(part.gate) and (parts := opened(part, self._manager)) is not None:
                yield from self.written(parts, whole)
            elif (cost := expense(part)).rotations:
                raise ValueError(_refusal(part, whole))
            elif not cost.toffolis:
                yield part
            else:
                conditions = sorted(part.classical_controls, key=str)
                for inner in _as_flips(part.without_classical_controls()) or ():
                    if isinstance(inner, FlipPiece):
                        yield from self._flip(inner, conditions)
                    else:
                        yield inner

    def _flip(
        self, piece: FlipPiece, conditions: Iterable[cirq.Condition]
    ) -> Iterator[cirq.Operation]:
        target, controls, role = piece
        if role in ("and", "unand"):
            yield from (_and if role == "and" else self._unand)(target, *controls)
            return
        # The controls are folded into one by ANDs.
        work = self._manager.qalloc(toffolis_of(piece))
        cells = list(zip(work, [*controls[:1], *work], controls[1:]))
        yield from (op for cell in cells for op in _and(*cell))
        yield flip(target, *(work[-1:] or controls)).with_classical_controls(*conditions)
        yield from (op for cell in reversed(cells) for op in self._unand(*cell))
        self._manager.qfree(work)

    def _unand(self, target: cirq.Qid, *controls: cirq.Qid) -> list[cirq.Operation]:
        """Measuring the AND in the X basis leaves, half of the time, a sign where it was 1."""
        key = next(self._keys)
        repairs = (op.with_classical_controls(key) for op in (cirq.CZ(*controls), cirq.X(target)))
        return [cirq.H(target), cirq.measure(target, key=key), *repairs]


def _and(target: cirq.Qid, x: cirq.Qid, y: cirq.Qid) -> list[cirq.Operation]:
    """Takes `target` from 0 to `x & y` with four T gates (Gidney, arXiv:1709.06648)."""
    up, down, turn = cirq.T(target), cirq.T(target) ** -1, cirq.H(target)
    from_x, from_y = flip(target, x), flip(target, y)
    return [turn, up, from_y, down, from_x, up, from_y, down, turn, cirq.S(target) ** -1]


def _is_flip(piece: Piece) -> bool:
    return isinstance(piece, FlipPiece)


def _refusal(rotation: cirq.Operation, whole: cirq.Operation) -> str:
    name = rotation.without_classical_controls().gate
    gate = whole.without_classical_controls().gate
    if is_ours(gate):
        return (
            f"{gate} has the rotation {name}, which Clifford and T gates can only approximate. "
            'Use Add, Multiply, Compare or a modular operation with method="gidney".'
        )
    return (
        f"{whole} is or holds the rotation {name}, and to_clifford_t takes only Clifford, T and "
        "Toffoli gates. Write it in those, or leave it out."
    )


@working("Converting")
def to_clifford_t(operations: Operations) -> cirq.Circuit:
    """The circuit in Clifford and T gates, of which it has `resources(circuit).t_gates`.

    A Toffoli is an AND into a work qubit, in four T gates. An AND is uncomputed with none, by a
    measurement and a classically controlled CZ. Those measurements have the keys `_and_0`,
    `_and_1` and so on, and their results do not matter.

    Raises:
        ValueError: If there is an arbitrary rotation, as in a Fourier method, or an operation has
            over a million gates.

    >>> add = ca.Add(ca.Register("a", 8), ca.Register("b", 8), method="gidney")
    >>> gates = [op.gate for op in ca.to_clifford_t(add).all_operations()]
    >>> gates.count(cirq.T) + gates.count(cirq.T**-1), ca.resources(add).t_gates
    (28, 28)
    """
    listed = list(whole_gates(listed_operations(operations), MAX_GATES))
    writer = _Writer(key for op in listed for key in cirq.measurement_key_names(op))
    return cirq.Circuit(part for op in listed for part in writer.written(op, op))
