import numpy as np
import pytest
from PySide6.QtCore import QLocale, QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from epigui.model.curves.curve import Formula, Points
from tests.ui.driver import PLAIN

Key = Qt.Key


def at(app, *ages):
    return app.curve(np.array(ages, dtype=float))


def use(app, tool):
    app.click(next(button for button in app.editor.tool_buttons.buttons if button.text() == tool))


def turn_wheel(canvas, pixel, turn, phase=Qt.ScrollPhase.NoScrollPhase):
    place = QPointF(pixel)
    wheel = QWheelEvent(place, place, QPoint(), turn, Qt.MouseButton.NoButton, PLAIN, phase, False)
    QApplication.sendEvent(canvas.viewport(), wheel)


def test_the_pencil_holds_the_axes_still_stops_at_zero_and_is_one_undo_step(app):
    before = app.model
    span = app.editor.canvas.frame.vb.viewRange()
    below = app.pixel(55, 0) + QPoint(0, 25)
    stroke = [app.pixel(36, 1.8), app.pixel(42, 3), below - QPoint(40, 0), below]
    app.drag_pixels(app.editor.canvas.viewport(), stroke, release=False)
    assert app.editor.canvas.frame.vb.viewRange() == span
    app.release()
    assert at(app, 42, 52) == pytest.approx([3, 0], abs=0.06)
    assert at(app, 5, 20, 80) == pytest.approx(before.curve("curves.susceptibility")(np.array([5, 20, 80])), rel=0.01)
    app.document.history.undo()
    assert app.model == before


def test_drawing_on_a_formula_turns_it_into_points_undoably(app):
    app.choose_curve("Mortality")
    formula = app.curve
    app.drag((20, 0.1), (30, 0.1))
    assert isinstance(app.curve, Points)
    assert "Life expectancy 4" in app.editor.meaning.text()
    app.document.history.undo()
    assert app.curve == formula


def test_escape_abandons_a_stroke(app):
    before = app.model
    app.drag((40, 1.5), (50, 1.5), release=False)
    QTest.keyClick(app.editor.canvas, Key.Key_Escape)
    app.release()
    assert (app.model, app.document.history.count()) == (before, 0)


def test_points_by_mouse(app):
    use(app, "Points")
    app.drag((45, 1.5))
    assert len(app.curve.ages) == 6
    app.drag((45, 1.5), (50, 1.2), (90, 1.0))
    assert app.curve.ages[3] == pytest.approx(60, abs=0.1)
    assert app.curve.values[3] == pytest.approx(1.0, abs=0.03)
    app.drag((12, 1.3), button=Qt.MouseButton.RightButton)
    assert 12 not in app.curve.ages
    use(app, "Pencil")
    QTest.mouseDClick(app.editor.canvas.viewport(), Qt.MouseButton.LeftButton, PLAIN, app.pixel(80, 1.2))
    assert at(app, 80) == pytest.approx(1.2, abs=0.03)


def test_points_by_keyboard(app):
    canvas = app.editor.canvas
    for key in (Key.Key_Right, Key.Key_Right, Key.Key_Up):
        QTest.keyClick(canvas, key)
    assert app.curve.ages[1] == 12 and app.curve.values[1] > 1.3
    QTest.keyClick(canvas, Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert app.curve.ages[1] > 12
    QTest.keyClick(canvas, Key.Key_Return)
    assert len(app.curve.ages) == 6
    QTest.keyClick(canvas, Key.Key_Delete)
    assert len(app.curve.ages) == 5


def test_smooth_scale_and_joins(app):
    app.pick(app.editor.joins, "step")
    assert at(app, 29, 31).tolist() == [1.3, 0.9]
    use(app, "Smooth")
    app.drag((15, 0.2), (45, 0.2))
    assert 1.25 > at(app, 29)[0] > at(app, 31)[0] > 0.95
    assert at(app, 5, 70) == pytest.approx([0.5, 0.4])
    use(app, "Scale")
    start = app.pixel(50, 0.3)
    app.drag_pixels(app.editor.canvas.viewport(), [start, start - QPoint(0, 70)])
    assert at(app, 5, 70) == pytest.approx([1.0, 0.8])


def test_a_formula_applies_as_it_is_typed_and_a_wrong_one_changes_nothing(app):
    before = app.model
    app.type(app.editor.formula, "1 + a/100", enter=False)
    assert app.curve == Formula("1 + a/100")
    QTest.keyClicks(app.editor.formula, " + foo")
    assert app.curve(np.array([50.0])) == 1.5
    assert "foo is a new name" in app.editor.help.text()
    QTest.keyClicks(app.editor.formula, " *")
    QTest.keyClick(app.editor.formula, Key.Key_Return)
    assert (app.model, app.document.history.count()) == (before, 0)
    assert app.editor.formula.text().endswith("foo *")
    app.type(app.editor.formula, "2 + a/100")
    assert (app.curve, app.document.history.count()) == (Formula("2 + a/100"), 1)


def test_a_pencil_that_starts_on_a_point_draws_sideways_and_drags_upward(app):
    app.drag((12, 1.3), (12, 1.6))
    assert (len(app.curve.ages), app.curve.values[1]) == (5, pytest.approx(1.6, abs=0.03))
    app.drag((30, 0.9), (40, 0.9), (55, 0.9))
    assert at(app, 30, 50) == pytest.approx(0.9, abs=0.03)


def test_rates_in_other_units(app):
    app.choose_curve("Recovery")
    app.pick(app.editor.unit, "day")
    app.type(app.editor.formula, "0,1")
    assert app.curve.text == "0.1/day"
    assert app.editor.meaning.text() == "Infectious for 10 days"


def test_the_table_copies_pastes_and_edits(app):
    app.click(app.editor.table_button)
    table = app.editor.table
    app.click(table.copy_button)
    assert QApplication.clipboard().text().splitlines()[:3] == ["age\tvalue", "0\t0.5", "12\t1.3"]
    QApplication.clipboard().setText("Age\tk\r\n0\t0,5\r\n40\t2\r\n")
    QTest.keyClick(table.table, Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert app.curve == Points((0, 40), (0.5, 2), "smooth")
    cell = table.table.visualRect(table.table.model().index(0, 0)).center()
    app.click(table.table.viewport(), cell)
    QTest.mouseDClick(table.table.viewport(), Qt.MouseButton.LeftButton, PLAIN, cell)
    app.type(table.table.focusWidget(), "50")
    app.wait(lambda: app.curve == Points((40, 50), (2, 0.5), "smooth"))


def test_a_shape_and_its_sliders(app):
    menu = app.editor.shape_button.menu()
    menu.popup(QPoint())
    app.click(menu, menu.actionGeometry(menu.actions()[2]).center())
    QApplication.processEvents()
    assert app.curve == Formula("1.3*exp(-((a - 25)/10)^2)")
    slider = app.editor.shape.rows["peak"].slider
    steps = app.document.history.count()
    app.drag_pixels(slider, [QPoint(x, 8) for x in (20, 30, slider.width() // 2)])
    assert at(app, 50) == pytest.approx(1.3, rel=0.01)
    assert app.document.history.count() == steps + 1


def test_log_axis_zoom_and_read_out(app):
    app.choose_curve("Mortality")
    app.click(app.editor.log)
    canvas = app.editor.canvas
    turn_wheel(canvas, app.pixel(0, 0.01), QPoint(0, 1500))
    assert canvas.frame.x_axis.span()[1] < 6
    QApplication.processEvents()  # which lays the editor out anew
    app.drag((1, 0.03), (2, 0.03))
    assert at(app, 1.5) == pytest.approx(0.03, rel=0.06)
    assert canvas.read_out.text().startswith("age ")
    frame = app.views.main.canvas.frames[0]
    assert frame.cursors[frame.x_axis].value() == pytest.approx(2, abs=0.05)


def test_initial_shares_cannot_be_drawn_past_everyone(app):
    app.document.edit({"initial.I": 0.4, "initial.R": 0.5}, "edit")
    app.choose_curve("Immune at start")
    app.drag((20, 0.7), (40, 0.7))
    assert at(app, 30) == pytest.approx(0.6)


@pytest.mark.parametrize("locale", ["de_DE", "en_US"])
def test_number_fields_in_any_locale(app, locale):
    QLocale.setDefault(QLocale(locale))
    try:
        for text, value in (("1e-3%", 1e-5), ("0.1%", 1e-3), ("0,2%", 2e-3)):
            app.type(app.window.sidebar.rows["parameters.vertical_transmission"].field, text)
            assert app.model.parameter("vertical_transmission") == value
    finally:
        QLocale.setDefault(QLocale.c())


def test_the_theorems_catch_up_when_the_hand_rests(app):
    app.drag((20, 1.5), (30, 1.6), (40, 1.5))
    app.settle()
    expected = f"Rᵥ = {app.solving.scenario.summary.threshold('Rv'):.3g} "
    card = app.window.results.finding_cards[0]
    app.wait(lambda: card.isEnabled() and expected in card.statement.text())


def test_a_slider_dragged_past_what_the_model_allows_goes_back(app):
    row = app.window.sidebar.rows["population.max_age"]
    before = row.slider.value()
    app.click(row.slider, QPoint(1, row.slider.height() // 2))
    assert (app.model.max_age, row.slider.value()) == (100, before)
    assert row.complaint.text().startswith("It stopped at 100. Further on: Fertility is zero")


@pytest.mark.parametrize(("typed", "shown"), [("2500000000", "2.5e9"), ("1e9", "1e9"), ("100000", "100000")])
def test_large_round_numbers_fit_their_field(app, typed, shown):
    field = app.window.sidebar.rows["population.births"].field
    app.type(field, typed)
    assert (field.text(), app.model.births) == (shown, float(typed))


def test_a_trackpad_zooms_though_the_fingers_drift_sideways(app):
    canvas = app.editor.canvas
    before = canvas.years_per_pixel(200)
    turn_wheel(canvas, canvas.rect().center(), QPoint(4, 120), Qt.ScrollPhase.ScrollUpdate)
    assert canvas.years_per_pixel(200) < 0.9 * before


def test_a_rates_table_does_not_take_a_percentage(app):
    app.choose_curve("Vaccination")
    app.click(app.editor.table_button)
    table = app.editor.table.table
    before = app.document.model
    cell = table.visualRect(table.model().index(0, 1)).center()
    app.click(table.viewport(), cell)
    QTest.mouseDClick(table.viewport(), Qt.MouseButton.LeftButton, PLAIN, cell)
    app.type(table.focusWidget(), "60%")
    QApplication.processEvents()
    assert app.document.model == before
    assert any("not a share" in label.text() for label in app.editor.findChildren(QLabel))
