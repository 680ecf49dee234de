"""What is compiled is what IonQ is sent, and what IonQ ran is read back."""

import json
import warnings

import cirq
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from cirq_arith.backends import IonQJob, IonQSampler
from cirq_arith.backends.ionq import records, sampler
from cirq_arith.backends.ionq.client import Client
from cirq_arith.backends.ionq.errors import RequestError
from cirq_arith.cli import main
from tests.backends.circuits import addition, idle
from tests.backends.ionq import machine, schema
from tests.compiler.test_equivalence import programs
from tests.states import evolve, random_state

pytest_plugins = ["tests.backends.fixtures"]

CIRCUIT, A = addition(3, 2)


def sent(ionq):
    names = [gate["gate"] for gate in ionq.only_job["body"]["input"]["circuit"]]
    return {name: names.count(name) for name in names}


def test_the_command_sends_the_pulses_that_it_reports(ionq, capsys):
    assert main(["add", "21", "26", "--target", "ionq_forte", "--submit", "qpu", "--yes"]) == 0
    out, err = capsys.readouterr()
    gates = sent(ionq)
    assert set(gates) == {"gpi", "gpi2", "zz"}
    counts = f"{gates['zz']} two-qubit gates, {gates['gpi'] + gates['gpi2']} one-qubit gates"
    assert out.startswith("21 + 26 = 47\n") and f"Ran:     {counts}, by IonQ's count" in out
    assert f"11 qubits, {counts}" in out and f"11 qubits, {counts}" in err
    assert "warning" not in err and err.count("about 20 minutes") == 1


@settings(max_examples=40)
@given(programs(), st.sampled_from(["ionq_forte", "ionq_aria"]), st.sampled_from(["native", "qis"]))
@pytest.mark.filterwarnings("ignore:With the qis gateset")
def test_the_request_is_valid_and_acts_as_the_compiled_circuit(operations, target, gateset):
    circuit = cirq.Circuit(operations)
    ions = IonQSampler(target, gateset=gateset)
    compiled = ions.compile(circuit + cirq.measure(*sorted(circuit.all_qubits()), key="m"))
    body = ions.preview(compiled)
    assert schema.faults_in(body, {"simulator": []}) == []
    width = body["input"]["qubits"]
    state = random_state(width)
    theirs = machine.evolve(body["input"], state.reshape((2,) * width)).ravel()
    ours = evolve(compiled.circuit, cirq.LineQubit.range(width), state)
    # Only the last Z rotation of each qubit is missing, which no measurement sees.
    np.testing.assert_allclose(abs(theirs), abs(ours), atol=1e-9)


@pytest.mark.parametrize(
    ("target", "options", "entangler"),
    [
        ("ionq_aria", {}, "ms"),
        ("ionq_aria", {"noise_model": "forte-1"}, "zz"),
        ("ionq_forte", {"noise_model": "aria-2"}, "ms"),
        ("ionq_forte_enterprise", {"backend": "qpu"}, "zz"),
    ],
)
def test_each_machine_gets_its_own_entangler(ionq, target, options, entangler):
    ions = IonQSampler(target, **options)
    assert A.counts(ions.run(CIRCUIT, repetitions=3)) == {5: 3}
    assert sent(ionq)[entangler] == ions.compile(CIRCUIT).cost.two_qubit_gates


@pytest.mark.parametrize("other", ["ionq_aria", "example_all_to_all"])
def test_a_circuit_compiled_for_other_ions_is_turned_into_pulses(ionq, other):
    foreign, ions = ca.compile_for(CIRCUIT, other), IonQSampler("ionq_forte")
    assert A.counts(ions.run(foreign, repetitions=3)) == {5: 3}
    compiled = ions.compile(foreign)
    assert sent(ionq)["zz"] == compiled.cost.two_qubit_gates == foreign.cost.two_qubit_gates
    (measurement,) = (op for op in compiled.circuit[-1] if op.gate.key == "a")
    assert list(measurement.qubits) == [compiled.final_layout[qubit] for qubit in A]


def test_qis_says_what_it_risks_and_an_optimised_job_is_found_out(ionq, capsys):
    ionq.gate_counts = {"1q": 3, "2q": 0}
    command = [
        "add",
        "3",
        "2",
        "--target",
        "ionq_forte",
        "--submit",
        "simulator",
        "--gateset",
        "qis",
        "--json",
    ]
    assert main(command) == 0
    out, err = capsys.readouterr()
    outcome = json.loads(out)
    assert (outcome["value"], outcome["executed_two_qubit_gates"]) == (5, 0)
    assert ionq.only_job["body"]["input"]["gateset"] == "qis"
    assert "in advance" in err
    assert f"ran 0 two-qubit gates, where {outcome['two_qubit_gates']} were sent" in err


def test_executed_gates_are_kept_in_the_record_and_warn_each_time(ionq):
    cost = IonQSampler("ionq_forte").compile(CIRCUIT).cost
    ionq.gate_counts = {"1q": cost.one_qubit_gates + 1.0, "2q": float(cost.two_qubit_gates)}
    job = IonQSampler("ionq_forte").submit(CIRCUIT)
    assert job.executed_two_qubit_gates is None
    for _ in range(2):
        with pytest.warns(UserWarning, match=f"ran {cost.one_qubit_gates + 1} one-qubit gates"):
            job.result()
        job = IonQJob(job.id)
        assert job.executed_two_qubit_gates == cost.two_qubit_gates
    assert records.find(job.id).sent_gates["1q"] == cost.one_qubit_gates


def test_a_job_with_no_counts_claims_none(ionq, capsys):
    ionq.gate_counts = {"other": 1}
    assert main(["add", "1", "1", "--target", "ionq_forte", "--submit", "simulator"]) == 0
    out, err = capsys.readouterr()
    assert "no count of gates from IonQ" in out and "warning" not in err


@pytest.mark.parametrize(
    ("change", "key"),
    [
        (lambda body: body.update(shots="10"), "shots"),
        (lambda body: body.update(lang="json"), "lang"),
        (lambda body: body["input"]["circuit"][-1].update(phase=1.5), r"input.circuit.\d+.phase"),
        (lambda body: body["input"]["circuit"].insert(0, {"gate": "h", "target": 0}), "0.gate"),
        (lambda body: body.update(noise={"model": "aria-1"}), "gate"),
    ],
)
def test_the_server_is_strict_and_the_wrong_fields_are_named(ionq, change, key):
    body = IonQSampler("ionq_forte").preview(CIRCUIT)
    change(body)
    with pytest.raises(RequestError, match=f"HTTP 400.*wrong fields: .*{key}"):
        Client().create(body)


def test_a_request_past_ionqs_limits_is_not_sent(ionq, monkeypatch):
    qpu = IonQSampler("ionq_forte", backend="qpu")
    with pytest.raises(ValueError, match="at most 10,000 shots"):
        qpu.run(idle(1), repetitions=10_001)
    assert qpu.estimate_cost(CIRCUIT, 100_000) > 1000
    monkeypatch.setattr(sampler, "MAX_BODY_BYTES", 500)
    with pytest.raises(ValueError, match="IonQ takes at most"):
        qpu.run(CIRCUIT)
    assert ionq.log == []


@pytest.mark.parametrize("version", ["v1", "v2"])
@pytest.mark.parametrize("kind", ["shots", "histogram", "probabilities"])
def test_each_result_format_has_its_own_bit_order(ionq, kind, version):
    ionq.formats = [f"{kind}.json.{version}"]
    result = IonQSampler("ionq_forte").run(addition(3, 1)[0], repetitions=7)
    assert (A.counts(result), result.histogram(key="b")) == ({4: 7}, {1: 7})
    assert "result" not in ionq.log


def test_real_shots_come_first_keep_their_order_and_are_saved(ionq):
    ionq.formats = ["probabilities.json.v2", "histogram.json.v2", "shots.json.v2"]
    ionq.probabilities = {"0": 0.5, "1": 0.3, "3": 0.2}
    ionq.faults["artifact"] = [404, 404]
    job = IonQSampler("ionq_forte", backend="qpu").submit(idle(2), 50)
    rows = [[int(state) & 1, int(state) >> 1] for state in ionq.only_job["shots"]]
    assert job.result().measurements["m"].tolist() == rows
    ionq.log.clear()
    assert IonQJob(job.id).result().measurements["m"].tolist() == rows and ionq.log == []


def test_fewer_shots_than_asked_for_are_not_made_up(ionq):
    ionq.formats = ["shots.json.v1"]
    job = IonQSampler("ionq_forte").submit(CIRCUIT, 10)
    ionq.only_job["shots"].pop()
    with pytest.warns(UserWarning, match="returned 9 shots, where 10"):
        assert A.counts(job.result()) == {5: 9}


@pytest.mark.parametrize("trouble", ["none listed", 404, 403, "unreadable"])
def test_the_legacy_route_stands_in_for_artifacts(ionq, trouble):
    ionq.formats = [] if trouble == "none listed" else ["shots.json.v2", "histogram.json.v2"]
    ionq.faults["artifact"] = [trouble] * 100 if isinstance(trouble, int) else []
    job = IonQSampler("ionq_forte").submit(CIRCUIT, 10)
    if trouble == "unreadable":
        for _, payload in ionq.only_job["artifacts"].values():
            payload.clear()
    assert A.counts(job.result()) == {5: 10} and ionq.log[-1] == "result"


def test_a_404_for_a_completed_jobs_result_means_not_yet(ionq):
    ionq.faults.update(artifact=[404] * 10_000, result=[404] * 10_000)
    job = IonQSampler("ionq_forte").submit(CIRCUIT, 10)
    with pytest.raises(TimeoutError, match=f"no result for it.*cirq-arith job {job.id} result"):
        job.result(timeout=0.05)
    ionq.faults.update(artifact=[404] * 3, result=[404] * 3)
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert A.counts(job.result()) == {5: 10}
