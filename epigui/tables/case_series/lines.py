"""The third step: sorts the lines into series by their labels, and lists the counts of each."""

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from epigui.support.cancellation import checkpoint
from epigui.tables.case_series.roles import Roles
from epigui.tables.labels.cells import count_filled, is_missing, is_number, words
from epigui.tables.labels.picking import Label
from epigui.tables.labels.vocabulary import TOTAL
from epigui.tables.sources.cell_ranges import Spot
from epigui.tables.times.spellings import is_time

ONE_CASE = "1"


class CountCell(NamedTuple):
    """One count, with its labels as they are written."""

    cell: str
    spot: Spot
    starts: tuple[str, ...]
    """From each column of time, and then from each row of headings that is of times."""
    ends: tuple[str, ...]
    age: str


@dataclass(frozen=True, eq=False)
class CaseSeries:
    roles: Roles
    labels: tuple[str, ...]
    lines: dict[int, list[str]]
    columns: tuple[int, ...]
    """Of its counts. A list of cases has none."""

    @property
    def size(self) -> int:
        return len(self.lines) * max(len(self.columns), 1)

    def entries(self) -> Iterator[CountCell]:
        roles = self.roles
        start_columns, end_columns, age_columns = (roles.columns(role) for role in ("time", "end", "age"))
        times_across, ages_across = roles.across("time"), roles.across("age")
        for row, line in self.lines.items():
            starts = tuple(line[column] for column in start_columns)
            ends = tuple(line[column] for column in end_columns)
            age = line[age_columns[0]] if age_columns else ""
            if not self.columns:
                yield CountCell(ONE_CASE, (row, (*start_columns, *end_columns, *age_columns)[0]), starts, ends, age)
            for column in self.columns:
                across = tuple(level.parts[column] for level in times_across)
                own_age = ages_across[0].parts[column] if ages_across else age
                yield CountCell(line[column], (row, column), starts + across, ends, own_age)


def series_in(roles: Roles, rows: Container[int] | None = None) -> list[CaseSeries]:
    """With `rows`, only those lines are read."""
    table = roles.table
    label_columns = roles.columns("label")
    lines_by_labels: dict[tuple[str, ...], dict[int, list[str]]] = defaultdict(dict)
    for row, line in _lines_of_data(roles):
        if rows is None or row in rows:
            lines_by_labels[tuple(line[column] for column in label_columns)][row] = line
    columns_by_labels = _columns_by_labels(roles)
    sheet = (table.sheet.name,) if table.sheet.name else ()
    found = []
    for cells, lines in lines_by_labels.items():
        checkpoint()
        of_lines = [Label(cell, table.name(column)) for cell, column in zip(cells, label_columns, strict=True)]
        for of_columns, columns in columns_by_labels.items():
            found.append(CaseSeries(roles, (*sheet, *of_lines, *of_columns), lines, tuple(columns)))
    return found


def _columns_by_labels(roles: Roles) -> dict[tuple[str, ...], list[int]]:
    """Columns that differ only in their time or their age are one series."""
    if roles.is_line_list:
        return {(): []}
    is_across = any(level.meaning != "label" for level in roles.levels)
    columns = defaultdict(list)
    for column in roles.columns("count"):
        labels = tuple(filter(None, (level.labels.get(column, "") for level in roles.levels)))
        is_ambiguous = roles.table.name(column) != roles.table.heading(column)
        columns[(roles.table.name(column),) if is_ambiguous and not is_across else labels].append(column)
    return columns


def _lines_of_data(roles: Roles) -> Iterator[tuple[int, list[str]]]:
    """Without totals and footnotes. A cell that stands for the lines below it, as a merged one does, is repeated."""
    time_columns = roles.columns("time") + roles.columns("end")
    count_columns = roles.columns("count")
    merged = _merged_columns(roles)
    above: dict[int, str] = {}
    for row, line in roles.table.lines.items():
        if row % 1000 == 0:
            checkpoint()
        if any(TOTAL.search(words(line[column])) for column in time_columns):
            continue
        has_count = any(is_number(line[column]) for column in count_columns)
        has_time = any(is_time(line[column]) for column in time_columns)
        stands_alone = count_filled(line) == 1 and len(line) > 1
        lacks_its_count = bool(time_columns and count_columns) and not has_count
        if (stands_alone or lacks_its_count) and not has_time:
            continue
        above |= {column: line[column] for column in merged if line[column]}
        yield row, [above.get(column, cell) for column, cell in enumerate(line)] if above else line


def _merged_columns(roles: Roles) -> list[int]:
    """Those that are filled on the first line and on few others, where another column moves on from line to line."""
    lines = list(roles.table.lines.values())[:500]
    keys = roles.columns("time") + roles.columns("end") + roles.columns("age")
    steady = [column for column in keys if sum(not is_missing(line[column]) for line in lines) > 0.8 * len(lines)]
    if not steady or roles.is_line_list:
        return []
    sparse = []
    for column in keys + roles.columns("label"):
        filled = [line[column] for line in lines if line[column]]
        is_repeated_next = any(this[column] and after[column] == this[column] for this, after in pairwise(lines))
        is_mostly_empty = len(filled) < len(lines) and 2 * len(filled) <= len(lines) + 1
        if lines[0][column] and is_mostly_empty and not is_repeated_next:
            sparse.append(column)
    return sparse
