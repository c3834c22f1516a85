"""Fits a model to data by maximum likelihood, with profile intervals."""

import math
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np

from epigui.analysis.engine.solving import summarize
from epigui.analysis.fitting.date_search import rival_peak, searched_dates, unseen_sizes
from epigui.analysis.fitting.diagnosis import Interval, diagnosis, dispersion_interval
from epigui.analysis.fitting.likelihood import Misfit
from epigui.analysis.fitting.observations import DataSet, data_sets
from epigui.analysis.fitting.optimum import Optimum, confirmed_optimum, covariance_at, scouted
from epigui.analysis.fitting.predictions import Predictions
from epigui.analysis.fitting.problem import Problem, Unknown, misfits, unknowns_of
from epigui.analysis.fitting.profiles import LOWER, UPPER, End, Profiled, end_of, farther
from epigui.analysis.fitting.reach import check_numbers, check_times, distance_warnings
from epigui.analysis.parallel.sharing import in_order
from epigui.model.changing.stated_year import checked_year, stated_year
from epigui.model.model import Model, require_model
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.progress import final
from epigui.support.tabular import Columns, Tabular, estimate_columns

_MOST_RESTARTS = 3
_DATES_SHARE = 0.35
"""Of the work: that of trying dates all over their range."""
_SEVERAL_PEAKS = "The likelihood has several peaks, and this may not be the highest. Start from other values."
_RIVAL_DATES = "Quite different dates fit about as well, so the intervals are widened to cover both."


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Tabular):
    """An estimate for a curve or a layer is a factor on it, and one for a parameter is in years or per year.

    A date is in years from the start of the run.

    An interval's end is None where the data set no limit, or where a warning says that it could not be found.
    """

    unknowns: tuple[Unknown, ...]
    estimates: dict[str, float]
    predictions: Predictions
    fraction: float
    """Of the work that is done. The search takes the first half, and the intervals the second."""
    intervals: dict[str, Interval] = field(default_factory=dict)
    thresholds: dict[str, float] = field(default_factory=dict)
    threshold_intervals: dict[str, Interval] = field(default_factory=dict)
    correlation: Array = field(default_factory=lambda: np.empty((0, 0)))
    warnings: tuple[str, ...] = ()
    unfinished: frozenset[str] = frozenset()
    """The names for which an end of the interval could not be found."""
    year: float | None = None
    """The one chosen for the thresholds. None for the usual one."""

    def __repr__(self) -> str:
        texts = {name: f"{name} = {value:.4g}" for name, value in self.estimates.items()}
        for unknown in self.unknowns:
            sign = "×" if unknown.is_factor else "="
            texts[unknown.name] = f"{unknown.name} {sign} {unknown.scale.text(self.estimates[unknown.name], 4)}"
        return f"<epigui calibration: {', '.join(texts.values())}>"

    @property
    def model(self) -> Model:
        return self.predictions.model

    @property
    def data(self) -> tuple[DataSet, ...]:
        return self.predictions.data

    @property
    def residuals(self) -> list[Array]:
        """Deviance residuals, for each data set."""
        return [score.residuals for score in misfits(self.predictions)]

    @property
    def expected(self) -> list[Array]:
        return [score.expected for score in misfits(self.predictions)]

    @property
    def log_likelihood(self) -> float:
        return sum(score.log_likelihood for score in misfits(self.predictions))

    @property
    def deviance(self) -> float:
        return sum(float(residuals @ residuals) for residuals in self.residuals)

    @property
    def aic(self) -> float:
        return 2 * len(self.estimates) - 2 * self.log_likelihood

    def to_dict(self) -> dict[str, Any]:
        return {
            "estimates": self.estimates,
            "intervals": self.intervals,
            "thresholds": self.thresholds,
            "threshold_intervals": self.threshold_intervals,
            **({"year": stated_year(self.model, self.year).year} if self.model.course else {}),
            "log_likelihood": self.log_likelihood,
            "deviance": self.deviance,
            "aic": self.aic,
            "warnings": list(self.warnings),
            "expected": [numbers.tolist() for numbers in self.expected],
            "residuals": [residuals.tolist() for residuals in self.residuals],
        }

    def _columns(self) -> Columns:
        return estimate_columns(self.estimates | self.thresholds, self.intervals | self.threshold_intervals)


@dataclass(frozen=True, eq=False)
class _LikelihoodProfiles:
    """What the likelihood around an optimum says."""

    covariance: Array
    thresholds: dict[ThresholdName, float]
    ends: dict[Profiled, tuple[End, End]]
    """The lower and the upper, of each unknown and then of each threshold."""
    has_rival: bool = False
    """Whether the ends cover a second peak too."""

    @property
    def correlation(self) -> Array:
        errors = np.sqrt(np.diag(self.covariance))
        return self.covariance / np.outer(errors, errors)

    @property
    def better_point(self) -> Array | None:
        """The first that a profile met, if the optimum was not the best after all."""
        ends = chain.from_iterable(self.ends.values())
        return next((end.better for end in ends if end.better is not None), None)

    def interval(self, which: Profiled) -> Interval:
        lower, upper = self.ends[which]
        return lower.finite_value, upper.finite_value

    def is_unfinished(self, which: Profiled) -> bool:
        return any(end.value is None for end in self.ends[which])


def calibrate(
    model: Model,
    data: object,
    vary: Sequence[str] | str,
    *,
    year: float | None = None,
    executor: Executor | None = None,
    **settings: Any,
) -> Calibration:
    """Fits parameters, or factors on curves and layers, to data by maximum likelihood.

    Args:
        model: Where the search starts.
        data: A table read as "serology", "cases" or "prevalence"; a dictionary of "table" and that table's own
            settings; or a list of those.
        vary: The names of what is fitted. "reported" fits the reported share of the counts. "school.date1" and
            "school.size1" are the date and the factor of the first dated change in school, or of its timeline's first
            turn. The number can be left out if there is only one.
        year: Of the run, for the thresholds of a model that changes in time. By default it is that of the last change.
        executor: Any concurrent.futures executor, to share the profiles.
        settings: For every data set that has a use for them: `compartments` (those that test positive, or count as
            ill), `sensitivity`, `specificity`, `youngest` (an age), `count`, `reported`, `noise` ("poisson" or
            "negative binomial"), and `start` (the year of the run at which the data start).

    Example:
        >>> fit = epigui.calibrate(model, epigui.read_table("survey.csv", "serology"), ["infectiousness"])
        >>> fit.thresholds["R0"], fit.threshold_intervals["R0"]
    """
    if not isinstance(vary, Iterable):
        raise InputError('vary must name what is fitted, as in ["infectiousness"].')
    names = [vary] if isinstance(vary, str) else list(vary)
    year = checked_year(require_model(model), year)
    fits = calibrating(model, data_sets(data, model, settings), names, executor, year)
    return final(forewarned(fits, partial(warnings.warn, stacklevel=4)))


def forewarned(fits: Iterator[Calibration], warn: Callable[[str], object]) -> Iterator[Calibration]:
    """Passes on what is known to be amiss from the start, for a caller that shows only the last fit."""
    first = next(fits)
    for warning in first.warnings:
        warn(warning)
    yield first
    yield from fits


def calibrating(
    model: Model,
    data: tuple[DataSet, ...],
    names: Sequence[str],
    executor: Executor | None = None,
    year: float | None = None,
) -> Iterator[Calibration]:
    """The best so far, again and again. The last has the intervals."""
    if not data:
        raise InputError("There are no data to fit.")
    problem = Problem(model, data, unknowns_of(model, data, names), year=year)
    origin = np.zeros(len(problem.unknowns))
    check_times(model, data)
    first = _so_far(problem, origin, fraction=0.0)
    try:
        check_numbers(problem, origin)
    except InputError:
        yield first  # so that the window can draw the gap beside the refusal
        raise
    for fit in chain([first], _searching(problem, origin, executor)):
        yield fit if fit.fraction == 1 else replace(fit, warnings=distance_warnings(fit.predictions, is_fitted=False))


def _searching(problem: Problem, origin: Array, executor: Executor | None) -> Iterator[Calibration]:
    start = scouted(problem, origin, executor)
    dates_share = _DATES_SHARE if problem.dates else 0.0
    peaks = yield from searched_dates(problem, start, executor, report=partial(_so_far_within, 0.0, dates_share))
    start = peaks[0]
    for _ in range(_MOST_RESTARTS):
        optimum = yield from confirmed_optimum(
            problem, start, report=partial(_so_far_within, dates_share, 1 - 2 * dates_share)
        )
        profiles = yield from _profiling(optimum, executor)
        better = profiles.better_point
        if better is None:
            break
        problem = optimum.problem
        start = better
    rival = rival_peak(optimum, peaks, profiles.interval)
    if rival is not None:
        profiles = _covering(profiles, optimum.problem, rival, executor)
    yield _finished(optimum, profiles)


def _so_far(problem: Problem, point: Array, fraction: float) -> Calibration:
    names = [unknown.name for unknown in problem.unknowns]
    return Calibration(
        unknowns=problem.unknowns,
        estimates=dict(zip(names, problem.values(point), strict=True)),
        predictions=problem.predictions(point),
        fraction=fraction,
    )


def _so_far_within(before: float, share: float, problem: Problem, point: Array, fraction: float) -> Calibration:
    """For a part of the work that has this share of it, and comes after some that is done."""
    return _so_far(problem, point, before + share * fraction)


def _profiling(optimum: Optimum, executor: Executor | None) -> Generator[Calibration, None, _LikelihoodProfiles]:
    covariance = covariance_at(optimum.problem, optimum.point)
    best = _so_far(optimum.problem, optimum.point, fraction=0.5)
    thresholds = _thresholds(optimum.problem.in_its_year(optimum.exact.model))
    profiled: list[Profiled] = [*range(len(optimum.point)), *thresholds]
    tasks = list(product(profiled, (LOWER, UPPER)))
    ends = {}
    walks = in_order(partial(end_of, optimum.problem, optimum.point, covariance), tasks, executor)
    for task, end in zip(tasks, walks, strict=True):
        ends[task] = end
        yield replace(best, fraction=0.5 + 0.49 * len(ends) / len(tasks))
    pairs = {which: (ends[which, LOWER], ends[which, UPPER]) for which in profiled}
    return _LikelihoodProfiles(covariance, thresholds, pairs)


def _covering(
    profiles: _LikelihoodProfiles, problem: Problem, rival: Array, executor: Executor | None
) -> _LikelihoodProfiles:
    """With every interval widened to cover that around a rival peak."""
    tasks = list(product(profiles.ends, (LOWER, UPPER)))
    walks = in_order(partial(end_of, problem, rival, covariance_at(problem, rival)), tasks, executor)
    beyond = dict(zip(tasks, walks, strict=True))
    ends = {
        which: (farther(lower, beyond[which, LOWER], LOWER), farther(upper, beyond[which, UPPER], UPPER))
        for which, (lower, upper) in profiles.ends.items()
    }
    return replace(profiles, ends=ends, has_rival=True)


def _finished(optimum: Optimum, profiles: _LikelihoodProfiles) -> Calibration:
    unknowns = optimum.problem.unknowns
    scores = misfits(optimum.exact)
    correlation = profiles.correlation
    estimates = dict(optimum.estimates)
    intervals = {unknown.name: profiles.interval(place) for place, unknown in enumerate(unknowns)}
    intervals |= unseen_sizes(optimum.problem, intervals)
    unfinished = _unfinished(unknowns, profiles)

    cautions = [*distance_warnings(optimum.exact, is_fitted=True), *optimum.cautions]
    if profiles.better_point is not None:
        cautions.append(_SEVERAL_PEAKS)
    if profiles.has_rival:
        cautions.append(_RIVAL_DATES)
    if unfinished:
        labels = dict.fromkeys(label for _, label in unfinished)
        cautions.append(f"An end of the interval could not be found for: {', '.join(labels)}.")
    unfinished_names = frozenset(name for name, _ in unfinished)
    cautions += diagnosis(
        unknowns=unknowns,
        estimates=estimates,
        intervals={name: interval for name, interval in intervals.items() if name not in unfinished_names},
        correlation=correlation,
        predictions=optimum.exact,
        scores=scores,
    )

    for name, score in _dispersions(scores).items():
        estimates[name] = score.dispersion or math.inf
        intervals[name] = dispersion_interval(score)
    return Calibration(
        unknowns=unknowns,
        estimates=estimates,
        predictions=optimum.exact,
        fraction=1.0,
        intervals=intervals,
        thresholds={str(name): value for name, value in profiles.thresholds.items()},
        threshold_intervals={str(name): profiles.interval(name) for name in profiles.thresholds},
        correlation=correlation,
        warnings=tuple(cautions),
        unfinished=unfinished_names,
        year=optimum.problem.year,
    )


def _unfinished(unknowns: Sequence[Unknown], profiles: _LikelihoodProfiles) -> list[tuple[str, str]]:
    """The name and the label of each unknown or threshold whose interval lacks an end."""
    lacking = [(unknown.name, unknown.label) for place, unknown in enumerate(unknowns) if profiles.is_unfinished(place)]
    return lacking + [(name, name) for name in profiles.thresholds if profiles.is_unfinished(name)]


def _thresholds(model: Model) -> dict[ThresholdName, float]:
    """R0, and Rv where it differs. One that is zero or undefined has no profile."""
    summary = summarize(model)
    values: dict[ThresholdName, float] = {}
    for name in summary.thresholds:
        value = summary.threshold(name)
        if name in ("R0", "Rv") and value:
            values[name] = value
    if "Rv" in values and math.isclose(values["Rv"], values.get("R0", 0)):
        del values["Rv"]
    return values


def _dispersions(scores: Sequence[Misfit]) -> dict[str, Misfit]:
    """The negative binomials, by the name of their estimate. Several are numbered as their data sets are."""
    numbered = [(number, score) for number, score in enumerate(scores, 1) if score.dispersion]
    if len(numbered) == 1:
        _, score = numbered[0]
        return {"dispersion": score}
    return {f"dispersion {number}": score for number, score in numbered}
