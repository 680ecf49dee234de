"""A sampler for wide noisy circuits whose shots stay in product states."""

import collections

import cirq
import numpy as np

from cirq_arith._progress import Work, working
from cirq_arith.simulation.groups import as_generator
from cirq_arith.simulation.limits import require_records
from cirq_arith.simulation.noisy_gates import noisy_operations, ready_to_run
from cirq_arith.simulation.product.routine import Routine


class ProductStateSimulator(cirq.SimulatesSamples):
    """Samples noisy arithmetic on basis states exactly, in time proportional to its gates.

    In a Fourier adder or multiplier, the control of each rotation is either still classical or
    has had its last Hadamard, and may then be measured early. Ripple adders are classical
    throughout. So no shot is ever entangled, and thousands of qubits are cheap. The simulator
    proves this for each circuit before it samples, and raises a `ValueError` if it cannot.

    >>> import cirq_arith as ca
    >>> a, b = ca.Register("a", 100), ca.Register("b", 100)
    >>> circuit = cirq.Circuit(a.load(2**90), b.load(7), ca.DraperAdd(a, b, cutoff=8), a.measure())
    >>> result = ProductStateSimulator(cirq.depolarize(1e-7), seed=1).run(circuit, repetitions=20)
    >>> a.counts(result).most_common(1)[0][0] == 2**90 + 7
    True
    """

    def __init__(
        self, noise: cirq.NOISE_MODEL_LIKE = None, seed: cirq.RANDOM_STATE_OR_SEED_LIKE = None
    ) -> None:
        """Makes a simulator.

        Args:
            noise: A noise model, or a one-qubit channel for every qubit after every moment. It
                acts on the circuit after arithmetic gates have been decomposed.
            seed: An integer or a NumPy random state or generator.
        """
        self._noise = cirq.NoiseModel.from_noise_model_like(noise)
        self._rng = as_generator(seed)

    @property
    def noise(self) -> cirq.NoiseModel:
        """The noise model."""
        return self._noise

    @working("Simulating")
    def _run(
        self, circuit: cirq.AbstractCircuit, param_resolver: cirq.ParamResolver, repetitions: int
    ) -> dict[str, np.ndarray]:
        circuit = ready_to_run(circuit, param_resolver, repetitions)
        routine = Routine(noisy_operations(circuit, self._noise))

        columns: dict[str, list[range]] = collections.defaultdict(list)
        measured = 0
        for gate in routine.measurements:
            instances = columns[gate.key]
            instances.append(range(measured, measured := measured + gate.num_qubits()))
            if len(instances[0]) != len(instances[-1]):
                raise ValueError(f"The measurements with key {gate.key!r} differ in width.")
        require_records(repetitions, measured, bytes_per_shot=measured)

        indices = {key: np.array(instances) for key, instances in columns.items()}
        records = {key: np.empty((repetitions, *i.shape), np.int8) for key, i in indices.items()}
        with working(Work("Simulating", repetitions, "shot")) as work:
            for numbers, bits in routine.run(repetitions, self._rng):
                work.done += len(numbers)
                for key, index in indices.items():
                    records[key][numbers[0] : numbers[-1] + 1] = bits[:, index]
        return records
