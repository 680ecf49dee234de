"""Decomposes a circuit as far as the gates that noise acts on, and adds the noise."""

import functools
from collections.abc import Iterator

import cirq
import numpy as np

from cirq_arith.gates.foreign import elementary, is_composite
from cirq_arith.simulation.noise import GateNoise


def ready_to_run(
    circuit: cirq.AbstractCircuit, resolver: cirq.ParamResolver, repetitions: int
) -> cirq.AbstractCircuit:
    """The circuit with its symbols filled in, if it can be run so many times."""
    if repetitions < 0:
        raise ValueError(f"repetitions must not be negative, got {repetitions}.")
    return cirq.resolve_parameters(circuit, resolver) if resolver else circuit


def noisy_operations(
    circuit: cirq.AbstractCircuit, noise: cirq.NoiseModel
) -> Iterator[cirq.Operation]:
    """The operations of the decomposed circuit with the noise that can affect them, in order.

    Moments are kept, since noise can depend on them. One that holds a composite gate becomes as
    many moments as that gate needs.
    """
    if noise == cirq.NO_NOISE:
        yield from elementary(circuit)
    elif isinstance(noise, GateNoise):  # needs no moments, so millions of gates are never stored
        for op in elementary(circuit):
            yield from noise.noisy_operation(op)
    else:
        moments: list[cirq.Moment] = []
        for moment in circuit:
            composite = any(map(is_composite, moment))
            moments += cirq.Circuit(elementary(moment)) if composite else [moment]
        if type(noise) is cirq.ConstantQubitNoiseModel and cirq.has_kraus(noise.qubit_noise_gate):
            yield from _with_constant_noise(moments, noise)
        else:
            qubits = sorted(circuit.all_qubits().union(*(moment.qubits for moment in moments)))
            yield from cirq.flatten_to_ops(noise.noisy_moments(moments, qubits))


def _with_constant_noise(
    moments: list[cirq.Moment], noise: cirq.ConstantQubitNoiseModel
) -> Iterator[cirq.Operation]:
    """Applies a qubit's noise only when a gate needs that qubit, as one channel for the wait.

    Cirq would write a channel for every qubit in every moment: millions, for a wide adder.
    """
    gate = noise.qubit_noise_gate
    step = cirq.kraus_to_superoperator(cirq.kraus(gate))

    @functools.cache
    def repeated(times: int) -> cirq.Gate:
        power = np.linalg.matrix_power(step, times)
        return cirq.KrausChannel(cirq.superoperator_to_kraus(power, atol=1e-7))

    probe = cirq.Moment()
    prepends = next(iter(noise.noisy_moment(probe, []))) is not probe  # type: ignore[arg-type]
    applied: dict[cirq.Qid, int] = {}
    elapsed = 0
    for moment in moments:
        is_noisy = not noise.is_virtual_moment(moment)
        due = elapsed + (is_noisy and prepends)
        elapsed += is_noisy
        for op in moment:
            for qubit in op.qubits:
                if times := due - applied.get(qubit, 0):
                    yield cirq.GateOperation(gate if times == 1 else repeated(times), [qubit])
                    applied[qubit] = due
            yield op
