"""Serosurveys: how many of each age were tested, and how many were positive."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted
from epigui.tables.kinds.age_bands import numbers_of
from epigui.tables.labels.age_labels import end_of, overlap
from epigui.tables.labels.cells import is_missing, is_number, words
from epigui.tables.labels.picking import (
    BOTH_SEXES,
    POOLED,
    SEPARATOR,
    names_of,
    narrowed,
    only_one,
    pairs_of_sexes,
    wants_pooling,
)
from epigui.tables.layout.series import Series
from epigui.tables.reading import Reading, Source
from epigui.tables.request import Question, Request
from epigui.tables.sources.cell_ranges import parse_range
from epigui.tables.sources.sheets import Sheet

_ROLES = (
    ("", r"\b(?:lower|upper|lo|hi|ci|lcl|ucl|se|sd|titres?|titers?)\b"),
    ("share", r"%|prev|percent|proportion|\bprop\b|fraction|\bshare"),
    ("negative", r"neg|\b(?:non|not) ?(?:immune|reactive)"),
    ("positive", r"pos|immune|reactive|^(?:status|result|outcome|y|k|counts?|cases)$"),
    ("tested", r"tot|tested|sample|size|examined|^n$|^number$|untersucht|getestet"),
)
_RESULTS = (
    ("1", r"(?:sero)?pos\w*|reactive|detected|yes|true|immune|\+"),
    ("0", r"(?:sero)?neg\w*|non.?reactive|not.?detected|no|false|susceptible|non.?immune"),
    ("", r"equivocal|borderline|indeterminate|inconclusive|doubtful|invalid|not.?(?:done|tested)|unknown"),
)
_OPEN_BAND = 10.0
_BEYOND_CHANCE = 3.0
FALLS_WITH_AGE = "Warning: the share positive falls with age. Check that positives and negatives are not swapped."
_Columns = dict[str, Series]


class _Survey(NamedTuple):
    labels: tuple[str, ...]
    parts: tuple[_Columns, ...]
    """More than one if it is pooled."""
    is_guess: bool = False
    """Its results are in a column of 0 and 1 whose name does not say so."""


def with_results_as_numbers(sheet: Sheet) -> Sheet:
    """In each column that holds results in words. One that is neither positive nor negative becomes missing."""

    def result(cell: str) -> str | None:
        return next((digit for digit, pattern in _RESULTS if re.fullmatch(pattern, cell, re.IGNORECASE)), None)

    known = {cell: result(cell) for row in sheet.rows for cell in row if len(cell) < 20 and not cell[:1].isdigit()}
    found: dict[int, list[int]] = defaultdict(list)
    for index, row in enumerate(sheet.rows):
        for column in (k for k, cell in enumerate(row) if index and known.get(cell) is not None):
            found[column].append(index)
    rows = [list(row) for row in sheet.rows]
    for column, indices in found.items():
        below = [row[column] for row in rows[indices[0] :] if column < len(row) and not is_missing(row[column])]
        for index in indices if len(indices) > max(0.8 * len(below), 1) else ():
            rows[index][column] = known[rows[index][column]] or ""
    return replace(sheet, rows=rows)


def read_survey(everything: list[Series], request: Request) -> Reading:
    tables: dict[tuple[str, ...], list[Series]] = defaultdict(list)
    for series in everything:
        tables[(*series.labels, *series.heading[:-1]) if not request.value_cells else series.labels].append(series)
    surveys = [each for labels, columns in tables.items() for each in _surveys(labels, columns, request)]
    if not surveys:
        stray = next((series.stray for series in everything if series.stray), "")
        # A first line without an age looks like the last line of the headings.
        if not stray and all(len(each.heading) > 1 and is_number(each.heading[-1]) for each in everything):
            stray = f"{everything[0].places[0]}: the line before it has no age."
        advice = "A survey needs columns headed Age, Positive, and Tested or Negative, and an age on each line."
        raise InputError(stray or f"{advice} Or point at their cells.")

    def labels(survey: _Survey) -> tuple[str, ...]:
        return survey.labels

    if not (is_pooled := wants_pooling(request.picks, request.pool)):
        pairs = pairs_of_sexes(surveys, labels)
        surveys += [
            _Survey((*shared, BOTH_SEXES), one.parts + other.parts, one.is_guess) for shared, one, other in pairs
        ]
    left = narrowed(surveys, labels, request.picks, f"{everything[0].context} {everything[0].sheet.origin}")
    if is_pooled and len(left) > 1:
        parts = tuple(part for each in left for part in each.parts)
        left = [_Survey((POOLED.join(names_of(left, labels))[:200],), parts)]
    survey = only_one(left, labels)
    if survey.is_guess and not request.picks:
        raise Question("picks", "Does this column hold the results, with 1 for positive?", names_of(left, labels))
    return _reading(survey, request)


def _surveys(labels: tuple[str, ...], columns: list[Series], request: Request) -> list[_Survey]:
    """One for each way of choosing among rival columns that agrees with the table's own shares."""
    by_role: dict[str, list[Series]] = defaultdict(list)
    for series in columns:
        by_role[_role(series, request)].append(series)
    binary = [each for each in columns if _is_binary(each)]
    is_guess = not (by_role["positive"] or (by_role["share"] and by_role["tested"]))
    if is_guess and not binary:
        return []
    results, sizes = binary if is_guess else by_role["positive"], by_role["tested"]
    if results and all(map(_is_binary, results)):  # a running number is not a number tested
        sizes = [each for each in sizes if len(set(each.cells)) < len(each.cells) or len(each.cells) < 5]
    options = {"positive": results, "tested": sizes, "negative": by_role["negative"][:1], "share": by_role["share"][:1]}
    options = {role: found for role, found in options.items() if found}
    ways = [dict(zip(options, each, strict=True)) for each in product(*(found[:10] for found in options.values()))]
    ways = [each for each in ways if len(ways) > 1 and _agrees(each, request)] or ways
    named = [role for role in options if len({id(way[role]) for way in ways}) > 1 or (is_guess and role == "positive")]
    return [
        _Survey((*labels, *(h for role in named for h in way[role].heading[-1:])), (way,), is_guess) for way in ways
    ]


def _role(series: Series, request: Request) -> str:
    spot = series.strips[0].spots()[0]
    if (
        request.tested_cells
        and spot[0] in (cells := parse_range(request.tested_cells)).rows
        and spot[1] in cells.columns
    ):
        return "tested"
    name = words(series.heading[-1]) if series.heading else ""
    role = next((role for role, pattern in _ROLES if re.search(pattern, name)), "")
    is_fraction = any(re.search(r"%|^0[.,]\d", cell) for cell in series.cells)
    if request.value_cells:
        return "share" if role == "share" or is_fraction else "positive"
    return "share" if role == "positive" and is_fraction else role


def _is_binary(series: Series) -> bool:
    return all(cell in ("0", "1") or is_missing(cell) for cell in series.cells)


def _agrees(columns: _Columns, request: Request) -> bool:
    if not {"positive", "tested", "share"} <= columns.keys():
        return False
    positive, tested, share = (_numbers(columns[role], request, role) for role in ("positive", "tested", "share"))
    own = positive / np.maximum(tested, 1)
    return any(np.nanmax(np.abs(own - share / whole)) < 0.006 for whole in (1, 100))


def _numbers(series: Series, request: Request, role: str) -> Array:
    return np.array([math.nan if each is None else each for each in numbers_of(series, request, role != "share")])


def _reading(survey: _Survey, request: Request) -> Reading:
    notes: list[str] = []
    counts = np.hstack([_counts(part, request, notes) for part in survey.parts])
    ages, which = np.unique(counts[0], return_inverse=True)
    positive, tested = (np.bincount(which, each) for each in counts[1:])
    notes += [FALLS_WITH_AGE] * falls_with_age(ages, positive, tested)
    results = [part.get("positive") or part["share"] for part in survey.parts]
    source = Source.of(results, [part[role] for part in survey.parts for role in part.keys() & {"tested", "negative"}])
    name, said = SEPARATOR.join(survey.labels), tuple(dict.fromkeys(notes))
    return Reading("serology", ages, positive / tested, series=name, notes=said, tested=tested, source=source)


def _counts(columns: _Columns, request: Request, notes: list[str]) -> Array:
    """Ages, numbers positive and numbers tested."""
    first = next(iter(columns.values()))
    notes += [*first.notes, *filter(None, [first.sheet.note])]
    values = {
        role: _numbers(series, request, role)
        for role, series in columns.items()
        if role != "share" or "positive" not in columns
    }
    if "positive" not in values:
        whole = request.per or _whole(columns["share"], values["share"], values["tested"])
        values["positive"] = np.round(values["share"] / whole * values["tested"])
        notes.append("The numbers positive were worked out from the shares.")
    positive = values["positive"]
    if "tested" in values or "negative" in values:
        tested = values["tested"] if "tested" in values else positive + values["negative"]
    elif np.nanmax(positive) <= 1:
        tested = np.ones_like(positive)
        notes.append("Each line was read as one person.")
    else:
        raise InputError("A survey also needs a column headed Tested or Negative. Or point at the numbers tested.")
    complete = ~np.isnan(positive + tested) & (tested > 0)
    wrong = complete & (
        (positive > tested) | (positive % 1 > 0) | (tested % 1 > 0) | (positive + values.get("negative", 0) > tested)
    )
    if wrong.any():
        line = int(wrong.argmax())
        raise InputError(
            f"{first.places[line]}: {positive[line]:g} positive of {tested[line]:g} tested is not possible."
        )
    if not complete.any():
        raise InputError("Nobody in the survey was tested.")
    if not complete.all():
        notes.append(f"{int((~complete).sum())} lines without counts were left out.")
    return np.array([_middles(first, notes), positive, tested])[:, complete]


def _whole(series: Series, shares: Array, tested: Array) -> float:
    """What the shares are out of. Under a heading of percent, numbers up to 1 may be cells that lost their format."""
    heading = series.heading[-1] if series.heading else ""
    if np.nanmax(shares) > 1:
        return 100.0
    if not re.search("%|percent", words(heading)) or "%" in "".join(series.cells):
        return 1.0
    if np.nanmax(shares / 100 * tested) < 0.5 < np.nanmax(shares * tested):
        return 1.0
    raise Question("per", f"The values under {quoted(heading)} are all below 1. Are they out of 100, or out of 1?")


def _middles(series: Series, notes: list[str]) -> Array:
    has_ranges = sum(each.high is not None for each in series.bands) > 1
    if has_ranges:
        notes.append("Each age group stands at its middle.")
    overlapping = overlap(series.bands)
    ends = [
        each.low + has_ranges
        if (end := end_of(each, overlapping)) is None
        else each.low + _OPEN_BAND
        if math.isinf(end)
        else end
        for each in series.bands
    ]
    return (np.array([each.low for each in series.bands]) + ends) / 2


def falls_with_age(ages: Array, positive: Array, tested: Array) -> bool:
    """By Cochran and Armitage's test for trend, from age 1, when maternal antibodies have gone."""
    ages, positive, tested = (each[ages >= 1] for each in (ages, positive, tested))
    if len(ages) < 2:
        return False
    centred, share = ages - np.average(ages, weights=tested), positive.sum() / tested.sum()
    return bool(positive @ centred < -_BEYOND_CHANCE * math.sqrt(share * (1 - share) * (tested @ centred**2)) - 1e-9)
