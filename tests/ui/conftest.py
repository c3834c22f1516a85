import gc

import pytest
from PySide6.QtCore import QEvent, QThread
from PySide6.QtWidgets import QApplication

from epigui.ui.window import Window
from tests.ui.driver import Driver


@pytest.fixture(autouse=True)
def no_collection_on_workers():
    """As in the application: freeing a Qt object on a worker thread crashes."""
    gc.disable()
    yield
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()


@pytest.fixture
def app(request, qtbot, tmp_path, monkeypatch):
    """A solved window, and a hand to work it. Fails the test if a thread or a dialog outlives it."""
    monkeypatch.setenv("EPIGUI_SETTINGS", str(tmp_path / "settings"))
    window = Window()
    window.sidebar.curves.choose("curves.susceptibility")  # the curve that tests draw on, unless they choose
    window.resize(1366, 740)
    window.show()
    qtbot.waitExposed(window)
    driver = Driver(qtbot, window)
    driver.settle()
    window.views.player.set_playing(request.node.name.endswith("playing"))
    yield driver
    dialog = QApplication.activeModalWidget()
    window.document.mark_saved(None)
    window.close()
    running = [thread for thread in window.findChildren(QThread) if thread.isRunning()]
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert running == []
    assert dialog is None
