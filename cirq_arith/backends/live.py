"""`fetch_target`: a target with the figures that its vendor gives today."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cirq_arith.backends.google.engines import Connection
from cirq_arith.targets import Target, TargetLike, load_target

if TYPE_CHECKING:
    import cirq_google
    import cirq_ionq


def fetch_target(
    target: TargetLike,
    *,
    service: cirq_ionq.Service | None = None,
    engine: cirq_google.engine.AbstractEngine | None = None,
    processor_id: str | None = None,
    run_name: str | None = None,
    snapshot_id: str | None = None,
    config_name: str | None = None,
) -> Target:
    """Asks IonQ or Google for a device's current calibration. No job is sent.

    `Target.describe` shows the result, and `Target.save` keeps it for later runs.

    Args:
        target: One of IonQ's or Google's devices, such as "ionq_forte" or "willow_pink".
        service: For IonQ, your own `cirq_ionq.Service`. By default, the environment's.
        engine: For Google, your `cirq_google.Engine`. It is required.
        processor_id: The engine's name for the processor. By default, the target's.
        run_name: The automation run whose configuration to read.
        snapshot_id: The snapshot to read, instead of a run.
        config_name: The configuration within the run or snapshot.

    Raises:
        ValueError: If the target has no vendor, or an argument is for the other one.
        RuntimeError: If the vendor cannot be reached or gives no calibration.
    """
    usual, choice = load_target(target), (run_name, snapshot_id, config_name)
    if usual.ionq:
        from cirq_arith.backends.ionq import systems
        from cirq_arith.backends.ionq.client import Client

        if engine is not None or processor_id or any(choice):
            raise ValueError(
                f"{usual.name} is IonQ's, so leave out Google's engine and its options."
            )
        return systems.current_target(usual, Client(service))
    processor_id = processor_id or usual.google_processor
    if processor_id is None:
        raise ValueError(
            f"{usual.name} is neither IonQ's nor Google's, so there is nobody to ask. "
            "Try ionq_forte or willow_pink."
        )
    if engine is None or service is not None:
        raise ValueError(
            f"{usual.name} is Google's, so pass engine=cirq_google.Engine(project_id=...), "
            "and no service."
        )
    current = Connection(engine, processor_id, *choice).calibrated_target(usual)
    if current is None:
        raise RuntimeError(
            f"The processor {processor_id} gives no usable calibration. Choose another run or "
            f"snapshot, or use {usual.name} as it is."
        )
    return current
