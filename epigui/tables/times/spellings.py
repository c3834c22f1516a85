"""Labels of time: numbers of days, weeks, months or years, and dates of every spelling."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted
from epigui.support.units import IN_YEARS
from epigui.tables.labels.age_labels import month_in, unit_in, unit_name
from epigui.tables.labels.cells import words
from epigui.tables.request import DATE_ORDERS, Question, Request

TIME = re.compile(
    r"\b(?:days?|weeks?|wk|epiweek|months?|years?|dates?|time|period|tag|woche|jahr|datum|jour|fecha)\b|^t$"
)
_COUNTED = re.compile(r"(?:(?:day|week|month|year|wk|[dw]) ?)?(\d{1,6}(?:[.,]\d+)?)", re.IGNORECASE)
_WEEK = re.compile(r"(\d{4})[-_ ]?(?:w|wk|week|kw) ?(\d\d?)", re.IGNORECASE)
_NUMERIC_DATE = re.compile(
    r"(?P<first>\d{1,4})(?P<mark>[-/.])(?P<second>\d\d?)(?:(?P=mark)(?P<third>\d{1,4}))?(?:[ T][\d:.]+Z?)?"
)
_NAMED_DATE = re.compile(r"(?:\d\d?\.?[ -])?[^\W\d]{3,10}\.?[ -](?:\d\d?,? )?(?:\d{4}|\d\d)")
_CALENDAR_YEAR = re.compile(
    r"(?:[xy]|yr|year|fy)?[ _]?(?P<year>(?:19|2[01])\d\d)"
    r"(?:[.,]0+|-01-01|-12-31|(?P<next> ?[/–-] ?(?:\d\d){1,2}))?(?: ?[*†‡:,.]+| ?\[\w{1,6}\]| ?\(\w{1,4}\))?",
    re.IGNORECASE | re.ASCII,
)
_ENDING = re.compile(r"(?:\b|week|month|period)end(?:s|e|ed|ing|date)?\b")
_FIRST_YEAR = 1600
_LAST_YEAR = 2300
# A spreadsheet may write a date as a serial number: the days since its origin.
_SERIAL_ORIGIN = date(1899, 12, 30)
_FIRST_SERIAL = 10_000
_LAST_SERIAL = 80_000
_DAY_FIRST, _MONTH_FIRST = DATE_ORDERS
_DAY = IN_YEARS["days"]


class Times(NamedTuple):
    spans: Array
    """In years, as [label, start and end]. A moment starts and ends at once."""
    is_calendar: bool
    unit: str
    note: str


def is_date(label: str) -> bool:
    if match := _NUMERIC_DATE.fullmatch(label):
        is_year_and_month = len(match["first"]) == 4 and match["mark"] != "."
        return bool(match["third"]) or is_year_and_month
    return bool(_WEEK.fullmatch(label) or (_NAMED_DATE.fullmatch(label) and month_in(label)))


def is_time(label: str) -> bool:
    return bool(_COUNTED.fullmatch(label)) or is_date(label)


def calendar_year(label: str) -> int | None:
    """Of a label that names one year, such as 2020, "2020 [YR2020]" or 2020/21."""
    match = _CALENDAR_YEAR.fullmatch(label)
    if not match:
        return None
    year = int(match["year"])
    if match["next"] and int(match["next"][-2:]) != (year + 1) % 100:
        return None
    return year


def spans_two_years(label: str) -> bool:
    match = _CALENDAR_YEAR.fullmatch(label)
    return bool(match and match["next"])


def read_times(labels: Sequence[str], places: Sequence[str], heading: str, request: Request) -> Times:
    """Cases belong to periods, and numbers ill to moments."""
    are_ends = bool(_ENDING.search(words(heading)))
    if any(map(is_date, labels)):
        return _dated(labels, places, are_ends and not _WEEK.fullmatch(labels[0]), request)
    numbers = np.array([_count(label, place) for label, place in zip(labels, places, strict=True)])
    # Nobody counts 10,000 weeks, so under any heading but that of days these are dates.
    may_be_dates = "date" in words(heading) or are_ends or unit_in(heading) not in (None, _DAY)
    if may_be_dates and not request.time_unit and _FIRST_SERIAL < numbers.min() <= numbers.max() < _LAST_SERIAL:
        dates = [str(_SERIAL_ORIGIN + timedelta(int(serial))) for serial in numbers]
        return _dated(dates, places, are_ends, request)
    return _counted(numbers, request.time_unit or _unit_named_in(heading, labels[0]), heading, request.kind)


def _unit_named_in(heading: str, label: str) -> str | None:
    years = unit_in(heading) or unit_in(label)
    return unit_name(years) if years else None


def _counted(numbers: Array, unit: str | None, heading: str, kind: str) -> Times:
    may_be_calendar = bool(numbers.min() >= _FIRST_YEAR and numbers.max() <= _LAST_YEAR)
    if unit is None and not may_be_calendar:
        raise Question("time_unit", f"What is the unit of the times under {quoted(heading)}?", list(IN_YEARS))
    unit = unit or "years"
    is_calendar = may_be_calendar and unit == "years"
    if kind == "cases":
        step = _step(numbers, alone=1.0)
        starts = numbers if is_calendar or numbers.min() < step else numbers - step
        ends = starts + step
        first = f"{unit.removesuffix('s').capitalize()} {numbers.min():g}"
        note = f"{first} is the period from {starts.min():g} to {ends.min():g}."
    else:
        starts = ends = numbers
        note = "" if is_calendar else f"The times are {unit} since the start of the run."
    return Times(IN_YEARS[unit] * np.stack([starts, ends], axis=1), is_calendar, unit, note)


def _count(label: str, place: str) -> float:
    match = _COUNTED.fullmatch(label)
    if not match:
        raise InputError(f"{place}: {quoted(label)} is not a time.")
    return float(match[1].replace(",", "."))


def _step(values: Array, alone: float) -> float:
    """The shortest, so that a period that is missing leaves a gap."""
    return float(np.diff(np.unique(values)).min()) if np.ptp(values) else alone


def _dated(labels: Sequence[str], places: Sequence[str], are_ends: bool, request: Request) -> Times:
    order = request.dates or _order(labels)
    dates = [_date(label, place, order) for label, place in zip(labels, places, strict=True)]
    origin = date(min(dates).year, 1, 1)
    days = _days_since(origin, dates)
    step = _step(days, alone=7.0 if _WEEK.fullmatch(labels[0]) else 1.0)
    if request.kind != "cases":
        starts = ends = days
        note = ""
    elif step >= 28 and _are_edges_of_months(dates):
        months = round(step / 30.4)
        back = 0 if dates[0].day == 1 else months - 1
        starts = _days_since(origin, [_first_of_month(day, -back) for day in dates])
        ends = _days_since(origin, [_first_of_month(day, months - back) for day in dates])
        period = "its month" if months == 1 else f"{months} months"
        note = f"Each date stands for {period}."
    else:
        starts = days + 1 - step if are_ends else days
        ends = starts + step
        verb = "ends" if are_ends else "starts"
        note = f"Each date {verb} a period of {step:g} days." if step > 1 else ""
    spans = origin.year + _DAY * np.stack([starts, ends], axis=1)
    return Times(spans, is_calendar=True, unit=_unit_to_show(step), note=note)


def _days_since(origin: date, dates: list[date]) -> Array:
    return np.array([(day - origin).days for day in dates], float)


def _are_edges_of_months(dates: list[date]) -> bool:
    return all(day.day == 1 for day in dates) or all((day + timedelta(1)).day == 1 for day in dates)


def _first_of_month(day: date, months_later: int) -> date:
    years_later, month = divmod(day.month - 1 + months_later, 12)
    return date(day.year + years_later, month + 1, 1)


def _unit_to_show(step_in_days: float) -> str:
    if step_in_days < 7:
        return "days"
    return "weeks" if step_in_days < 28 else "years"


def _order(labels: Sequence[str]) -> str:
    """Of day and month, where the year comes last. A number above 12 settles it."""
    matches = [match for match in map(_NUMERIC_DATE.fullmatch, labels) if match and len(match["first"]) < 3]
    if any(int(match["first"]) > 12 for match in matches):
        return _DAY_FIRST
    if any(int(match["second"]) > 12 for match in matches):
        return _MONTH_FIRST
    for match in matches:
        if int(match["first"]) != int(match["second"]):
            raise Question("dates", f"In {quoted(match[0])}, does the day or the month come first?", DATE_ORDERS)
    return _DAY_FIRST


def _date(label: str, place: str, order: str) -> date:
    with suppress(ValueError):
        if week := _WEEK.fullmatch(label):
            return date.fromisocalendar(int(week[1]), int(week[2]), 1)
        year, month, day = _year_month_and_day(label, order)
        if year < 100:
            year += 2000 if year < 50 else 1900
        if _FIRST_YEAR <= year <= _LAST_YEAR:
            return date(year, month, day)
    raise InputError(f"{place}: {quoted(label)} is not a date. Write it like 2024-03-31.")


def _year_month_and_day(label: str, order: str) -> tuple[int, int, int]:
    """Raises ValueError if it has too few numbers or too many."""
    if match := _NUMERIC_DATE.fullmatch(label):
        first = int(match["first"])
        second = int(match["second"])
        if len(match["first"]) == 4:
            return first, second, int(match["third"] or 1)
        if match["third"]:
            year = int(match["third"])
            return (year, second, first) if order == _DAY_FIRST else (year, first, second)
    # The month is named. The year is the number that is too large for a day, or else the last.
    *days, year = sorted(map(int, re.findall(r"\d+", label)), key=lambda number: number > 31)
    (day,) = days or [1]
    return year, month_in(label), day
