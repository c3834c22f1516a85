"""Carries the uncertain ranges through the model in the background, once the hand rests."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from epigui.analysis.fitting.diagnosis import Interval
from epigui.analysis.studies.draws import DRAWN_PARTS, DrawnPart
from epigui.analysis.studies.sampler import sampling
from epigui.analysis.studies.uncertainty import Results, Uncertainty
from epigui.ui.solving.answers import Answers
from epigui.ui.solving.dispatcher import SlowTask
from epigui.ui.solving.live_results import Solving, inputs
from epigui.ui.solving.taken_fit import fit_behind_ranges
from epigui.ui.state.document import Document
from epigui.work.parts import Work


class Sampling(QObject):
    """Only the parts that something on screen needs are worked out. Those that still hold are kept."""

    changed = Signal()

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(document)
        self._document = document
        self._solving = solving
        self._wanted: frozenset[DrawnPart] = frozenset()
        self._is_stopped = False
        """By the user. That holds until they go on, or until the draws would be different ones."""
        self._is_paused = False
        self._answers: Answers[Results] = Answers()
        self._task = SlowTask(self)
        self._task.due.connect(self.start)
        self._task.answered.connect(self._keep)
        self._task.changed.connect(self.changed)
        document.changed.connect(self._follow)
        self._follow()

    @property
    def uncertainty(self) -> Uncertainty | None:
        """With the draws so far of each part that is wanted now."""
        latest: Uncertainty | None = self._task.result
        if latest is None:
            return None
        wanted = self.parts()
        questions = self._task.question
        parts = {part: self._answers.to(questions[part]) or Results() for part in DRAWN_PARTS if part in wanted}
        return replace(latest, parts=parts).against(self._document.work.basis.baseline)

    @property
    def intervals(self) -> Mapping[str, Interval]:
        """Of the thresholds. A fit's own come before the draws', so that R0 has one interval everywhere."""
        uncertainty = self.uncertainty
        return {**(uncertainty.intervals if uncertainty else {}), **self.profile_intervals}

    @property
    def profile_intervals(self) -> Mapping[str, Interval]:
        """Empty unless the ranges are all a fit's."""
        fit = fit_behind_ranges(self._document.work)
        return fit.threshold_intervals if fit else {}

    @property
    def problem(self) -> str:
        return self._task.problem

    @property
    def is_running(self) -> bool:
        return self._task.is_running

    @property
    def is_finished(self) -> bool:
        return self.has_finished(DRAWN_PARTS)

    def has_finished(self, parts: Collection[DrawnPart]) -> bool:
        return self.finished(parts) == self._document.work.ranges.draws

    def finished(self, parts: Collection[DrawnPart]) -> int:
        """How many draws have these parts. Only those that are wanted count, and with none, nothing is left to do."""
        ranges = self._document.work.ranges
        if not ranges or self.parts().isdisjoint(parts):
            return ranges.draws
        uncertainty = self.uncertainty
        return uncertainty.finished(parts) if uncertainty else 0

    def want(self, parts: Collection[DrawnPart]) -> None:
        if frozenset(parts) != self._wanted:
            self._wanted = frozenset(parts)
            if self._document.work.ranges:
                self._restart()

    def start(self) -> None:
        self._is_stopped = False
        if self._document.is_in_gesture or self._solving.is_solving or self._solving.is_counting:
            self._task.await_calm()  # or new intervals would stand beside the results of an earlier edit
            return
        work = self._document.work
        kept = {}
        for part, question in _questions(work).items():
            if (results := self._answers.to(question)) is not None:
                kept[part] = results
        self._task.start(partial(_sampling_job, work, self.parts(), kept))
        self.changed.emit()

    def cancel(self) -> None:
        self._is_stopped = True
        self._restart()

    def set_paused(self, is_paused: bool) -> None:
        """Leaves the cores to something that the user is waiting for."""
        if is_paused != self._is_paused:
            self._is_paused = is_paused
            self._restart()

    def parts(self) -> set[DrawnPart]:
        """Those that are wanted now."""
        parts: set[DrawnPart] = {"thresholds", *self._wanted}
        if self._solving.has_headline:
            parts.add("counts")
        if not self._document.work.data:
            parts.discard("fit")
        return parts

    def _follow(self) -> None:
        questions = _questions(self._document.work)
        if questions != self._task.question:
            self._answers.keep_only(list(questions.values()))
            self._task.pose(questions)
            self._is_stopped = False
            self._restart()

    def _restart(self) -> None:
        self._task.stop()
        if not (self.is_finished or self._is_stopped or self._is_paused):
            self._task.await_calm()
        self.changed.emit()

    def _keep(self, uncertainty: Uncertainty) -> None:
        for part, results in uncertainty.parts.items():
            self._answers.keep(self._task.question[part], results)


def _questions(work: Work) -> dict[DrawnPart, object]:
    """What each part's draws depend on."""
    if not work.ranges:
        return {}
    shared = (work.model.structure, inputs(work.model), work.ranges)
    own: dict[DrawnPart, object] = {"thresholds": work.year, "fit": work.data, "counts": work.comparison.of_the_counts}
    return {part: (part, shared, own.get(part)) for part in DRAWN_PARTS}


def _sampling_job(work: Work, parts: set[DrawnPart], kept: dict[DrawnPart, Results]) -> Iterator[Uncertainty]:
    for uncertainty in sampling(work.comparison, work.ranges, parts, work.data, kept):
        _cache_bands(uncertainty.of("run"))
        yield uncertainty


def _cache_bands(runs: Results) -> None:
    """Sorting a thousand runs takes too long for the window's own thread."""
    for key in runs.keys:
        if key.kind == "profiles":
            runs.stack(key)
        else:
            runs.band(key)
