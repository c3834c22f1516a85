"""A background thread on which a new job cancels the old one."""

import math
import sys
import threading
import time
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

from PySide6.QtCore import QObject, Qt, QThread, Signal, Slot

from epigui.support.cancellation import Cancelled, cancel_when
from epigui.support.errors import InputError
from epigui.ui.solving.scheduler import Job, Rest, Standing, Wait

# A job may finish its first result although superseded. Otherwise a moving hand would never see any.
_GRACE_SECONDS = 0.08
_GRACE_WHILE_MOVING = 1.0
_PREPARATION = 0
"""The number of the job that warms a worker up. No later job supersedes it."""


class Worker(QObject):
    """Each value that a job yields arrives on the GUI thread."""

    # For the latest job only.
    answered = Signal(object)
    refused = Signal(str)
    ended = Signal(int)
    # For every job, with its number.
    produced = Signal(int, object)
    failed = Signal(int, str)
    began_waiting = Signal(int)

    became_ready = Signal()

    def __init__(self, parent: QObject, prepare: Callable[[], object] | None = None) -> None:
        super().__init__(parent)
        self.is_ready = prepare is None
        self.is_busy = False
        self._thread = _Thread(self, prepare)
        queued = Qt.ConnectionType.QueuedConnection
        self._thread.prepared.connect(self._receive_readiness, queued)
        self._thread.yielded.connect(self._receive_value, queued)
        self._thread.waited.connect(self.began_waiting, queued)
        self._thread.raised.connect(self._receive_error, queued)
        self._thread.returned.connect(self._receive_end, queued)

    @property
    def latest(self) -> int:
        return self._thread.latest

    def submit(self, job: Job, follows_a_hand: bool = False) -> int:
        """Behind a hand, its first value is quick and is worth waiting a little longer for."""
        self.is_busy = True
        self._thread.assign(job, _GRACE_WHILE_MOVING if follows_a_hand else _GRACE_SECONDS)
        if not self._thread.isRunning() and not self._thread.stopping:
            self._thread.start()
        return self.latest

    def tell(self, standing: Standing) -> None:
        """Resumes a job whose wait is over."""
        self._thread.tell(standing)

    def await_if_quick(self, seconds: float) -> None:
        """Waits this long at most for the latest job's first value, if the job before took less."""
        self._thread.await_first_value(seconds)

    def cancel(self) -> None:
        self.is_busy = False
        self._thread.assign(None)

    def stop(self) -> None:
        """Waits for the thread: Qt aborts if the program exits while one runs."""
        self._thread.stopping = True
        self.cancel()
        self._thread.wait()

    @Slot()
    def _receive_readiness(self) -> None:
        if not self._thread.stopping:
            self.is_ready = True
            self.became_ready.emit()

    @Slot(int, object)
    def _receive_value(self, number: int, value: object) -> None:
        if self._thread.stopping:
            return
        self.produced.emit(number, value)
        if number == self.latest:
            self.answered.emit(value)

    @Slot(int, object)
    def _receive_error(self, number: int, error: Exception) -> None:
        if self._thread.stopping:
            return
        is_expected = isinstance(error, InputError)
        message = str(error) if is_expected else "An unexpected error stopped the calculation."
        self.failed.emit(number, message)
        if number == self.latest:
            self.refused.emit(message)
        if not is_expected:
            sys.excepthook(type(error), error, error.__traceback__)

    @Slot(int)
    def _receive_end(self, number: int) -> None:
        if number == self.latest and not self._thread.stopping:
            self.is_busy = False
            self.ended.emit(number)


def stop_workers(owner: QObject) -> None:
    workers = owner.findChildren(Worker)
    for worker in workers:
        worker.cancel()
    for worker in workers:
        worker.stop()


class _Thread(QThread):
    prepared = Signal()
    yielded = Signal(int, object)
    waited = Signal(int)
    raised = Signal(int, object)
    returned = Signal(int)

    def __init__(self, parent: QObject, prepare: Callable[[], object] | None) -> None:
        super().__init__(parent)
        # Compiling recurses deeply, and some systems give threads little stack.
        self.setStackSize(16 * 2**20)
        self.latest = 0
        self.stopping = False
        self._prepare = prepare
        self._wake = threading.Condition()
        self._next_job: Job | None = None
        self._grace = 0.0
        self._safe_until = 0.0
        self._wait: Wait | None = None
        self._standing = Standing()
        self._last_answered = 0
        self._seconds_to_answer = math.inf

    # Called on the GUI thread.

    def assign(self, job: Job | None, grace: float = 0.0) -> None:
        with self._wake:
            self.latest += 1
            self._next_job = job
            self._grace = grace
            self._wake.notify_all()

    def tell(self, standing: Standing) -> None:
        with self._wake:
            self._standing = standing
            if self._wait is not None and self._wait.is_over(standing):
                self._wake.notify_all()

    def await_first_value(self, seconds: float) -> None:
        with self._wake:
            if self._seconds_to_answer < seconds:
                self._wake.wait_for(lambda: self._last_answered == self.latest, seconds)

    # The rest runs on the thread itself.

    def run(self) -> None:
        if self._prepare is not None:
            self._perform(_PREPARATION, partial(_without_results, self._prepare))
            self.prepared.emit()
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._next_job is not None or self.stopping)
                number = self.latest
                job = self._next_job
                self._next_job = None
            if self.stopping or job is None:
                return
            self._perform(number, job)

    def _is_superseded(self, number: int) -> bool:
        return self.stopping if number == _PREPARATION else number != self.latest

    def _should_stop(self, number: int) -> bool:
        """A job that is cancelled outright has no grace."""
        return self._is_superseded(number) and (self._next_job is None or time.monotonic() > self._safe_until)

    def _perform(self, number: int, job: Job) -> None:
        self._safe_until = time.monotonic() + self._grace
        try:
            with cancel_when(partial(self._should_stop, number)), closing(_steps_of(job)) as steps:
                self._step_through(number, steps)
        except Cancelled:
            pass
        except Exception as error:
            self.raised.emit(number, error)
        self.returned.emit(number)
        self._note_answer(number, math.inf)

    def _step_through(self, number: int, steps: Generator[object, Standing | None, None]) -> None:
        began = time.thread_time()
        reply = None
        while True:
            try:
                step = steps.send(reply)
            except StopIteration:
                return
            reply = None
            if isinstance(step, Rest):
                self._rest(number, step.seconds)
            elif isinstance(step, Wait):
                reply = self._wait_out(number, step)
            else:
                self.yielded.emit(number, step)
                self._note_answer(number, time.thread_time() - began)
                self._safe_until = 0.0
            if self._is_superseded(number):
                return

    def _rest(self, number: int, seconds: float) -> None:
        with self._wake:
            self._wake.wait_for(lambda: self._is_superseded(number), seconds)

    def _wait_out(self, number: int, wait: Wait) -> Standing:
        self.waited.emit(number)
        with self._wake:
            self._wait = wait
            self._wake.wait_for(lambda: self._is_superseded(number) or wait.is_over(self._standing))
            self._wait = None
            return self._standing

    def _note_answer(self, number: int, seconds: float) -> None:
        with self._wake:
            if number != self._last_answered:
                self._last_answered = number
                self._seconds_to_answer = seconds
                self._wake.notify_all()


def _steps_of(job: Job) -> Generator[object, Standing | None, None]:
    """A generator, even if the job gives a plain list."""
    yield from job()


def _without_results(prepare: Callable[[], object]) -> list[object]:
    prepare()
    return []
