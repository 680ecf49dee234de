"""Makes a target of a Google processor, from the bundled calibration or from its own."""

from __future__ import annotations

import dataclasses
import datetime
import functools
import statistics
from typing import TYPE_CHECKING, Any

import cirq

from cirq_arith.simulation.device_noise import Durations, QubitCalibration
from cirq_arith.targets.google import bundled
from cirq_arith.targets.google.metrics import read_metrics
from cirq_arith.targets.target import ENTANGLERS, Coupler, Entangler, Target

if TYPE_CHECKING:
    import cirq_google


def bundled_entanglers(processor: str) -> list[str]:
    """The gates that the bundled calibration has errors for. Any other would be noiseless."""
    data, device = bundled.bundled_properties(processor), bundled.device(processor)
    return [gate for gate in ENTANGLERS if _coupler_errors(data, device, gate)]


def bundled_target(name: str, processor: str, entangler: Entangler) -> Target:
    """A processor with the median calibration that `cirq_google` ships."""
    data, device = bundled.bundled_properties(processor), bundled.device(processor)
    return Target(
        name=name,
        entangler=entangler,
        calibration={q: bundled.qubit_calibration(data, q) for q in sorted(graph_of(device))},
        coupler_errors=_coupler_errors(data, device, entangler),
        durations=_durations(data.gate_times_ns, entangler),
        google_processor=processor,
        source="the median calibration that cirq-google ships",
        date=_bundled_date(processor),
    )


def calibrated_target(
    usual: Target,
    processor: str,
    device: cirq.Device,
    calibration: cirq_google.Calibration,
    where: str = "",
) -> Target | None:
    """The qubits and couplers of `device` that `calibration` has usable figures for.

    Args:
        usual: Gives the name, the preferred entangler, and any kind of figure that is lacking.
        processor: The processor's id.
        device: Its device.
        calibration: Its calibration.
        where: What to add to its name, in the target's `source`.

    Returns:
        The target, or None if no entangler of the device is calibrated.
    """
    import cirq_google

    times = _gate_times(device, usual.durations)
    qubits, metrics, defaulted = read_metrics(
        calibration, sorted(graph_of(device)), usual, times[cirq.PhasedXZGate]
    )
    if not qubits:
        return None
    data = cirq_google.engine.noise_properties_from_calibration(metrics, gate_times_ns=times)
    source = f"the calibration of Google's processor {processor}{where}"
    if defaulted:
        lacking = " and ".join(defaulted)
        source += f"; it lacks {lacking}, for which the default is the median of {usual.name}"
    for entangler in _entanglers(device, usual.entangler):
        couplers = {
            pair: error
            for pair, error in _coupler_errors(data, device, entangler).items()
            if set(pair) <= data.t1_ns.keys() and 0 <= error <= 0.5
        }
        if couplers:
            gate = bundled.ENTANGLER_TYPES[entangler]
            coherent = {
                pair: data.fsim_errors.get(cirq.OpIdentifier(gate, *pair)) for pair in couplers
            }
            return Target(
                name=usual.name,
                entangler=entangler,
                calibration={qubit: bundled.qubit_calibration(data, qubit) for qubit in qubits},
                coupler_errors=couplers,
                durations=_durations(times, entangler),
                google_processor=processor,
                coherent_errors={pair: error for pair, error in coherent.items() if error},
                source=source,
                date=_date(calibration),
            )
    return None


def uncalibrated_target(usual: Target, processor: str, device: cirq.Device) -> Target:
    """`device` with the figures of `usual`, or with their medians if it is another chip."""
    graph = graph_of(device)
    entangler = next(iter(_entanglers(device, usual.entangler)), None)
    if entangler is None:
        raise ValueError(
            f"{processor} takes neither CZ nor the square root of iSWAP, so nothing compiles for "
            "it. Choose another processor or config."
        )
    if entangler == usual.entangler and set(graph) <= usual.calibration.keys():
        return usual.on_device(device)
    entries = usual.calibration.values()
    median = QubitCalibration(
        statistics.median(entry.gate_error for entry in entries),
        (statistics.median(entry.readout_error for entry in entries),) * 2,
        statistics.median(entry.t1_ns for entry in entries),
        statistics.median(entry.tphi_ns for entry in entries),
    )
    return dataclasses.replace(
        usual,
        entangler=entangler,
        calibration=dict.fromkeys(sorted(graph), median),
        coupler_errors=dict.fromkeys(
            sorted((min(pair), max(pair)) for pair in graph.edges),
            statistics.median(usual.coupler_errors.values()),
        ),
        google_processor=processor,
        coherent_errors={},
        source=f"the medians over {usual.name}, for want of a calibration of {processor}",
    )


def graph_of(device: cirq.Device) -> Any:
    """The device's qubits and couplers, as a NetworkX graph."""
    if device.metadata is None:
        raise ValueError(f"{device!r} does not say which qubits it has.")
    return device.metadata.nx_graph


def _entanglers(device: cirq.Device, preferred: Entangler) -> list[Entangler]:
    gateset = getattr(device.metadata, "gateset", None)
    known: list[Entangler] = ["cz", "sqrt_iswap"]
    taken = [name for name in known if gateset is None or ENTANGLERS[name] in gateset]
    return sorted(taken, key=lambda name: name != preferred)


def _coupler_errors(
    data: cirq_google.GoogleNoiseProperties, device: cirq.Device, entangler: str
) -> dict[Coupler, float]:
    graph = graph_of(device)
    return {
        (min(op.qubits), max(op.qubits)): error
        for op, error in data.gate_pauli_errors.items()
        if op.gate_type is bundled.ENTANGLER_TYPES[entangler] and graph.has_edge(*op.qubits)
    }


def _gate_times(device: cirq.Device, usual: Durations) -> dict[type[cirq.Gate], float]:
    import cirq_google
    from cirq_google.engine.virtual_engine_factory import extract_gate_times_ns_from_device

    times: dict[type[cirq.Gate], float] = {
        cirq.PhasedXZGate: usual.one_qubit,
        **dict.fromkeys(bundled.ENTANGLER_TYPES.values(), usual.two_qubit),
        cirq.MeasurementGate: usual.measurement,
    }
    if isinstance(device, cirq_google.GridDevice):
        stated = extract_gate_times_ns_from_device(device)
        times |= {gate: time for gate, time in stated.items() if time}
    return times


def _durations(times: dict, entangler: str) -> Durations:
    gates = cirq.PhasedXZGate, bundled.ENTANGLER_TYPES[entangler], cirq.MeasurementGate
    return Durations(*(times[gate] for gate in gates))


@functools.cache
def _bundled_date(processor: str) -> str | None:
    import cirq_google

    return _date(cirq_google.engine.load_median_device_calibration(processor))


def _date(calibration: cirq_google.Calibration) -> str | None:
    moment = datetime.datetime.fromtimestamp(calibration.timestamp / 1000, datetime.UTC)
    return f"{moment:%Y-%m-%d %H:%M} UTC" if calibration.timestamp else None
