"""Runs the study behind an Explore view in the background, for the model and then for each pin."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from epigui.figures.views.builders.view_studies import for_pins
from epigui.figures.views.parts.options import Options, SweepOptions
from epigui.figures.views.view_kind import ViewKind
from epigui.model.model import Model
from epigui.support.progress import paced, share_done
from epigui.ui.solving.answers import Answers
from epigui.ui.solving.dispatcher import SlowTask
from epigui.ui.solving.live_results import inputs, run_only

_MOST_KEPT = 24

_NO_BEARING_ON_CYCLES = ("run.years", "run.tolerance", "run.unit", "run.start_year")


class Study(QObject):
    """Results are kept for as long as they hold, also while the view is out of sight."""

    changed = Signal()

    def __init__(self, parent: QObject, kind: ViewKind) -> None:
        super().__init__(parent)
        self._kind = kind
        self._models: Sequence[Model] = ()
        self._options = kind.options()
        self._answers: Answers[object] = Answers(most=_MOST_KEPT)
        self._task = SlowTask(self)
        self._task.due.connect(self.start)
        self._task.answered.connect(self._keep)
        self._task.changed.connect(self.changed)

    @property
    def is_running(self) -> bool:
        return self._task.is_running

    @property
    def problem(self) -> str:
        return self._task.problem

    def results(self, models: Sequence[Model], options: Options) -> list[object]:
        """Finished or not, for these very models and options. The first model is the current one."""
        if not self._answers.pairs:
            return [None] * len(models)
        model, *pins = models
        own = self._answers.to(_question(self._kind, model, options))
        return [own, *(self._answers.to(_question(self._kind, pin, for_pins(options, own))) for pin in pins)]

    def want(self, models: Sequence[Model], options: Options) -> None:
        models = [model for model in models if self._kind.applies(model)]
        questions = [_question(self._kind, model, options) for model in models]
        if questions == self._task.question:
            return
        self._models = models
        self._options = options
        self._task.pose(questions)
        if any(share_done(result) < 1 for result in self.results(models, options)):
            self._task.await_calm()

    def rest(self) -> None:
        if self._task.question is not None:
            self._task.pose(None)

    def start(self) -> None:
        finished = Answers((question, result) for question, result in self._answers.pairs if share_done(result) >= 1)
        self._task.pose(self._task.question)  # afresh, without the last attempt's problem
        self._task.start(partial(_study_job, self._kind, self._models, self._options, finished))
        self.changed.emit()

    def cancel(self) -> None:
        self._task.stop()
        self.changed.emit()

    def _keep(self, answer: tuple[object, object]) -> None:
        question, result = answer
        self._answers.keep(question, result)


def _question(kind: ViewKind, model: Model, options: Options) -> object:
    # Cycles are found by running on from the model's start.
    ignored = _NO_BEARING_ON_CYCLES if kind.options is SweepOptions else run_only(model)
    if kind.makes_runs(model, options):  # all of the run matters, and its dates are labelled by the clock
        ignored = ()
    return model.structure, inputs(model, ignored), options


def _study_job(
    kind: ViewKind, models: Sequence[Model], options: Options, finished: Answers[object]
) -> Iterator[tuple[object, object]]:
    """Yields each result so far with its question. What is `finished` is not done again."""
    assert kind.study is not None
    model, *pins = models
    question = _question(kind, model, options)
    own = finished.to(question)
    if own is None:
        for own in paced(kind.study(model, options)):
            yield question, own
    for pin in pins:
        pin_options = for_pins(options, own)
        question = _question(kind, pin, pin_options)
        if finished.to(question) is None:
            for result in paced(kind.study_of_pin(pin, pin_options)):
                yield question, result
