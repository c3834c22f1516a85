"""Headings of counts that are themselves times or ages, as in a table with a column for each week."""

import re
from collections.abc import Callable, Collection
from typing import Literal, NamedTuple

from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import is_number, words
from epigui.tables.labels.vocabulary import AGE
from epigui.tables.times.calendar_years import calendar_year
from epigui.tables.times.spellings import is_date, is_time

Meaning = Literal["time", "age", "label"]
_LEADING_WORD = re.compile(r"[^\W\d_]+[\s_.:,()-]*")
_TRAILING_WORD = re.compile(r"[\s_.:,-]+\(?[^\W\d_]+\)?$")
_MOST_WORDS = 4
_LONGEST_HEADING = 200


class Level(NamedTuple):
    """One row of headings, over some of the columns."""

    meaning: Meaning
    parts: dict[int, str]
    """By column, the time or the age in its heading. A column that has none, such as a total, is left out."""
    labels: dict[int, str]
    """The rest of each heading."""


def level_of(headings: dict[int, str], above: str, *, may_be_times: bool, may_be_ages: bool) -> Level:
    """`above` is any heading over them all, such as "Week"."""
    times = _split(headings, is_time) if may_be_times else None
    ages = _split(headings, band) if may_be_ages else None
    if times and ages and len(times[0]) >= len(ages[0]) and all(map(is_date, times[0].values())):
        ages = None  # a spreadsheet turns some ages into dates, but not all of them
    if ages and _are_ages(ages[0].values(), headings, above, are_times_too=times is not None):
        return Level("age", *ages)
    if times and (not any(times[1].values()) or not any(map(_is_small_number, times[0].values()))):
        return Level("time", *times)
    return Level("label", {}, headings)


def is_time_or_age(heading: str) -> bool:
    return any(is_time(part) or band(part) for part in _ever_shorter(heading))


def _split(
    headings: dict[int, str], is_wanted: Callable[[str], object]
) -> tuple[dict[int, str], dict[int, str]] | None:
    """Such as "cases_0_4" into the age and the rest. None unless at least two differ, and they are most."""
    parts = {}
    labels = {}
    for column, heading in headings.items():
        if part := next((part for part in _ever_shorter(heading) if is_wanted(part)), None):
            parts[column] = part
            labels[column] = heading.replace(part, "", 1).strip(" _.:,()-")
    return (parts, labels) if len(set(parts.values())) > 1 and 2 * len(parts) >= len(headings) else None


def _ever_shorter(heading: str) -> list[str]:
    """Without more and more of the words before its first digit, and then of those after its last."""
    if len(heading) > _LONGEST_HEADING:
        return []
    fronts = [heading]
    while len(fronts) <= _MOST_WORDS and (word := _LEADING_WORD.match(fronts[-1])) and fronts[-1][word.end() :]:
        fronts.append(fronts[-1][word.end() :])
    return fronts + [shorter for front in fronts if (shorter := _TRAILING_WORD.sub("", front)) != front]


def _are_ages(parts: Collection[str], headings: dict[int, str], above: str, are_times_too: bool) -> bool:
    if all(is_date(part) or calendar_year(part) for part in parts):
        return False
    has_ranges = any((ages := band(part)) and ages.high is not None for part in parts)
    is_named = bool(AGE.search(words(above))) or all(AGE.search(words(heading)) for heading in headings.values())
    are_bare = all(map(is_number, headings.values()))
    return has_ranges or is_named or (are_bare and (not are_times_too or "0" in parts))


def _is_small_number(part: str) -> bool:
    """After a word it may be anything, as in "site 1"."""
    return is_number(part) and not is_date(part) and not calendar_year(part)
