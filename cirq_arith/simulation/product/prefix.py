"""Evaluates the start of a circuit, which no noise or measurement has reached, once for all shots.

`cirq.decompose` writes Toffoli, CCZ and SWAP with gates that entangle their qubits for a few
moments. No gate on its own shows that this ends, but where the state is the same in every shot it
can simply be computed.
"""

import dataclasses

import numpy as np

from cirq_arith.simulation.product.channels import Channel
from cirq_arith.simulation.product.tape import Tape

_MAX_ENTANGLED = 6
# Smaller amplitudes are rounding errors.
_TOLERANCE = 1e-10


@dataclasses.dataclass(frozen=True, eq=False)
class _Group:
    """The pure state of some wires, with one axis for each."""

    wires: tuple[int, ...]
    state: np.ndarray


def fold_prefix(tape: Tape, unknown: int) -> Tape:
    """The same circuit, with its deterministic start replaced by one-qubit preparations.

    Args:
        tape: The circuit.
        unknown: The number of leading wires whose first value differs from shot to shot.

    Raises:
        OutsideClassError: If qubits are still entangled when randomness reaches them.
    """
    folded = Tape(tape.qubits)
    zero = np.array([1, 0], complex)
    known = {wire: _Group((wire,), zero) for wire in range(unknown, len(tape.qubits))}
    for action, wires, needed in tape.with_needs():
        groups = list(dict.fromkeys(known[wire] for wire in wires if wire in known))
        separate = all(len(group.wires) == 1 for group in groups)
        all_known = all(wire in known for wire in wires)
        if all_known and isinstance(action, Channel) and action.unitary is not None:
            parts = _split(_apply(action.unitary, wires, groups), wires)
            largest = max(len(part.wires) for part in parts)
            if largest > _MAX_ENTANGLED:
                raise tape.entangling(action, wires)
            if largest == 1 or not separate or not _can_measure(action, groups, needed):
                known.update({wire: part for part in parts for wire in part.wires})
                continue
        if not separate:
            raise tape.entangling(action, wires)
        for group in groups:
            del known[group.wires[0]]
            a, b = group.state
            if b:
                preparation = np.array([[a, -b.conj()], [b, a.conj()]])
                folded.append(Channel("a preparation", [preparation]), group.wires)
        folded.append(action, wires)
    return folded


def _can_measure(channel: Channel, qubits: list[_Group], needed: int) -> bool:
    """Whether an early measurement would keep the gate from entangling these separate qubits."""
    superposed = sum(mask for mask, qubit in zip(channel.masks, qubits) if qubit.state.all())
    return bool(superposed & ~needed) and channel.kernel(superposed & needed) is not None


def _apply(unitary: np.ndarray, wires: tuple[int, ...], groups: list[_Group]) -> _Group:
    state, order = groups[0].state, groups[0].wires
    for group in groups[1:]:
        state, order = np.multiply.outer(state, group.state), order + group.wires
    new_order = wires + tuple(wire for wire in order if wire not in wires)
    columns = state.transpose([order.index(wire) for wire in new_order]).reshape(len(unitary), -1)
    return _Group(new_order, (unitary @ columns).reshape(state.shape))


def _split(group: _Group, candidates: tuple[int, ...]) -> list[_Group]:
    """Factors out each of the candidate wires that is not entangled."""
    parts = []
    for wire in candidates:
        others = tuple(other for other in group.wires if other != wire)
        rows = group.state.transpose([group.wires.index(w) for w in (wire, *others)]).reshape(2, -1)
        qubit = rows[:, np.abs(rows).argmax() % rows.shape[1]]
        qubit = qubit / np.hypot(*np.abs(qubit))
        qubit[np.abs(qubit) < _TOLERANCE] = 0
        rest = qubit.conj() @ rows
        if np.abs(rows - np.multiply.outer(qubit, rest)).max() < 2 * _TOLERANCE:
            parts.append(_Group((wire,), qubit))
            group = _Group(others, rest.reshape((2,) * len(others)))
    return [*parts, group] if group.wires else parts
