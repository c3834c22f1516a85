"""Numbered weeks as dates. ISO weeks start on Monday and MMWR weeks on Sunday, and they can be six days apart."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from functools import lru_cache

from epigui.tables.labels.cells import words
from epigui.tables.request import WEEK_SYSTEMS, Question

_ISO, _MMWR, _JANUARY = WEEK_SYSTEMS
_NAMES = {
    _ISO: "ISO weeks, which start on Monday",
    _MMWR: "MMWR weeks, which start on Sunday",
    _JANUARY: "counted from 1 January",
}
_SAYS_MMWR = re.compile(r"mmwr|\bcdc\b|\bsemana epi|^se$")
_SAYS_ISO = re.compile(r"\biso|\bkw\b|woche")
Week = tuple[int, int]
"""A year and a number."""


def week_system(weeks: Collection[Week], heading: str, label: str, titles: str) -> str:
    """By what the table says, or else by its 53rd weeks. `label` is one week as it is written."""
    fitting = [system for system in (_ISO, _MMWR) if all(week_span(week, system) for week in weeks)]
    if not fitting:
        year, number = next(week for week in weeks if not week_span(week, _ISO) or not week_span(week, _MMWR))
        question = f"The table has a week {number} in {year}, and its weeks fit neither the ISO nor the MMWR calendar."
        raise Question("weeks", f"{question} How are they counted?", [_JANUARY])
    for said in (_named_in(heading), _ISO if re.search(r"\d-?W\d", label) else "", _named_in(titles)):
        if said in fitting:
            return said
    unbroken = [system for system in fitting if not _skips_a_53rd(weeks, system)] or fitting
    if len(unbroken) > 1 and (apart := next((week for week in sorted(weeks) if _days_apart(week) > 1), None)):
        starts = [f"{span[0]:%d %B %Y}".lstrip("0") for system in unbroken if (span := week_span(apart, system))]
        question = f"Week {apart[1]} of {apart[0]} starts on {starts[0]} by ISO, and on {starts[1]} by MMWR."
        raise Question("weeks", f"{question} Which are these?", unbroken)
    return unbroken[0]


def about(system: str) -> str:
    return f"The weeks are {_NAMES[system]}."


@lru_cache(maxsize=20_000)
def week_span(week: Week, system: str) -> tuple[date, date] | None:
    """Its first day, and the day after its last. None if there is no such week."""
    import epiweeks

    year, number = week
    if system == _JANUARY:
        start = date(year, 1, 1) + timedelta(weeks=number - 1)
        return (start, min(start + timedelta(weeks=1), date(year + 1, 1, 1))) if start.year == year else None
    try:
        start = epiweeks.Week(year, number, "iso" if system == _ISO else "cdc").startdate()
    except ValueError:
        return None
    return start, start + timedelta(weeks=1)


def _named_in(text: str) -> str:
    plain = words(text)
    if _SAYS_MMWR.search(plain):
        return _MMWR
    return _ISO if _SAYS_ISO.search(plain) else ""


def _skips_a_53rd(weeks: Collection[Week], system: str) -> bool:
    """Whether the table goes from week 52 straight to week 1 where this calendar has another between."""
    crossed = [year for year, number in weeks if number == 52 and (year + 1, 1) in weeks]
    return any(week_span((year, 53), system) and (year, 53) not in weeks for year in crossed)


def _days_apart(week: Week) -> int:
    by_iso, by_mmwr = week_span(week, _ISO), week_span(week, _MMWR)
    return abs((by_iso[0] - by_mmwr[0]).days) if by_iso and by_mmwr else 0
