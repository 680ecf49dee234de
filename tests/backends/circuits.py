"""Circuits that the tests of every back end run."""

import cirq

import cirq_arith as ca


def addition(x: int, y: int, width: int = 3) -> tuple[cirq.Circuit, ca.Register]:
    """x + y, with the first register `width` qubits wide and the second one narrower."""
    a, b = ca.Register("a", width), ca.Register("b", width - 1)
    return cirq.Circuit(a.load(x), b.load(y), ca.DraperAdd(a, b), a.measure(), b.measure()), a


def idle(width: int) -> cirq.Circuit:
    """Measures `width` qubits under the key "m", and does nothing else."""
    return cirq.Circuit(cirq.measure(*cirq.LineQubit.range(width), key="m"))
