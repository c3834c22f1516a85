"""Finds the ages in a sheet, down or across, and with them every series of numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

from epigui.support.errors import InputError
from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import count_filled, words
from epigui.tables.labels.picking import with_its_column
from epigui.tables.labels.vocabulary import AGE
from epigui.tables.layout.age_lines import best_age_line
from epigui.tables.layout.blocks import Block
from epigui.tables.layout.series import FoundSeries
from epigui.tables.layout.sheet_grid import Grid, joined
from epigui.tables.request import Request
from epigui.tables.sources.cell_ranges import CellRange, column_name, parse_range
from epigui.tables.sources.sheets import Sheet

_SAMPLE = 3000
_AGE_IN_WORDS = re.compile(r"(?<![\d.])\d{1,3}(?: ?(?:[-–_]|to) ?\d{1,3}| ?(?:\+|_?plus))?(?![\d.])")
_Rows = list[list[str]]


def padded_rows(sheet: Sheet) -> _Rows:
    """All as long as the longest."""
    width = max(map(len, sheet.rows), default=0)
    if width * len(sheet.rows) > 20_000_000:
        raise InputError("One line is far longer than the rest. Check the file's separators.")
    return [row + [""] * (width - len(row)) for row in sheet.rows]


def all_series(sheet: Sheet, request: Request) -> list[FoundSeries]:
    rows = padded_rows(sheet)
    ages = None if request.age_cells is None else parse_range(request.age_cells)
    values = [parse_range(text) for text in (request.value_cells, request.tested_cells) if text is not None]
    pointed = [ages, *values] if ages else values
    for cells in pointed:
        if cells.sheet not in ("", sheet.name) or cells.rows[0] >= len(rows) or cells.columns[0] >= len(rows[0]):
            return []
    series = []
    for grid in _grids(rows, _orientation(pointed) or request.orientation, ages):
        series += Block(sheet, grid, request, ages, values).series()
    return _told_apart(_panels_joined(series))


def _orientation(pointed: list[CellRange]) -> str | None:
    """By the first range that is not square."""
    for cells in pointed:
        if len(cells.rows) != len(cells.columns):
            return "rows" if len(cells.rows) > len(cells.columns) else "columns"
    return None


def _grids(rows: _Rows, orientation: str | None, ages: CellRange | None) -> list[Grid]:
    if ages:
        return [_turned(rows, ages.rows[0])] if orientation == "columns" else [_upright(rows, ages.columns[0])]
    columns = [list(column) for column in zip(*rows[:_SAMPLE], strict=True)][:200]
    down = best_age_line(columns) if orientation != "columns" else None
    if orientation != "rows":
        across = best_age_line([row[:_SAMPLE] for row in rows[:200]])
        is_clear = any(line and line.is_convincing for line in (down, across))
        if not is_clear and (grids := _from_headings(rows)):
            return grids
        if across and (not down or across.score > down.score):
            return [_turned(rows, across.at)]
    return _panels(rows, columns, down.at) if down else []


def _upright(rows: _Rows, age: int) -> Grid:
    return Grid(rows, age, row_places=range(len(rows)), column_places=range(len(rows[0])), is_turned=False)


def _turned(rows: _Rows, top: int, columns: list[int] | None = None, label: str = "") -> Grid:
    """With the ages in the row `top`."""
    remarks = [row for row in rows[top:] if count_filled(row) == 1]
    context = joined(rows[:top] + remarks[:50])
    lines = [line for line in range(top, len(rows)) if line == top or count_filled(rows[line]) > 1]
    columns = columns or list(range(len(rows[0])))
    return Grid(
        rows=[[rows[line][column] for line in lines] for column in columns],
        age=0,
        row_places=columns,
        column_places=lines,
        is_turned=True,
        context=f"{context} {label}".strip(),
        label=label,
    )


def _panels(rows: _Rows, columns: _Rows, age: int) -> list[Grid]:
    """A long table may be printed in panels side by side, each with its own column of ages."""
    first = next(index for index, cell in enumerate(columns[age]) if band(cell))
    heading = next((cell for cell in reversed(columns[age][:first]) if words(cell)), None)
    twins = [index for index, column in enumerate(columns) if heading in column[:first] and any(map(band, column))]
    if len(twins) < 2 or all(columns[twin][first:] == columns[age][first:] for twin in twins):
        return [_upright(rows, age)]
    edges = [0, *twins[1:], len(rows[0])]
    return [_panel(rows, twin, range(*span)) for twin, span in zip(twins, pairwise(edges), strict=True)]


def _panel(rows: _Rows, age: int, columns: range) -> Grid:
    """A title or a footnote is for every panel."""
    kept = []
    for row in rows:
        is_title = row[0] and not any(row[1:]) and not band(row[0])
        kept.append(row[: len(columns)] if is_title else row[columns.start : columns.stop])
    return Grid(kept, age - columns.start, row_places=range(len(rows)), column_places=columns, is_turned=False)


def _panels_joined(all_series: list[FoundSeries]) -> list[FoundSeries]:
    by_labels: dict[tuple[str, ...], list[FoundSeries]] = defaultdict(list)
    for series in all_series:
        alike = by_labels[series.all_labels]
        if alike and _continues(series, alike[-1]):
            start = alike.pop()
            series = replace(
                start,
                bands=start.bands + series.bands,
                cells=start.cells + series.cells,
                strips=start.strips + series.strips,
            )
        alike.append(series)
    return list(chain.from_iterable(by_labels.values()))


def _continues(series: FoundSeries, start: FoundSeries) -> bool:
    is_in_another_panel = series.strips[0].age != start.strips[-1].age
    return is_in_another_panel and set(series.bands).isdisjoint(start.bands)


def _told_apart(all_series: list[FoundSeries]) -> list[FoundSeries]:
    """Series with the same labels also get their place in the sheet."""
    keys = [frozenset(map(with_its_column, series.all_labels)) for series in all_series]
    counts = Counter(keys)
    return [_with_place(series) if counts[key] > 1 else series for series, key in zip(all_series, keys, strict=True)]


def _with_place(series: FoundSeries) -> FoundSeries:
    strip = series.strips[0]
    place = f"line {strip.value + 1}" if strip.is_turned else f"column {column_name(strip.value)}{strip.along[0] + 1}"
    return replace(series, labels=(*series.labels, place))


def _from_headings(rows: _Rows) -> list[Grid]:
    """Ages inside headings, as in "Population aged 0-14". The rest of a heading becomes a label."""
    for top, row in enumerate(rows[:20]):
        groups = _ages_by_label(row)
        if not groups:
            continue
        plain = list(rows)
        plain[top] = list(row)
        for ages in groups.values():
            for column, age in ages.items():
                plain[top][column] = age
        leading = range(min(min(ages) for ages in groups.values()))
        return [_turned(plain, top, [*leading, *ages], label) for label, ages in groups.items()]
    return []


def _ages_by_label(headings: list[str]) -> dict[str, dict[int, str]]:
    """For each label that comes with three ages or more: those ages, by column."""
    by_label: dict[str, dict[int, str]] = defaultdict(dict)
    for column, heading in enumerate(headings[:_SAMPLE]):
        for age, label in _ages_in(heading):
            by_label[label][column] = age
    return {label: ages for label, ages in by_label.items() if len(set(ages.values())) > 2}


def _ages_in(heading: str) -> Iterator[tuple[str, str]]:
    """Each with the rest of the heading."""
    if len(heading) >= 200:
        return
    for match in _AGE_IN_WORDS.finditer(heading):
        age = match[0]
        around = f"{heading[: match.start()]} {heading[match.end() :]}"
        rest = " ".join(around.replace("_", " ").split()).strip(" -")
        has_letters = re.search(r"[^\W\d]", rest)
        if band(age) and has_letters and (AGE.search(words(rest)) or not age.isdecimal()):
            yield age, rest
