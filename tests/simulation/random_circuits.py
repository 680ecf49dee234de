"""Seeded random circuits with everything that a simulator must take, and their exact results."""

import collections
import random

import cirq
import numpy as np
import sympy

import cirq_arith as ca


def random_gate(chance, qubits):
    t, seed = chance.uniform(-2, 2), chance.randrange(2**31)
    gates = [
        *(cirq.H, cirq.H, cirq.H, cirq.X, cirq.Y, cirq.Z, cirq.S, cirq.T, cirq.X**t, cirq.ry(t)),
        *(cirq.rz(t), cirq.CNOT, cirq.CNOT, cirq.CZ, cirq.CZ**t, cirq.CNOT**t, cirq.SWAP),
        *(cirq.ISWAP**t, cirq.ZZ**t, cirq.TOFFOLI, cirq.CCZ**t, cirq.CSWAP),
        cirq.H.controlled(control_values=[0]),
        cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=seed)),
        cirq.global_phase_operation(1j**t).gate,
    ]
    if chance.random() < 0.85:
        gate = chance.choice(gates)
        return gate.on(*chance.sample(qubits, gate.num_qubits()))
    a, b, c, *others = chance.sample(qubits, len(qubits))
    return chance.choice(
        [
            ca.QFT([a, b, c], cutoff=chance.choice([2, None])) ** chance.choice([1, -1]),
            ca.DraperAdd([a, b, c], others or 3, cutoff=chance.choice([2, None])),
            ca.Add([a, b], 1).controlled_by(c) ** chance.choice([1, -1, 3]),
            cirq.qft(a, b, c),
        ]
    )


def random_channel(chance, qubits):
    p, seed = chance.choice([0.05, 0.3, 0.9]), chance.randrange(2**31)
    isometry = cirq.testing.random_unitary(8, random_state=seed)
    gate = chance.choice(
        [
            *(cirq.depolarize(p), cirq.depolarize(p, 2), cirq.bit_flip(p), cirq.phase_damp(p)),
            *(cirq.amplitude_damp(p), cirq.amplitude_damp(1), cirq.H.with_probability(p)),
            cirq.generalized_amplitude_damp(0.3, p),
            cirq.CNOT.with_probability(p),
            cirq.KrausChannel(list(isometry[:, :2].reshape(4, 2, 2))),
            cirq.KrausChannel(list(isometry[:, :4].reshape(2, 4, 4))),
        ]
    )
    return gate.on(*chance.sample(qubits, gate.num_qubits()))


def unitary_circuit(seed):
    chance = random.Random(seed)
    qubits = cirq.LineQubit.range(chance.randint(3, 8))
    gates = [random_gate(chance, qubits) for _ in range(chance.randint(3, 30))]
    return cirq.Circuit(gates), qubits


def mixed_circuit(seed):
    """One with measurements, resets, feedback and channels."""
    chance = random.Random(seed)
    qubits, operations, keys = cirq.LineQubit.range(chance.randint(3, 5)), [], []
    noise = chance.choice([0, 0.1, 0.3])
    for _ in range(chance.randint(4, 20)):
        kind, qubit = chance.random(), chance.choice(qubits)
        if kind < 0.1 and len(keys) < 3:
            keys.append(f"m{len(keys)}")
            operations.append(cirq.measure(qubit, key=keys[-1], invert_mask=(kind < 0.03,)))
            continue
        op = (random_channel if chance.random() < noise else random_gate)(chance, qubits)
        op = cirq.reset(qubit) if kind > 0.93 else op
        if keys and op.qubits and chance.random() < 0.3:
            key, other = chance.choice(keys), sympy.Symbol(chance.choice(keys))
            op = op.with_classical_controls(chance.choice([key, sympy.Symbol(key) + other < 1]))
        operations.append(op)
    last = cirq.measure(*chance.sample(qubits, chance.randint(1, len(qubits))), key="z")
    return cirq.Circuit(operations, cirq.Moment(last))


def exact_chances(circuit):
    """The chance of each tuple of measured bits, sorted by key, from density matrices."""
    qubits = sorted(circuit.all_qubits())
    simulator = cirq.DensityMatrixSimulator(dtype=np.complex128, split_untangled_states=False)
    size = 2 ** len(qubits)
    states = [({}, 1.0, np.diag(np.eye(size)[0]).astype(complex))]
    for op in circuit.all_operations():
        states = [new for old in states for new in _after(op, *old, qubits, simulator)]
    chances = collections.Counter()
    for bits, chance, _ in states:
        chances[tuple(bit for key in sorted(bits) for bit in bits[key])] += chance
    return chances


def _after(op, bits, chance, state, qubits, simulator):
    if not cirq.is_measurement(op):
        records = {cirq.MeasurementKey(key): [value] for key, value in bits.items()}
        data = cirq.ClassicalDataDictionaryStore(_records=records)
        if op.qubits and all(condition.resolve(data) for condition in op.classical_controls):
            alone = cirq.Circuit(op.without_classical_controls())
            state = simulator.simulate(alone, None, qubits, state).final_density_matrix
        yield bits, chance, state
        return
    values = np.array(list(np.ndindex((2,) * len(qubits))))[:, list(map(qubits.index, op.qubits))]
    for value in np.unique(values, axis=0):
        kept = (values == value).all(axis=1)
        if (share := state.diagonal().real[kept].sum()) > 1e-9:
            read = tuple((value ^ op.gate.full_invert_mask()).tolist())
            yield bits | {op.gate.key: read}, chance * share, state * np.outer(kept, kept) / share


def assert_samples_fit(result, chances):
    """Each count is within five standard deviations, and no impossible result occurs."""
    bits = np.hstack([result.measurements[key] for key in sorted(result.measurements)])
    rows, numbers = np.unique(bits, axis=0, return_counts=True)
    counts, shots = dict(zip(map(tuple, rows.tolist()), numbers)), len(bits)
    assert counts.keys() <= chances.keys()
    for row, chance in chances.items():
        spread = np.sqrt(shots * abs(chance * (1 - chance)))
        assert abs(counts.get(row, 0) - shots * chance) <= 5 * spread + 3, (row, chance, counts)
