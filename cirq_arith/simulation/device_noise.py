"""The noise of a device that is described by error rates, as in a hardware config."""

from __future__ import annotations

import dataclasses
import itertools
import math
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Protocol, runtime_checkable

import cirq

from cirq_arith.gates.foreign import is_composite


@dataclasses.dataclass(frozen=True)
class QubitCalibration:
    """The errors of one qubit.

    Attributes:
        gate_error: The chance of a Pauli error in a one-qubit gate.
        readout_errors: The chance of reading 0 as 1, and of reading 1 as 0.
        t1_ns: The time constant of decay.
        tphi_ns: The time constant of pure dephasing.
    """

    gate_error: float
    readout_errors: tuple[float, float]
    t1_ns: float = math.inf
    tphi_ns: float = math.inf

    @property
    def readout_error(self) -> float:
        """The chance of misreading a random bit."""
        return sum(self.readout_errors) / 2

    @property
    def t2_ns(self) -> float:
        """The time constant of all loss of coherence."""
        rate = 1 / self.tphi_ns + 1 / (2 * self.t1_ns)
        return 1 / rate if rate else math.inf

    def scaled(self, scale: float) -> QubitCalibration:
        """Every rate times `scale`, up to the point where the qubit is fully random."""
        up, down = self.readout_errors
        readout = min(scale, (1 - 1e-12) / (up + down)) if up + down else 0
        return QubitCalibration(
            min(self.gate_error * scale, 3 / 4),
            (up * readout, down * readout),
            self.t1_ns / scale,
            self.tphi_ns / scale,
        )


def dephasing_time(t1: float, t2: float) -> float:
    """The pure dephasing time, from 1 / T2 = 1 / (2 T1) + 1 / Tphi."""
    rate = 1 / t2 - 1 / (2 * t1)
    return 1 / rate if rate > 0 else math.inf


@dataclasses.dataclass(frozen=True)
class Durations:
    """How long each kind of operation takes, in nanoseconds. Z rotations take no time.

    Attributes:
        parallel_gates: Whether the gates of a moment run side by side, and not in turn.
    """

    one_qubit: float
    two_qubit: float
    measurement: float
    parallel_gates: bool = True

    def of(self, moment: cirq.Moment) -> float:
        """How long a moment lasts. Qubits are always measured side by side."""
        in_turn = 0 if self.parallel_gates else sum(map(self._of_operation, real_gates(moment)))
        return max([in_turn, *map(self._of_operation, moment)])

    def waits(self, moment: cirq.Moment) -> tuple[float, dict[cirq.Qid, tuple[float, float]]]:
        """How long a moment's gates take, and how long their qubits wait before and after each."""
        gates = real_gates(moment)
        times = list(map(self._of_operation, gates))
        if self.parallel_gates:
            return max(times, default=0), {qubit: (0, 0) for op in gates for qubit in op.qubits}
        starts = [0, *itertools.accumulate(times)]
        return starts[-1], {
            qubit: (start, starts[-1] - end)
            for op, start, end in zip(gates, starts, starts[1:])
            for qubit in op.qubits
        }

    def _of_operation(self, op: cirq.Operation) -> float:
        if isinstance(op.gate, cirq.MeasurementGate):
            return self.measurement
        if is_virtual(op):
            return 0
        return self.one_qubit if len(op.qubits) == 1 else self.two_qubit


def is_virtual(op: cirq.Operation) -> bool:
    """Whether a device applies `op` in software, by a change of frame."""
    return isinstance(op.gate, cirq.ZPowGate)


def real_gates(moment: cirq.Moment) -> list[cirq.Operation]:
    """The operations that are neither measurements nor done in software."""
    return [op for op in moment if not (is_virtual(op) or measures(op))]


def measures(op: cirq.Operation) -> bool:
    """`cirq.is_measurement`, but quick on a device's gates."""
    return not isinstance(op.gate, cirq.EigenGate | cirq.PhasedXZGate) and cirq.is_measurement(op)


def unknown_gate(op: cirq.Operation) -> ValueError:
    """The error for an operation that a device's noise model has no figure for."""
    return ValueError(
        f"The device has no {textwrap.shorten(str(op), 120)}, so its noise model would make the "
        "result look too good. Use compile_for(circuit, target).circuit, or a LocalSampler."
    )


@runtime_checkable
class ErrorRates(Protocol):
    """A device's noise model, as figures that can be read without building a noisy circuit."""

    calibration: Mapping[cirq.Qid, QubitCalibration]

    def waits(self, moment: cirq.Moment) -> tuple[float, dict[cirq.Qid, tuple[float, float]]]:
        """As `Durations.waits`. A qubit that is left out decays for the whole time."""

    def errors_after(self, op: cirq.Operation) -> list[cirq.Operation]:
        """The channels that follow a gate."""


class DeviceNoise(cirq.NoiseModel):
    """Depolarizing after each gate, decay on idle qubits and bit flips before readout.

    A gate's quoted error already includes the decay during it.
    """

    def __init__(
        self,
        calibration: Mapping[cirq.Qid, QubitCalibration],
        coupler_error: Callable[[cirq.Qid, cirq.Qid], float],
        durations: Durations,
        is_one_entangler: Callable[[cirq.Gate], bool],
        scale: float,
    ) -> None:
        self._is_one_entangler = is_one_entangler
        self.calibration = {qubit: entry.scaled(scale) for qubit, entry in calibration.items()}
        self._coupler_error = coupler_error
        self._durations = durations
        self._scale = scale

    def noisy_moment(self, moment: cirq.Moment, system_qubits: Sequence[cirq.Qid]) -> cirq.OP_TREE:
        if self.is_virtual_moment(moment):
            return moment
        for op in moment:
            if not self.calibration.keys() >= set(op.qubits) or not self._knows(op):
                raise unknown_gate(op)
        measured = [q for op in moment if cirq.is_measurement(op) for q in op.qubits]
        time, waits = self._durations.waits(moment)
        waits = {q: waits.get(q, (0, time)) for q in system_qubits if q not in measured}
        before = [
            *(cirq.bit_flip(p)(q) for q in measured if (p := self.calibration[q].readout_error)),
            *(channel for q, (wait, _) in waits.items() for channel in self._decay(q, wait)),
        ]
        after = [
            *(channel for op in real_gates(moment) for channel in self.errors_after(op)),
            *(channel for q, (_, wait) in waits.items() for channel in self._decay(q, wait)),
        ]
        return [*_virtual(before), moment, *_virtual(after)]

    def _knows(self, op: cirq.Operation) -> bool:
        """Whether the error of one gate is all that `op` would suffer on the device."""
        gate = op.without_classical_controls().gate
        if gate is None or is_composite(op):
            return False
        if len(op.qubits) < 2 or cirq.is_measurement(gate):
            return True
        return len(op.qubits) == 2 and (not cirq.has_unitary(gate) or self._is_one_entangler(gate))

    def waits(self, moment: cirq.Moment) -> tuple[float, dict[cirq.Qid, tuple[float, float]]]:
        return self._durations.waits(moment)

    def errors_after(self, op: cirq.Operation) -> list[cirq.Operation]:
        if len(op.qubits) == 2:
            error = min(self._coupler_error(*op.qubits) * self._scale, 15 / 16)
        else:
            error = sum(self.calibration[qubit].gate_error for qubit in op.qubits)
        return (
            [cirq.depolarize(error, len(op.qubits)).on(*op.qubits)]
            if error and not is_virtual(op)
            else []
        )

    def _decay(self, qubit: cirq.Qid, time: float) -> Iterator[cirq.Operation]:
        entry = self.calibration[qubit]
        if damping := -math.expm1(-time / entry.t1_ns):
            yield cirq.amplitude_damp(damping).on(qubit)
        if flip := -math.expm1(-time / entry.tphi_ns) / 2:
            yield cirq.phase_flip(flip).on(qubit)


def _virtual(channels: Sequence[cirq.Operation]) -> Sequence[cirq.Moment]:
    return cirq.Circuit(channel.with_tags(cirq.VirtualTag()) for channel in channels).moments
