"""The years for which a curve or the births are given."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from epigui.support.errors import InputError
from epigui.support.numbers import exact

MOST_YEARS = 1000
_FURTHEST = 1e5


def check_years(years: Sequence[float], entries: int, what: str) -> None:
    """There must be one of the `entries` for each."""
    if len(years) != entries:
        raise InputError(f"there are {len(years)} years but {entries} {what}.")
    if not 1 <= len(years) <= MOST_YEARS:
        raise InputError(f"it takes 1 to {MOST_YEARS} years, not {len(years)}.")
    for earlier, later in pairwise(years):
        if not later > earlier:
            raise InputError(f"years must rise, but {exact(later)} follows {exact(earlier)}.")
    if max(-years[0], years[-1]) > _FURTHEST:
        raise InputError(f"its years must lie within {_FURTHEST:g} of the start of the run.")


def between(years: Sequence[float], year: float) -> tuple[int, int, float]:
    """The places of the years on either side, and the share of the way from one to the other. The ends hold."""
    later = bisect_right(years, year)
    if later in (0, len(years)):
        end = max(later - 1, 0)
        return end, end, 0.0
    earlier = later - 1
    return earlier, later, (year - years[earlier]) / (years[later] - years[earlier])
