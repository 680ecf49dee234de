"""Reads classical control as demands on single measured bits."""

from __future__ import annotations

import itertools
import re
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

import cirq
import sympy

MAX_ENUMERATED_BITS = 12


class Bit(NamedTuple):
    """A bit of a measurement: of which key, the how-manieth under it, and of which qubit."""

    key: cirq.MeasurementKey
    instance: int
    position: int


class Branch(NamedTuple):
    """An operation that runs where each of some measured bits has its value."""

    operation: cirq.Operation
    values: dict[Bit, int]


def branches(
    op: cirq.Operation, widths: Mapping[cirq.MeasurementKey, Sequence[int]]
) -> list[Branch]:
    """A classically controlled operation, as branches that run one after another.

    "Unless the bits are 00" becomes the operation, and then its inverse where they are.

    Args:
        op: The operation.
        widths: The number of bits in each measurement so far, by key.
    """
    result = [Branch(op.without_classical_controls(), {})]
    for condition in sorted(op.classical_controls, key=str):
        if (holds := on_unwritten_bit(condition, widths)) is not None:
            result = result * holds
            continue
        require_measured(op, condition, widths)
        patterns, negated = _patterns(
            condition, widths, cirq.has_unitary(result[0].operation) if result else True
        )
        undone = [Branch(cirq.inverse(b.operation), b.values) for b in reversed(result) if negated]
        result = result * negated + [
            Branch(operation, values | pattern)
            for pattern in patterns
            for operation, values in (undone if negated else result)
            if all(values.get(bit, value) == value for bit, value in pattern.items())
        ]
    return result


def require_measured(
    op: cirq.Operation, condition: cirq.Condition, measured: Container[cirq.MeasurementKey]
) -> None:
    """Refuses a condition of an operation on a key that has not been measured."""
    for key in condition.keys:
        if key not in measured:
            raise ValueError(
                f"{op} depends on {key}, which is not measured before it. Measure it first."
            )


def on_unwritten_bit(
    condition: cirq.Condition, measured: Container[cirq.MeasurementKey]
) -> bool | None:
    """Whether `c_1 == value` holds before bit 1 of an OpenQASM register c is measured, so is 0.

    Cirq's importer writes `if` so. For any other condition this is None.
    """
    test = getattr(condition, "expr", None)
    if not (isinstance(test, sympy.Eq) and test.lhs.is_Symbol and test.rhs.is_Integer):
        return None
    is_unwritten = re.fullmatch(r".+_\d+", test.lhs.name) and condition.keys[0] not in measured
    return bool(test.rhs == 0) if is_unwritten else None


def _patterns(
    condition: cirq.Condition, widths: Mapping[cirq.MeasurementKey, Sequence[int]], may_negate: bool
) -> tuple[list[dict[Bit, int]], bool]:
    """The patterns on which a condition holds, or with True, those on which it fails."""
    if isinstance(condition, cirq.KeyCondition):
        condition = cirq.BitMaskKeyCondition(condition.key, index=condition.index)
    if isinstance(condition, cirq.BitMaskKeyCondition):
        bits = _bits(condition.key, condition.index, widths)
        mask = 2 ** len(bits) - 1 & (-1 if condition.bitmask is None else condition.bitmask)
        places = {bit: place for place, bit in enumerate(reversed(bits)) if mask >> place & 1}
        pattern = {bit: condition.target_value >> place & 1 for bit, place in places.items()}
        equal = [] if condition.target_value & ~mask else [pattern]
        if condition.equal_target:
            return equal, False
        if may_negate and len(pattern) > 1:
            return equal, True
        return [
            other for other in _all_patterns(list(pattern), condition) if other not in equal
        ], False
    keys = list(dict.fromkeys(condition.keys))
    bits = [bit for key in keys for bit in _bits(key, -1, widths)]
    outcomes: tuple[list, list] = [], []
    for pattern in _all_patterns(bits, condition):
        data = cirq.ClassicalDataDictionaryStore()
        for key in keys:
            values = [value for bit, value in pattern.items() if bit.key == key]
            data.record_measurement(key, values, cirq.LineQubit.range(len(values)))
        outcomes[bool(condition.resolve(data))].append(pattern)
    negated = may_negate and len(outcomes[False]) < len(outcomes[True])
    return outcomes[not negated], negated


def _bits(
    key: cirq.MeasurementKey, index: int, widths: Mapping[cirq.MeasurementKey, Sequence[int]]
) -> list[Bit]:
    if not -len(widths[key]) <= index < len(widths[key]):
        raise ValueError(
            f"A condition reads measurement {index} of {key}, which has not been made."
        )
    instance = index % len(widths[key])
    return [Bit(key, instance, position) for position in range(widths[key][instance])]


def _all_patterns(bits: Sequence[Bit], condition: cirq.Condition) -> list[dict[Bit, int]]:
    if len(bits) > MAX_ENUMERATED_BITS:
        raise ValueError(
            f"The condition {condition} reads {len(bits)} bits, and the limit is "
            f"{MAX_ENUMERATED_BITS}. Measure the bits that matter under a key of their own."
        )
    return [dict(zip(bits, values)) for values in itertools.product((0, 1), repeat=len(bits))]
