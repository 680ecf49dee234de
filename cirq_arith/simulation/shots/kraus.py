"""Applies a channel's Kraus operators to groups of shots, on either engine."""

from __future__ import annotations

import functools
from typing import TypeAlias

import numpy as np

from cirq_arith.simulation.branches.engine import BranchEngine
from cirq_arith.simulation.branches.turned import squared
from cirq_arith.simulation.dense.vectors import VectorEngine
from cirq_arith.simulation.instructions.channels import Channel
from cirq_arith.simulation.instructions.gates import matrix_gates
from cirq_arith.simulation.instructions.kinds import Gate, Mix, Noise, Wires

Engine: TypeAlias = BranchEngine | VectorEngine


@functools.lru_cache(maxsize=2**14)
def usual_gates(channel: Channel, wires: Wires) -> list[Gate]:
    """What a channel does to the shots that it does not strike."""
    usual = channel.operators[0]
    if channel.is_idle:
        return []
    is_damping = len(wires) == 1 and np.array_equal(usual != 0, np.eye(2))
    return matrix_gates(usual, wires) if is_damping else [Mix(wires, usual)]


def strike(engine: Engine, noise: Noise, index: int, groups: np.ndarray, draws: np.ndarray) -> None:
    """Applies an operator, picked by its draw, in each of some groups of one shot."""
    channel = noise.channel
    if channel.weights is not None:
        _apply(engine, noise, index, groups, channel.picked(draws))
        return
    norms = _norms_after(engine, noise, groups)
    # The shots that were spared have had their share of the first operator.
    shares = (norms / norms.sum(axis=0).clip(1e-300)).clip(1e-300)
    chances = shares - (1 - channel.chance) * np.eye(len(shares), 1)
    ends = chances.clip(0).cumsum(axis=0)
    choices = (ends[:-1] <= draws * ends[-1]).sum(axis=0)
    _apply(engine, noise, None, groups, choices)
    engine.scale(groups, shares[choices, np.arange(len(groups))] ** -0.5)


def _norms_after(engine: Engine, noise: Noise, groups: np.ndarray) -> np.ndarray:
    """For each operator, the squared norm that it would leave in each group, up to a factor."""
    wires, operators = noise.wires, noise.channel.operators
    if len(wires) == 1 and (states := engine.lone_states(wires[0], groups)) is not None:
        return squared(operators @ states).sum(axis=1)
    norms = np.empty((len(operators), len(groups)))
    for choice, row in enumerate(norms):
        part = engine.of_groups(groups)
        _apply(part, noise, None, np.arange(len(groups)), np.full(len(groups), choice))
        row[:] = part.norms()
    return norms


def _apply(
    engine: Engine, noise: Noise, index: int | None, groups: np.ndarray, choices: np.ndarray
) -> None:
    wires, channel = noise
    if channel.factors is None:
        for choice in np.unique(choices):
            gate, marked = Mix(wires, channel.operators[choice]), np.zeros(len(engine.shots), bool)
            marked[groups[choices == choice]] = True
            engine.prepare(gate, index, False)
            engine.apply(gate, marked)
    else:
        for wire, matrices in zip(wires, channel.factors):
            engine.strike(wire, groups, matrices[choices], channel.is_mixture)
