"""Reads a final state as amplitudes, by the values of registers."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np

from cirq_arith.registers import Register
from cirq_arith.simulation.branches import splitting
from cirq_arith.simulation.branches.bits import Bits
from cirq_arith.simulation.branches.engine import BranchEngine
from cirq_arith.simulation.branches.state import NEGLIGIBLE
from cirq_arith.simulation.branches.turned import squared
from cirq_arith.simulation.limits import TooLargeError, available_memory
from cirq_arith.simulation.shots.kraus import Engine

_ROUNDING = 1e-12  # as a chance
_BYTES_PER_ENTRY = 300  # of a dict of tuples


def amplitudes_of(
    engine: Engine,
    qubits: Sequence[cirq.Qid],
    registers: Sequence[Register | Sequence[cirq.Qid] | cirq.Qid],
) -> dict[tuple[Any, ...], complex]:
    """The state of one group, whose wires are `qubits`, in the order of the registers' bits."""
    groups = [[x] if isinstance(x, cirq.Qid) else list(x) for x in registers]
    named = [qubit for group in groups for qubit in group]
    if not named or not all(isinstance(qubit, cirq.Qid) for qubit in named):
        raise ValueError("Name the registers to read, as in amplitudes(circuit, x, y).")
    try:
        bits, amplitudes = _basis_states(engine, len(qubits))
    except TooLargeError as error:
        raise TooLargeError(f"At the end of the circuit, {error}.") from None
    wire_of, is_clean = (
        {qubit: wire for wire, qubit in enumerate(qubits)},
        np.ones(bits.count, bool),
    )
    for qubit in sorted(wire_of.keys() - named):
        if (chance := squared(amplitudes[bits[wire_of[qubit]]]).sum()) > _ROUNDING:
            raise ValueError(
                f"{qubit} ends in 1 with chance {chance:.3g}, so the registers have no state of "
                "their own. Name its register too, or return it to 0."
            )
        is_clean &= ~bits[wire_of[qubit]]
    # A qubit that the circuit never touches reads a last row, which is 0.
    bits = Bits(np.vstack([bits.words, bits.ones ^ bits.ones]), bits.count)
    wires = [[wire_of.get(qubit, len(qubits)) for qubit in reversed(own)] for own in groups]
    order = np.lexsort(bits.words_of([*itertools.chain(*reversed(wires))]).T)
    order = order[is_clean[order]]
    numbers = (bits.numbers(own, np.dtype(object))[order] for own in wires)
    return dict(zip(zip(*map(_values, numbers, registers)), amplitudes[order].tolist()))


def _basis_states(engine: Engine, width: int) -> tuple[Bits, np.ndarray]:
    if not isinstance(engine, BranchEngine):
        (places,) = np.nonzero(squared(vector := engine.tensor.ravel()) > NEGLIGIBLE)
        _require_room(len(places))
        bits = Bits.zeros(width, len(places))
        for wire in range(width):
            bits[wire] = places >> width - 1 - wire & 1
        return bits, vector[places]
    state = engine.state
    loose = [*state.turned, *state.held]
    if state.count == 1:  # so nothing will cancel
        _require_room(1 << sum(map(state.is_undecided, loose)))
    for wire in loose:
        splitting.split(state, wire)
    splitting.merge(state)
    _require_room(state.count)
    return state.bits, state.amplitudes


def _require_room(entries: int) -> None:
    if entries * _BYTES_PER_ENTRY > (free := available_memory()):
        raise TooLargeError(
            f"the state has about 2**{entries.bit_length() - 1} amplitudes, and the "
            f"{free / 2**30:.1f} GiB of memory that is free holds {free // _BYTES_PER_ENTRY:,}"
        )


def _values(numbers: np.ndarray, register: object) -> list[Any]:
    if not isinstance(register, Register) or not (
        register.format.signed or register.format.fraction_bits
    ):
        return numbers.tolist()
    width = len(register)
    value_of = {
        n: register.decode(cirq.big_endian_int_to_bits(n, bit_count=width)) for n in set(numbers)
    }
    return [value_of[number] for number in numbers]
