"""What is worked out at each draw. There are four parts, so that only what is wanted costs anything."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np

from epigui.analysis.age.pulses import pulses
from epigui.analysis.engine.comparing import OURS
from epigui.analysis.engine.comparison import Comparison, NamedModel, own_baseline
from epigui.analysis.engine.counting import fine_grid
from epigui.analysis.engine.solving import engine_of, no_finer_than, solve, solved
from epigui.analysis.fitting.observations import DataSet
from epigui.analysis.fitting.predictions import predicted
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.results.run import Run
from epigui.analysis.results.solution import Solution
from epigui.analysis.solve_request import NO_TIMES, QUICK, CountGrid, Keep, KeptRun, Resolution
from epigui.analysis.studies.ranges import drawn
from epigui.model.changing.stated_year import StatedYear, stated_year
from epigui.model.model import Model
from epigui.support.arrays import Array
from epigui.support.errors import InputError

DrawnPart = Literal["thresholds", "fit", "counts", "run"]
SOLVED_TOGETHER: tuple[tuple[DrawnPart, ...], ...] = (("thresholds",), ("fit",), ("counts", "run"))
DRAWN_PARTS = tuple(part for parts in SOLVED_TOGETHER for part in parts)
TOLERANCE_OF_DRAWS = 0.01
"""Unless the model's own is looser. A band is far wider than this."""
DRAWS_WITH_PROFILES = 256
SERIES = ("prevalence", "population", "force")
_MOST_MILESTONES = 40
_SERIES_TIMES = 801
_FEWEST_FRAMES = 21
_MOST_FRAMES = 251
_NUMBERS_PER_PROFILE = 90_000
_AGES_KEPT = np.r_[0:48, 48:120:3, 120:401:7]
"""Of a run's 401, with the young ones closest."""


class DrawnKey(NamedTuple):
    """Names one array of a draw."""

    kind: Literal[
        "threshold",
        "prediction",  # named by the number of its data set
        "series",
        "force",  # one of several
        "total",  # of a compartment
        "share",  # of the population, in a compartment
        "profiles",
        "by period",  # a count
        "by band",  # a count
        "running total",  # a count, at the task's milestones
        "person-years",  # by period
        "denominators",  # by band
    ]
    name: str = ""
    whose: str | None = OURS
    """The name of a scenario, for counts on the comparison's grid. None for the model's counts as they happen."""


Arrays = dict[DrawnKey, Array]


@dataclass(frozen=True, eq=False)
class Draw:
    """One part of one draw."""

    arrays: Arrays = field(default_factory=dict)
    problem: str = ""
    """Why there are none."""
    width: float = 0.0
    """Of the narrowest cohorts that were followed to the end."""


class DrawRequest(NamedTuple):
    number: int
    values: list[float]
    parts: Collection[DrawnPart]
    """Some of those that are solved together."""
    resolution: Resolution = QUICK
    """Of its run and counts."""


@dataclass(frozen=True, eq=False)
class Task:
    comparison: Comparison
    keys: tuple[str, ...]
    data: tuple[DataSet, ...] = ()
    left_out: frozenset[str] = frozenset()
    """The names of the scenarios that cannot be counted at all, and so would fail every draw."""

    @property
    def model(self) -> Model:
        return self.comparison.model

    @property
    def year(self) -> float | None:
        return self.comparison.year

    @property
    def milestones(self) -> Array:
        """Some of the edges of the comparison's periods, with the first and the last."""
        return np.array(self.comparison.grid().times)[self._places_of_milestones]

    @cached_property
    def _places_of_milestones(self) -> Array:
        last = len(self.comparison.grid().times) - 1
        return np.append(np.arange(0, last, math.ceil(last / _MOST_MILESTONES)), last)

    @property
    def stated(self) -> StatedYear:
        return stated_year(self.model, self.year)

    @property
    def times(self) -> Array:
        return np.linspace(0, self.model.years, _SERIES_TIMES)

    @property
    def frames(self) -> Array:
        count = _NUMBERS_PER_PROFILE // len(_AGES_KEPT) // len(self.model.structure.names)
        return np.linspace(0, self.model.years, min(max(count, _FEWEST_FRAMES), _MOST_FRAMES))

    @property
    def ages(self) -> Array:
        return _AGES_KEPT / _AGES_KEPT[-1] * self.model.max_age

    def uncountable(self) -> dict[str, str]:
        """By name, why another scenario cannot be counted even at its own values."""
        problems = {}
        for name, other in self.comparison.others.items():
            try:
                self._at_milestones(_loosened(other), QUICK)
            except InputError as error:
                problems[name] = str(error)
        return problems

    def solve(self, request: DrawRequest) -> dict[DrawnPart, Draw]:
        try:
            model = drawn(self.model, self.keys, request.values)
            if "thresholds" in request.parts:
                stated = self.stated if model.course == self.model.course else stated_year(model, self.year)
                return {"thresholds": Draw(_thresholds(stated.applied_to(model)))}
            if "fit" in request.parts:
                return {"fit": Draw(_predictions(model, self.data))}
            return self._run_and_counts(_loosened(model), request)
        except InputError as error:
            return dict.fromkeys(request.parts, Draw(problem=str(error)))

    def _run_and_counts(self, model: Model, request: DrawRequest) -> dict[DrawnPart, Draw]:
        """From one solve. Either can fail alone."""
        frames = self.frames if request.number < DRAWS_WITH_PROFILES else NO_TIMES
        keep = Keep(
            run=KeptRun(self.times, frames) if "run" in request.parts else None,
            counts=fine_grid(self.model) if "counts" in request.parts else None,
        )
        draws: dict[DrawnPart, Draw] = {}
        solution = Solution()
        try:
            for so_far in solve(model, keep, request.resolution):
                solution = so_far
        except InputError as error:
            draws = dict.fromkeys(request.parts, Draw(problem=str(error)))
        if solution.progress:
            draws["run"] = _attempt(lambda: _of_run(model, solution.run))
        if solution.counts:
            draws["counts"] = _attempt(lambda: self._of_counts(model, solution.outcomes, request))
        widths = {"run": solution.width_of_run, "counts": solution.width_of_counts}
        return {part: replace(draw, width=widths[part]) for part, draw in draws.items()}

    def _of_counts(self, model: Model, as_they_happen: Outcomes, request: DrawRequest) -> Arrays:
        """Every scenario has the same draw. Only the model's own counts are kept by period."""
        grid = self.comparison.grid()
        ours = as_they_happen if grid == fine_grid(self.model) else _counted(model, grid, request.resolution)
        arrays = _by_period(ours, OURS) | _by_band(ours, OURS) | _running_totals(ours, OURS, self._places_of_milestones)
        arrays |= _by_period(as_they_happen, whose=None)
        for name, other in self._others(model, request.values):
            theirs = self._at_milestones(other, request.resolution)
            arrays |= _by_band(theirs, name) | _running_totals(theirs, name, slice(None))
        return arrays

    def _at_milestones(self, other: Model, resolution: Resolution) -> Outcomes:
        return _counted(other, self.comparison.grid()._replace(times=tuple(self.milestones)), resolution)

    def _touches_own_baseline(self, model: Model) -> bool:
        """A draw does not if only the doses feel the ranges, and nobody has had one before the run."""
        if not {model.structure.key_of(name) for name in model.only_in_doses}.issuperset(self.keys):
            return True
        first_moments = (model.first_moment, self.model.first_moment) if model.starts_endemic else ()
        return any(pulse.hazard for moment in first_moments for pulse in pulses(moment))

    def _others(self, model: Model, values: list[float]) -> Iterator[NamedModel]:
        own = dict(own_baseline(model if self._touches_own_baseline(model) else _loosened(self.model)))
        for name, other in self.comparison.others.items():
            if name in self.left_out:
                continue
            if name in own and name not in self.comparison.pin_names:
                yield name, own[name]
            else:
                yield name, _loosened(drawn(other, self.keys, values, like=self.model))


@lru_cache(maxsize=16)
def _counted(model: Model, grid: CountGrid, resolution: Resolution) -> Outcomes:
    """A scenario that no range touches is the same at every draw."""
    return solved(model, Keep(counts=grid), resolution).outcomes


def _attempt(work: Callable[[], Arrays]) -> Draw:
    try:
        return Draw(work())
    except InputError as error:
        return Draw(problem=str(error))


def _thresholds(model: Model) -> Arrays:
    arrays = {}
    for name, threshold in engine_of(model).thresholds(model).items():
        arrays[DrawnKey("threshold", name)] = np.array(np.nan if threshold.value is None else threshold.value)
    return arrays


def _predictions(model: Model, data: tuple[DataSet, ...]) -> Arrays:
    arrays = {}
    for number, prediction in enumerate(predicted(model, data, Resolution.fixed()).by_data_set):
        arrays[DrawnKey("prediction", str(number))] = prediction.curve if len(prediction.x) else prediction.at_rows
    return arrays


def _of_run(model: Model, run: Run) -> Arrays:
    if run.trusted_until is not None:
        raise InputError("The run is chaotic, so its later course cannot be trusted. Shorten run.years.")
    arrays = {DrawnKey("series", name): getattr(run, name) for name in SERIES}
    if len(run.forces) > 1:
        arrays |= {DrawnKey("force", name): force for name, force in run.forces.items()}
    for name, total in run.totals.items():
        arrays[DrawnKey("total", name)] = total
        arrays[DrawnKey("share", name)] = (total / np.maximum(run.population, 1e-300)).astype(np.float32)
    if len(run.profile_time):
        profiles = np.stack([frames[:, _AGES_KEPT] for frames in run.profiles.values()], axis=1)
        arrays[DrawnKey("profiles")] = np.minimum(profiles, np.finfo(np.float32).max).astype(np.float32)
    return arrays


def _by_period(outcomes: Outcomes, whose: str | None) -> Arrays:
    arrays = {DrawnKey("by period", name, whose): counts.sum(axis=1) for name, counts in outcomes.counts.items()}
    arrays[DrawnKey("person-years", whose=whose)] = outcomes.person_years.sum(axis=1)
    arrays[DrawnKey("denominators", whose=whose)] = outcomes.denominators
    return arrays


def _by_band(outcomes: Outcomes, whose: str) -> Arrays:
    arrays = {DrawnKey("by band", name, whose): totals for name, totals in outcomes.totals.items()}
    arrays[DrawnKey("denominators", whose=whose)] = outcomes.denominators
    return arrays


def _running_totals(outcomes: Outcomes, whose: str, places: Array | slice) -> Arrays:
    return {DrawnKey("running total", name, whose): outcomes.running_total(name)[places] for name in outcomes.counts}


def _loosened(model: Model) -> Model:
    return no_finer_than(model, TOLERANCE_OF_DRAWS)
