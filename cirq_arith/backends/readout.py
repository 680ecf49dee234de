"""Keeps the user's measurements at home, so that a back end only ever sees one plain one.

cirq-ionq ignores invert masks and limits the length of keys, and both it and Google's noise model
keep only one measurement of a repeated key.
"""

import dataclasses
from collections.abc import Sequence

import cirq
import numpy as np

KEY = "bits"


@dataclasses.dataclass(frozen=True)
class Measurement:
    """One of the user's measurements, as columns of the plain one."""

    key: str
    columns: Sequence[int]
    inverted: Sequence[bool]


def merge_measurements(
    circuit: cirq.AbstractCircuit,
) -> tuple[cirq.Circuit, list[cirq.Qid], list[Measurement]]:
    """Replaces a compiled circuit's measurements by one measurement under `KEY`.

    Returns:
        The new circuit, the qubits that it measures, and the measurements that it stands for.
    """
    first = next(i for i, moment in enumerate(circuit) if cirq.is_measurement(moment))
    ending = [op for moment in circuit.moments[first:] for op in moment if cirq.is_measurement(op)]
    # A circuit that is sent as it is may measure some qubits while others still have gates.
    late = (
        cirq.Moment(op for op in moment if not cirq.is_measurement(op))
        for moment in circuit.moments[first:]
    )
    qubits = sorted({qubit for op in ending for qubit in op.qubits})
    column = {qubit: i for i, qubit in enumerate(qubits)}
    measurements = []
    widths: dict[str, int] = {}
    for op in ending:
        gate = op.gate
        if not isinstance(gate, cirq.MeasurementGate) or gate.confusion_map:
            raise ValueError(
                f"A device cannot make the measurement {op}. "
                "Use cirq.measure, without a confusion map."
            )
        if widths.setdefault(gate.key, len(op.qubits)) != len(op.qubits):
            raise ValueError(
                f"The key {gate.key!r} measures {widths[gate.key]} qubits and then "
                f"{len(op.qubits)}. Give each width its own key."
            )
        inverted = [bool(flag) for flag in gate.full_invert_mask()]
        measurements.append(Measurement(gate.key, [column[q] for q in op.qubits], inverted))
    merged = cirq.Circuit(
        *circuit.moments[:first], *filter(None, late), cirq.Moment(cirq.measure(*qubits, key=KEY))
    )
    return merged, qubits, measurements


def to_result(
    bits: np.ndarray, measurements: Sequence[Measurement], params: cirq.ParamResolver
) -> cirq.Result:
    """The result under the user's keys, from one row of the plain measurement per shot."""
    instances: dict[str, list[np.ndarray]] = {}
    for measurement in measurements:
        values = bits[:, measurement.columns].astype(np.int8) ^ np.array(measurement.inverted)
        instances.setdefault(measurement.key, []).append(values)
    records = {key: np.stack(values, axis=1) for key, values in instances.items()}
    return cirq.ResultDict(params=params, records=records)
