"""A worker's thread, without the window."""

import threading

import pytest
from PySide6.QtCore import QObject

from epigui.support.cancellation import checkpoint
from epigui.ui.solving.live_parts import BEFORE_ROOTS
from epigui.ui.solving.scheduler import Rest, Standing
from epigui.ui.solving.worker import Worker
from tests.ui.driver import PATIENCE


@pytest.fixture
def worker(qtbot):
    owner = QObject()
    worker = Worker(owner)
    yield worker
    worker.stop()


@pytest.fixture
def wait(qtbot):
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)


def test_a_new_job_cancels_the_old_and_results_arrive_on_the_gui_thread(worker, wait):
    seen = []
    worker.produced.connect(lambda number, value: seen.append((value, threading.current_thread())))

    def endless():
        yield "started"
        while True:
            checkpoint()

    worker.submit(endless)
    wait(lambda: seen)
    worker.submit(lambda: ["newer"])
    wait(lambda: not worker.is_busy)
    assert seen == [("started", threading.main_thread()), ("newer", threading.main_thread())]


@pytest.mark.parametrize("pause", [Rest(3600), BEFORE_ROOTS])
def test_a_paused_job_ends_when_superseded_and_only_the_latest_is_answered(worker, wait, pause):
    answers = []
    produced = []
    worker.answered.connect(answers.append)
    worker.produced.connect(lambda number, value: produced.append(value))
    pausing = threading.Event()

    def paused():
        yield "first"
        pausing.set()
        yield pause
        yield "never"

    worker.submit(paused)
    assert pausing.wait(60)
    worker.submit(lambda: ["second"])
    wait(lambda: not worker.is_busy)
    assert produced == ["first", "second"]
    assert answers == ["second"]


def test_a_waiting_job_is_resumed_with_the_standing_that_ends_its_wait(worker, wait):
    answers = []
    waiting = []
    worker.answered.connect(answers.append)
    worker.began_waiting.connect(waiting.append)

    def waiter():
        standing = yield BEFORE_ROOTS
        yield standing

    number = worker.submit(waiter)
    wait(lambda: waiting == [number])
    enough = Standing(frozenset(BEFORE_ROOTS.until.items()))
    worker.tell(Standing())
    worker.tell(enough)
    wait(lambda: not worker.is_busy)
    assert answers == [enough]
