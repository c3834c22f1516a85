"""Runs the study behind an Explore view in the background, for the model and then for each pin."""

import time
from collections.abc import Iterable, Iterator, Sequence

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.figures.views.catalogue import ViewKind
from epigui.figures.views.explore import for_pins
from epigui.figures.views.options import Options, SweepOptions
from epigui.figures.views.scene import share_done
from epigui.model.model import Model
from epigui.ui.solving import RUN_ONLY, inputs
from epigui.ui.worker import Worker

_MILLISECONDS_OF_CALM = 350
_SECONDS_BETWEEN_REPORTS = 0.15


class Study(QObject):
    """Results are kept for as long as they hold, also while the view is out of sight."""

    changed = Signal()

    def __init__(self, parent: QObject, kind: ViewKind) -> None:
        super().__init__(parent)
        self._kind = kind
        self._tasks: list[tuple[object, Model, Options]] = []
        """The question, the model and the options: the current model's first, and then each pin's."""
        self._results: list[tuple[object, object]] = []
        self._is_wanted = False
        self.problem = ""
        self._worker = Worker(self)
        self._worker.answered.connect(self._accept)
        self._worker.refused.connect(self._fail)
        self._worker.ended.connect(self.changed)
        # A study waits for the hand to rest.
        self._calm = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_CALM)
        self._calm.timeout.connect(self.start)

    @property
    def is_running(self) -> bool:
        return self._calm.isActive() or self._worker.is_busy

    def results(self, models: Sequence[Model], options: Options) -> list[object]:
        """Finished or not, for these very models and options. The first model is the current one."""
        if not self._results:
            return [None] * len(models)
        return [self._result(question) for question, _, _ in self._asking(models, options)]

    def want(self, models: Sequence[Model], options: Options) -> None:
        tasks = self._asking([each for each in models if self._kind.applies(each)], options)
        if self._is_wanted and [each[0] for each in tasks] == [each[0] for each in self._tasks]:
            return
        self._stop()
        self._tasks, self._is_wanted, self.problem = tasks, True, ""
        self._results = [each for each in self._results if any(each[0] == task[0] for task in tasks)]
        if any(share_done(self._result(question)) < 1 for question, _, _ in tasks):
            self._calm.start()

    def rest(self) -> None:
        if self._is_wanted:
            self._is_wanted = False
            self._stop()

    def start(self) -> None:
        kind, tasks, self.problem = self._kind, self._tasks, ""
        done = [question for question, result in self._results if share_done(result) >= 1]

        def job() -> Iterator[tuple[object, object]]:
            assert kind.study is not None
            for index, (question, model, options) in enumerate(tasks):
                if question not in done:
                    results = kind.study_of_pin(model, options) if index else kind.study(model, options)
                    yield from ((question, result) for result in _paced(results))
                    done.append(question)

        self._calm.stop()
        self._worker.submit(job)
        self.changed.emit()

    def cancel(self) -> None:
        self._stop()
        self.changed.emit()

    def _stop(self) -> None:
        self._calm.stop()
        self._worker.cancel()

    def _asking(self, models: Sequence[Model], options: Options) -> list[tuple[object, Model, Options]]:
        # Cycles are found by running on from the model's start.
        ignored, spelled = ("run.",) if self._kind.options is SweepOptions else RUN_ONLY, for_pins(models[0], options)
        return [((each.structure, inputs(each, ignored), spelled), each, spelled) for each in models]

    def _result(self, question: object) -> object:
        return next((result for asked, result in self._results if asked == question), None)

    def _accept(self, answer: tuple[object, object]) -> None:
        self._results = [answer, *(each for each in self._results if each[0] != answer[0])]
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self.problem = message
        self.changed.emit()


def _paced(results: Iterable[object]) -> Iterator[object]:
    reported = 0.0
    for result in results:
        if share_done(result) >= 1 or time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            yield result
            reported = time.monotonic()
