"""Hundreds of tests need a window of their own, so it is built in the quickest way that looks the same."""

from PySide6.QtWidgets import QApplication, QMenu

from epigui.ui.window import Window

_first_division = []
"""How the first window, built as the user's is, shares its height. That depends on the styled sizes of its parts."""


def quickly_built_window():
    if not _first_division:
        window = Window()
        _first_division.append(window.desk.centre.saveState())
        return window
    window = _styled_at_the_end()
    window.desk.centre.restoreState(_first_division[0])
    return window


def _styled_at_the_end():
    """Under a style sheet, Qt styles a widget again for every parent that it gains."""
    application = QApplication.instance()
    sheet = application.styleSheet()
    application.setStyleSheet("")
    try:
        return Window()
    finally:
        if not application.styleSheet():  # a window whose theme is another than the last has set its own
            application.setStyleSheet(sheet)


def discard_stray_menus():
    """pyqtgraph leaves seven behind for every plot, and each change of style sheet would visit them all."""
    for widget in QApplication.topLevelWidgets():
        if isinstance(widget, QMenu) and widget.title() == "Plot Options":
            widget.deleteLater()
