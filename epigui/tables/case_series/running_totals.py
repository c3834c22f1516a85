"""Running totals: how they are known, and the count of each period that follows from them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array

_FEWEST = 6
"""A shorter series can well rise throughout."""
_FEWEST_UNDER_TOTAL = 3
_CORRECTIONS = 0.1
"""Of all the rises: by so much, totals can fall in all."""
_AFTER_A_RESTART = 0.5
"""Of the total before."""
_LUMP = 3
"""A first total that is so many times any later count must be of the time before the table."""


class PeriodCounts(NamedTuple):
    spans: Array
    """[count, start and end]"""
    ages: Array
    """[count, youngest and oldest]"""
    values: Array

    def only(self, kept: Array) -> "PeriodCounts":
        return PeriodCounts(self.spans[kept], self.ages[kept], self.values[kept])


def seem_to_run(times: Array, ages: Array, values: Array, *, is_called_total: bool) -> bool:
    """Whether the numbers of every age group all but never fall, or do so only to start a new year afresh."""
    rises = falls = 0.0
    longest = 0
    for places in _each_age(times, ages):
        steps = np.diff(values[places])
        steps = steps[~_restarts(values[places], times[places])[1:]]
        rises += steps[steps > 0].sum()
        falls -= steps[steps < 0].sum()
        longest = max(longest, len(steps) + 1)
        if (steps < 0).sum() > _CORRECTIONS * len(steps):
            return False
    fewest = _FEWEST_UNDER_TOTAL if is_called_total else _FEWEST
    return longest >= fewest and rises > 0 and falls <= _CORRECTIONS * rises


def by_period(totals: PeriodCounts, *, has_past: bool) -> tuple[PeriodCounts, list[str]]:
    """With notes. Where a total falls, the earlier ones were too high, so those are lowered and the last is kept.

    Unless it `has_past`, nothing was counted before the first period.
    """
    spans = totals.spans.copy()
    values = totals.values.copy()
    kept = np.ones(len(values), bool)
    notes = []
    for places in _each_age(spans[:, 0], totals.ages):
        for stretch in np.split(places, np.flatnonzero(_restarts(values[places], spans[places, 0]))):
            lowered = np.minimum.accumulate(totals.values[stretch][::-1])[::-1].clip(min=0)
            values[stretch] = np.diff(lowered, prepend=0.0)
            if has_past:
                spans[stretch[1:], 0] = spans[stretch[:-1], 1]
            if (lowered != totals.values[stretch]).any():
                notes.append("Each correction downward is taken from the periods before it.")
        if has_past and len(places) > 1:
            highest_later = max(values[places[1:]].max(), 1)
            kept[places[0]] = values[places[0]] <= _LUMP * highest_later
    if not kept.all():
        notes.append(f"The first total, {values[~kept].sum():.0f}, is mostly from before the table, and was left out.")
    return PeriodCounts(spans, totals.ages, values).only(kept), list(dict.fromkeys(notes))


def summed(counts: PeriodCounts) -> PeriodCounts:
    """The running totals of each age group."""
    totals = counts.values.copy()
    for places in _each_age(counts.spans[:, 0], counts.ages):
        totals[places] = np.cumsum(counts.values[places])
    return counts._replace(values=totals)


def _each_age(times: Array, ages: Array) -> Iterator[Array]:
    """The places of each group's counts, in order of time."""
    groups = np.unique(ages, axis=0, return_inverse=True)[1].ravel()
    order = np.lexsort((times, groups))
    return iter(np.split(order, np.flatnonzero(np.diff(groups[order])) + 1))


def _restarts(totals: Array, years: Array) -> Array:
    """Whether each is the first of a year that is totalled afresh. Yearly counts have no such thing."""
    is_near_new_year = np.abs(years - np.round(years)) < 0.05
    is_soon_after = np.diff(years, prepend=-np.inf) < 0.3
    has_dropped = totals < _AFTER_A_RESTART * np.append(0.0, totals[:-1])
    return is_near_new_year & is_soon_after & has_dropped & (years > 1000)
