"""The compiler's own small gates, on numbered wires. Global phase is not kept."""

from __future__ import annotations

import collections
import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, SupportsFloat

import cirq
import numpy as np

Kind = Literal["z", "u", "cx", "zz", "swap", "u2", "toffoli"]


class Step(NamedTuple):
    """One gate.

    "z" and "zz" turn the phase of the states where their wires' parity is odd, by `value` turns.
    "u" and "u2" apply the matrix `value`. "cx" and "toffoli" have their target last, and the
    `value` of a Toffoli is "and" if that is 0 before it, or "unand" if it is 0 after it.
    """

    kind: Kind
    wires: tuple[int, ...]
    value: Any = None


HADAMARD = cirq.unitary(cirq.H)
_FIXED = {"cx": cirq.unitary(cirq.CNOT), "swap": cirq.unitary(cirq.SWAP)}


def h(wire: int) -> Step:
    """A Hadamard."""
    return Step("u", (wire,), HADAMARD)


def cx(control: int, target: int) -> Step:
    """A CNOT."""
    return Step("cx", (control, target))


def turn(turns: SupportsFloat, *wires: int) -> Step:
    """A phase on the parity of one or two wires."""
    return Step("z" if len(wires) == 1 else "zz", wires, float(turns))


def controlled_phase(turns: SupportsFloat, first: int, second: int) -> list[Step]:
    """A phase where both wires are 1, since x * y = (x + y - (x ^ y)) / 2."""
    half = float(turns) / 2
    return [turn(half, first), turn(half, second), turn(-half, first, second)]


@functools.lru_cache(maxsize=4096)
def _parity_phase(turns: float, wires: int) -> np.ndarray:
    phase = np.exp(2j * np.pi * turns)
    return np.diag([1, phase] if wires == 1 else [1, phase, phase, 1])


def matrix(step: Step) -> np.ndarray:
    """The unitary of a step on one or two wires."""
    if step.kind in ("z", "zz"):
        return _parity_phase(step.value, len(step.wires))
    return _FIXED.get(step.kind, step.value)


def moved(steps: Iterable[Step], place: Mapping[int, int] | Sequence[int]) -> list[Step]:
    """The steps on other wires."""
    at = place.__getitem__
    return [Step(kind, tuple(map(at, wires)), value) for kind, wires, value in steps]


def inverted(steps: Sequence[Step]) -> list[Step]:
    """The steps that undo `steps`."""
    return [
        Step(kind, wires, value if value is None else -value if "z" in kind else value.conj().T)
        for kind, wires, value in reversed(steps)
    ]


def basis(step: Step, wire: int) -> str | None:
    """The basis, "z" or "x", in which `step` is diagonal on `wire`. Such steps commute there."""
    if step.kind == "cx":
        return "x" if wire == step.wires[1] else "z"
    return "z" if step.kind in ("z", "zz") else None


def without_cancelling_cnots(steps: Iterable[Step]) -> list[Step]:
    """Drops pairs of equal CNOTs that have only commuting steps between them."""
    kept: dict[int, Step] = {}
    history: dict[int, list[int]] = collections.defaultdict(list)

    def twin(step: Step, wire: int) -> int | None:
        for index in reversed(history[wire]):
            if kept[index][:2] == step[:2]:
                return index
            if basis(kept[index], wire) != basis(step, wire):
                break
        return None

    for index, step in enumerate(steps):
        earlier = twin(step, step.wires[1]) if step.kind == "cx" else None
        if earlier is not None and earlier == twin(step, step.wires[0]):
            del kept[earlier]
            for wire in step.wires:
                history[wire].remove(earlier)
        else:
            kept[index] = step
            for wire in step.wires:
                history[wire].append(index)
    return list(kept.values())
