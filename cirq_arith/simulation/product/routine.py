"""Plans a product-state simulation, and runs it on batches of shots."""

import functools
from collections.abc import Iterable, Iterator, Sequence

import cirq
import numpy as np

from cirq_arith.simulation.product import states
from cirq_arith.simulation.product.channels import Z_AXIS, Channel, Update
from cirq_arith.simulation.product.prefix import fold_prefix
from cirq_arith.simulation.product.tape import OutsideClassError, Tape, to_tape

# These do not depend on the machine, so that a seed gives the same shots everywhere.
_BATCH_BYTES = 2**28
_BATCH_SHOTS = 2**14


class Routine:
    """A circuit that is proved to keep every shot in a product state, ready to run.

    The proof uses no random numbers: a circuit is refused for every seed or for none.

    Attributes:
        measurements: The measurement gates, in the order of their bits in the output.
    """

    def __init__(self, operations: Iterable[cirq.Operation], inputs: Sequence[cirq.Qid] = ()):
        """Plans the operations, which include their noise.

        Args:
            operations: Gates, channels and measurements, in order.
            inputs: Qubits that start in basis states given for each shot. Others start in 0.

        Raises:
            OutsideClassError: If product states cannot simulate the operations exactly.
        """
        tape = to_tape(operations, inputs)
        try:
            self._plan(tape)
        except OutsideClassError as error:
            try:
                self._plan(fold_prefix(tape, len(inputs)))
            except OutsideClassError:
                raise error from None

    def _plan(self, tape: Tape) -> None:
        self.measurements: list[cirq.MeasurementGate] = []
        self._updates: list[Update] = []
        self._wires: list[states.Wires] = []
        self._width = len(tape.qubits)
        quantum: dict[int, int] = {}  # the Bloch components of each that can be other than 0
        most_quantum = 0
        for action, wires, needed in tape.with_needs():
            mask = 0
            for shift, wire in enumerate(reversed(wires)):
                if wire not in quantum:
                    continue
                if needed >> shift & 1 and quantum[wire] & ~Z_AXIS:
                    mask |= 1 << shift
                else:
                    del quantum[wire]
                    self._add(states.collapse, (wire,))
            if not isinstance(action, Channel):
                self.measurements.append(action)
                invert = action.full_invert_mask()
                self._add(functools.partial(states.record, action.confusion_map, invert), wires)
                continue
            if (kernel := action.kernel(mask)) is None:
                raise tape.entangling(action, wires)
            update, target, axes = kernel
            if target is not None:
                wire = wires[target]
                if wire not in quantum:
                    self._add(states.promote, (wire,))
                quantum[wire] = axes[quantum.get(wire, Z_AXIS)]
                most_quantum = max(most_quantum, len(quantum))
                if wire != wires[-1]:
                    wires = (*wires[:target], *wires[target + 1 :], wire)
            elif update is states.swap:
                states.exchange(quantum, wires)
            if update is not None:
                self._add(update, wires)
        measured = sum(gate.num_qubits() for gate in self.measurements)
        shot_bytes = (
            states.States.BYTES_PER_QUANTUM_WIRE * most_quantum + self._width + 2 * measured
        )
        self._batch = max(1, min(_BATCH_SHOTS, _BATCH_BYTES // shot_bytes))

    def _add(self, update: Update, wires: states.Wires) -> None:
        self._updates.append(update)
        self._wires.append(wires)

    def run(
        self, repetitions: int, rng: np.random.Generator, inputs: np.ndarray | None = None
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yields, batch by batch, the numbers of the shots and a row of measured bits for each.

        Args:
            repetitions: The number of shots.
            rng: The source of randomness.
            inputs: Rows of bits for the input qubits. Shot i starts in row i, cyclically.
        """
        for start in range(0, repetitions, self._batch):
            numbers = np.arange(start, min(start + self._batch, repetitions))
            batch = states.States(self._width, len(numbers), rng)
            if inputs is not None:
                rows = numbers % len(inputs)
                for wire, column in enumerate(inputs.T):
                    batch.bits[wire][:] = column[rows]
            for update, wires in zip(self._updates, self._wires):
                update(batch, wires)
            yield numbers, np.array(batch.measured).T
