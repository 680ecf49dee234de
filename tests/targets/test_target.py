import cirq
import cirq_google
import numpy as np
import pytest

import cirq_arith as ca
from tests.cases import registers

p, q, far = cirq.q(5, 3), cirq.q(5, 4), cirq.q(7, 4)


def failure(target, scale, circuit, value):
    """The exact chance that a noisy run does not measure `value`."""
    compiled = ca.compile_for(circuit, target)
    noisy = compiled.circuit.with_noise(compiled.target.noise_model(scale))
    (measurement,) = filter(cirq.is_measurement, noisy.all_operations())
    before = cirq.Circuit(op for op in noisy.all_operations() if op is not measurement)
    order = cirq.QubitOrder.explicit(measurement.qubits, fallback=cirq.QubitOrder.DEFAULT)
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128)
    state = simulator.simulate(before, qubit_order=order).final_density_matrix
    return 1 - state.diagonal().real.reshape(2 ** len(measurement.qubits), -1)[value].sum()


@pytest.mark.parametrize("target", ["willow_pink", "rainbow", "ionq_forte", "example_grid"])
def test_small_errors_scale_in_proportion_and_large_ones_saturate(target):
    a, b = registers("u2 u1")
    circuit = cirq.Circuit(a.load(1), b.load(1), ca.DraperAdd(a, b), a.measure())
    none, tenth, whole, huge = (failure(target, scale, circuit, 2) for scale in (0, 0.1, 1, 1e4))
    assert none == pytest.approx(0, abs=1e-9)
    assert whole > 0.01
    assert tenth == pytest.approx(whole / 10, rel=0.25)
    assert 0.5 < huge < 1


def test_google_targets_use_googles_own_model():
    properties = cirq_google.engine.load_device_noise_properties("weber")
    expected = cirq_google.NoiseModelFromGoogleNoiseProperties(properties)
    assert ca.load_target("weber").noise_model() == expected


@pytest.mark.parametrize("name", ["willow_pink", "weber", "rainbow"])
def test_every_compiled_gate_is_one_that_googles_model_has_an_error_for(name):
    compiled = ca.compile_for(ca.DraperAdd(*registers("u3 u2")), name)
    known = cirq_google.engine.load_device_noise_properties(name).gate_pauli_errors
    for op in compiled.circuit.all_operations():
        assert known[cirq.OpIdentifier(type(op.gate), *op.qubits)] > 0


@pytest.mark.parametrize(
    ("name", "moments", "message"),
    [
        ("willow_pink", [cirq.CZ(p, q) ** 0.5], "no native gate"),
        ("willow_pink", [cirq.H(p)], "no native gate"),
        ("weber", [cirq.CZ(p, q)], "no native gate"),
        ("willow_pink", [cirq.CZ(p, far)], "no coupler"),
        ("willow_pink", [cirq.Z(cirq.q(0, 0))], "no working qubit"),
        ("willow_pink", [cirq.measure(p), cirq.Z(q)], "only in the last moment"),
        ("ionq_forte", [cirq.CZ(cirq.q(0), cirq.q(1))], "no native gate"),
    ],
)
def test_validation(name, moments, message):
    with pytest.raises(ValueError, match=message):
        ca.load_target(name).validate(cirq.Circuit.from_moments(*moments))


def test_a_target_can_be_cut_down():
    willow, rainbow = ca.load_target("willow_pink"), ca.load_target("rainbow")
    assert willow.on_qubits([p, q, far]).couplers == ((p, q),)
    shared = willow.on_device(cirq_google.engine.create_device_from_processor_id("rainbow"))
    assert set(shared.couplers) == set(willow.couplers) & set(rainbow.couplers)
    with pytest.raises(ValueError, match="no working qubit"):
        rainbow.on_qubits([cirq.q(0, 0)])
