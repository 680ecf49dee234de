"""What `compile_for` promises beyond equivalence."""

import itertools
import statistics

import cirq
import pytest
import sympy

import cirq_arith as ca
from cirq_arith.compiler.routing import sparse
from cirq_arith.compiler.routing.plans import Routed, Sized
from tests.cases import registers
from tests.compiler.devices import device, grid
from tests.compiler.proof import assert_equivalent

WILLOW = ca.load_target("willow_pink")
a, b = registers("u3 u2")


def cost(operations, target=WILLOW):
    return ca.compile_for(operations, target).cost


@pytest.mark.parametrize(
    ("operation", "formats", "willow", "depth", "forte"),
    [
        (ca.DraperAdd, "u3 u3", 15, 20, 12),
        (ca.DraperAdd, "u4 u4", 28, 49, 22),
        (ca.DraperAdd, "u6 u6", 77, 90, 51),
        (ca.DraperAdd, "u8 u8", 143, 142, 92),
        (ca.DraperAdd, "u16 u16", 580, 150, 376),
        (ca.RippleAdd, "u5 u4", 40, 36, 33),
        (ca.RippleAdd, "u9 u8", 84, 68, 73),
        (ca.RippleAdd, "u17 u16", 172, 132, 153),
        (ca.QFTMultiply, "u8 u4 u4", 413, 420, 220),
    ],
)
def test_gate_budgets(operation, formats, willow, depth, forte):
    op = operation(*registers(formats))
    on_willow = cost(op)
    assert on_willow.two_qubit_gates <= willow
    assert on_willow.two_qubit_depth <= depth
    assert cost(op, "ionq_forte").two_qubit_gates <= forte


@pytest.mark.parametrize(
    ("formats", "cutoffs"),
    [
        ("u4 u4", [3, 2, 1]),
        ("u8 u8", [7, 6, 5, 4, 3, 2]),
        ("u6 u5", [5, 3]),
        ("u14 u14", [13]),
        ("u18 u18", [10, 4]),
    ],
)
def test_each_lower_cutoff_is_cheaper(formats, cutoffs):
    operations = [ca.DraperAdd(*registers(formats), cutoff=m) for m in (None, *cutoffs)]
    counts = [cost(op).two_qubit_gates for op in operations]
    assert all(more > fewer for more, fewer in itertools.pairwise(counts)), counts


def test_a_users_own_grid_gets_the_structured_circuit():
    assert cost(ca.DraperAdd(*registers("u8 u8")), grid(4, 4)).two_qubit_gates <= 170
    assert cost(ca.RippleAdd(*registers("u9 u8")), "example_grid").two_qubit_gates <= 90


def test_sums_into_one_register_share_their_transforms():
    x, y, z = registers("u4 u4 u4")
    separate = [ca.DraperAdd(x, y), z.load(3), ca.DraperSubtract(x, z)]
    together = ca.WeightedSum(x, [y, z], [1, -1])
    assert cost(separate, "ionq_forte").two_qubit_gates == 32
    assert cost(separate).two_qubit_gates == cost(together).two_qubit_gates


def test_cirqs_router_steps_in_where_it_does_better(monkeypatch):
    best = sparse.SparseCompiler.best

    def wasteful(self, to_beat):
        size, (steps, start, end) = best(self, to_beat)
        return Sized(size._replace(gates=9 * size.gates), Routed(steps * 9, start, end))

    monkeypatch.setattr(sparse.SparseCompiler, "best", wasteful)
    circuit = cirq.Circuit(ca.QFT(a), ca.RippleAdd(a, b), cirq.I(cirq.q("idle")))
    assert_equivalent(circuit, ca.compile_for(circuit, WILLOW))


@pytest.mark.parametrize("target", ["willow_pink", "ionq_forte"])
def test_loaded_values_change_no_entangler(target):
    def entanglers(x, y):
        circuit = ca.compile_for([a.load(x), b.load(y), ca.DraperAdd(a, b)], target).circuit
        return [op for op in circuit.all_operations() if len(op.qubits) == 2]

    assert entanglers(0, 0) == entanglers(5, 3) != []


@pytest.mark.parametrize(("target", "count"), [("willow_pink", 2), ("weber", 2), ("ionq_forte", 1)])
def test_a_tiny_rotation_is_kept(target, count):
    assert cost(cirq.CZ(*b) ** 2**-28, target).two_qubit_gates == count


@pytest.mark.parametrize("target", ["willow_pink", "rainbow", "ionq_forte"])
def test_keys_masks_and_values_survive(target):
    flag = cirq.q("flag")
    circuit = cirq.Circuit(
        cirq.measure(flag, key="early", invert_mask=[True]),
        [
            a.load(1),
            b.load(3),
            ca.QFT(a),
            ca.PhaseAdd(a, b),
            ca.QFT(a) ** -1,
            cirq.SWAP(a[0], a[2]),
        ],
        [b.measure(), a.measure()],
    )
    compiled = ca.compile_for(circuit, target)
    compiled.target.validate(compiled.circuit)
    result = cirq.Simulator().run(compiled.circuit, repetitions=5)
    assert (a.counts(result), b.counts(result)) == ({1: 5}, {3: 5})
    assert result.histogram(key="early") == {1: 5}


def test_a_measurement_moves_past_gates_that_only_read():
    circuit = cirq.Circuit(
        cirq.H.on_each(b), b.measure(), ca.RippleAdd(a, b), cirq.CNOT(b[0], a[0])
    )
    compiled = ca.compile_for(circuit + a.measure(), WILLOW)
    result = cirq.Simulator(seed=0).run(compiled.circuit, repetitions=50)
    assert set(zip(b.values(result), a.values(result))) == {(0, 0), (1, 1), (2, 6), (3, 7)}


def test_the_cost_describes_the_circuit():
    compiled = ca.compile_for([ca.RippleAdd(a, b), a.measure()], WILLOW)
    *moments, _ = compiled.circuit
    sizes = [[len(op.qubits) for op in moment] for moment in moments]
    assert all(len(set(moment)) == 1 for moment in sizes)
    flat, layers = [size for moment in sizes for size in moment], sum(2 in m for m in sizes)
    duration = 42 * layers + 25 * (len(moments) - layers) + 600
    assert compiled.cost == ca.Cost(
        6, flat.count(1), flat.count(2), len(moments) + 1, layers, duration, compiled.cost.success
    )
    assert 0.8 < compiled.cost.success < 0.98


def test_compilation_repeats():
    circuit = cirq.Circuit(ca.RippleAdd(a, b, method="vbe"), ca.DraperAdd(b, a))
    assert ca.compile_for(circuit, WILLOW) == ca.compile_for(circuit, "willow_pink")


def test_the_patch_has_better_couplers_than_the_median():
    circuit = ca.compile_for(ca.DraperAdd(*registers("u4 u4")), WILLOW).circuit
    used = [
        WILLOW.coupler_error(*op.qubits) for op in circuit.all_operations() if len(op.qubits) == 2
    ]
    assert statistics.mean(used) < 0.8 * statistics.median(WILLOW.coupler_errors.values())


@pytest.mark.parametrize(
    ("name", "bad_qubit", "bad_pair"),
    [("example_grid", [(2, 2)], [(3, 3), (3, 4)]), ("example_all_to_all", [(0,)], [(1,), (2,)])],
)
def test_bad_qubits_and_couplers_are_avoided(name, bad_qubit, bad_pair):
    x, y = registers("u5 u5")
    circuit = ca.compile_for([ca.DraperAdd(x, y), x.measure(), y.measure()], name).circuit
    assert cirq.q(*bad_qubit[0]) not in circuit.all_qubits()
    assert {cirq.q(*at) for at in bad_pair} not in [
        set(op.qubits) for op in circuit.all_operations()
    ]


@pytest.mark.parametrize("target", ["willow_pink", "ionq_forte"])
def test_circuits_with_nothing_to_do(target):
    assert ca.compile_for(cirq.Circuit(), target).circuit == cirq.Circuit()
    compiled = ca.compile_for([ca.DraperAdd(a, 8), a.measure()], target)
    assert (len(compiled.circuit), len(compiled.initial_layout)) == (1, 3)


@pytest.mark.parametrize(
    ("operations", "target", "message"),
    [
        (
            ca.DraperAdd(*registers("u9000 u60")),
            WILLOW,
            "needs 9060 qubits, and willow_pink has 105",
        ),
        (ca.RippleAdd(*registers("u18 u18")), "ionq_forte", r"needs 37 qubits \(1 of them work"),
        (
            ca.QFT(a),
            device([cirq.LineQubit.range(2), cirq.LineQubit.range(2, 4)]),
            "2 that are conn",
        ),
        (cirq.X(a[0]) ** sympy.Symbol("t"), WILLOW, "unresolved parameters t"),
        (cirq.depolarize(0.1).on(a[0]), WILLOW, "no noise"),
        (cirq.X(a[0]).with_classical_controls("b"), WILLOW, "not measured before it"),
        (
            [b.measure(), cirq.bit_flip(0.1)(a[0]).with_classical_controls("b")],
            WILLOW,
            "only a unitary",
        ),
    ],
)
def test_refusals(operations, target, message):
    with pytest.raises(ValueError, match=message):
        ca.compile_for(cirq.Circuit(operations), target)


def test_a_coupler_that_is_edited_in_place_is_avoided_the_next_time():
    target, op = grid(3, 3), cirq.CZ(*cirq.LineQubit.range(2))
    first = tuple(sorted(ca.compile_for(op, target).initial_layout.values()))
    target.coupler_errors[first] = 0.5
    assert tuple(sorted(ca.compile_for(op, target).initial_layout.values())) != first
