"""Schedules for small blocks, found ahead of time by tools/search_schedules.py."""

from __future__ import annotations

import functools
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx

from cirq_arith.compiler.blocks.fourier import Fourier
from cirq_arith.compiler.routing.embedding import Embedding, shape_of
from cirq_arith.compiler.routing.parity.paulis import Move, Network
from cirq_arith.compiler.routing.plans import Plan, Routed

PATH = Path(__file__).with_name("schedules.json")
MAX_WIRES = 32
_MOST_TIED_WIRES = 20  # up to here a built plan may have as few gates, in fewer layers


def parse_moves(text: str) -> list[Move]:
    """Reads moves such as "0ZX1 1YY2"."""
    parts = (word.partition(word.strip("0123456789")) for word in text.split())
    return [Move(int(control), int(target), letters) for control, letters, target in parts]


def moves_text(moves: Iterable[Move]) -> str:
    """The text that `parse_moves` reads."""
    return " ".join(f"{control}{letters}{target}" for control, target, letters in moves)


@functools.cache
def _schedules() -> dict[str, Any]:
    return json.loads(PATH.read_text(encoding="utf-8"))


def stored_plans(block: Fourier) -> Iterator[Plan]:
    """The stored schedule for a block of this form, if there is one."""
    if len(block.wires()) > MAX_WIRES:
        return
    network = Network(block)
    if (entry := _schedules().get(network.form())) is None:
        return
    wires, moves = network.wires, parse_moves(entry["moves"])

    def run(embedding: Embedding) -> Iterator[Routed]:
        if routed := network.run(dict(enumerate(map(embedding.nodes.__getitem__, wires))), moves):
            yield routed

    couplers = nx.Graph()
    couplers.add_nodes_from(wires)
    couplers.add_edges_from((wires[move.control], wires[move.target]) for move in moves)
    yield Plan(shape_of(couplers), run, is_shortest=len(wires) > _MOST_TIED_WIRES)
