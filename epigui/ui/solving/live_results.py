"""Keeps results in step with the document: edit, numbered request, worker, result."""

import math
import time
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Literal

from PySide6.QtCore import QObject, QTimer, Signal

from epigui.analysis.engine import warm_up
from epigui.analysis.engine.counting import Comparison, has_programme
from epigui.analysis.engine.ending import Ending
from epigui.analysis.engine.protocol import Feature
from epigui.analysis.engine.solving import offers
from epigui.analysis.fitting.predictions import Predictions
from epigui.analysis.results.run import Progress
from epigui.analysis.steady.summary import Summary
from epigui.figures.views.parts.scene import Scenario
from epigui.model.model import Model
from epigui.model.structure.box_places import LAYOUT
from epigui.model.values import TEXT_KEYS
from epigui.solvers import compiler
from epigui.ui.solving.jobs import analysis_job, counts_job, ending_job, pausing, predictions_job, simulation_job
from epigui.ui.solving.worker import Job, Worker
from epigui.ui.state.document import Document

# Edits this close together are a moving hand. It gets a preview of the thresholds, and the rest waits.
_SECONDS_BETWEEN_MOVES = 0.5
_WAIT_WHILE_MOVING = 0.15
# Solving and painting at once fight over the GIL. In turn they end sooner, and share one frame.
_WORTH_WAITING, _WORTH_WAITING_FOR_A_SKETCH = 0.025, 0.014
_LONGEST_SKETCH = 20
"""In lifetimes."""
_BEFORE_ENDING = ("summary", "progress")
_OUTBREAK_RUN_ONLY = ("initial.", "run.")
RUN_ONLY = (*_OUTBREAK_RUN_ONLY, "population.start")


class Solving(QObject):
    """Results of an earlier edit stay in `scenario` until they are replaced; `is_current` tells them apart."""

    changed = Signal(str)
    """Names the part of the scenario that changed."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.scenario = Scenario(document.model)
        self.problems: dict[str, str] = {}
        self._asked: dict[str, object] = {}
        self._members: tuple[float, ...] = ()
        self._on_show: Collection[str] = ()
        self._fineness = 0
        self._last_request = self._moving_until = -math.inf
        self._shown: dict[str, int] = {}
        self._oldest_usable: dict[str, int] = {}
        self._workers = {
            "summary": Worker(self, warm_up.warm_analysis),
            "progress": Worker(self, warm_up.warm_simulation),
            "counts": Worker(self),
            "ending": Worker(self),
            "fit": Worker(self),
        }
        for worker in self._workers.values():
            worker.produced.connect(self._accept)
            worker.failed.connect(self._fail)
            worker.became_ready.connect(self._announce)
            worker.ended.connect(self._announce)
        document.changed.connect(self.request)
        document.opened.connect(self._forget)
        self._was_compiling, self._watch = True, QTimer(self, interval=300)
        self._watch.timeout.connect(self._notice_compiling)
        self._watch.start()

    @property
    def is_compiling(self) -> bool:
        return compiler.is_compiling() or (warm_up.is_first_launch() and self._awaits_first_run)

    @property
    def is_busy(self) -> bool:
        return any(worker.is_busy for worker in self._workers.values())

    @property
    def is_solving(self) -> bool:
        """Whether anything but the long run is still to come."""
        return any(self._workers[part].is_busy for part in _BEFORE_ENDING)

    @property
    def awaits_thresholds(self) -> bool:
        return self._awaits("summary")

    def _awaits(self, part: str) -> bool:
        return self._workers[part].is_busy and not self.is_current(part) and part not in self.problems

    @property
    def follows_a_hand(self) -> bool:
        return time.monotonic() < self._moving_until

    @property
    def _sketch(self) -> int | None:
        """How finely to sketch the run, if the hand is moving and the model is not too long to follow it."""
        model = self.scenario.model
        is_short = not model.structure.has_ages or model.years < _LONGEST_SKETCH * model.max_age
        return self._fineness if self.follows_a_hand and is_short else None

    @property
    def _awaits_first_run(self) -> bool:
        """numba compiles or loads one kernel at a time, and the run's should come before the roots'."""
        return not self._workers["progress"].is_ready

    def is_current(self, part: str) -> bool:
        return part == "model" or self._shown.get(part) == self._workers[part].latest

    def keeps_up(self, part: str) -> bool:
        """Whether it is current, or is a sketch behind a moving hand, and so a move behind at most."""
        return self.is_current(part) or (self._is_sketch(part) and self.follows_a_hand)

    def _is_sketch(self, part: str) -> bool:
        run, counts = self.scenario.progress, self.scenario.counts
        return bool({"progress": run and run.fineness is not None, "counts": counts and counts.is_preview}.get(part))

    def request(self) -> None:
        model, before = self._document.model, self.scenario.model
        self.scenario = replace(self.scenario, model=model)
        if (model.structure, model.is_closed) != (before.structure, before.is_closed):
            self._forget()
            return
        previous, self._last_request = self._last_request, time.monotonic()
        is_moving = self._document.is_in_gesture or self._last_request - previous < _SECONDS_BETWEEN_MOVES
        wait = _WAIT_WHILE_MOVING if is_moving else 0.02
        self._moving_until = self._last_request + wait * is_moving
        sketches_counts = self._sketch is not None and "counts" in self._on_show

        def awaits_counts() -> bool:
            """A sketch that is on show comes before any checked result."""
            return sketches_counts and self._awaits("counts")

        pauses = pausing(wait, awaits_counts), pausing(0.0, lambda: self._awaits_first_run)
        question = inputs(model, _OUTBREAK_RUN_ONLY if model.is_closed else RUN_ONLY), self._members
        last = self.scenario.summary
        self._ask("summary", question, partial(analysis_job, model, self._members, is_moving, last, *pauses))
        self._workers["summary"].await_if_quick(_WORTH_WAITING)
        # Out of sight, one sketch is enough: it tells the counts how fine theirs must be.
        sketch = None if "progress" not in self._on_show and self._is_sketch("progress") else self._sketch
        pause = pausing(wait, lambda: self.awaits_thresholds or awaits_counts())
        self._ask("progress", inputs(model), partial(simulation_job, model, sketch, pause))
        if sketch is not None:
            self._workers["progress"].await_if_quick(_WORTH_WAITING_FOR_A_SKETCH)
        self._ask("ending", inputs(model, ("run.tolerance",)), partial(ending_job, model, wait, self._judged_summary))
        self._ask_for_counts(wait)
        if sketches_counts:
            self._workers["counts"].await_if_quick(_WORTH_WAITING)
        if data := self._document.work.data:
            self._ask("fit", (inputs(model), data), partial(predictions_job, model, data, wait))
        elif self.scenario.fit is None or self.scenario.fit.data:
            self._withdraw("fit")
            self.scenario = replace(self.scenario, fit=Predictions(model, (), (), is_preview=False))
            self._shown["fit"] = self._workers["fit"].latest
        self.changed.emit("model")

    @property
    def has_headline(self) -> bool:
        """Whether the counts stand in the panel, and so follow every edit."""
        model = self._document.model
        return has_programme(model) or (bool(self._document.pins) and offers(model, Feature.OUTCOMES))

    def put_on_show(self, parts: Collection[str]) -> None:
        if parts != self._on_show:
            self._on_show = parts
            self._ask_for_counts(0.0)

    def _ask_for_counts(self, wait: float) -> None:
        """They take a run of their own, so a model that nobody counts is spared it."""
        model, pins = self._document.model, [(pin.name, pin.model) for pin in self._document.pins]
        question = inputs(model), pins
        if self.has_headline or ("counts" in self._on_show and offers(model, Feature.OUTCOMES)):
            sketch, pause = (
                self._sketch if "counts" in self._on_show else None,
                pausing(wait, lambda: self.awaits_thresholds),
            )
            self._ask("counts", question, partial(counts_job, model, pins, sketch, pause))
        elif self._asked.get("counts", question) != question:
            self._withdraw("counts")
            self.scenario = replace(self.scenario, counts=None)

    def _withdraw(self, part: str) -> None:
        self._workers[part].cancel()
        self._oldest_usable[part] = self._workers[part].latest + 1
        self._asked.pop(part, None)
        self.problems.pop(part, None)

    def choose_members(self, positions: list[float]) -> None:
        """Picks the member of each continuum to show, by a position from 0 to 1."""
        self._members = tuple(positions)
        self.request()

    def _judged_summary(self) -> Summary | Literal["wait", "failed"]:
        """The long run comes after everything else, and starts from the steady states and their stability."""
        summary = self.scenario.summary
        if "summary" in self.problems:
            return "failed"
        return "wait" if summary is None or self.is_solving else summary

    def _ask(self, part: str, question: object, job: Job) -> None:
        if question != self._asked.get(part):
            self._asked[part] = question
            self.problems.pop(part, None)
            self._workers[part].submit(job, self.follows_a_hand)
            if part == "ending":  # the verdict must not speak of an earlier model
                self.scenario = replace(self.scenario, ending=None)

    def _forget(self) -> None:
        """Another model's results are not even worth showing as stale."""
        self.scenario, self._asked, self._last_request = Scenario(self._document.model), {}, -math.inf
        self._oldest_usable = {part: worker.latest + 1 for part, worker in self._workers.items()}
        self.request()
        for part in self._workers:
            self.changed.emit(part)

    def _part_of_sender(self) -> str:
        return next(part for part, worker in self._workers.items() if worker is self.sender())

    def _accept(self, number: int, value: object) -> None:
        part = self._part_of_sender()
        if number < (self._workers[part].latest if part == "ending" else self._oldest_usable.get(part, 0)):
            return
        self._shown[part] = number
        if isinstance(value, Summary):
            self.scenario = replace(self.scenario, summary=value)
        elif isinstance(value, Progress):
            self.scenario = replace(self.scenario, progress=value)
            self._fineness = self._fineness if value.fineness is None else value.fineness
        elif isinstance(value, Comparison):
            self.scenario = replace(self.scenario, counts=value)
        elif isinstance(value, Predictions):
            self.scenario = replace(self.scenario, fit=value)
        elif isinstance(value, Ending):
            self.scenario = replace(self.scenario, ending=value)
        self.changed.emit(part)

    def _fail(self, number: int, message: str) -> None:
        part = self._part_of_sender()
        if number == self._workers[part].latest:
            self.problems[part] = message
            shown = self.scenario.summary
            if (
                not self.is_current(part)
                or part in ("fit", "counts")
                or (part == "summary" and shown and shown.is_preview)
            ):
                self.scenario = replace(self.scenario, **{part: None})  # type: ignore[arg-type]
            self.changed.emit(part)

    def _notice_compiling(self) -> None:
        if self._was_compiling != self.is_compiling:
            self._was_compiling = self.is_compiling
            self._announce()

    def _announce(self) -> None:
        self.changed.emit("status")


def inputs(model: Model, ignored: tuple[str, ...] = ()) -> object:
    """The values that affect results, to tell whether to solve again."""
    return {key: value for key, value in model.values.items() if not key.startswith((*TEXT_KEYS, LAYOUT, *ignored))}
