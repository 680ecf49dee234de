"""The simulator for uncompiled circuits. It picks an engine for each."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import cirq
import numpy as np

from cirq_arith._progress import working
from cirq_arith.gates.interface import Operations, listed_operations, primitives
from cirq_arith.registers import Register
from cirq_arith.simulation import limits
from cirq_arith.simulation.amplitudes import amplitudes_of
from cirq_arith.simulation.groups import as_generator
from cirq_arith.simulation.instructions.kinds import DirtyWorkError, If, Measure, Noise
from cirq_arith.simulation.instructions.reading import Script, UnreadError, read
from cirq_arith.simulation.noisy_gates import noisy_operations, ready_to_run
from cirq_arith.simulation.product.simulator import ProductStateSimulator
from cirq_arith.simulation.product.tape import OutsideClassError
from cirq_arith.simulation.shots.runs import Run

T = TypeVar("T")

_WAY_OUT = (
    "Put fewer qubits in superposition, or measure and reuse them one at a time. A cutoff or noise "
    'within Fourier arithmetic adds branches too, which method="cuccaro" does not.'
)
# Product states share no work among shots, and so pay only where most shots are struck.
_MOST_SPARED = 0.5
_LEAST_PRODUCT_SHOTS = 100


class Simulator(cirq.SimulatesSamples):
    """Simulates circuits on hundreds of qubits exactly, superpositions and noise included.

    Time and memory grow with the number of basis states that have an amplitude, and not with the
    number of qubits. Measurements, resets, feedback, channels and symbols all work as in Cirq.

    >>> x, y = ca.Register("x", 100), ca.Register("y", 100)
    >>> circuit = cirq.Circuit(cirq.H(x[-1]), y.load(2**90), ca.Add(y, x), y.measure())
    >>> sorted(y.counts(ca.Simulator(seed=1).run(circuit, repetitions=100))) == [2**90, 2**90 + 1]
    True

    With no noise, each of the library's exact operations is one step. Give `primitives(circuit)`
    to run its gates one by one.

    Args:
        noise: A noise model, or a one-qubit channel for every qubit after every moment. It acts
            on the circuit after arithmetic gates have been decomposed.
        seed: An integer or a NumPy random state or generator.

    Attributes:
        noise: The noise model.
        last_method: The engine of the latest run: "branches", "state_vector", "product" or
            "cirq". It is None before the first.
    """

    def __init__(
        self, noise: cirq.NOISE_MODEL_LIKE = None, seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None
    ) -> None:
        self.noise = cirq.NoiseModel.from_noise_model_like(noise)
        self.last_method: str | None = None
        self._rng = as_generator(seed)

    def amplitudes(
        self, circuit: Operations, *registers: Register | Sequence[cirq.Qid] | cirq.Qid
    ) -> dict[tuple[Any, ...], complex]:
        """The final amplitude for each tuple of the registers' values that has one.

        >>> a, b = ca.Register("a", 40), ca.Register("b", 40)
        >>> circuit = cirq.Circuit(a.load(3), cirq.X(b[-1]), cirq.H(b[-1]), ca.Add(a, b))
        >>> for values, amplitude in ca.Simulator().amplitudes(circuit, a, b).items():
        ...     print(values, round(amplitude.real, 3))
        (3, 0) 0.707
        (4, 1) -0.707

        Raises:
            ValueError: If there is noise or a measurement, or another qubit does not end in 0.
        """
        if self.noise != cirq.NO_NOISE:
            raise ValueError("A noisy state has no amplitudes. Use Simulator() with no noise.")
        operations = listed_operations(circuit)

        def final(by_meaning: bool) -> dict[tuple[Any, ...], complex]:
            script = read(operations, by_meaning=by_meaning)
            for index, instruction in enumerate(script.instructions):
                if isinstance(instruction, Measure | Noise | If):
                    raise ValueError(
                        f"The state after {script.name_of(index)} is random, and so has no "
                        "amplitudes. Leave out measurements, resets and channels, or call run."
                    )
            run = Run(script, self._rng, is_sampled=False)
            found = amplitudes_of(run.final_state(), script.qubits, registers)
            self.last_method = run.method
            return found

        with _reported():
            return _by_meaning_if_clean(final)

    def run_sweep_iter(
        self, program: Any, params: cirq.Sweepable, repetitions: int = 1
    ) -> Iterator[cirq.Result]:
        """As Cirq's, but it also takes bare operations, such as those that `primitives` gives."""
        if not isinstance(program, cirq.AbstractCircuit):
            program = cirq.Circuit(listed_operations(program))
        return super().run_sweep_iter(program, params, repetitions)

    def _run(
        self, circuit: cirq.AbstractCircuit, param_resolver: cirq.ParamResolver, repetitions: int
    ) -> dict[str, np.ndarray]:
        circuit = ready_to_run(circuit, param_resolver, repetitions)

        def noiseless(by_meaning: bool) -> dict[str, np.ndarray]:
            operations = itertools.chain.from_iterable([moment.operations for moment in circuit])
            script = read(operations, by_meaning=by_meaning)
            return self._sample(circuit, script, repetitions)

        with _reported():
            try:
                if self.noise == cirq.NO_NOISE:
                    return _by_meaning_if_clean(noiseless)
                return self._sample(
                    circuit, read(noisy_operations(circuit, self.noise)), repetitions
                )
            except UnreadError as error:
                return self._by_cirq(circuit, repetitions, str(error))

    def _sample(
        self, circuit: cirq.AbstractCircuit, script: Script, shots: int
    ) -> dict[str, np.ndarray]:
        run = Run(script, self._rng)
        if run.strikes.spared < _MOST_SPARED and shots >= _LEAST_PRODUCT_SHOTS and script.damps:
            with contextlib.suppress(OutsideClassError):
                product = ProductStateSimulator(self.noise, self._rng)
                records = dict(product.run(circuit, repetitions=shots).records)
                self.last_method = "product"
                return records
        records = run.sample(shots).by_key(self._rng)
        self.last_method = run.method
        return records

    def _by_cirq(
        self, circuit: cirq.AbstractCircuit, shots: int, why: str
    ) -> dict[str, np.ndarray]:
        """What no engine here takes, such as qudits."""
        if self.noise != cirq.NO_NOISE:
            circuit = cirq.Circuit(primitives(circuit))
        size = np.log2(cirq.qid_shape(circuit)).sum()
        instead = f"Only Cirq's simulator can run it, since {why}. Leave that out, or use fewer."
        limits.require_width(
            int(np.ceil(size)), limits.max_state_vector_qubits(), "a state vector", instead
        )
        simulator = cirq.Simulator(noise=self.noise, seed=int(self._rng.integers(2**31)))
        records = dict(simulator.run(circuit, repetitions=shots).records)
        self.last_method = "cirq"
        return records


def _by_meaning_if_clean(simulate: Callable[[bool], T]) -> T:
    try:
        return simulate(True)
    except DirtyWorkError:
        return simulate(False)


@contextlib.contextmanager
def _reported() -> Iterator[None]:
    """Shows progress, and gives a refusal its way out."""
    try:
        with working("Simulating", log=True):
            yield
    except limits.TooLargeError as error:
        raise limits.TooLargeError(f"{error} {_WAY_OUT}") from None
