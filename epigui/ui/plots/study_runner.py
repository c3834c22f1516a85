"""Runs the study behind an Explore view in the background, for the model and then for each pin."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.figures.views.builders.view_studies import for_pins
from epigui.figures.views.catalogue import ViewKind
from epigui.figures.views.parts.options import Options, SweepOptions
from epigui.model.model import Model
from epigui.support.progress import paced, share_done
from epigui.ui.solving.live_results import RUN_ONLY, inputs
from epigui.ui.solving.worker import Worker

_MILLISECONDS_OF_CALM = 350
_MOST_KEPT = 24


class Study(QObject):
    """Results are kept for as long as they hold, also while the view is out of sight."""

    changed = Signal()

    def __init__(self, parent: QObject, kind: ViewKind) -> None:
        super().__init__(parent)
        self._kind = kind
        self._models: Sequence[Model] = ()
        self._options = kind.options()
        self._asked: list[object] = []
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
        return [self._result(question) for question in self._questions(models, options)]

    def want(self, models: Sequence[Model], options: Options) -> None:
        models = [each for each in models if self._kind.applies(each)]
        if self._is_wanted and self._asked == [self._question(each, options) for each in models]:
            return
        self._stop()
        self._models, self._options, self._is_wanted, self.problem = models, options, True, ""
        self._asked = [self._question(each, options) for each in models]
        if any(share_done(each) < 1 for each in self.results(models, options)):
            self._calm.start()

    def rest(self) -> None:
        if self._is_wanted:
            self._is_wanted = False
            self._stop()

    def start(self) -> None:
        kind, (model, *pins), options, self.problem = self._kind, self._models, self._options, ""
        done = [each for each in self._results if share_done(each[1]) >= 1]

        def job() -> Iterator[tuple[object, object]]:
            assert kind.study is not None
            question = self._question(model, options)
            if (own := next((result for asked, result in done if asked == question), None)) is None:
                for own in paced(kind.study(model, options)):
                    yield question, own
            for pin in pins:
                question = self._question(pin, for_pins(options, own))
                if all(question != asked for asked, _ in done):
                    yield from ((question, each) for each in paced(kind.study_of_pin(pin, for_pins(options, own))))

        self._calm.stop()
        self._worker.submit(job)
        self.changed.emit()

    def cancel(self) -> None:
        self._stop()
        self.changed.emit()

    def _stop(self) -> None:
        self._calm.stop()
        self._worker.cancel()

    def _questions(self, models: Sequence[Model], options: Options) -> list[object]:
        own = self._question(models[0], options)
        return [own, *(self._question(each, for_pins(options, self._result(own))) for each in models[1:])]

    def _question(self, model: Model, options: Options) -> object:
        # Cycles are found by running on from the model's start.
        return model.structure, inputs(model, ("run.",) if self._kind.options is SweepOptions else RUN_ONLY), options

    def _result(self, question: object) -> object:
        return next((result for asked, result in self._results if asked == question), None)

    def _accept(self, answer: tuple[object, object]) -> None:
        self._results = [answer, *(each for each in self._results if each[0] != answer[0])][:_MOST_KEPT]
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self.problem = message
        self.changed.emit()
