"""The process ends with its window, even if the work in hand cannot be cancelled."""

import os
import subprocess
import sys
import time

import pytest

PROGRAM = """
import sys, time
from PySide6.QtCore import QTimer
from epigui.analysis.parallel import executors
from epigui.ui import application
from epigui.ui.solving.worker import Worker

def in_a_thread(window):
    Worker(window).submit(lambda: [time.sleep(600)])

def in_a_helper(window):
    executors._start_pool()
    for _ in range(40):
        executors._shared.pool.submit(time.sleep, 600)

class BusyWindow(application.Window):
    def __init__(self):
        super().__init__()
        globals()[sys.argv[1]](self)
        QTimer.singleShot(500, self, self.leave)

    def leave(self):
        print(time.time(), flush=True)
        self.close()

application.Window = BusyWindow
sys.exit(application.run(None))
"""


@pytest.mark.parametrize("where", ["in_a_thread", "in_a_helper"])
def test_closing_ends_the_process_and_keeps_the_settings(where, tmp_path):
    environment = os.environ | {"EPIGUI_SETTINGS": str(tmp_path), "QT_QPA_PLATFORM": "offscreen"}
    command = [sys.executable, "-c", PROGRAM, where]
    # The pipes close only once the helpers have gone too.
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert time.time() - float(ended.stdout) < 10  # under 2 s on an idle machine
    assert ended.returncode == 0 and "Traceback" not in ended.stderr
    assert "geometry" in (tmp_path / "settings.json").read_text(encoding="utf-8")
