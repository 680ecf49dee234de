import cirq
import pytest

import cirq_arith as ca
from tests.cases import registers


@pytest.mark.parametrize(
    ("target", "gap"), [("willow_pink", 0.04), ("ionq_aria", 0.04), ("weber", 0.05)]
)
def test_each_row_is_near_the_density_matrix(target, gap):
    table = ca.compare_adders(3, target)
    assert table["success"].is_monotonic_decreasing
    a, b = registers("u3 u3")
    for row in table[table["method"].isin(["draper", "cuccaro"])].itertuples():
        cutoff = None if row.cutoff == "full" else row.cutoff
        op = ca.DraperAdd(a, b, cutoff=cutoff) if row.method == "draper" else ca.RippleAdd(a, b)
        sampler, right = ca.LocalSampler(target, method="density_matrix", seed=0), 0
        cost = sampler.compile(cirq.Circuit(op, a.measure())).cost
        assert row.two_qubit_gates == cost.two_qubit_gates
        # One of these four pairs carries out of bit 0, as a quarter of all pairs do.
        for x, y in [(2, 4), (5, 2), (6, 7), (3, 5)]:
            circuit = cirq.Circuit(a.load(x), b.load(y), op, a.measure())
            right += a.counts(sampler.run(circuit, repetitions=2000))[(x + y) % 8]
        assert right / 8000 == pytest.approx(row.success, abs=gap)


def test_adders_that_do_not_fit_are_left_out():
    table = ca.compare_adders(12, "ionq_aria", carry_out=True, shots=200)
    assert set(table["method"]) == {"draper", "takahashi"}
    with pytest.raises(ValueError, match="needs 26 qubits, and ionq_aria has 25"):
        ca.compare_adders(13, "ionq_aria")


def test_chances_too_small_to_count_are_extrapolated():
    few, many = (
        ca.compare_adders(17, "ionq_forte", shots=shots).set_index(["method", "cutoff"])["success"]
        for shots in (100, 4000)
    )
    assert 0.3 < few["draper", "full"] / many["draper", "full"] < 3
    assert round(100 * few["draper", "full"], 6) % 1  # no count of 100 shots
