"""Counts the entanglers that steps come to, once the gates on each pair of wires are merged."""

from __future__ import annotations

import collections
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import cirq
import numpy as np

from cirq_arith.compiler.steps import Step, matrix
from cirq_arith.targets.target import Entangler

# Angles below this count as 0 when gates merge. A rotation that stands alone is always kept.
TOLERANCE = 1e-11
_MOST_REMEMBERED = 10_000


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
        between = waiting.pop(first, []) + waiting.pop(second, [])
        if first in latest and latest[first] is latest.get(second):
            latest[first] += [*between, step]
        else:
            for single in between:
                groups.append([single])
            groups.append([step])
            latest[first] = latest[second] = groups[-1]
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


def as_written(step: Step, entangler: Entangler) -> int:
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
    axes = (x > TOLERANCE).astype(int) + (y > TOLERANCE) + (z > TOLERANCE)
    if entangler == "zz":
        return axes
    if entangler == "cz":
        return np.where((axes == 1) & (abs(x - np.pi / 4) > TOLERANCE), 2, axes)
    single = (axes == 2) & (abs(x - np.pi / 8) + abs(y - np.pi / 8) < TOLERANCE)
    return np.select([axes == 0, single, x + TOLERANCE >= y + z], [0, 1, 2], 3)


def _form(group: Sequence[Step]) -> Hashable:
    """What a group does, whichever wires it is on."""
    first = group[0].wires[0]
    return tuple(
        [
            (kind, wires[0] == first, value.tobytes() if kind in ("u", "u2") else value)
            for kind, wires, value in group
        ]
    )


# The entanglers and the matrix of each form. Routers price the same few again and again.
_merged: dict[tuple[Entangler, Hashable], tuple[int, np.ndarray]] = {}


def _merge(groups: Sequence[Sequence[Step]], entangler: Entangler) -> list[tuple[int, np.ndarray]]:
    """The fewest entanglers for each group, and its matrix."""
    keys = [(entangler, _form(group)) for group in groups]
    found = {key: known for key in keys if (known := _merged.get(key))}
    if new := {key: group for key, group in zip(keys, groups) if key not in found}:
        unitaries = list(map(_unitary, new.values()))
        found |= zip(new, zip(_needed(np.array(unitaries), entangler).tolist(), unitaries))
        if len(_merged) > _MOST_REMEMBERED:
            _merged.clear()
        _merged.update(found)
    return [found[key] for key in keys]


def priced(
    steps: Iterable[Step], entangler: Entangler
) -> list[tuple[list[Step], int, np.ndarray | None]]:
    """Each group with its entanglers, and with its matrix if synthesis from that is cheaper."""
    result: list[tuple[list[Step], int, np.ndarray | None]] = []
    hopeful = []
    for group in _groups(steps):
        if len(group) == 1:
            written, least = as_written(group[0], entangler), 3
        else:
            written, least = sum([as_written(step, entangler) for step in group]), 1
        if written > least:
            hopeful.append(len(result))
        result.append((group, written, None))
    for index, (needed, unitary) in zip(
        hopeful, _merge([result[i][0] for i in hopeful], entangler)
    ):
        if needed < result[index][1]:
            result[index] = result[index][0], needed, unitary
    return result


def size(steps: Iterable[Step], entangler: Entangler) -> Size:
    """The size that `native_steps` would have."""
    gates, free = 0, collections.defaultdict[int, int](int)
    for group, count, _ in priced(steps, entangler):
        if count:
            first, second = group[0].wires
            free[first] = free[second] = max(free[first], free[second]) + count
            gates += count
    return Size(gates, max(free.values(), default=0))


def with_swap(groups: Sequence[Sequence[Step]], entangler: Entangler) -> list[int]:
    """The entanglers of each group on two wires, if a SWAP is merged into it."""
    unitaries = [_unitary(group)[[0, 2, 1, 3]] for group in groups]
    return _needed(np.array(unitaries), entangler).tolist() if groups else []


def with_free_swaps(
    steps: Iterable[Step], entangler: Entangler
) -> tuple[list[Step], dict[int, int]]:
    """Leaves two wires exchanged wherever that makes their gates cheaper, as it does an iSWAP.

    Returns:
        The new steps, and for each wire that has moved, the one on which it ends.
    """
    groups = priced(steps, entangler)
    merged = {index: group for index, (group, count, _) in enumerate(groups) if count > 1}
    counts = with_swap(list(merged.values()), entangler)
    cheaper = {index for index, count in zip(merged, counts) if count < groups[index][1]}
    result: list[Step] = []
    end: dict[int, int] = {}
    for index, (group, _, _) in enumerate(groups):
        if index in cheaper:
            group = [Step("u2", group[0].wires, _unitary(group)[[0, 2, 1, 3]])]
        result += (Step(kind, tuple(end.get(w, w) for w in wires), v) for kind, wires, v in group)
        if index in cheaper:
            end |= dict(zip(group[0].wires, reversed(result[-1].wires)))
    return result, end
