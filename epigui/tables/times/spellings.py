"""What one label of time says. What it leaves open, such as the order of day and month, its column must settle."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Literal, NamedTuple

from epigui.tables.labels.month_names import month_in
from epigui.tables.times.calendar_years import calendar_year
from epigui.tables.times.time_words import Part, part_named

FIRST_YEAR = 1600
LAST_YEAR = 2300
_LONGEST = 60
_ENGLISH_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Stamp(NamedTuple):
    """The parts of a time that are known. A year under 100 was written with two digits."""

    year: int | None = None
    quarter: int | None = None
    month: int | None = None
    biweek: int | None = None
    week: int | None = None
    day: int | None = None
    """Of the month if there is one, and otherwise of the year."""
    last_year: int | None = None
    """Of a season such as 2019/20, or of a span such as 2015-2019."""


class Spelling(NamedTuple):
    form: Literal["plain", "number", "day and month", "year and number", "month and number"]
    stamp: Stamp = Stamp()
    """All of it if it is plain, and otherwise what is sure."""
    numbers: tuple[float, ...] = ()
    """Those whose meaning is open, as they are written."""
    part: Part | None = None
    """What a number counts, if the label says so, as "Week 3" does."""


_WEEK_WORD = r"(?:w|wk|week|kw|ew|se?|woche|semaine|semana)\.?"
_GAP = r"[-_/., ]{0,3}"
_TIME_OF_DAY = re.compile(r"(?i)[ T:]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d:?\d*)?$")
_FOOTNOTE = re.compile(r"(?i) ?(?:[*†‡]+|\[\w{1,6}\]|\((?:\w{1,2}|(?:prov|prelim|vorl)[\w.]*)\))$")
_DAYS_OF_ONE_MONTH = re.compile(r"(\d\d?)\.? ?[-–] ?(\d\d?)(\.? [^\W\d_]+\.? \d{4})")
_RANGE = re.compile(r" (?:to|bis|au|al|-|–) |–|(?<=\d{4}-\d\d-\d\d)/|(?<=[./]\d{4})-", re.IGNORECASE)
_LINKING_WORDS = {"de", "del", "of", "st", "nd", "rd", "th", "t", "to"}
_WEEKDAY = re.compile(
    r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|\w+(?:di|dì|tag|dag)|dimanche|mittwoch"
    r"|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]ba[dt]o|domingo|domenica",
    re.IGNORECASE,
)


@lru_cache(maxsize=100_000)
def spelling(label: str) -> Spelling | None:
    if not 0 < len(label) <= _LONGEST:
        return None
    text = _TIME_OF_DAY.sub("", _FOOTNOTE.sub("", label))
    if not text.isascii():
        text = re.sub("[年月년월] ?", "-", text).rstrip("日일-")
    text = re.sub(r"^[X_'](?=\d)", "", text)  # as R and spreadsheets mark a heading that begins with a digit
    for pattern, read in _FORMS:
        if (match := pattern.fullmatch(text)) and (found := read(*match.groups())):
            return found
    if year := calendar_year(text):
        return Spelling("number", numbers=(year,), part="year")
    return _with_a_named_month(text)


def is_time(label: str) -> bool:
    return spelling(label) is not None or ends_of_range(label) is not None


def is_date(label: str) -> bool:
    """Whether it can be nothing but a time, whatever its heading."""
    found = spelling(label)
    if found is None:
        return ends_of_range(label) is not None
    if found.form == "day and month":
        return len(found.numbers) == 3
    return found.stamp.year is not None or found.form == "month and number"


def ends_of_range(label: str) -> tuple[str, str] | None:
    """Of a label such as "2024-01-08 to 2024-01-14" or "8-14 Jan 2024"."""
    if days := _DAYS_OF_ONE_MONTH.fullmatch(label):
        first_day, last_day, month_and_year = days.groups()
        label = f"{first_day}{month_and_year} to {last_day}{month_and_year}"
    ends = [end.strip() for end in _RANGE.split(label[: 2 * _LONGEST], maxsplit=1)]
    if len(ends) == 2 and all(spelling(end) and is_date(end) for end in ends):
        return ends[0], ends[1]
    return None


def _plain(**parts: int) -> Spelling | None:
    stamp = Stamp(**parts)
    is_possible = stamp.year is None or stamp.year < 100 or FIRST_YEAR <= stamp.year < 3000
    return Spelling("plain", stamp) if is_possible else None


def _three_numbers(first: str, _mark: str, second: str, third: str) -> Spelling | None:
    if len(first) == 4:
        return _plain(year=int(first), month=int(second), day=int(third))
    return Spelling("day and month", numbers=(int(first), int(second), int(third))) if len(third) in (2, 4) else None


def _digits_alone(year: str, month: str, day: str) -> Spelling:
    is_a_date = FIRST_YEAR <= int(year) <= LAST_YEAR and 1 <= int(month) <= 12 and 1 <= int(day) <= 31
    stamp = Stamp(year=int(year), month=int(month), day=int(day))
    return Spelling("plain", stamp) if is_a_date else Spelling("number", numbers=(int(year + month + day),))


def _year_and_number(year: str, number: str) -> Spelling | None:
    is_a_year = FIRST_YEAR <= int(year) <= LAST_YEAR
    return Spelling("year and number", Stamp(year=int(year)), (int(number),)) if is_a_year else None


def _span_of_years(first: str, last: str) -> Spelling | None:
    return _plain(year=int(first), last_year=int(last)) if 0 < int(last) - int(first) <= 100 else None


def _number(word: str | None, number: str) -> Spelling | None:
    letters: dict[str, Part] = {"d": "day", "w": "week", "m": "month", "q": "quarter"}
    numbers = (float(number.replace(",", ".")),)
    if not word:
        return Spelling("number", numbers=numbers)
    part = letters.get(word.lower()) or part_named(word)
    return Spelling("number", numbers=numbers, part=part) if part else None


def _form(pattern: str, read: Callable[..., Spelling | None]) -> tuple[re.Pattern[str], Callable[..., Spelling | None]]:
    return re.compile(pattern, re.IGNORECASE | re.ASCII), read


_FORMS = (
    _form(r"(\d{1,4})(\. |[-/._])(\d\d?)\2(\d{1,4})\.?", _three_numbers),
    _form(r"(\d{4})(\d\d)(\d\d)", _digits_alone),
    _form(rf"(\d{{4}}){_GAP}{_WEEK_WORD} ?(\d\d?)", lambda year, week: _plain(year=int(year), week=int(week))),
    _form(rf"{_WEEK_WORD} ?(\d\d?)[-_/., ]+(\d{{4}})", lambda week, year: _plain(year=int(year), week=int(week))),
    _form(rf"(\d{{4}}){_GAP}[qt]([1-4])", lambda year, quarter: _plain(year=int(year), quarter=int(quarter))),
    _form(rf"[qt]([1-4]){_GAP}(\d{{4}})", lambda quarter, year: _plain(year=int(year), quarter=int(quarter))),
    _form(r"(\d{4})-?m(\d\d?)", lambda year, month: _plain(year=int(year), month=int(month))),
    _form(r"(\d{4}) ?[-/–_] ?(\d{4})", _span_of_years),
    _form(r"(\d{4}) ?[-/–_] ?(\d\d?)", _year_and_number),
    _form(r"(\d\d?)[-/._](\d{4})", lambda number, year: _year_and_number(year, number)),
    _form(r"(\d\d?)/(\d\d?)", lambda first, second: Spelling("day and month", numbers=(int(first), int(second)))),
    _form(r"(?:([a-z]{1,10})[._ ]?)?(\d{1,6}(?:[.,]\d+)?)", _number),
)


def _with_a_named_month(text: str) -> Spelling | None:
    """Such as "March", "Jan-20" or "Monday, 3rd January 2022". The month may be in several languages."""
    named = [word for word in re.findall(r"[^\W\d_]+", text) if word.lower() not in _LINKING_WORDS]
    named = [word for word in named if not _WEEKDAY.fullmatch(word)]
    numbers = re.findall(r"\d+", text)
    if len(named) == 2:
        return _quarter(month_in(named[0]), month_in(named[1]), numbers)
    if len(named) != 1 or len(numbers) > 2 or not (month := month_in(named[0])):
        return None
    if not numbers:
        return _plain(month=month)
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return _plain(year=int(numbers[0]), month=month)
    if len(numbers) == 1:
        return Spelling("month and number", Stamp(month=month), (int(numbers[0]),))
    return _whole_date(month, numbers)


def _quarter(first_month: int, last_month: int, numbers: list[str]) -> Spelling | None:
    """Such as "Jan-Mar" or "April to June 2019"."""
    quarter, months_over = divmod(last_month, 3)
    if months_over or last_month != first_month + 2:
        return None
    if not numbers:
        return Spelling("number", numbers=(quarter,), part="quarter")
    has_year = len(numbers) == 1 and len(numbers[0]) == 4
    return _plain(year=int(numbers[0]), quarter=quarter) if has_year else None


def _whole_date(month: int, numbers: list[str]) -> Spelling | None:
    """The day comes before the year, unless it is too large to be one."""
    from dateutil import parser

    try:
        date = parser.parse(f"{numbers[0]} {_ENGLISH_MONTHS[month - 1]} {numbers[1]}", dayfirst=True)
    except (ValueError, OverflowError):
        return None
    has_century = any(len(number) == 4 for number in numbers)
    return _plain(year=date.year if has_century else date.year % 100, month=date.month, day=date.day)
