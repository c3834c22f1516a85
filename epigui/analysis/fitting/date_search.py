"""Searches from dates all over their range, since a date's likelihood has kinks, flat stretches and several peaks."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from epigui.analysis.fitting.diagnosis import Interval
from epigui.analysis.fitting.optimum import Optimum, Report, deviance_at
from epigui.analysis.fitting.problem import Problem, UnknownDate, descend, tethered
from epigui.analysis.parallel.sharing import in_order
from epigui.model.changing.turning_points import TurningPoint
from epigui.support.arrays import Array
from epigui.support.normal import CHI_SQUARED_95

_STARTS = 6
"""For each date."""
_STEPS = 12
_ENOUGH = 0.05
"""In deviance. These searches need only tell the peaks apart."""


def searched_dates(
    problem: Problem, scouted: Array, executor: Executor | None, report: Callable[[Problem, Array, float], Report]
) -> Generator[Report, None, list[Array]]:
    """Where short searches end, best first. Without a date to fit, that is only the `scouted` point."""
    dates = problem.dates
    if not dates:
        return [scouted]
    starts = [scouted, *_spread_starts(problem, scouted, dates)]
    ends: list[tuple[float, Array]] = []
    for end in in_order(partial(_short_search, problem), starts, executor):
        ends.append(end)
        ends.sort(key=lambda end: end[0])
        yield report(problem, ends[0][1], len(ends) / len(starts))
    return [point for _, point in ends]


def _spread_starts(problem: Problem, scouted: Array, dates: Mapping[int, UnknownDate]) -> Iterator[Array]:
    """Each date visits every slice of its range once. Sizes start afresh, having been scouted for other dates."""
    count = _STARTS * len(dates)
    shuffle = np.random.default_rng(0).permutation
    shares = [(shuffle(count) + 0.5) / count for _ in dates]
    is_of_a_change = [isinstance(unknown.quantity, TurningPoint) for unknown in problem.unknowns]
    for row in np.transpose(shares):
        tried = {}
        for (place, date), share in zip(dates.items(), row, strict=True):
            tried[place] = date.lowest + share * (_latest_seen(problem, date) - date.lowest)
        start = np.where(is_of_a_change, 0.0, scouted)
        for place, value in _in_their_order(dates, tried).items():
            start[place] = dates[place].coordinate(value)
        yield start


def _latest_seen(problem: Problem, date: UnknownDate) -> float:
    """A change after the data end leaves no slope to follow."""
    ends = [data.column("to").max() for data in problem.data if data.kind == "cases" and data.has_times]
    ends += [data.columns[0].max() for data in problem.data if data.kind == "prevalence"]
    last = float(max(ends, default=date.highest))
    return min(last, date.highest) if last > date.lowest else date.highest


def _in_their_order(dates: Mapping[int, UnknownDate], tried: Mapping[int, float]) -> dict[int, float]:
    """Dates of one thing that share a range take the tried values in the order that the model has them in."""
    groups: dict[tuple[str, float], list[int]] = {}
    for place, date in sorted(dates.items(), key=lambda pair: pair[1].start):
        assert date.quantity is not None
        groups.setdefault((date.quantity.key.rpartition(".")[0], date.lowest), []).append(place)
    ordered: dict[int, float] = {}
    for places in groups.values():
        ordered.update(zip(places, sorted(tried[place] for place in places), strict=True))
    return ordered


def _short_search(problem: Problem, start: Array) -> tuple[float, Array]:
    """The deviance where it ends, and that point."""
    point, _ = descend(tethered(problem.residuals, start), start, problem.bounds, enough=_ENOUGH, steps=_STEPS)
    return deviance_at(problem, point), point


def unseen_sizes(problem: Problem, intervals: Mapping[str, Interval]) -> dict[str, Interval]:
    """A step that may come after the data end can have any size, however narrow the profile around its best date."""
    late = set()
    for date in problem.dates.values():
        latest = intervals[date.name][1]
        is_step = isinstance(date.quantity, TurningPoint) and date.quantity.is_step
        if is_step and latest is not None and latest > _latest_seen(problem, date) * (1 + 1e-6):
            late.add("size".join(date.name.rsplit("date", 1)))
    sizes = [unknown for unknown in problem.unknowns if unknown.name in late]
    return {size.name: (0.0, size.highest if math.isfinite(size.highest) else None) for size in sizes}


def rival_peak(optimum: Optimum, peaks: Sequence[Array], interval_of: Callable[[int], Interval]) -> Array | None:
    """The best peak that fits within chance of the optimum, though one of its dates is outside that date's interval."""
    problem = optimum.problem
    for peak in peaks:
        is_apart = any(
            _is_outside(date.value(peak[place]), interval_of(place)) for place, date in problem.dates.items()
        )
        if is_apart and deviance_at(problem, peak) < deviance_at(problem, optimum.point) + CHI_SQUARED_95:
            return peak
    return None


def _is_outside(date: float, interval: Interval) -> bool:
    low, high = interval
    if low is None or high is None:
        return False
    margin = 0.05 * (high - low)
    return not low - margin <= date <= high + margin
