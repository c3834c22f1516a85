import random
import subprocess
import sys

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QLineEdit,
    QMessageBox,
    QScrollBar,
)

import epigui
from epigui.model.file.model_file import to_text
from epigui.ui.crashes import CrashReporter
from epigui.ui.dialogs.manual_dialog import Manual
from epigui.ui.state import settings
from epigui.ui.widgets.theme import DARK, LIGHT, theme
from epigui.ui.window import Window
from tests.cases import AGE_KINDS, case
from tests.ui.driver import LEFT, PLAIN

Button = QMessageBox.StandardButton
AWKWARD = "S<I and R>0, $5 % vs $10 [*] <b>&x"


def draw_at_random(app, rng):
    curves = app.window.sidebar.curves
    curves.setCurrentRow(rng.randrange(curves.count()))
    app.click(rng.choice(app.editor.tool_buttons.buttons))
    surface = app.editor.canvas.viewport()

    def somewhere():
        return QPoint(rng.randrange(80, surface.width() - 20), rng.randrange(10, surface.height() - 45))

    start = somewhere()
    end = somewhere()
    QTest.mousePress(surface, LEFT, PLAIN, start)
    QTest.mouseMove(surface, end)
    QTest.mouseRelease(surface, LEFT, PLAIN, end)


def test_five_hundred_random_edits_undo_to_the_first_file(app):
    rng = random.Random(4)
    first = to_text(app.model)
    window = app.window
    window.solving.changed.disconnect()  # only the edits are under test
    app.document.changed.disconnect(window.solving.request)
    app.views.player.set_playing(False)
    while app.document.history.count() < 500:
        choice = rng.random()
        if choice < 0.6:
            draw_at_random(app, rng)
        elif choice < 0.75:
            key = rng.choice([Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Delete, Qt.Key.Key_Return])
            QTest.keyClick(app.editor.canvas, key)
        elif choice < 0.9:
            app.type(window.sidebar.rows["parameters.vertical_transmission"].field, f"{rng.uniform(0, 1.2):.0%}")
        elif choice < 0.97:
            app.type(app.editor.formula, f"{rng.random():.1f}")
        else:
            app.change_model(rng.choice(AGE_KINDS))
    last = app.model
    app.document.history.setIndex(0)
    assert (to_text(app.model), app.document.is_modified) == (first, False)
    app.document.history.setIndex(app.document.history.count())
    assert app.model == last


def test_shortcuts_save_what_is_being_typed_and_undo(app, tmp_path):
    epigui.save(app.model, tmp_path / "m.toml")
    app.window.files.open(tmp_path / "m.toml")
    app.window.activateWindow()
    app.wait(app.window.isActiveWindow)
    app.type(app.window.sidebar.rows["run.years"].field, "7", enter=False)
    QTest.keyClick(app.window, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    assert epigui.load(tmp_path / "m.toml").years == 7
    assert app.window.files.recent == [str(tmp_path / "m.toml")]
    QTest.keyClick(app.window.focusWidget(), Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert (app.model.years, app.window.isWindowModified()) == (80, True)
    app.answer(Button.Cancel)
    QTest.keyClick(app.window, Qt.Key.Key_Q, Qt.KeyboardModifier.ControlModifier)
    assert app.window.isVisible()
    app.window.activateWindow()
    app.wait(app.window.isActiveWindow)
    app.answer(Button.Save)
    QTest.keyClick(app.window, Qt.Key.Key_Q, Qt.KeyboardModifier.ControlModifier)
    assert (app.window.isVisible(), epigui.load(tmp_path / "m.toml").years) == (False, 80)


def test_a_dropped_file_opens(app, tmp_path):
    epigui.save(case("sis-fades"), tmp_path / "m.toml")
    app.drop(tmp_path / "m.toml")
    app.wait(lambda: app.model == case("sis-fades"))


KILLED = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from epigui.analysis.fitting.observations import DataSet
from epigui.ui.window import Window
application = QApplication([])
window = Window()
window.commands.actions["pin"].trigger()
window.document.change("data", data=(DataSet("serology", ((2.0, 1.0, 4.0),)),))
window.scenes.show_named("lexis")
window.scenes.ages.choose((1.0, 9.0))
window.document.begin_gesture()
window.document.edit({"run.years": 33}, "edit")
window.files.recovery._timer.timeout.connect(lambda: os._exit(9))
application.exec()
"""


def test_work_survives_a_process_killed_in_mid_gesture(app):
    assert subprocess.run([sys.executable, "-c", KILLED], timeout=120).returncode == 9
    app.answer(Button.Open)
    app.window.files.offer_recovery()
    assert (app.model.years, app.document.is_modified) == (33, True)
    assert (app.document.pins[0].model.years, app.document.work.data[0].rows) == (80, ((2, 1, 4),))
    assert (app.views.main.kind.name, app.scenes.ages.span) == ("lexis", (1, 9))
    assert list(app.window.files.recovery.leftovers()) == []


def test_an_unexpected_error_shows_details_and_keeps_the_work(app):
    app.document.edit({"run.years": 9}, "edit")
    CrashReporter(app.window, app.window.files.recovery).catch(ValueError, ValueError("<odd>"), None)
    app.wait(QApplication.activeModalWidget)
    box = QApplication.activeModalWidget()
    app.click(next(button for button in box.buttons() if button.text() == "Copy details"))
    assert "ValueError: <odd>" in QApplication.clipboard().text()
    assert "years = 9" in next((settings.folder() / "unsaved").glob("*.json")).read_text()


@pytest.mark.parametrize("content", [None, "{", '{"recent": 3, "geometry": "zz", "theme": []}', "[]"])
def test_the_layout_is_remembered_and_damaged_settings_are_ignored(app, content):
    app.window.desk.centre.setSizes([380, 270])
    sizes = app.window.desk.centre.sizes()
    app.window.close()
    if content:
        (settings.folder() / "settings.json").write_text(content)
    again = Window()
    again.resize(app.window.size())
    again.show()
    assert (abs(again.desk.centre.sizes()[0] - sizes[0]) < 5) == (content is None)
    assert again.files.recent == []
    again.close()
    again.deleteLater()


def test_themes(app):
    app.command("dark")
    assert theme().colors is DARK
    assert app.views.main.canvas.grab().toImage().pixelColor(1, 1).name() == DARK.card
    app.command("system")
    assert theme().colors is LIGHT


def test_every_control_has_a_name(app):
    for kind in (QAbstractButton, QAbstractSlider, QComboBox, QLineEdit):
        for control in app.window.findChildren(kind):
            if control.isVisible() and not isinstance(control, QScrollBar):
                assert control.accessibleName(), control


def test_awkward_text_appears_as_typed(app):
    app.type(app.window.title, AWKWARD)
    app.document.edit({"notes": AWKWARD}, "edit")
    app.command("pin")
    app.type(app.window.pins.cards[0].name, AWKWARD)
    app.settle()
    assert app.model.title == app.window.results.note.words.text() == AWKWARD
    assert app.window.results.note.words.textFormat() == Qt.TextFormat.PlainText
    assert app.window.windowHandle().title().startswith(AWKWARD)
    assert AWKWARD in [mark.label for mark in app.views.main.legend.marks]


def test_help_opens_the_manual_offline(app):
    app.command("manual")
    manual = app.window.findChild(Manual)
    assert "EpiGUI manual" in manual.page.toPlainText()
    manual.page.setSource(QUrl("tutorial.md"))
    assert "Read the window" in manual.page.toPlainText()
    manual.close()


def test_a_name_with_a_point_in_it_still_gets_its_suffix(app, tmp_path):
    app.name_file(tmp_path / "R0 2.5")
    app.command("save as")
    assert app.document.path == tmp_path / "R0 2.5.toml"
    app.name_file(tmp_path / "run 1.5")
    app.command("solution")
    app.settle()
    assert (tmp_path / "run 1.5.csv").exists()
    app.name_file(tmp_path / "measles.v2.toml")
    app.command("save as")
    offered = []

    def note_offer_and_cancel():
        offered.extend(app.dialog().selectedFiles())
        app.dialog().reject()

    QTimer.singleShot(0, note_offer_and_cancel)
    app.command("report")
    assert offered == [str(tmp_path / "measles.v2-report.html")]


FILE_EVENT = """
from PySide6.QtGui import QFileOpenEvent
from epigui.ui.application import Application
application = Application([])
application.file_wanted.connect(lambda path: print(path.name))
application.sendEvent(application, QFileOpenEvent("/models/measles.toml"))
"""


def test_macos_can_hand_over_a_file():
    assert subprocess.run([sys.executable, "-c", FILE_EVENT], capture_output=True, text=True).stdout == "measles.toml\n"


def test_opening_the_file_that_is_open_keeps_what_was_just_saved(app, tmp_path):
    path = tmp_path / "m.toml"
    epigui.save(app.model, path)
    app.window.files.open(path)
    app.document.edit({"title": "Edited"}, "retitle")
    app.answer(QMessageBox.StandardButton.Save)
    app.window.files.open(path)
    assert app.model.title == epigui.load(path).title == "Edited"
