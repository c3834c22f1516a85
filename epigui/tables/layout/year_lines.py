"""Judges which row or column of a sheet holds its calendar years."""

from typing import NamedTuple

from epigui.tables.labels.cells import is_number
from epigui.tables.sources.cell_ranges import CellRange
from epigui.tables.times.calendar_years import calendar_year
from epigui.tables.times.time_words import is_about_time

_MOST_TITLES = 40
_SAMPLE = 200
_Rows = list[list[str]]


class YearLine(NamedTuple):
    at: int
    is_across: bool


def year_line(rows: _Rows, orientation: str | None, pointed: CellRange | None) -> YearLine | None:
    """The rows must be equally long. `orientation` says whether each year has a row or a column."""
    if pointed:
        is_across = len(pointed.columns) > len(pointed.rows) or orientation == "columns"
        if len(pointed.rows) == len(pointed.columns) == 1 and not orientation:
            is_across = is_row_of_years(rows[pointed.rows[0]])
        return YearLine(pointed.rows[0] if is_across else pointed.columns[0], is_across)
    rows = rows[:_SAMPLE]
    row = None if orientation == "rows" else _row_of_years(rows)
    column = None if orientation == "columns" else _column_of_years(rows)
    if row is not None and (column is None or not _is_title(rows, row, column)):
        return YearLine(row, is_across=True)
    return None if column is None else YearLine(column, is_across=False)


def is_row_of_years(row: list[str]) -> bool:
    return _count_years(row) > 1 and not _has_other_numbers(row)


def _count_years(cells: list[str]) -> int:
    return sum(calendar_year(cell) is not None for cell in cells)


def _has_other_numbers(cells: list[str]) -> bool:
    return any(is_number(cell) and calendar_year(cell) is None for cell in cells)


def _row_of_years(rows: _Rows) -> int | None:
    """Of those that hold no other numbers, the one with the most."""
    counts = {at: _count_years(row) for at, row in enumerate(rows[:_MOST_TITLES]) if not _has_other_numbers(row)}
    best = max(counts, key=counts.__getitem__, default=None)
    return best if best is not None and counts[best] else None


def _column_of_years(rows: _Rows) -> int | None:
    """One that is headed so, or else the one with the most different years."""
    scores = {}
    for at, column in enumerate(zip(*rows, strict=True)):
        years = [year for cell in column if (year := calendar_year(cell))]
        if len(years) > sum(map(is_number, column)) / 2:
            is_named = any(is_about_time(cell) for cell in column[:_MOST_TITLES] if len(cell) < 20)
            scores[at] = is_named, len(set(years))
    return max(scores, key=scores.__getitem__, default=None)


def _is_title(rows: _Rows, row: int, column: int) -> bool:
    """Whether a row's years are only those of a title, or of a line that lacks its number."""
    down = _count_years([cells[column] for cells in rows])
    if down < 2:
        return False
    if calendar_year(rows[row][column]) or _count_years(rows[row]) < 2:
        return True
    # Beside years that run across, a column such as "Introduced" may hold years too.
    across = [at for at, cell in enumerate(rows[row]) if calendar_year(cell)]
    return not any(all(is_number(cells[at]) for at in across) for cells in rows[row + 1 : row + 2])
