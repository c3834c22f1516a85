"""Puts the columns of time together, so that each line has a place on one axis."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted
from epigui.support.units import IN_YEARS
from epigui.tables.labels.month_names import month_in
from epigui.tables.request import Question, Request
from epigui.tables.times import weeks
from epigui.tables.times.spellings import FIRST_YEAR, LAST_YEAR, Stamp, ends_of_range, spelling
from epigui.tables.times.stamps import PART_OF_UNIT, PlainNumbers, TimeColumn, read_column, with_part
from epigui.tables.times.time_words import Part, says_end
from epigui.tables.times.years import IN_A_YEAR, refuse_the_future, with_years, years_crossed

DATES = "dates"
_UNITS: dict[Part | None, tuple[str, int]] = {
    "day": ("days", 1),
    "week": ("weeks", 1),
    "biweek": ("weeks", 2),
    "month": ("months", 1),
    "quarter": ("months", 3),
    "year": ("years", 1),
    "season": ("years", 1),
}
"""The unit of each part, and how many of those it is."""
_MID_YEAR = 0.5


@dataclass(frozen=True, eq=False)
class Marks:
    """Where each line stands. Whether that starts a period, ends one or is a moment is for `periods` to say."""

    at: Array
    """Dates are day numbers, as `date.toordinal` gives them. Any other time is as it is written."""
    unit: str
    """DATES, or a unit of time."""
    until: Array | None = None
    """Where each period ends, if its label or another column says so. That moment is not included."""
    are_ends: bool = False
    is_calendar: bool = False
    heading: str = ""
    length: float = 1.0
    """Of what a plain number counts, in the unit: 2 weeks for a biweek."""
    notes: tuple[str, ...] = ()

    def only(self, lines: Array | slice) -> "Marks":
        return replace(self, at=self.at[lines], until=None if self.until is None else self.until[lines])


@dataclass(frozen=True)
class TimeColumns:
    starts: Sequence[TimeColumn]
    ends: Sequence[TimeColumn]
    series: Sequence[Hashable]
    """For each line, a key that is equal for the lines that follow one another in time."""
    titles: str = ""


def marks_of(columns: TimeColumns, request: Request) -> Marks:
    starts, ends = list(columns.starts), list(columns.ends)
    if len(starts) == 1 and not ends and (halves := _halves_of_ranges(starts[0])):
        starts, ends = [halves[0]], [halves[1]]
    if not (starts and ends):
        return replace(_marks(starts or ends, columns, request), are_ends=not starts)
    if len(starts) > 1 or len(ends) > 1:
        return _with_ends(_marks(starts, columns, request), _marks(ends, columns, request), ends[0])
    # Read as one column, they have one order of day and month, and one century.
    first, last = starts[0], ends[0]
    both = TimeColumn(first.heading, [*first.labels, *last.labels], [*first.places, *last.places])
    series = [(is_end, key) for is_end in (False, True) for key in columns.series]
    marks = _marks([both], replace(columns, series=series), request)
    count = len(first.labels)
    return _with_ends(marks.only(slice(count)), marks.only(slice(count, None)), last)


def _halves_of_ranges(column: TimeColumn) -> tuple[TimeColumn, TimeColumn] | None:
    ranges = [ends for label in column.labels if not spelling(label) and (ends := ends_of_range(label))]
    if len(ranges) < len(column.labels):
        return None
    return column._replace(labels=[first for first, _ in ranges]), column._replace(labels=[last for _, last in ranges])


def _with_ends(first: Marks, last: Marks, column: TimeColumn) -> Marks:
    """An end is included in its period, unless the next period starts there."""
    if first.unit != last.unit:
        raise Question(
            "roles", f"The ends under {quoted(column.heading)} are not written as the starts are. What are they?"
        )
    is_shared = np.isin(last.at, first.at) & (last.at > first.at)
    past_the_end = last.at + last.length if last.until is None else last.until
    until = last.at if is_shared.mean() >= 0.5 else past_the_end
    if (wrong := np.flatnonzero(until <= first.at)).size:
        raise InputError(f"{column.places[wrong[0]]}: its period ends before it starts.")
    return replace(first, until=until)


def _marks(own: list[TimeColumn], columns: TimeColumns, request: Request) -> Marks:
    read = [read_column(column, request) for column in own]
    heading = " ".join(column.heading for column in own)
    if len(read) == 1 and (counted := _as_counted(read[0], request)):
        return replace(_numbered(counted, heading, columns.series, request), heading=heading)
    parts = [_as_stamps(found, column, request) for found, column in zip(read, own, strict=True)]
    stamps, notes = with_years([_joined(line) for line in zip(*parts, strict=True)], columns.series, request.first_year)
    marks = _on_the_calendar(stamps, own[-1], heading, columns.titles, request)
    return replace(marks, heading=heading, notes=(*notes, *marks.notes))


def _as_counted(read: list[Stamp] | PlainNumbers, request: Request) -> PlainNumbers | None:
    """None if the times have a place in the calendar, or are to be given one."""
    if isinstance(read, list):
        are_months_alone = all(stamp == Stamp(month=stamp.month) for stamp in read)
        if not are_months_alone:
            return None
        read = PlainNumbers([float(stamp.month or 0) for stamp in read], "month")
    part = PART_OF_UNIT.get(request.time_unit or "") or read.part
    return None if request.first_year and part in (*IN_A_YEAR, "day") else read._replace(part=part)


def _numbered(counted: PlainNumbers, heading: str, series: Sequence[Hashable], request: Request) -> Marks:
    numbers = np.array(counted.numbers)
    part = counted.part
    if part is None and not FIRST_YEAR <= numbers.min() <= numbers.max() <= LAST_YEAR:
        raise Question("time_unit", f"What is the unit of the times under {quoted(heading)}?", list(IN_YEARS))
    unit, length = _UNITS[part or "year"]
    if unit == "years" and (numbers.min() >= FIRST_YEAR or request.first_year):
        return _calendar_years(_from_the_first_year(numbers, request), heading)
    notes: tuple[str, ...] = ()
    if part in IN_A_YEAR and numbers.max() <= IN_A_YEAR[part] + 1:
        crossed = np.array(years_crossed(numbers.astype(int).tolist(), IN_A_YEAR[part], series))
        numbers += crossed * max(IN_A_YEAR[part], numbers.max())
        notes = (f"The {part}s after New Year are counted on from those before it.",) if crossed.any() else ()
    return Marks(length * numbers, unit, length=length, notes=notes)


def _calendar_years(years: Array, heading: str) -> Marks:
    """Under a heading such as "Year ending June", each runs to the end of that month."""
    last_month = month_in(heading) if says_end(heading) else 0
    if not last_month:
        return Marks(years, "years", is_calendar=True)
    ends = years + last_month / 12
    note = "Each year ends with the month that its heading names."
    return Marks(ends - 1, "years", until=ends, is_calendar=True, notes=(note,))


def _from_the_first_year(years: Array, request: Request) -> Array:
    if request.first_year:
        return years + request.first_year - int(years.min())
    refuse_the_future(years.max(), int(years.min()))
    return years


def _as_stamps(read: list[Stamp] | PlainNumbers, column: TimeColumn, request: Request) -> list[Stamp]:
    if isinstance(read, list):
        return read
    are_years = all(FIRST_YEAR <= number <= LAST_YEAR for number in read.numbers)
    part = read.part or ("year" if are_years else PART_OF_UNIT.get(request.time_unit or ""))
    if part is None:
        question = f"What do the numbers such as {quoted(column.labels[0])} count within a year?"
        raise Question("time_unit", question, ["days", "weeks", "months"])
    for number, label, place in zip(read.numbers, column.labels, column.places, strict=True):
        if number != int(number):
            raise InputError(f"{place}: {quoted(label)} is not a whole {part}.")
    return [with_part(Stamp(), part, int(number)) for number in read.numbers]


def _joined(stamps: Sequence[Stamp]) -> Stamp:
    """Each part from whichever column has it."""
    given = [set(parts) - {None} for parts in zip(*stamps, strict=True)]
    if any(len(parts) > 1 for parts in given):
        raise Question("roles", "Two columns of time disagree on one line. Which is the time? Make the other a note.")
    return Stamp(*(parts.pop() if parts else None for parts in given))


def _on_the_calendar(stamps: list[Stamp], column: TimeColumn, heading: str, titles: str, request: Request) -> Marks:
    if all(stamp._replace(year=None, last_year=None) == Stamp() for stamp in stamps):
        return _whole_years(stamps, request)
    numbered = {(stamp.year or 0, stamp.week) for stamp in stamps if stamp.week is not None}
    if not request.first_year:  # before the weeks are looked up, since a wrong year has the wrong ones
        years = [stamp.year or 0 for stamp in stamps]
        refuse_the_future(max(years), min(years))
    system = ""
    if numbered:
        system = request.weeks or weeks.week_system(numbered, heading, column.labels[0], titles)
    spans = [_span(stamp, system, *where) for stamp, *where in zip(stamps, column.labels, column.places, strict=True)]
    at, until = np.array([(start.toordinal(), end.toordinal()) for start, end in spans], float).T
    if not request.first_year:
        latest = date.fromordinal(int(at.max()))
        refuse_the_future(latest.year + latest.timetuple().tm_yday / 366, date.fromordinal(int(at.min())).year)
    are_days = all(stamp.day is not None and stamp.week is None for stamp in stamps)
    notes = (weeks.about(system),) if system else ()
    return Marks(at, DATES, until=None if are_days else until, is_calendar=True, notes=notes)


def _whole_years(stamps: list[Stamp], request: Request) -> Marks:
    first = np.array([stamp.year for stamp in stamps], float)
    last = np.array([stamp.last_year or stamp.year for stamp in stamps], float)
    if not request.first_year:
        refuse_the_future(first.max(), int(first.min()))
    if np.all(last == first + 1) and (len(set(first)) == 1 or np.isin(last, first).any()):
        note = "Each season is taken to run from the middle of one year to the middle of the next."
        return Marks(first + _MID_YEAR, "years", until=last + _MID_YEAR, is_calendar=True, notes=(note,))
    is_shared = (np.isin(last, first) & (last > first)).any()
    return Marks(first, "years", until=last if is_shared else last + 1, is_calendar=True)


def _span(stamp: Stamp, week_system: str, label: str, place: str) -> tuple[date, date]:
    """Its first day, and the day after its last."""
    with suppress(ValueError, OverflowError):
        if FIRST_YEAR <= (stamp.year or 0) <= LAST_YEAR and (span := _span_in(stamp.year or 0, stamp, week_system)):
            return span
    raise InputError(f"{place}: {quoted(label)} is not a date, a week or a month of {stamp.year}.")


def _span_in(year: int, stamp: Stamp, week_system: str) -> tuple[date, date] | None:
    from dateutil.relativedelta import relativedelta

    if stamp.week is not None:
        return weeks.week_span((year, stamp.week), week_system)
    new_year = date(year, 1, 1)
    if stamp.day is not None:
        start = new_year + timedelta(stamp.day - 1) if stamp.month is None else date(year, stamp.month, stamp.day)
        return (start, start + timedelta(1)) if start.year == year else None
    if stamp.biweek is not None:
        start = new_year + timedelta(weeks=2 * (stamp.biweek - 1))
        is_last = stamp.biweek == IN_A_YEAR["biweek"]
        end = new_year + relativedelta(years=1) if is_last else start + timedelta(weeks=2)
        return (start, end) if 1 <= stamp.biweek <= IN_A_YEAR["biweek"] else None
    if stamp.month is None and stamp.quarter is None:
        return None
    start = date(year, 3 * (stamp.quarter or 0) - 2 if stamp.month is None else stamp.month, 1)
    return start, start + relativedelta(months=3 if stamp.month is None else 1)
