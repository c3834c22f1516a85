"""Splits a sheet into series of numbers by calendar year, whether its years run across or down."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.tables.labels.cells import count_filled, is_meant_as_number, is_missing, unbounded, words
from epigui.tables.labels.picking import Label, with_its_column
from epigui.tables.labels.vocabulary import IDENTIFIER, NOT_AN_AGE_GROUP, REMARK, VALUE
from epigui.tables.layout.finding import padded_rows
from epigui.tables.layout.sheet_grid import joined
from epigui.tables.layout.strata import is_stratum
from epigui.tables.layout.year_lines import is_row_of_years, year_line
from epigui.tables.request import Request
from epigui.tables.sources.cell_ranges import CellRange, Spot, column_name, parse_range
from epigui.tables.sources.sheets import Sheet
from epigui.tables.times.calendar_years import calendar_year

_SUBJECT = re.compile(r"\b(?:country|entity|name|location|area|region|district|vaccine|antigen|category)\b")
_NUMBERED_LABEL = re.compile(r"^(?:dose|dose (?:no|number)|age)$")
_THE_VALUE = re.compile(r"^(?:coverage|fact value numeric)(?: %)?$")
_COUNT = re.compile(r"^(?:target(?: number| population)?|doses|population|births|denominator|numerator|n)$")
_MEANT_AS_YEAR = re.compile(r"\d.{0,11}")
_Rows = list[list[str]]
_Labels = tuple[str, ...]


class YearCell(NamedTuple):
    year: Spot
    value: Spot


@dataclass(frozen=True, eq=False)
class YearSeries:
    sheet: Sheet
    labels: _Labels
    cells: list[YearCell]
    context: str
    """The sheet's titles."""
    column: int | None = None
    """Of its numbers, if the years run down."""

    def text(self, spot: Spot) -> str:
        row, column = spot
        cells = self.sheet.rows[row]
        return cells[column] if column < len(cells) else ""

    @property
    def texts(self) -> list[str]:
        """Of its numbers."""
        return [unbounded(self.text(cell.value)) for cell in self.cells]


def year_series(sheet: Sheet, request: Request) -> list[YearSeries]:
    rows = padded_rows(sheet)
    years = parse_range(request.age_cells) if request.age_cells else None
    values = parse_range(request.value_cells) if request.value_cells else None
    if not rows or not all(_is_in_sheet(cells, sheet, rows) for cells in (years, values) if cells):
        return []
    line = year_line(rows, request.orientation, years)
    if line is None:
        return []
    found = _across(sheet, rows, line.at) if line.is_across else _down(sheet, rows, line.at, values)
    within = [_within(series, years, values, line.is_across) for series in found]
    return _told_apart([series for series in within if series.cells])


def _is_in_sheet(cells: CellRange, sheet: Sheet, rows: _Rows) -> bool:
    return cells.sheet in ("", sheet.name) and cells.rows[0] < len(rows) and cells.columns[0] < len(rows[0])


def _within(series: YearSeries, years: CellRange | None, values: CellRange | None, is_across: bool) -> YearSeries:
    """Only the cells that were pointed at. One cell stands for all from there on."""

    def holds(cells: CellRange | None, spot: Spot) -> bool:
        if cells is None:
            return True
        row, column = spot
        if len(cells.rows) > 1 or len(cells.columns) > 1:
            return row in cells.rows and column in cells.columns
        if is_across:
            return row in cells.rows and column >= cells.columns[0]
        return column in cells.columns and row >= cells.rows[0]

    if not (years or values):
        return series
    return replace(
        series, cells=[cell for cell in series.cells if holds(years, cell.year) and holds(values, cell.value)]
    )


def _told_apart(found: list[YearSeries]) -> list[YearSeries]:
    """Series with the same labels also get their place in the sheet."""
    counts = Counter(series.labels for series in found)
    return [_with_place(series) if counts[series.labels] > 1 else series for series in found]


def _with_place(series: YearSeries) -> YearSeries:
    row, column = series.cells[0].value
    place = series.sheet.place(row).lower() if series.column is None else f"column {column_name(column)}"
    return replace(series, labels=(*series.labels, place))


def _labels(sheet: Sheet, *texts: str) -> _Labels:
    return tuple({with_its_column(text): text for text in (sheet.name, *texts) if words(text)}.values())


def _is_value(cell: str) -> bool:
    return is_meant_as_number(unbounded(cell))


def _filled_down(labels: list[str], above: list[str]) -> list[str]:
    """A label written once stands for the blank cells below it, unless one to their left has changed."""
    blanks = next((at for at, label in enumerate(labels) if label), 0)
    return above[:blanks] + labels[blanks:]


def _across(sheet: Sheet, rows: _Rows, top: int) -> Iterator[YearSeries]:
    """A series to a row. Another row of years starts another block."""
    context = joined(rows[:top])
    columns = _year_columns(rows[top])
    labels: list[str] = []
    for line in range(top + 1, len(rows)):
        checkpoint()
        row = rows[line]
        if is_row_of_years(row):
            top = line
            columns = _year_columns(row)
            continue
        if not columns or not _is_series(row, columns):
            continue
        places = _places_under(columns, row, sheet, line)
        named: list[str] = list(row) if sheet.is_aligned or places != columns else list(map(Label, row, rows[top]))
        labels = _filled_down(named[: places[0]], labels)
        after = [cell for cell in named[places[-1] + 1 :] if not _is_value(cell) and len(cell) < 60]
        cells = [YearCell((top, year), (line, place)) for year, place in zip(columns, places, strict=True)]
        yield YearSeries(sheet, _labels(sheet, *labels, *after), cells, f"{context} {rows[top][0]}")


def _year_columns(header: list[str]) -> list[int]:
    """With any between them that seem meant as years, for the reader to complain of."""
    years = [at for at, cell in enumerate(header) if calendar_year(cell)]
    if not years:
        return []
    meant = [at for at, cell in enumerate(header) if _MEANT_AS_YEAR.fullmatch(cell) and at >= years[0] - 1]
    return sorted({*years, *meant})


def _is_series(row: list[str], columns: list[int]) -> bool:
    """And not a footnote. One with labels but no numbers is kept, so that picking it does not pick another."""
    if any(map(_is_value, row[columns[0] :])):
        return True
    return count_filled(row[: columns[0]]) > 0 and all(is_missing(row[at]) for at in columns)


def _places_under(columns: list[int], row: list[str], sheet: Sheet, line: int) -> list[int]:
    """Where a row's numbers are. Typed or pasted, they may not lie under their years."""
    numbers = [at for at, cell in enumerate(row) if cell and (_is_value(cell) or is_missing(cell))]
    first = row[columns[0]]
    is_pushed_along = not (_is_value(first) or is_missing(first)) and any(row[columns[-1] + 1 :])
    if (sheet.is_aligned or is_pushed_along) and len(numbers) == len(columns):
        return numbers
    has_extra = columns[0] == 0 and any(at > columns[-1] for at in numbers)
    if numbers and (sheet.is_aligned or has_extra):
        raise InputError(
            f"{sheet.place(line)} has {len(numbers)} numbers for {len(columns)} years. Write - for one that is missing."
        )
    return columns


def _down(sheet: Sheet, rows: _Rows, year: int, pointed: CellRange | None) -> Iterator[YearSeries]:
    """A series for each column of numbers and each set of labels."""
    top = _header_line(rows, year)
    lines = _data_lines(rows, year, start=0 if top is None else top + 1)
    if not lines:
        return
    header = [""] * len(rows[0]) if top is None else rows[top]
    context = joined(rows[: lines[0] if top is None or sheet.is_aligned else top])
    if sheet.is_aligned and count_filled(header) != count_filled(rows[lines[0]]):  # a heading cut into words
        header = [""] * len(header)
    names = list(map(words, header))
    numeric = [at for at in range(len(header)) if at != year and _holds_numbers(rows, lines, at)]
    values = [at for at in pointed.columns if at < len(header)] if pointed else _value_columns(numeric, names)
    years = [rows[line][year] for line in lines]
    strata = []
    if len(set(years)) < len(years) and not pointed:
        strata = [at for at in numeric if is_stratum(names[at], [rows[line][at] for line in lines], years)]
        values = [at for at in values if at not in strata] or values
    tags = [
        at
        for at, name in enumerate(names)
        if at != year and at not in values and (at not in numeric or at in strata or _NUMBERED_LABEL.search(name))
    ]
    for labels, group in _groups(rows, lines, year, {at: header[at] for at in tags}):
        checkpoint()
        for column in values:
            cells = [YearCell((line, year), (line, column)) for line in group]
            yield YearSeries(sheet, _labels(sheet, *labels, header[column]), cells, context, column)


def _header_line(rows: _Rows, year: int) -> int | None:
    """The last line of words before the first year that has a number."""
    top = None
    for line, row in enumerate(rows):
        others = _beside(row, year)
        has_numbers = any(map(_is_value, others))
        if calendar_year(row[year]):
            if has_numbers and not is_row_of_years(row):
                break
        elif any(others) and not has_numbers:
            top = line
    return top


def _data_lines(rows: _Rows, year: int, start: int) -> list[int]:
    """With any among them that seem meant to have a year, for the reader to complain of."""
    dated = {line for line in range(start, len(rows)) if calendar_year(rows[line][year])}
    if not dated:
        return []
    last = max(dated)

    def is_stray(line: int) -> bool:
        label = rows[line][year]
        others = _beside(rows[line], year)
        is_meant = bool(_MEANT_AS_YEAR.fullmatch(label)) or (not label and line < last)
        is_total = any(NOT_AN_AGE_GROUP.search(words(cell)) for cell in others)
        return is_meant and any(map(_is_value, others)) and not is_total

    return [line for line in range(start, min(last + 2, len(rows))) if line in dated or is_stray(line)]


def _beside(row: list[str], year: int) -> list[str]:
    return row[:year] + row[year + 1 :]


def _holds_numbers(rows: _Rows, lines: list[int], column: int) -> bool:
    cells = Counter(rows[line][column] for line in lines)
    present = {cell: count for cell, count in cells.items() if not is_missing(cell)}
    numbers = sum(count for cell, count in present.items() if _is_value(cell))
    return numbers > 0 and 2 * numbers >= sum(present.values())


def _value_columns(numeric: list[int], names: list[str]) -> list[int]:
    named = [at for at in numeric if _THE_VALUE.search(names[at]) or VALUE.search(names[at])]
    if len(named) == 1 and sum("coverage" in names[at] for at in numeric) <= 1:
        return named
    patterns = (_COUNT, _NUMBERED_LABEL, IDENTIFIER)
    likely = [at for at in numeric if not any(pattern.search(names[at]) for pattern in patterns) or "%" in names[at]]
    return likely or numeric


def _groups(rows: _Rows, lines: list[int], year: int, tags: dict[int, str]) -> Iterator[tuple[list[str], list[int]]]:
    """The labels that each series has throughout, and its lines. `tags` has the headings of the columns of labels.

    A country or a vaccine always starts another series. A label such as a source does so only where years repeat.
    """
    labels: dict[int, list[str]] = {}
    above = [""] * len(tags)
    for line in lines:
        above = labels[line] = _filled_down([Label(rows[line][at], tags[at]) for at in tags], above)

    def repeats(groups: list[list[int]]) -> int:
        return sum(len(group) - len({rows[line][year] for line in group}) for group in groups)

    def split(groups: list[list[int]], tag: int) -> list[list[int]]:
        checkpoint()
        parts = defaultdict(list)
        for number, group in enumerate(groups):
            for line in group:
                parts[number, labels[line][tag]].append(line)
        return list(parts.values())

    groups = [lines]
    names = {tag: name for tag, name in enumerate(map(words, tags.values())) if not REMARK.search(name)}
    for tag in sorted(names, key=lambda tag: not _SUBJECT.search(names[tag])):
        finer = split(groups, tag)
        if _SUBJECT.search(names[tag]) or repeats(finer) < repeats(groups):
            groups = finer
    for group in groups:
        first = labels[group[0]]
        yield [first[tag] for tag in names if all(labels[line][tag] == first[tag] for line in group)], group
