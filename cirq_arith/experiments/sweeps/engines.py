"""Chooses a valid way to simulate a point, and measures it."""

import itertools
from collections.abc import Iterator

import cirq
import numpy as np

from cirq_arith.backends.wide import noisy_circuit, sample_inputs
from cirq_arith.experiments.sweeps.exact import exact_chances, exact_metrics
from cirq_arith.experiments.sweeps.points import Point
from cirq_arith.experiments.sweeps.scores import Tally, basis_inputs
from cirq_arith.experiments.sweeps.trials import Trial, build_trial, placed_decoder
from cirq_arith.experiments.sweeps.workloads import narrower
from cirq_arith.simulation import limits
from cirq_arith.simulation.dense import NoisySimulator
from cirq_arith.simulation.product.routine import Routine
from cirq_arith.simulation.product.tape import OutsideClassError
from cirq_arith.simulation.wide.sampling import TooLargeError

ENGINES = ("auto", "product", "density", "trajectories", "wide")

# A fixed number, not a share of the memory, so that every machine makes the same choice.
_QUICK_DENSITY_QUBITS = 9
_QUICK_DENSITY_ENTRIES = 32 * 4**9  # over all inputs

# The numbers of some shots, and a row of measured bits for each.
Batches = Iterator[tuple[np.ndarray, np.ndarray]]


def choose_engine(point: Point, qubits: int, entangled: bool = False) -> str:
    """The engine for a point of this many qubits, which may have proved `entangled`.

    Raises:
        ValueError: If the engine that was asked for cannot run the point, or none can.
    """
    if point.inputs == "superposition":
        cause, valid = "Superposed inputs", ["density"]
    elif entangled:
        cause, valid = "The states of this circuit", ["density", "trajectories"]
    elif point.target is not None:
        cause, valid = "Compiled circuits", ["density", "trajectories", "wide"]
    elif point.noise == "over-rotation" and point.workload.is_ripple:
        cause, valid = "Over-rotated ripple adders", ["density", "trajectories"]
    else:
        cause, valid = "", ["product", "density", "trajectories"]

    engine = point.engine
    if engine == "auto":
        is_slow = qubits > _QUICK_DENSITY_QUBITS
        is_slow |= "wide" in valid and point.samples * 4 ** max(qubits, 7) > _QUICK_DENSITY_ENTRIES
        engine = valid[-1] if is_slow and valid[0] == "density" else valid[0]
    elif engine not in valid:
        subject = cause or "Circuits with no target"
        raise ValueError(f"{subject} need the {' or '.join(valid)} engine, not {engine}.")

    unlimited = {"product", "wide"}.intersection(valid)
    why = f"{cause} do not stay product states"
    why = f"The {unlimited.pop()} engine has no such limit" if unlimited else why
    if point.inputs == "superposition":
        why += ", and the widest take minutes for each of the samples. Random inputs have no limit"
    if engine in ("density", "trajectories"):
        # Two more copies than Cirq's own are alive while a gate is applied to a density matrix.
        held, limit = "a density matrix", limits.max_density_matrix_qubits(bytes_per_entry=24)
        if engine == "trajectories":
            held, limit = "a state vector", limits.max_state_vector_qubits()
        if qubits > limit:
            instead = narrower(point.workload, lambda size: size.qubits <= limit)
            limits.require_width(qubits, limit, held, f"{instead} {why}.")
    return engine


def evaluate(point: Point) -> dict[str, object]:
    """The columns of a point's row that come from running it."""
    trial = build_trial(point)
    engine = choose_engine(point, trial.qubits)
    try:
        metrics = _metrics(point, trial, engine)
    except (OutsideClassError, TooLargeError):
        if point.engine != "auto":
            raise
        engine = choose_engine(point, trial.qubits, entangled=True)
        metrics = _metrics(point, build_trial(point), engine)
    # The last digits depend on the processor's order of summation.
    rounded = {name: round(min(abs(float(value)), 1.0), 10) for name, value in metrics.items()}
    sizes = {"qubits": trial.qubits, "two_qubit_gates": trial.two_qubit_gates}
    shots = None if engine == "density" else point.shots
    return {**rounded, **sizes, "engine": engine, "shots": shots}


def _metrics(point: Point, trial: Trial, engine: str) -> dict[str, float]:
    workload = point.workload
    if point.inputs == "superposition":
        states = workload.superpositions(point.samples, point.seed)
        return dict(zip(("success", "fidelity"), exact_metrics(workload, trial, states)))
    inputs, answers = basis_inputs(point)
    tally, rng = Tally(trial, inputs, answers), np.random.default_rng(point.entropy())
    if engine == "density":
        width = len(trial.measured)
        values = np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1
        for number, chances in enumerate(exact_chances(trial, inputs)):
            tally.add(np.full(len(values), number), values, chances)
        return tally.metrics(sampled=False)
    sampler = {"product": _product, "trajectories": _trajectories, "wide": _wide}[engine]
    for numbers, bits in sampler(point, trial, inputs, rng):
        tally.add(numbers, bits)
    return tally.metrics(sampled=True)


def _product(point: Point, trial: Trial, inputs: np.ndarray, rng: np.random.Generator) -> Batches:
    operations = itertools.chain(trial.gates, trial.measurement())
    return Routine(operations, trial.inputs).run(point.shots, rng, inputs)


def _trajectories(
    point: Point, trial: Trial, inputs: np.ndarray, rng: np.random.Generator
) -> Batches:
    *gates, measurement = itertools.chain(trial.gates, trial.measurement())
    circuit = cirq.Circuit(gates, cirq.Moment(measurement))
    seed = int(rng.integers(2**31))
    simulator = NoisySimulator(noise=cirq.NO_NOISE, method="trajectories", seed=seed)
    for i, loaded in enumerate(inputs[: point.shots]):
        load = cirq.Circuit(cirq.X.on_each(itertools.compress(trial.inputs, loaded)))
        share = len(range(i, point.shots, len(inputs)))
        bits = simulator.run(load + circuit, repetitions=share).measurements["result"]
        yield np.full(share, i), bits


def _wide(point: Point, trial: Trial, inputs: np.ndarray, rng: np.random.Generator) -> Batches:
    assert trial.compiled and point.target
    noise = point.target.noise_model(point.rate)
    noisy = noisy_circuit(trial.compiled, noise, one_input=len(inputs) == 1)
    if point.workload.decoder():
        noisy.read_out_after(placed_decoder(point.workload, trial.compiled))
    return sample_inputs(noisy, trial.inputs, inputs, trial.measured, point.shots, rng)
