"""The labels of one column as parts of a calendar. Where they can be read in two ways, it asks."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from epigui.support.errors import InputError, quoted
from epigui.tables.request import DATE_ORDERS, Question, Request
from epigui.tables.times.spellings import FIRST_YEAR, LAST_YEAR, Spelling, Stamp, spelling
from epigui.tables.times.time_words import Part, part_named, says_end

PART_OF_UNIT: dict[str, Part] = {"days": "day", "weeks": "week", "months": "month", "years": "year"}
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = DATE_ORDERS
# A spreadsheet may write a date as a serial number: the days since its origin.
_SERIAL_ORIGIN = date(1899, 12, 30)
_SERIALS = range(10_000, 80_000)
_MOST_WEEKS = 53
_WITHIN_A_YEAR: tuple[Part, ...] = ("week", "month", "biweek", "quarter")
_YEAR_POINT_NUMBER = re.compile(r"(?:1[6-9]|2[0-2])\d\d[.,]\d\d?")


class TimeColumn(NamedTuple):
    heading: str
    labels: Sequence[str]
    places: Sequence[str]
    """Of each label, for a message."""


class PlainNumbers(NamedTuple):
    """A column of plain numbers."""

    numbers: list[float]
    part: Part | None
    """What they count, if anything says."""


def read_column(column: TimeColumn, request: Request) -> list[Stamp] | PlainNumbers:
    spelt = _spellings(column)
    part = part_named(column.heading)
    if all(found.form == "number" for found in spelt):
        numbers = [found.numbers[0] for found in spelt]
        if all(map(_is_year_and_number, numbers)):
            spelt = [Spelling("year and number", Stamp(int(number) // 100), (number % 100,)) for number in numbers]
            return _years_with_parts(spelt, column, request, is_compact=True)
        if part in _WITHIN_A_YEAR and all(map(_YEAR_POINT_NUMBER.fullmatch, column.labels)):
            return _years_with_points(column, part)
        if _are_serial(numbers, column.heading, request):
            days = [_SERIAL_ORIGIN + timedelta(int(number)) for number in numbers]
            return [Stamp(day.year, month=day.month, day=day.day) for day in days]
        return PlainNumbers(numbers, spelt[0].part or (None if part == "date" else part))
    forms = {found.form for found in spelt} - {"plain"}
    if "number" in forms or len(forms) > 1:
        raise _mixed(column, spelt)
    if "year and number" in forms:
        return _years_with_parts(spelt, column, request, is_compact=False)
    if "month and number" in forms:
        return _months_with_numbers(spelt)
    order = request.dates or _order_of_dates(spelt, column)
    return [_in_order(found, order) for found in spelt]


def _spellings(column: TimeColumn) -> list[Spelling]:
    spelt = []
    for label, place in zip(column.labels, column.places, strict=True):
        if (found := spelling(label)) is None:
            raise InputError(f"{place}: {quoted(label)} is not a time. Write a date like 2024-03-31.")
        spelt.append(found)
    return spelt


def _mixed(column: TimeColumn, spelt: list[Spelling]) -> InputError:
    odd = next(place for place, found in enumerate(spelt) if found.form != spelt[0].form)
    first, other = quoted(column.labels[0]), quoted(column.labels[odd])
    return InputError(f"{column.places[odd]}: the time {other} is not written as {first} is. Write them all alike.")


def _is_year_and_number(number: float) -> bool:
    year, rest = divmod(number, 100)
    return number == int(number) and FIRST_YEAR <= year <= LAST_YEAR and rest <= _MOST_WEEKS


def _are_serial(numbers: list[float], heading: str, request: Request) -> bool:
    """Nobody counts 10,000 weeks, so under any heading but that of days these are dates."""
    may_be_dates = says_end(heading) or part_named(heading) not in (None, "day")
    return may_be_dates and not request.time_unit and all(int(number) in _SERIALS for number in numbers)


def _years_with_points(column: TimeColumn, part: Part) -> list[Stamp]:
    """Such as 2020.09. A spreadsheet drops the last zero of 2020.10, so one digit alone says too little."""
    stamps = []
    for label, place in zip(column.labels, column.places, strict=True):
        year, number = re.split("[.,]", label)
        if len(number) == 1 and part != "quarter":
            raise InputError(f"{place}: {quoted(label)} may have lost a zero. Write the times like {year}-0{number}.")
        stamps.append(with_part(Stamp(int(year)), part, int(number)))
    return stamps


def _years_with_parts(spelt: list[Spelling], column: TimeColumn, request: Request, is_compact: bool) -> list[Stamp]:
    """Such as 2022-01 or 202201, which is a month or a week, and 2019/20, which is a season."""
    pairs = {(found.stamp.year or 0, int(found.numbers[0])) for found in spelt if found.numbers}
    highest = max(number for _, number in pairs)
    part = PART_OF_UNIT.get(request.time_unit or "") or part_named(column.heading)
    are_seasons = all(number == (year + 1) % 100 for year, number in pairs)
    if are_seasons and part not in _WITHIN_A_YEAR and not is_compact:
        return [found.stamp._replace(last_year=(found.stamp.year or 0) + 1) for found in spelt]
    if part not in _WITHIN_A_YEAR:
        if highest <= 12 and is_compact:
            question = f"In {quoted(column.labels[0])}, is the number after the year a week or a month?"
            raise Question("time_unit", question, ["weeks", "months"])
        part = "week" if highest > 12 else "month"
    return [with_part(found.stamp, part, int(found.numbers[0])) if found.numbers else found.stamp for found in spelt]


def with_part(stamp: Stamp, part: Part, number: int) -> Stamp:
    return stamp._replace(**{"year" if part == "season" else part: number})


def _months_with_numbers(spelt: list[Spelling]) -> list[Stamp]:
    """Jan-20 is a month of a year if the month changes from line to line, and otherwise a day."""
    distinct = list(dict.fromkeys(found for found in spelt if found.numbers))
    new_months = sum(this.stamp.month != after.stamp.month for this, after in pairwise(distinct))
    new_numbers = sum(this.numbers != after.numbers for this, after in pairwise(distinct))
    are_years = new_months > new_numbers or any(not 1 <= found.numbers[0] <= 31 for found in distinct)
    part: Part = "year" if are_years else "day"
    return [with_part(found.stamp, part, int(found.numbers[0])) if found.numbers else found.stamp for found in spelt]


def _order_of_dates(spelt: list[Spelling], column: TimeColumn) -> str:
    """A number too large for a month settles it."""
    open_ones = {found.numbers: label for found, label in zip(spelt, column.labels, strict=True) if found.numbers}
    if any(numbers[0] > 31 for numbers in open_ones):
        return _YEAR_FIRST
    if _seem_year_first(list(open_ones)):
        label = next(iter(open_ones.values()))
        raise Question("dates", f"In {quoted(label)}, does the day, the month or the year come first?", DATE_ORDERS)
    if any(numbers[0] > 12 for numbers in open_ones):
        return _DAY_FIRST
    if any(numbers[1] > 12 for numbers in open_ones):
        return _MONTH_FIRST
    for numbers, label in open_ones.items():
        if numbers[0] != numbers[1]:
            question = f"In {quoted(label)}, does the day or the month come first?"
            raise Question("dates", question, [_DAY_FIRST, _MONTH_FIRST])
    return _DAY_FIRST


def _seem_year_first(dates: list[tuple[float, ...]]) -> bool:
    """As in 21-03-14, 21-03-15: the last number changes more often than the others, and could be a day."""
    if not dates or not all(len(numbers) == 3 and numbers[1] <= 12 and 1 <= numbers[2] <= 31 for numbers in dates):
        return False
    firsts, seconds, lasts = (len(set(numbers)) for numbers in zip(*dates, strict=True))
    return lasts > firsts and lasts >= seconds


def _in_order(found: Spelling, order: str) -> Stamp:
    if not found.numbers:
        return found.stamp
    first, second, *rest = map(int, found.numbers)
    year = rest[0] if rest else None
    if order == _YEAR_FIRST and year is not None:
        return Stamp(first, month=second, day=year)
    return Stamp(year, month=second, day=first) if order == _DAY_FIRST else Stamp(year, month=first, day=second)
