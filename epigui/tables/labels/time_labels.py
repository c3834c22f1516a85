"""Labels of time: numbers of days, weeks, months or years, and dates of every spelling."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted
from epigui.support.units import IN_YEARS
from epigui.tables.labels.age_labels import month_in, unit_in
from epigui.tables.labels.cells import words
from epigui.tables.request import DATE_ORDERS, Question, Request

TIME = re.compile(
    r"\b(?:days?|weeks?|wk|epiweek|months?|years?|dates?|time|period|tag|woche|jahr|datum|jour|fecha)\b|^t$"
)
_COUNTED = re.compile(r"(?:(?:day|week|month|year|wk|[dw]) ?)?(\d{1,6}(?:[.,]\d+)?)", re.IGNORECASE)
_WEEK = re.compile(r"(\d{4})[-_ ]?(?:w|wk|week|kw) ?(\d\d?)", re.IGNORECASE)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.])(\d\d?)(?:\2(\d{1,4}))?(?:[ T][\d:.]+Z?)?")
_NAMED_DATE = re.compile(r"(?:\d\d?\.?[ -])?[^\W\d]{3,10}\.?[ -](?:\d\d?,? )?(?:\d{4}|\d\d)")
_ENDING = re.compile(r"(?:\b|week|month|period)end(?:s|e|ed|ing|date)?\b")
_CALENDAR = (1600, 2300)
_SERIALS, _SERIAL_ORIGIN = (10_000, 80_000), date(1899, 12, 30)
"""Of dates that a spreadsheet has written as numbers."""
_DAY = IN_YEARS["days"]


class Times(NamedTuple):
    spans: Array
    """In years, as [label, start and end]. A moment starts and ends at once."""
    is_calendar: bool
    unit: str
    note: str


def is_date(label: str) -> bool:
    found = _NUMERIC_DATE.fullmatch(label)
    is_numeric = found and (found[4] or (len(found[1]) == 4 and found[2] != "."))
    return bool(is_numeric or _WEEK.fullmatch(label) or (_NAMED_DATE.fullmatch(label) and month_in(label)))


def is_time(label: str) -> bool:
    return bool(_COUNTED.fullmatch(label)) or is_date(label)


def read_times(labels: Sequence[str], places: Sequence[str], heading: str, request: Request) -> Times:
    """Cases belong to periods, and numbers ill to moments."""
    are_periods, are_ends = request.kind == "cases", bool(_ENDING.search(words(heading)))
    if any(map(is_date, labels)):
        return _dated(labels, places, are_ends and not _WEEK.fullmatch(labels[0]), request)
    numbers = np.array([_count(*each) for each in zip(labels, places, strict=True)])
    # Nobody counts 10,000 weeks, so under any heading but that of days these are dates.
    may_be_dates = "date" in words(heading) or are_ends or unit_in(heading) not in (None, _DAY)
    if may_be_dates and not request.time_unit and _SERIALS[0] < numbers.min() <= numbers.max() < _SERIALS[1]:
        days = [str(_SERIAL_ORIGIN + timedelta(int(each))) for each in numbers]
        return _dated(days, places, are_ends, request)
    is_calendar = bool(_CALENDAR[0] <= numbers.min() and numbers.max() <= _CALENDAR[1])
    named = IN_YEARS[request.time_unit] if request.time_unit else unit_in(heading) or unit_in(labels[0])
    if named is None and not is_calendar:
        raise Question("time_unit", f"What is the unit of the times under {quoted(heading)}?", list(IN_YEARS))
    unit = next(name for name, each in IN_YEARS.items() if each == (named or 1.0))
    is_calendar &= unit == "years"
    if not are_periods:
        note = "" if is_calendar else f"The times are {unit} since the start of the run."
        return Times(IN_YEARS[unit] * np.stack([numbers, numbers], axis=1), is_calendar, unit, note)
    step = _step(numbers, 1.0)
    starts = numbers if is_calendar or numbers.min() < step else numbers - step
    first = (
        f"{unit[:-1].capitalize()} {numbers.min():g} is the period from {starts.min():g} to {starts.min() + step:g}."
    )
    return Times(IN_YEARS[unit] * np.stack([starts, starts + step], axis=1), is_calendar, unit, first)


def _count(label: str, place: str) -> float:
    if not (found := _COUNTED.fullmatch(label)):
        raise InputError(f"{place}: {quoted(label)} is not a time.")
    return float(found[1].replace(",", "."))


def _step(values: Array, alone: float) -> float:
    """The shortest, so that a period that is missing leaves a gap."""
    return float(np.diff(np.unique(values)).min()) if np.ptp(values) else alone


def _dated(labels: Sequence[str], places: Sequence[str], are_ends: bool, request: Request) -> Times:
    order = request.dates or _order(labels)
    days = [_date(label, place, order) for label, place in zip(labels, places, strict=True)]
    origin = date(min(days).year, 1, 1)
    starts = np.array([(each - origin).days for each in days], float)
    step = _step(starts, 7.0 if _WEEK.fullmatch(labels[0]) else 1.0)
    if request.kind != "cases":
        ends, note = starts, ""
    elif step >= 28 and ({each.day for each in days} == {1} or all((each + timedelta(1)).day == 1 for each in days)):
        months, is_first = round(step / 30.4), days[0].day == 1
        firsts = [12 * each.year + each.month - (1 if is_first else months) for each in days]
        starts, ends = (
            np.array([(date(k // 12, k % 12 + 1, 1) - origin).days for k in np.add(firsts, later).tolist()], float)
            for later in (0, months)
        )
        note = f"Each date stands for {'its month' if months == 1 else f'{months} months'}."
    else:
        starts = starts + 1 - step if are_ends else starts
        ends, note = (
            starts + step,
            f"Each date {'ends' if are_ends else 'starts'} a period of {step:g} days." * (step > 1),
        )
    unit = "days" if step < 7 else "weeks" if step < 28 else "years"
    return Times(origin.year + _DAY * np.stack([starts, ends], axis=1), True, unit, note)


def _order(labels: Sequence[str]) -> str:
    found = [each for each in map(_NUMERIC_DATE.fullmatch, labels) if each and len(each[1]) < 3]
    proven = [order for order, part in zip(DATE_ORDERS, (1, 3), strict=True) if any(int(k[part]) > 12 for k in found)]
    if not proven and (doubtful := next((each for each in found if int(each[1]) != int(each[3])), None)):
        raise Question("dates", f"In {quoted(doubtful[0])}, does the day or the month come first?", DATE_ORDERS)
    return (proven or DATE_ORDERS)[0]


def _date(label: str, place: str, order: str) -> date:
    try:
        if found := _WEEK.fullmatch(label):
            return date.fromisocalendar(int(found[1]), int(found[2]), 1)
        if (found := _NUMERIC_DATE.fullmatch(label)) and len(found[1]) == 4:
            year, month, day = int(found[1]), int(found[3]), int(found[4] or 1)
        elif found and found[4]:
            day, month = (int(found[k]) for k in ((1, 3) if order == DATE_ORDERS[0] else (3, 1)))
            year = int(found[4])
        else:
            *others, year = sorted(map(int, re.findall(r"\d+", label)), key=lambda each: each > 31)
            (day,), month = others or [1], month_in(label)
        year += 0 if year > 99 else 2000 if year < 50 else 1900
        if _CALENDAR[0] <= year <= _CALENDAR[1]:
            return date(year, month, day)
    except ValueError:
        pass
    raise InputError(f"{place}: {quoted(label)} is not a date. Write it like 2024-03-31.")
