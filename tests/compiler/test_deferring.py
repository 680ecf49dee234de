"""Resets, measurements midway and classical control, compiled and exported."""

import collections
import copy
import itertools
from fractions import Fraction

import cirq
import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from examples.shor_factoring import order_finding
from tests.cases import registers

Q = cirq.LineQubit.range(3)


def test_registers_that_are_reset_first():
    a, b = registers("u3 u2")
    adder = cirq.Circuit(a.load(2), b.load(3), ca.DraperAdd(a, b), a.measure())
    sampler = ca.LocalSampler("willow_pink", noise_scale=0)
    circuit = cirq.Circuit(cirq.reset_each(*a, *b)) + adder
    assert a.counts(sampler.run(circuit, repetitions=5)) == {5: 5}
    assert sampler.compile(circuit).cost == sampler.compile(adder).cost


def test_what_does_not_fit_once_deferred_is_explained():
    circuit = cirq.Circuit([cirq.H(Q[0]), cirq.measure(Q[0], key="m"), cirq.reset(Q[0])] * 40)
    with pytest.raises(ValueError, match=r"needs 41 qubits \(40 to put off resets"):
        ca.compile_for(circuit, "ionq_forte")
    assert ca.compile_for(circuit, "willow_pink").cost.qubits == 40  # the last is idle


def conditions(key, width):
    yield key
    yield cirq.KeyCondition(cirq.MeasurementKey(key), index=0)
    yield cirq.BitMaskKeyCondition(key, target_value=1, equal_target=True, bitmask=1)
    yield cirq.BitMaskKeyCondition(key, target_value=2)
    yield sympy.Symbol(key) >= width
    yield sympy.Eq(sympy.IndexedBase(key)[0], 1)


@st.composite
def dynamic_circuits(draw):
    operations, widths = [cirq.H(Q[0]), cirq.X(Q[1]) ** 0.4], {}
    gates = [cirq.H, cirq.X, cirq.T, cirq.CNOT, cirq.Y**0.3]
    for kind in draw(st.lists(st.sampled_from("gmmrcc"), min_size=2, max_size=6)):
        on, gate = draw(st.permutations(Q)), draw(st.sampled_from(gates))
        op = gate(*on[: gate.num_qubits()])
        if kind == "m":
            width = draw(st.integers(1, 2))
            widths[key := "ab"[width - 1]] = width
            op = cirq.measure(*on[:width], key=key, invert_mask=(draw(st.booleans()),))
        elif kind == "r":
            op = cirq.reset(on[0])
        elif kind == "c" and widths:
            options = [c for item in widths.items() for c in conditions(*item)]
            op = op.with_classical_controls(
                *draw(st.lists(st.sampled_from(options), min_size=1, max_size=2))
            )
        operations.append(op)
    return cirq.Circuit.from_moments(*operations, cirq.H(Q[0]), cirq.measure(*Q, key="end"))


def exact_outcomes(circuit):
    """The chance of each sequence of measured bits, by following every branch of a pure state."""
    qubits = sorted(circuit.all_qubits())
    start = cirq.one_hot(shape=(2,) * len(qubits), dtype=complex)
    paths = [(start, cirq.ClassicalDataDictionaryStore(), ())]
    for op in circuit.all_operations():
        axes, following = [qubits.index(qubit) for qubit in op.qubits], []
        for state, data, seen in paths:
            if not (cirq.is_measurement(op) or op.gate == cirq.ResetChannel()):
                if all(condition.resolve(data) for condition in op.classical_controls):
                    matrix = cirq.unitary(op.without_classical_controls())
                    state = cirq.targeted_left_multiply(
                        matrix.reshape((2,) * 2 * len(axes)), state, axes
                    )
                following.append((state, data, seen))
                continue
            for bits in itertools.product((0, 1), repeat=len(axes)):
                part, after = np.zeros_like(state), bits if cirq.is_measurement(op) else (0,)
                np.moveaxis(part, axes, range(len(axes)))[after] = np.moveaxis(
                    state, axes, range(len(axes))
                )[bits]
                if np.linalg.norm(part) > 1e-7:
                    known, read = copy.deepcopy(data), ()
                    if cirq.is_measurement(op):
                        read = tuple(b ^ m for b, m in zip(bits, op.gate.full_invert_mask()))
                        known.record_measurement(op.gate.mkey, read, op.qubits)
                    following.append((part, known, seen + read))
        paths = following
    chances = collections.Counter()
    for state, _, seen in paths:
        chances[seen] += np.linalg.norm(state) ** 2
    return dict(chances)


@settings(max_examples=80)
@given(dynamic_circuits())
def test_deferring_keeps_the_distribution_of_all_results(circuit):
    compiled = ca.compile_for(circuit, "ionq_forte")
    compiled.target.validate(compiled.circuit)
    assert exact_outcomes(compiled.circuit) == pytest.approx(exact_outcomes(circuit), abs=1e-8)


def from_qiskit(program):
    """Qiskit's reading of our text, as Cirq operations with one key for each bit."""

    def key(bit):
        register, index = program.find_bit(bit).registers[0]
        return f"{register.name}_{index}"

    def read(block, qubits, tests):
        for item in block.data:
            on = [qubits[block.find_bit(qubit).index] for qubit in item.qubits]
            if item.name == "if_else":
                subject, value = item.operation.condition
                bits = subject if isinstance(subject, qiskit.ClassicalRegister) else [subject]
                own = [
                    sympy.Eq(sympy.Symbol(key(b)), int(value) >> i & 1) for i, b in enumerate(bits)
                ]
                yield from read(item.operation.blocks[0], on, tests + own)
            elif item.name == "measure":
                yield cirq.measure(*on, key=key(item.clbits[0]))
            elif item.name == "reset":
                yield cirq.reset(*on)
            else:
                yield cirq.MatrixGate(item.matrix).on(*on[::-1]).with_classical_controls(*tests)

    return cirq.Circuit.from_moments(*read(program, Q, []))


@settings(max_examples=60)
@given(dynamic_circuits(), st.sampled_from([2, 3]))
def test_openqasm_has_the_same_conditions(circuit, version):
    try:
        text = ca.to_qasm(circuit, version=version, qubit_order=Q)
    except ValueError as error:
        assert version == 2 and "Use version=3" in str(error)
        text, version = ca.to_qasm(circuit, version=3, qubit_order=Q), 3
    theirs = exact_outcomes(from_qiskit((qiskit.qasm2, qiskit.qasm3)[version - 2].loads(text)))
    ends = [
        0,
        *itertools.accumulate(
            len(op.qubits) for op in circuit.all_operations() if cirq.is_measurement(op)
        ),
    ]
    # The text measures each register from its lowest bit up.
    turned = {
        sum((bits[i:j][::-1] for i, j in itertools.pairwise(ends)), ()): p
        for bits, p in theirs.items()
    }
    assert turned == pytest.approx(exact_outcomes(circuit), abs=1e-8)


def test_the_shor_example_compiles_and_exports():
    circuit = order_finding(7, 15, rounds=3)
    assert qiskit.qasm2.loads(ca.to_qasm(circuit, version=2)).count_ops()["if_else"] == 3
    result = ca.LocalSampler("ionq_forte", noise_scale=0, seed=0).run(circuit, repetitions=40)
    phases = sum(result.measurements[f"bit{k}"] << k for k in range(3)).ravel()
    assert {Fraction(int(phase), 8) for phase in phases} == {Fraction(s, 4) for s in range(4)}


def test_cirqs_own_deferral_compiles_too():
    circuit = cirq.Circuit(
        cirq.X(Q[0]), cirq.measure(Q[0], key="m"), cirq.X(Q[1]).with_classical_controls("m")
    ) + cirq.measure(Q[1], key="end")
    result = ca.LocalSampler("weber", noise_scale=0).run(cirq.defer_measurements(circuit))
    assert result.histogram(key="end") == {1: 1}
