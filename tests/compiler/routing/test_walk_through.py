"""The tables in docs/grid-compiler.md are what the code does."""

import json
import re
from pathlib import Path

import cirq

import cirq_arith as ca
from cirq_arith.compiler.blocks.deferring import Deferred
from cirq_arith.compiler.blocks.reading import BlockCircuit
from cirq_arith.compiler.routing.parity import paulis, schedules, stored

PAGE = (Path(__file__).parents[3] / "docs" / "grid-compiler.md").read_text(encoding="utf-8")


def test_the_parity_schedule():
    rows = re.findall(r"^\| (\d) → (\d) \| (\S+) \| (\S+) \| (\S+) \|", PAGE, re.MULTILINE)
    assert [(int(row[0]), int(row[1])) for row in rows] == schedules.moving([2, 1, 0], {})
    held = [{"c"}, {"b"}, {"a"}]
    for control, target, *cells in rows:
        held[int(target)] ^= held[int(control)]
        assert held == [set(re.findall("[abc]", cell)) for cell in cells]


def test_the_stored_schedule():
    ((form, entry),) = json.loads("{" + re.search(r"```json\n(.*)\n", PAGE)[1] + "}").items()
    assert json.loads(stored.PATH.read_text())[form] == entry
    (block,) = BlockCircuit(Deferred(cirq.Circuit(ca.QFT(ca.Register("a", 3)))), "cz").blocks
    network = paulis.Network(block)
    assert network.form() == form
    strings = [network.strings[index] for index in network.binding]
    rows = re.findall(r"^\| `(\d\w\w\d)` \|(.*)", PAGE, re.MULTILINE)
    assert len(rows) == 3
    for word, cells in rows:
        (tableau := paulis.Tableau(strings)).apply(*stored.parse_moves(word))
        strings = list(map(tableau.string, range(len(strings))))
        names = [
            "".join("IXZY"[(x >> i & 1) + 2 * (z >> i & 1)] for i in range(3))
            for x, z, _ in strings
        ]
        shown = re.findall("[IXYZ]{3}", cells)
        assert names[-len(shown) :] == shown
