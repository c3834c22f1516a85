"""Two windows on one file, and what counts as a change to save."""

import os

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

import epigui
from epigui.work.work_file import read_work
from tests.cases import plain

MODEL = plain("sirs", years=10)
ENTER = Qt.Key.Key_Return
ESCAPE = Qt.Key.Key_Escape


@pytest.fixture
def path(app, tmp_path):
    """Of a file that is open in the window."""
    path = tmp_path / "m.toml"
    epigui.save(MODEL, path)
    app.window.files.open(path)
    return path


def reply(app, *answers):
    """To each question in turn: a key, or the text of a button. The list loses them as they are given."""
    waiting = list(answers)

    def give():
        dialog = QApplication.activeModalWidget()
        if dialog is None:
            QTimer.singleShot(50, app.window, give)
            return
        answer = waiting.pop(0)
        if waiting:
            QTimer.singleShot(50, app.window, give)
        if isinstance(dialog, QFileDialog):
            dialog.accept()
        elif isinstance(answer, str):
            (button,) = [button for button in dialog.buttons() if button.text().replace("&", "") == answer]
            app.click(button)
        else:
            QTest.keyClick(dialog.focusWidget() or dialog, answer)

    QTimer.singleShot(0, give)
    return waiting


def edit_here_and_elsewhere(app, path):
    """The other change keeps the file's size and time."""
    app.document.edit({"run.years": 11}, "edit")
    before = path.stat()
    epigui.save(MODEL.replace({"run.years": 22}), path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size


def years_on_disk(path):
    return {file.name: epigui.load(file).years for file in path.parent.glob("*.toml")}


def test_the_default_keeps_both_versions_also_on_closing(app, path):
    edit_here_and_elsewhere(app, path)
    epigui.save(MODEL, path.with_name("m-copy.toml"))
    reply(app, "Save", ENTER, ENTER)
    assert app.window.close()
    assert years_on_disk(path) == {"m.toml": 22, "m-copy.toml": 10, "m-copy-2.toml": 11}


def test_cancelling_keeps_the_window_open_and_overwriting_asks_once(app, path):
    edit_here_and_elsewhere(app, path)
    reply(app, "Save", ESCAPE)
    assert not app.window.close()
    assert (years_on_disk(path), app.document.is_modified) == ({"m.toml": 22}, True)
    reply(app, "Overwrite")
    app.command("save")
    assert years_on_disk(path) == {"m.toml": 11}
    os.utime(path, (1, 1))
    app.document.edit({"run.years": 12}, "edit")
    app.command("save")
    assert years_on_disk(path) == {"m.toml": 12}


def test_a_reload_can_be_undone(app, path):
    edit_here_and_elsewhere(app, path)
    reply(app, "Reload")
    app.command("save")
    assert (app.model.years, app.window.isWindowModified()) == (22, False)
    app.command("undo")
    assert (app.model.years, app.window.isWindowModified()) == (11, True)


def test_a_damaged_file_is_not_reloaded(app, path):
    app.document.edit({"run.years": 11}, "edit")
    path.write_text("format = [")
    reply(app, "Reload")
    app.command("save")
    assert "m.toml" in app.dismiss_message()
    assert (app.model.years, app.document.is_modified, path.read_text()) == (11, True, "format = [")


def test_a_deleted_file_is_saved_again_after_a_question(app, path):
    path.unlink()
    waiting = reply(app, ENTER)
    app.command("save")
    assert (waiting, years_on_disk(path)) == ([], {"m.toml": 10})


def test_recovered_work_notices_what_was_saved_since_the_crash(app, path):
    edit_here_and_elsewhere(app, path)
    recovery = app.window.files.recovery
    recovery.keep()
    recovery._copy.rename(recovery._copy.with_name("crashed.json"))
    app.answer(QMessageBox.StandardButton.Open)
    app.window.files.offer_recovery()
    reply(app, ESCAPE)
    app.command("save")
    assert (app.model.years, years_on_disk(path)) == (11, {"m.toml": 22})


def test_looking_is_no_change_but_is_saved(app, path):
    app.choose_curve("Recovery")
    app.click(app.views.tabs, app.views.tabs.tabRect(1).center())
    app.settle()
    app.scroll(app.views.main.canvas, QPoint(200, 40))
    for command in ("stretch", "all ages", "split", "fill", "play", "play"):
        app.command(command)
    assert not app.document.is_modified and not app.window.isWindowModified()
    app.command("save")
    saved = read_work(path)
    assert saved.views == app.document.views and saved.views.filling and saved.views.stretch_infancy
    assert saved.place.curve == "curves.recovery"
