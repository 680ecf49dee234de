import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cirq_arith as ca
from tests.cases import METHODS, registers
from tests.states import evolve, random_state


@given(st.sampled_from(METHODS), st.integers(1, 70), st.integers(1, 70), st.booleans(), st.data())
def test_wide_sums(method, n, m, signed, data):
    a, b = ca.Register("a", n), ca.Register("b", m, signed=signed)
    x, y = (data.draw(st.integers(r.format.min_value, r.format.max_value)) for r in (a, b))
    ones = set()
    for op in ca.primitives([a.load(x), b.load(y), ca.RippleAdd(a, b, method=method)]):
        if ones.issuperset(op.qubits[:-1]):
            ones ^= {op.qubits[-1]}
    assert ones == {op.qubits[0] for op in a.load((x + y) % 2**n) + b.load(y)}


@pytest.mark.parametrize("n", [2, 3, 8])
def test_sizes(n):
    a, b = registers(f"u{n + 1} u{n}")
    sizes = {method: ca.resources(ca.RippleAdd(a, b, method=method)) for method in METHODS}
    assert (sizes["genadder"].qubits, sizes["genadder"].gates) == (3 * n, 7 * n - 6)
    assert (sizes["genadder_short"].qubits, sizes["genadder_short"].gates) == (3 * n, 7 * n - 7)
    assert [sizes[m].qubits - 2 * n - 1 for m in ("takahashi", "cuccaro", "vbe")] == [0, 1, n]


@pytest.mark.parametrize("method", METHODS)
def test_one_bit_is_one_cnot(method):
    a, b = registers("u1 u1")
    assert cirq.decompose_once(ca.RippleAdd(a, b, method=method)) == [cirq.CNOT(*b, *a)]


@pytest.mark.parametrize("method", METHODS)
def test_the_caller_may_give_the_work_qubits(method):
    a, b, work = registers("u4 u2 u6")
    given_work = ca.RippleAdd(a, b, method=method, work=work)
    assert {q for op in cirq.decompose(given_work) for q in op.qubits} <= {*a, *b, *work}
    state = random_state(6)
    expected = evolve(ca.DraperAdd(a, b), [*a, *b], state)
    np.testing.assert_allclose(evolve(given_work, [*a, *b], state), expected, atol=1e-9)


def test_work_qubits_come_from_the_contexts_manager_and_go_back():
    a, b = registers("u3 u3")
    context = cirq.DecompositionContext(cirq.GreedyQubitManager(prefix="mine", maximize_reuse=True))
    circuit = cirq.Circuit(cirq.decompose(cirq.Circuit([ca.RippleAdd(a, b)] * 2), context=context))
    assert circuit.all_qubits() == {*a, *b, cirq.NamedQubit("mine_0")}


@pytest.mark.parametrize("n", [2, 7])
def test_the_counts_in_the_docs(n):
    a, b = registers(f"u{n + 1} u{n}")
    sizes = [ca.resources(ca.RippleAdd(a, b, method=method)) for method in METHODS]
    assert [(size.multi_qubit_gates, size.two_qubit_gates) for size in sizes] == [
        (2 * n, 4 * n - 2),
        (2 * n - 1, 5 * n - 5),
        (4 * n - 2, 4 * n),
        (4 * n - 4, 3 * n - 2),
        (4 * n - 4, 3 * n - 3),
    ]
