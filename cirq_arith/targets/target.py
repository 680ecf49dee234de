"""`Target`, a plain value. Its readers and writers import it, and it imports none of them."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import math
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import cirq

from cirq_arith.simulation.device_noise import DeviceNoise, Durations, QubitCalibration

Entangler: TypeAlias = Literal["cz", "sqrt_iswap", "zz"]
IonGate: TypeAlias = Literal["zz", "ms"]
Coupler: TypeAlias = tuple[cirq.Qid, cirq.Qid]

ENTANGLERS = {"cz": cirq.CZ, "sqrt_iswap": cirq.SQRT_ISWAP}
_ONE_QUBIT_GATES = (cirq.XPowGate, cirq.YPowGate, cirq.ZPowGate)


@dataclasses.dataclass(frozen=True)
class IonQSystem:
    """How IonQ's service knows a device. Prices are in US dollars, per gate and shot or per job.

    Attributes:
        native_gate: The two-qubit pulse that the device takes.
    """

    backend: str | None = None
    noise_model: str | None = None
    one_qubit_price: float | None = None
    two_qubit_price: float | None = None
    minimum_price: float | None = None
    minimum_price_debiased: float | None = None
    native_gate: IonGate = "zz"


def ion_gate_of(system: str | None) -> IonGate | None:
    """The two-qubit pulse of the IonQ back end or noise model with this name, if it is known."""
    families: dict[str, IonGate] = {"harmony": "ms", "aria": "ms", "forte": "zz"}
    return next((gate for family, gate in families.items() if family in (system or "")), None)


class Helpers(NamedTuple):
    """What some of `Target`'s methods need from the modules that build on it.

    The package's `__init__.py` hands these over, so that this module imports none of them.
    """

    describe: Callable[[Target], str]
    save: Callable[[Target, Path], None]
    google_device: Callable[[str], cirq.Device]
    google_noise: Callable[[Target, float], cirq.NoiseModel]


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
        coherent_errors: For a Google processor with a calibration of its own, the unwanted
            rotation that follows the entangler on each coupler that has one. None otherwise.
        ionq: Its names and prices at IonQ, if it is one of IonQ's.
        source: Where the figures come from.
        date: When they were measured or published.
    """

    _helpers: ClassVar[Helpers]

    name: str
    entangler: Entangler
    calibration: Mapping[cirq.Qid, QubitCalibration]
    coupler_errors: Mapping[Coupler, float]
    all_to_all_error: float | None = None
    durations: Durations
    google_processor: str | None = None
    coherent_errors: Mapping[Coupler, cirq.PhasedFSimGate] | None = None
    ionq: IonQSystem | None = None
    source: str | None = dataclasses.field(default=None, compare=False)
    date: str | None = dataclasses.field(default=None, compare=False)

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

    @property
    def bundled_processor(self) -> str | None:
        """The Google processor, if the device and its figures are those in `cirq_google`."""
        return self.google_processor if self.coherent_errors is None else None

    @property
    def ion_gate(self) -> IonGate | None:
        """The two-qubit pulse, if the device runs IonQ's pulses."""
        return self.ionq.native_gate if self.ionq and self.entangler == "zz" else None

    def coupler_error(self, first: cirq.Qid, second: cirq.Qid) -> float:
        """The chance of a Pauli error in the entangler on these qubits."""
        pair = (first, second) if first < second else (second, first)
        error = self.coupler_errors.get(pair, self.all_to_all_error)
        if error is None:
            raise ValueError(
                f"{self.name} has no coupler between {first} and {second}. Use compile_for."
            )
        return error

    def validate(self, circuit: cirq.AbstractCircuit) -> None:
        """Checks that `circuit` runs on the device as it is, with noise on all its gates.

        Raises:
            ValueError: For a qubit, coupler or gate that the device lacks, or a measurement
                before the last gate.
        """
        if strangers := circuit.all_qubits() - self.calibration.keys():
            raise ValueError(f"{min(strangers)} is no working qubit of {self.name}.")
        for index, moment in enumerate(circuit):
            for op in moment:
                if isinstance(op.gate, cirq.MeasurementGate):
                    if not all(cirq.is_measurement(o) for m in circuit[index + 1 :] for o in m):
                        raise ValueError(f"{self.name} measures only in the last moment: {op}.")
                elif not self._is_native(op.gate):
                    raise ValueError(f"{op} is no native gate of {self.name}. Use compile_for.")
                elif len(op.qubits) == 2:
                    self.coupler_error(*op.qubits)
        if self.bundled_processor:
            self._helpers.google_device(self.bundled_processor).validate_circuit(circuit)

    def _is_native(self, gate: cirq.Gate | None) -> bool:
        if self.entangler == "zz":
            if isinstance(gate, cirq.XXPowGate):
                return self.ion_gate == "ms"
            return isinstance(gate, (cirq.ZZPowGate, *_ONE_QUBIT_GATES))
        entangler = ENTANGLERS[self.entangler]
        return isinstance(gate, cirq.PhasedXZGate | cirq.ZPowGate) or (
            isinstance(gate, type(entangler)) and gate == entangler
        )

    def noise_model(self, scale: float = 1.0) -> cirq.NoiseModel:
        """The device's noise on a compiled circuit, readout included.

        The model raises a `ValueError` for any gate that it has no error for.

        Args:
            scale: Multiplies every error rate. 0 is no noise.
        """
        if not 0 <= scale < math.inf:
            raise ValueError(f"The noise scale must be 0 or more, not {scale}.")
        if scale == 0:
            return cirq.NO_NOISE
        if self.google_processor:
            return self._helpers.google_noise(self, scale)
        return DeviceNoise(
            self.calibration, self.coupler_error, self.durations, self._is_one_entangler, scale
        )

    def _is_one_entangler(self, gate: cirq.Gate) -> bool:
        """Whether a two-qubit gate is the entangler, but for one-qubit gates."""
        if self._is_native(gate):
            return True
        found = abs(cirq.kak_vector(cirq.unitary(gate)))
        own = {"zz": [found[0], 0, 0], "cz": [math.pi / 4, 0, 0]}
        return cirq.approx_eq(
            list(found), own.get(self.entangler, [math.pi / 8] * 2 + [0]), atol=1e-9
        )

    def on_qubits(self, qubits: Iterable[cirq.Qid]) -> Target:
        """The part of the device that is on `qubits`, to pin a circuit to them."""
        kept = set(qubits)
        if strangers := kept - self.calibration.keys():
            raise ValueError(f"{min(strangers)} is no working qubit of {self.name}.")
        calibration = {q: entry for q, entry in self.calibration.items() if q in kept}
        return with_couplers(dataclasses.replace(self, calibration=calibration), kept.issuperset)

    def on_device(self, device: cirq.Device) -> Target:
        """The qubits and couplers that `device` has too, such as a real processor's today."""
        if device.metadata is None:
            raise ValueError(f"{device!r} does not say which qubits it has.")
        graph = device.metadata.nx_graph
        part = self.on_qubits(device.metadata.qubit_set & self.calibration.keys())
        return with_couplers(part, lambda pair: graph.has_edge(*pair))

    def describe(self) -> str:
        """The size, typical errors and times, and where the figures come from, as text.

        >>> print(ca.load_target("ionq_forte").describe().splitlines()[0])
        ionq_forte: 36 qubits, all coupled
        """
        return self._helpers.describe(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a hardware config from which `load_target` gives an equal target.

        Raises:
            ValueError: If no config can describe the device.
            OSError: If the file cannot be written. An earlier one is then unchanged.
        """
        self._helpers.save(self, Path(path))


def with_couplers(target: Target, keep: Callable[[Coupler], bool]) -> Target:
    """The target with only those of its listed couplers that `keep` accepts."""
    coherent = target.coherent_errors
    return dataclasses.replace(
        target,
        coupler_errors={pair: error for pair, error in target.coupler_errors.items() if keep(pair)},
        coherent_errors=coherent and {pair: gate for pair, gate in coherent.items() if keep(pair)},
    )
