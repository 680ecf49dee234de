"""Proves every stored schedule."""

import json
import operator

import cirq
import pytest

import cirq_arith as ca
from cirq_arith.compiler.blocks.deferring import Deferred
from cirq_arith.compiler.blocks.reading import BlockCircuit
from cirq_arith.compiler.routing.parity import stored
from cirq_arith.compiler.routing.parity.paulis import Network
from cirq_arith.compiler.routing.parity.shapes import FourierPlanner
from tests.cases import registers
from tests.compiler.proof import assert_computes, assert_equivalent
from tools.families import FAMILIES

ENTRIES = json.loads(stored.PATH.read_text())
WILLOW = ca.load_target("willow_pink")


def network_of(op):
    (block,) = BlockCircuit(Deferred(cirq.Circuit(op)), "cz").blocks
    return Network(block)


def replay(network, moves):
    return network.run({place: place for place in range(len(network.wires))}, moves)


@pytest.mark.parametrize("name", FAMILIES)
def test_each_cutoff_replays_and_is_cheaper_than_the_last(name):
    width, operation, arguments = FAMILIES[name]
    lengths = []
    for cutoff in range(2, width + 1):
        network = network_of(operation(*arguments, cutoff=cutoff))
        moves = stored.parse_moves(ENTRIES[network.form()]["moves"])
        assert replay(network, moves)
        lengths.append(len(moves))
    assert lengths == sorted(set(lengths))
    assert not replay(network, moves[:-1])


def test_no_schedule_is_left_over():
    assert len(ENTRIES) == sum(width - 1 for width, _, _ in FAMILIES.values())


@pytest.mark.parametrize("name", FAMILIES)
def test_replayed_schedules_fit_willow_and_equal_their_circuits(name, monkeypatch):
    monkeypatch.setattr(FourierPlanner, "built_plans", lambda self: ())
    width, operation, arguments = FAMILIES[name]
    narrow = len(operation(*arguments, cutoff=None).qubits) <= 12
    for cutoff in {width, width - 1, 2} - {1} if narrow else [width]:
        op = operation(*arguments, cutoff=cutoff)
        compiled = ca.compile_for(op, WILLOW)
        stored_gates = len(ENTRIES[network_of(op).form()]["moves"].split())
        assert compiled.cost.two_qubit_gates <= stored_gates
        if narrow:
            assert_equivalent(cirq.Circuit(op), compiled)
        else:
            meaning = operator.add if operation is ca.DraperAdd else lambda o, a, b: o + a * b
            assert_computes(compiled, arguments, meaning)


def test_one_schedule_serves_any_sign_name_and_constant():
    a, b = registers("u4 u4")
    z, y = ca.Register("z", 4, signed=True), ca.Register("y", 4, signed=True)
    assert network_of(ca.DraperSubtract(z, y)).form() == network_of(ca.DraperAdd(a, b)).form()
    assert len({network_of(ca.DraperAdd(a, k)).form() for k in (1, 7, -5)}) == 1
