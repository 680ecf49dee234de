"""`GoogleSampler`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import cirq

from cirq_arith._progress import working
from cirq_arith.backends import readout
from cirq_arith.backends.google.engines import Connection, plain_errors, virtual_engine
from cirq_arith.backends.sampler import Program, TargetSampler, Task
from cirq_arith.compiler import CompiledCircuit
from cirq_arith.compiler.compiling import decoupled
from cirq_arith.compiler.cost import cost_of
from cirq_arith.compiler.native.decoupling import in_one_spelling
from cirq_arith.simulation.dense import sampling as dense
from cirq_arith.targets import TargetLike

if TYPE_CHECKING:
    import cirq_google

MAX_DURATION_NS = 40_000


class GoogleSampler(TargetSampler):
    """Runs circuits on a processor of a Quantum Engine, compiled for that processor's own device.

    Each circuit is one job, and is first checked against the engine's limits on duration, moments
    and program size. The Quantum Virtual Machine takes the same path as a real engine. A circuit
    that is already valid for the device, and ends in its measurements, keeps its gates and moments.

    With your own engine, `target` becomes the processor's own qubits, couplers and calibration, or
    warns if it has none. A target that is cut down stays so, and one that holds a saved
    calibration of this processor keeps those figures.

    Args:
        target: A Google target, such as "willow_pink".
        engine: Your own `cirq_google.Engine`, or any `AbstractEngine`. By default, Google's
            Quantum Virtual Machine for the target, which runs here and needs no account.
        processor_id: The engine's name for the processor. By default, the target's.
        run_name: The automation run to use. By default, the processor's own choice.
        snapshot_id: The snapshot to use, instead of a run.
        config_name: The configuration within the run or snapshot.
        seed: Makes runs on the default engine repeatable.
        progress: Whether a long run shows its progress on standard error.
        objective: As for `compile_for`.
        checks: As for `compile_for`.
        decouple: As for `compile_for`, for the circuits that this sampler compiles.

    Attributes:
        processor: The engine's processor.
    """

    def __init__(
        self,
        target: TargetLike,
        *,
        engine: cirq_google.engine.AbstractEngine | None = None,
        processor_id: str | None = None,
        run_name: str | None = None,
        snapshot_id: str | None = None,
        config_name: str | None = None,
        seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
        progress: bool = True,
        objective: str = "success",
        checks: bool = False,
        decouple: bool = False,
    ) -> None:
        super().__init__(target, progress, objective, checks)
        self._decouple = decouple
        own_processor = self.target.google_processor
        processor_id = processor_id or own_processor
        self._virtual = engine is None
        if engine is None and own_processor is not None:
            engine = virtual_engine(self.target, seed=seed, progress=progress)
        if engine is None or processor_id is None:
            raise ValueError(
                f"{self.target.name} is not one of Google's processors. Try willow_pink, or pass "
                "both an engine and a processor_id."
            )
        self._connection = Connection(engine, processor_id, run_name, snapshot_id, config_name)
        self.processor = self._connection.processor
        if not self._virtual:
            self.target = self._connection.target(self.target)

    def compile(self, program: Program) -> CompiledCircuit:
        """The circuit as this back end would run it. Nothing is run or sent."""
        circuit = program.circuit if isinstance(program, CompiledCircuit) else program
        if not self._checks and (plain := self._as_native(circuit)):
            self._check_width(len(plain.all_qubits()))
            if isinstance(program, CompiledCircuit):
                return program
            unmoved, cost = {q: q for q in plain.all_qubits()}, cost_of(plain, self.target)
            return CompiledCircuit(circuit.unfreeze(), unmoved, unmoved, self.target, cost)
        compiled = super().compile(program)
        return decoupled(compiled) if self._decouple and circuit is program else compiled

    def _as_native(self, circuit: cirq.AbstractCircuit) -> cirq.Circuit | None:
        """The circuit in the target's spelling, if the device takes it as it is."""
        if not (isinstance(circuit, cirq.AbstractCircuit) and circuit.has_measurements()):
            return None
        try:
            self._connection.device.validate_circuit(circuit)
            plain = cirq.Circuit.from_moments(
                *in_one_spelling(readout.merge_measurements(circuit)[0])
            )
            self.target.validate(plain)
        except ValueError:
            return None
        return plain if circuit.are_all_measurements_terminal() else None

    def preview(self, program: Program, repetitions: int = 1) -> dict[str, Any]:
        """The program that `run` would send, as JSON in Google's protocol. Nothing is sent."""
        import cirq_google
        from google.protobuf import json_format  # type: ignore[import-untyped, unused-ignore]

        task = self._task(program, repetitions)
        message = cirq_google.CIRCUIT_SERIALIZER.serialize(task.circuit)
        return {"repetitions": task.shots, "program": json_format.MessageToDict(message)}

    def _check_width(self, qubits: int) -> None:
        if self._virtual:
            dense.check_width(qubits)

    def _check_task(self, task: Task) -> None:
        import cirq_google
        from cirq_google.engine import engine_validator

        self._connection.device.validate_circuit(task.circuit)
        instead = "Use narrower registers."
        duration = task.compiled.cost.duration_ns
        if duration > MAX_DURATION_NS:
            raise ValueError(
                f"The circuit lasts {duration / 1000:.1f} µs, but Google's processors run about "
                f"{MAX_DURATION_NS // 1000} µs at most. {instead}"
            )
        circuits, serializer = [task.circuit], cirq_google.CIRCUIT_SERIALIZER
        try:
            engine_validator.validate_for_engine(circuits, [None], task.shots)
            engine_validator.validate_program(circuits, [None], task.shots, serializer)
        except RuntimeError as error:
            raise ValueError(f"Google's engine would refuse this: {error} {instead}") from None

    def _run(self, tasks: Sequence[Task]) -> list[cirq.Result]:
        circuits = [task.circuit for task in tasks]
        if self._virtual:  # Google's noise model has no error for an X that is spelled as one
            circuits = [cirq.Circuit.from_moments(*in_one_spelling(each)) for each in circuits]
        with plain_errors(), working("Running", show=self._progress, log=True):
            shots = [task.shots for task in tasks]
            runs = self._connection.sampler().run_batch(circuits, repetitions=shots)
        return [task.result(run.measurements[readout.KEY]) for task, (run,) in zip(tasks, runs)]
