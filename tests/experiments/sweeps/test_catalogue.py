"""Sweeps of the operations by meaning, and of formulas."""

import pytest

import cirq_arith as ca
from cirq_arith.experiments.sweeps.catalogue import CATALOGUE
from tests.experiments.sweeps.serial import point, sweep


@pytest.mark.parametrize("name", CATALOGUE)
def test_each_operation_is_right_without_noise_and_less_so_with_it(name):
    table = sweep(operation=name, method="gidney", bits=5, rate=[0, 0.01], shots=400)
    assert table["success"].tolist()[0] == 1 > 0.99 > table["success"].tolist()[1]
    assert set(table["engine"]) == {"product"}
    assert point(operation=name, method="gidney", bits=3, rate=0, inputs="worst").success == 1


@pytest.mark.parametrize("name", ["negate", "compare", "divide", "square_root", "lookup"])
def test_superposed_inputs_keep_their_phases(name):
    row = point(operation=name, bits=2, rate=0, inputs="superposition", samples=2)
    assert row.fidelity == pytest.approx(1)


def test_each_operation_takes_the_methods_that_it_has():
    def methods(**options):
        table = sweep(bits=2, rate=0, shots=1, samples=1, **options)
        return sorted(zip(table["operation"], table["method"]))

    assert methods(operation=["add", "compare"], method=["vbe", "gidney"]) == [
        ("add", "gidney"),
        ("add", "vbe"),
        ("compare", "gidney"),
    ]
    assert methods(operation=["add", "multiply"], method="cuccaro") == [
        ("add", "cuccaro"),
        ("multiply", ""),
    ]
    assert methods(operation="multiply", method=["draper", "cuccaro"]) == [
        ("multiply", ""),
        ("multiply", "cuccaro"),
    ]


def test_on_a_target_with_checks():
    row = point(
        operation="compare", method="auto", bits=3, target="ionq_forte", checks=True, shots=2000
    )
    assert row.two_qubit_gates == 23
    assert 0.8 < row.success < row.checked_success


def test_a_formula_is_saved_resumed_and_drawn_under_its_own_text(tmp_path):
    text, path = "-min(X, y) / 2 + [1, 2][y]", tmp_path / "formula.csv"
    options = {"formula": text, "bits": [2, 12], "rate": [0, 1e-3], "shots": 300, "out": path}
    table = sweep(**options)
    assert set(table["operation"]) == {f"formula:{text}"}
    assert set(table["version"]) == {2}
    assert table["success"].tolist()[::2] == [1, 1]
    assert table["success"].tolist()[3] < table["success"].tolist()[1]
    assert sweep(**options).equals(table)
    assert ca.read_sweep(path).equals(table)
    assert text in ca.plot_sweep(table).subfigs[0].get_suptitle()
    assert point(formula="x + y + z", bits=3, inputs=[1, 2, 3], rate=0, shots=5).success == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"operation": "divide", "method": "vbe"}, "not include add.*vbe. Choose from cuccaro"),
        ({"operation": "divide", "cutoff": 2}, "take a cutoff"),
        ({"operation": "lookup", "bits": 15}, "bits for lookup"),
        ({"operation": "mod_add", "bits": 1}, "2 bits or more"),
        ({"operation": "mod_add", "inputs": "superposition"}, "below the modulus"),
        ({"operation": "mod_multiply", "bits": 2, "inputs": 3}, "which is 3"),
        ({"formula": "x ^ 2"}, "not a power"),
        ({"formula": "1 + 2"}, "no names"),
        ({"formula": "x**4000"}, "over 4,096 bits"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        sweep(**{"bits": 3, "rate": 0} | options)
