"""Keeps results in step with the document: it turns each edit into the scheduler's questions and jobs."""

import math
import time
from collections.abc import Collection
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.analysis.engine import warm_up
from epigui.analysis.engine.comparing import Compared
from epigui.analysis.engine.counting import has_programme
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.predictions import Predictions
from epigui.analysis.solve_request import Resolution
from epigui.figures.views.parts.scene import Scenario
from epigui.model.model import Model
from epigui.model.structure.box_places import LAYOUT
from epigui.model.values import TEXT_KEYS
from epigui.solvers import compiler
from epigui.ui.solving.dispatcher import Dispatcher
from epigui.ui.solving.jobs import analysis_job, counts_job, ending_job, predictions_job, simulation_job
from epigui.ui.solving.live_parts import COUNTS, ENDING, FIT, PARTS, PROGRESS, SUMMARY
from epigui.ui.solving.scheduler import Job, Milestone, Part, Rest
from epigui.ui.state.document import Document

# Edits this close together are a moving hand. It gets a preview of the thresholds, and the rest waits.
_SECONDS_BETWEEN_MOVES = 0.5
_WAIT_WHILE_MOVING = 0.15
_WAIT_AFTER_ONE_EDIT = 0.02
# Solving and painting at once fight over the GIL. In turn they end sooner, and share one frame.
_WORTH_WAITING = 0.025
_WORTH_WAITING_FOR_A_SKETCH = 0.045
"""Any longer, and the pencil itself would be seen to lag."""
_LONGEST_SKETCH = 20
"""In lifetimes."""
_NO_DATA = ()


class Solving(QObject):
    """Results of an earlier edit stay in `scenario` until they are replaced; `is_current` tells them apart.

    The views know a part by the name of its field in the scenario.
    """

    changed = Signal(str)
    """Names the part of the scenario that changed, or is "status"."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._model = document.model
        self._baseline = document.work.basis.baseline
        self._members: tuple[float, ...] = ()
        self._on_show: Collection[str] = ()
        self.sketches_census = False
        """It slows a sketch by a third, so it is taken only while a view needs it."""
        self._next_sketch = Resolution.sketch()
        self._has_sketched = False
        self._last_request = -math.inf
        self._moving_until = -math.inf

        dispatcher = Dispatcher(
            self, PARTS.values(), warm_ups={SUMMARY: warm_up.warm_analysis, PROGRESS: warm_up.warm_simulation}
        )
        dispatcher.answered.connect(self._note_next_sketch)
        dispatcher.answered.connect(self._announce)
        dispatcher.failed.connect(self._announce)
        dispatcher.status_changed.connect(self._announce_status)
        self._scheduler = dispatcher.scheduler
        self._workers = dispatcher.workers
        document.changed.connect(self.request)
        document.opened.connect(self._forget)

        self._was_compiling = True
        self._watch = QTimer(self, interval=300)
        self._watch.timeout.connect(self._notice_compiling)
        self._watch.start()

    # What there is to show.

    @property
    def scenario(self) -> Scenario:
        result = self._scheduler.result
        counts = result(COUNTS)
        return Scenario(
            self._model,
            summary=result(SUMMARY),
            progress=result(PROGRESS),
            ending=result(ENDING),
            counts=self._against_the_baseline(counts) if counts else None,
            fit=result(FIT),
            year=self._document.work.year,
        )

    @property
    def problems(self) -> dict[str, str]:
        problem = self._scheduler.problem
        return {name: problem(part) for name, part in PARTS.items() if problem(part)}

    @property
    def is_compiling(self) -> bool:
        awaits_first_run = not self._scheduler.has_reached(PROGRESS, Milestone.PREPARED)
        return compiler.is_compiling() or (warm_up.is_first_launch() and awaits_first_run)

    @property
    def is_busy(self) -> bool:
        return any(self._is_running(part) for part in PARTS.values())

    @property
    def is_solving(self) -> bool:
        """Whether the thresholds, the roots or the run are still to come."""
        return self._is_running(SUMMARY) or not self._scheduler.has_reached(PROGRESS, Milestone.FINAL)

    @property
    def is_counting(self) -> bool:
        return self._is_running(COUNTS)

    @property
    def awaits_thresholds(self) -> bool:
        return not self._scheduler.has_reached(SUMMARY, Milestone.ANSWERED)

    @property
    def follows_a_hand(self) -> bool:
        return time.monotonic() < self._moving_until

    @property
    def has_headline(self) -> bool:
        """Whether the counts stand in the panel, and so follow every edit."""
        model = self._document.model
        return has_programme(model) or (bool(self._document.pins) and offers(model, Feature.OUTCOMES))

    def is_current(self, part: str) -> bool:
        return part == "model" or self._scheduler.is_current(PARTS[part])

    def keeps_up(self, part: str) -> bool:
        """Whether it is current, or is a sketch behind a moving hand, and so a move behind at most."""
        return self.is_current(part) or (self._is_sketch(PARTS[part]) and self.follows_a_hand)

    def _against_the_baseline(self, counts: Compared) -> Compared:
        """A change of baseline shows at once, since every scenario has been counted."""
        baseline = self._document.work.basis.baseline
        return counts if counts.comparison.basis.baseline == baseline else counts.against(baseline)

    def _is_running(self, part: Part[Any]) -> bool:
        return not self._scheduler.has_reached(part, Milestone.ENDED)

    def _is_sketch(self, part: Part[Any]) -> bool:
        result = self._scheduler.result(part)
        if result is None:
            return False
        if part is PROGRESS:
            return result.is_sketch
        return part is COUNTS and result.is_preview

    # What is asked.

    def request(self) -> None:
        before = self._model
        self._model = self._document.model
        baseline_before = self._baseline
        self._baseline = self._document.work.basis.baseline
        if self._model.structure != before.structure or self._model.is_closed != before.is_closed:
            self._forget()
            return
        is_moving = self._note_edit()
        rest = Rest(_WAIT_WHILE_MOVING if is_moving else _WAIT_AFTER_ONE_EDIT)
        # The eye follows a sketch, so one that is on show comes first. The thresholds are solved while it is painted.
        sketchings: dict[Part[Any], Resolution | None] = {
            PROGRESS: self._sketching_of_run(),
            COUNTS: self._sketching_of_counts(),
        }
        sketched = [part for part, sketching in sketchings.items() if sketching and part.name in self._on_show]
        if not sketched:
            self._ask_for_summary(is_moving, rest)
            self._workers[SUMMARY].await_if_quick(_WORTH_WAITING)
        self._ask_for_run(rest)
        self._ask_for_counts(rest)
        for part in sketched:
            self._workers[part].await_if_quick(_WORTH_WAITING_FOR_A_SKETCH)
        if sketched:
            self._ask_for_summary(is_moving, rest)
        self._ask(ENDING, inputs(self._model, ("run.tolerance",)), partial(ending_job, self._model, rest))
        self._ask_for_fit(rest)
        self.changed.emit("model")
        if self._baseline != baseline_before:  # nothing is solved again, so no answer will announce it
            self._announce(COUNTS)

    def put_on_show(self, parts: Collection[str]) -> None:
        if parts != self._on_show:
            self._on_show = parts
            self._ask_for_counts(Rest(0.0))

    def choose_members(self, positions: list[float]) -> None:
        """Picks the member of each continuum to show, by a position from 0 to 1."""
        self._members = tuple(positions)
        self.request()

    def _forget(self) -> None:
        """Another model's results are not even worth showing as stale."""
        self._model = self._document.model
        self._last_request = -math.inf
        self._has_sketched = False
        self._scheduler.forget()
        self.request()
        for part in PARTS.values():
            self._announce(part)

    def _note_edit(self) -> bool:
        """Returns whether it is one of a moving hand's."""
        now = time.monotonic()
        is_moving = self._document.is_in_gesture or now - self._last_request < _SECONDS_BETWEEN_MOVES
        self._last_request = now
        self._moving_until = now + _WAIT_WHILE_MOVING if is_moving else now
        return is_moving

    def _ask(self, part: Part[Any], question: object, job: Job, has_sketch: bool = False) -> None:
        self._scheduler.ask(part, question, job, follows_a_hand=self.follows_a_hand, has_sketch=has_sketch)

    def _ask_for_summary(self, is_moving: bool, rest: Rest) -> None:
        model = self._model
        year = self._document.work.year
        clock = model.clock if model.course else None  # the summary says its year
        job = partial(analysis_job, model, year, self._members, is_moving, self._scheduler.result(SUMMARY), rest)
        self._ask(SUMMARY, (inputs(model, run_only(model)), year, clock, self._members), job)

    def _ask_for_run(self, rest: Rest) -> None:
        sketching = self._sketching_of_run()
        job = partial(simulation_job, self._model, sketching, self._wants_counts(), rest, self.sketches_census)
        self._ask(PROGRESS, inputs(self._model), job, has_sketch=sketching is not None)

    def _ask_for_counts(self, rest: Rest) -> None:
        comparison = self._document.work.comparison
        question = (inputs(comparison.model), comparison.of_the_counts, comparison.year)
        if self._wants_counts():
            sketching = self._sketching_of_counts()
            job = partial(counts_job, comparison, sketching, rest)
            self._ask(COUNTS, question, job, has_sketch=sketching is not None)
        elif self._scheduler.question(COUNTS) not in (None, question):
            self._scheduler.withdraw(COUNTS)

    def _wants_counts(self) -> bool:
        """They can need finer passes than the run, so a model that nobody counts is spared them."""
        return self.has_headline or (COUNTS.name in self._on_show and offers(self._document.model, Feature.OUTCOMES))

    def _ask_for_fit(self, rest: Rest) -> None:
        model = self._model
        if data := self._document.work.data:
            self._ask(FIT, (inputs(model), data), partial(predictions_job, model, data, rest))
        elif self._scheduler.question(FIT) != _NO_DATA:
            self._scheduler.pose(FIT, _NO_DATA, Predictions(model, (), (), is_preview=False))
            self._announce(FIT)  # no job will, and the data that were removed would stay on the plot

    # How finely to sketch. None is not at all.

    def _sketching(self) -> Resolution | None:
        """Only while the hand moves, and the model is not too long to follow it."""
        model = self._model
        is_short = not model.structure.has_ages or model.years < _LONGEST_SKETCH * model.max_age
        return self._next_sketch if self.follows_a_hand and is_short else None

    def _sketching_of_run(self) -> Resolution | None:
        """Out of sight, one sketch is enough: it tells the counts how fine theirs must be."""
        if PROGRESS.name not in self._on_show and self._is_sketch(PROGRESS):
            return None
        return self._sketching()

    def _sketching_of_counts(self) -> Resolution | None:
        """On cohorts that are too wide, doses make false waves. A sketch of the run must first say which will do."""
        is_too_soon = bool(self._model.doses) and not self._has_sketched
        return self._sketching() if COUNTS.name in self._on_show and not is_too_soon else None

    def _note_next_sketch(self, part: Part[Any]) -> None:
        progress = self._scheduler.result(PROGRESS)
        if part is PROGRESS and progress is not None and progress.next_sketch is not None:
            self._next_sketch = progress.next_sketch
            self._has_sketched = True

    # What is announced.

    def _announce(self, part: Part[Any]) -> None:
        self.changed.emit(part.name)

    def _announce_status(self) -> None:
        self.changed.emit("status")

    def _notice_compiling(self) -> None:
        if self._was_compiling != self.is_compiling:
            self._was_compiling = self.is_compiling
            self._announce_status()


def run_only(model: Model) -> tuple[str, ...]:
    """How the keys begin that no threshold depends on. Those of an outbreak depend on the people it starts with."""
    return ("run.",) if model.is_closed else ("initial.", "run.", "population.start")


def inputs(model: Model, ignored: tuple[str, ...] = ()) -> object:
    """The values that affect results, to tell whether to solve again."""
    return {key: value for key, value in model.values.items() if not key.startswith((*TEXT_KEYS, LAYOUT, *ignored))}
