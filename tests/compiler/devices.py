"""Made-up devices."""

import dataclasses
import functools
import itertools

import cirq

import cirq_arith as ca
from cirq_arith.simulation.device_noise import Durations, QubitCalibration


def device(couplers, entangler="cz"):
    couplers = [tuple(sorted(pair)) for pair in couplers]
    return ca.Target(
        name="made up",
        entangler=entangler,
        calibration={q: QubitCalibration(1e-3, (0.01, 0.01)) for pair in couplers for q in pair},
        coupler_errors=dict.fromkeys(couplers, 0.005),
        durations=Durations(25, 40, 0),
    )


def grid(rows, columns, entangler="cz"):
    qubits = cirq.GridQubit.rect(rows, columns)
    return device([(q, other) for q in qubits for other in q.neighbors(qubits)], entangler)


@functools.cache
def all_to_all(count):
    """A device with ZZ gates between any two of so many qubits."""
    line = device(itertools.pairwise(cirq.LineQubit.range(count)), "zz")
    return dataclasses.replace(line, coupler_errors={}, all_to_all_error=0.005)
