"""Builds the noisy circuit of a point. Inputs are prepared perfectly, by the engines."""

import dataclasses
import functools
import itertools
from collections.abc import Iterable

import cirq

from cirq_arith.compiler import CompiledCircuit, compile_for
from cirq_arith.experiments.points import GATE_NOISES, Point
from cirq_arith.experiments.workloads import Workload, size_of
from cirq_arith.gates import primitives
from cirq_arith.simulation.noise import CNOTS_PER_TOFFOLI, IdleDecay
from cirq_arith.simulation.noisy_gates import noisy_operations
from cirq_arith.targets import Target


@dataclasses.dataclass(frozen=True)
class Trial:
    """A noisy circuit, without its measurement.

    Attributes:
        inputs: The qubits on which the operands start. All others start in 0.
        gates: Gates and their noise. They can be read only once.
        outputs: The qubits on which each register ends, the result first.
        readout_error: The chance that each measured bit is flipped.
        qubits: The number of qubits.
        two_qubit_gates: The number of two-qubit gates in the operation under study.
    """

    inputs: list[cirq.Qid]
    gates: Iterable[cirq.Operation]
    outputs: list[list[cirq.Qid]]
    readout_error: float
    qubits: int
    two_qubit_gates: int

    def measurement(self) -> list[cirq.Operation]:
        """The noisy measurement of the result."""
        flip = cirq.BitFlipChannel(self.readout_error)
        flips = flip.on_each(self.outputs[0]) if self.readout_error else []
        return [*flips, cirq.measure(*self.outputs[0], key="result")]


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
    noisy = noisy_operations(cirq.Circuit(workload.gate()), noise)
    size = size_of(workload)
    return Trial(
        inputs=list(itertools.chain(*workload.operands())),
        gates=itertools.chain(noisy, primitives(workload.decoder())),
        outputs=[list(register) for register in workload.registers()],
        readout_error=point.rate if point.noise == "readout" else 0,
        qubits=size.qubits,
        two_qubit_gates=size.two_qubit_gates + CNOTS_PER_TOFFOLI * size.multi_qubit_gates,
    )


def _on_target(point: Point, workload: Workload, target: Target) -> Trial:
    # Where the output is a superposition, the state itself is judged and nothing is read out.
    measured = point.inputs != "superposition" and not workload.decoder()
    compiled = _compile(workload, target, measured)
    qubits = sorted(compiled.circuit.all_qubits().union(compiled.initial_layout.values()))
    noisy = target.noise_model(scale=point.rate).noisy_moments(compiled.circuit, qubits)
    # The readout error is a channel just before the measurement, so it stays.
    gates = itertools.takewhile(lambda op: not cirq.is_measurement(op), cirq.flatten_to_ops(noisy))
    end = compiled.final_layout
    decoder = [op.transform_qubits(end) for op in primitives(workload.decoder())]
    return Trial(
        inputs=[compiled.initial_layout[q] for q in itertools.chain(*workload.operands())],
        gates=[*gates, *decoder],
        outputs=[[end[qubit] for qubit in register] for register in workload.registers()],
        readout_error=0,
        qubits=len(qubits),
        two_qubit_gates=compiled.cost.two_qubit_gates,
    )


@functools.lru_cache(8)
def _compile(workload: Workload, target: Target, measured: bool) -> CompiledCircuit:
    measurement = [workload.registers()[0].measure()] if measured else []
    return compile_for(cirq.Circuit(workload.gate(), measurement), target)
