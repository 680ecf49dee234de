"""Builds the noisy circuit of a point. Inputs are prepared perfectly, by the engines."""

import dataclasses
import functools
import itertools
from collections.abc import Iterable, Iterator

import cirq

from cirq_arith.backends.readout import merge_measurements
from cirq_arith.backends.wide import device_qubits
from cirq_arith.compiler import CompiledCircuit, compile_for
from cirq_arith.compiler.blocks import checks
from cirq_arith.experiments.sweeps.own import MeasuredBit
from cirq_arith.experiments.sweeps.points import GATE_NOISES, Point
from cirq_arith.experiments.sweeps.workloads import Workload, size_of
from cirq_arith.gates import primitives
from cirq_arith.gates.foreign import elementary
from cirq_arith.gates.interface import whole_gates
from cirq_arith.simulation.noise import CNOTS_PER_TOFFOLI, IdleDecay, Misreading
from cirq_arith.simulation.noisy_gates import noisy_operations
from cirq_arith.targets import Target

KEY = "_result"


@dataclasses.dataclass(frozen=True)
class Trial:
    """A noisy circuit, without its measurement.

    Attributes:
        inputs: The qubits on which the operands start. All others start in 0.
        gates: Gates and their noise. They are made as they are read, which they can be only once.
        outputs: The qubits on which each register ends, the result first.
        checked: Qubits that must end with a known bit, or as the input with this index began.
        readout_error: The chance that each measured bit is flipped.
        qubits: The number of qubits.
        two_qubit_gates: The number of two-qubit gates in the operation under study.
        compiled: The circuit without its noise, if it is for a target.
    """

    inputs: list[cirq.Qid]
    gates: Iterable[cirq.Operation]
    outputs: list[list[cirq.Qid]]
    checked: dict[cirq.Qid, tuple[bool, int | None]]
    readout_error: float
    qubits: int
    two_qubit_gates: int
    compiled: CompiledCircuit | None = None

    @property
    def measured(self) -> list[cirq.Qid]:
        """The qubits of the result, and then the others that are checked."""
        return list(dict.fromkeys([*self.outputs[0], *self.checked]))

    def measurement(self) -> list[cirq.Operation]:
        """The noisy measurement."""
        flip = cirq.BitFlipChannel(self.readout_error)
        qubits = [qubit for qubit in self.measured if not isinstance(qubit, MeasuredBit)]
        flips = flip.on_each(qubits) if self.readout_error else []
        return [*flips, cirq.measure(*qubits or [cirq.q("_none")], key=KEY)]


def build_trial(point: Point) -> Trial:
    """The circuit of a point, compiled if it has a target."""
    workload = point.workload
    if point.target is not None:
        return _on_target(point, workload, point.target)
    noise: cirq.NoiseModel = cirq.NO_NOISE
    if point.noise in GATE_NOISES:
        noise = GATE_NOISES[point.noise](point.rate, point.one_qubit_rate or 0)
    elif point.noise == "idle":
        noise = IdleDecay(point.rate)
    elif point.noise == "readout" and workload.is_dynamic:
        noise = Misreading(point.rate)
    circuit, size = workload.circuit(), size_of(workload)
    inputs = list(itertools.chain(*workload.operands()))
    bits = {}
    if point.checks:
        bits = checks.unchanged_qubits(whole_gates(circuit.all_operations()))
        if size.qubits > len(circuit.all_qubits()):
            used = {qubit for op in elementary(circuit) for qubit in op.qubits}
            bits |= dict.fromkeys(sorted(used - circuit.all_qubits()), False)
        if not bits:
            raise ValueError(checks.NOTHING_TO_CHECK)
    index = {qubit: i for i, qubit in enumerate(inputs)}
    return Trial(
        inputs=inputs,
        gates=itertools.chain(noisy_operations(circuit, noise), primitives(workload.decoder())),
        outputs=workload.registers(),
        checked={qubit: (bit, index.get(qubit)) for qubit, bit in bits.items()},
        readout_error=point.rate if point.noise == "readout" else 0,
        qubits=size.qubits,
        two_qubit_gates=size.two_qubit_gates + CNOTS_PER_TOFFOLI * size.multi_qubit_gates,
    )


def _on_target(point: Point, workload: Workload, target: Target) -> Trial:
    # Where the output is a superposition, the state itself is judged and nothing is read out.
    measured = point.inputs not in ("superposition", "entangled") and not workload.decoder()
    compiled = _compile(workload, target, measured, point.checks)
    end, inputs = compiled.final_layout, list(itertools.chain(*workload.operands()))
    index = {end[qubit]: i for i, qubit in enumerate(inputs)}
    checked = {}
    for op in compiled.circuit[-1] if point.checks else ():
        if isinstance(op.gate, cirq.MeasurementGate) and op.gate.key == checks.KEY:
            bits = zip(op.qubits, op.gate.full_invert_mask())
            checked = {qubit: (bool(bit), index.get(qubit)) for qubit, bit in bits}
    noisy = _with_noise(compiled, target.noise_model(scale=point.rate))
    return Trial(
        inputs=[compiled.initial_layout[qubit] for qubit in inputs],
        gates=itertools.chain(noisy, placed_decoder(workload, compiled)),
        outputs=[[end[qubit] for qubit in register] for register in workload.registers()],
        checked=checked,
        readout_error=0,
        qubits=compiled.cost.qubits,
        two_qubit_gates=compiled.cost.two_qubit_gates,
        compiled=compiled,
    )


def placed_decoder(workload: Workload, compiled: CompiledCircuit) -> Iterator[cirq.Operation]:
    """The workload's decoder, on the device qubits where the circuit ends."""
    return (op.transform_qubits(compiled.final_layout) for op in primitives(workload.decoder()))


def _with_noise(compiled: CompiledCircuit, noise: cirq.NoiseModel) -> Iterator[cirq.Operation]:
    circuit, qubits = compiled.circuit, device_qubits(compiled)
    is_measured = circuit.has_measurements()
    moments = list(merge_measurements(circuit)[0] if is_measured else circuit)
    ending = [moments.pop()] if is_measured else []
    # A real run loads a qubit with its first gate. Until then it is in 0, which does not decay.
    started: set[cirq.Qid] = set()
    for op in cirq.flatten_to_ops(noise.noisy_moments(moments, qubits)):
        if not started.issuperset(op.qubits) and not isinstance(op.gate, cirq.ZPowGate):
            if not cirq.has_unitary(op):
                continue
            started.update(op.qubits)
        yield op
    # The readout error is a channel just before the measurement.
    readout = cirq.flatten_to_ops(noise.noisy_moments(ending, qubits))
    yield from itertools.takewhile(lambda op: not cirq.is_measurement(op), readout)


@functools.lru_cache(8)
def _compile(workload: Workload, target: Target, measured: bool, checked: bool) -> CompiledCircuit:
    measurement = [cirq.measure(*workload.registers()[0], key=KEY)] if measured else []
    circuit = cirq.Circuit(*workload.circuit(), cirq.Moment(measurement))
    return compile_for(circuit, target, objective="success", checks=checked)
