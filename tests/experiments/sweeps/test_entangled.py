"""The process fidelity, against Cirq's exact channel and the closed form."""

import itertools

import cirq
import numpy as np
import pytest

import cirq_arith as ca
from cirq_arith.experiments.sweeps.points import GATE_NOISES, NOISES
from cirq_arith.simulation.noisy_gates import noisy_operations
from tests.cases import registers
from tests.experiments.sweeps.serial import point, sweep


def entangled(**options):
    row = point(inputs="entangled", **options)
    assert row.success == row.fidelity
    return row


def assert_covers(row, exact):
    """The exact value is within twice the 95% interval, and that is narrow."""
    reach = np.nan_to_num(row.success_high - row.success_low)
    assert abs(row.success - exact) <= reach + 1e-9
    assert reach < 0.05


def by_cirq(bits, cutoff, noise):
    """The mean over x and y of ⟨f(x)| channel(|x⟩⟨y|) |f(y)⟩, from each gate's Kraus operators."""
    a, b = registers(f"u{bits} u{bits}")
    size, wires = 4**bits, [*a, *b]
    images = [(x + y) % 2**bits << bits | y for x, y in itertools.product(range(2**bits), repeat=2)]
    shape = (2,) * 2 * len(wires)
    channel = np.eye(size**2, dtype=np.complex64).reshape(*shape, -1)
    for op in noisy_operations(cirq.Circuit(ca.DraperAdd(a, b, cutoff=cutoff)), noise):
        axes = [wires.index(q) + side * len(wires) for side in (0, 1) for q in op.qubits]
        step = cirq.kraus_to_superoperator(cirq.kraus(op)).astype(np.complex64)
        channel = cirq.targeted_left_multiply(step.reshape((2,) * 2 * len(axes)), channel, axes)
    matrix = channel.reshape(size, size, size, size)
    x, y = np.ogrid[:size, :size]
    return matrix[np.array(images)[x], np.array(images)[y], x, y].mean().real


@pytest.mark.parametrize("noise", GATE_NOISES)
@pytest.mark.parametrize("cutoff", [1, None])
def test_both_engines_give_the_fidelity_of_cirqs_channel(noise, cutoff):
    exact = by_cirq(2, cutoff, GATE_NOISES[noise](0.05, 0.005))
    options = {"bits": 2, "cutoff": cutoff, "noise": noise, "rate": 0.05}
    row = entangled(**options)
    assert (row.engine, row.success) == ("density", pytest.approx(exact, abs=1e-5))
    assert_covers(entangled(engine="branches", **options), row.success)


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(
    "circuit",
    [
        {"bits": 2, "method": "cuccaro"},
        {"bits": 3, "operation": "qft", "cutoff": 2},
        {"bits": 3, "operation": "negate"},
        {"bits": 1, "operation": "multiply"},
        {"bits": 3, "operation": "square_root", "method": "fourier", "rate": 0.005},
        {"bits": 2, "operation": "mod_multiply", "method": "fourier", "rate": 0.003},
    ],
    ids=lambda circuit: circuit.get("operation", "add"),
)
def test_overlaps_agree_with_the_density_matrix(circuit, noise):
    options = {"noise": noise, "rate": 0.03, "shots": 6000} | circuit
    exact = entangled(engine="density", **options).success
    assert_covers(entangled(engine="branches", **options), exact)


@pytest.mark.parametrize(
    ("target", "gap"), [("willow_pink", 0.01), ("ionq_forte", 0.002), ("weber", 0.03)]
)
@pytest.mark.parametrize("circuit", [{"bits": 2}, {"bits": 3, "operation": "qft", "cutoff": 2}])
def test_targets_are_near_their_density_matrix(target, gap, circuit):
    exact = entangled(target=target, engine="density", **circuit).success
    assert entangled(target=target, engine="wide", **circuit).success == pytest.approx(
        exact, abs=gap
    )


@pytest.mark.parametrize("half_carry", [False, True])
@pytest.mark.parametrize("cutoff", [1, 2, 3])
def test_the_closed_form_is_the_trace_of_the_unitary(cutoff, half_carry):
    a, b = registers("u4 u4")
    exact, cut = (
        cirq.unitary(ca.DraperAdd(a, b, cutoff=m, half_carry=half_carry)) for m in (None, cutoff)
    )
    loss = 1 - abs(np.vdot(exact, cut) / 256) ** 2
    assert ca.cutoff_error(4, cutoff, inputs="entangled", half_carry=half_carry) == pytest.approx(
        loss
    )
    row = entangled(bits=4, cutoff=cutoff, half_carry=half_carry, rate=0)
    assert (row.success, np.isnan(row.success_low)) == (pytest.approx(1 - loss), True)


def test_wide_rows_follow_the_closed_form():
    for options in ({"bits": 256, "rate": 0}, {"bits": 16, "target": "ionq_forte", "scale": 0}):
        cutoff = 7 if "rate" in options else 4
        loss = ca.cutoff_error(options["bits"], cutoff, inputs="entangled")
        assert_covers(entangled(cutoff=cutoff, shots=3000, **options), 1 - loss)


def test_tiny_losses_keep_their_precision_and_set_the_smallest_cutoff():
    losses = [ca.cutoff_error(4096, cutoff, inputs="entangled") for cutoff in (40, 41)]
    assert losses[0] / losses[1] == pytest.approx(4, rel=1e-3)
    assert ca.smallest_cutoff(4096, losses[1], inputs="entangled") == 41
    assert ca.smallest_cutoff(64, 0.1, inputs="entangled") == ca.smallest_cutoff(64, 0.1) + 1
    assert ca.smallest_cutoff(64, 0, inputs="entangled") == 64


def test_dephasing_spares_a_ripple_adders_sums_but_not_its_fidelity():
    options = {"bits": 64, "method": "cuccaro", "noise": "dephasing", "rate": 1e-4, "shots": 2000}
    assert point(**options).success == 1
    row = entangled(**options)
    assert_covers(row, (1 - 1e-4) ** (2 * row.two_qubit_gates))


def test_every_operation_is_exact_without_noise():
    names = "add multiply qft negate compare divide square_root lookup mod_add mod_multiply"
    table = sweep(
        operation=names.split(), formula="x*y - 3", bits=7, rate=0, inputs="entangled", shots=100
    )
    assert table["success"].tolist() == [1] * 11


def test_the_file_is_plotted_as_process_fidelity(tmp_path):
    sweep(bits=8, cutoff=[3, 5], rate=1e-3, inputs="entangled", shots=200, out=tmp_path / "a.csv")
    figure = ca.plot_sweep(ca.read_sweep(tmp_path / "a.csv"))
    assert "process fidelity" in figure.axes[0].get_ylabel().lower()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"checks": True}, "without checks"),
        ({"engine": "product"}, "need the density or branches engine"),
        ({"engine": "density"}, "32 qubits.*a reference for each input"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(ValueError, match=cause):
        entangled(bits=8, rate=1e-3, **options)


def test_over_rotation_that_spreads_too_far_is_refused(monkeypatch):
    monkeypatch.setattr("cirq_arith.simulation.branches.splitting._MOST_CROWDED", 16)
    with pytest.raises(ValueError, match=r"over more than 16 branches.*Lower the rate"):
        entangled(bits=32, method="cuccaro", noise="over-rotation", rate=0.1, shots=128)
