import gc
from contextlib import nullcontext

import pytest
from PySide6.QtCore import QEvent, QThread
from PySide6.QtWidgets import QApplication

from epigui.ui.plots.player import Player
from tests.ui.building import discard_stray_menus, quickly_built_window
from tests.ui.driver import Driver
from tests.ui.opening import results_remembered

_set_frame_interval = Player.set_frame_interval


def _set_slow_frames(player, _milliseconds):
    """Opening a model starts the animation, which would take a whole core while the test waits for results."""
    _set_frame_interval(player, 250)


@pytest.fixture(autouse=True)
def no_collection_on_workers():
    """As in the application: freeing a Qt object on a worker thread crashes."""
    gc.disable()
    yield
    discard_stray_menus()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect(1)  # now, and not later on whichever thread happens to be due
    gc.enable()


@pytest.fixture
def app(request, qtbot, tmp_path, monkeypatch):
    """A solved window, and a hand to work it. Fails the test if a thread or a dialog outlives it.

    If the test's name ends in "playing", the window always solves its first model itself, and plays at the full pace.
    """
    monkeypatch.setenv("EPIGUI_SETTINGS", str(tmp_path / "settings"))
    is_playing = request.node.name.endswith("playing")
    if not is_playing:
        monkeypatch.setattr(Player, "set_frame_interval", _set_slow_frames)
    with nullcontext() if is_playing else results_remembered():
        window = quickly_built_window()
        window.sidebar.curves.choose("curves.susceptibility")  # the curve that tests draw on, unless they choose
        window.resize(1366, 740)
        window.show()
        qtbot.waitExposed(window)
        driver = Driver(qtbot, window)
        driver.settle()
    window.views.player.set_playing(is_playing)
    yield driver
    dialog = QApplication.activeModalWidget()
    window.document.mark_saved(None)
    window.close()
    running = [thread for thread in window.findChildren(QThread) if thread.isRunning()]
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert running == []
    assert dialog is None
