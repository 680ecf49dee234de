"""What the panels draw."""

import io

import pandas as pd
import pytest

import cirq_arith as ca

TABLE = pd.read_csv(
    io.StringIO(
        """bits,cutoff,noise,rate,success
        4,3,idle,0.01,0.7
        4,6,idle,0.01,0.8
        4,full,idle,0.01,0.8
        64,3,idle,0.01,0.1
        64,6,idle,0.01,0.5
        64,full,idle,0.01,0.2
        64,3,idle,0,0.15
        64,6,idle,0,0.9
        64,full,idle,0,1
        """
    )
)


def lines(axes):
    return {line.get_label(): line.get_xydata().tolist() for line in axes.lines}


def test_the_three_panels_show_the_table():
    cutoff, rate, best = ca.plot_sweep(TABLE).axes
    assert lines(cutoff)["64 bits, error rate 0.01"] == [[3, 0.1], [6, 0.5], [7, 0.2]]
    assert [label.get_text() for label in cutoff.get_xticklabels()] == ["3", "6", "full"]
    assert lines(rate)["64 bits, full QFT"] == [[0, 1], [0.01, 0.2]]
    assert lines(rate)["64 bits, best cutoff"] == [[0, 1], [0.01, 0.5]]

    labels = {label.get_text(): label.get_position()[1] for label in best.get_yticklabels()}
    drawn = lines(best)
    assert [(x, round(y)) for x, y in drawn["error rate 0.01, idle"]] == [(4, 4), (64, 6)]
    assert drawn["error rate 0, idle"] == [[64, pytest.approx(labels["full"], abs=0.2)]]
    assert all(2**y == pytest.approx(x) for x, y in drawn["log₂(bits)"])


def test_the_best_cutoff_does_not_follow_shot_noise():
    flat = TABLE[3:6].assign(success=[0.1, 0.5, 0.51], success_low=[0.08, 0.48, 0.49])
    (best,) = ca.plot_sweep(flat, panels="best").axes
    assert lines(best)["error rate 0.01, idle"] == [[64, 6]]


def test_superpositions_are_drawn_by_fidelity_and_ripple_adders_against_width():
    fourier = TABLE.assign(inputs="superposition", method="draper", fidelity=TABLE["success"] / 2)
    ripple = fourier[fourier["cutoff"] == "full"].assign(method="vbe", fidelity=0.3)
    *_, bits = ca.plot_sweep(pd.concat([fourier, ripple])).axes
    assert bits.get_ylabel() == "state fidelity"
    assert lines(bits)["draper, full QFT, error rate 0.01"] == [[4, 0.4], [64, 0.1]]
    assert lines(bits)["vbe, error rate 0.01"] == [[4, 0.3], [64, 0.3]]


def test_each_noise_has_its_own_panels_and_any_name_can_be_drawn(tmp_path):
    odd = TABLE[:1].assign(noise=r"target:$\frac$", success=0)
    figure = ca.plot_sweep(pd.concat([TABLE, odd]), out=tmp_path / "new" / "plot.svg")
    assert len(figure.axes) == 4
    assert r"Adder on $\frac$" in (tmp_path / "new" / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("query", "labels", "title"),
    [
        ("bits == 64", ["cutoff", "error"], "idle noise, 64 bits"),
        ("rate > 0 and cutoff == '3'", ["bits"], "idle noise, rate 0.01, cutoff 3"),
        ("rate > 0", ["cutoff", "bits", "bits"], "idle noise, rate 0.01"),
    ],
)
def test_what_does_not_vary_is_in_the_title_and_has_no_panel(query, labels, title):
    figure = ca.plot_sweep(TABLE.assign(method="draper").query(query))
    assert [axes.get_xlabel().split()[0] for axes in figure.axes] == labels
    assert " ".join(figure.subfigs[0].get_suptitle().split()) == f"Draper adder under {title}"


def test_a_colour_has_one_meaning_in_the_whole_figure():
    other = TABLE[TABLE["bits"] == 64].assign(noise="readout")
    figure = ca.plot_sweep(pd.concat([TABLE, other]), panels=["cutoff", "rate", "best", "bits"])
    entries = [line for axes in figure.axes for line in axes.get_legend().legend_handles]
    pairs = {(e.get_label(), e.get_color()) for e in entries if isinstance(e.get_color(), tuple)}
    assert len(pairs) == len(dict(pairs)) == len({colour for _, colour in pairs}) > 6


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (TABLE[:0], {}, "no rows"),
        (TABLE.drop(columns="rate"), {}, "no column named rate"),
        (TABLE.assign(rate=0), {}, "Two rows give different results for bits 64"),
        (TABLE, {"panels": "depth"}, "panels must be among"),
        (TABLE[:1].assign(method="vbe"), {"panels": "best"}, "no cutoff"),
        (TABLE, {"out": "sweep.csv"}, "must end in"),
    ],
)
def test_refusals(table, options, cause):
    with pytest.raises(ValueError, match=cause):
        ca.plot_sweep(table, **options)
