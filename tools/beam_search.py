"""Calls beam_search.cpp, which is compiled on first use with g++."""

from __future__ import annotations

import ctypes
import functools
import itertools
import math
import random
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from cirq_arith.compiler.routing.parity.paulis import Move

MAX_ROWS = 128
LETTERS = "ZXY"

# Typical weights of the search's score, each with the spread of its logarithm between tries.
_WEIGHTS = [(0.3, 0.4), (0.75, 0.2), (0.08, 0.7), (0.12, 0.6), (2.3, 0.5), (0.03, 0.7)]
_PINNED_WEIGHTS = [(0.3, 0.4), (0.75, 0.2), (0.08, 0.7), (0.5, 0.6), (1.5, 0.5), (0.03, 0.7)]

Cell = tuple[int, int]


@functools.cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_suffix(".cpp"), f"{folder}/beam_search.so"
        flags = ["-O3", "-march=native", "-ffp-contract=off", "-std=c++17", "-shared", "-fPIC"]
        subprocess.run(["g++", *flags, source, "-o", library], check=True)
        return ctypes.CDLL(library)


@functools.lru_cache(maxsize=4096)
def _geometry(cells: tuple[Cell, ...]) -> tuple[list[tuple[int, int]], np.ndarray]:
    """The edges, and for each set of nodes the gates that gather a string on it onto one."""
    pairs = itertools.combinations(range(len(cells)), 2)
    edges = [(u, v) for u, v in pairs if math.dist(cells[u], cells[v]) == 1]
    masks = np.arange(1 << len(cells))
    reached = masks & -masks
    for _ in cells:
        for u, v in edges:
            reached |= masks & ((reached >> u & 1) << v | (reached >> v & 1) << u)
    sizes = np.bitwise_count(masks).astype(int)
    tree = np.where(reached == masks, sizes, len(cells))  # the smallest connected superset
    for node in range(len(cells)):
        tree = np.minimum(tree, tree[masks | 1 << node])
    return edges, np.maximum(2 * tree - sizes - 1, 0).astype(np.uint8)


def search(
    cells: tuple[Cell, ...],
    rotations: list[tuple[int, int]],
    goals: list[tuple[int, int]],
    *,
    pinned: int,
    depths: list[int],
    beam: int,
    limit: int,
    chance: random.Random,
) -> list[Move] | None:
    """At most `limit` moves that reach each rotation and leave each goal on one node."""
    if len(rotations) + len(goals) > MAX_ROWS:
        return None
    edges, gather = _geometry(cells)
    typical = _PINNED_WEIGHTS if 2 * pinned.bit_count() > len(cells) else _WEIGHTS
    weights = [weight * math.exp(chance.gauss(0, spread)) for weight, spread in typical]
    found = np.zeros((limit + 1, 2), dtype=np.intc)
    length = _library().search(
        len(cells),
        len(edges),
        np.array(edges, dtype=np.intc).ctypes,
        gather.ctypes,
        len(rotations) + len(goals),
        len(rotations),
        np.array(rotations + goals, dtype=np.intc).ctypes,
        np.minimum(np.array(depths, dtype=np.intc) - min(depths), 100).ctypes,
        np.array(weights).ctypes,
        pinned,
        beam,
        limit,
        found.ctypes,
    )
    if length < 0:
        return None
    return [Move(*edges[edge], LETTERS[k // 3] + LETTERS[k % 3]) for edge, k in found[:length]]
