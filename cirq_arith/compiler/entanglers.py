"""Rewrites steps with a device's entangler, as few times as each pair of wires allows."""

from __future__ import annotations

import collections
import functools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import cirq
import numpy as np

from cirq_arith.compiler.steps import HADAMARD, Step, cx, h, matrix, moved, turn
from cirq_arith.targets.target import Entangler

# Angles below this count as 0 when gates merge. A rotation that stands alone is always kept.
_TOLERANCE = 1e-11
_PAIR = cirq.LineQubit.range(2)
_SQRT_ISWAP = cirq.unitary(cirq.SQRT_ISWAP)
_IDENTITY = np.eye(2)
_FROM_Z = (HADAMARD, cirq.unitary(cirq.rx(np.pi / 2)), _IDENTITY)  # ZZ to XX, YY and ZZ


class Size(NamedTuple):
    """What circuits are ranked by: entanglers, and then their depth."""

    gates: int
    depth: int


def _groups(steps: Iterable[Step]) -> list[list[Step]]:
    """Each run of steps on one pair of wires, and each one-wire step outside such a run."""
    groups: list[list[Step]] = []
    latest: dict[int, list[Step]] = {}
    waiting: dict[int, list[Step]] = collections.defaultdict(list)
    for step in steps:
        if len(step.wires) == 1:
            waiting[step.wires[0]].append(step)
            continue
        first, second = step.wires
        between = [*waiting.pop(first, ()), *waiting.pop(second, ())]
        if first in latest and latest[first] is latest.get(second):
            latest[first] += [*between, step]
        else:
            latest[first] = latest[second] = [step]
            groups += [*([single] for single in between), latest[first]]
    return groups + [[single] for singles in waiting.values() for single in singles]


def _unitary(group: Sequence[Step]) -> np.ndarray:
    first, product = group[0].wires[0], np.eye(4, dtype=complex)
    for step in group:
        gate = matrix(step)
        if len(step.wires) == 2:
            order = [0, 1, 2, 3] if step.wires[0] == first else [0, 2, 1, 3]
            product = (gate @ product[order])[order]
        else:
            shape = (2, 8) if step.wires[0] == first else (2, 2, 4)
            product = (gate @ product.reshape(shape)).reshape(4, 4)
    return product


def _as_written(step: Step, entangler: Entangler) -> int:
    """The entanglers of a step that is rewritten by itself, with no matrix decomposition."""
    if len(step.wires) == 1:
        return 0
    if entangler == "sqrt_iswap" or step.kind == "u2":
        return 4  # more than any matrix needs
    if step.kind == "zz":
        quarters = 4 * step.value
        return 0 if quarters % 2 == 0 else 1 if entangler == "zz" or quarters % 1 == 0 else 2
    return 3 if step.kind == "swap" else 1


def _needed(unitaries: np.ndarray, entangler: Entangler) -> np.ndarray:
    """The fewest entanglers for each two-qubit unitary, from its canonical interaction."""
    x, y, z = np.abs(cirq.kak_vector(unitaries, check_preconditions=False)).T
    axes = (x > _TOLERANCE).astype(int) + (y > _TOLERANCE) + (z > _TOLERANCE)
    if entangler == "zz":
        return axes
    if entangler == "cz":
        return np.where((axes == 1) & (abs(x - np.pi / 4) > _TOLERANCE), 2, axes)
    single = (axes == 2) & (abs(x - np.pi / 8) + abs(y - np.pi / 8) < _TOLERANCE)
    return np.select([axes == 0, single, x + _TOLERANCE >= y + z], [0, 1, 2], 3)


def _priced(
    steps: Iterable[Step], entangler: Entangler
) -> Iterator[tuple[list[Step], int, np.ndarray | None]]:
    """Each group with its entanglers, and with its matrix if synthesis from that is cheaper."""
    groups = _groups(steps)
    written = [sum(_as_written(step, entangler) for step in group) for group in groups]
    hopeful = {
        index: _unitary(group)
        for index, group in enumerate(groups)
        if written[index] > (3 if len(group) == 1 else 1)
    }
    counts = _needed(np.array(list(hopeful.values())), entangler).tolist() if hopeful else []
    needed = dict(zip(hopeful, counts))
    for index, group in enumerate(groups):
        if needed.get(index, written[index]) < written[index]:
            yield group, needed[index], hopeful[index]
        else:
            yield group, written[index], None


def size(steps: Iterable[Step], entangler: Entangler) -> Size:
    """The size that `native_steps` would have."""
    gates, free = 0, collections.defaultdict[int, int](int)
    for group, count, _ in _priced(steps, entangler):
        if count:
            first, second = group[0].wires
            free[first] = free[second] = max(free[first], free[second]) + count
            gates += count
    return Size(gates, max(free.values(), default=0))


def native_steps(steps: Iterable[Step], entangler: Entangler) -> Iterator[Step]:
    """The same unitary, in which each two-wire step costs one entangler.

    Those are "cx" for CZ, "cx" and "zz" for ZZ, and "u2" for the square root of iSWAP.
    """
    for group, _, unitary in _priced(steps, entangler):
        if unitary is not None:
            yield from moved(_synthesis(unitary.tobytes(), entangler), group[0].wires)
        else:
            for step in group:
                yield from _rewritten(step, entangler)


def _rewritten(step: Step, entangler: Entangler) -> list[Step]:
    if len(step.wires) == 1 or step.kind == "cx":
        return [step]
    first, second = step.wires
    if step.kind == "swap":
        return [cx(first, second), cx(second, first), cx(first, second)]
    count = _as_written(step, entangler)
    if count == 2:
        return [cx(first, second), turn(step.value, second), cx(first, second)]
    if count == 1 and entangler == "zz":
        return [step]
    cz = [h(second), cx(first, second), h(second)] * count
    return [*cz, turn(step.value, first), turn(step.value, second)]


@functools.lru_cache(maxsize=4096)
def _synthesis(unitary_bytes: bytes, entangler: Entangler) -> list[Step]:
    unitary = np.frombuffer(unitary_bytes, dtype=complex).reshape(4, 4)
    steps = []
    if entangler == "zz":
        kak = cirq.kak_decomposition(unitary)
        steps += [Step("u", (w,), u) for w, u in enumerate(kak.single_qubit_operations_before)]
        for angle, change in zip(kak.interaction_coefficients, _FROM_Z):
            if abs(angle) > _TOLERANCE:
                steps += [Step("u", (wire,), change.conj().T) for wire in (0, 1)]
                steps += [turn(-angle / np.pi, 0, 1), *(Step("u", (w,), change) for w in (0, 1))]
        return steps + [Step("u", (w,), u) for w, u in enumerate(kak.single_qubit_operations_after)]
    first, second = _PAIR
    if entangler == "cz":
        operations: Sequence[cirq.Operation] = cirq.two_qubit_matrix_to_cz_operations(
            first, second, unitary, allow_partial_czs=False, atol=_TOLERANCE, clean_operations=False
        )
    else:
        operations = cirq.two_qubit_matrix_to_sqrt_iswap_operations(
            first, second, unitary, atol=_TOLERANCE
        )
    for op in operations:
        if len(op.qubits) == 1:
            steps.append(Step("u", (int(op.qubits[0] == second),), cirq.unitary(op)))
        elif op.qubits:
            steps += (
                [h(1), cx(0, 1), h(1)] if entangler == "cz" else [Step("u2", (0, 1), _SQRT_ISWAP)]
            )
    return steps
