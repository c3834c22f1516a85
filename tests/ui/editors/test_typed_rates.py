"""A rate is in the unit beside it."""

import pytest


@pytest.mark.parametrize(
    ("unit", "text"),
    [("day", "1/7"), ("week", "2 - 1"), ("day", "7 days"), ("year", "7 days"), ("month", "1/7 days")],
)
def test_a_week_of_infection_however_it_is_typed(app, unit, text):
    app.choose_curve("Recovery")
    app.pick(app.editor.unit, unit)
    app.type(app.editor.formula, text)
    assert app.model.peak("curves.recovery") == pytest.approx(365.25 / 7)
    assert app.editor.meaning.text() == "Infectious for 7 days"


def test_a_formula_is_shown_in_the_unit_beside_it(app):
    app.choose_curve("Recovery")
    app.type(app.editor.formula, "1 + a/10")
    app.pick(app.editor.unit, "day")
    assert app.editor.formula.text() == "(1 + a/10)/year"
    app.type(app.editor.formula, "1/7")
    assert app.editor.formula.text() == "1/7"
    app.pick(app.editor.unit, "year")
    assert app.editor.formula.text() == "(1/7)/day"


def test_terms_in_different_units_are_refused(app):
    app.choose_curve("Recovery")
    before = app.model
    app.type(app.editor.formula, "0.1 + 0.2/day")
    assert app.editor.formula.property("invalid") and app.model == before
