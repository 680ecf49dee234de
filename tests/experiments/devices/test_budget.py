"""The error budget and the picture of the patch."""

import dataclasses
import math

import cirq
import pytest

import cirq_arith as ca
from cirq_arith.simulation.device_noise import QubitCalibration
from tests.cases import registers
from tests.compiler.devices import device, grid

A, B = registers("u4 u4")


@pytest.mark.parametrize(
    ("source", "entry", "coupler"),
    [
        ("entanglers", QubitCalibration(0, (0, 0)), 0.01),
        ("one-qubit gates", QubitCalibration(0.01, (0, 0)), 0),
        ("idling", QubitCalibration(0, (0, 0), tphi_ns=10_000), 0),
        ("readout", QubitCalibration(0, (0.05, 0.05)), 0),
    ],
)
def test_a_device_with_one_fault_loses_only_to_that(source, entry, coupler):
    plain = grid(4, 4)
    target = dataclasses.replace(
        plain,
        calibration=dict.fromkeys(plain.qubits, entry),
        coupler_errors=dict.fromkeys(plain.couplers, coupler),
    )
    circuit = cirq.Circuit(A.load(5), B.load(9), ca.DraperAdd(A, B), A.measure())
    compiled = ca.compile_for(circuit, target)
    lost = ca.error_budget(compiled)["lost"]
    result = ca.LocalSampler(target, method="density_matrix", seed=0).run(compiled, None, 20_000)
    assert [lost[source], lost["all"]] == pytest.approx(
        [1 - A.counts(result)[14] / 20_000] * 2, abs=0.015
    )
    assert lost[source] > 0.05
    assert not lost.drop([source, "all"]).any()


def test_the_cutoff_takes_its_own_error_and_the_sources_multiply():
    circuit = [ca.DraperAdd(A, B, cutoff=2), A.measure()]
    lost = ca.error_budget(ca.compile_for(circuit, "willow_pink", checks=True), random=[A, B])[
        "lost"
    ]
    assert lost["cutoff"] == pytest.approx(ca.cutoff_error(4, 2), abs=0.03)
    assert 1 - lost["all"] == pytest.approx(math.prod(1 - lost.drop("all")), abs=0.025)


@pytest.mark.parametrize(
    ("circuit", "options", "cause"),
    [
        ([ca.DraperAdd(A, B)], {}, "no measurement"),
        ([cirq.H(B[0]), ca.DraperAdd(A, B), A.measure()], {}, "one right answer"),
        ([A.measure()], {"random": [B]}, "no qubit of the circuit"),
    ],
)
def test_refusals(circuit, options, cause):
    with pytest.raises(ValueError, match=cause):
        ca.error_budget(ca.compile_for(circuit, "ionq_forte"), **options)


RING = cirq.NamedQubit.range(10, prefix="$q")


@pytest.mark.parametrize(
    "target", ["willow_pink", "ionq_forte", device(zip(RING, RING[1:] + RING[:1]))]
)
def test_the_patch_names_its_qubits_and_colours_couplers_by_error(target, tmp_path):
    compiled = ca.compile_for(ca.RippleAdd(A, B), target)
    axes = ca.plot_patch(compiled, out=tmp_path / "patch.png").axes[0]
    assert sorted(text.get_text() for text in axes.texts) == [*map(str, [*A, *B]), "work"]
    pairs = {op.qubits for op in compiled.circuit.all_operations() if len(op.qubits) == 2}
    assert {compiled.target.coupler_error(*pair) for pair in pairs} <= set(
        axes.collections[0].get_array()
    )
    assert (tmp_path / "patch.png").read_bytes().startswith(b"\x89PNG")
