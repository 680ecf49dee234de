import collections
import dataclasses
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


@pytest.mark.parametrize("parallel", [True, False])
def test_gates_in_turn_make_every_qubit_wait_for_the_others(parallel):
    forte = ca.load_target("ionq_forte")
    durations = dataclasses.replace(forte.durations, parallel_gates=parallel)
    target, qubits = dataclasses.replace(forte, durations=durations), cirq.LineQubit.range(5)
    first, second = cirq.ZZ(*qubits[:2]) ** 0.1, cirq.ZZ(*qubits[2:4]) ** 0.1
    noisy = target.noise_model().noisy_moment(cirq.Moment(first, second), qubits)
    waits, after = collections.Counter(), False
    for op in cirq.flatten_to_ops(noisy):
        after = after or op == first
        if isinstance(op.gate, cirq.AmplitudeDampingChannel):
            waits[op.qubits[0].x, after] = round(-10 * math.log1p(-op.gate.gamma) / 950e-6, 6)
    in_turn = {(0, True): 1, (1, True): 1, (2, False): 1, (3, False): 1, (4, True): 2}
    assert waits == ({(4, True): 1} if parallel else in_turn)

    cost = ca.compile_for([first, second], target).cost
    idle_error = 0 if parallel else 2 * 950e-6 * (1 / 10 + 1 - 1 / 20) / 2
    assert cost.duration_ns == (1 if parallel else 2) * 950_000
    assert cost.success == pytest.approx(0.996**2 * math.exp(-idle_error))
