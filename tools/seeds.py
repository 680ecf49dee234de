"""The compiler's own schedules for a block, as starting points for the search."""

from __future__ import annotations

import random
from collections.abc import Iterator
from fractions import Fraction

import networkx as nx
import numpy as np
from annealing import Solution

from cirq_arith.compiler.blocks.fourier import Fourier
from cirq_arith.compiler.routing.embedding import Graph, embed
from cirq_arith.compiler.routing.parity.paulis import Move, Network
from cirq_arith.compiler.routing.parity.shapes import FourierPlanner
from cirq_arith.compiler.steps import matrix
from cirq_arith.simulation.paulis import Pauli

_SIDE = 12
_EMBEDDINGS = 3


def seeds(block: Fourier, network: Network, seed: int) -> Iterator[Solution]:
    """Each schedule with its rotations left out, which leaves the Clifford gates to be moves."""
    phases, hadamards = block.timed_phases()
    cliffords = dict.fromkeys(phases, Fraction())
    for parity, turns in phases.items():
        if len(parity) == 2 and (4 * turns).denominator == 1 and any(p for _, p in parity):
            cliffords[parity] = turns
            for variable in parity:
                cliffords[frozenset([variable])] = cliffords.get(frozenset([variable]), 0) - turns
    skeleton = FourierPlanner(block)
    skeleton._timed_phases = lambda: (cliffords, hadamards)
    grid = Graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(_SIDE, _SIDE)))
    chance = random.Random(seed)
    for plan in [*skeleton.built_plans()] * _EMBEDDINGS:
        # Drawn to the middle, the shape curls up, and the search gets more couplers to use.
        pull = [(_off_centre(node) + 4 * chance.random()) / 1000 for node in grid.nodes]
        embedding = embed(plan.shape, grid, lambda _, pull=pull: pull, beam=1000)
        for steps, start, _ in plan.run(embedding) if embedding else ():
            place = {start[wire]: index for index, wire in enumerate(network.wires)}
            frames, moves = dict.fromkeys(place, np.eye(2)), []
            for step in steps:
                if step.kind == "cx":
                    letters = "".join(map(_letter, "ZX", (frames[node] for node in step.wires)))
                    moves.append(Move(*(place[node] for node in step.wires), letters))
                else:
                    frames[step.wires[0]] = matrix(step) @ frames[step.wires[0]]
            if network.run(dict(enumerate(place)), moves):
                yield Solution(tuple(divmod(node, _SIDE) for node in place), moves)


def _off_centre(node: int) -> float:
    return sum((coordinate - _SIDE / 2) ** 2 for coordinate in divmod(node, _SIDE))


def _letter(letter: str, frame: np.ndarray) -> str:
    """The Pauli that `frame` turns into `letter`."""
    before = frame.conj().T @ Pauli.on(letter, 0).local_matrix() @ frame
    return max("XYZ", key=lambda other: abs(np.vdot(Pauli.on(other, 0).local_matrix(), before)))
