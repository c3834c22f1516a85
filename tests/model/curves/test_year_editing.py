import numpy as np
import pytest

from epigui.model.curves import editing, year_editing
from epigui.model.curves.curve import INTERPOLATIONS, Formula, OverYears
from epigui.model.curves.year_editing import Reach

AGES = np.linspace(0.03, 99.93, 334)
YEARS = range(45)
CASES = [(seed, joins) for seed in range(4) for joins in INTERPOLATIONS]


def random_case(seed, joins):
    random = np.random.default_rng(seed)
    is_signed = seed >= 2
    rows = random.uniform(-1 if is_signed else 0.1, 1, (4, 6))
    ages = (0.0, 5.0, 20.0, 45.0, 70.0, 100.0)
    curve = OverYears((-5.0, 5.0, 15.0, 35.0), ages, tuple(map(tuple, rows.tolist())), joins, 2.0, is_signed)
    return curve, Reach(float(random.choice([0, 5, 11, 16, 40])), is_onward=bool(seed % 2))


def assert_same(curve, got, wanted):
    np.testing.assert_allclose(got, wanted, rtol=0, atol=0.015 if curve.interpolation == "smooth" else 1e-10)


@pytest.mark.parametrize(("seed", "joins"), CASES)
def test_a_stroke_changes_only_its_ages_in_the_chosen_years(seed, joins):
    curve, reach = random_case(seed, joins)
    before = year_editing.one_year(curve, reach.year)
    level = -3.0 if curve.is_signed else 3.0
    ages = np.arange(29.0, 42.0)
    values = np.where((ages > 29) & (ages < 41), level, before(ages))
    after = editing.redrawn(before, 100.0, ages, values, np.full(len(ages), 1e-3))
    edited = year_editing.with_stretch_redrawn(curve, reach, before, after)
    is_drawn = (AGES > 30) & (AGES < 40)
    is_far = (AGES < 29) | (AGES > 41)
    for year in YEARS:
        old, new = curve.at(year)(AGES), edited.at(year)(AGES)
        if reach.covers(year):
            assert_same(curve, new[is_drawn], level)
            assert_same(curve, new[is_far], old[is_far])
        else:
            assert_same(curve, new, old)


@pytest.mark.parametrize(("seed", "joins"), CASES)
def test_scaling_multiplies_each_chosen_year(seed, joins):
    curve, reach = random_case(seed, joins)
    edited = year_editing.with_years_scaled(curve, reach, 0.5)
    for year in YEARS:
        assert_same(curve, edited.at(year)(AGES), curve.at(year)(AGES) * (0.5 if reach.covers(year) else 1))


@pytest.mark.parametrize(("seed", "joins"), CASES)
def test_a_formula_replaces_the_chosen_years(seed, joins):
    curve, reach = random_case(seed, joins)
    new = Formula("0.2 + a/200 + (a < 12.5)")
    edited = year_editing.with_years_replaced(curve, reach, new, 100.0)
    for year in YEARS:
        if reach.covers(year):
            np.testing.assert_allclose(edited.at(year)(AGES), new(AGES), atol=0.01)
        else:
            assert_same(curve, edited.at(year)(AGES), curve.at(year)(AGES))


def test_a_year_shows_only_its_own_points_and_unused_ages_are_dropped():
    curve = OverYears((0.0, 10.0), (0.0, 50.0), ((1.0, 2.0), (3.0, 4.0)), "step")
    before = year_editing.one_year(curve, 10.0)
    after = editing.with_point(before, 20.0, 9.0)
    edited = year_editing.with_stretch_redrawn(curve, Reach(10.0), before, after)
    assert year_editing.one_year(edited, 0.0).ages == (0, 50)
    assert year_editing.one_year(edited, 10.0) == after
    assert year_editing.first_change(curve, edited) == 10
    assert year_editing.with_stretch_redrawn(edited, Reach(10.0), after, before).ages == (0, 50)
