"""Joins a scheduler to threads and to Qt's signals."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.ui.solving.scheduler import Job, Milestone, Part, Scheduler
from epigui.ui.solving.worker import Worker

_MILLISECONDS_OF_CALM = 350


class Dispatcher(QObject):
    """Gives each part a worker, and passes on only what the scheduler accepts."""

    answered = Signal(Part)
    failed = Signal(Part)
    status_changed = Signal()
    """A worker has warmed up, or its job has ended."""

    def __init__(
        self,
        parent: QObject,
        parts: Iterable[Part[Any]],
        warm_ups: Mapping[Part[Any], Callable[[], object]] | None = None,
    ) -> None:
        super().__init__(parent)
        warm_ups = warm_ups or {}
        self.workers = {part: Worker(self, warm_ups.get(part)) for part in parts}
        self.scheduler = Scheduler(self.workers)
        for part, worker in self.workers.items():
            worker.produced.connect(partial(self._accept, part))
            worker.failed.connect(partial(self._fail, part))
            worker.ended.connect(partial(self._end, part))
            worker.began_waiting.connect(partial(self.scheduler.note_waiting, part))
            worker.became_ready.connect(self._note_readiness)

    def _accept(self, part: Part[Any], number: int, result: object) -> None:
        if self.scheduler.accept(part, number, result):
            self.answered.emit(part)

    def _fail(self, part: Part[Any], number: int, message: str) -> None:
        if self.scheduler.fail(part, number, message):
            self.failed.emit(part)

    def _end(self, part: Part[Any], number: int) -> None:
        if self.scheduler.end(part, number):
            self.status_changed.emit()

    def _note_readiness(self) -> None:
        self.scheduler.tell_runners()
        self.status_changed.emit()


class SlowTask(QObject):
    """One long job that starts once the hand rests, and that the user may stop and take up again."""

    due = Signal()
    """The hand has rested: it is time to call `start`."""
    answered = Signal(object)
    changed = Signal()
    """The job has answered, failed or ended."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._part: Part[Any] = Part("slow task", shows_stale=False)
        dispatcher = Dispatcher(self, [self._part])
        dispatcher.answered.connect(self._pass_on)
        dispatcher.failed.connect(self.changed)
        dispatcher.status_changed.connect(self.changed)
        self._scheduler = dispatcher.scheduler
        self._calm = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_CALM)
        self._calm.timeout.connect(self.due)

    @property
    def question(self) -> Any:
        return self._scheduler.question(self._part)

    @property
    def result(self) -> Any:
        return self._scheduler.result(self._part)

    @property
    def problem(self) -> str:
        return self._scheduler.problem(self._part)

    @property
    def is_running(self) -> bool:
        return self._calm.isActive() or not self._scheduler.has_reached(self._part, Milestone.ENDED)

    def pose(self, question: object) -> None:
        """Stops, and drops the result and the problem. None is no question."""
        self._calm.stop()
        self._scheduler.pose(self._part, question)

    def await_calm(self) -> None:
        self._calm.start()

    def start(self, job: Job) -> None:
        self._calm.stop()
        self._scheduler.start(self._part, job)

    def stop(self) -> None:
        self._calm.stop()
        self._scheduler.stop(self._part)

    def _pass_on(self) -> None:
        self.answered.emit(self.result)
        self.changed.emit()
