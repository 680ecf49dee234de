import cirq
import cirq_google
import pytest
from cirq_google.api import v2
from google.api_core.exceptions import PermissionDenied
from google.protobuf import json_format

from cirq_arith.backends import GoogleSampler
from tests.backends.circuits import addition, idle

PROCESSORS = ["willow_pink", "weber", "rainbow"]
pytestmark = pytest.mark.filterwarnings("ignore:The processor .* gives no usable calibration")


def engine_of(processor_id, device, **options):
    processor = cirq_google.engine.SimulatedLocalProcessor(
        processor_id=processor_id, device=device, **options
    )
    return cirq_google.engine.SimulatedLocalEngine([processor])


@pytest.mark.parametrize("name", PROCESSORS)
def test_the_virtual_machine_adds_under_noise(name):
    circuit, a = addition(1, 1, width=2)
    sampler = GoogleSampler(name, seed=1)
    counts = a.counts(sampler.run(circuit, repetitions=500))
    assert counts.total() == 500
    assert 250 < counts[2] < 500
    assert len(sampler.processor.list_programs()) == 1


def test_googles_own_virtual_machine_serves_as_a_users_engine():
    engine = cirq_google.engine.create_default_noisy_quantum_virtual_machine("willow_pink", seed=1)
    circuit, a = addition(3, 2)
    result = GoogleSampler("willow_pink", engine=engine).run(circuit, repetitions=100)
    assert a.counts(result).most_common(1)[0][0] == 5


@pytest.mark.parametrize("name", PROCESSORS)
def test_the_serialized_program_obeys_the_limits_and_still_adds(name):
    request = GoogleSampler(name).preview(addition(21, 26, width=6)[0], 10)
    message = json_format.ParseDict(request["program"], v2.program_pb2.Program())
    circuit = cirq_google.CIRCUIT_SERIALIZER.deserialize(message)

    device = cirq_google.engine.create_device_from_processor_id(name)
    device.validate_circuit(circuit)
    assert message.ByteSize() < 10_000_000
    assert len(circuit) < 10_000
    assert not circuit[:-1].has_measurements()
    nanoseconds = {1: 25, 2: 42}
    assert sum(max(nanoseconds[len(op.qubits)] for op in m) for m in circuit[:-1]) < 40_000

    compiled = GoogleSampler(name).compile(addition(21, 26, width=6)[0])
    result = cirq.Simulator().run(circuit[:-1] + compiled.circuit[-1:], repetitions=5)
    assert result.histogram(key="a") == {21 + 26: 5}


def test_circuits_are_compiled_for_the_processors_own_device():
    usual = GoogleSampler("willow_pink").compile(addition(3, 2)[0]).circuit.all_qubits()
    broken = {f"{q.row}_{q.col}" for q in usual}
    spec = cirq_google.engine.virtual_engine_factory.create_device_spec_from_processor_id(
        "willow_pink"
    )
    spec.valid_qubits[:] = [q for q in spec.valid_qubits if q not in broken]
    for couplers in spec.valid_targets:
        for pair in [pair for pair in couplers.targets if broken & set(pair.ids)]:
            couplers.targets.remove(pair)
    engine = engine_of("lab", cirq_google.GridDevice.from_proto(spec))

    circuit, a = addition(3, 2)
    sampler = GoogleSampler("willow_pink", engine=engine, processor_id="lab")
    assert a.counts(sampler.run(circuit, repetitions=3)) == {5: 3}
    assert sampler.compile(circuit).circuit.all_qubits().isdisjoint(usual)


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("cirq_arith.backends.google.sampler.MAX_DURATION_NS", 100, "lasts .* µs"),
        (
            "cirq_google.engine.engine_validator.validate_for_engine.__defaults__",
            (3, 10**6),
            "limit of 3 moments",
        ),
        (
            "cirq_google.engine.engine_validator.validate_program.__defaults__",
            (100,),
            "too long",
        ),
    ],
)
def test_a_circuit_past_a_limit_is_not_sent(monkeypatch, limit, value, message):
    monkeypatch.setattr(limit, value)
    sampler = GoogleSampler("willow_pink")
    with pytest.raises(ValueError, match=message):
        sampler.run(addition(1, 1)[0])
    assert sampler.processor.list_programs() == []


def test_a_refusal_by_the_engine_is_a_plain_error():
    def refuse(*_):
        raise PermissionDenied("no reservation")

    device = cirq_google.engine.create_device_from_processor_id("rainbow")
    engine = engine_of("rainbow", device, program_validator=refuse)
    with pytest.raises(RuntimeError, match="no reservation"):
        GoogleSampler("rainbow", engine=engine).run(idle(1))


def test_wrong_targets_processors_and_widths():
    with pytest.raises(ValueError, match="not one of Google's"):
        GoogleSampler("ionq_forte")
    with pytest.raises(ValueError, match="no processor 'weber'"):
        GoogleSampler("rainbow", processor_id="weber")
    with pytest.raises(ValueError, match="holds at most"):
        GoogleSampler("willow_pink").run(idle(60))
