"""Starts the program."""

import os
import signal
import sys
from pathlib import Path

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from epigui.support.errors import InputError
from epigui.support.resources import resource
from epigui.ui.crashes import CrashReporter
from epigui.ui.garbage import Collector
from epigui.ui.leaving import leave_promptly
from epigui.ui.window import Window


class Application(QApplication):
    file_wanted = Signal(Path)

    def event(self, event: QEvent) -> bool:
        """macOS hands over a double-clicked file as an event, and not as an argument."""
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_wanted.emit(Path(event.file()))
            return True
        return super().event(event)


def prepared_application() -> Application:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Painting takes the GIL hundreds of times a frame, and each time would wait out a busy worker's turn.
    sys.setswitchinterval(0.0003)
    application = Application(sys.argv[:1])
    application.setApplicationName("EpiGUI")
    application.setDesktopFileName("epigui")
    application.setWindowIcon(QIcon(str(resource("icon.svg"))))
    Collector(application)
    return application


def _has_display() -> bool:
    if sys.platform != "linux":
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))


def run(path: Path | None) -> int:
    if not _has_display():
        raise InputError("There is no display to open the window on. `epigui --help` lists commands that need none.")
    application = prepared_application()
    window = Window()
    sys.excepthook = CrashReporter(window, window.files.recovery).catch
    application.file_wanted.connect(window.open_any, Qt.ConnectionType.QueuedConnection)
    window.closing.connect(leave_promptly)
    window.show()
    if path is not None:
        window.open_any(path)
    QTimer.singleShot(0, window, window.files.offer_recovery)
    return application.exec()
