"""What happens after an unexpected error: the work is copied to safety, and the details can be reported."""

import platform
import sys
import traceback
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

import epigui
from epigui.ui.state.recovery import Recovery
from epigui.ui.widgets.controls import message_box


class CrashReporter(QObject):
    _caught = Signal(str)

    def __init__(self, window: QWidget, recovery: Recovery) -> None:
        super().__init__(window)
        self._window = window
        self._recovery = recovery
        self._seen: set[str] = set()
        self._caught.connect(self._report, Qt.ConnectionType.QueuedConnection)

    def catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """Stands in for sys.excepthook, on any thread."""
        place = "".join(traceback.format_tb(trace))
        if place in self._seen:  # an error while painting comes back with every frame
            return
        self._seen.add(place)
        details = "".join(traceback.format_exception(kind, error, trace))
        if sys.stderr:
            sys.stderr.write(details)
        self._caught.emit(f"EpiGUI {epigui.__version__} on {platform.platform()}\n\n{details}")

    def _report(self, details: str) -> None:
        self._recovery.keep()
        text = "Something went wrong inside EpiGUI. Your work is safe, and you can go on or save it."
        box = message_box(self._window, QMessageBox.Icon.Critical, "Unexpected error", text)
        box.setDetailedText(details)
        copy = box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
        copy.clicked.connect(lambda: QApplication.clipboard().setText(details))
        box.addButton(QMessageBox.StandardButton.Close)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
