"""Asks an engine what a processor is today, and builds the virtual machine for a target."""

from __future__ import annotations

import contextlib
import sys
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import cirq

from cirq_arith.simulation.dense.sampling import NoisySimulator
from cirq_arith.targets import Target
from cirq_arith.targets.google import processors
from cirq_arith.targets.target import ENTANGLERS, with_couplers

if TYPE_CHECKING:
    import cirq_google


@contextlib.contextmanager
def plain_errors() -> Iterator[None]:
    """Makes a `RuntimeError` of a failure to sign in to the engine or of a refusal by it.

    What Google's client prints goes to standard error, since standard output may be JSON.
    """
    from cirq_google.engine import EngineException
    from google.api_core.exceptions import GoogleAPIError
    from google.auth.exceptions import GoogleAuthError

    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    except (EngineException, GoogleAPIError, GoogleAuthError) as error:
        raise RuntimeError(f"Google's engine could not be used: {error}") from error


class Connection:
    """A processor in one configuration. Its device, calibration and sampler belong together.

    Attributes:
        processor: The engine's processor.
        device: Its qubits, couplers and gates.
    """

    def __init__(
        self,
        engine: cirq_google.engine.AbstractEngine,
        processor_id: str,
        run_name: str | None = None,
        snapshot_id: str | None = None,
        config_name: str | None = None,
    ) -> None:
        self._id = processor_id
        with plain_errors():
            try:
                self.processor = engine.get_processor(processor_id)
            except KeyError:
                raise ValueError(f"The engine has no processor {processor_id!r}.") from None
            self._config = self._find_config(run_name, snapshot_id, config_name)
            self.device = (
                self._config.effective_device if self._config else self.processor.get_device()
            )

    def _find_config(self, run: str | None, snapshot: str | None, name: str | None) -> Any:
        from cirq_google.engine.processor_config import Run, Snapshot

        if run and snapshot:
            raise ValueError("Choose either a run or a snapshot: a run names a snapshot itself.")
        revision = Run(run) if run else Snapshot(snapshot) if snapshot else None
        # Local processors have no configs.
        get_config = getattr(self.processor, "get_config", None)
        config = get_config and get_config(device_config_revision=revision, config_name=name or "")
        if not config and (revision or name):
            choices = {"run": run, "snapshot": snapshot, "config": name}
            chosen = " and ".join(f"{kind} {value!r}" for kind, value in choices.items() if value)
            raise ValueError(
                f"The processor {self._id} has nothing under the {chosen}. Check the spelling, or "
                "leave the choice out to get the processor's default."
            )
        return config

    def sampler(self) -> cirq.Sampler:
        """Runs circuits on the processor, in the configuration that `device` describes."""
        return self._config.sampler() if self._config else self.processor.get_sampler()

    def calibrated_target(self, usual: Target) -> Target | None:
        """The processor by its own calibration, within `usual` if that is cut down."""
        config, where = self._config, ""
        with plain_errors():
            # From cirq-google 1.8, only a config has a calibration.
            current = getattr(self.processor, "get_current_calibration", lambda: None)
            calibration = (config and config.calibration) or current()
            if config:
                where = f", config {config.config_name}, snapshot {config.snapshot_id}"
        if not calibration:
            return None
        target = processors.calibrated_target(usual, self._id, self.device, calibration, where)
        if target is None:
            return None
        if missing := len(processors.graph_of(self.device)) - len(target.qubits):
            warnings.warn(
                f"{missing} of the qubits of {self._id} have no usable calibration, and are "
                "left out.",
                stacklevel=3,
            )
        return self._within(target, usual)

    def target(self, usual: Target) -> Target:
        """What to compile for. A saved calibration of this processor is kept, to repeat a run."""
        if usual.coherent_errors is not None and usual.google_processor == self._id:
            return usual.on_device(self.device)
        if target := self.calibrated_target(usual):
            return target
        dated = f" of {usual.date}" if usual.date else ""
        origin = "bundled median calibration" if usual.bundled_processor else "calibration"
        warnings.warn(
            f"The processor {self._id} gives no usable calibration, so circuits are placed and "
            f"rated by {usual.name}'s {origin}{dated}. Its best qubits may be others today.",
            stacklevel=3,
        )
        return self._within(processors.uncalibrated_target(usual, self._id, self.device), usual)

    def _within(self, target: Target, usual: Target) -> Target:
        """Keeps to the user's choice of qubits and couplers, if `usual` makes one."""
        if bundled := usual.bundled_processor:
            whole = processors.bundled_target(usual.name, bundled, usual.entangler)
            if (usual.qubits, usual.couplers) == (whole.qubits, whole.couplers):
                return target
        shared = target.calibration.keys() & usual.calibration.keys()
        if not shared:
            raise ValueError(
                f"None of the qubits that {usual.name} is limited to is on {self._id}. Start from "
                "the whole of willow_pink, and cut down the target that the processor gives."
            )
        return with_couplers(target.on_qubits(shared), set(usual.couplers).__contains__)


def virtual_engine(target: Target, **options: Any) -> cirq_google.engine.AbstractEngine:
    """Google's Quantum Virtual Machine, with the target's noise. `options` go to the simulator."""
    import cirq_google

    if target.bundled_processor:
        return cirq_google.engine.create_default_noisy_quantum_virtual_machine(
            target.bundled_processor, NoisySimulator, **options
        )
    entangler = ENTANGLERS[target.entangler]
    gates = cirq.Gateset(entangler, cirq.PhasedXZGate, cirq.ZPowGate, cirq.MeasurementGate)
    couplers: Any = target.couplers
    qubits: Any = target.qubits
    processor = cirq_google.engine.SimulatedLocalProcessor(
        processor_id=target.google_processor,
        sampler=NoisySimulator(noise=target.noise_model(), **options),
        device=cirq_google.GridDevice(cirq.GridDeviceMetadata(couplers, gates, all_qubits=qubits)),
    )
    return cirq_google.engine.SimulatedLocalEngine([processor])
