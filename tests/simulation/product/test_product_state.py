"""The product-state simulator against the density matrix, and as a `cirq.Sampler`."""

import cirq
import numpy as np
import pytest
import scipy.stats
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca

SHOTS = 40_000
a, b, c, d = QUBITS = cirq.LineQubit.range(4)


def exact_distribution(circuit: cirq.Circuit) -> np.ndarray:
    """The chance of each string of measured bits, with every measurement copied to a new qubit."""
    operations, copies = [], []
    for op in circuit.all_operations():
        if not cirq.is_measurement(op):
            operations.append(op)
            continue
        for qubit, inverted in zip(op.qubits, op.gate.full_invert_mask()):
            copies.append(cirq.NamedQubit(f"copy{len(copies)}"))
            operations += [cirq.CNOT(qubit, copies[-1]), *[cirq.X(copies[-1])] * inverted]
    deferred = cirq.Circuit(operations)
    order = copies + sorted(deferred.all_qubits() - set(copies))
    result = cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(deferred, qubit_order=order)
    return result.final_density_matrix.diagonal().real.reshape(2 ** len(copies), -1).sum(axis=1)


def terminal_distribution(circuit: cirq.Circuit, qubits) -> np.ndarray:
    order = [*qubits, *sorted(circuit.all_qubits() - set(qubits))]
    result = cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(circuit, qubit_order=order)
    return result.final_density_matrix.diagonal().real.reshape(2 ** len(qubits), -1).sum(axis=1)


def assert_samples_follow(bits: np.ndarray, chances: np.ndarray) -> None:
    """Each outcome's count is within the binomial range that holds all but 1e-9 of runs."""
    outcomes = bits.astype(int) @ (1 << np.arange(bits.shape[1]))[::-1]
    counts = np.bincount(outcomes, minlength=len(chances))
    low, high = scipy.stats.binom.interval(1 - 1e-9, len(bits), chances.round(12).clip(0, 1))
    assert ((low <= counts) & (counts <= high)).all(), (counts / len(bits), chances)


def sampled_bits(circuit: cirq.Circuit, noise=None) -> np.ndarray:
    result = ca.ProductStateSimulator(noise, seed=1).run(circuit, repetitions=SHOTS)
    keys = [op.gate.key for op in circuit.all_operations() if cirq.is_measurement(op)]
    return np.hstack([result.measurements[key] for key in keys])


rates = st.sampled_from([0.03, 0.2, 0.6])
turns = st.sampled_from([0.5, 0.25, -0.3, 0.8])
one_qubit_channels = st.one_of(
    *(
        st.builds(channel, rates)
        for channel in (cirq.depolarize, cirq.bit_flip, cirq.phase_flip, cirq.phase_damp)
    ),
    st.builds(cirq.amplitude_damp, rates),
    st.builds(cirq.generalized_amplitude_damp, rates, rates),
    st.just(cirq.asymmetric_depolarize(0.02, 0.1, 0.25)),
    st.builds(cirq.H.with_probability, rates),
)
channels = one_qubit_channels | st.one_of(
    st.builds(cirq.depolarize, rates, st.just(2)),
    st.just(cirq.asymmetric_depolarize(error_probabilities={"XY": 0.2, "ZI": 0.1, "II": 0.7})),
)
gates = st.one_of(
    st.sampled_from([cirq.H, cirq.X, cirq.Y, cirq.S, cirq.ResetChannel()]),
    st.sampled_from([cirq.CNOT, cirq.CZ, cirq.SWAP, cirq.TOFFOLI, cirq.CSWAP, cirq.ISWAP]),
    st.builds(pow, st.sampled_from([cirq.X, cirq.Y, cirq.Z, cirq.H]), turns),
    st.builds(pow, st.sampled_from([cirq.CZ, cirq.CCZ, cirq.CNOT, cirq.ZZ, cirq.XX]), turns),
    st.just(cirq.H.controlled(control_values=[0])),
    st.just(cirq.CNOT.with_probability(0.4)),
)


@st.composite
def any_circuits(draw) -> cirq.Circuit:
    circuit = cirq.Circuit(
        draw(st.sampled_from([cirq.Y**0.4, cirq.X, cirq.I]))(q) for q in (a, b, c)
    )
    for gate in draw(st.lists(gates | gates | channels, min_size=3, max_size=10)):
        circuit.append(gate.on(*draw(st.permutations([a, b, c]))[: gate.num_qubits()]))
    if draw(st.booleans()):
        middle = cirq.measure(draw(st.sampled_from([a, b, c])), key="middle")
        circuit.insert(draw(st.integers(1, len(circuit))), cirq.Moment(middle))
    last = draw(st.permutations([a, b, c]))[: draw(st.integers(1, 3))]
    circuit.append(draw(st.sampled_from([cirq.H, cirq.X**0.5, cirq.I]))(q) for q in last)
    return circuit + cirq.measure(*last, key="end", invert_mask=(draw(st.booleans()),))


def test_any_circuit_is_refused_or_sampled_exactly():
    accepted = []

    @settings(max_examples=200)
    @given(any_circuits())
    def check(circuit):
        try:
            bits = sampled_bits(circuit)
        except ValueError as error:
            assert "entangled" in str(error)
            accepted.append(False)
        else:
            assert_samples_follow(bits, exact_distribution(circuit))
            accepted.append(True)

    check()
    assert 40 < sum(accepted) < len(accepted)


@settings(max_examples=30)
@given(st.data())
def test_noisy_arithmetic_has_the_distribution_of_the_density_matrix(data):
    x, y, z = ca.Register("x", 3), ca.Register("y", 2), ca.Register("z", 1)
    cutoff = data.draw(st.sampled_from([None, 1, 2]))
    operation = data.draw(
        st.sampled_from(
            [
                ca.DraperAdd(x, y, cutoff=cutoff),
                ca.DraperSubtract(x, y, cutoff=cutoff, half_carry=True).controlled_by(*z),
                ca.DraperAdd(x, 5, cutoff=cutoff),
                ca.QFTMultiply(x, y, z, cutoff=cutoff),
                ca.QFT(x, cutoff=cutoff) ** -1,
                ca.RippleAdd(x, y),
                ca.RippleAdd(x, y, method="takahashi"),
            ]
        )
    )
    # What is only read may be superposed.
    circuit = cirq.Circuit(x.load(data.draw(st.integers(0, 7))), (cirq.Y**0.6).on_each(*y, *z))
    noise = data.draw(st.lists(channels, min_size=1, max_size=2))
    for op in ca.primitives(operation):
        circuit.append(op)
        for channel in noise:
            if isinstance(channel, cirq.RandomGateChannel):  # would superpose x
                continue
            if channel.num_qubits() <= len(op.qubits):
                circuit.append(channel.on(*op.qubits[: channel.num_qubits()]))
    bits = sampled_bits(circuit + cirq.measure(*x, *y, key="m"))
    assert_samples_follow(bits, terminal_distribution(circuit, [*x, *y]))


class DampEveryQubit(cirq.NoiseModel):
    def noisy_moment(self, moment, system_qubits):
        return [moment, cirq.Moment(cirq.amplitude_damp(0.02).on_each(system_qubits))]


@pytest.mark.parametrize(
    "noise",
    [
        cirq.depolarize(0.01),
        cirq.ConstantQubitNoiseModel(cirq.amplitude_damp(0.03), prepend=True),
        DampEveryQubit(),
    ],
)
def test_noise_acts_on_the_decomposed_gates(noise):
    x, y = ca.Register("x", 3), ca.Register("y", 2)
    load, adder = cirq.Circuit(x.load(3), y.load(3)), ca.DraperAdd(x, y)
    measure = cirq.Circuit(cirq.Moment(x.measure()))
    noisy = (load + cirq.Circuit(ca.primitives(adder)) + measure).with_noise(noise)
    ((end, _),) = noisy.findall_operations(cirq.is_measurement)
    bits = sampled_bits(load + cirq.Circuit(adder) + measure, noise)
    assert_samples_follow(bits, terminal_distribution(noisy[:end], x))


@pytest.mark.parametrize("prepend", [False, True])
def test_constant_noise_counts_moments_as_cirq_does(prepend):
    noise = cirq.ConstantQubitNoiseModel(cirq.X, prepend)
    virtual = cirq.Moment(cirq.Z(a).with_tags(cirq.VirtualTag()))
    first, second, third = (cirq.Moment(cirq.measure(q)) for q in (a, b, c))
    circuit = cirq.Circuit(first, virtual, cirq.Moment(), second, third, virtual, first)
    expected = cirq.Simulator().run(circuit.with_noise(noise))
    assert ca.ProductStateSimulator(noise).run(circuit) == expected


@pytest.mark.parametrize("multiply", [False, True])
def test_a_fully_decomposed_circuit_with_noise_added_by_hand(multiply):
    x, y = ca.Register("x", 3), ca.Register("y", 2)
    operation = ca.QFTMultiply(x, y[:1], y[1:]) if multiply else ca.DraperAdd(x, y, cutoff=2)
    circuit = cirq.Circuit(cirq.decompose([x.load(3), y.load(3), operation]))
    noisy = circuit.with_noise(cirq.depolarize(0.003))
    assert_samples_follow(sampled_bits(noisy + x.measure()), terminal_distribution(noisy, x))


@pytest.mark.parametrize("qubits", [cirq.LineQubit.range(8), cirq.NamedQubit.range(8, prefix="q")])
@pytest.mark.parametrize("cutoff", [None, 2])
def test_a_fully_decomposed_multiplier_may_entangle_for_a_moment(qubits, cutoff):
    x, y, out = qubits[:2], qubits[6:], qubits[2:6]
    circuit = cirq.Circuit(cirq.X.on_each(*x, *y), ca.QFTMultiply(out, x, y, cutoff=cutoff))
    state = cirq.final_state_vector(circuit, qubit_order=[*out, *x, *y], dtype=np.complex128)
    decomposed = cirq.Circuit(cirq.decompose(circuit), cirq.measure(*out, key="out"))
    assert_samples_follow(sampled_bits(decomposed), (abs(state) ** 2).reshape(16, -1).sum(axis=1))


@pytest.mark.parametrize("transform", [cirq.qft, lambda *q: cirq.decompose(ca.QFT(q))])
def test_a_transform_with_its_swaps_and_back(transform):
    circuit = cirq.Circuit(cirq.X(a), cirq.X(c), cirq.X(d), transform(*QUBITS))
    circuit += cirq.Circuit(cirq.qft(*QUBITS, inverse=True), cirq.measure(*QUBITS, key="m"))
    assert (sampled_bits(circuit) == [1, 0, 1, 1]).all()


@pytest.mark.parametrize(
    ("operations", "cause"),
    [
        ([cirq.H(a), cirq.CNOT(a, b), cirq.H(a), cirq.H(b)], "CNOT on q.0., q.1. can leave"),
        # The error is so rare that no shot would meet it, and it is refused all the same.
        ([cirq.H.with_probability(1e-9)(a), cirq.CNOT(a, b), cirq.H(a), cirq.H(b)], "entangled"),
        ([cirq.H(a), cirq.phase_flip(0.1)(a), ca.DraperAdd([c, a], 1), cirq.H(a)], "entangled"),
        ([cirq.measure(a, key="k"), cirq.X(b).with_classical_controls("k")], "classically"),
        ([cirq.IdentityGate(qid_shape=(3,))(cirq.LineQid(9, 3))], "not a qubit"),
        ([cirq.KrausChannel(cirq.kraus(cirq.bit_flip(0.1)), key="k")(a)], "neither"),
        ([cirq.KrausChannel([np.eye(2) / 2])(a)], "do not preserve"),
        ([cirq.X(a) ** sympy.Symbol("t")], "no value: t"),
        ([cirq.measure(a, key="m")], "differ in width"),
    ],
)
def test_refusals_name_their_cause(operations, cause):
    circuit = cirq.Circuit(operations, cirq.measure(a, b, c, key="m"))
    with pytest.raises(ValueError, match=cause):
        ca.ProductStateSimulator().run(circuit)


def test_sweeps_repeated_keys_and_invert_masks():
    circuit = cirq.Circuit(
        cirq.global_phase_operation(1j),
        cirq.X(a) ** sympy.Symbol("t"),
        cirq.H(d),  # never measured
        cirq.measure(a, b, key="m", invert_mask=(False, True)),
        cirq.CircuitOperation(
            cirq.FrozenCircuit(cirq.CNOT(a, b), cirq.measure(a, b, key="m")), repetitions=2
        ),
    )
    results = ca.ProductStateSimulator().run_sweep(circuit, cirq.Points("t", [0, 1]), 3)
    assert results == cirq.Simulator().run_sweep(circuit, cirq.Points("t", [0, 1]), 3)
    assert results[1].records["m"].tolist() == [[[1, 1], [1, 1], [1, 0]]] * 3


def test_a_confusion_map_acts_before_the_invert_mask():
    confusion = np.array([[1, 0, 0, 0], [0, 0.5, 0.2, 0.3], [0, 0, 1, 0], [0, 0, 0, 1]])
    measure = cirq.measure(a, b, key="m", invert_mask=(True,), confusion_map={(1, 0): confusion})
    bits = sampled_bits(cirq.Circuit(cirq.X(a), measure))
    assert_samples_follow(bits, np.array([0.5, 0.3, 0, 0.2]))


@pytest.mark.parametrize("make", [int, np.random.RandomState, np.random.default_rng])
def test_a_seed_repeats_the_shots(make):
    circuit = cirq.Circuit(cirq.H(a), cirq.measure(a))
    first, second = (ca.ProductStateSimulator(seed=make(5)) for _ in range(2))
    result = first.run(circuit, repetitions=64)
    assert result == second.run(circuit, repetitions=64)
    assert result != first.run(circuit, repetitions=64)


def test_repetitions_from_none_to_too_many():
    simulator, circuit = ca.ProductStateSimulator(), cirq.Circuit(cirq.measure(a))
    assert simulator.run(circuit, repetitions=0).repetitions == 0
    with pytest.raises(ValueError, match="negative"):
        simulator.run(circuit, repetitions=-1)
    with pytest.raises(ValueError, match="do not fit"):
        simulator.run(circuit, repetitions=10**15)
