import math

import cirq
import pytest

import cirq_arith as ca

NOISE = ca.load_target("ionq_forte").noise_model()
p, q, idle = cirq.LineQubit.range(3)


def channels(*operations):
    noisy = cirq.Circuit(NOISE.noisy_moment(cirq.Moment(operations), [p, q, idle]))
    return [op.untagged for op in noisy.all_operations() if op not in operations]


def test_a_gate_depolarizes_its_qubits_while_the_others_decay():
    depolarizing, damping, dephasing = channels(cirq.ZZ(p, q) ** 0.1)
    assert depolarizing == cirq.depolarize(0.004, 2).on(p, q)
    assert damping.qubits == dephasing.qubits == (idle,)
    assert 1 - damping.gate.gamma == pytest.approx(math.exp(-950e-6 / 10), abs=1e-12)
    coherence = math.sqrt(1 - damping.gate.gamma) * (1 - 2 * dephasing.gate.p)
    assert coherence == pytest.approx(math.exp(-950e-6 / 1), abs=1e-12)


def test_z_rotations_are_free_and_readout_flips():
    assert channels(cirq.Z(p) ** 0.3) == []
    assert channels(cirq.measure(p)) == [cirq.bit_flip(0.005).on(p)]


@pytest.mark.parametrize("op", [cirq.TOFFOLI(p, q, idle), cirq.X(cirq.q("logical"))])
def test_an_uncompiled_circuit_does_not_pass_as_noiseless(op):
    with pytest.raises(ValueError, match="compile_for"):
        channels(op)
