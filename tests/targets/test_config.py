import pickle
from pathlib import Path

import cirq
import pytest

import cirq_arith as ca

FIXTURES = Path(__file__).parent / "fixtures"
GRID = (FIXTURES / "grid_version_1.toml").read_text()


@pytest.mark.parametrize(
    ("name", "qubits", "couplers", "entangler"),
    [
        ("willow_pink", 105, 182, "cz"),
        ("weber", 53, 86, "sqrt_iswap"),
        ("rainbow", 23, 32, "sqrt_iswap"),
        ("ionq_forte", 36, 630, "zz"),
        ("ionq_forte_enterprise", 36, 630, "zz"),
        ("ionq_aria", 25, 300, "zz"),
        ("example_grid", 35, 57, "cz"),
        ("example_all_to_all", 20, 190, "zz"),
    ],
)
def test_shipped_targets(name, qubits, couplers, entangler):
    target = ca.load_target(name)
    assert (len(target.qubits), len(target.couplers)) == (qubits, couplers)
    assert (target.name, target.entangler) == (name, entangler)
    assert pickle.loads(pickle.dumps(target)) == ca.load_target(target) == ca.load_target(name)


def test_version_1_opens_whole():
    grid = ca.load_target(FIXTURES / "grid_version_1.toml")
    assert cirq.q(0, 5) not in grid.qubits
    assert (cirq.q(5, 0), cirq.q(5, 1)) not in grid.couplers
    assert grid.calibration[cirq.q(2, 2)].readout_errors == (0.06, 0.06)
    assert grid.calibration[cirq.q(0, 0)].tphi_ns == pytest.approx(96_000)
    assert grid.coupler_error(cirq.q(3, 4), cirq.q(3, 3)) == 0.03
    ions = ca.load_target(FIXTURES / "all_to_all_version_1.toml")
    assert (ions.ionq.backend, ions.ionq.minimum_price) == ("qpu.forte-1", 25.79)
    assert (ions.coupler_error(cirq.q(0), cirq.q(35)), ions.durations.two_qubit) == (0.004, 950_000)
    assert ions.durations.parallel_gates and grid.durations.parallel_gates
    google = ca.load_target(str(FIXTURES / "google_version_1.toml"))
    assert (len(google.qubits), len(google.couplers)) == (104, 177)


def test_version_2_opens_whole():
    ions = ca.load_target(FIXTURES / "all_to_all_version_2.toml")
    assert (ions.ion_gate, ions.durations.parallel_gates) == ("ms", False)
    google = ca.load_target(FIXTURES / "google_version_2.toml")
    p, q = google.qubits
    assert (google.date, google.calibration[p].readout_errors) == ("2026-12-20", (0.002, 0.01))
    assert google.coherent_errors == {(p, q): cirq.PhasedFSimGate(0.01, phi=-0.02)}
    bell = cirq.Circuit(cirq.H(p), cirq.CNOT(p, q), cirq.measure(p, q, key="m"))
    counts = ca.LocalSampler(google, seed=0).run(bell, repetitions=2000).histogram(key="m")
    assert 1900 < counts[0] + counts[3] < 2000


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_config_as_other_editors_save_it(tmp_path, encoding, newline):
    (tmp_path / "saved.toml").write_bytes(GRID.replace("\n", newline).encode(encoding))
    assert ca.load_target(tmp_path / "saved.toml") == ca.load_target(
        FIXTURES / "grid_version_1.toml"
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 3", "'version' is 3; expected 1 or 2"),
        ("version = 1", "", "'version' is missing"),
        ('"grid"', '"ring"', "'topology' is 'ring'; expected one of"),
        ("rows = 6", "rows = 1000000", "'rows' is 1000000; expected a whole number from 1 to 1024"),
        ("rows = 6", "rows = 6\nparallel_gates = 0", "'parallel_gates' is 0; expected true or"),
        ("rows = 6", "rows = true", "'rows' is True"),
        ("columns = 6", "columns = 1000", "'columns' is 1000; expected .* to 170"),
        ("rows = 6", "Rows = 6", "unknown key 'Rows'; expected 'rows'"),
        ('"cz"  ', '"cnot"', "'entangler' is 'cnot'; expected one of 'cz'"),
        ("two_qubit = 0.005", "two_qubit = 5", "'errors.two_qubit' is 5; expected a probability"),
        ("two_qubit = 0.005", "two_qubit = nan", "'errors.two_qubit' is nan"),
        ("two_qubit = 0.005", 'two_qubit = "0.5%"', "'errors.two_qubit' is '0.5%'"),
        ("two_qubit = 0.005", "two_qubit = 0,005", "line 17.*two_qubit = 0,005.*decimal points"),
        ("two_qubit = 40", "two_qubit = -1", "'durations_ns.two_qubit' is -1"),
        ("t2 = 60_000", "t2 = 600_000", "'coherence_ns.t2'.*twice t1"),
        ("[[0, 5]]", "[[0, 6]]", r"'dead_qubits'.*\[0, 6\] to be a qubit of the device"),
        ("[[0, 5]]", "[0, 5]", r"'dead_qubits'.*\[row, column\]"),
        ("[3, 4]]", "[4, 4]]", r"'coupler\[0\].between'.*two coupled qubits"),
        ("at = [2, 2]", "", r"'qubit\[0\].at' is missing"),
        ('"Made up"', '"Made üp"', "line 5 is not UTF-8"),
    ],
)
def test_a_wrong_config_names_the_file_the_key_and_the_expectation(tmp_path, old, new, message):
    (tmp_path / "mine.toml").write_bytes(GRID.replace(old, new, 1).encode("cp1252"))
    with pytest.raises(ValueError, match=rf"mine\.toml: .*{message}"):
        ca.load_target(tmp_path / "mine.toml")


def test_an_entangler_that_googles_model_leaves_noiseless_is_refused(tmp_path):
    (tmp_path / "weber.toml").write_text(
        'version = 1\ntopology = "google"\nprocessor = "weber"\nentangler = "cz"'
    )
    with pytest.raises(ValueError, match="'entangler' is 'cz'; expected one of 'sqrt_iswap'"):
        ca.load_target(tmp_path / "weber.toml")


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"Unknown target 'willow'.*ionq_forte.*willow_pink"):
        ca.load_target("willow")


def test_a_huge_file_is_not_read(tmp_path):
    (tmp_path / "huge.toml").write_text("#" * 2**21)
    with pytest.raises(ValueError, match="larger than the limit"):
        ca.load_target(tmp_path / "huge.toml")
