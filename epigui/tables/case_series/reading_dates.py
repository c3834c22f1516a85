"""The dates of a series that has been read, for people to check it by."""

from datetime import date

import numpy as np

from epigui.support.units import DAYS_PER_YEAR
from epigui.tables.reading import Reading
from epigui.tables.times.periods import date_of

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_ROUNDING = 1e-4
"""Of a day."""


def dates_of(reading: Reading) -> list[tuple[date, date]] | None:
    """For each number, its first day and the day after its last, or twice its own. None if it has no dates."""
    times = reading.times
    if times is None or not reading.is_calendar:
        return None
    first_year = int(times.min())
    days = (times - first_year) * DAYS_PER_YEAR
    are_years = reading.time_unit == "years" and np.all(times == np.round(times))
    if are_years or np.abs(days - np.round(days)).max() > _ROUNDING:
        return None
    return [(date_of(start, first_year), date_of(end, first_year)) for start, end in times.tolist()]


def date_in_words(day: date) -> str:
    return f"{day.day} {month_name(day)} {day.year}"


def month_name(day: date) -> str:
    """In English, whatever the computer's language."""
    return _MONTHS[day.month - 1]
