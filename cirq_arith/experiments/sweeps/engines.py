"""Chooses a valid way to simulate a point, and measures it."""

import itertools
from collections.abc import Iterator

import cirq
import numpy as np

from cirq_arith.backends.wide import noisy_circuit, sample_inputs
from cirq_arith.experiments.sweeps.entangled import sampled_fidelity
from cirq_arith.experiments.sweeps.exact import exact_chances, exact_metrics, exact_process_fidelity
from cirq_arith.experiments.sweeps.own import MeasuredBit
from cirq_arith.experiments.sweeps.points import Point
from cirq_arith.experiments.sweeps.scores import Tally, basis_inputs
from cirq_arith.experiments.sweeps.trials import KEY, Trial, build_trial, placed_decoder
from cirq_arith.experiments.sweeps.workloads import narrower
from cirq_arith.simulation import limits
from cirq_arith.simulation.dense.sampling import NoisySimulator
from cirq_arith.simulation.instructions.reading import read
from cirq_arith.simulation.limits import TooLargeError
from cirq_arith.simulation.product.routine import Routine
from cirq_arith.simulation.product.tape import OutsideClassError
from cirq_arith.simulation.shots.runs import Run

ENGINES = ("auto", "product", "density", "trajectories", "branches", "wide")

# A fixed number, not a share of the memory, so that every machine makes the same choice.
_QUICK_DENSITY_QUBITS = 9
_QUICK_DENSITY_ENTRIES = 32 * 4**9  # over all inputs
_BATCH_SHOTS = 2**16

# The numbers of some shots, and a row of measured bits for each.
Batches = Iterator[tuple[np.ndarray, np.ndarray]]


def _valid_engines(point: Point, first_failed: bool) -> tuple[str, list[str]]:
    """Why not all engines can run a point, and those that can. "auto" takes the first or last."""
    is_compiled = point.target is not None
    if point.inputs == "superposition":
        return "Superposed inputs", ["density"]
    if point.inputs == "entangled":
        return "Entangled inputs", ["density", "wide" if is_compiled else "branches"]
    if point.workload.is_dynamic and not is_compiled:
        return "Circuits that measure or reset midway", ["branches"]
    if first_failed:
        return "The states of this circuit", [
            "density",
            "trajectories",
            *["branches"] * (not is_compiled),
        ]
    if is_compiled:
        return "Compiled circuits", ["density", "trajectories", "wide"]
    if point.noise == "over-rotation" and point.workload.is_ripple:
        return "Over-rotated ripple adders", ["density", "trajectories"]
    return "Circuits with no target", ["product", "density", "trajectories", "branches"]


def choose_engine(point: Point, qubits: int, first_failed: bool = False) -> str:
    """The engine for a point of this many qubits, or the next if the first choice has failed.

    Raises:
        ValueError: If the engine that was asked for cannot run the point, or none can.
    """
    (cause, valid), engine = _valid_engines(point, first_failed), point.engine
    references = len(point.workload.operands()) * (point.inputs == "entangled")
    qubits += references * point.workload.bits
    if engine == "auto":
        is_slow = qubits > _QUICK_DENSITY_QUBITS
        is_slow |= "wide" in valid and point.samples * 4 ** max(qubits, 7) > _QUICK_DENSITY_ENTRIES
        engine = valid[-1] if is_slow and valid[0] == "density" else valid[0]
    elif engine not in valid:
        raise ValueError(f"{cause} need the {' or '.join(valid)} engine, not {engine}.")

    unlimited = next((name for name in valid if name in ("product", "branches", "wide")), None)
    why = f"{cause} do not stay product states"
    why = f"The {unlimited} engine has no such limit" if unlimited else why
    if point.inputs == "superposition":
        why += (
            ", and the widest take minutes for each of the samples. Entangled inputs have no limit"
        )
    if engine in ("density", "trajectories"):
        # Two more copies than Cirq's own are alive while a gate is applied to a density matrix.
        held, limit = "a density matrix", limits.max_density_matrix_qubits(bytes_per_entry=24)
        if engine == "trajectories":
            held, limit = "a state vector", limits.max_state_vector_qubits()
        if qubits > limit:
            instead = narrower(point.workload, lambda size: size.qubits <= limit)
            if references:
                instead = "That counts a reference for each input qubit."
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
        engine = choose_engine(point, trial.qubits, first_failed=True)
        metrics = _metrics(point, build_trial(point), engine)
    # The last digits depend on the processor's order of summation.
    rounded = {name: round(min(abs(float(value)), 1.0), 10) for name, value in metrics.items()}
    sizes = {"qubits": trial.qubits, "two_qubit_gates": trial.two_qubit_gates}
    shots = None if engine == "density" else point.shots
    return {**rounded, **sizes, "engine": engine, "shots": shots}


def _metrics(point: Point, trial: Trial, engine: str) -> dict[str, float]:
    workload, rng = point.workload, np.random.default_rng(point.entropy())
    if point.inputs == "entangled" and engine == "density":
        return dict.fromkeys(("success", "fidelity"), exact_process_fidelity(workload, trial))
    if point.inputs == "entangled":
        return sampled_fidelity(point, trial, rng)
    if point.inputs == "superposition":
        states = workload.superpositions(point.samples, point.seed)
        return dict(zip(("success", "fidelity"), exact_metrics(workload, trial, states)))
    inputs, answers = basis_inputs(point)
    tally = Tally(trial, inputs, answers)
    if engine == "density":
        width = len(trial.measured)
        values = np.arange(2**width)[:, None] >> np.arange(width)[::-1] & 1
        for number, chances in enumerate(exact_chances(trial, inputs)):
            tally.add(np.full(len(values), number), values, chances)
        return tally.metrics(sampled=False)
    sampler = _SAMPLERS[engine]
    for numbers, bits in sampler(point, trial, inputs, rng):
        tally.add(numbers, bits)
    return tally.metrics(sampled=True)


def _product(point: Point, trial: Trial, inputs: np.ndarray, rng: np.random.Generator) -> Batches:
    operations = itertools.chain(trial.gates, trial.measurement())
    return Routine(operations, trial.inputs).run(point.shots, rng, inputs)


def _branches(point: Point, trial: Trial, inputs: np.ndarray, rng: np.random.Generator) -> Batches:
    script = read(itertools.chain(trial.gates, trial.measurement()), trial.inputs)
    *midway, (_, last) = script.measurements
    row_of: dict[cirq.Qid, int] = dict(
        zip((q for q in trial.measured if not isinstance(q, MeasuredBit)), last)
    )
    row_of |= {MeasuredBit(gate.key, i): row for gate, own in midway for i, row in enumerate(own)}
    run, rows = Run(script, rng), [row_of[qubit] for qubit in trial.measured]
    step = len(inputs) * (_BATCH_SHOTS // len(inputs) + 1)
    for start in range(0, point.shots, step):
        shots = min(step, point.shots - start)
        try:
            bits = run.sample(shots, inputs if inputs.size else None).bits
        except TooLargeError as error:
            raise ValueError(f"{error} Use fewer bits, or a method of Toffoli gates.") from None
        yield start + np.arange(shots), bits[rows].T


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
        bits = simulator.run(load + circuit, repetitions=share).measurements[KEY]
        yield np.full(share, i), bits


def _wide(point: Point, trial: Trial, inputs: np.ndarray, rng: np.random.Generator) -> Batches:
    assert trial.compiled and point.target
    noise = point.target.noise_model(point.rate)
    noisy = noisy_circuit(trial.compiled, noise, one_input=len(inputs) == 1)
    if point.workload.decoder():
        noisy.read_out_after(placed_decoder(point.workload, trial.compiled))
    return sample_inputs(noisy, trial.inputs, inputs, trial.measured, point.shots, rng)


_SAMPLERS = {
    "product": _product,
    "branches": _branches,
    "trajectories": _trajectories,
    "wide": _wide,
}
