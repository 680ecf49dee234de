"""What is said before a paid job, and the two ways to read a debiased one."""

import json
import re
import shutil
from pathlib import Path

import cirq
import pytest

import cirq_arith as ca
from cirq_arith.backends.ionq import records
from cirq_arith.cli import main
from tests.cases import registers

pytest_plugins = ["tests.backends.fixtures"]
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

(A,) = registers("u2")
CIRCUIT = cirq.Circuit(A.load(3), A.measure())
NOISY = {"3": 0.6, "0": 0.4}
COMMAND = [
    "add",
    "1",
    "1",
    "--target",
    "ionq_forte",
    "--submit",
    "qpu",
    "--yes",
    "--debias",
    "--shots",
    "500",
]


def qpu(**options):
    return ca.IonQSampler("ionq_forte", backend="qpu", progress=False, **options)


def test_the_record_keeps_the_average_and_the_vote(ionq):
    ionq.probabilities = NOISY
    job = qpu(debiasing=True, sharpen=True).submit(CIRCUIT, 500)
    assert (A.counts(job.result()), job.aggregation) == ({3: 500}, "voted")
    ionq.log.clear()
    again = ca.IonQJob(job.id)
    assert (A.counts(again.result(sharpen=False)), again.aggregation) == (
        {3: 300, 0: 200},
        "average",
    )
    assert A.counts(again.result()) == {3: 500} and ionq.log == []


def test_a_vote_is_fetched_later_from_its_artifact(ionq):
    ionq.probabilities = NOISY
    job = qpu(debiasing=True).submit(CIRCUIT, 500)
    assert A.counts(job.result()) == {3: 300, 0: 200}
    form = "histogram.json.v2"
    entry = {"id": "vote", "format": f"ionq.result.{form}", "media_type": "application/json"}
    ionq.only_job["output"] = {"error_mitigation": {"aggregations": {"voting": entry}}}
    vote = {"histogram": {"registers": {"output_all": {"11": 450, "00": 50}}}}
    ionq.only_job["artifacts"]["vote"] = form, vote
    assert A.counts(job.result(sharpen=True)) == {3: 450, 0: 50}


def test_only_a_debiased_job_has_a_vote(ionq):
    with pytest.raises(ValueError, match="Turn debiasing on"):
        qpu(sharpen=True)
    for sampler in (qpu(), ca.IonQSampler("ionq_forte")):
        job = sampler.submit(CIRCUIT)
        with pytest.raises(ValueError, match="was not debiased"):
            job.result(sharpen=True)
        assert (A.counts(job.result()), job.aggregation) == ({3: 1}, None)


def test_a_vote_is_never_called_a_success_rate(ionq, capsys):
    assert main([*COMMAND, "--sharpen", "--json"]) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert (outcome["aggregation"], outcome["share_of_vote"], outcome["value"]) == ("voted", 1, 2)
    assert "success" not in outcome
    assert main(["job", outcome["job"]]) == 0
    printed = capsys.readouterr().out
    assert "the vote among" in printed and "Chance" not in printed
    assert main(["job", outcome["job"], "--no-sharpen"]) == 0
    printed = capsys.readouterr().out
    assert "the average over" in printed and "Chance of the right answer" in printed


def test_a_version_3_record_opens_whole(ionq):
    records.directory().mkdir()
    fixture = Path(__file__).parent / "data/version_3.json"
    name = json.loads(fixture.read_text())["name"]
    shutil.copy(fixture, records.directory() / f"{name}.json")
    with pytest.warns(UserWarning, match="ran on qpu.forte-enterprise-1"):
        results = [A.counts(ca.IonQJob(name).result(sharpen=x)) for x in (None, False)]
    assert results == [{3: 500}, {3: 300, 0: 200}] and ionq.log == []


def test_another_back_end_is_reported(ionq):
    ionq.ran_on = "simulator"
    with pytest.warns(UserWarning, match=r"ran on simulator, where qpu\.forte-1 was asked for"):
        qpu().run(CIRCUIT)


@pytest.mark.parametrize(
    ("formats", "build", "said"),
    [
        ("u16 u16", ca.DraperAdd, ["expect only noise", "108 of the 376 .*cutoff of 8 drops"]),
        ("u16 u8 u8", ca.QFTMultiply, ["at most 1,000", "only noise", "cutoff of 7 drops"]),
    ],
)
def test_concerns_come_once_and_before_anything_is_sent(ionq, formats, build, said):
    out, *others = registers(formats)
    sampler = qpu()
    compiled = sampler.compile(cirq.Circuit(build(out, *others), out.measure()))
    with pytest.warns(UserWarning) as caught:
        sampler.preview(compiled)
    assert ionq.log == []
    for pattern in said:
        assert sum(bool(re.search(pattern, str(each.message))) for each in caught) == 1, pattern
    sampler.preview(compiled)


def test_arias_noise_model_holds_25_qubits():
    (wide,) = registers("u26")
    circuit = cirq.Circuit(wide.load(1), wide.measure())
    with pytest.raises(ValueError, match="at most 25 with the noise model aria-1"):
        ca.IonQSampler("ionq_forte", noise_model="aria-1").preview(circuit)
    assert ca.IonQSampler("ionq_forte").preview(circuit)["input"]["qubits"] == 26
