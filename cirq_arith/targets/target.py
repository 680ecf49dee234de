"""What a device is: qubits, couplers, native gates and errors."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias

import cirq

from cirq_arith.simulation.device_noise import DeviceNoise, Durations, QubitCalibration
from cirq_arith.targets import google

Entangler: TypeAlias = Literal["cz", "sqrt_iswap", "zz"]
Coupler: TypeAlias = tuple[cirq.Qid, cirq.Qid]

_ONE_QUBIT_GATES = (cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate)


@dataclasses.dataclass(frozen=True)
class IonQSystem:
    """How IonQ's service knows a device. Prices are in US dollars, per gate and shot or per job."""

    backend: str | None = None
    noise_model: str | None = None
    one_qubit_price: float | None = None
    two_qubit_price: float | None = None
    minimum_price: float | None = None
    minimum_price_debiased: float | None = None


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False)
class Target:
    """A device to compile for. Get one from `load_target`.

    Attributes:
        name: The device's name.
        entangler: Its two-qubit gate: "cz", "sqrt_iswap", or "zz" for any power of ZZ.
        calibration: The errors of each working qubit.
        coupler_errors: The chance of a Pauli error in the entangler, for each sorted pair of
            coupled qubits.
        all_to_all_error: That chance for every other pair, or None if no other pair is coupled.
        durations: How long operations take.
        google_processor: The processor's id in `cirq_google`, if it is one of Google's.
        ionq: Its names and prices at IonQ, if it is one of IonQ's.
    """

    name: str
    entangler: Entangler
    calibration: Mapping[cirq.Qid, QubitCalibration]
    coupler_errors: Mapping[Coupler, float]
    all_to_all_error: float | None = None
    durations: Durations
    google_processor: str | None = None
    ionq: IonQSystem | None = None

    def __hash__(self) -> int:
        return hash((self.name, self.entangler, self.qubits))

    def __repr__(self) -> str:
        return f"<Target {self.name!r}: {len(self.qubits)} qubits, {self.entangler}>"

    @functools.cached_property
    def qubits(self) -> tuple[cirq.Qid, ...]:
        """The working qubits, sorted."""
        return tuple(sorted(self.calibration))

    @property
    def all_to_all(self) -> bool:
        """Whether every pair of qubits is coupled."""
        return self.all_to_all_error is not None

    @property
    def couplers(self) -> tuple[Coupler, ...]:
        """The working pairs of qubits, sorted."""
        if self.all_to_all:
            return tuple(itertools.combinations(self.qubits, 2))
        return tuple(sorted(self.coupler_errors))

    def coupler_error(self, first: cirq.Qid, second: cirq.Qid) -> float:
        """The chance of a Pauli error in the entangler on these qubits."""
        pair = (first, second) if first < second else (second, first)
        error = self.coupler_errors.get(pair, self.all_to_all_error)
        if error is None:
            raise ValueError(f"{self.name} has no coupler between {first} and {second}.")
        return error

    def validate(self, circuit: cirq.AbstractCircuit) -> None:
        """Checks that `circuit` runs on the device as it is, with noise on all its gates.

        Raises:
            ValueError: For a qubit, coupler or gate that the device lacks, or a measurement
                before the last moment.
        """
        if strangers := circuit.all_qubits() - self.calibration.keys():
            raise ValueError(f"{min(strangers)} is no working qubit of {self.name}.")
        for index, moment in enumerate(circuit, start=1):
            for op in moment:
                if isinstance(op.gate, cirq.MeasurementGate):
                    if index != len(circuit):
                        raise ValueError(f"{self.name} measures only in the last moment: {op}.")
                elif not self._is_native(op.gate):
                    raise ValueError(f"{op} is no native gate of {self.name}. Use compile_for.")
                elif len(op.qubits) == 2:
                    self.coupler_error(*op.qubits)
        if self.google_processor:
            google.device(self.google_processor).validate_circuit(circuit)

    def _is_native(self, gate: cirq.Gate | None) -> bool:
        if self.entangler == "zz":
            return isinstance(gate, (cirq.ZZPowGate, *_ONE_QUBIT_GATES))
        entangler = cirq.CZ if self.entangler == "cz" else cirq.SQRT_ISWAP
        return isinstance(gate, cirq.PhasedXZGate | cirq.ZPowGate) or (
            isinstance(gate, type(entangler)) and gate == entangler
        )

    def noise_model(self, scale: float = 1.0) -> cirq.NoiseModel:
        """The device's noise on a compiled circuit, readout included.

        Args:
            scale: Multiplies every error rate. 0 is no noise.
        """
        if not 0 <= scale < math.inf:
            raise ValueError(f"The noise scale must be 0 or more, not {scale}.")
        if scale == 0:
            return cirq.NO_NOISE
        if self.google_processor:
            return google.noise_model(self.google_processor, scale)
        return DeviceNoise(self.calibration, self.coupler_error, self.durations, scale)

    def on_qubits(self, qubits: Iterable[cirq.Qid]) -> Target:
        """The part of the device that is on `qubits`, to pin a circuit to them."""
        kept = set(qubits)
        if strangers := kept - self.calibration.keys():
            raise ValueError(f"{min(strangers)} is no working qubit of {self.name}.")
        return dataclasses.replace(
            self,
            calibration={q: entry for q, entry in self.calibration.items() if q in kept},
            coupler_errors={p: e for p, e in self.coupler_errors.items() if kept.issuperset(p)},
        )

    def on_device(self, device: cirq.Device) -> Target:
        """The qubits and couplers that `device` has too, such as a real processor's today."""
        if device.metadata is None:
            raise ValueError(f"{device!r} does not say which qubits it has.")
        graph = device.metadata.nx_graph
        part = self.on_qubits(device.metadata.qubit_set & self.calibration.keys())
        couplers = {pair: e for pair, e in part.coupler_errors.items() if graph.has_edge(*pair)}
        return dataclasses.replace(part, coupler_errors=couplers)
