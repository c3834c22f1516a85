"""What is typed is read in the unit that goes with it, in whichever order they are given."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from epigui import example
from epigui.model.changing.restructuring import with_compartment
from epigui.model.formats import lowest_format
from tests.cases import plain

RECOVERY = "curves.recovery"
WEEKLY = pytest.approx(365.25 / 7)
SHORT = plain("sirs", years=1)
DOSED = SHORT.replace({"routine": [{"age": 5, "from": "S", "to": "R", "share": 0.5}]})


def press(widget, key=Qt.Key.Key_Return):
    QTest.keyClick(widget, key)


def choose_unit(app, box, unit):
    box.setFocus()
    app.pick(box, unit)


@pytest.fixture
def field(app):
    app.open(SHORT)
    app.choose_curve("Recovery")
    return app.editor.formula


@pytest.mark.parametrize(("text", "per_day"), [("1/7", 1 / 7), ("0.0001", 0.0001)])
def test_a_rate_is_read_in_the_unit_chosen_next(app, field, text, per_day):
    app.type(field, text, enter=False)
    choose_unit(app, app.editor.unit, "day")
    assert (field.text(), app.model.peak(RECOVERY)) == (text, pytest.approx(365.25 * per_day))
    choose_unit(app, app.editor.unit, "week")
    assert app.model.peak(RECOVERY) == pytest.approx(365.25 * per_day)
    app.document.history.undo()
    assert app.model == SHORT


def test_the_arrow_keys_carry_it_through_the_units(app, field):
    app.type(field, "1/7", enter=False)
    app.editor.unit.setFocus()
    towards_days = Qt.Key.Key_Up if app.editor.unit.currentIndex() else Qt.Key.Key_Down
    for _ in range(3):
        press(app.editor.unit, towards_days)
    assert (app.model.peak(RECOVERY), app.document.history.count()) == (WEEKLY, 1)


def test_a_rate_that_was_entered_is_converted(app, field):
    app.type(field, "365.25")
    choose_unit(app, app.editor.unit, "day")
    assert (field.text(), lowest_format(app.model)) == ("1", 1)


def test_the_age_of_a_dose_is_read_in_the_unit_chosen_next(app):
    app.open(DOSED)
    app.choose_curve("Programme")
    doses = app.row
    app.type(doses.age, "1", enter=False)
    choose_unit(app, doses.unit, 12)
    assert app.model.routine[0].age == pytest.approx(1 / 12)
    app.document.history.undo()
    assert app.model == DOSED


def test_only_the_size_just_typed_is_read_in_inches(app):
    dialog = app.command("export")
    form = dialog.form
    app.type(form.numbers["height"], "127", enter=False)
    choose_unit(app, form.unit, 1.0)
    app.type(form.numbers["width"], "7", enter=False)
    choose_unit(app, form.unit, 25.4)
    assert (form.numbers["width"].text(), form.numbers["height"].text()) == ("7", "5")
    assert form.figure_style().width == 177.8
    dialog.reject()


def test_opening_starts_afresh_in_the_unit_that_was_written(app, field):
    choose_unit(app, app.editor.unit, "day")
    app.type(field, "0.143")
    in_days = app.model
    app.click(app.editor.log)
    for model, unit in ((SHORT, "year"), (in_days, "day")):
        app.open(model)
        app.choose_curve("Recovery")
        assert (app.editor.unit.currentData(), app.editor.log.isChecked()) == (unit, False)
        assert app.window.sidebar.curves.summary(model.quantities[RECOVERY]).endswith(f"per {unit}")
    assert (field.text(), in_days[RECOVERY]) == ("0.143", "0.143/day")


@pytest.mark.parametrize(("first", "then"), [("", "7 days"), ("", "7"), ("7", ""), ("1 week", "")])
def test_a_duration_made_from_a_curve_has_a_unit(app, field, first, then):
    choose_unit(app, app.editor.unit, "day")
    app.type(field, "1/dur")
    app.type(field.first_values.fields["dur"], first)
    if then:
        app.type(app.window.sidebar.rows["parameters.dur"].field, then)
    assert (app.curve.text, app.model.peak(RECOVERY)) == ("1/dur", WEEKLY)


def test_a_plain_parameter_takes_over_the_unit_of_its_rate(app):
    app.open(SHORT.replace({RECOVERY: "(p/dur)/day", "parameters.p": 1, "parameters.dur": 3}))
    app.type(app.window.sidebar.rows["parameters.dur"].field, "7 days")
    assert (app.model[RECOVERY], app.model.peak(RECOVERY)) == ("p/dur", WEEKLY)


def test_a_refused_first_value_can_be_mended(app, field):
    app.type(field, "1/dur")
    app.type(field.first_values.fields["dur"], "7 dais")
    assert app.model == SHORT and "dais" in app.editor.help.text()
    app.type(field.first_values.fields["dur"], "7 days")
    assert app.model.peak(RECOVERY) == WEEKLY


def test_retyping_keeps_the_sliders_and_a_slip_gets_a_guess(app):
    model = SHORT.replace({RECOVERY: "1/dur", "parameters.dur": "7 days"})
    app.open(model)
    app.choose_curve("Recovery")
    field = app.editor.formula
    slider_row = app.window.sidebar.rows["parameters.dur"]
    app.type(field, "2/durr")
    assert field.question.message.text() == "durr is a new name. Did you mean dur?"
    press(field)
    assert app.curve.text == "2/dur" and app.window.sidebar.rows["parameters.dur"] is slider_row
    app.type(field, "3")
    assert app.curve.text == "3/day" and "parameters.dur" not in app.model.values


@pytest.mark.parametrize("place", ["parameter", "curve", "dose"])
def test_every_share_field_reads_a_number_alike(app, place):
    app.open(DOSED)
    key = "parameters.vertical_transmission"
    app.choose_curve("Programme" if place == "dose" else "Infected at start")
    field, value = {
        "parameter": (app.window.sidebar.rows[key].field, lambda: app.model[key]),
        "curve": (app.editor.formula, lambda: app.model.peak("initial.I")),
        "dose": (app.row.coverage, lambda: app.model.share(app.model.routine[0].coverage)),
    }[place]
    for text, share in (("60", 0.6), ("0,5%", 0.005), ("1", 0.005), ("0.6", 0.005), ("0", 0), ("1%", 0.01)):
        app.type(field, text)
        assert value() == share
    assert field.text() == "1%"


def test_the_empty_start_of_a_new_compartment_is_folded(app):
    app.open(example("seir").replace({"run.years": 1}))
    changed = with_compartment(app.model, None, "V", infected=False, infectious=False, takes_newborns=False)
    app.document.become(changed, "add a compartment")
    assert "initial.V" in app.window.sidebar.folding.hidden
