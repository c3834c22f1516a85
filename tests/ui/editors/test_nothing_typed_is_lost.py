"""What is typed is applied, offered in its other reading, or said not to be applied."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from epigui.model.formats import lowest_format
from tests.cases import plain

RECOVERY = "curves.recovery"
DOSED = plain("sirs", years=8).replace({"routine": [{"age": 0.75, "from": "S", "to": "R", "share": 0.5}]})


@pytest.fixture
def editor(app):
    app.open(DOSED)
    app.choose_curve("Recovery")
    return app.editor


@pytest.fixture
def doses(app):
    app.open(DOSED)
    app.choose_curve("Programme")
    return app.row


def test_an_entered_rate_can_be_read_in_the_unit_chosen_next(app, editor):
    app.type(editor.formula, "1/7")
    app.pick(editor.unit, "day")
    assert (editor.reading.text(), app.model.peak(RECOVERY)) == ("Read 1/7 as per day", pytest.approx(1 / 7))
    app.click(editor.reading)
    assert (editor.formula.text(), app.model.peak(RECOVERY)) == ("1/7", pytest.approx(365.25 / 7))
    assert editor.reading.isHidden() and app.document.history.count() == 1
    app.type(editor.formula, "1/5 days")
    app.pick(editor.unit, "week")
    assert editor.reading.isHidden()


def test_the_unit_of_a_dose_converts_and_its_age_can_name_one(app, doses):
    app.pick(doses.unit, 1.0)
    assert (doses.age.text(), app.model, app.programme.reading.isHidden()) == ("0.75", DOSED, True)
    app.type(doses.age, "6 weeks")
    assert (doses.age.text(), doses.unit.currentText()) == ("6", "weeks")
    assert doses.entry.age == pytest.approx(42 / 365.25)
    app.type(doses.age, "18")
    app.pick(doses.unit, 12)
    assert (app.programme.reading.text(), doses.entry.age) == ("Read 18 as months", pytest.approx(126 / 365.25))
    app.click(app.programme.reading)
    assert doses.entry.age == 1.5 and app.programme.reading.isHidden()


def test_refused_text_is_told_of_in_the_next_editor(app, doses):
    app.type(doses.coverage, "0.8", enter=False)
    app.choose_curve("Recovery")
    app.settle()
    assert app.editor.note.isVisible() and "could be 0.8% or 80%" in app.editor.note.text()
    app.type(app.editor.formula, "2*(", enter=False)
    assert app.editor.note.isHidden()
    app.choose_curve("Programme")
    assert app.programme.note.text().startswith('Recovery was not changed to "2*("') and app.model == DOSED
    app.type(doses.coverage, "80")
    app.choose_curve("Recovery")
    assert app.editor.note.isHidden()


def make_timeline(app, text):
    app.type(app.editor.formula, text)
    QTest.keyClick(app.editor.formula, Qt.Key.Key_Return)
    assert app.editor.key == "timelines.recovery" and app.editor.note.isVisible()
    return app.model.values["timelines.recovery"](np.arange(8.0))


def test_a_product_with_the_time_becomes_a_curve_and_a_timeline(app, editor):
    assert make_timeline(app, "0.3*(1+sin(t))") == pytest.approx(1 + np.sin(np.arange(8)), abs=0.005)
    assert app.model.peak(RECOVERY) == 0.3
    app.document.history.undo()
    assert app.model == DOSED


def test_any_other_formula_in_time_changes_nothing_and_stays_in_sight(app, editor):
    assert (make_timeline(app, "a + t") == 1).all()
    assert app.model[RECOVERY] == DOSED[RECOVERY] and "a + t" in editor.note.text()


def test_a_field_in_percent_is_answered_in_percent(app, doses):
    app.type(doses.coverage, "150")
    assert "it is 150%, and" in app.programme.messages.complaint.text()
    row = app.window.sidebar.rows["parameters.vertical_transmission"]
    app.type(row.field, "-5")
    assert "from 0 to 100%, not -5%." in row.complaint.text()
    app.choose_curve("Infected at start")
    app.type(app.editor.formula, "130")
    assert "it is 130%" in app.editor.help.text() and "1.3" not in app.editor.help.text()


def test_a_parameter_that_is_a_whole_rate_shows_its_unit(app):
    app.open(plain("sirs", years=1))
    app.choose_curve("Recovery")
    app.type(app.editor.formula, "gamma")
    app.type(app.editor.formula.first_values.fields["gamma"], "0.2")
    assert app.window.sidebar.rows["parameters.gamma"].unit.text() == "per year"
    assert lowest_format(app.model) < 3
    app.pick(app.editor.unit, "day")
    app.click(app.editor.reading)
    assert app.window.sidebar.rows["parameters.gamma"].unit.text() == "per day"
    assert app.model.peak(RECOVERY) == pytest.approx(0.2 * 365.25)
