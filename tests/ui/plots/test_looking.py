"""Where the window looks, what it keeps, and the desks that it fits."""

import matplotlib
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QFont, QFontDatabase, QNativeGestureEvent, QPointingDevice
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.analysis.fitting.observations import DataSet
from epigui.figures.views.catalogue import views_of
from epigui.model.file.examples import example
from epigui.ui.graphics import canvas as canvases
from epigui.ui.window import Window
from epigui.work.work_file import example_work
from tests.ui.driver import LEFT, Driver


def test_one_age_zoom_follows_the_infection_and_is_shared(app):
    app.open(example("measles").replace({"run.years": 4}))
    editor = app.editor.canvas.frame.x_axis

    def view():
        return app.views.main.canvas.frames[0].x_axis.span()

    usual = view()
    assert usual[1] <= 25 and editor.span() == pytest.approx(usual, abs=0.3)
    app.click(app.editor.stretch)
    assert app.pixel(2, 0).x() - app.pixel(1, 0).x() > 70
    app.scroll(app.editor.canvas, app.pixel(5, 0.5))
    assert view() == pytest.approx(app.scenes.ages.chosen) and 0 < view()[0] < 5 < view()[1] < usual[1]
    app.click(app.views.main.show_all)
    assert view() == pytest.approx((0, 100)) and app.editor.all_ages.isChecked()
    QTest.mouseDClick(app.views.main.canvas.viewport(), LEFT)
    assert view() == pytest.approx(usual)
    app.choose_curve("Mortality")
    assert editor.span()[1] > 100
    assert not app.document.is_modified


def test_two_views_and_one_that_fills_the_window(app):
    assert app.views.shown == [app.views.main]
    app.window.resize(1700, 900)
    app.wait(app.views.beside.isVisible)
    app.click(app.views.tabs, app.views.tabs.tabRect(1).center())
    assert [pane.kind.name for pane in app.views.shown] == ["series", "profile"]
    app.pick(app.views.beside.list, "lexis")
    app.click(app.views.beside.fill)
    app.wait(lambda: app.views.beside.width() > 1600)
    assert not any(part.isVisible() for part in (app.editor, app.window.results, app.views.main))
    QTest.keyClick(app.window, Qt.Key.Key_Escape)
    assert app.editor.isVisible() and len(app.views.shown) == 2
    app.document.history.undo()
    assert [pane.kind.name for pane in app.views.shown] == ["profile", "series"]


def test_saved_work_opens_as_it_was_and_its_note_steps_back(app, tmp_path):
    note = app.window.results.note
    app.command("pin")
    assert note.words.isVisible()
    app.choose_curve("Recovery")
    app.drag((35, 0.3), (55, 0.3))
    assert note.reopen.isVisible() and not note.words.isVisible()
    app.document.change("data", data=(DataSet("serology", ((2.0, 1.0, 4.0), (9.0, 3.0, 4.0))),))
    app.click(app.views.split)
    app.pick(app.views.main.list, "serology")
    app.settle()
    app.click(app.views.beside.option_controls.log)
    app.scroll(app.views.beside.canvas, QPoint(150, 30))
    app.views.player.seek(0.25)
    app.name_file(tmp_path / "work")
    app.command("save")

    def looks():
        app.editor.canvas.left.emit()  # the mouse's read-out is no part of the work
        app.settle()
        return [part.grab().toImage() for part in (app.editor.canvas, *(pane.canvas for pane in app.views.panes))]

    work = app.document.work
    before = looks()
    assert work.views.panel("series").zoom and epigui.load(tmp_path / "work.toml") == work.model
    app.click(app.views.beside.option_controls.log)
    assert not app.window.isWindowModified()
    app.document.history.undo()
    app.open(example_work("sis-fades"))
    app.window.files.open(tmp_path / "work.toml")
    assert looks() == before
    assert (app.document.work, app.document.work.place, app.document.is_modified) == (work, work.place, False)


def test_looking_around_after_an_undo_keeps_the_redo(app):
    app.document.edit({"run.years": 9}, "edit")
    app.document.history.undo()
    app.scenes.show_named("lexis")
    app.document.history.redo()
    assert (app.model.years, app.views.main.kind.name) == (9, "lexis")


def test_exporting_finishes_a_cancelled_study_of_the_model_and_its_pin(app, tmp_path):
    app.open(example("two-sex-si"))
    app.command("pin")
    app.document.edit({"parameters.vertical_transmission": 0.1}, "edit")
    app.scenes.show_named("bifurcation")
    app.click(app.views.main.study_bar.cancel)
    dialog = app.command("export")
    app.pick(dialog.format, "csv")
    app.name_file(tmp_path / "sweep")
    app.click(dialog.ok)
    app.settle()
    assert "Pin 1" in (tmp_path / "sweep.csv").read_text(encoding="utf-8")
    assert app.shown().caution == ""


def test_a_pinch_zooms_and_pens_follow_the_widgets_own_screen(app, monkeypatch):
    canvas = app.views.main.canvas
    at = QPointF(200, 80)
    kind = Qt.NativeGestureType.ZoomNativeGesture
    device = QPointingDevice.primaryPointingDevice()
    QApplication.sendEvent(canvas.viewport(), QNativeGestureEvent(kind, device, 2, at, at, at, 1.0, QPointF()))
    low, high = app.scenes.ages.span
    assert high - low == pytest.approx(50)
    monkeypatch.setattr(canvases.Canvas, "devicePixelRatioF", lambda _: 2.0)
    before = canvas.frames[0].x_axis.pen().widthF()
    canvas.viewport().repaint()
    assert canvas.frames[0].x_axis.pen().widthF() == 2 * before


@pytest.mark.parametrize("points", [9, 14])
def test_every_view_fits_a_small_screen(qtbot, tmp_path, monkeypatch, points):
    monkeypatch.setenv("EPIGUI_SETTINGS", str(tmp_path))
    usual = QApplication.font()
    QApplication.setFont(QFont(usual.family(), points))
    window = Window()
    try:
        window.resize(1091, 586)
        window.show()
        window.views.player.set_playing(False)
        app = Driver(qtbot, window)
        for kind in views_of(app.model):
            app.scenes.show_named(kind.name)
            QApplication.processEvents()
            assert window.size().toTuple() == (1091, 586), kind.name
        app.wait(lambda: app.views.main.width() > 550)
        takes_turns = points == 14
        assert window.desk.turns.isVisible() == takes_turns
        assert window.editor.isVisible() != takes_turns
    finally:
        window.close()
        window.deleteLater()
        QApplication.setFont(usual)


def test_the_columns_are_as_wide_in_a_font_with_tall_lines_as_in_one_with_low_lines(qtbot, tmp_path, monkeypatch):
    usual = QApplication.font()
    layouts_by_line_height = {}
    for name in ("DejaVuSans", "STIXGeneral"):
        monkeypatch.setenv("EPIGUI_SETTINGS", str(tmp_path / name))
        font = QFontDatabase.addApplicationFont(f"{matplotlib.get_data_path()}/fonts/ttf/{name}.ttf")
        QApplication.setFont(QFont(QFontDatabase.applicationFontFamilies(font)[0], 9))
        window = Window()
        try:
            window.resize(1366, 740)
            window.show()
            qtbot.waitExposed(window)
            layouts_by_line_height[window.fontMetrics().height()] = window.desk.columns.sizes(), len(window.views.shown)
        finally:
            window.close()
            window.deleteLater()
            QApplication.setFont(usual)
            QFontDatabase.removeApplicationFont(font)
    first, second = layouts_by_line_height.values()
    assert first == second
