"""Turns operations into a tape of actions on wires, and finds where coherence stops mattering."""

from collections.abc import Iterable, Iterator, Sequence

import cirq

from cirq_arith.simulation.product.channels import MAX_QUBITS, Channel

Action = Channel | cirq.MeasurementGate


class OutsideClassError(ValueError):
    """The circuit is not one that product states can simulate exactly."""

    def __init__(self, reason: str) -> None:
        super().__init__(
            f"ProductStateSimulator cannot run this circuit exactly: {reason}. "
            "Give it to cirq_arith.Simulator, which takes the same noise and any circuit."
        )


class Tape:
    """A circuit as parallel lists, which hold millions of gates in little memory.

    Attributes:
        qubits: The qubit of each wire.
        actions: The gate, channel or measurement of each entry.
        wires: The wires of each entry.
    """

    def __init__(self, qubits: Sequence[cirq.Qid]) -> None:
        self.qubits = list(qubits)
        self.actions: list[Action] = []
        self.wires: list[tuple[int, ...]] = []

    def append(self, action: Action, wires: tuple[int, ...]) -> None:
        """Adds an entry at the end."""
        self.actions.append(action)
        self.wires.append(self.wires[-1] if self.wires and self.wires[-1] == wires else wires)

    def with_needs(self) -> Iterator[tuple[Action, tuple[int, ...], int]]:
        """Each entry, with the mask of its qubits whose coherence can still affect a result.

        Any other qubit can be measured just before the entry without changing the distribution of
        the results. That is Griffiths and Niu's semiclassical QFT, found for any circuit by one
        pass from the end.
        """
        matters = [False] * len(self.qubits)
        needs = bytearray()
        for action, wires in zip(reversed(self.actions), reversed(self.wires)):
            mask = 0
            if isinstance(action, Channel):
                for wire in wires:
                    mask = mask << 1 | matters[wire]
                mask = action.needed_before(mask)
            needs.append(mask)
            for wire in reversed(wires):
                matters[wire] = bool(mask & 1)
                mask >>= 1
        return zip(self.actions, self.wires, reversed(needs))

    def entangling(self, action: Action, wires: Sequence[int]) -> OutsideClassError:
        """The error for an entry that meets entanglement."""
        gate = action.gate if isinstance(action, Channel) else "the measurement"
        qubits = ", ".join(str(self.qubits[wire]) for wire in wires)
        return OutsideClassError(
            f"{gate} on {qubits} can leave qubits entangled, and none may be measured early"
        )


def to_tape(operations: Iterable[cirq.Operation], first: Sequence[cirq.Qid] = ()) -> Tape:
    """The tape of some operations. The qubits in `first` get the first wires."""
    tape = Tape(first)
    wire_of = {qubit: wire for wire, qubit in enumerate(first)}
    actions = _Actions()

    def add_wire(qubit: cirq.Qid) -> int:
        if qubit.dimension != 2:
            raise OutsideClassError(f"{qubit} is not a qubit")
        tape.qubits.append(qubit)
        return wire_of.setdefault(qubit, len(wire_of))

    def add(op: cirq.Operation) -> None:
        wires = tuple([wire_of[q] if q in wire_of else add_wire(q) for q in op.qubits])
        if not wires:  # a global phase
            return
        if (action := actions.find(op)) is not None:
            tape.append(action, wires)
            return
        if cirq.control_keys(op):
            raise OutsideClassError(f"{op} is classically controlled")
        if (parts := cirq.decompose_once(op, None)) is None:
            raise OutsideClassError(
                f"{op} has no decomposition, and is neither a plain measurement nor a channel on "
                f"at most {MAX_QUBITS} qubits"
            )
        for part in parts:
            add(part)

    for op in operations:
        add(op)
    return tape


class _Actions:
    """Analyses each distinct gate once."""

    def __init__(self) -> None:
        # A gate is kept beside its action, so that its id is not used again.
        self._unhashable: dict[int, tuple[cirq.Gate, Action | None]] = {}
        self._hashable: dict[cirq.Gate, Action | None] = {}

    def find(self, op: cirq.Operation) -> Action | None:
        gate = op.gate
        if gate is None:
            return _analyse(op)
        try:
            return self._hashable[gate]
        except KeyError:
            return self._hashable.setdefault(gate, _analyse(gate))
        except TypeError:
            if id(gate) not in self._unhashable:
                self._unhashable[id(gate)] = gate, _analyse(gate)
            return self._unhashable[id(gate)][1]


def _analyse(gate: cirq.Gate | cirq.Operation) -> Action | None:
    if isinstance(gate, cirq.MeasurementGate):
        return gate
    if cirq.is_parameterized(gate):
        names = ", ".join(sorted(cirq.parameter_names(gate)))
        raise ValueError(f"The circuit has parameters with no value: {names}.")
    if cirq.num_qubits(gate) > MAX_QUBITS or cirq.is_measurement(gate) or cirq.control_keys(gate):
        return None
    kraus = cirq.kraus(gate, None)
    return None if kraus is None else Channel(gate, kraus)
