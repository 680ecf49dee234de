"""Chooses a valid way to simulate a point, and measures it."""

import itertools

import cirq
import numpy as np

from cirq_arith.experiments.exact import exact_metrics
from cirq_arith.experiments.points import Point
from cirq_arith.experiments.trials import Trial, build_trial
from cirq_arith.simulation import limits
from cirq_arith.simulation.dense import NoisySimulator
from cirq_arith.simulation.product.routine import Routine

ENGINES = ("auto", "product", "density", "trajectories")

# A fixed number, not a share of the memory, so that every machine makes the same choice.
_QUICK_DENSITY_QUBITS = 9
_Z_95 = 1.959963984540054


def choose_engine(point: Point, qubits: int) -> str:
    """The engine for a point of this many qubits.

    Raises:
        ValueError: If the engine that was asked for cannot run the point, or none can.
    """
    if point.inputs == "superposition":
        cause, valid = "Superposed inputs", ["density"]
    elif point.target is not None:
        cause, valid = "Compiled circuits", ["density", "trajectories"]
    elif point.noise == "over-rotation" and point.workload.is_ripple:
        cause, valid = "Over-rotated ripple adders", ["density", "trajectories"]
    else:
        cause, valid = "", ["product", "density", "trajectories"]

    engine = point.engine
    if engine == "auto":
        is_slow = valid[0] == "density" and qubits > _QUICK_DENSITY_QUBITS
        engine = valid[-1] if is_slow else valid[0]
    elif engine not in valid:
        raise ValueError(f"{cause} need the {' or '.join(valid)} engine, not {engine}.")

    why = f"{cause} do not stay product states" if cause else "The product engine has no such limit"
    instead = f"Use fewer bits than {point.workload.bits}. {why}."
    if engine == "density":
        # Two more copies than Cirq's own are alive while a gate is applied.
        limit = limits.max_density_matrix_qubits(bytes_per_entry=24)
        limits.require_width(qubits, limit, "a density matrix", instead)
    elif engine == "trajectories":
        limits.require_width(qubits, limits.max_state_vector_qubits(), "a state vector", instead)
    return engine


def evaluate(point: Point) -> dict[str, object]:
    """The columns of a point's row that come from running it."""
    trial = build_trial(point)
    engine = choose_engine(point, trial.qubits)
    metrics = _exact(point, trial) if engine == "density" else _sampled(point, trial, engine)
    # The last digits depend on the processor's order of summation.
    rounded = {name: round(min(abs(float(value)), 1.0), 10) for name, value in metrics.items()}
    sizes = {"qubits": trial.qubits, "two_qubit_gates": trial.two_qubit_gates}
    shots = None if engine == "density" else point.shots
    return {**rounded, **sizes, "engine": engine, "shots": shots}


def wilson_interval(right: int, shots: int) -> tuple[float, float]:
    """Wilson's 95% confidence interval for a chance, which is sound near 0 and 1 too."""
    centre = right + _Z_95**2 / 2
    reach = _Z_95 * np.sqrt(right * (shots - right) / shots + _Z_95**2 / 4)
    return (centre - reach) / (shots + _Z_95**2), (centre + reach) / (shots + _Z_95**2)


def _exact(point: Point, trial: Trial) -> dict[str, float]:
    workload = point.workload
    if point.inputs == "superposition":
        states = workload.superpositions(point.samples, point.seed)
        return dict(zip(("success", "fidelity"), exact_metrics(workload, trial, states)))
    return {"success": exact_metrics(workload, trial, np.eye(2)[_basis_inputs(point)[0]])[0]}


def _sampled(point: Point, trial: Trial, engine: str) -> dict[str, float]:
    inputs, answers = _basis_inputs(point)
    operations = itertools.chain(trial.gates, trial.measurement())
    rng = np.random.default_rng(point.entropy())
    right = 0
    if engine == "product":
        for numbers, bits in Routine(operations, trial.inputs).run(point.shots, rng, inputs):
            right += int((bits == answers[numbers % len(answers)]).all(axis=1).sum())
    else:
        *gates, measurement = operations
        circuit = cirq.Circuit(gates, cirq.Moment(measurement))
        seed = int(rng.integers(2**31))
        simulator = NoisySimulator(noise=cirq.NO_NOISE, method="trajectories", seed=seed)
        for i, (loaded, answer) in enumerate(zip(inputs[: point.shots], answers)):
            load = cirq.Circuit(cirq.X.on_each(itertools.compress(trial.inputs, loaded)))
            share = len(range(i, point.shots, len(inputs)))
            bits = simulator.run(load + circuit, repetitions=share).measurements["result"]
            right += int((bits == answer).all(axis=1).sum())
    low, high = wilson_interval(right, point.shots)
    return {"success": right / point.shots, "success_low": low, "success_high": high}


def _basis_inputs(point: Point) -> tuple[np.ndarray, np.ndarray]:
    """A row of bits for each input, and another for its right answer."""
    workload = point.workload
    values = workload.values(point.inputs, point.samples, point.seed)
    width = len(workload.registers()[0])
    inputs = [np.concatenate([_bits(x, workload.bits) for x in operands]) for operands in values]
    return np.array(inputs), np.array([_bits(workload.answer(*x), width) for x in values])


def _bits(value: int, width: int) -> np.ndarray:
    return np.unpackbits(np.frombuffer(value.to_bytes(-(-width // 8)), np.uint8))[-width:]
