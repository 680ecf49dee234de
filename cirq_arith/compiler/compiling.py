"""`compile_for`: a circuit and a target in, native gates on device qubits out."""

from __future__ import annotations

import dataclasses

import cirq
import networkx as nx

from cirq_arith.compiler.baseline import better_by_cirq
from cirq_arith.compiler.blocks import Routed
from cirq_arith.compiler.cost import Cost, cost_of
from cirq_arith.compiler.entanglers import native_steps, size
from cirq_arith.compiler.moments import packed
from cirq_arith.compiler.placement import best_nodes, device_graph
from cirq_arith.compiler.pulses import is_pulsed, pulsed
from cirq_arith.compiler.reading import Program
from cirq_arith.compiler.sparse import SparseCompiler
from cirq_arith.compiler.steps import without_cancelling_cnots
from cirq_arith.gates.expansion import work_qubits
from cirq_arith.targets import Target, TargetLike, load_target


class TooWideError(ValueError):
    """The circuit needs more qubits than the device has."""


@dataclasses.dataclass(frozen=True)
class CompiledCircuit:
    """A circuit that runs on a device as it is.

    Any device qubit of the circuit that is in neither layout is a work qubit: those outside
    `initial_layout` must start in 0, and those outside `final_layout` end in 0.

    Attributes:
        circuit: Native gates on device qubits, then all measurements under their own keys.
        initial_layout: The device qubit on which each logical qubit starts.
        final_layout: The device qubit on which it ends.
        target: The device.
        cost: Gates, depth, duration and the chance of an error-free shot.
    """

    circuit: cirq.Circuit
    initial_layout: dict[cirq.Qid, cirq.Qid]
    final_layout: dict[cirq.Qid, cirq.Qid]
    target: Target
    cost: Cost


def compile_for(
    circuit: cirq.AbstractCircuit | cirq.OP_TREE, target: TargetLike
) -> CompiledCircuit:
    """Compiles a circuit to a device's native gates, with as few entanglers as can be found.

    The result equals the circuit on every input, up to a global phase and the reported layouts.
    Loaded values are never used to simplify it. The same call always gives the same result.

    Args:
        circuit: Any unitary gates, the library's among them, and final measurements.
        target: A name such as "willow_pink" or "ionq_forte", a TOML file, or a `Target`.

    Raises:
        ValueError: If the circuit does not fit, or has qudits, unresolved parameters, noise, or a
            gate that changes a qubit after its measurement.

    >>> a, b = ca.Register("a", 4), ca.Register("b", 4)
    >>> ca.compile_for(cirq.Circuit(ca.DraperAdd(a, b)), "ionq_forte").cost.two_qubit_gates
    22
    """
    device = load_target(target)
    logical = circuit if isinstance(circuit, cirq.AbstractCircuit) else cirq.Circuit(circuit)
    _check(logical)
    nodes = _usable_nodes(device)
    # Reading a circuit that is far too wide could take long, so it is measured first.
    own, work = logical.all_qubits(), work_qubits(logical.all_operations())
    _require_fit(len(own), work, len(nodes), device)
    program = Program(logical, device.entangler)
    _require_fit(len(own), len(program.start) - len(own), len(nodes), device)

    routed = _routed(logical, program, nodes, device)
    steps = list(native_steps(routed.steps, device.entangler))
    measured = {routed.end[program.end[q]] for op in program.measurements for q in op.qubits}
    place = best_nodes(steps, routed.start.values(), measured, device)
    qubits = {old: device.qubits[new] for old, new in place.items()}
    start = {q: qubits[routed.start[wire]] for q, wire in program.start.items() if q in own}
    end = {q: qubits[routed.end[wire]] for q, wire in program.end.items() if q in own}

    if device.ion_gate:
        moments = pulsed(steps, qubits, device.ion_gate)
    else:
        moments = packed(steps, qubits, device.entangler)
    if program.measurements:
        moments.append(
            cirq.Moment(op.untagged.transform_qubits(end) for op in program.measurements)
        )
    native = cirq.Circuit.from_moments(*moments)
    return CompiledCircuit(native, start, end, device, cost_of(native, len(qubits), device))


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
    return dataclasses.replace(again, initial_layout=start, final_layout=end)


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


def _usable_nodes(target: Target) -> list[int]:
    if target.all_to_all:
        return list(range(len(target.qubits)))
    return sorted(max(nx.connected_components(device_graph(target).networkx), key=len, default=()))


def _require_fit(own: int, work: int, available: int, target: Target) -> None:
    if own + work > available:
        detail = f" ({work} of them work qubits)" if work else ""
        joined = " that are connected" if available < len(target.qubits) else ""
        raise TooWideError(
            f"The circuit needs {own + work} qubits{detail}, and {target.name} has "
            f"{available}{joined}. Use narrower registers or a larger target."
        )


def _routed(
    circuit: cirq.AbstractCircuit, program: Program, nodes: list[int], target: Target
) -> Routed:
    wires, entangler = len(program.start), target.entangler
    if target.all_to_all or not wires:
        steps = [step for block in program.blocks for step in block.steps(entangler)]
        unmoved = {wire: wire for wire in range(wires)}
        return Routed(without_cancelling_cnots(steps), unmoved, unmoved)
    graph = device_graph(target).within(nodes)
    ours = SparseCompiler(program.blocks, wires, graph, entangler).best()
    gates = size(ours.steps, entangler).gates
    return better_by_cirq(circuit, program, graph, entangler, gates) or ours
