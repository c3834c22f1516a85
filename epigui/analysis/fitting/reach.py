"""Whether the run can come near the data at all, judged before a search that could take minutes to find out."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress

import numpy as np

from epigui.analysis.age.lowering import can_reinfect
from epigui.analysis.engine.solving import solved
from epigui.analysis.fitting.observations import NEGATIVE_BINOMIAL, DataSet
from epigui.analysis.fitting.predictions import Predictions
from epigui.analysis.fitting.problem import FARTHEST, Problem
from epigui.analysis.fitting.spans import check_span, span_warning
from epigui.analysis.solve_request import Keep, KeptRun, Resolution
from epigui.model.model import Model
from epigui.model.programme.counts import DEATHS, OF_DOSES
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming
from epigui.support.numbers import brief, percent

_FAR = 10.0
"""A ratio between the data and the run."""
_FAR_BELOW_AT_FIRST = 100.0
"""The same for data below a run that is not yet fitted. Few cases are reported, and a search soon comes down."""
_CHANCE = 5.0
"""In standard errors of a Poisson count."""
_OVERDISPERSED = 3.0
"""Times its mean: what a negative binomial may well give."""
_SHARE_MISJUDGED = 2.0
"""A reported share that is this much too low gives a poor fit, but not an absurd one."""
_MOST_INFECTIONS_A_YEAR = 52.0
"""Of one person, over a whole population."""
_NUDGE = 0.7
"""In e-folds."""
_MORE_PEOPLE = 1.1
"""An unknown whose nudge gives this many times the people can set the size of the population."""
_TIMES = 33


def check_times(model: Model, data: tuple[DataSet, ...]) -> None:
    """It needs no solve, and comes before any: data of a far century make even one slow."""
    for series in data:
        if series.has_times:
            with _named(series, data):
                check_span(model, series.start, series.end)


def check_numbers(problem: Problem, origin: Array) -> None:
    """Refuses counts that no values of the unknowns could give."""
    predictions = problem.predictions(origin)
    is_all_zero = all(series.kind != "serology" and not series.observed.any() for series in problem.data)
    for series, expected in _with_expected(predictions):
        with _named(series, predictions.data):
            if is_all_zero:
                raise InputError(
                    f"{_far(series, expected)} Numbers that are all zero leave nothing to fit. "
                    "Check that the right column was read."
                )
            _check_people(problem, origin, series, expected)


def distance_warnings(predictions: Predictions, is_fitted: bool) -> tuple[str, ...]:
    """Of data that lie past the run's end, or far from its numbers."""
    said = []
    for series, expected in _with_expected(predictions):
        name = f"{series.label}: " if len(predictions.data) > 1 else ""
        if series.has_times and (warning := span_warning(predictions.model, series.start, series.end)):
            said.append(name + warning)
        seen = _size(series, series.observed)
        far_below = _FAR if is_fitted else _FAR_BELOW_AT_FIRST
        if seen > _FAR * max(expected, 1.0) or expected > far_below * max(seen, 1.0):
            opening = "Check" if is_fitted else "If the fit gets no nearer, check"
            said.append(f"{name}{_far(series, expected)} {opening} {_suspects(series, expected)}.")
    return tuple(said)


def _check_people(problem: Problem, origin: Array, series: DataSet, expected: float) -> None:
    model = problem.predictions(origin).model
    seen = _size(series, series.observed)
    is_of_people = series.kind == "prevalence" or series.count not in (*model.outcomes, *OF_DOSES)
    if not is_of_people or seen <= expected:
        return
    people = _people(model, series)
    share = 1.0 if _is_share_fitted(problem, series) else min(_SHARE_MISJUDGED * series.reported, 1.0)
    most = share * people
    if series.kind == "cases" and series.count != DEATHS and can_reinfect(model):
        first, last = _times_of(model, series)
        most = max(most * (1 + _MOST_INFECTIONS_A_YEAR * (last - first)), _FAR * expected)
    if series.noise == NEGATIVE_BINOMIAL:
        most *= _OVERDISPERSED
    if seen <= most + _CHANCE * np.sqrt(most) or seen <= most * _room_to_grow(problem, origin, series, people):
        return
    reported = f", and {percent(series.reported)} of cases reported" if share < 1 else ""
    raise InputError(
        f"{_far(series, expected)} "
        f"No fit can get there with the {brief(people)} people who live in that time{reported}. "
        f"Check {_suspects(series, expected)}."
    )


def _room_to_grow(problem: Problem, origin: Array, series: DataSet, people: float) -> float:
    """How many times as many people the unknowns may give."""
    room = 1.0
    lowest, highest = problem.bounds
    for unknown, step in zip(problem.unknowns, _NUDGE * np.eye(len(origin)), strict=True):
        for point in (origin + step, origin - step):
            with suppress(InputError):  # what cannot be solved makes no room
                model, _ = problem.with_values(problem.values(np.clip(point, lowest, highest)))
                if unknown.quantity and _people(model, series) > _MORE_PEOPLE * people:
                    room *= FARTHEST
                    break
    return room


def _people(model: Model, series: DataSet) -> float:
    """The most who are alive at once. For cases, those who are born meanwhile are added."""
    first, last = _times_of(model, series)
    times = np.unique(np.linspace(0.0, last, _TIMES))
    run = solved(model, Keep(KeptRun(times, until=1e-3)), Resolution.fixed()).run
    people = float(run.population.max())
    if series.kind == "cases" and not model.is_closed:
        births = np.sum([profile[:, 0] for profile in run.profiles.values()], axis=0)
        people += float(births.max()) * (last - first)
    return people


def _times_of(model: Model, series: DataSet) -> tuple[float, float]:
    return (series.start, series.end) if series.has_times else (0.0, model.years)


def _is_share_fitted(problem: Problem, series: DataSet) -> bool:
    shares = [unknown for unknown in problem.unknowns if unknown.quantity is None]
    return any(problem.data[share.data_index].rows == series.rows for share in shares)


def _with_expected(predictions: Predictions) -> Iterator[tuple[DataSet, float]]:
    """Each set of counts, with the size that the run gives it."""
    for series, prediction in zip(predictions.data, predictions.by_data_set, strict=True):
        if series.kind != "serology":
            yield series, series.reported * _size(series, prediction.at_rows)


def _size(series: DataSet, numbers: Array) -> float:
    return float(numbers.sum() if series.kind == "cases" else numbers.max())


def _far(series: DataSet, expected: float) -> str:
    verb = "add up to" if series.kind == "cases" else "peak at"
    in_the_run = brief(expected) if expected >= 0.01 else "next to none"
    return (
        f"The data are far from the run's numbers: they {verb} {brief(_size(series, series.observed))}, "
        f"where the run has {in_the_run}."
    )


def _suspects(series: DataSet, expected: float) -> str:
    if _size(series, series.observed) < expected:
        return "the size of the population, the reported share, and whether the numbers are rates"
    return "the size of the population, the reported share, and whether the numbers are running totals"


def _named(series: DataSet, data: tuple[DataSet, ...]) -> AbstractContextManager[None]:
    return naming(series.label) if len(data) > 1 else nullcontext()
