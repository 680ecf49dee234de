"""`from_qasm`, against Qiskit's matrices and Aer's counts."""

import collections
import itertools
import math
import random

import cirq
import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.circuit.classical import expr
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from scipy import stats

import cirq_arith as ca
from cirq_arith.formats import circuits
from cirq_arith.formats.qasm.standard import STANDARD
from tests.cases import CONTROLS, registers
from tests.states import assert_same_up_to_phase, evolve, random_state

V2, V3 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n', 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
DUMPS = {2: qiskit.qasm2.dumps, 3: qiskit.qasm3.dumps}
versions = pytest.mark.parametrize("version", DUMPS)
q = cirq.NamedQubit.range(6, prefix="q_")


def unitary(text, width):
    return ca.from_qasm(text).unitary(q[:width][::-1])


def last_bits(result):
    return {key: int(bits[0, -1, 0]) for key, bits in result.records.items()}


def outcome(text):
    """The bits of a circuit that always gives the same, in Cirq's simulator and when compiled."""
    circuit = ca.from_qasm(text)
    bits = last_bits(cirq.Simulator().run(circuit))
    assert last_bits(ca.LocalSampler("ionq_forte", noise_scale=0).run(circuit)) == bits
    return bits


@pytest.mark.parametrize("name", sorted(STANDARD.keys() - {"phase", "cphase"}))
def test_each_gate_has_qiskits_matrix_and_phase(name):
    gate = STANDARD[name]
    angles = ",".join(["2", "-0.4", "1.3", "5"][: gate.angles])
    qubits = ",".join(f"q[{i}]" for i in range(gate.qubits))
    text = f"{V2}qreg q[{gate.qubits}]; {name}({angles}) {qubits};"
    theirs = qiskit.qasm2.loads(text, custom_instructions=qiskit.qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    np.testing.assert_allclose(unitary(text, gate.qubits), Operator(theirs).data, atol=1e-9)


@pytest.mark.parametrize(
    "body",
    [
        "ctrl @ negctrl @ u3(1, 2, 3) q[2], q[0], q[1];",
        "ctrl(2) @ inv @ g(0.3) q[0], q[1], q[2];",
        "pow(-3) @ g(1) q[1]; pow(0.5) @ x q[0]; ctrl @ pow(0.25) @ swap q[2], q[0], q[1];",
        "ctrl @ gphase(0.7) q[1]; phase(1) q[0]; cphase(2) q[0], q[2]; h q;",
        "for int i in [0:2] { rx(0.5 + i) q[i]; } let r = q[1:2]; cx r[0], r[-1]; h q[{0, 2}];",
    ],
)
def test_version_3_has_qiskits_meaning(body):
    text = f"{V3}gate g(t) a {{ rx(t) a; t a; gphase(0.2); }} qubit[3] q; {body}"
    unrolled = text.replace(
        "for int i in [0:2] { rx(0.5 + i) q[i]; }", "rx(0.5) q[0]; rx(1.5) q[1]; rx(2.5) q[2];"
    ).replace("(t) a { rx(t)", "(v) a { rx(v)")
    expected = Operator(qiskit.qasm3.loads(unrolled)).data
    assert_same_up_to_phase(unitary(text, 3).ravel() / 8**0.5, expected.ravel() / 8**0.5)


@versions
@pytest.mark.parametrize("seed", range(6))
def test_random_circuits_have_qiskits_unitary(version, seed):
    theirs = random_circuit(5, 6, seed=seed)
    found = unitary(DUMPS[version](theirs), 5).ravel() / 32**0.5
    assert_same_up_to_phase(found, Operator(theirs).data.ravel() / 32**0.5)


def with_feedback(seed, version):
    """Random gates, between measurements, resets and conditions of each kind that it can hold."""
    chance = random.Random(seed)
    c, d = qiskit.ClassicalRegister(2, "c"), qiskit.ClassicalRegister(1, "d")
    circuit = qiskit.QuantumCircuit(qiskit.QuantumRegister(3, "q"), c, d)
    tests = [(c, 0), (c, 1), (c, 2), (d, 1)]
    if version == 3:
        tests += [(c[1], False), expr.logic_or(c[0], d[0]), expr.less(c, 2)]
        tests += [expr.bit_xor(c[0], c[1]), expr.not_equal(c, 1)]
    for step in range(3):
        circuit.compose(random_circuit(3, 2, seed=seed * 10 + step), inplace=True)
        circuit.barrier()
        circuit.measure(chance.randrange(3), chance.randrange(3))
        with circuit.if_test(chance.choice(tests)) as otherwise:
            qubit = chance.randrange(3)
            for _ in range(version - 1):
                match chance.choice(["gate", "gate", "reset", "measure"]):
                    case "gate":
                        circuit.ry(2.2, qubit)
                    case "reset":
                        circuit.reset(qubit)
                    case "measure":
                        circuit.measure(qubit, chance.randrange(3))
        if version == 3:
            with otherwise:
                circuit.x(chance.randrange(3))
    circuit.measure([0, 1], [0, 2])
    return circuit


@versions
@pytest.mark.parametrize("seed", range(6))
def test_random_circuits_with_feedback_have_aers_counts(version, seed):
    theirs, shots = with_feedback(seed, version), 3000
    aer = AerSimulator(seed_simulator=seed)
    expected = aer.run(qiskit.transpile(theirs, aer, optimization_level=0), shots=shots).result()
    sampler = ca.LocalSampler("ionq_forte", noise_scale=0, seed=seed)
    records = sampler.run(ca.from_qasm(DUMPS[version](theirs)), repetitions=shots).records
    columns = [records[key][:, -1, 0] if key in records else [0] * shots for key in KEYS]
    found = collections.Counter(f"{d} {c1}{c0}" for d, c1, c0 in zip(*columns))
    table = [(found[key], expected.get_counts().get(key, 0)) for key in OUTCOMES]
    assert stats.chi2_contingency([row for row in table if sum(row)]).pvalue > 1e-5


KEYS = ["d_0", "c_1", "c_0"]
OUTCOMES = [f"{d} {c1}{c0}" for d, c1, c0 in itertools.product("01", repeat=3)]


def test_bits_that_are_not_measured_yet_are_0():
    text = f"""{V2}qreg q[3]; creg c[2]; creg d[2];
        if (c == 0) x q[0]; measure q[0] -> c[0];
        if (c == 1) x q[1]; if (c == 3) x q[2]; if (c == 5) x q[2];
        measure q[1] -> d[0]; measure q[2] -> d[1];"""
    assert outcome(text) == {"c_0": 1, "d_0": 1, "d_1": 0}


def test_the_same_holds_for_what_cirqs_importer_gives():
    from cirq.contrib.qasm_import import circuit_from_qasm

    circuit = circuit_from_qasm(f"""{V2}qreg q[3]; creg c[2]; creg d[2];
        x q[0]; measure q[0] -> c[0]; if (c == 1) x q[1]; if (c == 3) x q[2];
        measure q[1] -> d[0]; measure q[2] -> d[1];""")
    result = ca.LocalSampler("ionq_forte", noise_scale=0).run(circuit)
    assert last_bits(result) == {"c_0": 1, "d_0": 1, "d_1": 0}
    assert outcome(ca.to_qasm(circuit)) == {"m0_0": 1, "m1_0": 1, "m2_0": 0}


def test_a_block_keeps_the_condition_that_it_began_with():
    text = f"""{V3}qubit[3] q; bit c; bit[2] d; x q[0]; c = measure q[0];
        if (c) {{ c = measure q[2]; x q[1]; }} else {{ x q[2]; }}
        d = measure q[1:2];"""
    assert outcome(text) == {"c_0": 0, "d_0": 1, "d_1": 0}


@pytest.mark.parametrize(("value", "flipped"), [(0, 0), (1, 0), (2, 1), (3, 2)])
def test_a_switch_as_qiskit_writes_it(value, flipped):
    circuit = qiskit.QuantumCircuit(5, 2)
    for place in range(2):
        (circuit.x if value >> place & 1 else circuit.id)(3 + place)
    circuit.measure([3, 4], [0, 1])
    with circuit.switch(circuit.cregs[0]) as case:
        for target, labels in enumerate([(0, 1), (2,), (case.DEFAULT,)]):
            with case(*labels):
                circuit.x(target)
    bits = outcome(qiskit.qasm3.dumps(circuit) + "bit[3] d; d = measure q[0:2];")
    assert [bits[f"d_{i}"] for i in range(3)] == [int(i == flipped) for i in range(3)]


FILE = f"""// 加法器, сумматор; "quoted" /* not a block
{V2}
opaque magic(a) p, r;
gate inv(angle) in, ctrl {{ barrier in; cx in, ctrl; rz(-angle^2 + ln(1)) ctrl; }}
qreg input[2]; qreg output[2]; creg bit[2];
x input; /* whole
registers */ barrier input, output[0];
inv(pi/2) input, output; reset output[0]; swap output[0], output[1];
measure output -> bit;
"""


@pytest.mark.parametrize("encoding", [None, "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "gb18030"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_as_people_have_it(encoding, ending):
    text = FILE.replace("\n", ending)
    circuit = ca.from_qasm(text.encode(encoding) if encoding else f"\ufeff{text}")
    assert last_bits(cirq.Simulator().run(circuit)) == {"bit_0": 1, "bit_1": 0}
    assert cirq.NamedQubit("input_1") in circuit.all_qubits()


def test_powers_bind_tightly_in_version_2():
    (op,) = ca.from_qasm(f"{V2}qreg q[1]; u1(pi * 2^-3 + pi/8) q[0];").all_operations()
    assert op == cirq.T(q[0])


def test_inputs_become_symbols_and_device_qubits_are_q():
    circuit = ca.from_qasm(f"{V3}input float[64] θ; const int n = 2; u3(n * θ, 0, sin(θ)) $0;")
    expected = unitary(f"{V3}qubit q; u3(0.6, 0, {math.sin(0.3)}) q;", 1)
    np.testing.assert_allclose(cirq.unitary(cirq.resolve_parameters(circuit, {"θ": 0.3})), expected)


def test_t_gates_stay_t_gates():
    lines = "".join(f"rz({k}*pi/4) q[0];" for k in range(1, 40, 2))
    size = ca.resources(ca.from_qasm(f"{V2}qreg q[1];{lines}"))
    assert (size.t_gates, size.rotations) == (20, 0)


a, b = registers("u3 s2")


@versions
@pytest.mark.parametrize(
    "op",
    [
        ca.DraperAdd(a, b, cutoff=2).controlled_by(*CONTROLS, control_values=[0, 1]),
        ca.RippleAdd(a, b, method="vbe"),
        ca.ModAdd(a, 3, modulus=5),
        cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1)).on(*b),
    ],
    ids=["draper", "ripple", "modular", "matrix"],
)
def test_what_to_qasm_writes_reads_back(op, version):
    qubits, circuit = sorted(op.qubits), ca.from_qasm(ca.to_qasm(op, version=version))
    state, own = random_state(len(qubits)), cirq.NamedQubit.range(len(qubits), prefix="q_")
    assert_same_up_to_phase(evolve(circuit, own, state), evolve(op, qubits, state))


@versions
@pytest.mark.parametrize("value", range(4))
def test_feedback_reads_back(version, value):
    c = ca.Register("c", 2)
    odd = cirq.BitMaskKeyCondition("c", bitmask=1)
    circuit = [
        c.load(value),
        c.measure(),
        cirq.reset(c[0]),
        cirq.X(a[0]).with_classical_controls("c"),
    ]
    circuit += [cirq.X(a[1]).with_classical_controls(odd), cirq.measure(a[0], a[1], c[0], key="a")]
    bits = outcome(ca.to_qasm(circuit, version=version))
    assert [bits[f"m1_{i}"] for i in (2, 1, 0)] == [value != 0, value & 1, 0]


DOUBLINGS = "gate g0 a { }\n" + "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}" for i in range(80))


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("h q[0]\nx q[1];", 1, "; missing"),
        ("\n\nh q[0;", 3, "';' is out of place"),
        ("h q[0]; // é\nh q[1]；", 2, r"no '\\uff1b'"),  # noqa: RUF001
        ("gate g a {\nh a;", 2, "Close it with }"),
        ("/* open\n\n", 1, "comment has no end"),
        ("\ncnot q[0], q[1];", 2, "cnot has no definition"),
        ("H q[0];", 1, "Did you mean h"),
        ("gate g a { g a; }", 1, "g has no definition"),
        ("gate g a { h b; }", 1, "only that gate's qubits"),
        ("gate g a {\nmeasure a; }", 2, "non-unitary"),
        ("gate g a { h a; }\ngate g a { x a; }", 2, "defined twice"),
        ("gate g(t) a {\nrx(1/t) a; }\ng(0) q[0];", 2, "divides by 0"),
        ("rx(9**9**9) q[0];", 1, "out of range"),
        ("rx(sqrt(-1)) q[0];", 1, "out of range"),
        (f"rx({'9' * 5000}) q[0];", 1, "4,000 digits"),
        (f"rx({'(' * 2000}1{')' * 2000}) q[0];", 1, "nested too deeply"),
        ("rx(theta) q[0];", 1, "theta is no number"),
        ("rx q[0];", 1, "takes 1 angle, not 0"),
        ("cx q[0];", 1, "takes 2 qubits, not 1"),
        ("cx q[0], q;", 1, "same qubit twice"),
        ("qubit[3] r; cx q, r;", 1, "differ in width"),
        ("h q[2];", 1, "index 2 is past a register of 2"),
        ("h r[0];", 1, "r is not declared"),
        ("h c[0];", 1, "bits stand where qubits"),
        ("qubit[1] c;", 1, "declared twice"),
        ("measure q -> c[0];", 1, "2 qubits are measured into 1"),
        ('\ninclude "/etc/passwd";', 2, "no file is opened"),
        ("while (c == 0) { h q; }", 1, "while loop"),
        ("delay[10ns] q;", 1, "no delay"),
        ("if (c + 1 == 2) x q;", 1, "may only compare"),
        ("qubit[1000000000] r;", 1, "over 65,536 qubits"),
        (f"{DOUBLINGS}\ng80 q[0];", 3, "over 1,000,000 gates"),
        ("pow(1e12) @ x q[0];", 1, "over 1,000,000 gates"),
        ("for int i in [0:999] { for int j in [0:9999] { } }", 1, "over 1,000,000 gates"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_an_error_gives_the_line_and_the_cause(body, line, cause):
    with pytest.raises(ValueError, match=rf"^line {line + 3}: .*{cause}"):
        ca.from_qasm(f"{V3}qubit[2] q; bit[2] c;\n{body}")


def test_other_refusals(monkeypatch):
    with pytest.raises(ValueError, match="line 2: this is OpenQASM 4"):
        ca.from_qasm("\nOPENQASM 4;")
    with pytest.raises(ValueError, match="not the name of its file"):
        ca.from_qasm("adder.qasm")
    with pytest.raises(TypeError, match="read_bytes"):
        ca.from_qasm(None)
    with pytest.raises(ValueError, match="limit for OpenQASM is 8,388,608"):
        ca.from_qasm("?" * (circuits.MAX_QASM_SIZE + 1))


PIECES = [
    *'qc019()[]{},;+-*/^@$=!&|~.\n"é',
    "pi",
    " h ",
    " cx ",
    " if ",
    " gate ",
    "measure ",
    "->",
]
PIECES += [" else ", " ctrl ", " pow", " for int i in ", ":", " let ", " bit ", " qubit ", "1e999"]


@settings(max_examples=200)
@given(st.integers(0), st.sampled_from(PIECES), st.integers(0, 3), st.booleans())
def test_a_damaged_file_is_read_or_refused_with_its_line(place, piece, cut, is_new):
    text = f"{V3}qubit[2] q; bit[2] c; ctrl @ rx(pi/2) q[0], q[1]; c = measure q; if (c == 1) h q;"
    text = text if is_new else FILE
    place %= len(text)
    try:
        read = ca.from_qasm(text[:place] + piece + text[place + cut :])
    except ValueError as error:
        assert str(error).startswith("line ")
    else:
        assert isinstance(read, cirq.Circuit)
