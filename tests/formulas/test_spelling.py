"""Formulas as people type them."""

import itertools

import pytest

import cirq_arith as ca

x, y = ca.Register("x", 3), ca.Register("y", 3)
MICRO, MU = "\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}"


@pytest.mark.parametrize(
    ("typed", "python"),
    [
        ("x > 1 && y < 5 || x == y", "x > 1 and y < 5 or x == y"),
        ("x AND NOT y Or NOT(x)", "x and not y or not x"),
        ("x*y mod 5 == 1", "x*y % 5 == 1"),
        ("(x + y) MOD 2**2", "(x + y) % 4"),
        ("2x + 3(y + 1) - (x + 1)(y - 1)y", "2*x + 3*(y + 1) - (x + 1)*(y - 1)*y"),
        ("2x²y ≤ 1.5y³ ≠ x", "2*x**2*y <= 1.5*y**3 != x"),
        ("x×y \N{MINUS SIGN} x·y² ≥ x÷2", "x*y - x*y**2 >= x/2"),
        ("x =< y <> 3", "x <= y != 3"),
        ("x\N{FULLWIDTH PLUS SIGN}y", "x + y"),
    ],
)
def test_what_has_one_meaning_works(typed, python):
    formula = ca.Formula(typed, x=x, y=y)
    for u, v in itertools.product(range(8), repeat=2):
        assert formula(x=u, y=v) == eval(python, {"x": u, "y": v})


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("x=>y", "write >=.*not x or y"),
        ("x*0,5", "with a point"),
        ("abs(x*0,05)", "with a point"),
        ("x + y mod 5", r"\(a \+ b\) % n"),
        ("x*x == 1 mod 5", "How far mod reaches"),
        ("x mod 2*y", "How far mod reaches"),
        ("1/2x", r"Write \*"),
        ("x y", r"write \*"),
        ("x²3", r"not a Python expression"),
        ("2ˣ", "not a Python expression"),
        ("!x == y", r"not \(...\)"),
        ("|x - y|", r"abs\(x\)"),
        ("x ? 1 : y", "a if c else b"),
        ("mod(x, 3)", "x % n"),
    ],
)
def test_anything_else_says_what_to_write(typed, advice):
    with pytest.raises(ValueError, match=advice):
        ca.Formula(typed, x=x, y=y)


def test_the_place_is_in_the_text_as_typed():
    with pytest.raises(ValueError, match="z is unknown") as caught:
        ca.Formula("2x² ≤ y AND z", x=x, y=y)
    assert str(caught.value).endswith("    2x² ≤ y AND z\n                ^")


def test_the_new_words_are_still_names():
    formula = ca.Formula("x % mod + AND*NOT - l·l", x=x, mod=4, AND=2, NOT=3, l·l=1)
    assert formula(x=7) == 8


@pytest.mark.parametrize(("text", "given"), [("ϕ - φ", "ϕφ"), ("ϕ - φ", "φ"), ("φ", "ϕφ")])
def test_names_that_python_folds_together_are_refused(text, given):
    with pytest.raises(ValueError, match="one name to Python"):
        ca.Formula(text, **dict(zip(given, (x, y))))


@pytest.mark.parametrize("spellings", list(itertools.product([MICRO, MU], repeat=3)))
def test_one_name_may_have_either_spelling(spellings):
    in_text, given, called = spellings
    assert ca.Formula(f"{in_text} + 1", **{given: x})(**{called: 1}) == 2
