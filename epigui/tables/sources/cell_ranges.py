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
    if not isinstance(text, str) or not (found := _RANGE.fullmatch(text.strip())):
        raise InputError(f"{quoted(text)} is not a range of cells. Write it like B2:B20, or Sheet!B2:B20.")
    rows = sorted(int(each or found[3]) - 1 for each in (found[3], found[5]))
    columns = sorted(column_index(each or found[2]) for each in (found[2], found[4]))
    return CellRange(found[1] or "", range(rows[0], rows[1] + 1), range(columns[0], columns[1] + 1))


def range_text(sheet: str, spots: Sequence[Spot]) -> str:
    """The smallest that holds them all."""
    rows, columns = zip(*spots, strict=True)
    first, last = (f"{column_name(end(columns))}{end(rows) + 1}" for end in (min, max))
    return f"{sheet}{'!' * bool(sheet)}{first}:{last}"


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def column_name(index: int) -> str:
    return (column_name(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
