"""Each noise model against its definition, written out gate by gate."""

import itertools

import cirq
import numpy as np
import pytest

from cirq_arith.simulation import noise

a, b, c = QUBITS = cirq.LineQubit.range(3)
CIRCUIT = cirq.Circuit(cirq.H(a), cirq.CZ(a, b) ** 0.5, cirq.TOFFOLI(a, b, c))
SIX_PAIRS = 2 * list(itertools.combinations(QUBITS, 2))


def assert_same_channel(circuit, expected):
    def action(operations):
        start = cirq.testing.random_density_matrix(8, random_state=1)
        simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
        result = simulator.simulate(
            cirq.Circuit(operations), qubit_order=QUBITS, initial_state=start
        )
        return result.final_density_matrix

    np.testing.assert_allclose(action(circuit), action(expected), atol=1e-12)


@pytest.mark.parametrize(
    ("model", "after"),
    [
        (noise.Depolarizing, lambda rate, qubits: cirq.depolarize(rate, len(qubits)).on(*qubits)),
        (noise.Dephasing, lambda rate, qubits: cirq.phase_flip(rate).on_each(qubits)),
        (noise.AmplitudeDamping, lambda rate, qubits: cirq.amplitude_damp(rate).on_each(qubits)),
    ],
)
@pytest.mark.parametrize("rate", [0.1, 1.0])
def test_a_channel_follows_each_gate_and_a_toffoli_counts_as_six(model, after, rate):
    h, cz, toffoli = CIRCUIT.all_operations()
    expected = [h, after(0.03, [a]), cz, after(rate, [a, b]), toffoli]
    expected += [after(rate, pair) for pair in SIX_PAIRS]
    assert_same_channel(CIRCUIT.with_noise(model(rate, 0.03)), expected)


def test_over_rotation_keeps_the_direction_of_each_gate():
    circuit = cirq.Circuit(cirq.X(a), cirq.CZ(a, b) ** -0.5, cirq.X(b) ** -1)
    expected = [cirq.X(a) ** 1.02, cirq.CZ(a, b) ** -0.55, cirq.X(b) ** -1.02]
    assert_same_channel(circuit.with_noise(noise.OverRotation(0.1, 0.02)), expected)


def test_measurements_and_channels_bring_no_gate_noise():
    circuit = cirq.Circuit(cirq.bit_flip(0.1)(a), cirq.measure(a, b))
    assert circuit.with_noise(noise.Depolarizing(0.1, 0.1)) == circuit


def test_idle_qubits_decay_in_every_moment():
    circuit = CIRCUIT + cirq.Circuit(cirq.X(a), cirq.H(a))
    decay = cirq.amplitude_damp(0.1)
    expected = [[moment, decay.on_each(set(QUBITS) - moment.qubits)] for moment in circuit]
    assert_same_channel(circuit.with_noise(noise.IdleDecay(0.1)), expected)
