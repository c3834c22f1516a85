"""Text as a sheet of cells, whatever its separator."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from epigui.support.cancellation import checkpoint
from epigui.support.errors import InputError
from epigui.tables.labels.age_labels import band
from epigui.tables.labels.cells import is_number, refuse_if_failed, tidy
from epigui.tables.times.calendar_years import calendar_year
from epigui.tables.times.spellings import is_date

LARGEST_MEGABYTES = 30
MOST_CELLS = 2_000_000
_ADVICE = "Keep only the countries and years that you need."
_SPACES = r"\s+"
_GAPS = r"\s{2,}|\t"
_ALIGNING = (_GAPS, _SPACES)
_SEPARATORS = ("\t", ";", "|", ",", *_ALIGNING)


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    """Empty unless the file has several."""
    rows: list[list[str]]
    """Row k is line k + 1."""
    origin: str = ""
    """The file's name, which may be all that says what the numbers are."""
    is_aligned: bool = False
    """Whether spaces separate the cells, so that titles have been cut into words."""
    lines: Sequence[int] = ()
    """The line of each row, if only some lines of a large file were kept."""
    note: str = ""
    """About how the file was read."""

    def place(self, row: int) -> str:
        return f"Line {self.lines[row] if row < len(self.lines) else row + 1}"


class TooLarge(InputError):
    pass


class CellAllowance:
    """One for each file, so that the limit on cells covers all its sheets."""

    def __init__(self) -> None:
        self._left = MOST_CELLS

    def tidied(self, rows: Iterable[list[str]]) -> list[list[str]]:
        kept: list[list[str]] = []
        try:
            for row in rows:
                self._left -= len(row) + 1
                if self._left < 0:
                    raise too_many()
                if len(kept) % 500 == 0:
                    checkpoint()
                kept.append(list(map(tidy, row)))
        except csv.Error:
            raise InputError(f"Line {len(kept) + 1} has a quotation mark that never closes, or a huge cell.") from None
        return kept


def refuse_failed_formulas(sheets: list[Sheet]) -> None:
    """For when no table was found, since they are then the likeliest reason."""
    for sheet in sheets:
        for line, row in enumerate(sheet.rows[:500]):
            for cell in row:
                refuse_if_failed(cell, sheet.place(line))


def text_sheets(text: str, origin: str = "") -> list[Sheet]:
    if len(text) > LARGEST_MEGABYTES * 2**20 or max(map(text.count, ",;\t|\n")) > MOST_CELLS:
        raise too_many()
    lines = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a").split("\n")
    if hint := re.fullmatch(r'\s*"?sep ?= ?(\S|\t)"?[,;\s]*', lines[0], re.IGNORECASE):
        separator = hint[1]
        lines[0] = ""
    else:
        separator = _likeliest_separator(lines)
    rows = CellAllowance().tidied(_split(lines, separator))
    return [Sheet("", _with_composite_column_split(rows), origin, is_aligned=separator in _ALIGNING)]


def _likeliest_separator(lines: list[str]) -> str:
    # A quoted cell may run over several lines.
    head = re.sub(r'"[^"]{0,300}"', lambda cell: cell[0].replace("\n", " "), "\n".join(lines[:200]))
    records = head.split("\n") + lines[200:]
    sample = [line for line in records[:: 1 + len(lines) // 200] if line.strip()]
    return max(_SEPARATORS, key=lambda separator: _score(sample, separator))


def _with_composite_column_split(rows: list[list[str]]) -> list[list[str]]:
    """Some publishers pack several labels into the first cell, between commas."""
    counts = {row[0].count(",") for row in rows if len(row) > 1 and row[0] and row[1]}
    if len(counts) != 1 or min(counts) < 2:
        return rows
    return [row[0].split(",") + row[1:] if row else row for row in rows]


def _split(lines: list[str], separator: str) -> Iterator[list[str]]:
    if separator in _ALIGNING:
        return ([cell.strip('"') for cell in re.split(separator, line.strip())] for line in lines)
    return csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)


def _score(lines: list[str], separator: str) -> float:
    """The right separator makes equal rows of cells that read as numbers or ages."""
    shortened = [line[:20_000] for line in lines]
    try:
        rows = [list(map(tidy, row[:300])) for row in _split(shortened, separator)]
    except csv.Error:
        return -1.0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0.0
    usual_width, _ = widths.most_common(1)[0]
    equal = [row for row in rows if len(row) == usual_width]
    cells = [cell for cell in chain.from_iterable(equal) if re.search(r"\d", cell)]
    readable = sum(map(_is_readable, cells)) / max(len(cells), 1)
    handicap = 0.85 if separator in _ALIGNING else 1
    return round(len(equal) / len(rows) * (readable + 0.1) * handicap, 2)


def _is_readable(cell: str) -> bool:
    if is_number(cell) and cell.count(",") + cell.count(".") > 1:  # it may be several numbers, not yet cut apart
        return bool(re.match(r"\D?\d{1,3}(?:[.,]\d{2,3})+(?:[.,]\d+)?$", cell)) or is_date(cell)
    return is_number(cell) or band(cell) is not None or is_date(cell) or calendar_year(cell) is not None


def too_many() -> InputError:
    return TooLarge(f"The table has more than the limit of {MOST_CELLS:,} cells. {_ADVICE}")
