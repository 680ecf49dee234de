"""Runs circuits through Google's Quantum Engine, real or virtual."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import cirq

from cirq_arith.backends import readout, simulator
from cirq_arith.backends.sampler import Program, TargetSampler, Task
from cirq_arith.targets import TargetLike

if TYPE_CHECKING:
    import cirq_google

MAX_DURATION_NS = 40_000


class GoogleSampler(TargetSampler):
    """Runs circuits on a processor of a Quantum Engine, compiled for that processor's own device.

    Each circuit is one job, and is first checked against the engine's limits on duration, moments
    and program size. The Quantum Virtual Machine takes the same path as a real engine.

    Args:
        target: A Google target, such as "willow_pink".
        engine: Your own `cirq_google.Engine`, or any `AbstractEngine`. By default, Google's
            Quantum Virtual Machine for the target, which runs here and needs no account.
        processor_id: The engine's name for the processor. By default, the target's.
        seed: Makes runs on the default engine repeatable.
        progress: Whether a long run on the default engine shows its progress on standard error.

    Attributes:
        processor: The engine's processor.
    """

    def __init__(
        self,
        target: TargetLike,
        *,
        engine: cirq_google.engine.AbstractEngine | None = None,
        processor_id: str | None = None,
        seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None,
        progress: bool = True,
    ) -> None:
        from cirq_google.engine import create_default_noisy_quantum_virtual_machine

        super().__init__(target)
        own_processor = self.target.google_processor
        processor_id = processor_id or own_processor
        self._virtual = engine is None
        if engine is None and own_processor is not None:
            engine = create_default_noisy_quantum_virtual_machine(
                own_processor, simulator.NoisySimulator, seed=seed, progress=progress
            )
        if engine is None or processor_id is None:
            raise ValueError(
                f"{self.target.name} is not one of Google's processors. Try willow_pink, or pass "
                "both an engine and a processor_id."
            )
        with _plain_errors():
            try:
                self.processor = engine.get_processor(processor_id)
            except KeyError:
                raise ValueError(f"The engine has no processor {processor_id!r}.") from None
            self._device = self.processor.get_device()
        self.target = self.target.on_device(self._device)

    def preview(self, program: Program, repetitions: int = 1) -> dict[str, Any]:
        """The program that `run` would send, as JSON in Google's protocol. Nothing is sent."""
        import cirq_google
        from google.protobuf import json_format  # type: ignore[import-untyped, unused-ignore]

        task = self._task(program, repetitions)
        message = cirq_google.CIRCUIT_SERIALIZER.serialize(task.circuit)
        return {"repetitions": task.shots, "program": json_format.MessageToDict(message)}

    def _check_width(self, qubits: int) -> None:
        if self._virtual:
            simulator.check_width(qubits)

    def _check_task(self, task: Task) -> None:
        import cirq_google
        from cirq_google.engine import engine_validator

        self._device.validate_circuit(task.circuit)
        instead = "Use narrower registers or a cutoff."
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
        with _plain_errors():
            runs = self.processor.get_sampler().run_batch(
                [task.circuit for task in tasks], repetitions=[task.shots for task in tasks]
            )
        return [task.result(run.measurements[readout.KEY]) for task, (run,) in zip(tasks, runs)]


@contextlib.contextmanager
def _plain_errors() -> Iterator[None]:
    """Makes a `RuntimeError` of a failure to sign in to the engine or of a refusal by it."""
    from cirq_google.engine import EngineException
    from google.api_core.exceptions import GoogleAPIError
    from google.auth.exceptions import GoogleAuthError

    try:
        yield
    except (EngineException, GoogleAPIError, GoogleAuthError) as error:
        raise RuntimeError(f"Google's engine could not be used: {error}") from error
