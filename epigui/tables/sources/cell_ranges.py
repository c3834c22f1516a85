"""Cells as a spreadsheet names them, such as B2:B20."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from epigui.support.errors import InputError, quoted

Spot = tuple[int, int]
"""A row and a column, from 0."""
_RANGE = re.compile(r"(?:(.*)!)?\$?([A-Z]{1,3})\$?([1-9]\d{0,6})(?::\$?([A-Z]{1,3})\$?([1-9]\d{0,6}))?", re.IGNORECASE)


class CellRange(NamedTuple):
    sheet: str
    rows: range
    columns: range


def parse_range(text: str) -> CellRange:
    match = _RANGE.fullmatch(text.strip()) if isinstance(text, str) else None
    if not match:
        raise InputError(f"{quoted(text)} is not a range of cells. Write it like B2:B20, or Sheet!B2:B20.")
    sheet, first_column, first_row, last_column, last_row = match.groups()
    rows = _span(int(first_row) - 1, int(last_row or first_row) - 1)
    columns = _span(column_index(first_column), column_index(last_column or first_column))
    return CellRange(sheet or "", rows, columns)


def range_text(sheet: str, spots: Sequence[Spot]) -> str:
    """The smallest that holds them all."""
    rows, columns = zip(*spots, strict=True)
    cells = f"{column_name(min(columns))}{min(rows) + 1}:{column_name(max(columns))}{max(rows) + 1}"
    return f"{sheet}!{cells}" if sheet else cells


def column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def column_name(index: int) -> str:
    last = chr(ord("A") + index % 26)
    return last if index < 26 else column_name(index // 26 - 1) + last


def _span(one_end: int, other_end: int) -> range:
    return range(min(one_end, other_end), max(one_end, other_end) + 1)
