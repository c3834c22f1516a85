"""The wheel changes no control, and no text field keeps a shortcut from the window."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QLineEdit,
    QScrollArea,
    QSlider,
    QSpinBox,
    QTabBar,
)

from epigui.model.file.examples import example
from epigui.ui.widgets.layouts import column

CONTROL = Qt.KeyboardModifier.ControlModifier
READINGS = {
    QComboBox: QComboBox.currentIndex,
    QTabBar: QTabBar.currentIndex,
    QSlider: QSlider.value,
    QSpinBox: QSpinBox.value,
}
DIALOGS = ("export", "aim", "clock", "country", "ranges", "timeline", "events", "outcomes", "fan")


def activate(app, window):
    window.activateWindow()
    app.wait(window.isActiveWindow)


def turn_wheel(control, notches):
    """Through the window, as the system does, so that the event can give focus and can pass to a parent."""
    window = control.window()
    at = control.mapTo(window, control.rect().center())
    QTest.wheelEvent(window.windowHandle(), QPointF(at), QPoint(0, 120 * notches))


def bring_into_sight(control):
    for area in control.window().findChildren(QScrollArea):
        if area.isAncestorOf(control):
            area.ensureWidgetVisible(control)


def wheel_over_every_control(window):
    """Returns how many there were."""
    controls = [(control, read) for kind, read in READINGS.items() for control in window.findChildren(kind)]
    usable = [(control, read) for control, read in controls if control.isVisible() and control.isEnabled()]
    for control, read in usable:
        before = read(control)
        for is_focused in (False, True):
            control.clearFocus()
            if is_focused:
                control.setFocus()
            for notches in (-1, 1):
                bring_into_sight(control)
                turn_wheel(control, notches)
                assert (read(control), control.hasFocus()) == (before, is_focused), control.accessibleName()
    return len(usable)


def test_the_wheel_changes_no_control_of_the_window_or_its_dialogs(app):
    app.open(example("measles").replace({"run.years": 2}))
    app.command("dose")
    app.settle()
    app.views.player.set_playing(False)
    activate(app, app.window)
    work = app.document.work
    assert wheel_over_every_control(app.window) > 10
    in_dialogs = 0
    for name in DIALOGS:
        dialog = app.command(name)
        activate(app, dialog)
        in_dialogs += wheel_over_every_control(dialog)
        dialog.reject()
    assert in_dialogs > 8 and app.document.work == work


def test_a_plain_qt_control_in_a_new_dialog_is_guarded_too(app):
    dialog = QDialog(app.window)
    box = QComboBox()
    box.addItems(["a", "b"])
    tabs = QTabBar()
    tabs.addTab("a")
    tabs.addTab("b")
    dialog.setLayout(column(QLineEdit(), box, tabs, QSpinBox(), QSlider()))
    dialog.show()
    activate(app, dialog)
    assert wheel_over_every_control(dialog) == 4
    dialog.close()


def test_the_wheel_scrolls_the_panel_behind_a_control(app):
    sidebar = app.window.sidebar
    app.window.resize(1366, 500)
    bar = sidebar.findChild(QScrollArea).verticalScrollBar()
    for control in (sidebar.mode, sidebar.rows["run.years"].slider):
        QApplication.processEvents()
        bring_into_sight(control)
        before = bar.value()
        turn_wheel(control, 1)
        assert bar.value() < before


def test_every_shortcut_works_from_every_kind_of_field(app, monkeypatch):
    commands = app.window.commands
    app.command("pin")
    app.settle()
    monkeypatch.setattr(commands, "_run", lambda command: None)
    fired = []
    for name, action in commands.actions.items():
        action.setEnabled(True)
        action.triggered.connect(lambda _=False, name=name: fired.append(name))
    shortcuts = [(name, keys) for name, action in commands.actions.items() for keys in action.shortcuts()]
    assert {"ranges", "export", "undo"} < dict(shortcuts).keys()
    plain_field = QLineEdit("plain", app.window)
    plain_field.show()
    activate(app, app.window)
    years = app.window.sidebar.rows["run.years"].field
    for field in (app.window.title, years, app.editor.formula, app.window.pins.cards[0].name, plain_field):
        field.setFocus()
        before = (field.text(), field.cursorPosition())
        for name, keys in shortcuts:
            if keys != QKeySequence("Ctrl+V"):
                fired.clear()
                QTest.keySequence(field, keys)
                assert (fired, field.text(), field.cursorPosition()) == ([name], *before)


def test_editing_keys_stay_with_the_field(app):
    app.document.edit({"title": "Mumps"}, "retitle")
    activate(app, app.window)
    title = app.window.title
    title.setFocus()
    for key in (Qt.Key.Key_A, Qt.Key.Key_X, Qt.Key.Key_V, Qt.Key.Key_A, Qt.Key.Key_C):
        QTest.keyClick(title, key, CONTROL)
    QTest.keyClick(title, Qt.Key.Key_End)
    QTest.keyClick(title, Qt.Key.Key_V, CONTROL)
    QTest.keyClick(title, Qt.Key.Key_Home)
    QTest.keyClick(title, Qt.Key.Key_Delete)
    assert title.text() == "umpsMumps"
    QTest.keyClick(title, Qt.Key.Key_Z, CONTROL)
    assert (title.text(), app.model.title, app.dialog()) == ("MumpsMumps", "Mumps", None)
    QTest.keyClick(title, Qt.Key.Key_End)
    QTest.keyClick(title, Qt.Key.Key_Backspace, CONTROL)
    assert len(title.text()) < len("MumpsMumps")


def test_no_shortcut_edits_a_field_of_a_modal_dialog(app):
    dialog = app.command("new")
    activate(app, dialog)
    field = dialog.population
    field.setFocus()
    field.setCursorPosition(2)
    for letter in "UKDEHB":
        QTest.keyClick(field, letter, CONTROL)
        assert (field.text(), field.cursorPosition()) == ("1 000 000", 2)
    QTest.keyClick(field, Qt.Key.Key_A, CONTROL)
    assert field.selectedText() == "1 000 000"
    dialog.reject()
