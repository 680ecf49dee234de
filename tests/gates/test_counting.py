"""Toffoli counts, counting by structure, and the circuits of Clifford and T gates behind them."""

import collections
import random

import cirq
import numpy as np
import pytest

import cirq_arith as ca
from cirq_arith.gates import counting
from tests.cases import CASES, CONTROLS, registers
from tests.cases_by_meaning import CASES_BY_MEANING
from tests.sparse import SparseState, evolve_sparse
from tests.states import evolve, random_state

FIGURES = ["gates", "two_qubit_gates", "multi_qubit_gates", "toffolis", "rotations", "t_gates"]
FIGURES += ["depth", "toffoli_depth"]
RIPPLES = ["cuccaro", "takahashi", "vbe", "genadder", "genadder_short", "gidney"]
flag = ca.Register("flag", 1)
q = cirq.LineQubit.range(5)


def t_gates(circuit):
    return sum(op.gate in (cirq.T, cirq.T**-1) for op in circuit.all_operations())


@pytest.mark.parametrize("n", [4, 32, 100])
def test_toffoli_counts(n):
    a, b, out = registers(f"u{n} u{n} u{2 * n}")
    add = ca.Add(a, b, method="gidney")
    assert ca.resources(add).toffolis == n - 1
    assert ca.resources(add.controlled_by(*flag)).toffolis == 2 * n - 1
    assert ca.resources(ca.Compare(flag, a, "<", b, method="gidney")).toffolis == n
    assert ca.resources(ca.Multiply(out, a, b, fresh=True, method="gidney")).toffolis <= n * (n + 3)


@pytest.mark.parametrize(("n", "most"), [(32, 2000), (2048, 1_400_000)])
def test_toffolis_of_a_controlled_modular_product(n, most):
    op = ca.ModMultiply(*registers(f"u{n}"), 3, modulus=2**n - 3, reduced=True, method="gidney")
    size = ca.resources(op.controlled_by(*flag))
    assert n < size.toffolis < most
    assert "toffolis" not in size.bounds


@pytest.mark.parametrize("n", [32, 33, 128])
def test_lookahead_has_the_least_toffoli_depth(n):
    sizes = {
        m: ca.resources(ca.Add(*registers(f"u{n} u{n}"), method=m)) for m in ["lookahead", *RIPPLES]
    }
    assert sizes["lookahead"].toffoli_depth < min(sizes[m].toffoli_depth for m in RIPPLES) == n - 1


@pytest.mark.parametrize("options", [{}, {"reduced": True}, {"reduced": True, "method": "gidney"}])
def test_shors_exponentiation_is_counted_at_full_size(options):
    (a, e), modulus = registers("u2048 u4096"), random.Random(0).getrandbits(2048) | 1 << 2047 | 1
    size = ca.resources(ca.ModExp(a, 2, e, modulus=modulus, **options))
    assert 4096 + 2 * 2048 < size.qubits < 4096 + 6 * 2048
    assert size.gates > 4096 * 2048**2
    assert {"gates", "depth"} <= set(size.bounds)


MODULAR = [case for case in CASES if "Mod" in case.name]


@pytest.mark.parametrize("case", CASES_BY_MEANING[::2] + MODULAR, ids=lambda case: case.name)
def test_counting_by_structure_is_exact_or_says_that_it_is_a_bound(case, monkeypatch):
    monkeypatch.setattr(counting, "_MOST_EFFORT", -1)
    ops = [case.op, (case.op**-1).controlled_by(*CONTROLS, control_values=[0, 1])]
    ops += [case.build(*case.registers, cutoff=2)] if case in MODULAR else []
    for op in ops:
        outline, built = ca.resources(op), ca.resources(op, exact=True)
        assert built.bounds == ()
        assert outline.qubits == built.qubits or "Mod" in case.name
        for name in FIGURES:
            found, true = getattr(outline, name), getattr(built, name)
            assert found >= true if name in outline.bounds else found == true, name
        assert "Mod" in case.name or set(outline.bounds) <= {"depth", "toffoli_depth"}


@pytest.mark.parametrize("case", CASES[::4], ids=lambda case: case.name)
def test_fourier_gates_count_as_their_built_circuits_do(case):
    ops = [case.op, case.op.controlled_by(CONTROLS[0])]
    ops += [] if "Ripple" in case.name else [case.build(*case.registers, cutoff=2)]
    for op in ops:
        whole, built = ca.resources(op), ca.resources(list(ca.primitives(op)))
        assert [getattr(whole, name) for name in FIGURES] == [
            getattr(built, name) for name in FIGURES
        ]


def test_what_is_a_rotation_and_what_a_toffoli():
    for op, expected in [
        (cirq.T(q[0]), (0, 0)),
        (cirq.ISWAP(*q[:2]), (0, 0)),
        (cirq.measure(*q), (0, 0)),
        (cirq.rx(0.1)(q[0]), (0, 1)),
        (cirq.CZ(*q[:2]) ** 0.5, (0, 1)),
        (cirq.CCZ(*q[:3]) ** 0.5, (0, 1)),
        (cirq.CSWAP(*q[:3]), (1, 0)),
        (cirq.Z(q[0]).controlled_by(*q[1:]), (3, 0)),
    ]:
        assert (ca.resources(op).toffolis, ca.resources(op).rotations) == expected


TOFFOLI_CASES = [
    case for case in CASES_BY_MEANING if "gidney" in case.name or "lookahead" in case.name
]


@pytest.mark.parametrize("case", TOFFOLI_CASES[::2], ids=lambda case: case.name)
def test_clifford_and_t_gates_keep_every_phase_whatever_is_measured(case):
    op, state = case.op.controlled_by(CONTROLS[0]), case.state()
    before = np.concatenate([state, state]) / 2**0.5
    after = np.concatenate([state, case.apply(state)]) / 2**0.5
    for seed, (whole, start, end) in enumerate(
        [(case.op**-1, case.apply(state), state), (op, before, after)]
    ):
        circuit = ca.to_clifford_t(whole)
        assert t_gates(circuit) == 4 * ca.resources(whole).toffolis
        assert ca.resources(circuit).t_gates == ca.resources(whole).t_gates == t_gates(circuit)
        assert ca.resources(circuit).multi_qubit_gates == ca.resources(circuit).rotations == 0
        np.testing.assert_allclose(
            evolve_sparse(circuit, whole.qubits, start, seed), end, atol=1e-8
        )


def test_the_repairs_after_the_measurements_are_needed_and_cirq_runs_them():
    a, b = registers("u4 u4")
    circuit = ca.to_clifford_t([ca.Add(a, b, method="gidney")])
    state = SparseState([*a, *b], random_state(8), seed=1).run(circuit)
    assert set(state.measured.values()) == {0, 1}
    careless = [
        op for op in circuit.all_operations() if not op.classical_controls or len(op.qubits) == 1
    ]
    assert abs(np.vdot(evolve_sparse(careless, [*a, *b], random_state(8), 1), state.vector())) < 0.9
    spread = cirq.H.on_each(a)  # adding to the even superposition leaves it as it is
    whole = cirq.Circuit(spread, b.load(7)) + circuit + cirq.Circuit(spread, a.measure())
    assert a.counts(cirq.Simulator(seed=0).run(whole, repetitions=8)) == collections.Counter({0: 8})


def test_other_peoples_gates_are_converted_too():
    q = cirq.LineQubit.range(4)
    operations = [
        cirq.CCZ(*q[:3]),
        cirq.T(q[0]),
        cirq.CSWAP(*q[1:]),
        cirq.Y(q[0]).controlled_by(*q[1:], control_values=[0, 1, 0]),
        ca.RippleAdd(q[:2], q[2:]),
    ]
    circuit, state = ca.to_clifford_t(operations), random_state(4)
    assert t_gates(circuit) == 4 * ca.resources(operations).toffolis + 1
    np.testing.assert_allclose(
        evolve_sparse(circuit, q, state), evolve(operations, q, state), atol=1e-8
    )
    for value in (0, 1):
        feedback = cirq.Circuit(
            [cirq.X(q[0]) ** value, cirq.X.on_each(q[1:3]), cirq.measure(q[0], key="_and_0")],
            [cirq.TOFFOLI(*q[1:]).with_classical_controls("_and_0"), cirq.measure(q[3], key="end")],
        )
        assert cirq.Simulator().run(ca.to_clifford_t(feedback)).histogram(key="end") == {value: 1}


def test_rotations_are_refused_by_name():
    a, b = registers("u3 u3")
    with pytest.raises(ValueError, match=r"DraperAdd.* has the rotation CZ\*\*0.5.*gidney"):
        ca.to_clifford_t(ca.DraperAdd(a, b))
    with pytest.raises(ValueError, match=r"the rotation Z\*\*0.1"):
        ca.to_clifford_t(cirq.Z(a[0]) ** 0.1)


def test_t_gates_that_are_written_out_are_counted():
    seven = cirq.decompose_once(cirq.CCZ(*q[:3]))
    size = ca.resources(seven)
    assert (size.t_gates, size.toffolis, size.rotations) == (7, 0, 0)
    assert ca.resources([seven, cirq.CCZ(*q[:3]), cirq.Z(q[0]) ** 0.75, cirq.S(q[0])]).t_gates == 12
    assert ca.resources(ca.PhaseAdd(q[:3], 1)).t_gates == 1


def test_an_operation_with_no_gate_is_counted_by_its_parts():
    class Own(cirq.Operation):
        qubits = tuple(q[:3])

        def with_qubits(self, *_):
            raise NotImplementedError

        def _decompose_(self):
            return [cirq.TOFFOLI(*self.qubits), cirq.T(q[0])]

    assert ca.resources(Own()).t_gates == 5
