"""One series as numbers on age bands that neither overlap nor leave gaps."""

import math
from collections import Counter
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.tables.labels.age_labels import Band, end_of, overlap
from epigui.tables.labels.cells import decimal_mark, number, ungrouped
from epigui.tables.layout.series import FoundSeries
from epigui.tables.request import Request


class _AgeRow(NamedTuple):
    band: Band
    value: float | None
    place: str

    @property
    def low(self) -> float:
        return self.band.low

    @property
    def end(self) -> float:
        """A plain number is taken for a single year."""
        return self.band.low + 1 if self.band.high is None else self.band.high


def numbers_of(series: FoundSeries, request: Request, is_count: bool = False) -> list[float | None]:
    """With those of the series that are pooled with it added on. None for a missing value."""
    if series.stray:
        raise InputError(series.stray)
    cells = list(map(ungrouped, series.cells)) if is_count else series.cells
    neighbours = chain.from_iterable(series.sheet.rows[:2000])
    mark = decimal_mark(cells, neighbours, request.decimal, counts=request.kind == "population")
    numbers = [number(cell, mark, place) for cell, place in zip(cells, series.places, strict=True)]
    for other in series.plus:
        if Counter(other.bands) != Counter(series.bands):
            raise InputError("These series cannot be pooled, since their ages differ.")
        theirs = dict(zip(other.bands, numbers_of(other, request), strict=True))
        numbers = [_sum(own, theirs[ages]) for own, ages in zip(numbers, series.bands, strict=True)]
    return numbers


def _quotients(deaths: FoundSeries, people: FoundSeries, request: Request) -> list[float | None]:
    """None where nobody is at risk."""
    if Counter(people.bands) != Counter(deaths.bands):
        raise InputError("The deaths and the population have different ages, so one cannot be divided by the other.")
    as_counts = replace(request, kind="population")
    at_risk = dict(zip(people.bands, numbers_of(people, as_counts), strict=True))
    pairs = zip(numbers_of(deaths, as_counts), map(at_risk.get, deaths.bands), strict=True)
    return [None if died is None or not exposed else died / exposed for died, exposed in pairs]


def banded(series: FoundSeries, request: Request, notes: list[str]) -> tuple[Array, Array, float]:
    """Lower bounds, values, and where the last band ends."""
    numbers = _quotients(series, series.exposure, request) if series.exposure else numbers_of(series, request)
    columns = zip(series.bands, numbers, series.places, strict=True)
    rows = sorted(map(_AgeRow._make, columns), key=lambda row: row.low)
    has_ranges = sum(ages.high is not None and math.isfinite(ages.high) for ages in series.bands) > 1
    kept = [row for row in rows if row.value is not None]
    if has_ranges:
        kept = _finest(kept, notes)
    if len(kept) < 2:
        raise InputError("The series has fewer than two ages with values.")
    _check_missing(rows, kept, has_ranges, notes)
    ages = _distinct_ages(kept, request.kind)
    last_step = ages[-1] - ages[-2]
    if not has_ranges:
        ages = _plain_ages_as_starts(ages, request.kind, notes)
    end = kept[-1].band.high
    if end is None:
        are_single_years = has_ranges and kept[-2].band.high is None
        end = ages[-1] + (1.0 if are_single_years else last_step)
    return ages, np.array([row.value for row in kept]), end


def _sum(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first + second


def _check_missing(rows: list[_AgeRow], kept: list[_AgeRow], has_ranges: bool, notes: list[str]) -> None:
    """Values may be missing at either end. Among ranges, `_finest` has refused any gap."""
    youngest = kept[0].low
    oldest = kept[-1].low
    for row in rows:
        if not has_ranges and row.value is None and youngest < row.low < oldest:
            raise InputError(f"{row.place}: the value for age {row.low:g} is missing. Fill it in or delete the line.")
    if rows[0].low < youngest or (rows[-1].low > oldest and not has_ranges):
        notes.append(f"Values are missing outside ages {youngest:g} to {oldest:g}.")


def _distinct_ages(rows: list[_AgeRow], kind: str) -> Array:
    ages = np.array([row.low for row in rows])
    if kind == "fertility" and rows[0].band.is_open_below and len(ages) > 2:
        ages[0] = max(2 * ages[1] - ages[2], 0.0)  # such a rate is per woman of the band just below, not of all girls
    steps = np.diff(ages)
    if not steps.all():
        first = int(steps.argmin())
        raise InputError(f"{rows[first + 1].place}: age {ages[first]:g} comes twice.")
    return ages


def _plain_ages_as_starts(ages: Array, kind: str, notes: list[str]) -> Array:
    steps = np.diff(ages)
    if np.ptp(steps) < 1e-9 and np.all(ages % 1 == 0.5):
        notes.append("The ages were read as the middles of their bands.")
        return ages - steps[0] / 2
    is_uneven = len(steps) > 2 and np.ptp(steps[2:]) > 0
    if kind == "population" and is_uneven and np.median(steps) == 1:
        skip = steps.argmax()
        raise InputError(f"The ages skip from {ages[skip]:g} to {ages[skip + 1]:g}. Label the bands, as 5-9.")
    return ages


def _finest(rows: list[_AgeRow], notes: list[str]) -> list[_AgeRow]:
    """Where single ages and groups cover the same years, takes the narrowest that join up."""
    starts = {row.low for row in rows}
    overlapping = overlap(row.band for row in rows)
    rows = [row._replace(band=replace(row.band, high=end_of(row.band, overlapping))) for row in rows]

    def preference(row: _AgeRow) -> tuple[float, bool, float]:
        leaves_gap = row.end not in starts and row.end <= max(starts)
        return row.low, leaves_gap, row.end

    kept: list[_AgeRow] = []
    for row in sorted(rows, key=preference):
        if kept and row.low > kept[-1].end + 1e-9:
            raise InputError(f"{row.place}: there is no value for ages {kept[-1].end:g} to {row.low:g}.")
        if not kept or row.low >= kept[-1].end - 1e-9:
            kept.append(row)
    if len(kept) < len(rows):
        notes.append("Age groups that overlap finer ones were left out.")
    return kept
