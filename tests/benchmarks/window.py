"""The real window, on the display if there is one."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections import defaultdict
from functools import cache, partial
from itertools import chain, product

import numpy as np
import psutil
from PySide6.QtCore import QEvent, QEventLoop, QObject, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import epigui
from epigui.analysis.engine.warm_up import warm_simulation
from epigui.analysis.parallel.executors import allow_processes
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
# The columns of a stroke's delays.
TO_THRESHOLDS, TO_VIEW, LATENESS = range(3)
LAUNCH = """
import multiprocessing, os, time
from PySide6.QtCore import QTimer
from epigui.analysis.engine.warm_up import compile_ahead
compile_ahead()
from epigui.ui.application import prepared_application
from epigui.ui.window import Window
application = prepared_application()
window = Window()
ticks = []
window.show()
def tick():
    ticks.append(time.time())
    if window.solving.scenario.summary and window.solving.scenario.progress:
        print(ticks[0], ticks[-1], max(b - a for a, b in zip(ticks, ticks[1:])), flush=True)
        for child in multiprocessing.active_children():
            child.kill()
        os._exit(0)
timer = QTimer(interval=5, timeout=tick)
timer.start()
application.exec()
"""


@cache
def application():
    return prepared_application()


def wait(condition, signal=None):
    loop = QEventLoop()
    timer = QTimer(interval=1 if signal is None else 50)

    def check():
        if condition():
            loop.quit()

    timer.timeout.connect(check)
    if signal:
        signal.connect(check)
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


def settle(window):
    wait(lambda: not window.solving.is_busy)


def opened():
    application()
    window = Window()
    window.resize(1366, 740)
    window.show()
    pause(0.1)
    settle(window)
    return window


def closed(window):
    window.document.mark_saved(None)
    window.close()


def is_answered(solving, part):
    return solving.is_current(part) or part in solving.problems


def await_painting(solving, part):
    if not is_answered(solving, part):
        wait(partial(is_answered, solving, part), solving.changed)
    for kind in (QEvent.Type.MetaCall, QEvent.Type.LayoutRequest, QEvent.Type.UpdateRequest):
        QApplication.sendPostedEvents(None, kind)


def stroke(window, moves, phase=0, rate=MOVES_A_SECOND):
    """For each move, the seconds until its thresholds and then its view have been painted, and how late it began.

    Moves that the window falls behind on are dropped, as Qt drops a mouse's.
    """
    canvas = window.editor.canvas
    before = window.document.model
    age = np.array([canvas.age_at(canvas.width() / 3)])
    x, y = canvas.pixels(age, canvas.subject.curve(age))
    start = QPoint(round(x[0]), min(round(y[0]) + 16, canvas.height() // 2))
    QTest.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=start)
    delays = np.empty((moves, 3))
    due = time.perf_counter()
    for move in range(moves):
        due += max(np.floor((time.perf_counter() - due) * rate), 1) / rate
        pause(due - time.perf_counter())
        began = time.perf_counter()
        QTest.mouseMove(canvas.viewport(), start + QPoint(8 + 3 * move, round(12 * np.sin(phase + move / 9))))
        await_painting(window.solving, "summary")
        delays[move, TO_THRESHOLDS] = time.perf_counter() - began
        await_painting(window.solving, window.views.main.kind.needs)
        delays[move, TO_VIEW] = time.perf_counter() - began
        delays[move, LATENESS] = began - due
    QTest.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton)
    assert window.document.model != before, f"the stroke missed the editor: {before}"
    return delays


class Paints(QObject):
    count = 0

    def eventFilter(self, _watched, event):
        if event.type() == QEvent.Type.Paint:
            self.count += 1
        return False


class Ticks:
    """The times at which the event loop came round, from now on."""

    def __init__(self):
        self.times = []
        self._timer = QTimer(interval=1, timeout=self._tick)
        self._timer.start()

    def _tick(self):
        self.times.append(time.perf_counter())

    @property
    def gaps(self):
        """In milliseconds."""
        return 1e3 * np.diff(self.times)


def responsiveness():
    window = opened()
    report_drawing(window)
    report_animation(window)
    report_longest_gap(window)
    closed(window)


def group_of(name, model):
    if name == "kenya-16":
        return name
    if model.kind == "custom" or model.mixing or model.varies_in_time or model.routine:
        return "the other examples"
    return "the five models' examples"


def report_drawing(window):
    slow = slowness()
    rate = MOVES_A_SECOND / slow
    print(f"this machine's slowness is {slow:.2f}, so the hand makes {rate:.0f} moves a second")
    psutil.cpu_times_percent()
    models = {name: example(name) for name in chain.from_iterable(gallery().values())}
    models["kenya-16"] = heavy("kenya-16")
    groups = defaultdict(dict)
    for (name, model), view in product(models.items(), ("series", "outcomes")):
        if model.structure.has_ages:
            window.document.open(Work(model), None)
            window.sidebar.curves.choose("curves.susceptibility")
            window.scenes.show_named(view)
            pause(0.05)
            settle(window)
            groups[group_of(name, model), view][name] = 1e3 * stroke(window, 30, rate=rate)
    for (group, view), strokes in groups.items():
        report_delays(group, strokes, TO_THRESHOLDS, "thresholds and steady states")
        report_delays(group, strokes, TO_VIEW, view)
    print(f"processor time taken by other machines meanwhile: {getattr(psutil.cpu_times_percent(), 'steal', 0):.0f}%")


def report_delays(group, strokes, column, what):
    moves = np.concatenate(list(strokes.values()))
    median, tail = np.percentile(moves[:, column], [50, 95])
    tail_with_wait = np.percentile(moves[:, column] + moves[:, LATENESS], 95)
    worst, name = max((np.percentile(delays[:, column], 95), name) for name, delays in strokes.items())
    print(
        f"{group} ({len(strokes)}), move to {what} on screen: median {median:.0f} ms, 95% within {tail:.0f} ms, "
        f"or {tail_with_wait:.0f} ms with the wait for the move before; slowest {name}, {worst:.0f} ms"
    )


def report_animation(window):
    paints = Paints()
    window.views.main.canvas.viewport().installEventFilter(paints)
    window.document.open(Work(example("sirs")), None)
    settle(window)
    paints.count = 0
    pause(3)
    print(f"animation: {paints.count / 3:.0f} frames a second")


def report_longest_gap(window):
    window.document.open(Work(example("measles").replace({"run.years": 100, "run.tolerance": 1e-4})), None)
    pause(0.1)
    ticks = Ticks()
    settle(window)
    print(f"longest gap in the event loop while solving measles: {ticks.gaps.max():.0f} ms")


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
    window = opened()
    sizes = []
    for phase in range(10):
        stroke(window, 100, phase)
        sizes.append(psutil.Process().memory_info().rss / 2**20)
    print(f"memory after 100 edits {sizes[0]:.0f} MB, after 500 {sizes[4]:.0f} MB, after 1,000 {sizes[-1]:.0f} MB")
    closed(window)


def draws():
    allow_processes()
    window = opened()
    ticks = Ticks()
    ranges = read_ranges(window.document.model, {"infectiousness": (0.8, 1.25), "waning": (0.5, 2)})
    window.document.change("ranges", ranges=ranges)
    pause(0.1)
    wait(lambda: window.scenes.sampling.is_finished)
    gaps = ticks.gaps
    print(
        f"1,000 draws of the opening example, while it plays: {ticks.times[-1] - ticks.times[0]:.1f} s; "
        f"gaps in the event loop: 99% within {np.percentile(gaps, 99):.0f} ms, longest {gaps.max():.0f} ms"
    )
    closed(window)
