"""Showing a target, and saving it as a config."""

import dataclasses
import json
import os
from pathlib import Path

import cirq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cirq_arith as ca
from cirq_arith.cli import main
from tests.compiler.devices import device

ROOT = Path(__file__).parents[2]
CONFIGS = sorted([*ROOT.glob("hardware_configs/*.toml"), *ROOT.glob("tests/targets/fixtures/*")])


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_every_config_and_any_part_of_it_reads_back(path, tmp_path):
    whole = ca.load_target(path)
    for target in (whole, whole.on_qubits(whole.qubits[1::2])):
        target.save(tmp_path / "saved.toml")
        again = ca.load_target(tmp_path / "saved.toml")
        assert (again, again.describe()) == (target, target.describe())


@settings(max_examples=30)
@given(
    name=st.text(st.characters(exclude_categories=["Cc", "Cs"]), min_size=1),
    tphi=st.floats(1, 1e12),
)
def test_names_stay_text_and_figures_stay_exact(tmp_path_factory, name, tphi):
    usual, path = ca.load_target("ionq_forte"), tmp_path_factory.getbasetemp() / "named.toml"
    entry = dataclasses.replace(usual.calibration[cirq.q(0)], tphi_ns=tphi)
    target = dataclasses.replace(usual, name=name, calibration=dict.fromkeys(usual.qubits, entry))
    target.save(path)
    assert ca.load_target(path) == target


def test_a_device_that_no_config_describes_is_refused(tmp_path):
    with pytest.raises(ValueError, match="No config describes made up"):
        device([cirq.LineQubit.range(2)]).save(tmp_path / "line.toml")
    assert not list(tmp_path.iterdir())


def test_a_failed_write_names_the_file_and_leaves_the_old_one(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "mine.toml").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left.*mine\.toml"):
        ca.load_target("ionq_forte").save(path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_the_command_shows_size_errors_source_and_date(capsys):
    assert main(["device", "willow_pink"]) == 0
    text = capsys.readouterr().out
    for fact in ("105 qubits, 182 couplers", "Two-qubit error: 0.344%", "cirq-google", "2024-08"):
        assert fact in text
    assert main(["device", "ionq_forte", "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert (fields["couplers"], fields["parallel_gates"]) == (630, False)
    assert (fields["errors"]["two_qubit"], fields["coherence_ns"]["t2"]) == (0.004, 1e9)
