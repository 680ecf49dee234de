import cirq
import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
import qiskit.synthesis
import sympy
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.quantum_info import Operator, Statevector

import cirq_arith as ca
from tests.cases import CONTROLS, registers
from tests.states import assert_same_up_to_phase, evolve, random_state

a, b, c = registers("u3 s2 u2")
LOADERS = {2: qiskit.qasm2.loads, 3: qiskit.qasm3.loads}
versions = pytest.mark.parametrize("version", LOADERS)


@versions
@pytest.mark.parametrize(
    "circuit",
    [
        ca.QFT(a),
        ca.DraperAdd(a, b, cutoff=2, half_carry=True),
        ca.DraperAdd(a, b).controlled_by(*CONTROLS, control_values=[0, 1]),
        ca.RippleAdd(a, b, method="vbe").controlled_by(*CONTROLS),
        ca.QFTMultiply(a, b, c),
        ca.ModAdd(a, 3, modulus=5),
        cirq.testing.random_circuit(4, 8, 1, random_state=1),
        [
            cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1)).on(*b),
            cirq.Y(a[0]) ** 0.3,
        ],
        ca.compile_for(ca.DraperAdd(a, b), "ionq_forte").circuit,
    ],
    ids=lambda circuit: str(getattr(circuit, "gate", "circuit")),
)
def test_qiskit_loads_the_same_unitary(circuit, version):
    loaded = LOADERS[version](ca.to_qasm(circuit, version=version)).reverse_bits()
    qubits = sorted(cirq.Circuit(circuit).all_qubits())
    state, work = random_state(len(qubits)), np.eye(2 ** (loaded.num_qubits - len(qubits)))[0]
    actual = Statevector(np.kron(state, work)).evolve(loaded).data
    assert_same_up_to_phase(actual, np.kron(evolve(circuit, qubits, state), work))


@pytest.mark.parametrize("cutoff", [1, 2, 3])
def test_the_cutoff_converts_to_qiskits_approximation_degree(cutoff):
    theirs = qiskit.synthesis.synth_qft_full(3, approximation_degree=3 - cutoff)
    np.testing.assert_allclose(
        cirq.unitary(ca.QFT(a, cutoff=cutoff)), Operator(theirs).data, atol=1e-9
    )


@versions
def test_measured_bits_read_as_the_number(version):
    inverted = cirq.measure(*c, key="c", invert_mask=[True])
    text = ca.to_qasm([a.load(4), ca.DraperAdd(a, 2), a.measure(), inverted], version=version)
    counts = BasicSimulator().run(LOADERS[version](text), shots=3).result().get_counts()
    assert counts == {"10 110": 3}


@versions
def test_tiny_angles_keep_their_digits(version):
    loaded = LOADERS[version](ca.to_qasm(cirq.CZ(*b) ** 2**-70, version=version))
    assert loaded.data[0].operation.params == [np.pi * 2**-70]


@versions
def test_names_stay_in_their_comments(version):
    odd = ca.Register("é\nx q[0]; /*", 1)
    loaded = LOADERS[version](ca.to_qasm([cirq.H(*odd), odd.measure()], version=version))
    assert dict(loaded.count_ops()) == {"h": 1, "measure": 1}


@pytest.mark.parametrize(
    ("op", "message"),
    [
        (cirq.X(a[0]) ** sympy.Symbol("t"), "Resolve any parameters"),
        (cirq.depolarize(0.1).on(a[0]), "leave out noise"),
        (ca.QuditQFT(cirq.LineQid(0, 3)), "qudit"),
    ],
)
def test_refusals(op, message):
    with pytest.raises(ValueError, match=message):
        ca.to_qasm(op)


@versions
def test_cirqs_importer_reads_feedback(version):
    circuit = [c.load(2), c.measure(), cirq.X(a[2]).with_classical_controls("c"), a.measure()]
    read = circuit_from_qasm(ca.to_qasm(circuit, version=version))
    assert cirq.Simulator().run(read).measurements["m1_0"].item() == 1
