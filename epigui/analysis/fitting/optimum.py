"""The search for the best fit, on the coarsest fixed resolution that a solve to the full tolerance bears out."""

import math
from collections.abc import Callable, Generator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from epigui.analysis.fitting.predictions import Predictions, predicted
from epigui.analysis.fitting.problem import (
    VAGUEST,
    Function,
    Problem,
    descend,
    descend_holding,
    misfits,
    slopes,
    stacked,
    tethered,
)
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.solve_request import Resolution
from epigui.model.changing.turning_points import TurningPoint
from epigui.model.changing.varying import current_value
from epigui.support.arrays import Array
from epigui.support.numbers import rounded

_MOST_HALVINGS = 3
_MOST_ROUNDS = 40
_STEPS_BETWEEN_REPORTS = 5
_SETTLED = 1e-5
"""In deviance: a third of a percent of a standard error."""
_SCOUTED = (0.7, 2.0, 5.0)
"""In e-folds from the start. The last is tried only where the likelihood is flat."""
_UNNOTICED = 0.05
"""In standard errors."""
_WELL_KNOWN = 1.5
"""A standard error, in e-folds, below which the search needs no tether."""
_DIGITS = 7
Report = TypeVar("Report")


@dataclass(frozen=True, eq=False)
class Optimum:
    problem: Problem
    """At the resolution on which the search ended."""
    point: Array
    estimates: dict[str, float]
    """The unknowns' values at the point, rounded."""
    exact: Predictions
    """For the estimates, to the full tolerance."""
    cautions: tuple[str, ...]
    """Why the point may not be the best."""


def scouted(problem: Problem, origin: Array, executor: Executor | None) -> Array:
    """The best of some points along each coordinate, since a model below its threshold gives no slope to follow."""
    lowest, highest = problem.bounds
    directions = np.eye(len(origin))[[place not in problem.dates for place in range(len(origin))]]
    best = origin
    for reach in _SCOUTED:
        if reach == _SCOUTED[-1] and _has_slope(problem, best):
            break
        steps = np.vstack([np.zeros_like(origin), reach * directions, -reach * directions])
        points = np.clip(best + steps, lowest + 0.5 * directions.any(axis=0), highest)
        deviances = list(in_order(partial(deviance_at, problem), points, executor))
        best = points[np.argmin(deviances)]
    return best


def confirmed_optimum(
    problem: Problem, start: Array, report: Callable[[Problem, Array, float], Report]
) -> Generator[Report, None, Optimum]:
    """Searches on finer and finer grids, until the solution to the full tolerance agrees with the grid's own.

    Before each round it yields a `report` of the best point so far, with a fraction that creeps up to a half.
    """
    while True:
        point, has_settled = yield from _search(problem, start, report)
        estimates = _rounded_estimates(problem, point)
        model, data = problem.with_values(list(estimates.values()))
        exact = predicted(model, data)
        on_grid = problem.predictions(point)
        gap = _largest_gap(exact, on_grid)
        is_confirmed = _shift_in_residuals(exact, on_grid) < _UNNOTICED or gap <= model.tolerance
        if is_confirmed or problem.resolution.halvings == _MOST_HALVINGS:
            break
        problem = replace(problem, resolution=Resolution.fixed(problem.resolution.halvings + 1))
        start = point

    cautions = []
    if not has_settled:
        cautions.append("The search did not settle. Fit fewer quantities, or start nearer the data.")
    if not is_confirmed:
        cautions.append(
            f"The fit could not be confirmed: at full tolerance the model differs by {gap:.1%} of its peak."
        )
    return Optimum(problem=problem, point=point, estimates=estimates, exact=exact, cautions=tuple(cautions))


def covariance_at(problem: Problem, point: Array) -> Array:
    """Of the coordinates."""
    jacobian = slopes(problem.residuals, point, problem.bounds)
    return np.linalg.inv(jacobian.T @ jacobian + np.eye(len(point)) / VAGUEST**2)


def _search(
    problem: Problem, start: Array, report: Callable[[Problem, Array, float], Report]
) -> Generator[Report, None, tuple[Array, bool]]:
    """The best point at the problem's resolution, and whether the search settled there."""
    residuals = tethered(problem.residuals, np.zeros_like(start))
    point = start
    has_settled = False
    for rounds_done in range(_MOST_ROUNDS):
        yield report(problem, point, 0.5 - 0.45 * 0.8**rounds_done)
        if problem.dates:  # at a kink, a date's slope misleads every step, and the others would only crawl
            point = descend_holding(residuals, point, problem.bounds, list(problem.dates), enough=_SETTLED)
        point, gain = _one_round(residuals, point, problem.bounds)
        has_settled = not gain > 100 * _SETTLED
        if has_settled:
            break
    point = _untethered(problem, point)
    return _restored_if_unseen(problem, _snapped_to_zero(problem, point)), has_settled


def _one_round(residuals: Function, start: Array, bounds: Array) -> tuple[Array, float]:
    """Where it ends, and by how much the sum of squares has fallen."""
    # A round that gains nothing may only have been too short to shrink its steps enough.
    for steps in (_STEPS_BETWEEN_REPORTS, 6 * _STEPS_BETWEEN_REPORTS):
        point, has_stopped = descend(residuals, start, bounds, enough=_SETTLED, steps=steps)
        gain = float(np.sum(residuals(start) ** 2 - residuals(point) ** 2))
        if has_stopped or gain > 0.1:
            break
    return point, gain


def _untethered(problem: Problem, point: Array) -> Array:
    """Only what the data leave open stays tethered to the start, so that the rest is the exact maximum."""
    standard_errors = np.sqrt(np.diag(covariance_at(problem, point)))
    anchor = np.where(standard_errors > _WELL_KNOWN, 0.0, point)
    point, _ = descend(tethered(problem.residuals, anchor), point, problem.bounds, enough=_SETTLED)
    return point


def _snapped_to_zero(problem: Problem, point: Array) -> Array:
    """The coordinate flattens out towards zero, so an estimate that belongs there never quite arrives."""
    lowest = problem.bounds[0]
    for index in np.flatnonzero(point < lowest + 3):
        if index in problem.dates:
            continue
        on_bound = point.copy()
        on_bound[index] = lowest[index]
        if deviance_at(problem, on_bound) <= deviance_at(problem, point):
            point = on_bound
    return point


def _restored_if_unseen(problem: Problem, point: Array) -> Array:
    """A date or a size that makes no difference to the data, as after they end, stays as the user had it."""
    for index, unknown in enumerate(problem.unknowns):
        if isinstance(unknown.quantity, TurningPoint):
            restored = point.copy()
            restored[index] = unknown.coordinate(current_value(problem.model, unknown.quantity))
            if deviance_at(problem, restored) <= deviance_at(problem, point) + _UNNOTICED**2:
                point = restored
    return point


def _rounded_estimates(problem: Problem, point: Array) -> dict[str, float]:
    return {
        unknown.name: min(rounded(value, _DIGITS), unknown.highest)
        for unknown, value in zip(problem.unknowns, problem.values(point), strict=True)
    }


def deviance_at(problem: Problem, point: Array) -> float:
    """Infinite where the model cannot be solved."""
    return float(np.nan_to_num(np.sum(problem.residuals(point) ** 2), nan=math.inf))


def _has_slope(problem: Problem, point: Array) -> bool:
    return bool(np.abs(slopes(problem.residuals, point, problem.bounds)).max() > 1e-3)


def _shift_in_residuals(exact: Predictions, on_grid: Predictions) -> float:
    """In standard errors."""
    return float(np.linalg.norm(stacked(misfits(exact)) - stacked(misfits(on_grid))))


def _largest_gap(exact: Predictions, on_grid: Predictions) -> float:
    """As a share of the peak of what is predicted for the same data set."""
    gaps = []
    for fine, coarse in zip(exact.by_data_set, on_grid.by_data_set, strict=True):
        peak = fine.at_rows.max() or 1.0
        gaps.append(np.abs(fine.at_rows - coarse.at_rows).max() / peak)
    return float(max(gaps))
