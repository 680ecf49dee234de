"""`compile_for`: a circuit and a target in, native gates on device qubits out."""

from __future__ import annotations

import copy
import dataclasses
import functools
from collections.abc import Iterator

import cirq

from cirq_arith._progress import working
from cirq_arith.compiler.blocks.checks import check_measurement
from cirq_arith.compiler.blocks.deferring import Deferred
from cirq_arith.compiler.blocks.methods import versions
from cirq_arith.compiler.blocks.reading import BlockCircuit
from cirq_arith.compiler.blocks.recognition import best_reading
from cirq_arith.compiler.blocks.toffoli import Gates
from cirq_arith.compiler.cost import Cost, cost_of
from cirq_arith.compiler.native.decoupling import with_decoupling
from cirq_arith.compiler.native.entanglers import native_steps
from cirq_arith.compiler.native.moments import packed
from cirq_arith.compiler.native.origin import Origin
from cirq_arith.compiler.native.placement import best_nodes
from cirq_arith.compiler.native.pulses import is_pulsed, pulsed
from cirq_arith.compiler.routing.embedding import usable_graph
from cirq_arith.compiler.routing.plans import Routed
from cirq_arith.compiler.routing.rivals import finalists
from cirq_arith.compiler.steps import Step
from cirq_arith.gates.interface import work_qubits
from cirq_arith.targets import Target, TargetLike, load_target


class TooWideError(ValueError):
    """The circuit needs more qubits than the device has."""


@dataclasses.dataclass(frozen=True)
class CompiledCircuit:
    """A circuit that runs on a device as it is.

    Any device qubit of the circuit that is in neither layout is a work qubit: those outside
    `initial_layout` must start in 0, and those outside `final_layout` end in 0, unless they hold
    what was reset or measured midway.

    Attributes:
        circuit: Native gates on device qubits, then all measurements under their own keys.
        initial_layout: The device qubit on which each logical qubit starts.
        final_layout: The device qubit on which it ends.
        target: The device.
        cost: Gates, depth, duration and the chance of an error-free shot.
        methods: The method that each operation with `method="auto"` was built by.
        origin: What the circuit was made from, for the wide simulator and `error_budget`.
    """

    circuit: cirq.Circuit
    initial_layout: dict[cirq.Qid, cirq.Qid]
    final_layout: dict[cirq.Qid, cirq.Qid]
    target: Target
    cost: Cost
    origin: Origin | None = dataclasses.field(default=None, compare=False, repr=False)
    methods: dict[cirq.Operation, str] = dataclasses.field(default_factory=dict, compare=False)


@working("Compiling")
def compile_for(
    circuit: cirq.AbstractCircuit | cirq.OP_TREE | CompiledCircuit,
    target: TargetLike,
    *,
    objective: str = "gates",
    checks: bool = False,
    decouple: bool = False,
) -> CompiledCircuit:
    """Compiles a circuit to a device's native gates, with as few entanglers as can be found.

    The result equals the circuit on every input that keeps its promises, up to a global phase and
    the reported layouts. Loaded values are never used to simplify it. An operation whose method is
    "auto" gets the best one for which the device has work qubits. The same call always gives the
    same result.

    Args:
        circuit: Any unitary gates, the library's among them, measurements, resets and classical
            control. A reset or a measurement midway takes one more qubit.
        target: A name such as "willow_pink" or "ionq_forte", a TOML file, or a `Target`.
        objective: "gates" for the fewest entanglers, or "success" for the highest `cost.success`,
            which may spend gates to save time.
        checks: Whether to add the measurement "checks", for `postselect`. It reads the work qubits
            and those that are loaded and only read, and is all 0 if they end as they began.
        decouple: Whether waiting qubits get Cirq's dynamical decoupling, as Google advises. It
            works against slow noise, which no model here has, so in simulation it can only cost.

    Raises:
        ValueError: If the circuit does not fit, has qudits, unresolved parameters or noise, or
            has nothing to check.

    >>> a, b = ca.Register("a", 4), ca.Register("b", 4)
    >>> ca.compile_for(cirq.Circuit(ca.DraperAdd(a, b)), "ionq_forte").cost.two_qubit_gates
    22
    """
    device = load_target(target)
    circuit = circuit.circuit if isinstance(circuit, CompiledCircuit) else circuit
    logical = circuit if isinstance(circuit, cirq.AbstractCircuit) else cirq.Circuit(circuit)
    check_objective(objective)
    _check(logical)
    compiled = _compiled(logical, device, objective, checks, usable_qubits(device))
    return decoupled(compiled) if decouple else compiled


def decoupled(compiled: CompiledCircuit) -> CompiledCircuit:
    """The same circuit with pulses on its waiting qubits. Its entanglers stay as they are."""
    if compiled.target.entangler == "zz":
        raise ValueError(
            "Decoupling is for superconducting devices such as willow_pink, and "
            f"{compiled.target.name} is not one. Leave it out."
        )
    moments = compiled.circuit.moments
    end = next((i for i, moment in enumerate(moments) if cirq.is_measurement(moment)), len(moments))
    read = sorted({qubit for moment in moments[end:] for qubit in moment.qubits})
    gates, origin = with_decoupling(moments[:end], read), compiled.origin
    is_current = origin is not None and origin.describes(compiled.circuit)
    origin = dataclasses.replace(origin, moments=tuple(gates)) if origin and is_current else None
    circuit = cirq.Circuit.from_moments(*gates, *moments[end:])
    cost = cost_of(circuit, compiled.target)
    return dataclasses.replace(compiled, circuit=circuit, cost=cost, origin=origin)


def _compiled(
    logical: cirq.AbstractCircuit, target: Target, objective: str, checks: bool, width: int
) -> CompiledCircuit:
    """The best version of a circuit, whose methods leave it at most `width` qubits."""
    readings, methods = zip(*_read(logical, target, objective, width))
    candidates = []
    for version, _, routings in finalists(readings, target, objective):
        blocks = readings[version]
        ending = [*blocks.circuit.measurements, *([check_measurement(blocks)] if checks else [])]
        measured = [blocks.end[qubit] for op in ending for qubit in op.qubits]
        for index, routed in enumerate(routings):
            steps = list(native_steps(routed.steps, target.entangler))
            qubits = _place(steps, routed, measured, target, thorough=index > 0)
            moments = tuple(_pack(steps, qubits, target))
            origin = Origin(logical.freeze(), moments, routed.steps, qubits, target.entangler)
            compiled = _assemble(blocks, ending, routed, origin, target)
            candidates.append(dataclasses.replace(compiled, methods=methods[version]))
    return max(candidates, key=lambda compiled: compiled.cost.success)


def check_objective(objective: str) -> str:
    """Returns `objective`, or raises a `ValueError` that gives the choices."""
    if objective not in ("gates", "success"):
        raise ValueError(f'The objective must be "gates" or "success", not {objective!r}.')
    return objective


def in_pulses_of(compiled: CompiledCircuit, target: Target) -> CompiledCircuit:
    """Compiles a circuit of ZZ or XX gates again, if it is not in the pulses that `target` runs."""
    if not compiled.target.entangler == target.entangler == "zz":
        return compiled
    if is_pulsed(compiled.circuit, target.ion_gate):
        return compiled
    layouts = compiled.initial_layout, compiled.final_layout
    idle = cirq.I.on_each(*compiled.initial_layout.values())
    again = compile_for(cirq.Circuit(idle) + compiled.circuit, target)
    start, end = (
        {qubit: new[place] for qubit, place in old.items()}
        for old, new in zip(layouts, (again.initial_layout, again.final_layout))
    )
    return dataclasses.replace(again, initial_layout=start, final_layout=end, origin=None)


def _check(circuit: cirq.AbstractCircuit) -> None:
    for qubit in sorted(circuit.all_qubits()):
        if qubit.dimension != 2:
            raise ValueError(
                f"{qubit} is a qudit, and devices have only qubits. Qudit circuits run in Cirq's "
                "simulators; for hardware, use registers of qubits."
            )
    if names := cirq.parameter_names(circuit):
        raise ValueError(
            f"The circuit has the unresolved parameters {', '.join(sorted(names))}. "
            "Apply cirq.resolve_parameters first, or run it through a sampler."
        )


def _read(
    circuit: cirq.AbstractCircuit, target: Target, objective: str, width: int
) -> Iterator[tuple[BlockCircuit, dict[cirq.Operation, str]]]:
    """Each version of the circuit as blocks on numbered wires, if it fits, with its methods."""
    own, work = len(circuit.all_qubits()), require_room(circuit, target)
    deferred = Deferred(circuit)
    fresh = len(deferred.fresh)
    _require_fit(own, fresh, work, target)
    best_alone = functools.partial(_best_alone, target=target, objective=objective)
    for operations, methods in versions(deferred.gates, width - own - fresh, best_alone):
        (version := copy.copy(deferred)).gates = operations
        blocks = BlockCircuit(version, target.entangler)
        _require_fit(own, fresh, len(blocks.start) - own - fresh, target)
        blocks.blocks = best_reading(blocks.blocks, target.entangler)
        # On a grid, a block with a shape of its own is worth more than a free SWAP.
        if target.all_to_all or all(isinstance(block, Gates) for block in blocks.blocks):
            blocks.take_free_swaps()
        yield blocks, methods


@functools.lru_cache(maxsize=1024)
def _best_alone(gate: cirq.Gate, spare: int, target: Target, objective: str) -> str:
    """The method that a gate gets when it is compiled by itself, with so many work qubits."""
    op = gate.on(*cirq.LineQubit.range(gate.num_qubits()))
    return _compiled(cirq.Circuit(op), target, objective, False, len(op.qubits) + spare).methods[op]


def require_room(circuit: cirq.AbstractCircuit, target: Target) -> int:
    """Refuses a circuit that is too wide, before it is read. Returns its fewest work qubits."""
    _require_fit(own := len(circuit.all_qubits()), 0, 0, target)
    _require_fit(own, 0, work := work_qubits(circuit.all_operations()), target)
    return work


def _require_fit(own: int, fresh: int, work: int, target: Target) -> None:
    available = usable_qubits(target)
    if own + fresh + work > available:
        parts = [f"{work} of them work qubits"] * bool(work)
        parts += [f"{fresh} to put off resets and measurements until the end"] * bool(fresh)
        detail = f" ({', and '.join(parts)})" if parts else ""
        joined = " that are connected" if available < len(target.qubits) else ""
        raise TooWideError(
            f"The circuit needs {own + fresh + work} qubits{detail}, and {target.name} has "
            f"{available}{joined}. Use narrower registers or a larger target."
        )


def usable_qubits(target: Target) -> int:
    """The width of the widest circuit that fits."""
    return len(target.qubits if target.all_to_all else usable_graph(target).nodes)


def _place(
    steps: list[Step], routed: Routed, measured: list[int], target: Target, thorough: bool
) -> dict[int, cirq.Qid]:
    """The device qubit for each node."""
    ends = {routed.end[wire] for wire in measured}
    nodes = best_nodes(steps, routed.start.values(), ends, target, thorough)
    return {old: target.qubits[new] for old, new in nodes.items()}


def _pack(steps: list[Step], qubits: dict[int, cirq.Qid], target: Target) -> list[cirq.Moment]:
    if target.ion_gate:
        return pulsed(steps, qubits, target.ion_gate)
    return packed(steps, qubits, target.entangler)


def _assemble(
    blocks: BlockCircuit,
    measurements: list[cirq.Operation],
    routed: Routed,
    origin: Origin,
    target: Target,
) -> CompiledCircuit:
    """Follows each logical qubit to its wire, node and device qubit, and adds the measurements."""
    holder, qubits = blocks.circuit.holder, origin.qubits
    last = {q: qubits[routed.end[wire]] for q, wire in blocks.end.items()}
    start = {q: qubits[routed.start[wire]] for q, wire in blocks.start.items() if q in holder}
    end = {q: last[holder[q]] for q in start}
    # The checks take a moment of their own only if they read a qubit that the user reads too.
    ops = [op.transform_qubits(last) for op in measurements]
    overlap = len({q for op in ops for q in op.qubits}) < sum(len(op.qubits) for op in ops)
    ending = [ops[:-1], ops[-1:]] if overlap else [ops] * bool(ops)
    native = cirq.Circuit.from_moments(*origin.moments, *ending)
    return CompiledCircuit(native, start, end, target, cost_of(native, target), origin)
