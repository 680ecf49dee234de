"""Qiskit, TKET and Cirq, each compiling the same circuit for the same device."""

from __future__ import annotations

import time
from typing import NamedTuple

import cirq
import cirq_ionq
import networkx as nx
import pytket.passes
import qiskit
from pytket import OpType
from pytket.architecture import Architecture
from pytket.predicates import CompilationUnit
from pytket.qasm import circuit_from_qasm_str
from qiskit.circuit import library
from qiskit.transpiler import InstructionProperties

import cirq_arith as ca

QISKIT_SEEDS = 5


class Outcome(NamedTuple):
    """A compiled circuit on a target's qubits, its layouts, and the CPU seconds that it took."""

    operations: list[cirq.Operation]
    initial_layout: dict
    final_layout: dict
    seconds: float

    @property
    def gates(self) -> int:
        return sum(len(op.qubits) == 2 for op in self.operations)

    @property
    def depth(self) -> int:
        return len(cirq.Circuit(op for op in self.operations if len(op.qubits) == 2))


def ours(op: cirq.Operation, target: ca.Target) -> Outcome:
    start = time.process_time()
    compiled = ca.compile_for(op, target)
    seconds = time.process_time() - start
    operations = list(compiled.circuit.all_operations())
    return Outcome(operations, compiled.initial_layout, compiled.final_layout, seconds)


def by_cirq(op: cirq.Operation, target: ca.Target) -> Outcome:
    """RouteCQC, and then the stock gateset."""
    start = time.process_time()
    circuit = cirq.Circuit(
        cirq.decompose(list(ca.primitives(op)), keep=lambda o: len(o.qubits) < 3)
    )
    if target.all_to_all:
        first = last = dict(zip(sorted(circuit.all_qubits()), target.qubits))
        circuit, gateset = circuit.transform_qubits(first), cirq_ionq.IonQTargetGateset()
    else:
        circuit, first, swapped = cirq.RouteCQC(nx.Graph(target.couplers)).route_circuit(circuit)
        last, gateset = {q: swapped[at] for q, at in first.items()}, cirq.CZTargetGateset()
    circuit = cirq.optimize_for_target_gateset(circuit, gateset=gateset)
    return Outcome(list(circuit.all_operations()), first, last, time.process_time() - start)


def coupled_pairs(target: ca.Target) -> list[tuple[int, int]]:
    return [tuple(map(target.qubits.index, pair)) for pair in target.couplers]


def qiskit_target(target: ca.Target) -> qiskit.transpiler.Target:
    """With the error rates, so that Qiskit can place by calibration too."""
    device, angle = qiskit.transpiler.Target(), qiskit.circuit.Parameter("angle")
    errors = {(i,): target.calibration[q].gate_error for i, q in enumerate(target.qubits)}
    pairs = dict(
        zip(coupled_pairs(target), (target.coupler_error(*pair) for pair in target.couplers))
    )
    pairs |= {pair[::-1]: error for pair, error in pairs.items()}
    for gate, rates in [
        (library.RZGate(angle), dict.fromkeys(errors, 0)),
        (library.SXGate(), errors),
        (library.XGate(), errors),
        (library.RZZGate(angle) if target.all_to_all else library.CZGate(), pairs),
    ]:
        device.add_instruction(
            gate, {at: InstructionProperties(error=e) for at, e in rates.items()}
        )
    return device


def by_qiskit(op: cirq.Operation, target: ca.Target) -> Outcome:
    """Level 3, the best of five seeds. The time is that of one seed."""
    circuit = qiskit.qasm2.loads(ca.to_qasm(op, version=2))
    device, start = qiskit_target(target), time.process_time()
    tries = [
        qiskit.transpile(circuit, target=device, optimization_level=3, seed_transpiler=seed)
        for seed in range(QISKIT_SEEDS)
    ]
    seconds = (time.process_time() - start) / QISKIT_SEEDS
    best = min(tries, key=lambda result: result.num_nonlocal_gates())
    operations = [
        _operation(gate.matrix, [best.find_bit(bit).index for bit in gate.qubits], target)
        for gate in best.data
    ]
    layouts = best.layout.initial_index_layout(), best.layout.final_index_layout()
    first, last = ({q: target.qubits[i] for q, i in zip(sorted(op.qubits), at)} for at in layouts)
    return Outcome(operations, first, last, seconds)


def by_tket(op: cirq.Operation, target: ca.Target) -> Outcome:
    """FullPeepholeOptimise before and after the default mapping."""
    passes, circuit = pytket.passes, circuit_from_qasm_str(ca.to_qasm(op, version=2))
    if target.all_to_all:
        steps = [
            passes.FullPeepholeOptimise(allow_swaps=False, target_2qb_gate=OpType.TK2),
            passes.NormaliseTK2(),
            passes.DecomposeTK2(allow_swaps=False, ZZPhase_fidelity=lambda _: 1.0),
        ]
    else:
        steps = [
            passes.FullPeepholeOptimise(),
            passes.DefaultMappingPass(Architecture(coupled_pairs(target))),
            passes.FullPeepholeOptimise(allow_swaps=False),
            passes.AutoRebase({OpType.CZ, OpType.TK1}),
        ]
    unit, start = CompilationUnit(circuit), time.process_time()
    passes.SequencePass(steps).apply(unit)
    seconds = time.process_time() - start
    operations = [
        _operation(command.op.get_unitary(), [q.index[0] for q in command.qubits], target)
        for command in unit.circuit.get_commands()
    ]
    first, last = (
        {
            q: target.qubits[places[own].index[0]]
            for q, own in zip(sorted(op.qubits), circuit.qubits)
        }
        for places in (unit.initial_map, unit.final_map)
    )
    return Outcome(operations, first, last, seconds)


def _operation(matrix, nodes: list[int], target: ca.Target) -> cirq.Operation:
    """The entanglers are all symmetric, so the order of their qubits does not matter."""
    return cirq.MatrixGate(matrix, unitary_check=False).on(*(target.qubits[node] for node in nodes))


COMPILERS = {"Cirq": by_cirq, "TKET": by_tket, "Qiskit": by_qiskit, "cirq_arith": ours}
