"""What every back end promises. Each one runs without noise here, so answers are exact."""

import cirq
import cirq_google
import duet
import numpy as np
import pytest
import sympy

import cirq_arith as ca
from cirq_arith.backends import GoogleSampler, IonQSampler, LocalSampler
from tests.backends.circuits import addition, idle

pytest_plugins = ["tests.backends.fixtures"]

Q = cirq.LineQubit.range(4)


@pytest.fixture(params=["density_matrix", "trajectories", "wide", "ionq", "google"])
def make(request, ionq):
    def make(**options):
        if request.param == "ionq":
            return IonQSampler("ionq_forte", **options)
        if request.param == "google":
            engine = cirq_google.engine.create_noiseless_virtual_engine_from_latest_templates()
            with pytest.warns(UserWarning, match="no usable calibration"):
                return GoogleSampler("willow_pink", engine=engine, **options)
        return LocalSampler("willow_pink", method=request.param, noise_scale=0, **options)

    return make


@pytest.fixture
def sampler(make):
    return make()


def test_checks_pass_with_no_error_and_fail_with_one(make):
    (circuit, a), sampler = addition(3, 1), make(checks=True)
    result = sampler.run(circuit, repetitions=7)
    assert result.histogram(key="checks") == {0: 7}
    assert ca.postselect(result) == result
    assert (a.counts(result), result.histogram(key="b")) == ({4: 7}, {1: 7})

    compiled = sampler.compile(circuit)
    addend = compiled.final_layout[ca.Register("b", 2)[0]]
    flip = cirq.PhasedXZGate(x_exponent=1, z_exponent=0, axis_phase_exponent=0)
    compiled.circuit.insert(-2, cirq.Moment((cirq.Y if compiled.target.ionq else flip)(addend)))
    assert ca.postselect(sampler.run(compiled, repetitions=7)).repetitions == 0
    with pytest.raises(ValueError, match="compiled without them"):
        sampler.run(ca.compile_for(circuit, sampler.target))
    with pytest.raises(ValueError, match="checks=True"):
        ca.postselect(make().run(circuit))


def test_sum_and_addend_come_back_under_their_own_keys(sampler):
    circuit, a = addition(3, 1)
    result = sampler.run(circuit, repetitions=np.int64(7))
    assert isinstance(sampler, cirq.Sampler)
    assert set(result.measurements) == {"a", "b"}
    assert a.counts(result) == {4: 7}
    assert result.histogram(key="b") == {1: 7}


def test_masks_repeated_keys_and_awkward_keys(sampler):
    awkward = 'k\x1e\x1f/"é' * 100
    circuit = cirq.Circuit(
        cirq.X(Q[0]),
        cirq.Moment(
            cirq.measure(Q[0], key="twice"),
            cirq.measure(Q[1], key="twice"),
            cirq.measure(Q[3], Q[2], key=awkward, invert_mask=(True,)),
        ),
    )
    records = sampler.run(circuit, repetitions=2).records
    assert records["twice"].tolist() == [[[1], [0]]] * 2
    assert records[awkward].tolist() == [[[1, 0]]] * 2


def test_sweeps_and_batches(sampler):
    t = sympy.Symbol("t")
    a = ca.Register("a", 3)
    swept = cirq.Circuit(cirq.X(a[1]) ** t, ca.DraperAdd(a, 3), a.measure())
    first, second = sampler.run_batch(
        [swept, addition(5, 2)[0]], [cirq.Points("t", [0, 1]), None], repetitions=[3, 5]
    )
    assert [(r.params.value_of(t), a.counts(r)) for r in first] == [(0, {3: 3}), (1, {5: 3})]
    assert [a.counts(r) for r in second] == [{7: 5}]
    assert sampler.sample(swept, params={"t": 1}, repetitions=2)["a"].tolist() == [5, 5]
    assert a.counts(duet.run(sampler.run_async, swept, {"t": 0})) == {3: 1}
    assert duet.run(sampler.run_batch_async, []) == []


def test_a_compiled_circuit_runs_as_it_is(sampler):
    circuit, a = addition(2, 3)
    compiled = ca.compile_for(circuit, sampler.target)
    assert sampler.compile(compiled) is compiled
    assert a.counts(sampler.run_sweep(compiled, None, 2)[0]) == {5: 2}


@pytest.mark.parametrize("shots", [0, -1, 10**12, 2.5, True, "10", None])
def test_bad_shots_are_refused(ionq, shots):
    sampler = IonQSampler("ionq_forte")
    for run in (sampler.run, sampler.submit, lambda c, **kw: sampler.run_batch([c], **kw)):
        with pytest.raises(ValueError, match="number of shots"):
            run(idle(1), repetitions=shots)
    assert ionq.log == []


@pytest.mark.parametrize(
    ("circuit", "message"),
    [
        (cirq.Circuit(), "no measurement"),
        (cirq.Circuit(cirq.X(Q[0])), "no measurement"),
        (idle(37), "37 qubits"),
        (cirq.Circuit(cirq.measure(Q[0], key="k"), cirq.measure(*Q[1:], key="k")), "key"),
        (cirq.Circuit(cirq.measure(Q[0], confusion_map={(0,): np.eye(2)})), "confusion"),
        (cirq.Circuit(cirq.X(Q[0]) ** sympy.Symbol("t"), cirq.measure(Q[0])), "parameter"),
    ],
)
def test_one_bad_circuit_stops_a_batch_before_anything_is_sent(ionq, circuit, message):
    with pytest.raises(ValueError, match=message):
        IonQSampler("ionq_forte").run_batch([idle(1), circuit])
    assert ionq.log == []


def test_a_circuit_compiled_for_another_target_is_refused():
    with pytest.raises(ValueError):
        LocalSampler("ionq_forte").run(ca.compile_for(addition(1, 1)[0], "willow_pink"))


@pytest.mark.parametrize(("points", "shots"), [(10**12, 1), (11, 10**6)])
def test_an_endless_sweep_is_refused(points, shots):
    with pytest.raises(ValueError, match="Split the sweep"):
        LocalSampler("ionq_forte").run_sweep(idle(1), cirq.Linspace("t", 0, 1, points), shots)
