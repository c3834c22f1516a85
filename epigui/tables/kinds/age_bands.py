"""One series as numbers on age bands that neither overlap nor leave gaps."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.tables.labels.age_labels import Band, end_of, overlap
from epigui.tables.labels.cells import decimal_mark, number, ungrouped
from epigui.tables.layout.series import Series
from epigui.tables.request import Request

_Row = tuple[Band, float | None, str]


def numbers_of(series: Series, request: Request, is_count: bool = False) -> list[float | None]:
    if series.stray:
        raise InputError(series.stray)
    series = replace(series, cells=list(map(ungrouped, series.cells))) if is_count else series
    neighbours = (cell for row in series.sheet.rows[:2000] for cell in row)
    mark = decimal_mark(series.cells, neighbours, request.decimal, request.kind == "population")
    numbers = [number(cell, mark, place) for cell, place in zip(series.cells, series.places, strict=True)]
    for other in series.plus:
        if Counter(other.bands) != Counter(series.bands):
            raise InputError("These series cannot be pooled, since their ages differ.")
        theirs = dict(zip(other.bands, numbers_of(other, request), strict=True))
        pairs = zip(numbers, map(theirs.get, series.bands), strict=True)
        numbers = [None if first is None or second is None else first + second for first, second in pairs]
    return numbers


def banded(series: Series, request: Request, notes: list[str]) -> tuple[Array, Array, float]:
    """Lower bounds, values, and where the last band ends."""
    rows: list[_Row] = sorted(
        zip(series.bands, numbers_of(series, request), series.places, strict=True), key=lambda row: row[0].low
    )
    present = [row for row in rows if row[1] is not None]
    has_ranges = sum(each.high is not None and math.isfinite(each.high) for each, _, _ in rows) > 1
    kept = _finest(present, notes) if has_ranges else present
    if len(kept) < 2:
        raise InputError("The series has fewer than two ages with values.")
    for missing, _, place in (row for row in rows if row[1] is None):
        if not has_ranges and kept[0][0].low < missing.low < kept[-1][0].low:
            raise InputError(f"{place}: the value for age {missing.low:g} is missing. Fill it in or delete the line.")
    if rows[0][0].low < kept[0][0].low or (rows[-1][0].low > kept[-1][0].low >= 0 and not has_ranges):
        notes.append(f"Values are missing outside ages {kept[0][0].low:g} to {kept[-1][0].low:g}.")
    ages, last = np.array([each.low for each, _, _ in kept]), kept[-1][0]
    if request.kind == "fertility" and kept[0][0].is_open_below and len(ages) > 2:
        ages[0] = max(2 * ages[1] - ages[2], 0.0)  # such a rate is per woman of the band just below, not of all girls
    steps = np.diff(ages)
    if not steps.all():
        raise InputError(f"{kept[int(steps.argmin()) + 1][2]}: age {ages[steps.argmin()]:g} comes twice.")
    if not has_ranges and np.ptp(steps) < 1e-9 and np.all(ages % 1 == 0.5):
        ages = ages - steps[0] / 2
        notes.append("The ages were read as the middles of their bands.")
    elif (
        not has_ranges
        and request.kind == "population"
        and np.ptp(steps[2:] if len(steps) > 2 else 0)
        and np.median(steps) == 1
    ):
        raise InputError(
            f"The ages skip from {ages[steps.argmax()]:g} to {ages[steps.argmax() + 1]:g}. Label the bands, as 5-9."
        )
    end = (
        last.high
        if last.high is not None
        else ages[-1] + (1.0 if has_ranges and kept[-2][0].high is None else steps[-1])
    )
    return ages, np.array([value for _, value, _ in kept]), end


def _finest(rows: list[_Row], notes: list[str]) -> list[_Row]:
    """Where single ages and groups cover the same years, takes the narrowest that join up."""

    def end(row: _Row) -> float:
        return row[0].low + 1 if row[0].high is None else row[0].high

    starts, overlapping = {row[0].low for row in rows}, overlap(row[0] for row in rows)
    rows = [(replace(each, high=end_of(each, overlapping)), value, place) for each, value, place in rows]
    kept: list[_Row] = []
    for row in sorted(rows, key=lambda row: (row[0].low, end(row) not in starts and end(row) <= max(starts), end(row))):
        if kept and row[0].low > end(kept[-1]) + 1e-9:
            raise InputError(f"{row[2]}: there is no value for ages {end(kept[-1]):g} to {row[0].low:g}.")
        if not kept or row[0].low >= end(kept[-1]) - 1e-9:
            kept.append(row)
    if len(kept) < len(rows):
        notes.append("Age groups that overlap finer ones were left out.")
    return kept
