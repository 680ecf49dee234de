"""Hands a compiled circuit and its target's noise to the wide simulator."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import cirq
import numpy as np

from cirq_arith.compiler import CompiledCircuit
from cirq_arith.simulation.device_noise import ErrorRates
from cirq_arith.simulation.limits import TooLargeError
from cirq_arith.simulation.wide.outlines import read_outlined
from cirq_arith.simulation.wide.reading import SOURCES, NoisyCircuit, read
from cirq_arith.simulation.wide.sampling import WideSampler
from cirq_arith.targets import Target

_MAX_CELLS = 30_000_000  # qubits times gates, which sets the memory of the Pauli strings


def device_qubits(compiled: CompiledCircuit) -> list[cirq.Qid]:
    """The qubits of the circuit, and any on which an input lies untouched."""
    return sorted(compiled.circuit.all_qubits().union(compiled.initial_layout.values()))


def largest_gap(target: Target) -> float:
    """About how far the wide method is from the exact chance for one input, at most.

    benchmarks/wide_simulation.py measures these.
    """
    if target.google_processor is None:
        return 0.01
    return 0.1 if target.entangler == "sqrt_iswap" else 0.03


def noisy_circuit(
    compiled: CompiledCircuit,
    noise: cirq.NoiseModel,
    sources: Collection[str] = SOURCES,
    *,
    one_input: bool,
) -> NoisyCircuit:
    """The circuit on its `device_qubits`, with those errors of `noise` that come from `sources`.

    Coherent errors add up for some inputs and cancel for others. That is followed for `one_input`.
    In a mean over many it evens out, so each becomes the nearest Pauli error, which is quicker.
    """
    if noise is not cirq.NO_NOISE and not isinstance(noise, ErrorRates):
        raise ValueError(
            f"The wide method cannot run the noise model {type(noise).__name__}, only those that "
            "come from a calibration. Simulate by trajectories."
        )
    rates = noise if isinstance(noise, ErrorRates) else None
    circuit, origin, qubits = compiled.circuit, compiled.origin, device_qubits(compiled)
    if (gates := sum(map(len, circuit))) * len(qubits) > _MAX_CELLS:
        raise TooLargeError(
            f"The wide method cannot run {gates:,} gates on {len(qubits):,} qubits: the limit on "
            f"their product is {_MAX_CELLS:,}. Use narrower registers or a lower cutoff."
        )
    if origin and origin.hides_structure(circuit):
        return read_outlined(circuit, origin.outline(), qubits, rates, sources, one_input)
    return read(circuit, qubits, rates, sources, one_input)


def sample_inputs(
    noisy: NoisyCircuit,
    loaded: Sequence[cirq.Qid],
    inputs: np.ndarray,
    measured: Sequence[cirq.Qid],
    shots: int,
    rng: np.random.Generator,
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yields the numbers of some shots and their `measured` bits, until there are enough.

    In shot i, the `loaded` qubits start with row i of `inputs`, cyclically.
    """
    rows = np.zeros((len(inputs), len(noisy.qubits)), bool)
    rows[:, list(map(noisy.qubits.index, loaded))] = inputs
    columns, done = list(map(noisy.qubits.index, measured)), 0
    for bits in WideSampler(noisy).batches(shots, rng, rows):
        yield done + np.arange(len(bits)), bits[:, columns]
        done += len(bits)
