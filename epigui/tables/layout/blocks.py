"""Splits a table that has its ages down one column into series: by headings, labels and stacked blocks."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError, quoted
from epigui.support.units import IN_YEARS
from epigui.tables.labels.age_labels import OLDEST, Band, band, unit_in
from epigui.tables.labels.cells import is_missing, is_number, words
from epigui.tables.labels.vocabulary import (
    AGE,
    CODE_FOR_NO_AGE,
    IDENTIFIER,
    NOT_AN_AGE_GROUP,
    REMARK,
    TOTAL,
    UPPER_AGE,
    VALUE,
)
from epigui.tables.layout.series import Series, Strip
from epigui.tables.request import Request
from epigui.tables.sources.cell_ranges import CellRange
from epigui.tables.sources.sheets import Sheet

_MOST_HEADER_ROWS = 6
_YEAR = re.compile(r"(?:1[89]|2[01])\d\d")


class Grid(NamedTuple):
    """Part of a sheet. One with its ages across is turned, so that its rows are the sheet's columns."""

    rows: list[list[str]]
    age: int
    row_places: Sequence[int]
    column_places: Sequence[int]
    """These two lead back to the sheet."""
    is_turned: bool
    context: str = ""
    label: str = ""


class Block:
    """A table with ages down one column. Tables with ages across are turned first."""

    def __init__(
        self, sheet: Sheet, grid: Grid, request: Request, ages: CellRange | None, values: list[CellRange]
    ) -> None:
        """`ages` and `values` are the cells that the user has pointed at, if any."""
        self._sheet, self._grid, self._rows, self._age = sheet, grid, grid.rows, grid.age
        self._is_turned, self._repeats = grid.is_turned, request.kind == "serology"
        self._notes: list[str] = []
        spans = [
            (each.columns, each.rows) if grid.is_turned else (each.rows, each.columns)
            for each in filter(None, (ages, *values))
        ]
        self._pointed = [
            k for _, across in spans[bool(ages) :] for k, at in enumerate(grid.column_places) if at in across
        ]
        # One cell stands for all from there on.
        self._within = {
            index
            for index, at in enumerate(grid.row_places)
            if all(at in along if len(along) > 1 else at >= along[0] for along, _ in spans)
        }
        self._bands = self._read_ages(request)
        filled = [index for index in self._bands if sum(map(bool, grid.rows[index])) > 1]
        # An age with nothing beside it, among others that have values, is a missing value and not a heading.
        self._data = [index for index in self._bands if filled and filled[0] <= index <= filled[-1]]
        margins = grid.rows[: self._data[0]] + grid.rows[self._data[-1] + 1 :][:50] if self._data else []
        self._context = grid.context or joined(margins)

    def _read_ages(self, request: Request) -> dict[int, Band]:
        cells = {index: self._rows[index][self._age] for index in sorted(self._within)}
        # A heading such as "Age group 3 6" has marks of footnotes, and years beside it.
        headings = [index for index in list(cells)[:30] if self._is_heading(self._rows[index])]
        first = next((index for index, cell in cells.items() if band(cell) and index not in headings), 0)
        titles = [row[self._age] for row in self._rows[max(first - 3, 0) : first] if len(row[self._age]) < 40]
        unit = IN_YEARS[request.age_unit] if request.age_unit else unit_in(" ".join(titles)) or 1.0
        if unit != 1:
            self._notes.append(f"The ages are in {next(name for name, each in IN_YEARS.items() if each == unit)}.")
        bands = {index: found for index, cell in cells.items() if index not in headings and (found := band(cell, unit))}
        oldest = max((each.low for each in bands.values()), default=math.inf)
        for index, cell in cells.items():
            last = None if index in bands or index < first else re.fullmatch(r"(\d{2,3}) ?([^\W\d][^\d]{1,20})", cell)
            if last and oldest < unit * int(last[1]) <= OLDEST and not NOT_AN_AGE_GROUP.search(words(cell)):
                bands[index] = Band(unit * int(last[1]), math.inf)
                self._notes.append(f"{quoted(cell)} was read as {last[1]} and over.")
        return self._with_upper_bounds(self._without_totals(dict(sorted(bands.items()))), first, unit)

    def _is_heading(self, row: list[str]) -> bool:
        others = [cell for index, cell in enumerate(row) if cell and index != self._age]
        is_marked = re.fullmatch(r"\D+ \d{1,2}(?:[ ,]+\d{1,2})*", row[self._age]) and AGE.search(words(row[self._age]))
        return bool(is_marked and others and all(_YEAR.fullmatch(cell) or not is_number(cell) for cell in others))

    def _without_totals(self, bands: dict[int, Band]) -> dict[int, Band]:
        """A row labelled Total, that is the only one so labelled, has summed its ages along with the rest."""
        last = list(bands)[-1:] + list(bands)[:1]
        columns = {k for index in last for k, cell in enumerate(self._rows[index]) if TOTAL.search(words(cell))}
        for column in columns if len(bands) > 2 else ():
            totals = [index for index in bands if TOTAL.search(words(self._rows[index][column]))]
            if len(totals) == 1 and any(self._rows[index][column] for index in list(bands)[1:-1]):
                self._within.discard(totals[0])
                del bands[totals[0]]
                self._notes.append("A row of totals was left out.")
        return bands

    def _with_upper_bounds(self, bands: dict[int, Band], first: int, unit: float) -> dict[int, Band]:
        """From a second column of ages, such as age_max."""
        header = next((row for row in reversed(self._rows[:first]) if any(row)), [])
        self._upper = next(
            (k for k, cell in enumerate(header) if k != self._age and UPPER_AGE.search(words(cell))), None
        )
        if self._upper is None or any(each.high is not None for each in bands.values()):
            return bands
        ends = {index: band(self._rows[index][self._upper], unit) for index in bands}
        pairs = sorted({(bands[index].low, end.low) for index, end in ends.items() if end})
        joins = sum(before[1] == after[0] > before[0] for before, after in pairwise(pairs))
        is_inclusive = 2 * joins < max(len(pairs) - 1, 1) and all(round(end / unit, 6) % 1 == 0 for _, end in pairs)
        for index, end in ends.items():
            if end and end.low < bands[index].low:
                raise InputError(f"{self._place(index)}: its ages end before they start.")
            bands[index] = Band(bands[index].low, end.low + unit * is_inclusive if end else math.inf)
        return bands

    def _place(self, index: int) -> str:
        at = self._grid.row_places[index]
        return f"Column {at + 1}" if self._is_turned else self._sheet.place(at)

    def series(self) -> list[Series]:
        if not self._data:
            return []
        grid, headings, (sections, stray) = self._grid, self._headings(), self._sections()
        values, labels = self._classify(headings)
        if self._pointed:
            values, labels = self._pointed, [column for column in labels if column not in self._pointed]
        found, notes = [], tuple(dict.fromkeys(self._notes))
        for group in self._groups(sections, labels, headings):
            checkpoint()
            first, along = self._rows[group[0]], [grid.row_places[index] for index in group]
            shared = [first[k] for k in labels if all(self._rows[index][k] == first[k] for index in group)]
            bands = [self._bands[index] for index in group]
            names = tuple(filter(None, (self._sheet.name, grid.label, sections[group[0]], *shared)))
            near = [index for index in stray if group[0] - 2 < index < group[-1] + 2]
            for column in values:
                cells = [self._rows[index][column] for index in group]
                if not all(map(is_missing, cells)):
                    complaint = next((stray[index] for index in near if is_number(self._rows[index][column])), "")
                    strip = Strip(along, grid.column_places[self._age], grid.column_places[column], grid.is_turned)
                    where = (strip,), self._context, self._sheet
                    found.append(Series(names, headings[column], bands, cells, *where, complaint, notes=notes))
        return found

    def _headings(self) -> list[tuple[str, ...]]:
        """The lines just above the data. A merged cell's text carries on to the right."""
        header: list[list[str]] = []
        # Where only some of a table's rows were pointed at, those above them are not headings.
        above = self._rows[: self._data[0]]
        while len(above) > 1 and len(above) - 1 not in self._within and band(above[-1][self._age]):
            above.pop()
        for row in reversed(above):
            if NOT_AN_AGE_GROUP.search(words(row[self._age])) and not self._is_turned and any(map(is_number, row)):
                continue
            named = list(filter(any, zip(*header, strict=True)))
            # Headings that come twice need the line that tells them apart, even beyond a blank one.
            is_complete = not any(row) and len(set(named)) == len(named)
            is_full = len(header) == (1 if self._sheet.is_aligned else _MOST_HEADER_ROWS)
            if header and not self._is_turned and (is_complete or is_full):
                break
            if not all(map(is_missing, row)):
                header.insert(0, row)
        filled: list[list[str]] = []
        for column in range(len(self._rows[0])):
            own = [row[column] for row in header]
            blank = next((level for level, cell in enumerate(own) if cell), 0 if self._is_turned else len(own))
            filled.append([*filled[-1][:blank], *own[blank:]] if filled and column - 1 != self._age else own)
        return [tuple(filter(None, each)) for each in filled]

    def _sections(self) -> tuple[dict[int, str], dict[int, str]]:
        """The text heading each row's block, if blocks are stacked; and rows of numbers with no readable age."""
        sections, stray, current, data = {}, {}, "", set(self._data)
        for index in range(max(self._data[0] - 3, 0), min(self._data[-1] + 2, len(self._rows))):
            row, age = self._rows[index], self._rows[index][self._age]
            if index in data:
                sections[index] = current
            elif len(texts := [cell for cell in row if cell]) == 1 and len(texts[0]) < 40:
                current = texts[0]
            elif (
                re.search(r"\d", age)
                and index in self._within
                and not (CODE_FOR_NO_AGE.fullmatch(age) or self._is_heading(row))
                and not NOT_AN_AGE_GROUP.search(words(age))
                and len(age) < 25
                and not (self._sheet.is_aligned and index < self._data[0])
            ):
                stray[index] = f"{self._place(index)}: {quoted(age)} is not an age."
        return sections, stray

    def _classify(self, headings: list[tuple[str, ...]]) -> tuple[list[int], list[int]]:
        """Columns of values, and columns of labels."""
        sample = [self._rows[index] for index in self._data[:: 1 + len(self._data) // 300]]
        values: list[int] = []
        labels: list[int] = []
        for column, heading in enumerate(headings):
            if column % 200 == 0:
                checkpoint()
            name, cells = words(heading[-1]) if heading and not self._is_turned else "", [row[column] for row in sample]
            present = [cell for cell in cells if not is_missing(cell)]
            if column in (self._age, self._upper) or (AGE.search(name) and len(name) < 20 and "rate" not in name):
                continue
            is_year = (
                len(present) > 2 + bool(name)
                and len(set(present)) <= len(present) / (2 if name else 2.01)
                and all(map(_YEAR.fullmatch, present))
            )
            is_label = sum(map(is_number, present)) < len(present) / 2 or (
                IDENTIFIER.search(name) and len(name) < 20 and "per" not in name.split()
            )
            is_counter = not name and column < self._age
            (labels if is_label or (present and is_year) or is_counter else values).append(column)
        if named := [column for column in values if headings[column] and VALUE.search(words(headings[column][-1]))]:
            return named, [] if self._is_turned else sorted({*labels, *values} - set(named))
        return values, [] if self._is_turned else labels

    def _groups(self, sections: dict[int, str], labels: list[int], headings: list[tuple[str, ...]]) -> list[list[int]]:
        """Splits the rows by only as many labels as it takes for no age to come twice."""

        def split(groups: list[list[int]], keys: dict[int, str]) -> list[list[int]]:
            parts = defaultdict(list)
            for number, group in enumerate(groups):
                for index in group:
                    parts[number, keys[index]].append(index)
            return list(parts.values())

        def repeats(groups: list[list[int]]) -> int:
            return sum(len(group) - len({self._rows[index][self._age] for index in group}) for group in groups)

        groups, left = [self._data], repeats([self._data])
        columns = [None, *(column for column in labels if not REMARK.search(words(" ".join(headings[column]))))]
        for column in columns:
            checkpoint()
            keys = (
                sections if column is None else _filled_down({index: self._rows[index][column] for index in self._data})
            )
            if left and len(set(keys.values())) > 1:
                finer = split(groups, keys)
                if (fewer := repeats(finer)) < left and 2 * len(finer) <= len(self._data):
                    groups, left = finer, fewer
                    for index in self._data if column is not None else ():
                        self._rows[index][column] = keys[index]  # type: ignore[index]
        if left and not self._repeats:
            seen: dict[tuple[int, str], int] = defaultdict(int)
            for number, group in enumerate(groups):
                for index in group:
                    seen[key := (number, self._rows[index][self._age])] += 1
                    sections[index] = f"{sections[index]} block {seen[key]}".strip()
            groups = split(groups, sections)
        return groups


def _filled_down(keys: dict[int, str]) -> dict[int, str]:
    """A label written once stands for the blank cells below it."""
    last = ""
    return {index: (last := key or last) for index, key in keys.items()}


def joined(rows: list[list[str]]) -> str:
    return " ".join(cell for row in rows for cell in row if cell)[:20_000]
