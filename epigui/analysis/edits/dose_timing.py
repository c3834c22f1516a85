"""When a routine dose is given: from a first year, phased in, or with a coverage for each year.

Each is a timeline on the dose's coverage parameter, so files need nothing new for them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.dose_shares import SharesInTime
from epigui.analysis.age.formulas_in_time import formula_in
from epigui.analysis.edits.programmes import (
    coverage_parameter,
    efficacy_apart,
    names_in,
    names_in_rates,
    own_parameter,
    with_changed,
)
from epigui.model.model import Model
from epigui.model.programme.clock import START_YEAR
from epigui.model.programme.doses import Dose, series_of
from epigui.model.programme.timelines import CHANGES, TIMELINES, Timeline
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import rounded


class Timing(NamedTuple):
    first_year: float = 0.0
    """From the start of the run."""
    phase_in: float = 0.0
    """The years in which coverage rises evenly to its full value."""


def timing_of(model: Model, dose: Dose) -> Timing | None:
    """None if its coverage takes any other course."""
    course = model.course.only(names_in(model, dose.coverage))
    if not course:
        return Timing()
    if course.names != (coverage_parameter(model, dose),) or course.changes:
        return None
    ((_, timeline),) = course.timelines
    return _as_timing(timeline)


def _as_timing(timeline: Timeline) -> Timing | None:
    points = timeline.points
    values = [points.scale * value for value in points.values]
    zeros = values.count(0.0)
    if timeline.repeat or values != [0.0] * zeros + [1.0] * (len(values) - zeros) or zeros == len(values):
        return None
    if not zeros:
        return Timing()
    last_without, first_full = points.ages[zeros - 1 : zeros + 1]
    if points.interpolation == "step":
        return Timing(first_full)
    return Timing(last_without, rounded(first_full - last_without, 12)) if points.interpolation == "linear" else None


def with_timing(model: Model, dose: Dose, timing: Timing) -> Model:
    """In place of whatever course its coverage had."""
    first, phase_in = timing
    if first < 0:
        raise InputError(f"The first year of {dose.name} is before the run starts, {model.clock.when(0.0)}.")
    if phase_in < 0:
        raise InputError(f"The years to phase in {dose.name} cannot be negative.")
    timeline: dict[str, object] | None = None
    if phase_in:
        timeline = {"years": [first, first + phase_in], "values": [0, 1]}
    elif first:
        timeline = {"years": [0, first], "values": [0, 1], "interpolation": "step"}
    elif timing_of(model, dose) == timing:
        return model
    edits, name = own_parameter(model, dose, "coverage")
    return model.replace(edits | _course(model, name, timeline))


def with_yearly_coverage(model: Model, dose: Dose, years: Sequence[float], shares: Sequence[float]) -> Model:
    """Each share holds from its calendar year until the next. A model without a calendar takes the first as its start.

    Before the first year nobody gets the dose. The parameter becomes the highest share.
    """
    start = model.start_year or years[0]
    times = np.array(years, float) - start
    first = max(int(np.searchsorted(times, 0.0, "right")) - 1, 0)  # earlier years are over before the run starts
    times = np.maximum(times[first:], 0.0)
    kept = np.array(shares[first:], float)
    if times[0] > 0:
        times, kept = np.append(0.0, times), np.append(0.0, kept)
    highest = float(kept.max())

    dose, model = _with_plain_coverage(model, dose)
    edits, name = own_parameter(model, dose, "coverage")
    factors = [rounded(share / (highest or 1.0), 12) for share in kept.tolist()]
    timeline = {"years": times.tolist(), "values": factors, "interpolation": "step"}
    values = {f"parameters.{name}": highest, START_YEAR: start}
    return model.replace(edits | _course(model, name, timeline) | values)


def with_start_year(model: Model, year: float | None) -> Model:
    """All else counts from the start, but a coverage that is given by calendar year keeps its years."""
    moved = model.replace({START_YEAR: year})
    if not year or year == model.start_year:
        return moved
    for place, dose in enumerate(model.routine):
        if yearly := yearly_coverage(model, dose):
            moved = with_yearly_coverage(moved, moved.routine[place], list(yearly), list(yearly.values()))
    return moved


def yearly_coverage(model: Model, dose: Dose) -> dict[int, float] | None:
    """The shares by calendar year, as `with_yearly_coverage` takes them. None if its coverage takes another course."""
    name = dose.coverage
    course = model.course.only(names_in(model, name))
    if not model.start_year or course.names != (name,) or course.changes or timing_of(model, dose) is not None:
        return None
    ((_, timeline),) = course.timelines
    points = timeline.points
    if timeline.repeat or points.interpolation != "step":
        return None
    years = [round(model.start_year + time, 6) for time in points.ages]
    shares = [rounded(model.parameter(name) * points.scale * value, 9) for value in points.values]
    if points.ages[0] == 0 and shares[0] == 0:  # the wait for the first year
        years, shares = years[1:], shares[1:]
    elif points.ages[0] == 0:  # the run may start within a year
        years[0] = math.floor(years[0])
    elif shares[0]:
        return None
    if not years or any(year % 1 for year in years):
        return None
    return dict(zip(map(int, years), shares, strict=True))


def timelines_of_doses(model: Model) -> set[str]:
    """The keys of those that say no more than a dose's first year and phasing in, or its yearly coverage."""
    told = [dose for dose in model.routine if timing_of(model, dose) is not None or yearly_coverage(model, dose)]
    names = {coverage_parameter(model, dose) for dose in told}.intersection(model.course.names)
    return {f"{TIMELINES}.{name}" for name in names - names_in_rates(model)}


def _with_plain_coverage(model: Model, dose: Dose) -> tuple[Dose, Model]:
    """One that is a number or a parameter, and nothing more."""
    if not names_in(model, dose.coverage) or dose.coverage == coverage_parameter(model, dose):
        return dose, model
    apart = efficacy_apart(model, dose)
    if apart is None:
        raise InputError(f"The coverage of {dose.name} is the formula {dose.coverage}. Make it a percentage first.")
    return apart, with_changed(model, dose, apart)


def _course(model: Model, name: str, timeline: object) -> dict[str, object]:
    """The edits that leave a parameter this timeline, or none, and no dated changes."""
    return {f"{TIMELINES}.{name}": timeline, CHANGES: [change for change in model.changes if change.name != name]}


def coverage_in(model: Model, dose: Dose, years: Array) -> Array:
    """As it is stated for these years of the run."""
    return formula_in(model, dose.coverage, years)


def reached_in(model: Model, dose: Dose, years: Array) -> Array:
    """The share that gets it. That is less than its coverage where fewer had the dose that it follows."""
    series = series_of(model.routine, model.routine.index(dose))
    return SharesInTime(model, series)(np.maximum(years, 1e-9)).reached
