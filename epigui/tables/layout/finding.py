"""Finds the ages in a sheet, down or across, and with them every series of numbers."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.tables.labels.age_labels import band, unit_in
from epigui.tables.labels.cells import is_number, without_code, words
from epigui.tables.labels.vocabulary import AGE, IDENTIFIER, NOT_THE_AGE, UPPER_AGE
from epigui.tables.layout.blocks import Block, Grid, joined
from epigui.tables.layout.series import Series
from epigui.tables.request import Request
from epigui.tables.sources.cell_ranges import CellRange, column_name, parse_range
from epigui.tables.sources.sheets import Sheet

_SAMPLE, _MOST_TITLES = 3000, 12
_AGE_IN_WORDS = re.compile(r"(?<![\d.])\d{1,3}(?: ?(?:[-–_]|to) ?\d{1,3}| ?(?:\+|_?plus))?(?![\d.])")
_Rows = list[list[str]]


def all_series(sheet: Sheet, request: Request) -> list[Series]:
    width = max(map(len, sheet.rows), default=0)
    if width * len(sheet.rows) > 20_000_000:
        raise InputError("One line is far longer than the rest. Check the file's separators.")
    rows = [row + [""] * (width - len(row)) for row in sheet.rows]
    ages, values, tested = (
        None if each is None else parse_range(each)
        for each in (request.age_cells, request.value_cells, request.tested_cells)
    )
    pointed = [each for each in (ages, values, tested) if each]
    if any(each.sheet not in ("", sheet.name) for each in pointed):
        return []
    if any(each.rows[0] >= len(rows) or each.columns[0] >= width for each in pointed):
        return []
    found = [
        each
        for grid in _grids(rows, _orientation(pointed) or request.orientation, ages)
        for each in Block(sheet, grid, request, ages, [each for each in (values, tested) if each]).series()
    ]
    return _told_apart(_panels_joined(found))


def _orientation(pointed: list[CellRange]) -> str | None:
    long = [each for each in pointed if len(each.rows) != len(each.columns)]
    return ("rows" if len(long[0].rows) > len(long[0].columns) else "columns") if long else None


def _grids(rows: _Rows, orientation: str | None, ages: CellRange | None) -> list[Grid]:
    if ages:
        return [_turned(rows, ages.rows[0])] if orientation == "columns" else [_upright(rows, ages.columns[0])]
    columns = [list(column) for column in zip(*rows[:_SAMPLE], strict=True)][:200]
    down = _best_age_line(columns) if orientation != "columns" else None
    across = _best_age_line([row[:_SAMPLE] for row in rows[:200]]) if orientation != "rows" else None
    if orientation != "rows" and max(down or (0, 0), across or (0, 0))[0] < 3 and (grids := _from_headings(rows)):
        return grids
    if across and (not down or across[0] > down[0]):
        return [_turned(rows, across[1])]
    return _panels(rows, columns, down[1]) if down else []


def _upright(rows: _Rows, age: int, columns: range | None = None) -> Grid:
    """With `columns`, one panel. A title or a footnote is for every panel."""
    kept, columns = rows, columns or range(len(rows[0]))
    if len(columns) < len(rows[0]):
        is_title = [row[0] and not any(row[1:]) and not band(row[0]) for row in rows]
        kept = [
            row[: len(columns)] if alone else row[columns.start : columns.stop]
            for row, alone in zip(rows, is_title, strict=True)
        ]
    return Grid(kept, age - columns.start, range(len(rows)), columns, is_turned=False)


def _turned(rows: _Rows, top: int, columns: list[int] | None = None, label: str = "") -> Grid:
    context = joined(rows[:top] + [row for row in rows[top:] if sum(map(bool, row)) == 1][:50])
    lines = [index for index in range(top, len(rows)) if index == top or sum(map(bool, rows[index])) > 1]
    columns = columns or list(range(len(rows[0])))
    turned = [[rows[line][column] for line in lines] for column in columns]
    return Grid(turned, 0, columns, lines, True, f"{context} {label}".strip(), label)


def _panels(rows: _Rows, columns: _Rows, age: int) -> list[Grid]:
    """A long table may be printed in panels side by side, each with its own column of ages."""
    first = next(index for index, cell in enumerate(columns[age]) if band(cell))
    heading = next((cell for cell in reversed(columns[age][:first]) if words(cell)), None)
    twins = [index for index, column in enumerate(columns) if heading in column[:first] and any(map(band, column))]
    if len(twins) < 2 or all(columns[index][first:] == columns[age][first:] for index in twins):
        return [_upright(rows, age)]
    edges = [0, *twins[1:], len(rows[0])]
    return [_upright(rows, twin, range(*span)) for twin, span in zip(twins, pairwise(edges), strict=True)]


def _panels_joined(found: list[Series]) -> list[Series]:
    joins: dict[tuple[str, ...], list[Series]] = defaultdict(list)
    for each in found:
        alike = joins[each.all_labels]
        if alike and alike[-1].strips[-1].age != each.strips[0].age and not {*alike[-1].bands} & {*each.bands}:
            last = alike.pop()
            joined_parts = {name: getattr(last, name) + getattr(each, name) for name in ("bands", "cells", "strips")}
            alike.append(replace(last, **joined_parts))
        else:
            alike.append(each)
    return [each for alike in joins.values() for each in alike]


def _told_apart(found: list[Series]) -> list[Series]:
    """Series with the same labels also get their place in the sheet."""
    counts = Counter(frozenset(each.all_labels) for each in found)

    def place(series: Series) -> str:
        strip = series.strips[0]
        return (
            f"line {strip.value + 1}" if strip.is_turned else f"column {column_name(strip.value)}{strip.along[0] + 1}"
        )

    return [
        replace(each, labels=(*each.labels, place(each))) if counts[frozenset(each.all_labels)] > 1 else each
        for each in found
    ]


def _from_headings(rows: _Rows) -> list[Grid]:
    """Ages inside headings, as in "Population aged 0-14". The rest of a heading becomes a label."""
    for top, row in enumerate(rows[:20]):
        by_rest: dict[str, dict[int, str]] = defaultdict(dict)
        for column, cell in enumerate(row[:_SAMPLE]):
            for found in _AGE_IN_WORDS.finditer(cell) if len(cell) < 200 else ():
                rest = " ".join(f"{cell[: found.start()]} {cell[found.end() :]}".replace("_", " ").split()).strip(" -")
                if (
                    band(found[0])
                    and re.search(r"[^\W\d]", rest)
                    and (AGE.search(words(rest)) or not found[0].isdecimal())
                ):
                    by_rest[rest][column] = found[0]
        groups = {rest: ages for rest, ages in by_rest.items() if len(set(ages.values())) > 2}
        taken = {column: age for ages in groups.values() for column, age in ages.items()}
        if groups:
            plain = [*rows[:top], [taken.get(column, cell) for column, cell in enumerate(row)], *rows[top + 1 :]]
            return [_turned(plain, top, [*range(min(taken)), *ages], rest) for rest, ages in groups.items()]
    return []


def _best_age_line(lines: list[list[str]]) -> tuple[float, int] | None:
    """The row or column that looks most like ages: its score and index."""
    scored = []
    for index, line in enumerate(lines):
        checkpoint()
        unit = next((unit_in(cell) for cell in line[:_MOST_TITLES] if AGE.search(words(cell)) and not band(cell)), None)
        bands = [band(cell, unit or 1.0) for cell in line]
        found = [each for each in bands if each]
        lows = [each.low for each in found]
        if len(set(lows)) < 2:
            continue
        first = next(place for place, each in enumerate(bands) if each)
        names = [words(cell) for cell in line[max(first - 3, 0) : first] if cell and len(cell) < 40]
        is_named = any(AGE.search(name) and not NOT_THE_AGE.search(name) for name in names)
        is_worded = sum(
            not is_number(without_code(cell)) for cell, each in zip(line, bands, strict=True) if each
        ) > 0.6 * len(found)
        steps = [later - earlier for earlier, later in pairwise(lows) if later != earlier]
        is_orderly = sum(step > 0 for step in steps) >= 0.9 * len(steps) and all(low % 0.5 == 0 for low in lows)
        is_whole = len(found) > 0.8 * sum(map(is_number, line)) and len(set(lows)) > 2
        is_counter = any(IDENTIFIER.search(name) for name in names[-1:]) and not is_named
        is_upper = any(UPPER_AGE.search(name) for name in names[-1:])
        if is_named or is_worded or (is_orderly and is_whole and not is_counter and not is_upper):
            is_midpoint = any("mid" in name.split() for name in names)
            is_headed = (
                not any(cell and not is_number(cell) for cell in line[first:][: len(found)]) or is_worded or is_named
            )
            scored.append(
                (
                    4 * is_named
                    + 3 * is_worded
                    - is_midpoint
                    + is_orderly
                    + 0.1 * is_headed
                    + 0.01 * min(len(found), 9),
                    -index,
                )
            )
    return (max(scored)[0], -max(scored)[1]) if scored else None
