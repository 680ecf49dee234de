"""Every compiled circuit equals its logical circuit, and the device takes it."""

import dataclasses
import operator

import cirq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from cirq_arith.compiler.routing import rivals
from cirq_arith.compiler.routing.baseline import better_by_cirq
from tests.cases import CASES, CONTROLS, METHODS, registers
from tests.compiler.devices import device, grid
from tests.compiler.proof import assert_computes, assert_equivalent, swaps
from tests.states import assert_same_up_to_phase, evolve, random_state

WILLOW, FORTE = ca.load_target("willow_pink"), ca.load_target("ionq_forte")


def check(operations, target):
    circuit = cirq.Circuit(operations)
    compiled = ca.compile_for(circuit, target)
    assert_equivalent(circuit, compiled)
    return compiled


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_every_operation_on_ions(case):
    check(case.op, FORTE)
    check((case.op**-1).controlled_by(CONTROLS[0], control_values=[0]), FORTE)


@pytest.mark.parametrize("case", CASES[::5], ids=lambda case: case.name)
def test_operations_on_willow(case):
    check(case.op, WILLOW)


@pytest.mark.parametrize("name", ["weber", "rainbow", "example_grid", "example_all_to_all"])
def test_other_targets(name):
    a, b, c = registers("u3 u2 u2")
    check([ca.RippleAdd(a, b) ** -1, cirq.H(b[0]), ca.QFTMultiply(a, b, c)], name)


@st.composite
def programs(draw):
    """A few operations on three registers, with Cirq's own gates between them."""
    widths = draw(st.lists(st.integers(1, 3), min_size=3, max_size=3))
    regs = [ca.Register(name, n, signed=draw(st.booleans())) for name, n in zip("abc", widths)]
    operations = []
    for _ in range(draw(st.integers(1, 4))):
        a, b, c = draw(st.permutations(regs))
        cutoff, k = draw(st.none() | st.integers(1, 3)), draw(st.integers(-9, 9))
        flipped = draw(st.booleans())
        matrix = cirq.testing.random_unitary(4, random_state=abs(k))
        op = draw(
            st.sampled_from(
                [
                    ca.DraperAdd(a, b, cutoff=cutoff, half_carry=flipped),
                    ca.DraperAdd(a, k, cutoff=cutoff).controlled_by(c[0], control_values=[flipped]),
                    ca.PhaseAdd(a, b, cutoff=cutoff, without_reverse=flipped),
                    ca.QFT(a, cutoff=cutoff, without_reverse=flipped),
                    ca.QFT(a).controlled_by(b[0]),
                    ca.RippleAdd(a, b, method=draw(st.sampled_from(METHODS))),
                    ca.WeightedSum(a, [b, c], [k, 1 / 3], cutoff=cutoff, inexact=True),
                    ca.QFTMultiply(a, b, c, cutoff=cutoff, in_fourier_basis=flipped),
                    ca.LessThan(c[0], a, k),
                    cirq.qft(*a, *b, without_reverse=flipped),
                    cirq.H(a[0]),
                    cirq.X(b[-1]),
                    cirq.SWAP(a[0], b[0]),
                    cirq.ISWAP(a[0], b[0]) ** 0.3,
                    cirq.MatrixGate(matrix).on(a[-1], c[0]),
                    cirq.TOFFOLI(a[0], b[0], c[0]),
                    cirq.CSWAP(a[0], b[0], c[0]),
                    cirq.CCZ(a[0], b[0], c[0]) ** 0.4,
                    cirq.Y(c[0]).controlled_by(*a, b[0]),
                ]
            )
        )
        operations.append(op ** draw(st.sampled_from([1, -1])))
    return operations


@st.composite
def devices(draw):
    entangler = draw(st.sampled_from(["cz", "cz", "zz", "sqrt_iswap"]))
    shape = draw(st.sampled_from(["tree", "all", (1, 12), (2, 6), (3, 4), (5, 5)]))
    if shape == "all":
        return dataclasses.replace(FORTE, entangler=entangler)
    if shape == "tree":
        pairs = [(cirq.q(i), cirq.q(draw(st.integers(0, i - 1)))) for i in range(1, 12)]
        return device(pairs, entangler)
    return grid(*shape, entangler)


@settings(max_examples=60)
@given(programs(), devices())
def test_random_programs_on_random_devices(operations, target):
    check(operations, target)


@settings(max_examples=40)
@given(st.lists(st.tuples(st.permutations(range(4)), st.sampled_from([1, 2, 3, 3, 0])), max_size=8))
def test_toffolis_that_are_undone_keep_their_phases(draws):
    gates = [cirq.H, cirq.X, cirq.CNOT, cirq.TOFFOLI]
    operations = [gates[kind](*map(cirq.q, order[: kind or 1])) for order, kind in draws]
    check([operations, operations[len(operations) // 3 :: -1], cirq.I(cirq.q(0))], FORTE)


def test_subcircuits_tags_and_generic_controls_keep_their_structure():
    a, b = registers("u3 u2")
    op = ca.DraperAdd(a, b).controlled_by(CONTROLS[0])
    plain = check(op, FORTE).circuit
    assert (
        check(cirq.CircuitOperation(cirq.FrozenCircuit(op.with_tags("x"))), FORTE).circuit == plain
    )
    assert check(cirq.ControlledOperation(CONTROLS[:1], ca.DraperAdd(a, b)), FORTE).circuit == plain


@pytest.mark.parametrize("by_cirqs_router", [False, True])
def test_a_foreign_gate_that_borrows_a_qubit_and_adds_into_it(by_cirqs_router, monkeypatch):
    if by_cirqs_router:
        worse = lambda *arguments: better_by_cirq(*arguments[:3], 10_000, 9_000)  # than ours is
        monkeypatch.setattr(rivals, "better_by_cirq", worse)

    class Borrower(cirq.Gate):
        def _num_qubits_(self):
            return 4

        def _has_unitary_(self):
            return True

        def _decompose_with_context_(self, qubits, *, context):
            borrowed = context.qubit_manager.qalloc(1)
            add = ca.RippleAdd([*borrowed, *qubits[:2]], qubits[2:])
            yield from (add, cirq.T(*borrowed), add**-1)

    a, b = registers("u2 u2")
    compiled = ca.compile_for(Borrower().on(*a, *b), WILLOW)
    carry = [*cirq.NamedQubit.range(1, prefix="carry"), *a]
    phases = [cirq.T(carry[0]), ca.DraperSubtract(carry, b)]
    start, end = (
        [at[q] for q in (*a, *b)] for at in (compiled.initial_layout, compiled.final_layout)
    )
    state = random_state(4)
    expected = evolve([ca.DraperAdd(carry, b), phases], [*a, *b], state)
    assert_same_up_to_phase(evolve([compiled.circuit, swaps(end, start)], start, state), expected)


def test_many_controls_and_bare_matrices():
    a, controls = registers("u2 u5")
    check(ca.DraperAdd(a, 1).controlled_by(*controls), FORTE)
    matrix = cirq.MatrixGate(cirq.testing.random_unitary(16, random_state=0))
    check([matrix.on(*controls[1:]), cirq.global_phase_operation(1j)], FORTE)


@pytest.mark.parametrize("target", [WILLOW, FORTE], ids=lambda target: target.name)
@pytest.mark.parametrize(
    ("operation", "formats", "meaning"),
    [
        (ca.DraperAdd, "u16 u16", operator.add),
        (ca.DraperSubtract, "u13 u9", operator.sub),
        (ca.RippleAdd, "u17 u16", operator.add),
        (ca.QFTMultiply, "u8 u5 u4", lambda out, a, b: out + a * b),
    ],
)
def test_wide_circuits(operation, formats, meaning, target):
    regs = registers(formats)
    assert_computes(ca.compile_for(operation(*regs), target), regs, meaning)


def test_the_proofs_notice_one_wrong_gate():
    regs = registers("u4 u4")
    circuit = cirq.Circuit(ca.DraperAdd(*regs))
    compiled = ca.compile_for(circuit, WILLOW)
    compiled.circuit.insert(20, cirq.Moment(cirq.Z.on_each(compiled.circuit.all_qubits())) ** 0.01)
    with pytest.raises(AssertionError):
        assert_equivalent(circuit, compiled)
    with pytest.raises(AssertionError):
        assert_computes(compiled, regs, operator.add)
