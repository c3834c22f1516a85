"""The period that each count covers, or the moment at which each number was taken, in years."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array
from epigui.support.numbers import brief
from epigui.support.units import IN_YEARS
from epigui.tables.request import PERIODS, Question
from epigui.tables.times.time_marks import DATES, Marks
from epigui.tables.times.time_words import part_named

SINGLE, SINCE_LAST, UNTIL_NEXT = PERIODS
_ROUNDING = 0.15
"""Of a step. Weeks that are written as fractions of a year are no more even than that."""
_NEARLY_ALL = 0.8
_SHORTEST_MONTH = 28
_MEAN_MONTH = 30.44


class Times(NamedTuple):
    spans: Array
    """In years, as [line, start and end]. A moment starts and ends at once."""
    is_calendar: bool
    unit: str
    """The one to show them in."""
    notes: tuple[str, ...]


class _Spans(NamedTuple):
    """In the unit of the marks."""

    starts: Array
    ends: Array
    note: str = ""


def moments_of(marks: Marks) -> Times:
    note = "" if marks.is_calendar else f"The times are {marks.unit} since the start of the run."
    return _in_years(marks, _Spans(marks.at, marks.at, note))


def periods_of(marks: Marks, rule: str | None) -> Times:
    """`rule` is one of PERIODS, for times that do not say where they end. Without it they must be evenly spaced."""
    if marks.until is not None:
        return _in_years(marks, _Spans(marks.at, marks.until))
    if rule:
        return _in_years(marks, _by_rule(marks, rule))
    if marks.unit == DATES and (of_months := _whole_months(marks)):
        return _in_years(marks, of_months)
    return _in_years(marks, _evenly_spaced(marks))


def _by_rule(marks: Marks, rule: str) -> _Spans:
    one = "day" if marks.unit == DATES else marks.unit.removesuffix("s")
    is_counted_from_one = not marks.is_calendar and marks.at.min() >= marks.length
    starts = marks.at - marks.length if is_counted_from_one else marks.at
    ends = starts + marks.length
    if rule == SINGLE:
        return _Spans(starts, ends, f"Each count is of one {one}.")
    distinct = np.unique(starts)
    gaps = np.diff(distinct)
    usual = _lower_median(gaps) if len(gaps) else marks.length
    places = distinct.searchsorted(starts)
    if rule == SINCE_LAST:
        first = usual if marks.is_calendar else min(usual, ends.min())
        return _Spans(ends - np.append(first, gaps)[places], ends, "Each count is of the time since the one before.")
    return _Spans(starts, starts + np.append(gaps, usual)[places], "Each count is of the time until the next.")


def _whole_months(marks: Marks) -> _Spans | None:
    """If the dates are all on one day of their months, or all on the last."""
    from dateutil.relativedelta import relativedelta

    distinct, places = np.unique(marks.at, return_inverse=True)
    days = [date.fromordinal(int(day)) for day in distinct]
    are_last_days = all((day + timedelta(1)).day == 1 for day in days)
    if len(days) < 2 or not (are_last_days or len({day.day for day in days}) == 1):
        return None
    months = round(np.diff(distinct).min() / _MEAN_MONTH)
    back = months - 1 if are_last_days or marks.are_ends else 0
    starts = [day.replace(day=1) - relativedelta(months=back) for day in days]
    spans = np.array(
        [(start.toordinal(), (start + relativedelta(months=months)).toordinal()) for start in starts], float
    )
    return _Spans(
        spans[places, 0],
        spans[places, 1],
        f"Each date stands for {'its month' if months == 1 else f'{months} months'}.",
    )


def _evenly_spaced(marks: Marks) -> _Spans:
    distinct, places = np.unique(marks.at, return_inverse=True)
    gaps = np.diff(distinct)
    step = _step(gaps, marks) if len(gaps) else _step_alone(marks)
    # A gap that is about one step is filled exactly, and a wider one has periods missing.
    lengths = np.where(gaps < (1 + _ROUNDING) * step, gaps, step)
    if marks.unit == DATES:
        note = f"Each date {'ends' if marks.are_ends else 'starts'} a period of {step:g} days." if step > 1 else ""
        are_ends = marks.are_ends
        past_the_last = marks.at + 1
    else:
        are_ends = not marks.is_calendar and distinct[0] >= step
        past_the_last = marks.at
        start = distinct[0] - step if are_ends else distinct[0]
        note = "" if marks.is_calendar else _about_the_first(marks, start, step)
    if are_ends:
        return _Spans(past_the_last - np.append(step, lengths)[places], past_the_last, note)
    return _Spans(marks.at, marks.at + np.append(lengths, step)[places], note)


def _about_the_first(marks: Marks, start: float, step: float) -> str:
    name = marks.unit.removesuffix("s").capitalize() if marks.length == 1 else "Number"
    unit = "" if marks.length == 1 else f" {marks.unit}"
    return f"{name} {marks.at.min() / marks.length:g} is the period from {start:g} to {start + step:g}{unit}."


def _step_alone(marks: Marks) -> float:
    return 7.0 if marks.unit == DATES and part_named(marks.heading) == "week" else marks.length


def _step(gaps: Array, marks: Marks) -> float:
    """The length of a period, if nearly all gaps are that, or if it is the commonest and the others are multiples."""
    usual = _lower_median(gaps)
    is_usual = np.abs(gaps / usual - 1) <= _ROUNDING
    are_multiples = np.abs(gaps / usual - np.maximum(np.round(gaps / usual), 1)).max() <= _ROUNDING
    is_even = is_usual.mean() >= _NEARLY_ALL or (are_multiples and is_usual.mean() >= 0.5)
    if is_even and not (marks.unit == "years" and marks.is_calendar and usual > 1):
        return usual
    unit = "days" if marks.unit == DATES else marks.unit
    spacing = f"The times are unevenly spaced, from {brief(gaps.min())} to {brief(gaps.max())} {unit} apart."
    if is_even:
        spacing = f"The times are {usual:g} years apart."
    question = f"Is each count of a single {unit.removesuffix('s')}, of the time since the last, or until the next?"
    raise Question("period", f"{spacing} {question}", PERIODS)


def _lower_median(gaps: Array) -> float:
    return float(np.sort(gaps)[(len(gaps) - 1) // 2])


def _in_years(marks: Marks, spans: _Spans) -> Times:
    both = np.stack([spans.starts, spans.ends], axis=1)
    notes = tuple(filter(None, (*marks.notes, spans.note)))
    if marks.unit != DATES:
        return Times(IN_YEARS[marks.unit] * both, marks.is_calendar, marks.unit, notes)
    # Days are counted from one New Year, so that every day is as long as any other.
    origin = date(date.fromordinal(int(both.min())).year, 1, 1)
    years = origin.year + IN_YEARS["days"] * (both - origin.toordinal())
    return Times(years, True, _unit_to_show(spans), notes)


def _unit_to_show(spans: _Spans) -> str:
    lengths = spans.ends - spans.starts
    gaps = lengths if lengths.any() else np.diff(np.unique(spans.starts))
    usual = _lower_median(gaps) if len(gaps) else 1
    if usual < 7:
        return "days"
    return "weeks" if usual < _SHORTEST_MONTH else "years"


def date_of(year: float, first_year: int) -> date:
    """Of a time in a table whose dates begin in `first_year`."""
    return date(first_year, 1, 1) + timedelta(round((year - first_year) / IN_YEARS["days"]))
