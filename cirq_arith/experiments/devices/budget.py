"""Says where a compiled circuit loses its shots."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import cirq
import numpy as np
import pandas as pd

from cirq_arith._progress import Work, counted, working
from cirq_arith.backends.sampler import check_shots
from cirq_arith.backends.wide import noisy_circuit, sample_inputs
from cirq_arith.compiler import CompiledCircuit, compile_for
from cirq_arith.compiler.blocks import checks
from cirq_arith.gates.interface import whole_gates, with_cutoffs
from cirq_arith.registers import Register, as_qubits
from cirq_arith.simulation.wide.reading import SOURCES

_INPUTS = 1000
_REPEATS = 4  # of each input, to see that it has one answer


def error_budget(
    compiled: CompiledCircuit,
    *,
    random: Sequence[Register] = (),
    noise_scale: float = 1.0,
    shots: int = 20_000,
    seed: int = 0,
) -> pd.DataFrame:
    """The share of right answers that each source of error takes, by the wide simulator.

    The right answer is what the circuit measures with no noise and no cutoff.

    >>> a, b = ca.Register("a", 6), ca.Register("b", 6)
    >>> compiled = ca.compile_for([ca.DraperAdd(a, b, cutoff=4), a.measure()], "ionq_forte")
    >>> lost = ca.error_budget(compiled, random=[a, b])["lost"]
    >>> lost.drop("all").idxmax(), f"{lost['entanglers']:.0%}", f"{lost['cutoff']:.0%}"
    ('entanglers', '11%', '3%')

    Args:
        compiled: From `compile_for` or a sampler's `compile`, with its measurements.
        random: Registers that start with random values rather than with 0.
        noise_scale: Multiplies the target's errors.
        shots: For each row.
        seed: Fixes the inputs and the shots.

    Returns:
        A row for the "cutoff", for "entanglers", "one-qubit gates", "idling" and "readout", each
        acting alone on the shots that the cutoff leaves right, and for "all" of them together.

    Raises:
        ValueError: If the circuit has no single right answer, or the wide method cannot run it.
    """
    shots, rng = check_shots(shots), np.random.default_rng(seed)
    exact = _without_cutoffs(compiled)
    noise = compiled.target.noise_model(noise_scale)
    loaded = [qubit for register in random for qubit in as_qubits(register, "random")]
    if strangers := set(loaded) - compiled.initial_layout.keys():
        raise ValueError(f"random has {min(strangers)}, which is no qubit of the circuit.")
    inputs = rng.integers(2, size=(_INPUTS, len(loaded)))

    def sample(circuit: CompiledCircuit, sources: Collection[str], count: int) -> np.ndarray:
        noisy = noisy_circuit(circuit, noise, sources, one_input=not loaded)
        start = [circuit.initial_layout[qubit] for qubit in loaded]
        batches = sample_inputs(noisy, start, inputs, _measured(circuit), count, rng)
        return np.concatenate([bits for _, bits in batches])

    runs = {"cutoff": (), **{source: [source] for source in SOURCES}, "all": SOURCES}
    with working(Work("Simulating", len(runs), "source")) as work:
        answers, *again = np.split(sample(exact, (), _REPEATS * _INPUTS), _REPEATS)
        if not all(np.array_equal(answers, other) for other in again):
            raise ValueError(
                "An error budget needs one right answer, and this circuit gives several even with "
                "no noise. Give it basis states whose result its registers hold exactly."
            )
        answers = answers[np.arange(shots) % _INPUTS]
        right = {
            name: (sample(compiled, sources, shots) == answers).all(axis=1).mean()
            for name, sources in counted(runs.items(), work)
        }
    uncut = right["cutoff"] or math.nan
    lost = [1 - chance / (uncut if name in SOURCES else 1) for name, chance in right.items()]
    return pd.DataFrame({"lost": lost}, pd.Index(runs, name="source")).clip(lower=0)


def _without_cutoffs(compiled: CompiledCircuit) -> CompiledCircuit:
    origin = getattr(compiled, "origin", None)
    if origin is None or not origin.describes(compiled.circuit):
        raise ValueError("Pass what compile_for or a sampler's compile returned, unedited.")
    if not _measured(compiled):
        raise ValueError("The circuit has no measurement. End it with register.measure().")
    exact = list(with_cutoffs(origin.logical.all_operations(), None))
    is_exact = exact == list(whole_gates(origin.logical.all_operations()))
    return compiled if is_exact else compile_for(exact, compiled.target)


def _measured(compiled: CompiledCircuit) -> list[cirq.Qid]:
    """The device qubits of the user's measurements, in an order that no compilation changes."""
    measurements = filter(cirq.is_measurement, compiled.circuit.all_operations())
    by_key = sorted(measurements, key=cirq.measurement_key_name)
    return [q for op in by_key if cirq.measurement_key_name(op) != checks.KEY for q in op.qubits]
