import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

from epigui import InputError
from epigui.analysis.text.implications import implication
from epigui.model.curves import editing, pasting
from epigui.model.curves.curve import Formula, Points
from epigui.model.curves.shapes import shapes
from tests.cases import plain

AGES = np.linspace(0.013, 99.99, 3001)


@pytest.mark.parametrize(
    "text", ["0.002 + 0.03*exp(-a) + 3e-5*exp(0.095*a)", "exp(-((a - 25)/15)^2)", "a*(a < 40)", "2*(1 <= a < 6)"]
)
def test_a_formula_becomes_a_few_faithful_points(text):
    curve = Formula(text)
    made = editing.as_points(curve, 100)
    assert len(made.ages) < 45
    assert made(AGES) == pytest.approx(curve(AGES), rel=0.01, abs=2e-4 * curve(AGES).max())


@given(st.sampled_from(["linear", "smooth", "step"]), st.integers(0, 80), st.integers(1, 20), st.floats(0, 3))
def test_a_stroke_replaces_only_its_own_ages(interpolation, first, length, level):
    before = Points((0, 12, 30, 60, 100), (0.5, 1.3, 0.9, 0.4, 0.3), interpolation)
    ages = np.linspace(first, first + length, 50)
    joined = np.union1d(ages, np.clip([first - 0.25, first + length + 0.25], 0, 100))
    values = np.where(np.isin(joined, ages), level, before(joined))
    after = editing.redrawn(before, 100, joined, values, np.full(len(joined), 0.02))
    outside = AGES[(first - 0.25 > AGES) | (first + length + 0.25 < AGES)]
    assert after(outside) == pytest.approx(before(outside), rel=0.01)
    assert after(ages) == pytest.approx(level, abs=0.03)
    assert len(after.ages) < 24


@pytest.mark.parametrize("max_age", [0.5, 100])
def test_every_shape_makes_a_valid_curve_of_about_the_right_size(max_age):
    for shape in shapes(0.3, max_age, 1e12):
        curve = shape.curve({setting.name: setting.default for setting in shape.settings})
        assert 0.15 < plain("sis", max_age=max_age, recovery=curve).peak("curves.recovery") < 0.45


@pytest.mark.parametrize(
    "text",
    [
        "age\tvalue\r\n0\t0.5\r\n5\t1.25\r\n9\t2\r\n",
        "0;0,5\n5;1,25\n9;2",
        "Age,Rate\n0,0.5\n5,1.25\n9,2",
        "0 0,5\n\n5  1,25\n9 2",
        "0\t5\t9\n0.5\t1.25\t2",
    ],
)
def test_pasted_tables(text):
    assert pasting.from_text(text) == [[0, 0.5], [5, 1.25], [9, 2]]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [("", "no numbers"), ("1\t2\n3\tx", "Line 2"), ("1\t2,500", "could be"), ("1\t2\t3", "3 columns")],
)
def test_doubtful_tables_are_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        pasting.from_text(text)


def test_a_copy_in_a_comma_locale_pastes_back():
    assert pasting.from_text(pasting.as_text([(1, 2.345)], ","), ",") == [[1, 2.345]]


@pytest.mark.parametrize(
    ("key", "changes", "phrase"),
    [
        ("curves.mortality", {"mortality": 0.1}, "Life expectancy 9.93 years"),
        ("curves.fertility", {"fertility": 0.04}, "2 children per person, 2 allowing for deaths; divided by 2"),
        ("curves.recovery", {"recovery": 365.25 / 7}, "Infectious for 7 days"),
        ("curves.vaccination", {"vaccination": "1 <= a < 2"}, "63.2% of newborns are ever vaccinated"),
        ("initial.I", {"I": 0.1}, "5 people, 10% of all"),
    ],
)
def test_implications(key, changes, phrase):
    assert phrase in implication(plain("sirs", **changes), key)


@pytest.mark.parametrize("seed", range(20))
def test_smooth_points_are_scipys_pchip(seed):
    rng = np.random.default_rng(seed)
    ages = np.cumsum(10 ** rng.uniform(-3, 1, 3 + seed))
    values = rng.choice([0, 1, *rng.uniform(0, 5, 4)], len(ages))
    between = np.append(ages, rng.uniform(ages[0], ages[-1], 500))
    expected = PchipInterpolator(ages, values)(between)
    assert editing.points(ages, values, "smooth")(between) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("beta", "words"), [("0.5/day", "0.5 a day at every age"), ("(1 + a)/day", " a day, centred")])
def test_an_implication_has_the_unit_of_the_plot(beta, words):
    model = plain("sirs").replace({"mixing": {"frequency_dependent": True}, "curves.infectiousness": beta})
    assert words in implication(model, "curves.infectiousness", "day")
