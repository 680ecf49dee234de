from pathlib import Path

import cirq
import pytest

import cirq_arith as ca
from cirq_arith.formats.jaquzzi import genadder_listing
from tests.cases import registers

a, b = registers("u2 u1")


@pytest.mark.parametrize("bits", [3, 5])
def test_genadder_equals_nists_listing(bits):
    assert (
        genadder_listing(bits) == (Path(__file__).parent / f"fixtures/{bits}-bit.jaq").read_text()
    )


def test_the_short_genadder_drops_the_last_gate_and_moves_the_second():
    full, short = (
        [line.partition("=")[2] for line in genadder_listing(2, method).splitlines()[6:]]
        for method in ("genadder", "genadder_short")
    )
    assert short == [full[0], *full[2:-1], full[1]]


def test_loads_are_kept_and_final_measurements_left_out():
    text = ca.to_jaquzzi([a.load(1), a.measure()], qubit_order=a[::-1])
    assert text == 'qubit_0="a_1"\nqubit_1="a_0"\ngate0={NOT:-}\n'


@pytest.mark.parametrize(
    ("circuit", "message"),
    [
        (ca.DraperAdd(a, b), "Use a ripple method"),
        ([a.measure(), a.load(1)], "follows one"),
        (cirq.X(cirq.NamedQubit('x"\ngate0={NOT}')), "cannot quote"),
    ],
)
def test_refusals(circuit, message):
    with pytest.raises(ValueError, match=message):
        ca.to_jaquzzi(circuit)
