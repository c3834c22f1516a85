"""Runs the study behind an Explore view, in the background, and keeps the results that still hold."""

import time
from collections.abc import Callable, Iterable, Iterator

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.figures.views.catalogue import ViewKind
from epigui.figures.views.options import Options, SweepOptions
from epigui.figures.views.scene import share_done
from epigui.model.model import Model
from epigui.ui.solving import RUN_ONLY, inputs
from epigui.ui.worker import Worker

_MILLISECONDS_OF_CALM = 350
_SECONDS_BETWEEN_REPORTS = 0.15


class Studies(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._results: dict[str, tuple[object, object]] = {}
        self._wanted: tuple[ViewKind, Model, Options] | None = None
        self._question: object = None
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

    def holding(
        self, model: Model, options: Callable[[ViewKind], Options], kinds: Iterable[ViewKind]
    ) -> dict[str, object]:
        """The results, finished or not, that are for this very model and each view's options."""
        kept = [(kind, *self._results[kind.name]) for kind in kinds if kind.name in self._results]
        return {kind.name: result for kind, asked, result in kept if asked == _question(kind, model, options(kind))}

    def want(self, kind: ViewKind, model: Model, options: Options) -> None:
        question = _question(kind, model, options) if kind.study else None
        if question == self._question:
            return
        self._question, self._wanted, self.problem = question, (kind, model, options), ""
        self._calm.stop()
        self._worker.cancel()
        if kind.study and share_done(self.holding(model, lambda _: options, [kind]).get(kind.name)) < 1:
            self._calm.start()

    def start(self) -> None:
        assert self._wanted is not None
        kind, model, options = self._wanted
        if (study := kind.study) is not None:
            self.problem = ""
            self._worker.submit(lambda: _paced(study(model, options)))
            self.changed.emit()

    def cancel(self) -> None:
        self._calm.stop()
        self._worker.cancel()
        self.changed.emit()

    def _accept(self, result: object) -> None:
        if self._wanted:
            self._results[self._wanted[0].name] = self._question, result
            self.changed.emit()

    def _fail(self, message: str) -> None:
        self.problem = message
        self.changed.emit()


def _question(kind: ViewKind, model: Model, options: Options) -> object:
    # Cycles are found by running on from the model's start.
    return kind.name, model.structure, inputs(model, ("run.",) if kind.options is SweepOptions else RUN_ONLY), options


def _paced(results: Iterable[object]) -> Iterator[object]:
    reported = 0.0
    for result in results:
        if share_done(result) >= 1 or time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            yield result
            reported = time.monotonic()
