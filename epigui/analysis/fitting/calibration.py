"""Fits a model to data by maximum likelihood, with profile intervals."""

import math
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from epigui.analysis.engine.solving import summarize
from epigui.analysis.fitting.diagnosis import Interval, diagnosis, dispersion_interval
from epigui.analysis.fitting.likelihood import Misfit
from epigui.analysis.fitting.observations import DataSet, data_sets
from epigui.analysis.fitting.predictions import Predictions, predicted
from epigui.analysis.fitting.problem import (
    VAGUEST,
    Problem,
    Unknown,
    descend,
    misfits,
    slopes,
    stacked,
    tethered,
    unknowns_of,
)
from epigui.analysis.fitting.profiles import Profiled, end_of
from epigui.analysis.parallel.sharing import in_order
from epigui.model.model import Model, require_model
from epigui.model.structure.schema import ThresholdName
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.support.progress import final
from epigui.support.tabular import Columns, Tabular, estimate_columns

_MOST_LEVELS, _MOST_RESTARTS = 4, 3
_STEPS_BETWEEN_REPORTS, _MOST_ROUNDS = 5, 40
_SETTLED = 1e-5
"""In deviance: a third of a percent of a standard error."""
_SCOUTED = (0.7, 2.0, 5.0)
"""In e-folds from the start. The last is tried only where the likelihood is flat."""
_UNNOTICED = 0.05
"""In standard errors."""
_WELL_KNOWN = 1.5
"""A standard error, in e-folds, below which the search needs no tether."""
_DIGITS = 7


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Tabular):
    """An estimate for a curve or a layer is a factor on it.

    An interval's end is None where the data set no limit, or where a warning says that it could not be found.
    """

    unknowns: tuple[Unknown, ...]
    estimates: dict[str, float]
    predictions: Predictions
    fraction: float
    intervals: dict[str, Interval] = field(default_factory=dict)
    thresholds: dict[str, float] = field(default_factory=dict)
    threshold_intervals: dict[str, Interval] = field(default_factory=dict)
    correlation: Array = field(default_factory=lambda: np.empty((0, 0)))
    warnings: tuple[str, ...] = ()
    unfinished: frozenset[str] = frozenset()
    """The names for which an end of the interval could not be found."""

    def __repr__(self) -> str:
        return f"<epigui calibration: {', '.join(f'{name} = {value:.4g}' for name, value in self.estimates.items())}>"

    @property
    def model(self) -> Model:
        return self.predictions.model

    @property
    def data(self) -> tuple[DataSet, ...]:
        return self.predictions.data

    @property
    def residuals(self) -> list[Array]:
        """Deviance residuals, for each data set."""
        return [each.residuals for each in misfits(self.predictions)]

    @property
    def expected(self) -> list[Array]:
        return [each.expected for each in misfits(self.predictions)]

    @property
    def log_likelihood(self) -> float:
        return sum(each.log_likelihood for each in misfits(self.predictions))

    @property
    def deviance(self) -> float:
        return sum(float(each @ each) for each in self.residuals)

    @property
    def aic(self) -> float:
        return 2 * len(self.estimates) - 2 * self.log_likelihood

    def to_dict(self) -> dict[str, Any]:
        whole = ("estimates", "intervals", "thresholds", "threshold_intervals", "log_likelihood", "deviance", "aic")
        listed = {name: [each.tolist() for each in getattr(self, name)] for name in ("expected", "residuals")}
        return {name: getattr(self, name) for name in whole} | {"warnings": list(self.warnings), **listed}

    def _columns(self) -> Columns:
        estimates, intervals = self.estimates | self.thresholds, self.intervals | self.threshold_intervals
        return estimate_columns(estimates, intervals)


def calibrate(
    model: Model, data: object, vary: Sequence[str] | str, *, executor: Executor | None = None, **settings: Any
) -> Calibration:
    """Fits parameters, or factors on curves and layers, to data by maximum likelihood.

    Args:
        model: Where the search starts.
        data: A table read as "serology", "cases" or "prevalence"; a dictionary of "table" and that table's own
            settings; or a list of those.
        vary: The names of what is fitted. "reported" fits the reported share of the counts.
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
    return final(calibrating(require_model(model), data_sets(data, model, settings), names, executor))


def calibrating(
    model: Model, data: tuple[DataSet, ...], names: Sequence[str], executor: Executor | None = None
) -> Iterator[Calibration]:
    """The best so far, again and again. The last has the intervals."""
    if not data:
        raise InputError("There are no data to fit.")
    problem = Problem(model, data, unknowns_of(model, data, names))
    yield _so_far(problem, origin := np.zeros(len(problem.unknowns)), 0.0)
    start = _scouted(problem, origin, executor)
    for _ in range(_MOST_RESTARTS):
        problem, best, exact, cautions = yield from _confirmed(problem, start)
        covariance = _covariance(problem, best)
        found = _so_far(problem, best, 0.5)
        profiled: list[Profiled] = [*range(len(best)), *(thresholds := _thresholds(exact.model))]
        tasks, ends = [(which, side) for which in profiled for side in (-1, 1)], []
        for end in in_order(partial(end_of, problem, best, covariance), tasks, executor):
            ends.append(end)
            yield replace(found, fraction=0.5 + 0.49 * len(ends) / len(tasks))
        if (start := next((end.better for end in ends if end.better is not None), best)) is best:
            break
    else:
        cautions.append("The likelihood has several peaks, and this may not be the highest. Start from other values.")
    limits = [None if end.value is None or math.isinf(end.value) else end.value for end in ends]
    pairs = list(zip(limits[::2], limits[1::2], strict=True))
    labels = [*(each.label for each in problem.unknowns), *thresholds]
    lost = dict.fromkeys(labels[index // 2] for index, end in enumerate(ends) if end.value is None)
    cautions += [f"An end of the interval could not be found for: {', '.join(lost)}."] * bool(lost)
    errors, scores = np.sqrt(np.diag(covariance)), misfits(exact)
    correlation = covariance / np.outer(errors, errors)
    estimates = dict(zip(found.estimates, _rounded(problem, best), strict=True))
    intervals = dict(zip(estimates, pairs, strict=False))
    named = [*estimates, *thresholds]
    unfinished = frozenset(named[index // 2] for index, end in enumerate(ends) if end.value is None)
    whole = {name: each for name, each in intervals.items() if name not in unfinished}
    warnings = (*cautions, *diagnosis(problem.unknowns, estimates, whole, correlation, exact, scores))
    for name, score in _dispersions(scores).items():
        estimates[name], intervals[name] = score.dispersion or math.inf, dispersion_interval(score)
    by_name = {str(name): value for name, value in thresholds.items()}
    ranges = dict(zip(by_name, pairs[len(best) :], strict=True))
    yield Calibration(
        problem.unknowns, estimates, exact, 1.0, intervals, by_name, ranges, correlation, warnings, unfinished
    )


def _so_far(problem: Problem, point: Array, fraction: float) -> Calibration:
    estimates = dict(zip((each.name for each in problem.unknowns), problem.values(point), strict=True))
    return Calibration(problem.unknowns, estimates, problem.predictions(point), fraction)


def _rounded(problem: Problem, point: Array) -> list[float]:
    return [
        min(rounded(value, _DIGITS), each.highest)
        for each, value in zip(problem.unknowns, problem.values(point), strict=True)
    ]


def _deviance(problem: Problem, point: Array) -> float:
    return float(np.nan_to_num(np.sum(problem.residuals(point) ** 2), nan=math.inf))


def _scouted(problem: Problem, origin: Array, executor: Executor | None) -> Array:
    """The best of some points along each coordinate, since a model below its threshold gives no slope to follow."""
    best = origin
    for reach in _SCOUTED:
        is_flat = not np.abs(slopes(problem.residuals, best, problem.bounds)).max() > 1e-3
        if reach == _SCOUTED[-1] and not is_flat:
            break
        steps = np.vstack([0 * origin, reach * np.eye(len(origin)), -reach * np.eye(len(origin))])
        points = np.clip(best + steps, problem.bounds[0] + 0.5, problem.bounds[1])
        best = points[np.argmin(list(in_order(partial(_deviance, problem), points, executor)))]
    return best


def _confirmed(
    problem: Problem, start: Array
) -> Generator[Calibration, None, tuple[Problem, Array, Predictions, list[str]]]:
    """The optimum at the coarsest level at which the solution to the full tolerance agrees with it."""
    while True:
        best, has_settled = yield from _optimum(problem, start)
        model, data = problem.with_values(_rounded(problem, best))
        exact, fixed = predicted(model, data), problem.predictions(best)
        shift = float(np.linalg.norm(stacked(misfits(exact)) - stacked(misfits(fixed))))
        pairs = zip(exact.each, fixed.each, strict=True)
        gaps = [np.abs(x.at_rows - y.at_rows).max() / (x.at_rows.max() or 1.0) for x, y in pairs]
        cautions = ["The search did not settle. Fit fewer quantities, or start nearer the data."] * (not has_settled)
        if shift < _UNNOTICED or max(gaps) <= model.tolerance:
            return problem, best, exact, cautions
        if problem.level + 1 == _MOST_LEVELS:
            failed = (
                f"The fit could not be confirmed: at full tolerance the model differs by {max(gaps):.1%} of its peak."
            )
            return problem, best, exact, [*cautions, failed]
        problem, start = replace(problem, level=problem.level + 1), best


def _optimum(problem: Problem, start: Array) -> Generator[Calibration, None, tuple[Array, bool]]:
    point, has_settled, pulled = start, False, tethered(problem.residuals, 0 * start)
    for done in range(_MOST_ROUNDS):
        yield _so_far(problem, point, 0.5 - 0.45 * 0.8**done)
        # A round that gains nothing may only have been too short to shrink its steps enough.
        for steps in (_STEPS_BETWEEN_REPORTS, 6 * _STEPS_BETWEEN_REPORTS):
            moved, has_stopped = descend(pulled, point, problem.bounds, _SETTLED, steps)
            gain = float(np.sum(pulled(point) ** 2 - pulled(moved) ** 2))
            if has_stopped or gain > 0.1:
                break
        point = moved
        if has_settled := not gain > 100 * _SETTLED:
            break
    # Only what the data leave open stays tethered, so that the rest is the exact maximum.
    is_open = np.sqrt(np.diag(_covariance(problem, point))) > _WELL_KNOWN
    freed = tethered(problem.residuals, np.where(is_open, 0.0, point))
    point = descend(freed, point, problem.bounds, _SETTLED)[0]
    # The coordinate flattens out towards zero, so an estimate that belongs there never quite arrives.
    for index in np.flatnonzero(point < problem.bounds[0] + 3):
        on_bound = np.where(np.arange(len(point)) == index, problem.bounds[0], point)
        point = on_bound if _deviance(problem, on_bound) <= _deviance(problem, point) else point
    return point, has_settled


def _covariance(problem: Problem, best: Array) -> Array:
    found = slopes(problem.residuals, best, problem.bounds)
    return np.linalg.inv(found.T @ found + np.eye(len(best)) / VAGUEST**2)


def _thresholds(model: Model) -> dict[ThresholdName, float]:
    """Rv only where it differs from R0."""
    summary = summarize(model)
    found = {name: value for name in summary.thresholds if name in ("R0", "Rv") and (value := summary.threshold(name))}
    return {name: value for name, value in found.items() if name == "R0" or not math.isclose(value, found.get("R0", 0))}


def _dispersions(scores: Sequence[Misfit]) -> dict[str, Misfit]:
    found = {index: each for index, each in enumerate(scores, 1) if each.dispersion}
    return {"dispersion" + f" {index}" * (len(found) > 1): each for index, each in found.items()}
