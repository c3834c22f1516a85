"""The real window, on the display if there is one."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import cache
from itertools import product

import numpy as np
import psutil
from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.analysis.engine.warm_up import warm_simulation
from epigui.analysis.parallel.processes import allow_processes
from epigui.analysis.studies.ranges import read_ranges
from epigui.model.file.examples import example, gallery
from epigui.ui.application import prepared_application
from epigui.ui.window import Window
from epigui.work.parts import Work
from tests.benchmarks.heavy import heavy
from tests.benchmarks.solvers import slowness

os.environ["EPIGUI_SETTINGS"] = tempfile.mkdtemp()
if sys.platform == "linux" and "DISPLAY" not in os.environ:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"

MOVES_A_SECOND = 30
LAUNCH = """
import multiprocessing, os, time
from PySide6.QtCore import QTimer
from epigui.analysis.engine.warm_up import compile_ahead
compile_ahead()
from epigui.ui.application import prepared_application
from epigui.ui.window import Window
application, window, ticks = prepared_application(), Window(), []
window.show()
def tick():
    ticks.append(time.time())
    if window.solving.scenario.summary and window.solving.scenario.progress:
        print(ticks[0], ticks[-1], max(b - a for a, b in zip(ticks, ticks[1:])), flush=True)
        for each in multiprocessing.active_children():
            each.kill()
        os._exit(0)
timer = QTimer(interval=5, timeout=tick)
timer.start()
application.exec()
"""


@cache
def application():
    return prepared_application()


def wait(condition, signal=None):
    loop, timer = QEventLoop(), QTimer(interval=1 if signal is None else 50)

    def check():
        if condition():
            loop.quit()

    for each in (timer.timeout, *([signal] if signal else [])):
        each.connect(check)
    timer.start()
    loop.exec()
    if signal:
        signal.disconnect(check)


def pause(seconds):
    if seconds > 0:
        loop = QEventLoop()
        timer = QTimer(interval=int(np.ceil(1e3 * seconds)), timerType=Qt.TimerType.PreciseTimer, timeout=loop.quit)
        timer.start()
        loop.exec()


def opened():
    application()
    window = Window()
    window.resize(1366, 740)
    window.show()
    pause(0.1)
    wait(lambda: not window.solving.is_busy)
    return window


def closed(window):
    window.document.mark_saved(None)
    window.close()


def stroke(window, moves, phase=0, rate=MOVES_A_SECOND):
    """For each move, the seconds until its thresholds and then its view have been painted, and how late it began.

    Moves that the window falls behind on are dropped, as Qt drops a mouse's.
    """
    canvas, solving, delays = window.editor.canvas, window.solving, []
    age = np.array([canvas.age_at(canvas.width() / 3)])
    x, y = canvas.pixels(age, canvas.subject.curve(age))
    start, before = QPoint(round(x[0]), min(round(y[0]) + 16, canvas.height() // 2)), window.document.model
    QTest.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=start)
    due = time.perf_counter()
    for move in range(moves):
        due += max(np.floor((time.perf_counter() - due) * rate), 1) / rate
        pause(due - time.perf_counter())
        began = time.perf_counter()
        QTest.mouseMove(canvas.viewport(), start + QPoint(8 + 3 * move, round(12 * np.sin(phase + move / 9))))
        for part in ("summary", window.views.main.kind.needs):
            if not (is_done := lambda part=part: solving.is_current(part) or part in solving.problems)():
                wait(is_done, solving.changed)
            for kind in (QEvent.Type.MetaCall, QEvent.Type.LayoutRequest, QEvent.Type.UpdateRequest):
                QApplication.sendPostedEvents(None, kind)
            delays.append(time.perf_counter() - began)
        delays.append(began - due)
    QTest.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton)
    assert window.document.model != before, f"the stroke missed the editor: {before}"
    return np.reshape(delays, (-1, 3))


class Paints(QObject):
    count = 0

    def eventFilter(self, _watched, event):
        self.count += event.type() == QEvent.Type.Paint
        return False


def responsiveness():
    window, groups = opened(), {}
    slow = slowness()
    print(f"this machine's slowness is {slow:.2f}, so the hand makes {MOVES_A_SECOND / slow:.0f} moves a second")
    psutil.cpu_times_percent()
    models = {name: example(name) for names in gallery().values() for name in names} | {"kenya-16": heavy("kenya-16")}
    for (name, model), view in product(models.items(), ("series", "outcomes")):
        if model.structure.has_ages:
            window.document.open(Work(model), None)
            window.sidebar.curves.choose("curves.susceptibility")
            window.scenes.show_named(view)
            pause(0.05)
            wait(lambda: not window.solving.is_busy)
            is_plain = model.kind != "custom" and not (model.mixing or model.varies_in_time or model.routine)
            group = name if name == "kenya-16" else "the five models' examples" if is_plain else "the other examples"
            groups.setdefault((group, view), {})[name] = 1e3 * stroke(window, 30, rate=MOVES_A_SECOND / slow)
    for (group, view), delays in groups.items():
        every = np.concatenate(list(delays.values()))
        for k, what in enumerate(("thresholds and steady states", view)):
            (median, tail), with_wait = np.percentile(every[:, k], [50, 95]), every[:, k] + every[:, 2]
            worst, name = max((np.percentile(each[:, k], 95), name) for name, each in delays.items())
            print(f"{group} ({len(delays)}), move to {what} on screen: median {median:.0f} ms, ", end="")
            print(f"95% within {tail:.0f} ms, or {np.percentile(with_wait, 95):.0f} ms with the wait for the ", end="")
            print(f"move before; slowest {name}, {worst:.0f} ms")
    print(f"processor time taken by other machines meanwhile: {getattr(psutil.cpu_times_percent(), 'steal', 0):.0f}%")

    paints, ticks, timer = Paints(), [], QTimer(interval=1)
    window.views.main.canvas.viewport().installEventFilter(paints)
    window.document.open(Work(example("sirs")), None)
    wait(lambda: not window.solving.is_busy)
    paints.count = 0
    pause(3)
    print(f"animation: {paints.count / 3:.0f} frames a second")
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    window.document.open(Work(example("measles").replace({"run.years": 100, "run.tolerance": 1e-4})), None)
    pause(0.1)
    timer.start()
    wait(lambda: not window.solving.is_busy)
    print(f"longest gap in the event loop while solving measles: {1e3 * np.diff(ticks).max():.0f} ms")
    closed(window)


def launch():
    with tempfile.TemporaryDirectory() as cache_folder:
        for label in ("first launch", "later launch"):
            began = time.time()
            output = subprocess.check_output(
                [sys.executable, "-c", LAUNCH],
                env={**os.environ, "EPIGUI_CACHE": cache_folder, "PYTHONDONTWRITEBYTECODE": ""},
            )
            shown, solved, gap = map(float, output.split())
            print(f"{label}: window in {shown - began:.1f} s, solved in {solved - began:.1f} s, gap {gap:.2f} s")


def memory():
    warm_simulation()
    for years in (1000, 10_000):
        tracemalloc.start()
        epigui.simulate(example("sis").replace({"run.years": years}))
        print(f"a run of {years:,} years allocates at most {tracemalloc.get_traced_memory()[1] / 2**20:.0f} MB")
        tracemalloc.stop()
    window, sizes = opened(), []
    for phase in range(10):
        stroke(window, 100, phase)
        sizes.append(psutil.Process().memory_info().rss / 2**20)
    print(f"memory after 100 edits {sizes[0]:.0f} MB, after 500 {sizes[4]:.0f} MB, after 1,000 {sizes[-1]:.0f} MB")
    closed(window)


def draws():
    allow_processes()
    window, ticks, timer = opened(), [], QTimer(interval=1)
    wait(lambda: not window.solving.is_busy)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    ranges = read_ranges(window.document.model, {"infectiousness": (0.8, 1.25), "waning": (0.5, 2)})
    window.document.change("ranges", ranges=ranges)
    pause(0.1)
    wait(lambda: window.scenes.sampling.is_finished)
    gaps = 1e3 * np.diff(ticks)
    print(f"1,000 draws of the opening example, while it plays: {ticks[-1] - ticks[0]:.1f} s; ", end="")
    print(f"gaps in the event loop: 99% within {np.percentile(gaps, 99):.0f} ms, longest {gaps.max():.0f} ms")
    closed(window)
