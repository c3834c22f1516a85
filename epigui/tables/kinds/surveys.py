"""Serosurveys: how many of each age were tested, and how many were positive."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from itertools import chain, pairwise, product, zip_longest
from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array
from epigui.support.errors import InputError, quoted
from epigui.tables.kinds.age_bands import numbers_of
from epigui.tables.labels.age_labels import Band, end_of, overlap
from epigui.tables.labels.cells import is_failed, is_missing, is_number, ungrouped, words
from epigui.tables.labels.picking import (
    BOTH_SEXES,
    Label,
    names_of,
    narrowed,
    only_one,
    pairs_of_sexes,
    pooled_name,
    wants_pooling,
)
from epigui.tables.labels.vocabulary import IDENTIFIER, LOWER_AGE
from epigui.tables.layout.series import FoundSeries, first_age_missing, name_of
from epigui.tables.reading import Reading, Source
from epigui.tables.request import Question, Request
from epigui.tables.sources.cell_ranges import parse_range
from epigui.tables.sources.sheets import Sheet

_ROLES = (
    ("other", r"\b(?:lower|upper|lo|hi|ci|lcl|ucl|se|sd|titres?|titers?)\b"),
    ("share", r"%|prev|percent|proportion|\bprop\b|fraction|\bshare"),
    ("negative", r"neg|\b(?:non|not) ?(?:immune|reactive)"),
    ("positive", r"pos|immune|reactive|^(?:status|result|outcome|x|y|k|counts?|cases|events|successes|numerator)$"),
    ("tested", r"tot|tested|sample|size|examined|denominator|^n$|^number$|untersucht|getestet"),
)
_RESULTS = (
    ("1", r"(?:sero)?pos\w*|reactive|detected|yes|true|immune|\+"),
    ("0", r"(?:sero)?neg\w*|non.?reactive|not.?detected|no|false|susceptible|non.?immune"),
    ("", r"equivocal|borderline|indeterminate|inconclusive|doubtful|invalid|not.?(?:done|tested)|unknown"),
)
_OPEN_BAND = 10.0
_BEYOND_CHANCE = 3.0
_ROUNDED = 0.006
_MOST_ADJUSTED = 0.1
FALLS_WITH_AGE = "Warning: the share positive falls with age. Check that positives and negatives are not swapped."
_Columns = dict[str, FoundSeries]
"""By role."""


class _Survey(NamedTuple):
    labels: tuple[str, ...]
    parts: tuple[_Columns, ...]
    """More than one if it is pooled."""
    is_guess: bool = False
    """Its results are in a column of 0 and 1 whose name does not say so."""


def with_results_as_numbers(sheet: Sheet) -> Sheet:
    """In each column that holds results in words. One that is neither positive nor negative becomes missing."""
    digits = _digits_by_word(sheet)
    worded_lines: dict[int, list[int]] = defaultdict(list)
    for line, row in enumerate(sheet.rows[1:], 1):
        for column, cell in enumerate(row):
            if cell in digits:
                worded_lines[column].append(line)
    rows = [list(row) for row in sheet.rows]
    for column, lines in worded_lines.items():
        filled = sum(column < len(row) and not is_missing(row[column]) for row in rows[lines[0] :])
        if len(lines) > max(0.8 * filled, 1):
            for line in lines:
                rows[line][column] = digits[rows[line][column]]
    return replace(sheet, rows=rows)


def _digits_by_word(sheet: Sheet) -> dict[str, str]:
    digits: dict[str, str] = {}
    for cell in set(chain.from_iterable(sheet.rows)):
        if len(cell) >= 20 or cell[:1].isdigit():
            continue
        for digit, pattern in _RESULTS:
            if re.fullmatch(pattern, cell, re.IGNORECASE):
                digits.setdefault(cell, digit)
    return digits


def read_survey(everything: list[FoundSeries], request: Request) -> Reading:
    surveys = _all_surveys(everything, request)
    if not surveys:
        raise InputError(_why_there_is_no_survey(everything))
    is_pooled = wants_pooling(request.picks, request.pool)
    if not is_pooled:
        for shared, female, male in pairs_of_sexes(surveys, _labels_of):
            surveys.append(_Survey((*shared, BOTH_SEXES), female.parts + male.parts, female.is_guess))
    context = f"{everything[0].context} {everything[0].sheet.origin}"
    left = narrowed(surveys, _labels_of, request.picks, context)
    if is_pooled and len(left) > 1:
        return _pooled(left, request)
    if strata := _numbered_strata(left):
        reading = _pooled(left, request)
        note = f"The lines were added up over {' and '.join(map(quoted, strata))}. A pick keeps only some."
        return replace(reading, notes=(*reading.notes, note))
    survey = only_one(left, _labels_of)
    if survey.is_guess and not request.picks:
        raise Question("picks", "Does this column hold the results, with 1 for positive?", names_of(left, _labels_of))
    return _reading(survey, request)


def _pooled(surveys: list[_Survey], request: Request) -> Reading:
    parts = tuple(part for survey in surveys for part in survey.parts)
    return _reading(_Survey((pooled_name(surveys, _labels_of),), parts), request)


def _numbered_strata(surveys: list[_Survey]) -> list[str]:
    """The columns, such as a site or a cluster, if the surveys differ in nothing else. They are then one survey."""
    if any(survey.is_guess for survey in surveys):
        return []
    differing = [
        label
        for labels in zip_longest(*map(_labels_of, surveys), fillvalue="")
        if len(set(labels)) > 1
        for label in labels
    ]
    columns = [label.column if isinstance(label, Label) and is_number(label) else "" for label in differing]
    are_strata = all(column and not IDENTIFIER.search(words(column)) for column in columns)
    return list(dict.fromkeys(columns)) if are_strata else []


def _labels_of(survey: _Survey) -> tuple[str, ...]:
    return survey.labels


def _all_surveys(everything: list[FoundSeries], request: Request) -> list[_Survey]:
    """The columns of one survey share all their labels but the lowest heading."""
    tables: dict[tuple[str, ...], list[FoundSeries]] = defaultdict(list)
    for series in everything:
        labels = series.labels if request.value_cells else (*series.labels, *series.heading[:-1])
        tables[labels].append(series)
    surveys = []
    for labels, columns in tables.items():
        surveys += _surveys(labels, columns, request)
    return surveys


def _why_there_is_no_survey(everything: list[FoundSeries]) -> str:
    for series in everything:
        if series.stray:
            return series.stray
    return first_age_missing(everything) or (
        "A survey needs columns headed Age, Positive, and Tested or Negative, and an age on each line. "
        "Or point at their cells."
    )


def _surveys(labels: tuple[str, ...], columns: list[FoundSeries], request: Request) -> list[_Survey]:
    """One for each way of choosing among rival columns that agrees with the table's own shares."""
    by_role: dict[str, list[FoundSeries]] = defaultdict(list)
    for series in columns:
        by_role[_role(series, request)].append(series)
    if not by_role["positive"] and by_role["share"]:
        by_role["positive"] = _counts_behind_shares(by_role, request)
        by_role["tested"] = [series for series in by_role["tested"] if series not in by_role["positive"]]
    is_guess = not (by_role["positive"] or (by_role["share"] and by_role["tested"]))
    if is_guess:
        by_role["positive"] = list(filter(_is_binary, columns))
        if not by_role["positive"]:
            return []
    ways = _ways(by_role)
    if len(ways) > 1:
        ways = [way for way in ways if _agrees(way, request)] or ways
    # A survey is named by the headings of the columns that were in doubt.
    in_doubt = {role for role in ways[0] if any(way[role] is not ways[0][role] for way in ways)}
    if is_guess:
        in_doubt.add("positive")
    surveys = []
    for way in ways:
        headings = [series.own_heading for role, series in way.items() if role in in_doubt and series.heading]
        surveys.append(_Survey((*labels, *headings), (way,), is_guess))
    return surveys


def _counts_behind_shares(by_role: dict[str, list[FoundSeries]], request: Request) -> list[FoundSeries]:
    """Columns that nearly give the table's shares, whatever their names. The shares may have been adjusted."""
    found = []
    for series, sizes in product((by_role[""] + by_role["tested"])[:10], by_role["tested"][:10]):
        columns = {"positive": series, "tested": sizes, "share": by_role["share"][0]}
        are_whole = all(ungrouped(cell).isdecimal() for cell in series.cells)
        if series is not sizes and are_whole and _agrees(columns, request, _MOST_ADJUSTED):
            found.append(series)
    return list(dict.fromkeys(found))


def _ways(by_role: dict[str, list[FoundSeries]]) -> list[_Columns]:
    """Of choosing one column for each role that has any."""
    results = by_role["positive"]
    sizes = by_role["tested"]
    if results and all(map(_is_binary, results)):
        sizes = [series for series in sizes if not _is_running_number(series)]
    rivals = {
        "positive": results[:10],
        "tested": sizes[:10],
        "negative": by_role["negative"][:1],
        "share": by_role["share"][:1],
    }
    rivals = {role: columns for role, columns in rivals.items() if columns}
    return [dict(zip(rivals, chosen, strict=True)) for chosen in product(*rivals.values())]


def _is_running_number(series: FoundSeries) -> bool:
    return len(set(series.cells)) == len(series.cells) >= 5


def _role(series: FoundSeries, request: Request) -> str:
    if request.tested_cells:
        pointed = parse_range(request.tested_cells)
        line, column = series.value_spots[0]
        if line in pointed.rows and column in pointed.columns:
            return "tested"
    name = words(series.own_heading)
    role = next((role for role, pattern in _ROLES if re.search(pattern, name)), "")
    is_fraction = any(re.search(r"%|^0[.,]\d", cell) for cell in series.cells)
    if request.value_cells:
        return "share" if role == "share" or is_fraction else "positive"
    return "share" if role == "positive" and is_fraction else role


def _is_binary(series: FoundSeries) -> bool:
    return all(cell in ("0", "1") or is_missing(cell) or is_failed(cell) for cell in series.cells)


def _agrees(columns: _Columns, request: Request, within: float = _ROUNDED) -> bool:
    if not {"positive", "tested", "share"} <= columns.keys() or any(map(is_failed, columns["share"].cells)):
        return False
    computed = _numbers(columns, "positive", request) / np.maximum(_numbers(columns, "tested", request), 1)
    stated = _numbers(columns, "share", request)
    return any(np.nanmax(np.abs(computed - stated / whole)) < within for whole in (1, 100))


def _numbers(columns: _Columns, role: str, request: Request) -> Array:
    """With nan for a missing value."""
    numbers = numbers_of(columns[role], request, is_count=role != "share")
    return np.array([math.nan if number is None else number for number in numbers])


def _reading(survey: _Survey, request: Request) -> Reading:
    notes: list[str] = []
    line_ages, line_positive, line_tested = np.hstack([_counts(part, request, notes) for part in survey.parts])
    ages, age_of_line = np.unique(line_ages, return_inverse=True)
    positive = np.bincount(age_of_line, line_positive)
    tested = np.bincount(age_of_line, line_tested)
    if falls_with_age(ages, positive, tested):
        notes.append(FALLS_WITH_AGE)
    return Reading(
        "serology",
        ages=ages,
        values=positive / tested,
        series=name_of(survey.labels),
        notes=tuple(dict.fromkeys(notes)),
        tested=tested,
        source=_source(survey),
    )


def _source(survey: _Survey) -> Source:
    results = []
    sizes = []
    for part in survey.parts:
        results.append(part.get("positive") or part["share"])
        sizes += [part[role] for role in ("tested", "negative") if role in part]
    return Source.of(results, sizes)


def _counts(columns: _Columns, request: Request, notes: list[str]) -> Array:
    """Ages, numbers positive and numbers tested."""
    first = next(iter(columns.values()))
    notes += first.all_notes
    needed = [role for role in columns if role != "share" or "positive" not in columns]
    values = {role: _numbers(columns, role, request) for role in needed}
    if "positive" not in values:
        whole = request.per or _whole(columns["share"], values["share"], values["tested"])
        values["positive"] = np.round(values["share"] / whole * values["tested"])
        notes.append("The numbers positive were worked out from the shares.")
    elif "share" in columns and "tested" in columns:
        notes.append(f"The counts were read, and not the shares under {quoted(columns['share'].own_heading)}.")
    positive = values["positive"]
    tested = _numbers_tested(values, notes)
    complete = ~np.isnan(positive + tested) & (tested > 0)
    are_too_many = (positive > tested) | (positive + values.get("negative", 0) > tested)
    are_fractions = (positive % 1 > 0) | (tested % 1 > 0)
    wrong = complete & (are_too_many | are_fractions)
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


def _numbers_tested(values: dict[str, Array], notes: list[str]) -> Array:
    if "tested" in values:
        return values["tested"]
    if "negative" in values:
        return values["positive"] + values["negative"]
    if np.nanmax(values["positive"]) <= 1:
        notes.append("Each line was read as one person.")
        return np.ones_like(values["positive"])
    raise InputError("A survey also needs a column headed Tested or Negative. Or point at the numbers tested.")


def _whole(series: FoundSeries, shares: Array, tested: Array) -> float:
    """What the shares are out of. Under a heading of percent, numbers up to 1 may be cells that lost their format."""
    heading = series.own_heading
    if np.nanmax(shares) > 1:
        return 100.0
    if not re.search("%|percent", words(heading)) or "%" in "".join(series.cells):
        return 1.0
    if np.nanmax(shares / 100 * tested) < 0.5 < np.nanmax(shares * tested):
        return 1.0
    raise Question("per", f"The values under {quoted(heading)} are all below 1. Are they out of 100, or out of 1?")


def _middles(series: FoundSeries, notes: list[str]) -> Array:
    bands = series.bands
    has_ranges = sum(ages.high is not None for ages in bands) > 1
    if not has_ranges and LOWER_AGE.search(words(series.age_heading)):
        bands = _from_lower_bounds(series, notes)
        has_ranges = True
    if has_ranges:
        notes.append("Each age group stands at its middle.")
    overlapping = overlap(bands)
    middles = []
    for ages in bands:
        end = end_of(ages, overlapping)
        if end is None:  # among ranges, a plain number is a year of age; else it is exact
            end = ages.low + 1 if has_ranges else ages.low
        elif math.isinf(end):
            end = ages.low + _OPEN_BAND
        middles.append((ages.low + end) / 2)
    return np.array(middles)


def _from_lower_bounds(series: FoundSeries, notes: list[str]) -> list[Band]:
    starts = sorted({ages.low for ages in series.bands})
    last_width = starts[-1] - starts[-2] if len(starts) > 1 else _OPEN_BAND
    ends = dict(pairwise([*starts, starts[-1] + last_width]))
    notes.append(
        f"The ages under {quoted(series.age_heading)} are lower bounds: each group ends where the next starts."
    )
    return [Band(ages.low, ages.high or ends[ages.low]) for ages in series.bands]


def falls_with_age(ages: Array, positive: Array, tested: Array) -> bool:
    """By Cochran and Armitage's test for trend, from age 1, when maternal antibodies have gone."""
    past_infancy = ages >= 1
    ages = ages[past_infancy]
    positive = positive[past_infancy]
    tested = tested[past_infancy]
    if len(ages) < 2:
        return False
    centred = ages - np.average(ages, weights=tested)
    share = positive.sum() / tested.sum()
    deviation = math.sqrt(share * (1 - share) * (tested @ centred**2))
    return bool(positive @ centred < -_BEYOND_CHANCE * deviation - 1e-9)
