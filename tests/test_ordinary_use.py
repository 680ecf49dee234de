"""What a Cirq user would try either works, or says a way that does."""

import dataclasses
import io
import pickle
import re
import sys
import threading

import cirq
import cirq_google
import numpy as np
import pandas as pd
import pytest
import sympy

import cirq_arith as ca
from cirq_arith import _progress
from cirq_arith.cli import main
from cirq_arith.simulation.noise import Depolarizing
from tests.cases import CASES, CONTROLS, registers
from tests.states import evolve, random_state

WILLOW = ca.load_target("willow_pink")
P, Q = WILLOW.couplers[0]


class Composite(cirq.Gate):
    def __init__(self, *parts):
        self.parts = parts

    def _num_qubits_(self):
        return max(part.num_qubits() for part in self.parts)

    def _decompose_(self, qubits):
        return [part(*qubits[: part.num_qubits()]) for part in self.parts]


@pytest.mark.parametrize("name", ["willow_pink", "weber", "ionq_forte", "example_grid"])
@pytest.mark.parametrize(
    "make",
    [
        lambda p, q, rest: ca.DraperAdd(rest[:4], rest[4:8]),
        lambda p, q, rest: ca.DraperAdd([p], [q]),
        lambda p, q, rest: ca.DraperAdd(*registers("u2 u2")),
        lambda p, q, rest: cirq.SWAP(p, q),
        lambda p, q, rest: cirq.qft(p, q),
        lambda p, q, rest: Composite(*[cirq.CZ] * 9).on(p, q),
        lambda p, q, rest: cirq.CircuitOperation(cirq.FrozenCircuit([cirq.X(p)] * 9)),
    ],
)
def test_a_targets_noise_refuses_what_it_would_let_off(name, make):
    target = ca.load_target(name)
    circuit = cirq.Circuit(make(*target.couplers[0], target.qubits))
    with pytest.raises(ValueError, match="compile_for"):
        cirq.DensityMatrixSimulator(noise=target.noise_model()).simulate(circuit)
    compiled = ca.compile_for([circuit, cirq.measure(*circuit.all_qubits())], target).circuit
    assert len(compiled.with_noise(target.noise_model(0.5))) > len(compiled)


def test_googles_noise_knows_its_own_gates_and_is_still_a_value():
    with pytest.raises(ValueError, match="compile_for"):
        cirq.Circuit(cirq.X(P)).with_noise(WILLOW.noise_model())
    weber = ca.load_target("weber")
    with pytest.raises(ValueError, match="compile_for"):
        cirq.Circuit(cirq.CZ(*weber.couplers[0])).with_noise(weber.noise_model())
    circuit = cirq.Circuit(cirq_google.SYC(*weber.couplers[0]), cirq.measure(*weber.couplers[0]))
    assert len(circuit.with_noise(weber.noise_model())) > 2
    assert pickle.loads(pickle.dumps(weber.noise_model())) == weber.noise_model()


def test_each_part_of_a_users_two_qubit_gate_gets_its_noise():
    circuit = cirq.Circuit(Composite(*[cirq.CNOT] * 20).on(P, Q), cirq.measure(P, Q, key="m"))
    result = ca.ProductStateSimulator(Depolarizing(0.02, 0), seed=0).run(circuit, repetitions=2000)
    assert result.histogram(key="m")[0] / 2000 == pytest.approx(0.74, abs=0.04)


def test_the_advice_for_noisy_modular_arithmetic_gives_gate_by_gate_noise():
    a, b = registers("u3 u3")
    circuit = cirq.Circuit(a.load(3), b.load(4), ca.ModAdd(a, b, modulus=5), a.measure())
    with pytest.raises(ValueError, match=r"cirq_arith.Simulator, which takes the same noise"):
        ca.ProductStateSimulator(noise=cirq.depolarize(1e-3)).run(circuit)
    result = ca.Simulator(noise=cirq.depolarize(1e-3), seed=0).run(circuit, repetitions=500)
    assert a.counts(result)[2] / 500 == pytest.approx(0.65, abs=0.08)


def test_a_cutoff_is_advised_only_where_it_helps():
    a, b = registers("u20000 u20000")
    with pytest.raises(ValueError, match=r"or cutoff=\d+ or less") as caught:
        ca.resources(ca.DraperAdd(a, b))
    cutoff = int(re.search(r"cutoff=(\d+)", str(caught.value))[1])
    assert next(ca.primitives(ca.DraperAdd(a, b, cutoff=cutoff))) == cirq.H(a[0])
    with pytest.raises(ValueError, match="the limit is"):
        next(ca.primitives(ca.DraperAdd(a, b)))
    a, e = registers("u512 u1024")
    with pytest.raises(ValueError, match=r"Use narrower registers\.$"):
        list(ca.primitives(ca.ModExp(a, 3, e, modulus=2**511 + 3, cutoff=8)))


def test_other_peoples_composite_gates_are_opened():
    (a,) = registers("u8")
    assert ca.resources(cirq.qft(*a)) == ca.resources(ca.QFT(a))
    assert ca.resources(cirq.qft(*a, inverse=True)).two_qubit_gates == 28 + 4
    op = Composite(cirq.TOFFOLI, cirq.CNOT).on(*a[:3])
    assert ca.resources([op, op**-1]) == ca.Resources(3, 4, 2, 2, 4)
    assert ca.to_jaquzzi(op).endswith("gate0={1:1:NOT}\ngate1={1:NOT:-}\n")
    conditional = ca.QFT(a).with_classical_controls("m")
    assert ca.resources(conditional).gates == ca.resources(ca.QFT(a)).gates


def test_cirqs_own_tools_take_work_qubits_that_are_given_or_spelled_out():
    a, b, work = registers("u4 u3 u1")
    hidden = cirq.Circuit(ca.RippleAdd(a, b))
    for circuit in (
        cirq.Circuit(ca.RippleAdd(a, b, work=work)),
        cirq.Circuit(ca.primitives(hidden)),
    ):
        assert "qreg q[8];" in circuit.to_qasm()
        optimised = cirq.optimize_for_target_gateset(circuit, gateset=cirq.CZTargetGateset())
        assert len(optimised.all_qubits()) == 8


def test_a_compiled_circuit_stands_for_its_circuit():
    compiled = ca.compile_for(ca.DraperAdd(*registers("u2 u2")), WILLOW)
    for function in (ca.to_qasm, ca.resources, lambda c: ca.compile_for(c, "ionq_forte").cost):
        assert function(compiled) == function(compiled.circuit)
    assert list(ca.primitives(compiled)) == list(compiled.circuit.all_operations())


@pytest.mark.parametrize("use", [ca.Register.load, ca.DraperAdd])
def test_a_symbol_for_a_number_names_the_way(use):
    with pytest.raises(TypeError, match=r"not the symbol t.*run_batch"):
        use(ca.Register("a", 3), sympy.Symbol("t"))


@pytest.mark.parametrize("case", CASES[::4], ids=lambda case: case.name)
def test_whole_powers(case):
    state = random_state(len(case.qubits))
    thrice = case.apply(case.apply(case.apply(state)))
    for op, before, after in [
        (case.op**3, state, thrice),
        (case.op**-3, thrice, state),
        (case.op**0, state, state),
    ]:
        np.testing.assert_allclose(evolve(op, case.qubits, before), after, atol=1e-8)
        assert cirq.read_json(json_text=cirq.to_json(op)) == op
    one = (case.op**2).controlled_by(CONTROLS[0], control_values=[0]) ** -1
    other = case.op.controlled_by(CONTROLS[0], control_values=[0]) ** -2
    wider = random_state(len(one.qubits))
    np.testing.assert_allclose(
        *(evolve(ca.primitives(o), o.qubits, wider) for o in (one, other)), atol=1e-8
    )


def test_a_power_of_a_modular_product_is_one_product():
    (a,) = registers("u4")
    assert ca.ModMultiply(a, 7, modulus=13) ** 2**40 == ca.ModMultiply(
        a, pow(7, 2**40, 13), modulus=13
    )


def test_drawing_into_a_pipe_that_has_no_box_characters(monkeypatch):
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["add", "1", "2", "--draw"]) == 0
    pipe.flush()
    assert b"a_0: ---" in pipe.buffer.getvalue() and b"\\u" not in pipe.buffer.getvalue()


def test_the_main_job_runs_without_qsim(monkeypatch, capsys):
    """`.ci/run` does the same where qsim is really missing."""
    monkeypatch.setitem(sys.modules, "qsimcirq", None)
    assert main(["add", "5", "6", "--simulation", "trajectories", "--seed", "1"]) == 0
    assert capsys.readouterr().out.startswith("5 + 6 = 11\n")


def test_numpy_trajectories_sample_the_density_matrix(monkeypatch):
    monkeypatch.setitem(sys.modules, "qsimcirq", None)
    a, b = registers("u2 u2")
    circuit = cirq.Circuit(
        a.load(3), cirq.H(b[0]), ca.DraperAdd(a, b), cirq.measure(*b, *a, key="m")
    )
    for scale in (0, 8):
        samplers = (
            ca.LocalSampler(WILLOW, method=m, noise_scale=scale, seed=0)
            for m in ("trajectories", "density_matrix")
        )
        ours, exact = (
            np.bincount(s.run(circuit, repetitions=8000).data["m"], minlength=16) for s in samplers
        )
        np.testing.assert_allclose(ours / 8000, exact / 8000, atol=0.025)


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.written = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        super().write(text)
        self.written.set()


@pytest.mark.parametrize(
    ("slow", "call", "shown"),
    [
        (
            "compiler.compiling.cost_of",
            lambda op: ca.compile_for(op, "ionq_forte"),
            "Compiling: 00:0",
        ),
        ("compiler.compiling.cost_of", lambda op: ca.compare_adders(2, "ionq_forte"), "Comparing"),
        ("gates.counting.structure", ca.resources, "Counting"),
        ("formats.qasm.writing.primitives", ca.to_qasm, "Writing"),
    ],
)
def test_long_work_shows_on_a_terminal(monkeypatch, slow, call, shown):
    module, _, name = slow.rpartition(".")
    ca.compile_for, ca.compare_adders, ca.to_qasm  # noqa: B018  (imports the modules)
    usual, terminal = getattr(sys.modules[f"cirq_arith.{module}"], name), Terminal()
    monkeypatch.setattr(
        f"cirq_arith.{slow}", lambda *args: terminal.written.wait(30) and usual(*args)
    )
    monkeypatch.setattr(_progress, "DELAY_SECONDS", 0.05)
    monkeypatch.setattr(sys, "stderr", terminal)
    call(ca.DraperAdd(*registers("u2 u2")))
    assert shown in terminal.getvalue()


def wide_approximations():
    a, work = ca.Register("a", 16), ca.Register("work", 8)
    either = cirq.SumOfProducts([[0, 1], [1, 0]])
    return [
        ca.DraperAdd(a, 5, cutoff=5),
        ca.PhaseAdd(ca.Register("a", 40), 5),
        ca.QFT(a, cutoff=4) ** 2,
        ca.QFT(a).controlled_by(CONTROLS[0]),
        ca.DraperAdd(a, 5, cutoff=5).controlled_by(*CONTROLS, control_values=either),
        ca.LessThan(CONTROLS[0], a[:8], a[8:], cutoff=3),
        ca.Mean(a[:7], [a[7:10], a[10:13], a[13:]], inexact=True),
        [cirq.X(work[0]), ca.RippleAdd(a[:8], a[8:], work=work)],
        ca.QuditWeightedSum(cirq.LineQid(0, 50), cirq.LineQid.range(1, 3, dimension=50)),
    ]


@pytest.mark.parametrize("operations", wide_approximations(), ids=lambda op: str(op)[:20])
def test_cirq_builds_no_matrix_of_a_whole_operation(operations, monkeypatch):
    def for_unitary(qid_shape):
        assert np.prod(qid_shape) <= 2500
        return usual(qid_shape=qid_shape)

    usual = cirq.ApplyUnitaryArgs.for_unitary
    monkeypatch.setattr(cirq.ApplyUnitaryArgs, "for_unitary", for_unitary)
    circuit = cirq.Circuit(operations)
    qubits = sorted(circuit.all_qubits())
    result = cirq.Simulator().run(circuit + cirq.measure(*qubits, key="m"))
    assert result.measurements["m"].shape == (1, len(qubits))


def test_a_wide_gate_is_told_from_others_with_no_matrix():
    gate = ca.Add(*registers("u32 u32")).gate
    assert not cirq.equal_up_to_global_phase(gate, cirq.X)
    assert cirq.equal_up_to_global_phase(gate, gate)


def powers_that_cancel():
    a, b = registers("u4 u4")
    oracle = ca.PhaseOracle(ca.Formula("a*b == 143", a=a, b=b))
    return [
        ca.ModMultiply(a, 7, modulus=15, reduced=True, work=ca.Register("work", 20)) ** 4,
        ca.ModExp(a, 4, b, modulus=15) ** -2,
        ca.ModAdd(a, 5, modulus=15) ** 3,
        oracle**0,
        oracle**2,
        (oracle**0) ** 3,
        ca.DraperAdd(a, 4) ** 4,
        ca.Add(a, b) ** 16,
        ca.Compare(a[0], b, "<", 5) ** 2,
        ca.QFT(a) ** 4,
    ]


@pytest.mark.parametrize("op", powers_that_cancel(), ids=lambda op: str(op.gate)[9:30])
def test_a_power_that_comes_to_nothing_costs_nothing(op):
    controlled = op.controlled_by(*CONTROLS, control_values=[0, 1])
    assert ca.resources(controlled).gates == 0
    assert ca.compile_for(controlled, "ionq_forte").cost.two_qubit_gates == 0


def test_a_controlled_power_takes_a_method_that_fits():
    a, b = registers("u4 u4")
    oracle = ca.PhaseOracle(ca.Formula("a*b == 143", a=a, b=b)).controlled_by(*CONTROLS)
    once, thrice = (ca.compile_for(op, "ionq_aria").cost for op in (oracle, oracle**3))
    assert thrice.qubits == once.qubits


@pytest.mark.parametrize("target", ["ionq_forte", "willow_pink"])
def test_the_cost_and_the_resources_of_a_compiled_circuit_agree(target):
    a, b = registers("u2 u4")
    compiled = ca.compile_for([ca.Add(a, b), a.measure()], target)
    size, cost = ca.resources(compiled), compiled.cost
    assert (size.qubits, size.two_qubit_gates) == (cost.qubits, cost.two_qubit_gates)
    assert cost.qubits == 4


def test_names_are_drawn_as_typed(tmp_path):
    target = dataclasses.replace(ca.load_target("example_grid"), name="Lab $x^$")
    compiled = ca.compile_for(ca.DraperAdd(ca.Register("$a^$", 2), 1), target)
    figure = ca.plot_patch(compiled, out=tmp_path / "patch.png")
    assert figure.axes[0].get_title().startswith("Lab $x^$:")
    rows = {"bits": [2, 3], "cutoff": "full", "noise": "target:$x^$", "rate": 1, "success": 0.5}
    ca.plot_sweep(pd.DataFrame(rows | {"method": "$y^$"}), out=tmp_path / "sweep.png")
    assert (tmp_path / "sweep.png").stat().st_size


def test_a_sweep_names_the_most_bits_that_run(monkeypatch):
    monkeypatch.setattr("cirq_arith.simulation.limits.available_memory", lambda: 22 * 2**30)
    with pytest.raises(ValueError, match="at most 6 bits"):
        ca.sweep(bits=12, inputs="superposition", rate=1e-3)
    with pytest.raises(ValueError, match="at most 18 bits"):
        ca.sweep(bits=40, target="ionq_forte")
