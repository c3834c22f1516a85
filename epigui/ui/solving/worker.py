"""A background thread on which a new job cancels the old one."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, QThread, Signal, Slot

from epigui.support.cancellation import Cancelled, cancel_when
from epigui.support.errors import InputError


@dataclass(frozen=True)
class Rest:
    """A job yields this to wait, and ends at once if it is superseded meanwhile."""

    seconds: float


Job = Callable[[], Iterable[object]]
# A job may finish its first result although superseded. Otherwise a moving hand would never see any.
_GRACE_SECONDS = 0.08
_GRACE_WHILE_MOVING = 0.4


class Worker(QObject):
    """Each value that a job yields arrives on the GUI thread."""

    answered = Signal(object)
    refused = Signal(str)
    """These two are for the latest job only; the next two are for every job, with its number."""
    produced = Signal(int, object)
    failed = Signal(int, str)
    ended = Signal(int)
    became_ready = Signal()

    def __init__(self, parent: QObject, prepare: Callable[[], object] | None = None) -> None:
        super().__init__(parent)
        self.is_ready = prepare is None
        self.is_busy = False
        self._thread = _Thread(self, prepare)
        self._thread.sent.connect(self._receive, Qt.ConnectionType.QueuedConnection)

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

    @Slot(int, str, object)
    def _receive(self, number: int, kind: str, content: object) -> None:
        if self._thread.stopping:
            return
        if kind == "ready":
            self.is_ready = True
            self.became_ready.emit()
        elif kind == "value":
            self.produced.emit(number, content)
            if number == self.latest:
                self.answered.emit(content)
        elif isinstance(content, Exception):
            message = (
                str(content) if isinstance(content, InputError) else "An unexpected error stopped the calculation."
            )
            self.failed.emit(number, message)
            if number == self.latest:
                self.refused.emit(message)
            if not isinstance(content, InputError):
                sys.excepthook(type(content), content, content.__traceback__)
        elif number == self.latest:
            self.is_busy = False
            self.ended.emit(number)


def stop_workers(owner: QObject) -> None:
    workers = owner.findChildren(Worker)
    for worker in workers:
        worker.cancel()
    for worker in workers:
        worker.stop()


class _Thread(QThread):
    sent = Signal(int, str, object)

    def __init__(self, parent: QObject, prepare: Callable[[], object] | None) -> None:
        super().__init__(parent)
        # Compiling recurses deeply, and some systems give threads little stack.
        self.setStackSize(16 * 2**20)
        self.latest = 0
        self.stopping = False
        self._prepare = prepare
        self._waiting: Job | None = None
        self._grace = 0.0
        self._wake = threading.Condition()
        self._answered, self._seconds_to_answer = 0, math.inf

    def assign(self, job: Job | None, grace: float = 0.0) -> None:
        with self._wake:
            self.latest += 1
            self._waiting, self._grace = job, grace
            self._wake.notify_all()

    def await_first_value(self, seconds: float) -> None:
        with self._wake:
            if self._seconds_to_answer < seconds:
                self._wake.wait_for(lambda: self._answered == self.latest, seconds)

    def run(self) -> None:
        if (prepare := self._prepare) is not None:
            self._perform(0, lambda: [prepare()][:0], lambda: self.stopping)
            self.sent.emit(0, "ready", None)
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._waiting is not None or self.stopping)
                number, job, self._waiting = self.latest, self._waiting, None
            if self.stopping or job is None:
                return
            self._perform(number, job, lambda number=number: self.latest != number)  # type: ignore[misc]

    def _perform(self, number: int, job: Job, superseded: Callable[[], bool]) -> None:
        safe_until, began = time.monotonic() + self._grace, time.thread_time()

        def should_stop() -> bool:
            return superseded() and (self._waiting is None or time.monotonic() > safe_until)

        try:
            with cancel_when(should_stop):
                for value in job():
                    if isinstance(value, Rest):
                        with self._wake:
                            self._wake.wait_for(superseded, value.seconds)
                    else:
                        self.sent.emit(number, "value", value)
                        self._note_answer(number, time.thread_time() - began)
                        safe_until = 0.0
                    if superseded():
                        break
        except Cancelled:
            pass
        except Exception as error:
            self.sent.emit(number, "error", error)
        self.sent.emit(number, "end", None)
        self._note_answer(number, math.inf)

    def _note_answer(self, number: int, seconds: float) -> None:
        with self._wake:
            if number != self._answered:
                self._answered, self._seconds_to_answer = number, seconds
                self._wake.notify_all()
