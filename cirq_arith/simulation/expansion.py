"""Decomposes a circuit as far as the gates that noise acts on, and adds the noise."""

from collections.abc import Iterator

import cirq

from cirq_arith.gates import primitives
from cirq_arith.gates.base import InvertibleGate
from cirq_arith.simulation.noise import GateNoise


def noisy_operations(
    circuit: cirq.AbstractCircuit, noise: cirq.NoiseModel
) -> Iterator[cirq.Operation]:
    """The operations of the decomposed circuit with its noise, in order.

    Moments are kept, since noise can depend on them. One that holds a composite gate becomes as
    many moments as that gate needs.
    """
    if noise == cirq.NO_NOISE:
        yield from _elementary(circuit)
    elif isinstance(noise, GateNoise):  # needs no moments, so millions of gates are never stored
        for op in _elementary(circuit):
            yield from noise.noisy_operation(op)
    else:
        moments: list[cirq.Moment] = []
        for moment in circuit:
            composite = any(map(_is_composite, moment))
            moments += cirq.Circuit(_elementary(moment)) if composite else [moment]
        qubits = sorted(circuit.all_qubits().union(*(moment.qubits for moment in moments)))
        yield from cirq.flatten_to_ops(noise.noisy_moments(moments, qubits))


def _elementary(operations: cirq.OP_TREE) -> Iterator[cirq.Operation]:
    for op in primitives(operations):
        parts = cirq.decompose_once(op, None) if _is_composite(op) else None
        if parts is None:
            yield op
        else:
            yield from _elementary(parts)


def _is_composite(op: cirq.Operation) -> bool:
    """Whether an operation stands for a circuit, rather than for one gate of a device."""
    gate = op.gate
    if isinstance(gate, cirq.EigenGate):
        return False
    if gate is None:
        return isinstance(op.untagged, cirq.CircuitOperation) and not op.untagged.repeat_until
    if isinstance(gate, cirq.ControlledGate):
        gate = gate.sub_gate
    if isinstance(gate, InvertibleGate | cirq.QuantumFourierTransformGate):
        return True
    if isinstance(gate, cirq.PhaseGradientGate):
        return gate.num_qubits() > 1
    is_one_gate = isinstance(
        gate, cirq.EigenGate | cirq.CSwapGate | cirq.WaitGate | cirq.IdentityGate
    )
    return gate.num_qubits() > 2 and not is_one_gate
