"""Running a calculation here, at IonQ and on Google's engine."""

import argparse
import io
import json
from fractions import Fraction

import cirq
import cirq_google
import pytest

import cirq_arith as ca
from cirq_arith.cli import main
from cirq_arith.cli.shared import running
from cirq_arith.cli.shared.problem import Calculation
from tests.backends.ionq.server import KEY

pytest_plugins = ["tests.backends.fixtures"]

ADD = ["add", "2", "3"]
IONQ = [*ADD, "--target", "ionq_forte"]


def run_problem(problem, *options):
    parser = argparse.ArgumentParser()
    running.add_options(parser)
    running.run(problem, parser.parse_args(["--target", "ionq_forte", *options]))


@pytest.mark.parametrize("target", ["willow_pink", "ionq_forte"])
def test_json_is_one_object_that_agrees_with_itself(capsys, target):
    assert main([*ADD, "--target", target, "--json", "--shots", "300", "--seed", "1"]) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert (outcome["value"], outcome["expected"], outcome["target"]) == (5, 5, target)
    assert sum(outcome["counts"].values()) == outcome["shots"] == 300
    assert 0.5 < outcome["success"] == outcome["counts"]["5"] / 300 < 1
    assert outcome["method"] == "density_matrix"


def test_text_has_the_sum_chance_histogram_cost_and_method(capsys):
    options = [*IONQ, "--seed", "1", "--simulation", "trajectories", "--shots", "200"]
    main([*options, "--json"])
    outcome = json.loads(capsys.readouterr().out)
    assert main(options) == 0
    text = capsys.readouterr().out
    assert text.startswith("2 + 3 = 5\n")
    assert f"{outcome['success']:.1%} of 200 shots" in text
    assert f"{outcome['counts']['5']}  <- right" in text
    assert f"{outcome['qubits']} qubits, {outcome['two_qubit_gates']} two-qubit gates" in text
    assert f"depth {outcome['depth']}\nMethod:  trajectories" in text


def test_a_wrong_answer_is_called_wrong_and_fractions_are_exact(capsys):
    out = ca.Register("out", 4, signed=True, fraction_bits=2)
    circuit = cirq.Circuit(out.load(Fraction(-5, 4)), out.measure())
    problem = Calculation("it", circuit, out, Fraction(3, 4))
    run_problem(problem, "--noise-scale", "0")
    text = capsys.readouterr().out
    assert "-1.25, is wrong. The right answer is 0.75." in text and " 0.0% of" in text
    run_problem(problem, "--noise-scale", "0", "--json")
    outcome = json.loads(capsys.readouterr().out)
    assert (outcome["value"], outcome["expected"], outcome["success"]) == (-1.25, 0.75, 0)


def test_ionqs_simulator_is_used_without_asking(ionq, capsys):
    command = "add 21 26 --target ionq_forte --submit simulator --noise-model aria-1 --shots 7"
    assert main([*command.split(), "--json"]) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert (outcome["counts"], outcome["job"]) == ({"47": 7}, ionq.only_job["id"])
    assert ionq.only_job["body"]["noise"] == {"model": "aria-1"}


@pytest.mark.parametrize(
    ("typed", "options", "sent"),
    [
        ("y\n", [], True),
        ("n\n", [], False),
        ("\n", [], False),
        ("", [], False),
        ("", ["--yes"], True),
    ],
)
def test_a_qpu_job_shows_its_cost_and_needs_a_yes(ionq, capsys, monkeypatch, typed, options, sent):
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    assert main([*IONQ, "--submit", "qpu", "--debias", *options]) == (0 if sent else 1)
    out, err = capsys.readouterr()
    assert "two-qubit gates" in err and "Estimated cost: $168.20" in err
    assert out.startswith("2 + 3 = 5") == sent
    assert ionq.log.count("create") == sent


@pytest.mark.parametrize("key", [KEY, ""])
def test_a_dry_run_prints_the_request_and_sends_nothing(ionq, capsys, monkeypatch, key):
    monkeypatch.setenv("IONQ_API_KEY", key)
    assert main([*IONQ, "--submit", "qpu", "--dry-run", "--yes"]) == 0
    out, err = capsys.readouterr()
    request = json.loads(out)
    assert request["backend"] == "qpu.forte-1" and request["input"]["circuit"]
    assert "Estimated cost" in err and KEY not in out + err
    assert ionq.log == []


@pytest.mark.parametrize(("key", "message"), [("", "no IonQ API key"), ("wr0ng", "rejected")])
def test_a_missing_or_rejected_key(ionq, capsys, monkeypatch, key, message):
    monkeypatch.setenv("IONQ_API_KEY", key)
    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    assert main([*IONQ, "--submit", "qpu"]) == 1
    err = capsys.readouterr().err
    assert message in err and "wr0ng" not in err
    assert ("Send this job?" in err) == bool(key)


def test_googles_virtual_machine(capsys):
    assert main([*ADD, "--submit", "simulator", "--json", "--seed", "1"]) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert (outcome["value"], outcome["method"]) == (5, "Google virtual machine willow_pink")


def test_a_google_qpu_is_reached_only_after_a_yes(capsys, monkeypatch):
    engine = cirq_google.engine.create_noiseless_virtual_engine_from_latest_templates()
    projects = []
    monkeypatch.setattr(
        cirq_google, "Engine", lambda project_id: projects.append(project_id) or engine
    )
    command = [*ADD, "--submit", "qpu", "--project", "mine", "--json"]
    assert main([*command, "--dry-run"]) == 0
    assert json.loads(capsys.readouterr().out)["program"]["circuit"]["momentIndices"]
    assert projects == []
    monkeypatch.setattr("sys.stdin", io.StringIO("no\nyes\n"))
    assert main(command) == 1
    assert engine.list_programs() == []
    assert main(command) == 0
    assert json.loads(capsys.readouterr().out)["counts"] == {"5": 1000}
    assert projects == ["mine", "mine"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--shots 0", "shots must be from 1 to 1,000,000"),
        ("--shots 99999999999 --submit simulator", "shots must be from 1 to 1,000,000"),
        ("--seed -1", "--seed must be"),
        ("--dry-run", "--dry-run needs --submit simulator or qpu."),
        ("--noise-model ideal", "--noise-model needs --submit simulator, and a target of IonQ's"),
        ("--submit simulator --debias", "--debias needs --submit qpu"),
        ("--submit simulator --noise-scale 0", "--noise-scale is for local simulation"),
        ("--submit simulator --timeout 0", "timeout must be a positive"),
        ("--submit qpu --target weber", "needs --project"),
    ],
)
def test_bad_options_get_a_plain_message(ionq, capsys, options, message):
    assert main([*IONQ, *options.split()]) == 1
    out, err = capsys.readouterr()
    assert out == "" and message in err
    assert ionq.log == []


def test_a_wide_sum_is_exact_without_noise_and_lost_with_it(capsys):
    command = ["add", "123456789", "987654321", "--objective", "gates", "--shots", "100"]
    assert main([*command, "--noise-scale", "0"]) == 0
    assert capsys.readouterr().out.startswith("123456789 + 987654321 = 1111111110\n")
    assert main(command) == 0
    text = capsys.readouterr().out
    assert "1111111110, is lost in the noise" in text
    assert "wide, approximating coherent errors and decay" in text


def test_checks_budget_and_patch(capsys, tmp_path):
    command = ["add", "21", "26", "--method", "cuccaro", "--checks", "--budget", "--seed", "1"]
    command += ["--simulation", "wide"]
    assert main([*command, "--json", "--patch", str(tmp_path / "patch.svg")]) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert sum(outcome["checked_counts"].values()) == round(1000 * outcome["kept"]) < 1000
    assert outcome["checked_success"] > outcome["success"]
    assert outcome["budget"]["all"] == pytest.approx(1 - outcome["success"], abs=0.05)
    assert "willow_pink: 12 of 105 qubits" in (tmp_path / "patch.svg").read_text()
    assert main(command) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert f"Kept by the checks: {outcome['kept']:.1%}" in text
    assert f"idling {outcome['budget']['idling']:.1%}" in text


def test_a_job_that_is_fetched_later_keeps_its_checks(capsys, ionq):
    assert main([*IONQ, "--checks", "--submit", "simulator", "--no-wait"]) == 0
    assert main(["job", capsys.readouterr().out.strip(), "result", "--json"]) == 0
    outcome = json.loads(capsys.readouterr().out)
    assert (outcome["kept"], outcome["checked_counts"]) == (1, {"5": 1000})
