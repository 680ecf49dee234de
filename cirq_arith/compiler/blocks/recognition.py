"""Finds transforms and Fourier arithmetic among plain gates, so that they get our schedules.

In a QFT each Hadamard is tied to the next by a controlled S, which is an eighth of a turn on the
parity of the one's new variable and the other's old one. Such ties give the order of the bits. In
an adder the same bits are tied again, in reverse, by the inverse transform.

A block keeps the angles that were found, whatever they are. So a wrong guess can cost gates, but
cannot change the unitary.
"""

from __future__ import annotations

import collections
import itertools
import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import networkx as nx

from cirq_arith.compiler.blocks.base import Block, all_steps
from cirq_arith.compiler.blocks.fourier import Fourier, Variable
from cirq_arith.compiler.blocks.phases import Parity, PhaseCircuit
from cirq_arith.compiler.blocks.toffoli import Gates
from cirq_arith.compiler.pricing import size
from cirq_arith.compiler.steps import Step, cx, turn
from cirq_arith.targets.target import Entangler

_MOST_ROUNDS = 8


class _Find(NamedTuple):
    """A transform, or a pair of them with the phases between.

    Attributes:
        bits: The variables that the first transform's Hadamards start, least significant first.
        is_pair: Whether the next Hadamard on each of those wires is an inverse transform's.
        ties: The parities of the transforms, by whether it is the inverse, and the two bits.
        middle: The other parities that belong to it.
    """

    bits: Sequence[Variable]
    is_pair: bool
    ties: dict[tuple[bool, int, int], Parity]
    middle: list[Parity]

    def hadamards(self) -> list[Variable]:
        return [*self.bits, *(_shifted(bit, 1) for bit in self.bits if self.is_pair)]

    def parities(self) -> list[Parity]:
        return [*self.ties.values(), *self.middle]


def best_reading(written: list[Block], entangler: Entangler) -> list[Block]:
    """The blocks with the structure that hides in their plain gates, unless that costs gates."""

    def priced(blocks: list[Block]) -> tuple[int, int, list[Block]]:
        plain = (block for block in blocks if isinstance(block, Gates))
        loose = size(all_steps(plain, entangler), entangler).gates
        return size(all_steps(blocks, entangler), entangler).gates, loose, blocks

    found = recognised(written, entangler, cancel=False)
    if len(found) == len(written) and all(map(operator.is_, found, written)):
        return written
    readings = [priced(written), priced(found)]
    # Where Hadamards cancel, phases may, which brings the next two Hadamards together.
    latest = readings[0]
    for _ in range(_MOST_ROUNDS):
        readings.append(priced(recognised(latest[2], entangler, cancel=True)))
        if readings[-1][0] >= latest[0]:
            break
        latest = readings[-1]
    return min(readings, key=lambda reading: reading[:2])[2]


def recognised(blocks: Sequence[Block], entangler: Entangler, cancel: bool) -> list[Block]:
    """The same unitary, with the Fourier structure in its plain gates made into blocks.

    Bare transforms are read again with the plain gates around them, which may hold the addition.
    Two Hadamards in a row may `cancel`, which can save gates or can hide a transform's first bit.
    """

    def is_plain(block: Block) -> bool:
        return isinstance(block, Gates) or (isinstance(block, Fourier) and not block.phases)

    result: list[Block] = []
    for plain, group in itertools.groupby(blocks, is_plain):
        run = list(group)
        loose = (step for block in run if isinstance(block, Gates) for step in block.written)
        if plain and any(len(step.wires) == 2 for step in loose):
            steps = (b.written if isinstance(b, Gates) else b.steps(entangler) for b in run)
            run = _Search(PhaseCircuit(itertools.chain(*steps), cancel)).blocks()
        result += run
    return result


def _shifted(variable: Variable, by: int) -> Variable:
    return variable[0], variable[1] + by


class _Search:
    def __init__(self, circuit: PhaseCircuit) -> None:
        self._circuit = circuit
        self._uses: dict[Variable, list[Parity]] = collections.defaultdict(list)
        self._tied: dict[Variable, set[Variable]] = collections.defaultdict(set)
        for parity, turns in circuit.phases.items():
            for variable in parity:
                self._uses[variable].append(parity)
                if len(parity) == 2 and abs(abs(math.remainder(turns, 0.5)) - 0.125) < 1e-6:
                    self._tied[variable] |= parity - {variable}
        self._free = set(circuit.hadamards)
        self._claimed: set[Parity] = set()

    def blocks(self) -> list[Block]:
        finds = [*self._finds(is_pair=True), *self._finds(is_pair=False)]
        # A find cannot be one block if other gates must come between its own.
        order = self._order(finds)
        cycles = (part for part in nx.strongly_connected_components(order) if len(part) > 1)
        tangled = set().union(*cycles)
        finds = [find for index, find in enumerate(finds) if ("find", index) not in tangled]
        found = list(map(self._block, finds))
        order = self._order(finds)
        blocks: list[Block] = []
        for kind, key in nx.lexicographical_topological_sort(
            order, lambda n: order.nodes[n]["time"]
        ):
            if kind == "find":
                blocks.append(found[key])
                continue
            if not blocks or not isinstance(gates := blocks[-1], Gates):
                blocks.append(gates := Gates())
            for step in [self._circuit.gates[key][0]] if kind == "gate" else self._phase(key):
                gates.add(step)
        return blocks

    def _finds(self, is_pair: bool) -> Iterator[_Find]:
        """Follows ties from Hadamard to Hadamard: pairs from the earliest, others the longest."""

        def is_free(bit: Variable) -> bool:
            return bit in self._free and (not is_pair or _shifted(bit, 1) in self._free)

        times = self._circuit.hadamards
        heads = sorted(filter(is_free, times), key=times.__getitem__)
        lengths: dict[Variable, int] = {}
        following: dict[Variable, Variable] = {}
        for bit in reversed(heads):
            tied = self._tied[bit]
            below = (_shifted(v, 1) for v in sorted(tied) if not is_pair or _shifted(v, 2) in tied)
            lengths[bit] = 1
            if lower := max(
                filter(lengths.__contains__, below), key=lengths.__getitem__, default=None
            ):
                lengths[bit], following[bit] = lengths[lower] + 1, lower
        for head in heads if is_pair else sorted(heads, key=lambda bit: -lengths[bit]):
            chain: dict[int, Variable] = {}
            link: Variable | None = head
            while link and is_free(link) and link[0] not in chain:
                chain[link[0]], link = link, following.get(link)
            bits = list(chain.values())[::-1]
            if len(bits) >= (2 if is_pair else 3) and (find := self._gathered(bits, is_pair)):
                self._free.difference_update(find.hadamards())
                self._claimed.update(find.parities())
                yield find

    def _gathered(self, bits: list[Variable], is_pair: bool) -> _Find | None:
        """The parities that go with these bits, or None if a pair has one that fits no block."""
        find, place = _Find(bits, is_pair, {}, []), {wire: j for j, (wire, _) in enumerate(bits)}
        sources: dict[int, Variable] = {}
        for j, bit in enumerate(bits):
            for parity in self._uses[bit]:
                others = sorted(parity - {bit})
                lower = place.get(others[0][0], j) if len(others) == 1 else j
                shift = others[0][1] - bits[lower][1] if lower < j else 0
                if parity not in self._claimed and (shift == -1 or (shift == 1 and is_pair)):
                    find.ties[shift == 1, j, lower] = parity
                elif is_pair:
                    if parity in self._claimed or any(
                        v[0] in place or sources.setdefault(v[0], v) != v for v in others
                    ):
                        return None
                    find.middle.append(parity)
        # A phase on a source's own parity comes free with it.
        own = dict.fromkeys(parity.difference(bits) for parity in find.middle)
        phases = self._circuit.phases
        find.middle.extend(p for p in own if len(p) > 1 and p in phases and p not in self._claimed)
        return find

    def _block(self, find: _Find) -> Fourier:
        """The block. What its controlled phases add to single wires is taken from the circuit."""
        target, circuit = tuple(wire for wire, _ in find.bits), self._circuit
        reach = {False: 0, True: 0}
        pair_turns = {}
        for (inverse, j, lower), parity in find.ties.items():
            reach[inverse] = max(reach[inverse], j - lower)
            pair_turns[inverse, target[j], target[lower]] = -2 * circuit.phases[parity]
            for variable in parity:
                circuit.add(frozenset([variable]), circuit.phases[parity])
        block = Fourier(
            target, reach[False] + 1, (reach[True] + 1) * find.is_pair, pair_turns=pair_turns
        )
        if find.is_pair:
            singles = (frozenset([bit]) for bit in find.bits)
            find.middle.extend(p for p in singles if p in circuit.phases and p not in find.middle)
        for parity in find.middle:
            block.add_parity(sorted(wire for wire, _ in parity), circuit.phases[parity])
        return block

    def _order(self, finds: Sequence[_Find]) -> nx.DiGraph:
        """What must come before what, with each find as one node."""
        circuit, graph = self._circuit, nx.DiGraph()
        owner: dict[object, tuple[str, object]] = {}
        for index, find in enumerate(finds):
            gates = (circuit.hadamards[variable] for variable in find.hadamards())
            owner |= dict.fromkeys([*gates, *find.parities()], ("find", index))
        starter: dict[Variable, tuple[str, object]] = {}

        def add(node: tuple[str, object], time: float, before: Iterable, after: Iterable) -> None:
            graph.add_node(node, time=min(time, graph.nodes.get(node, {}).get("time", time)))
            graph.add_edges_from((other, node) for other in before if other not in (None, node))
            graph.add_edges_from((node, other) for other in after if other not in (None, node))

        for index, (_, started) in enumerate(circuit.gates):
            node = owner.get(index, ("gate", index))
            starter |= dict.fromkeys(started, node)
            add(node, index, (starter.get(_shifted(v, -1)) for v in started), ())
        for parity, time in circuit.times.items():
            if parity in circuit.phases:
                ends = (starter.get(_shifted(variable, 1)) for variable in parity)
                add(
                    owner.get(parity, ("phase", parity)), time - 0.5, map(starter.get, parity), ends
                )
        return graph

    def _phase(self, parity: Parity) -> list[Step]:
        turns: Fraction = self._circuit.phases[parity]
        wires = sorted(wire for wire, _ in parity)
        gather = [cx(wire, wires[-1]) for wire in wires[:-2]]
        return [*gather, turn(turns, *wires[-2:]), *gather[::-1]] if turns % 1 else []
