"""`cirq-arith run`, on files that Qiskit and Cirq write."""

import json
import math

import cirq
import pytest
import qiskit.qasm2
import qiskit.qasm3
import qiskit.synthesis

import cirq_arith as ca
from cirq_arith.cli import main

pytest_plugins = ["tests.backends.fixtures"]

BITS = """OPENQASM 2.0; qreg q[3]; creg first[3]; creg unused[1]; creg last[2];
x q[0]; cx q[0], q[1]; measure q[0] -> first[0]; measure q[1] -> last[1]; measure q[2] -> first[2];
"""


def run(capsys, path, *options):
    assert main(["run", str(path), "--seed", "1", "--json", *options]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "circuit").write_bytes(text.encode(encoding))
        return tmp_path / "circuit"

    return write


def adder():
    circuit = qiskit.QuantumCircuit(5, 3)
    circuit.x([0, 1, 3])
    circuit.compose(qiskit.synthesis.adder_qft_d00(2, kind="half"), inplace=True)
    circuit.barrier()
    circuit.measure([2, 3, 4], range(3))
    return circuit, {"101"}


def transform():
    circuit = qiskit.QuantumCircuit(4)
    circuit.h(range(4))
    for place in range(4):
        circuit.p(-2 * math.pi * 11 * 2**place / 16, place)
    circuit.append(qiskit.circuit.library.QFTGate(4), range(4))
    circuit.measure_all()
    return circuit, {"1011"}


def order_finding():
    """Of 2 modulo 15, with one control that is measured and reused."""
    circuit = qiskit.QuantumCircuit(5, 2)
    circuit.x(1)
    for bit, swaps in enumerate([[(1, 3), (2, 4)], [(3, 4), (2, 3), (1, 2)]]):
        circuit.reset(0)
        circuit.h(0)
        for pair in swaps:
            circuit.cswap(0, *pair)
        with circuit.if_test((circuit.cregs[0], 1)):
            circuit.p(-math.pi / 2, 0)
        circuit.h(0)
        circuit.measure(0, bit)
    return circuit, {"00", "01", "10", "11"}


@pytest.mark.parametrize("build", [adder, transform, order_finding])
@pytest.mark.parametrize(
    ("target", "dumps"), [("willow_pink", qiskit.qasm2.dumps), ("ionq_forte", qiskit.qasm3.dumps)]
)
def test_qiskits_circuits_run(capsys, file, build, target, dumps):
    circuit, right = build()
    outcome = run(capsys, file(dumps(circuit)), "--target", target)
    assert sum(outcome["counts"].values()) == outcome["shots"] == 1000
    assert min(outcome["counts"][key] for key in right) > 750 / len(right)
    assert outcome["two_qubit_gates"] > 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_counts_have_qiskits_keys(capsys, file, encoding):
    path = file(f"// Größe\r\n{BITS}", encoding)
    assert run(capsys, path, "--noise-scale", "0")["counts"] == {"10 0 001": 1000}


def test_text_has_the_counts_and_the_cost(capsys, file):
    assert main(["run", str(file(BITS)), "--noise-scale", "0", "--checks"]) == 0
    text = capsys.readouterr().out
    assert f"10 0 001  {'#' * 30}  1000" in text
    assert "Kept by the checks: 100.0%" in text
    assert "3 qubits, 1 two-qubit gates" in text


def test_cirq_json(capsys, file):
    a, b = ca.Register("a", 3), ca.Register("b", 2)
    circuit = cirq.Circuit(b.load(1), ca.Add(a, b), ca.Add(a, 5), a.measure())
    circuit += cirq.Moment(b.measure())
    options = ["--target", "ionq_forte", "--noise-scale", "0"]
    assert run(capsys, file(cirq.to_json(circuit)), *options)["counts"] == {"01 110": 1000}
    imported = ca.from_qasm(
        "qubit[2] q; bit[3] c; x q[0]; c[0] = measure q[0]; c[2] = measure q[1];"
    )
    assert run(capsys, file(cirq.to_json(imported)), *options)["counts"] == {"001": 1000}


def test_a_file_with_no_measurement_gets_its_cost(capsys, file):
    path = file("qubit[3] q; ccx q[0], q[1], q[2];")
    outcome = run(capsys, path, "--target", "ionq_forte", "--submit", "qpu")
    assert (outcome["counts"], outcome["two_qubit_gates"]) == ({}, 5)
    assert main(["run", str(path)]) == 0
    assert "measures nothing" in capsys.readouterr().out


def test_a_job_is_printed_the_same_way_later(capsys, file, ionq):
    options = ["--target", "ionq_forte", "--submit", "simulator", "--noise-model", "ideal"]
    job = run(capsys, file(BITS), *options, "--no-wait")["job"]
    assert main(["job", job, "result", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["counts"] == {"10 0 001": 1000}


def test_googles_virtual_machine_and_export(capsys, file):
    assert run(capsys, file(BITS), "--submit", "simulator")["counts"]["10 0 001"] > 900
    assert main(["run", str(file(BITS)), "--export", "qasm2", "--compiled"]) == 0
    assert qiskit.qasm2.loads(capsys.readouterr().out).count_ops()["cz"] == 1


LOOP = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(cirq.q(0))), repetitions=10**12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("qubit q;\nfoo q;", "circuit: line 2: the gate foo"),
        ("input float t; qubit q; rx(t) q;", "no value for t"),
        ('{"cirq_type": "Circuit",\n', "line 2: this is not JSON"),
        ('{"cirq_type": "Circuit", "oops": 1}', "Cirq cannot read"),
        ('{"a": 1}', "holds no circuit"),
        (cirq.to_json(cirq.Circuit(LOOP)), "Repeat it less often"),
        ("qubit[200] q; h q;", "needs 200 qubits"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(capsys, file, text, message):
    assert main(["run", str(file(text))]) == 1
    assert message in capsys.readouterr().err


def test_a_missing_file(capsys, tmp_path):
    assert main(["run", str(tmp_path / "none.qasm")]) == 1
    assert "There is no file" in capsys.readouterr().err
