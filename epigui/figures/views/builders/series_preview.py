"""A series of cases or numbers ill, drawn as it was read."""

from datetime import date

import numpy as np

from epigui.figures.views.parts.colors import RATE
from epigui.figures.views.parts.view import Axis, Dots, Line, Mark, Plot, under
from epigui.support.arrays import Array
from epigui.support.numbers import nice_step
from epigui.support.units import IN_YEARS
from epigui.tables.case_series.reading_dates import dates_of, month_name
from epigui.tables.reading import Reading

_MOST_TICKS = 9
_DAY_STEPS = (1, 2, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6)
_ROOM = 0.03
"""At either end, as a share of the whole."""


def series_plot(reading: Reading) -> Plot:
    """All ages together, if there are times."""
    name = "Cases" if reading.kind == "cases" else "Number ill"
    if reading.times is None:
        dots = Dots(reading.ages, reading.values, color=RATE)
        return Plot(Axis("Youngest age of the band", "years"), Axis(name), (dots,))
    dates = dates_of(reading)
    if dates:
        times = np.array([(start.toordinal(), end.toordinal()) for start, end in dates], float)
    else:
        times = reading.times if reading.is_calendar else reading.times / IN_YEARS[reading.time_unit]
    spans, period_of_row = np.unique(times, axis=0, return_inverse=True)
    totals = np.bincount(period_of_row.ravel(), reading.values)
    room = _ROOM * np.ptp(spans) or 1.0
    limits = (spans.min() - room, spans.max() + room)
    if dates:
        across = Axis("Date", limits=limits, ticks=_date_ticks(spans))
    elif reading.is_calendar:
        across = Axis("Year", limits=limits, ticks=_year_ticks(spans.min(), spans.max()))
    else:
        across = Axis("Time", reading.time_unit, limits)
    upward = Axis(f"{name}, all ages" if np.ptp(reading.ages) else name)
    return Plot(across, upward, _bars(spans, totals) if reading.kind == "cases" else _joined(spans[:, 0], totals))


def _bars(spans: Array, totals: Array) -> tuple[Mark, ...]:
    """Each count over its period. The line on top breaks where periods are missing, which tells them from zeros."""
    x, y = spans.ravel(), np.repeat(totals, 2)
    after_gaps = 2 * (np.flatnonzero(~np.isclose(spans[1:, 0], spans[:-1, 1], rtol=0, atol=1e-6)) + 1)
    twice = np.repeat(after_gaps, 2)
    sides = np.column_stack([x[after_gaps - 1], x[after_gaps]]).ravel()
    area = under(np.insert(x, twice, sides), np.insert(y, twice, 0.0), RATE, opacity=0.3)
    return area, Line(np.insert(x, after_gaps, x[after_gaps]), np.insert(y, after_gaps, np.nan), color=RATE, width=0.6)


def _joined(times: Array, totals: Array) -> tuple[Mark, ...]:
    return Line(times, totals, color=RATE, width=0.6), Dots(times, totals, color=RATE, size=0.6)


def _date_ticks(spans: Array) -> tuple[tuple[float, str], ...]:
    """Days, months or years, as suits the span. Dates are placed at their ordinals."""
    first, last = int(spans.min()), int(spans.max())
    are_months = all(date.fromordinal(int(day)).day == 1 for day in spans.flat)
    for step in () if are_months and last > first else _DAY_STEPS:
        if last - first < step * _MOST_TICKS:
            days = map(date.fromordinal, range(first, last + 1, step))
            return tuple((day.toordinal(), f"{day.day} {month_name(day)}") for day in days)
    years = range(date.fromordinal(first).year, date.fromordinal(last).year + 1)
    for step in _MONTH_STEPS:
        starts = [date(year, month, 1) for year in years for month in range(1, 13, step)]
        inside = [day for day in starts if first <= day.toordinal() <= last]
        if len(inside) <= _MOST_TICKS:
            return tuple((day.toordinal(), f"{month_name(day)} {day.year}") for day in inside)
    return tuple((date(int(year), 1, 1).toordinal(), name) for year, name in _year_ticks(years[0], years[-1]))


def _year_ticks(first: float, last: float) -> tuple[tuple[float, str], ...]:
    step = max(1, round(nice_step(max(last - first, 1) / _MOST_TICKS)))
    return tuple((year, str(year)) for year in range(int(np.ceil(first)), int(last) + 1) if year % step == 0)
