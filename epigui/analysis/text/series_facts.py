"""A series of cases or numbers ill in words, for people to hold against its source."""

from datetime import timedelta

import numpy as np

from epigui.support.numbers import brief
from epigui.support.units import IN_YEARS
from epigui.tables.case_series.reading_dates import date_in_words, dates_of
from epigui.tables.reading import Reading
from epigui.tables.request import ROLES

_MOST_COLUMNS_NAMED = 5
_DAY = timedelta(1)


def time_facts(reading: Reading) -> list[tuple[str, str]]:
    """When it starts and ends, and how long its periods are."""
    if reading.times is None:
        return []
    has_periods = reading.kind == "cases"
    if dates := dates_of(reading):
        last = max(end for _, end in dates) - has_periods * _DAY
        span = ("Dates", " to ".join(dict.fromkeys(map(date_in_words, (min(dates)[0], last)))))
        length = _days_in_words([(end - start).days for start, end in dates])
    else:
        unit = "years" if reading.is_calendar else reading.time_unit
        times = reading.times / IN_YEARS[unit]
        length = _range_of(np.diff(times).ravel().tolist(), unit)
        if reading.is_calendar:
            last_year = np.ceil(times.max() - 1e-9) - 1 if has_periods else times.max()
            span = ("Years", " to ".join(dict.fromkeys(str(int(year)) for year in (times.min(), last_year))))
        else:
            span = ("Times", f"{brief(times.min())} to {brief(times.max())} {unit}")
    periods = len(np.unique(reading.times, axis=0))
    return [span, ("Periods", f"{brief(periods)} of {length}")] if has_periods else [span]


def _days_in_words(lengths: list[int]) -> str:
    for words, shortest, longest in (("1 week", 7, 7), ("1 month", 28, 31), ("3 months", 89, 92), ("1 year", 365, 366)):
        if shortest <= min(lengths) and max(lengths) <= longest and (shortest == longest or max(lengths) > shortest):
            return words
    return _range_of([*lengths], "days")


def _range_of(lengths: list[float], unit: str) -> str:
    numbers = " to ".join(dict.fromkeys(brief(length, 3) for length in (min(lengths), max(lengths))))
    return f"{numbers} {unit.removesuffix('s') if numbers == '1' else unit}"


def role_facts(reading: Reading) -> list[tuple[str, str]]:
    facts = []
    for role in ROLES:
        if names := [name for name, own in reading.roles.items() if own == role]:
            more = len(names) - _MOST_COLUMNS_NAMED
            listed = ", ".join(names[:_MOST_COLUMNS_NAMED]) + (f" and {more} more" if more > 0 else "")
            facts.append((f"Role: {role}", listed))
    return facts


def series_lines(reading: Reading) -> list[str]:
    """A line for each number. Ages are left out if there are none."""
    assert reading.times is not None
    if dates := dates_of(reading):
        headings = ["first day", "last day"] if reading.kind == "cases" else ["date"]
        rows = [[str(start), str(end - _DAY)] for start, end in dates]
    else:
        unit = "years" if reading.is_calendar else reading.time_unit
        headings = [f"from {unit.removesuffix('s')}", "to"] if reading.kind == "cases" else [unit.removesuffix("s")]
        rows = [[f"{time:.8g}" for time in span] for span in reading.times / IN_YEARS[unit]]
    has_ages = reading.ages.any() or (reading.age_ends is not None and np.isfinite(reading.age_ends).any())
    ages = [f" {age:>5}" if has_ages else "" for age in ("age", *(f"{age:g}" for age in reading.ages))]
    numbers = ["number", *(f"{number:.0f}" for number in reading.values)]
    return [
        " ".join(f"{time:>11}" for time in times[: len(headings)]) + f"{age}  {number}"
        for times, age, number in zip([headings, *rows], ages, numbers, strict=True)
    ]
