"""The real window, on the display if there is one."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections import defaultdict
from functools import cache
from itertools import chain, product

import numpy as np
import psutil
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer

import epigui
from epigui.analysis.engine.warm_up import warm_simulation
from epigui.analysis.parallel.executors import allow_processes, dismiss
from epigui.analysis.studies.draws import DRAWN_PARTS
from epigui.analysis.studies.ranges import FEWEST_DRAWS, read_ranges, sampled
from epigui.analysis.text.uncertainty_sentences import numerical_error
from epigui.model.file.examples import example, gallery
from epigui.ui.application import prepared_application
from epigui.ui.window import Window
from epigui.work.parts import Work
from tests.benchmarks.hand import Hand
from tests.benchmarks.heavy import heavy
from tests.benchmarks.ordinary import KENYAN_RANGES

os.environ["EPIGUI_SETTINGS"] = tempfile.mkdtemp()
if sys.platform == "linux" and "DISPLAY" not in os.environ:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"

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


def stroke_on(window, model, view):
    window.document.open(Work(model), None)
    window.sidebar.curves.choose("curves.susceptibility")
    window.scenes.show_named(view)
    pause(0.05)
    settle(window)
    return Hand(window, moves=60).draw()


def report_drawing(window):
    psutil.cpu_times_percent()
    models = {name: example(name) for name in chain.from_iterable(gallery().values())}
    models["kenya-16"] = heavy("kenya-16")
    groups = defaultdict(dict)
    for (name, model), view in product(models.items(), ("series", "outcomes")):
        if model.structure.has_ages:
            groups[group_of(name, model), view][name] = stroke_on(window, model, view)
    for (group, view), strokes in groups.items():
        report_delays(group, view, strokes)
    print(f"processor time taken by other machines meanwhile: {getattr(psutil.cpu_times_percent(), 'steal', 0):.0f}%")


def report_delays(group, view, strokes):
    median, tail = np.percentile(np.concatenate([stroke.delays for stroke in strokes.values()]), [50, 95])
    pace = np.median([stroke.pictures_a_second for stroke in strokes.values()])
    tails = {name: round(np.percentile(stroke.delays, 95)) for name, stroke in strokes.items()}
    slowest = {name: tails[name] for name in sorted(tails, key=tails.get, reverse=True)[:3]}
    print(
        f"{group} ({len(strokes)}), from a move to {view} on screen: median {median:.0f} ms, 95% within {tail:.0f} ms; "
        f"{pace:.0f} pictures a second; slowest {slowest}"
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
        Hand(window, moves=100, phase=phase).draw()
        sizes.append(psutil.Process().memory_info().rss / 2**20)
    print(f"memory after 100 edits {sizes[0]:.0f} MB, after 500 {sizes[4]:.0f} MB, after 1,000 {sizes[-1]:.0f} MB")
    closed(window)


def draws():
    allow_processes()
    window = opened()
    for name, spans, view in (
        ("sirs", {"infectiousness": (0.8, 1.25), "waning": (0.5, 2)}, "profile"),
        ("measles-kenya", KENYAN_RANGES, "outcomes"),
        ("measles-kenya", KENYAN_RANGES, "series"),
    ):
        window.document.open(Work(example(name)), None)
        window.scenes.show_named(view)
        pause(0.1)
        settle(window)
        dismiss()  # the helpers of the last study would give this one a head start
        report_draws(window, f"1,000 draws of {name}, with the {view} view on show", spans)
    closed(window)


def report_draws(window, what, spans):
    sampling = window.scenes.sampling
    ranges = read_ranges(window.document.model, spans)
    sampled(window.document.model, ranges)  # which imports what it needs
    ticks = Ticks()
    began = time.perf_counter()
    window.document.change("ranges", ranges=ranges)
    wait(lambda: sampling.finished(DRAWN_PARTS) >= FEWEST_DRAWS, sampling.changed)
    first_band = time.perf_counter() - began
    wait(lambda: sampling.is_finished, sampling.changed)
    gaps = ticks.gaps
    print(
        f"{what}: a first band in {first_band:.1f} s, all in {time.perf_counter() - began:.1f} s; "
        f"error {numerical_error(sampling.uncertainty)}; "
        f"gaps in the event loop: 99% within {np.percentile(gaps, 99):.0f} ms, longest {gaps.max():.0f} ms"
    )
