"""Esc cancels whatever is under way, and Enter and Delete act only on the field that has the focus."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

import epigui
from epigui.analysis.fitting.observations import DataSet
from epigui.model.curves.curve import Points
from tests.cases import plain
from tests.ui.driver import LEFT, PLAIN

MODEL = plain("sirs", recovery=0.5, I=0.01, years=10)
DRAWN = MODEL.replace({"curves.infectiousness": Points((0.0, 40.0, 80.0), (1.0, 2.0, 1.0), "linear")})
SURVEY = DataSet("serology", ((10.0, 50.0, 100.0), (20.0, 75.0, 100.0)))
Key = Qt.Key


@pytest.fixture
def app(app):
    app.open(DRAWN)
    app.views.player.set_playing(False)
    app.window.activateWindow()
    app.wait(app.window.isActiveWindow)
    return app


def press(key):
    QTest.keyClick(QApplication.focusWidget(), key)


def abandon_drag(app, widget, start, end, button=LEFT):
    """The hand goes on after Esc. Returns the work as it was just before Esc."""
    work = app.document.work
    app.drag_pixels(widget, [start, (start + end) / 2, end], release=False, button=button)
    meanwhile = app.document.work
    press(Key.Key_Escape)
    QTest.mouseMove(widget, end + QPoint(9, 9))
    QTest.mouseRelease(widget, button, PLAIN, end)
    assert app.document.work == work and not app.document.is_in_gesture
    return meanwhile


def test_every_field_of_the_window_gets_its_text_back(app):
    app.command("pin")
    app.command("dose")
    app.scenes.show_named("outcomes")
    app.settle()
    work = app.document.work
    fields = [field for field in app.window.findChildren(QLineEdit) if field.isVisible() and field.isEnabled()]
    assert {"Title", "Coverage", "Age bands", "Name of the pin"} < {field.accessibleName() for field in fields}
    for field in fields:
        before = field.text()
        app.type(field, "3", enter=False)
        press(Key.Key_Escape)
        field.clearFocus()
        assert (field.text(), app.document.work) == (before, work), field.accessibleName()


def test_what_was_entered_stays_and_what_was_refused_goes(app):
    app.command("dose")
    app.type(app.window.title, "Mumps")
    app.type(app.window.title, "Oops", enter=False)
    press(Key.Key_Escape)
    assert app.window.title.text() == app.model.title == "Mumps"
    complaint = app.programme.messages.complaint
    app.type(app.row.coverage, "300")
    assert complaint.isVisible()
    press(Key.Key_Escape)
    assert app.row.coverage.text() == "90%" and not complaint.isVisible()


def test_delete_and_enter_in_a_field_leave_the_chosen_point_alone(app):
    app.choose_curve("Infectiousness")
    app.click(app.editor.canvas.viewport(), app.pixel(40, 2))
    assert app.editor.canvas.selected == 1
    for field in (app.window.title, app.editor.formula):
        field.setFocus()
        for key in (Key.Key_End, Key.Key_Delete, Key.Key_Return):
            press(key)
    assert app.model == DRAWN
    app.type(app.editor.formula, "3", enter=False)
    assert app.model != DRAWN
    press(Key.Key_Escape)
    assert app.model == DRAWN


def test_a_cell_is_cancelled_by_escape_and_taken_by_a_save(app, tmp_path):
    app.document.mark_saved(tmp_path / "m.toml")
    app.choose_curve("Infectiousness")
    app.click(app.editor.table_button)
    table = app.editor.table.table
    table.setFocus()
    table.setCurrentIndex(table.model().index(1, 1))
    for key in (Key.Key_7, Key.Key_Home, Key.Key_Delete, Key.Key_8, Key.Key_Escape):
        press(key)
    assert app.model == DRAWN
    press(Key.Key_7)
    QTest.keySequence(QApplication.focusWidget(), "Ctrl+S")
    assert epigui.load(tmp_path / "m.toml").curve("curves.infectiousness").values == (1, 7, 1)


def test_a_slider_gives_back_the_exact_value_and_leaves_nothing_to_undo(app):
    app.open(MODEL.replace({"run.years": 12.345}))
    row = app.window.sidebar.rows["run.years"]
    position = row.slider.value()
    meanwhile = abandon_drag(app, row.slider, QPoint(20, 8), QPoint(35, 8))
    assert meanwhile.model.years != 12.345
    assert (row.field.text(), row.slider.value(), app.document.history.count()) == ("12.345", position, 0)


def test_a_stroke_over_a_formula_gives_back_its_parameter(app):
    app.choose_curve("Infectiousness")
    app.type(app.editor.formula, "height*exp(-a/50)")
    press(Key.Key_Return)
    assert "parameters.height" in app.model.values
    meanwhile = abandon_drag(app, app.editor.canvas.viewport(), app.pixel(10, 0.5), app.pixel(30, 0.7))
    assert meanwhile.model != app.model


def test_a_pan_goes_back(app):
    app.scenes.ages.choose((20.0, 50.0))
    app.settle()
    for canvas, button in ((app.views.main.canvas, LEFT), (app.editor.canvas, Qt.MouseButton.RightButton)):
        assert abandon_drag(app, canvas.viewport(), QPoint(200, 40), QPoint(260, 40), button).views.ages != (20, 50)


def test_a_drag_in_the_diagram_and_an_untouched_flow_editor(app):
    app.scenes.show_named("diagram")
    bar = app.views.main.diagram_bar
    app.click(bar.copy)
    app.settle()
    canvas = app.views.main.canvas
    start, end = (canvas.frames[0].vb.mapViewToScene(QPointF(x, 0)).toPoint() for x in (0, 2))
    abandon_drag(app, canvas.viewport(), start, end)
    assert bar.flow.isHidden()
    app.drag_pixels(canvas.viewport(), [start, end])
    assert bar.flow.isVisible()
    press(Key.Key_Escape)
    assert bar.flow.isHidden()


def test_every_dialog_closes_and_changes_nothing(app):
    work = app.document.work
    for name in ("examples", "export", "aim", "clock", "notes", "country", "ranges", "timeline", "outcomes", "fan"):
        dialog = app.command(name)
        app.wait(dialog.isActiveWindow)
        QTest.keyClicks(QApplication.focusWidget(), "2")
        for _ in range(2):  # the first may only take back the typing
            if app.dialog():
                press(Key.Key_Escape)
        assert (app.dialog(), app.document.work) == (None, work), name


def test_the_buttons_of_a_fit_do_what_they_say(app):
    app.document.change("data", data=(SURVEY,))

    def opened_and_changed():
        dialog = app.command("calibrate")
        app.wait(dialog.isActiveWindow)
        assert (dialog.discard.text(), dialog.keep_data.isVisible()) == ("Discard the fit", False)
        app.type(dialog.cards[0].fields["sensitivity"], "95%")
        assert app.document.work.data != (SURVEY,)
        return dialog

    opened_and_changed()
    press(Key.Key_Escape)
    assert (app.dialog(), app.model, app.document.work.data) == (None, DRAWN, (SURVEY,))
    app.click(opened_and_changed().keep_data)
    assert (app.dialog(), app.model, app.document.work.data[0].sensitivity) == (None, DRAWN, 0.95)
    dialog = app.command("calibrate")
    app.wait(dialog.ok.isEnabled)
    dialog.with_bands.setChecked(False)
    press(Key.Key_Return)
    assert app.dialog() is None and app.model != DRAWN
