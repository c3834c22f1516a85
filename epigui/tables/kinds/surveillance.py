"""Cases by period, age band or both, and numbers ill over time."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError, quoted
from epigui.support.units import IN_YEARS
from epigui.tables.labels.age_labels import Band, band, end_of, overlap, unit_in
from epigui.tables.labels.cells import decimal_mark, is_missing, is_number, number, ungrouped, words
from epigui.tables.labels.picking import POOLED, SEPARATOR, names_of, narrowed, only_one, wants_pooling
from epigui.tables.labels.vocabulary import AGE, NOT_AN_AGE_GROUP, REMARK, TOTAL
from epigui.tables.reading import Reading, Source
from epigui.tables.request import Request
from epigui.tables.sources.cell_ranges import Spot, column_name, parse_range
from epigui.tables.sources.sheets import Sheet
from epigui.tables.times.spellings import TIME, is_date, is_time, read_times

MOST_NUMBERS = 20_000
_MOST_TITLES, _MOST_COLUMNS = 30, 3000
_NOT_A_COUNT = re.compile(r"^(?:id|index|row|no)$|cumul|%|\brate\b|\bper 10")


class _Entry(NamedTuple):
    time: str
    age: str
    value: Spot
    label_spots: tuple[Spot, ...]


@dataclass(frozen=True, eq=False)
class _Series:
    sheet: Sheet
    labels: tuple[str, ...]
    time_heading: str
    age_heading: str
    entries: list[_Entry]


def read_surveillance(sheets: list[Sheet], request: Request) -> Reading:
    found = [each for sheet in sheets for each in _series_in(sheet, request)]
    if not found and (request.age_cells or request.value_cells):
        raise InputError(
            "The cells that were pointed at hold no counts under a heading, with times or ages beside them."
        )
    if not found:
        what = "Day, Week, Month, Year or Date" + ", or Age," * (request.kind == "cases")
        raise InputError(f"No counts were found. The table needs a column headed {what} and a column of numbers.")

    def labels(series: _Series) -> tuple[str, ...]:
        return series.labels

    left = narrowed(found, labels, request.picks, found[0].sheet.origin)
    if not wants_pooling(request.picks, request.pool):
        return _reading([only_one(left, labels)], SEPARATOR.join(left[0].labels), request)
    return _reading(left, POOLED.join(names_of(left, labels))[:200], request)


def _series_in(sheet: Sheet, request: Request) -> Iterator[_Series]:
    """Times or ages are in columns of their own, or else are the headings of the columns of numbers."""
    top = next(
        (k for k, row in enumerate(sheet.rows[:_MOST_TITLES]) if _is_header(row, sheet.rows[k + 1 : k + 4])), None
    )
    age_cells, value_cells = (parse_range(each) if each else None for each in (request.age_cells, request.value_cells))
    pointed = [each for each in (age_cells, value_cells) if each]
    if top is None or any(each.sheet not in ("", sheet.name) for each in pointed):
        return
    header = sheet.rows[top][:_MOST_COLUMNS]
    names = list(map(words, header))
    lines = {k: row + [""] * len(header) for k, row in enumerate(sheet.rows) if k > top and sum(map(bool, row)) > 1}
    for each in pointed:  # ages that run across are pointed at in the headings
        lines = lines if each.rows.stop <= top + 1 else {k: row for k, row in lines.items() if k in each.rows}
    sample = list(lines.values())[:200]

    def mostly(column: int, test: Callable[[str], object]) -> bool:
        cells = [row[column] for row in sample if not is_missing(row[column])]
        return sum(map(bool, map(test, cells))) > len(cells) / 2

    ages = next(
        (k for k, name in enumerate(names) if AGE.search(name) and not band(header[k]) and mostly(k, band)), None
    )
    if age_cells and age_cells.rows.stop > top + 1 and age_cells.columns[0] < len(header):
        ages = age_cells.columns[0]
    times = [
        k
        for k, name in enumerate(names)
        if k != ages and ((_names_time(name) and mostly(k, is_time)) or mostly(k, is_date))
    ]
    others = [k for k in range(len(header)) if k != ages and k not in times and not REMARK.search(names[k])]
    values = [k for k in others if mostly(k, is_number) and header[k] and not _NOT_A_COUNT.search(names[k])]
    values = [k for k in others if k in value_cells.columns] if value_cells else values
    tags = [k for k in others if not mostly(k, is_number) and any(row[k] for row in sample)]
    time_across = [] if times else [k for k in values if is_time(header[k])]
    age_across = [] if ages is not None or not times else [k for k in values if band(_age_part(header[k]))]
    across = time_across if len(time_across) > 1 else age_across if len(age_across) > 1 else []
    times = _most_exact(times, names, [k for k in times if mostly(k, is_date)])
    if not (times or ages is not None):
        return
    grouped: dict[tuple[str, ...], list[_Entry]] = defaultdict(list)
    for line, row in lines.items():
        checkpoint()
        keys = [k for k in (*times, ages) if k is not None]
        if any(TOTAL.search(words(row[k])) or (k == ages and NOT_AN_AGE_GROUP.search(words(row[k]))) for k in keys):
            continue
        when, age = _joined([row[k] for k in times], [names[k] for k in times]), "" if ages is None else row[ages]
        for k in across or values:
            place = (header[k], age) if across is time_across else (when, _age_part(header[k]) if across else age)
            name = (
                sheet.name,
                *(row[tag] for tag in tags),
                "" if across else header[k] + f" ({column_name(k)})" * (header.count(header[k]) > 1),
            )
            grouped[tuple(filter(None, name))].append(_Entry(*place, (line, k), tuple((line, key) for key in keys)))
    time_heading = " ".join(header[k] for k in times) if times else header[across[0]] if across else ""
    age_heading = "" if ages is None else header[ages]
    yield from (_Series(sheet, labels, time_heading, age_heading, entries) for labels, entries in grouped.items())


def _names_time(name: str) -> bool:
    return bool(TIME.search(name)) and not re.search(r"\d|\b(?:per|cases|deaths|a)\b", name)


def _is_header(row: list[str], below: list[list[str]]) -> bool:
    if sum(map(bool, row)) < 2 or any(map(is_date, row[:1])):
        return False
    is_named = any(
        len(cell) < 40 and (_names_time(words(cell)) or AGE.search(words(cell))) for cell in row[:_MOST_COLUMNS]
    )
    return is_named or any(is_date(cell) for line in below[:1] for cell in line[:3])


def _age_part(heading: str) -> str:
    return re.sub(r"(?i)^(?:cases|deaths|n)[ _.]*", "", heading)


def _most_exact(columns: list[int], names: list[str], dated: list[int]) -> list[int]:
    """A date, or else a year with its week or month, or else the first."""
    year = [k for k in columns if unit_in(names[k]) == 1]
    part = [k for k in columns if unit_in(names[k]) in (IN_YEARS["weeks"], IN_YEARS["months"])]
    return dated[:1] or (year[:1] + part[:1] if year and part else columns[:1])


def _joined(cells: list[str], names: list[str]) -> str:
    if len(cells) < 2:
        return "".join(cells)
    return f"{cells[0]}-{'W' * (unit_in(names[1]) == IN_YEARS['weeks'])}{cells[1]}"


def _reading(parts: list[_Series], name: str, request: Request) -> Reading:
    first, notes = parts[0], [parts[0].sheet.note]
    entries = [(each, part.sheet) for part in parts for each in part.entries]
    if len(entries) > MOST_NUMBERS:
        raise InputError(f"The table has {len(entries)} numbers, and the limit is {MOST_NUMBERS}. Keep fewer years.")
    places = [sheet.place(each.value[0]) for each, sheet in entries]
    cells = [(sheet.rows[each.value[0]][each.value[1] :] or [""])[0] for each, sheet in entries]
    cells = cells if request.per or request.decimal else list(map(ungrouped, cells))
    mark = decimal_mark(cells, (), request.decimal, counts=True)
    read = [number(cell, mark, place) for cell, place in zip(cells, places, strict=True)]
    values = np.array([math.nan if each is None else each for each in read]) * (request.per or 1.0)
    if (broken := np.flatnonzero(np.abs(values - np.rint(values)) > 1e-6)).size:
        raise InputError(f"{places[broken[0]]}: {quoted(cells[broken[0]])} is not a whole number of people.")
    times = (
        read_times([each.time for each, _ in entries], places, first.time_heading, request)
        if first.time_heading
        else None
    )
    if times is None and request.kind == "prevalence":
        raise InputError("Numbers ill need a column of times, headed Day, Week, Month, Year or Date.")
    unit = IN_YEARS[request.age_unit] if request.age_unit else unit_in(first.age_heading) or 1.0
    ages = _age_spans([each.age for each, _ in entries], places, unit)
    keys = np.hstack([times.spans if times else np.zeros((len(values), 2)), ages])
    _refuse_repeats(keys, places, [len(part.entries) for part in parts])
    if request.kind == "prevalence" and ages[:, 0].any():
        keys[:, 2:], notes = (0.0, math.inf), [*notes, "The ages were added up."]
    unique, which = np.unique(keys, axis=0, return_inverse=True)
    totals = np.bincount(which.ravel(), np.rint(values))
    if not (kept := ~np.isnan(totals)).any():
        raise InputError("Every number in the table is missing.")
    notes += [times.note if times else "", f"{(~kept).sum()} missing numbers were left out." * (not kept.all())]
    own = [each for each, sheet in entries if sheet is first.sheet]
    return Reading(
        request.kind,
        unique[kept, 2],
        totals[kept],
        series=name,
        notes=tuple(filter(None, notes)),
        source=Source(first.sheet.name, [spot for each in own for spot in each.label_spots], [k.value for k in own]),
        age_ends=unique[kept, 3],
        times=unique[kept, :2] if times else None,
        is_calendar=bool(times and times.is_calendar),
        time_unit=times.unit if times else "years",
    )


def _refuse_repeats(keys: Array, places: list[str], sizes: list[int]) -> None:
    """Within each of the series that are pooled."""
    seen = set()
    for part, key, place in zip(np.repeat(np.arange(len(sizes)), sizes).tolist(), keys.tolist(), places, strict=True):
        if (part, *key) in seen:
            raise InputError(f"{place}: its time and age have come before. Add such lines up, or label them apart.")
        seen.add((part, *key))


def _age_spans(labels: list[str], places: list[str], unit: float) -> Array:
    """A plain number runs up to the next."""
    if not any(labels):
        return np.tile([0.0, math.inf], (len(labels), 1))
    bands: list[Band] = []
    for label, place in zip(labels, places, strict=True):
        if (found := band(label, unit)) is None:
            raise InputError(f"{place}: {quoted(label)} is not an age.")
        bands.append(found)
    ordered = sorted(set(bands), key=lambda each: each.low)
    ends = {ordered[-1]: end_of(ordered[-1], overlap(ordered)) or math.inf}
    for this, following in pairwise(ordered):
        ends[this] = min(this.high or math.inf, following.low)
        if this.low == following.low or (this.high or 0) > following.low + unit:
            raise InputError(f"{places[bands.index(following)]}: its ages overlap those of another group.")
    if ordered[-1].high is None and all(ends[each] - each.low <= unit for each in ordered[:-1]):
        ends[ordered[-1]] = ordered[-1].low + unit
    return np.array([(each.low, ends[each]) for each in bands])
