import itertools
import math
from fractions import Fraction

import cirq
import numpy as np
import pytest

import cirq_arith as ca

out, x, y = cirq.LineQid.for_qid_shape([5, 3, 4])
OPERATIONS = [
    ca.QuditQFT(out),
    ca.QuditPhaseAdd(out, x, weight=Fraction(1, 3)),
    ca.QuditPhaseAdd(out, 2),
    ca.QuditAdd(x, y),
    ca.QuditWeightedSum(out, [x, 4], [-2, 1]),
]


@pytest.mark.parametrize(
    ("op", "meaning"),
    [
        (ca.QuditAdd(out, x), lambda o, p: o + p),
        (ca.QuditAdd(x, out), lambda p, o: p + o),
        (ca.QuditAdd(out, -7), lambda o: o - 7),
        (ca.QuditAdd(out, y) ** -1, lambda o, q: o - q),
        (ca.QuditWeightedSum(out, [x, y]), lambda o, p, q: o + p + q),
        (ca.QuditWeightedSum(out, [x, 2, y], [3, 2, -1]), lambda o, p, q: o + 3 * p + 4 - q),
    ],
    ids=lambda value: str(value) if isinstance(value, cirq.Operation) else "",
)
def test_sums_are_permutations_with_no_phase(op, meaning):
    shape = cirq.qid_shape(op)
    expected = np.zeros((math.prod(shape),) * 2)
    for index, values in enumerate(itertools.product(*map(range, shape))):
        expected[np.ravel_multi_index((meaning(*values) % shape[0], *values[1:]), shape), index] = 1
    np.testing.assert_allclose(cirq.unitary(op), expected, atol=1e-9)


def test_the_transform_and_the_controlled_phase_are_the_papers():
    products = np.outer(range(5), range(5))
    transform = np.exp(2j * np.pi * products / 5) / np.sqrt(5)
    np.testing.assert_allclose(cirq.unitary(OPERATIONS[0]), transform, atol=1e-9)
    phases = np.exp(2j * np.pi * products[:, :3].ravel() / (3 * 5))
    np.testing.assert_allclose(cirq.unitary(OPERATIONS[1]), np.diag(phases), atol=1e-9)


@pytest.mark.parametrize("op", OPERATIONS, ids=str)
def test_protocols(op):
    cirq.testing.assert_implements_consistent_protocols(
        op.gate, setup_code="import cirq_arith", ignore_decompose_to_default_gateset=True
    )
    assert cirq.read_json(json_text=cirq.to_json(op)) == op
    product = cirq.unitary(op**-1) @ cirq.unitary(op)
    np.testing.assert_allclose(product, np.eye(len(product)), atol=1e-9)


@pytest.mark.parametrize("simulator", [cirq.Simulator, cirq.DensityMatrixSimulator])
def test_a_mean_in_cirqs_simulators(simulator):
    mean = ca.QuditWeightedSum(out, [x, y], [0.5, 0.5], inexact=True)
    circuit = cirq.Circuit(ca.QuditAdd(x, 1), ca.QuditAdd(y, 3), mean, cirq.measure(out, key="m"))
    assert simulator().run(circuit, repetitions=10).measurements["m"].tolist() == [[2]] * 10
    assert ca.resources(mean) == ca.Resources(3, 4, 2, 0, 4)


def test_refusals():
    with pytest.raises(ValueError, match="inexact=True"):
        ca.QuditWeightedSum(out, [x], [0.5])
    with pytest.raises(ValueError, match="overlap"):
        ca.QuditAdd(x, x)
    with pytest.raises(TypeError, match="one qudit"):
        ca.QuditAdd([x], y)
    with pytest.raises(ValueError, match="limit is 4,096"):
        ca.QuditQFT(cirq.LineQid(0, 10**6))
    with pytest.raises(ValueError, match="qudit, and devices have only qubits"):
        ca.compile_for(cirq.Circuit(ca.QuditAdd(x, y)), "ionq_forte")
