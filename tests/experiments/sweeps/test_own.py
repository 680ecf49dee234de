"""Sweeps of the user's own circuits, and sweeps with checks."""

from pathlib import Path

import cirq
import pandas as pd
import pytest

import cirq_arith as ca
from cirq_arith.simulation.noise import Depolarizing
from tests.cases import registers
from tests.experiments.sweeps.serial import SerialExecutor, point, sweep

FIXTURE = Path(__file__).parents[1] / "fixtures" / "sweep_v2.csv"


def tripled(bits, cutoff):
    a, b = registers(f"u{bits + 2} u{bits}")
    x = 2**bits - 1
    return cirq.Circuit(b.load(x), ca.WeightedSum(a, [b], [3], cutoff=cutoff), a.measure()), 3 * x


def test_workers_take_a_closure_and_the_file_resumes_and_plots(tmp_path):
    out = tmp_path / "own.csv"
    options = {"bits": [2, 20], "cutoff": [2, None], "rate": [0, 1e-3], "shots": 500, "out": out}
    table = ca.sweep(operation=lambda *x: tripled(*x), workers=2, progress=False, **options)
    assert set(table["operation"]) == {"own:lambda"}
    exact = table[table["cutoff"] == "full"]
    assert (exact["success"] == 1).tolist() == (exact["rate"] == 0).tolist()
    assert (table["success_low"] <= table["success"]).all()

    out.write_text("".join(out.read_text().splitlines(True)[:-3]))
    executor = SerialExecutor()
    again = sweep(operation=lambda *x: tripled(*x), executor=executor, **options)
    assert executor.calls == 3
    pd.testing.assert_frame_equal(again, table)
    pd.testing.assert_frame_equal(ca.read_sweep(out), table)
    assert ca.plot_sweep(table).subfigs[0].get_suptitle() == "lambda under depolarizing noise"
    with pytest.raises(ValueError, match="different experiment"):
        sweep(operation=lambda *x: (tripled(*x)[0], 1), **options)


@pytest.mark.parametrize(
    ("noise", "engines"),
    [
        ({"rate": 0.01}, ["product", "trajectories"]),
        ({"rate": 0.05, "noise": "readout"}, ["product"]),
        ({"target": "willow_pink"}, ["wide", "trajectories"]),
    ],
)
@pytest.mark.parametrize("circuit", [{"operation": tripled}, {"method": "cuccaro", "samples": 3}])
def test_the_engines_agree_on_checks(noise, engines, circuit):
    options = {"bits": 2, "checks": True, "shots": 3000} | noise | circuit
    exact = point(engine="density", **options)
    assert exact.kept < 1
    for engine in engines:
        row = point(engine=engine, **options)
        for column in ("success", "kept", "checked_success"):
            assert getattr(row, column) == pytest.approx(getattr(exact, column), abs=0.025)
        assert row.checked_low < row.checked_success < row.checked_high


def test_readout_errors_pass_the_checks_as_counted_by_hand():
    row = point(bits=3, method="cuccaro", noise="readout", rate=0.1, checks=True, engine="density")
    assert (row.success, row.kept, row.checked_success) == pytest.approx((0.9**3, 0.9**4, 0.9**3))


def test_answers_by_register_and_circuits_that_entangle():
    def mixed(bits, cutoff):
        a, b = registers("s4.1 u2")
        there = [cirq.H(b[0]), cirq.CNOT(*b)]
        gates = [a.load(1.5), ca.DraperAdd(a, -3), there, there[::-1]]
        return [gates, a.measure(), cirq.measure(*b, key="m", invert_mask=(1,))], {a: -1.5, "m": 2}

    row = point(operation=mixed, bits=1, rate=1e-4)
    assert row.engine == "density"
    assert 0.99 < row.success < 1


A = ca.Register("a", 2)


@pytest.mark.parametrize(
    ("made", "cause"),
    [
        (cirq.Circuit(A.measure()), "two things"),
        ((A.load(1), 1), "end with its measurements"),
        ((A.measure(), 4), "fits in the 2 bits"),
        ((A.measure(), {"b": 1}), "names 'b'"),
        (([cirq.bit_flip(0.1)(A[0]), A.measure()], 0), "no unitary gate"),
        (([cirq.measure(q) for q in A], 0), "as a dict"),
    ],
)
def test_refusals_name_the_call(made, cause):
    with pytest.raises(ValueError, match=rf"lambda\(3, None\).*{cause}"):
        sweep(operation=lambda bits, cutoff: made, bits=3, rate=0)


def test_version_2_opens_whole():
    table, plain = ca.read_sweep(FIXTURE), pd.read_csv(FIXTURE)
    assert list(table.columns) == list(plain.columns)
    assert set(table["operation"]) == {"add", "own:tripled"}
    for column in ("success", "kept", "checked_success", "checked_low", "checked_high"):
        assert sorted(table[column]) == pytest.approx(sorted(plain[column]))


def test_a_circuit_that_does_not_fit_is_refused_first_even_if_it_is_not_the_last():
    executor = SerialExecutor()
    with pytest.raises(ValueError, match="on 1 bits needs 42 qubits"):
        sweep(
            operation=lambda bits, cutoff: tripled(20 if bits == 1 else 2, cutoff),
            bits=[1, 2],
            target="ionq_forte",
            executor=executor,
        )
    assert executor.calls == 0


def estimating(bits, cutoff):
    """Reads the phase 5/8 that three bits give, through one qubit that is measured and reused."""
    a, control = ca.Register("a", bits), cirq.q("control")
    steps = [cirq.X.on_each(a[0], a[2]), cirq.H(a[-1])]
    for k in range(3):
        steps += [
            cirq.H(control),
            [cirq.CZ(control, q) ** (2 ** (2 - k - i)) for i, q in enumerate(a[:3])],
        ]
        steps += [
            (cirq.Z(control) ** -(2 ** (j - k))).with_classical_controls(f"m{j}") for j in range(k)
        ]
        steps += [cirq.H(control), cirq.measure(control, key=f"m{k}"), cirq.reset(control)]
    return cirq.Circuit(steps, cirq.measure(a[0], key="top")), {"m0": 1, "m1": 0, "m2": 1, "top": 1}


def test_a_circuit_may_measure_reset_and_feed_back():
    assert point(operation=estimating, bits=4, rate=0, shots=50).success == 1
    row = point(operation=estimating, bits=4, rate=0.03, shots=4000)
    noisy = ca.Simulator(Depolarizing(0.03, 0.003), seed=0).run(estimating(4, None)[0], None, 4000)
    right = (noisy.data[["m0", "m1", "m2", "top"]] == [1, 0, 1, 1]).all(axis=1).mean()
    assert (row.engine, row.success) == ("branches", pytest.approx(right, abs=0.035))
    misread = point(operation=estimating, bits=4, noise="readout", rate=0.1, shots=4000)
    assert misread.success == pytest.approx(0.9**4, abs=0.03)
    with pytest.raises(ValueError, match="names a measurement midway"):
        sweep(operation=estimating, bits=4, target="ionq_forte")


def test_a_reset_runs_on_a_target_too():
    def reused(bits, cutoff):
        return [A.load(3), cirq.reset(A[0]), ca.DraperAdd(A, 1), A.measure()], 2

    assert 0.9 < point(operation=reused, bits=2, target="ionq_forte").success < 1


def test_a_wide_circuit_that_entangles_runs_on_branches():
    def there_and_back(bits, cutoff):
        a, b = ca.Register("a", bits), ca.Register("b", bits)
        there = cirq.Circuit(cirq.H.on_each(b[-6:]), ca.RippleAdd(a, b))
        return cirq.Circuit(a.load(-1 % 2**bits), there, there**-1, b.measure()), 0

    clean, noisy = sweep(operation=there_and_back, bits=40, rate=[0, 1e-3], shots=500).itertuples()
    assert (clean.engine, clean.success) == ("branches", 1)
    assert 0.3 < noisy.success < 0.9
