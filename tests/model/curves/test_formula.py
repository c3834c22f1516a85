import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epigui import InputError
from epigui.model.curves.curve import Formula, Points
from tests.cases import plain


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-a^2", -9),
        ("2^-a", 0.125),
        ("2^3^2", 512),
        ("12/a/2", 2),
        ("1 - a - 1", -3),
        ("(a > 2) + (a >= 4) + (a == 3) + (a != 3)", 2),
        ("1 < a < 2", 0),
        ("1 + a < 5", 1),
        ("max(1, a, 2) + min(a, .5)", 3.5),
        ("exp(log(a)) + sqrt(4) + abs(-1) + cos(pi) + sin(0) + tanh(0)", 5),
        ("1E-1 × a − 1", -0.7),
        ("+".join(["a"] * 999), 2997),
    ],
)
def test_values(text, value):
    assert Formula(text)(np.array([3.0])) == pytest.approx([value])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("__import__('os').system('true')", 'unknown name "__import__"'),
        ("a.real", 'has "." at character 2'),
        ("a**2", "Write powers with"),
        ("0,5*a", "decimals with a point"),
        ("2a", "an operator"),
        ("epx(a)", 'Did you mean "exp"'),
        ("(a", 'ends where "\\)"'),
        ("min(a)", '","'),
        (" ", "empty"),
        ("(" * 5000 + "a" + ")" * 5000, "nested deeper"),
        ("-" * 100 + "a", "nested deeper"),
        ("a" + "+a" * 5000, "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, complaint):
    with pytest.raises(InputError, match=complaint):
        plain("sis", recovery=text)


@given(st.lists(st.sampled_from([*"a1.e+-*/^(),<= ", "exp(", "min(", "pi", "é", "\n"]), max_size=12).map("".join))
def test_any_text_is_evaluated_or_refused(text):
    try:
        assert Formula(text)(np.arange(3.0)).shape == (3,)
    except InputError as error:
        assert "formula" in str(error)


def test_corners_are_found():
    corners = Formula("(a^2 > 2) + abs(a - 7.5) + min(a, 20)").corners(100)
    assert corners == pytest.approx([math.sqrt(2), 7.5, 20], abs=1e-11)


def test_scaling_again_and_again_keeps_one_factor():
    curve = Formula("2*(a) + (1)")
    for _ in range(100):
        curve = curve.scaled(2).scaled(0.5)
    assert curve.scaled(3).text == "3*(2*(a) + (1))"


@pytest.mark.parametrize(("interpolation", "middle"), [("linear", 4), ("step", 2), ("smooth", 5)])
def test_points_hold_their_ends(interpolation, middle):
    curve = Points((10, 20, 30), (1, 3, 1), interpolation, 2)
    assert curve(np.array([0, 15, 20, 99])) == pytest.approx([2, middle, 6, 2])
