"""Gives each time its calendar year: across New Year, in the right century, and never in the future unasked."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from itertools import groupby, pairwise

from epigui.support.errors import InputError
from epigui.tables.request import Question
from epigui.tables.times.spellings import Stamp

IN_A_YEAR = {"week": 52, "month": 12, "biweek": 26, "quarter": 4}
_LONGEST_LEAP = 1 / 4
"""Of a year. Across a wider gap, a fall in the numbers is not taken for New Year."""
_DAYS_AHEAD = 31
"""A table may have lines for the weeks that are about to come."""


def years_crossed(
    places: Sequence[int], in_a_year: int, series: Sequence[Hashable], has_limit: bool = True
) -> list[int]:
    """For each line, how many times the weeks or months of its series have passed New Year, judged by their order.

    With `has_limit`, numbers that go round more than once have not, since they may be several series with no labels.
    """
    crossed = [0] * len(places)
    for lines in _lines_of_each(series):
        runs = [(place, list(same)) for place, same in groupby(lines, key=places.__getitem__)]
        order = [place for place, _ in runs]
        counts = _crossings(order, in_a_year, has_limit) or _crossings(order[::-1], in_a_year, has_limit)[::-1]
        for (_, same), count in zip(runs, counts, strict=False):
            for line in same:
                crossed[line] = count
    return crossed


def _lines_of_each(series: Sequence[Hashable]) -> Iterator[list[int]]:
    lines: dict[Hashable, list[int]] = defaultdict(list)
    for line, key in enumerate(series):
        lines[key].append(line)
    return iter(lines.values())


def _crossings(order: list[int], in_a_year: int, has_limit: bool) -> list[int]:
    """Empty unless the numbers rise throughout, but for a step over New Year."""
    counts = [0]
    for earlier, later in pairwise(order):
        if later < earlier and later + in_a_year - earlier > max(_LONGEST_LEAP * in_a_year, 1):
            return []
        counts.append(counts[-1] + (later < earlier))
    longest_year = in_a_year + 1 if in_a_year > IN_A_YEAR["month"] else in_a_year  # as with a week 53
    is_too_long = order[-1] + counts[-1] * in_a_year - order[0] > longest_year
    return [] if has_limit and is_too_long else counts


def with_years(
    stamps: list[Stamp], series: Sequence[Hashable], first_year: int | None
) -> tuple[list[Stamp], list[str]]:
    """With notes on what was decided. `first_year` is the user's answer for the earliest of them."""
    notes = []
    if any(stamp.year is None for stamp in stamps):
        stamps = _from_no_year(stamps, series, first_year)
    elif any(stamp.year is not None and stamp.year < 100 for stamp in stamps):
        stamps = _with_centuries(stamps)
        if first_year is None:
            notes.append(f"Years with two digits are read so that the series starts in {_earliest(stamps)}.")
    seasonal = _across_new_year(stamps, series, has_first_year=first_year is not None)
    if seasonal != stamps:
        notes.append("Weeks or months that follow New Year are put in the next year.")
    shift = 0 if first_year is None else first_year - _earliest(seasonal)
    return [_later(stamp, shift) for stamp in seasonal], notes


def refuse_the_future(latest: float, first_year: int) -> None:
    """`latest` is in calendar years, with their fraction."""
    today = date.today()
    if latest > today.year + (today.timetuple().tm_yday + _DAYS_AHEAD) / 365:
        raise Question(
            "first_year",
            f"The times reach {int(latest)}, which is in the future. In which year do they start? "
            f"If they are meant as they stand, it is {first_year}.",
        )


def _earliest(stamps: list[Stamp]) -> int:
    return min(stamp.year or 0 for stamp in stamps)


def _later(stamp: Stamp, years: int) -> Stamp:
    if not years:
        return stamp
    return stamp._replace(year=(stamp.year or 0) + years, last_year=stamp.last_year and stamp.last_year + years)


def _place_in_year(stamp: Stamp) -> tuple[int, int]:
    """Its week or the like, and how many of those a year has."""
    part = next((part for part in IN_A_YEAR if getattr(stamp, part) is not None), None)
    return (getattr(stamp, part), IN_A_YEAR[part]) if part else (0, 0)


def _from_no_year(stamps: list[Stamp], series: Sequence[Hashable], first_year: int | None) -> list[Stamp]:
    if first_year is None:
        raise Question("first_year", "The dates have no year. In which year do they start?")
    places = [_place_in_year(stamp)[0] for stamp in stamps]
    crossed = years_crossed(places, _place_in_year(stamps[0])[1], series, has_limit=False)
    return [stamp._replace(year=first_year + count) for stamp, count in zip(stamps, crossed, strict=True)]


def _with_centuries(stamps: list[Stamp]) -> list[Stamp]:
    """The years are taken to be as close together as they can be, and as late as they can be without being future."""
    short = sorted({stamp.year for stamp in stamps if stamp.year is not None and stamp.year < 100})
    gaps = [(later - earlier, earlier) for earlier, later in pairwise([*short, short[0] + 100])]
    last = max(gaps)[1]
    this_year = date.today().year
    last_year = this_year - (this_year - last) % 100
    whole = {year: last_year - (last - year) % 100 for year in short}
    return [stamp._replace(year=whole.get(stamp.year or 0, stamp.year)) for stamp in stamps]


def _across_new_year(stamps: list[Stamp], series: Sequence[Hashable], has_first_year: bool) -> list[Stamp]:
    """A season's label, or the year in which it began, may stand beside weeks of two calendar years."""
    in_a_year = _place_in_year(stamps[0])[1]
    has_seasons = any(stamp.last_year for stamp in stamps)
    if not in_a_year or (stamps[0].day is not None and not has_seasons):
        return stamps
    places = [_place_in_year(stamp)[0] for stamp in stamps]
    keys = [(own, stamp.year) for own, stamp in zip(series, stamps, strict=True)]
    crossed = years_crossed(places, in_a_year, keys)
    opening = _opening_of_seasons(stamps, places, crossed, in_a_year) if has_seasons else None
    moved = list(stamps)
    for lines in _lines_of_each(keys):
        own_places = [places[line] for line in lines]
        counts = [crossed[line] for line in lines]
        if has_seasons and not any(counts):
            counts = _parts_of_a_season(own_places, in_a_year, opening, has_first_year)
        elif not has_seasons and in_a_year == IN_A_YEAR["week"] and _begins_with_a_stray_week(own_places, counts):
            counts = [count - 1 for count in counts]
        for line, count in zip(lines, counts, strict=True):
            moved[line] = _later(stamps[line]._replace(last_year=None), count)
    return moved


def _begins_with_a_stray_week(places: list[int], counts: list[int]) -> bool:
    """The first days of January can be in the last week of the year before, and yet be listed under their own year."""
    before = {place for place, count in zip(places, counts, strict=True) if count == 0}
    return len(before) == 1 and min(before) >= IN_A_YEAR["week"] and len(set(places)) > 2


def _opening_of_seasons(stamps: list[Stamp], places: list[int], crossed: list[int], in_a_year: int) -> int | None:
    """The week or month in which they begin, if the table has a season after its first."""
    earliest = _earliest(stamps)
    later = zip(stamps, places, crossed, strict=True)
    opening = min((place for stamp, place, count in later if stamp.year != earliest and not count), default=0)
    return opening if opening > in_a_year / 4 else None


def _parts_of_a_season(places: list[int], in_a_year: int, opening: int | None, has_first_year: bool) -> list[int]:
    """Where their order does not show New Year: 1 for those in the season's second year, and otherwise 0."""
    middle = in_a_year // 2
    if opening or not {middle, middle + 1} <= set(places):
        return [int(place < (opening or middle + 1)) for place in places]
    if max(places) - min(places) >= in_a_year - 1:
        raise InputError("The lines of a season do not show where it begins. Put them in order of time.")
    if not has_first_year:
        raise Question(
            "first_year", "The season could have these lines in either of its years. In which do they start?"
        )
    return [0] * len(places)
