"""A file or pasted text as sheets of text cells, whatever its encoding and separator."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from epigui.support.cancellation import Cancelled, checkpoint
from epigui.support.errors import InputError
from epigui.support.files import FilePath, decode, read_bytes
from epigui.tables.ages import band
from epigui.tables.cells import is_number, tidy

LARGEST_MEGABYTES = 30
MOST_CELLS = 2_000_000
_ADVICE = "Keep only the countries and years that you need."
_SPACES, _GAPS = r"\s+", r"\s{2,}|\t"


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


def read_sheets(path: FilePath) -> list[Sheet]:
    content = read_bytes(path, LARGEST_MEGABYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or protected Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, Path(path).stem)
    return text_sheets(decode(content), Path(path).stem)


def text_sheets(text: str, origin: str = "") -> list[Sheet]:
    if len(text) > LARGEST_MEGABYTES * 2**20 or max(map(text.count, ",;\t|\n")) > MOST_CELLS:
        raise _too_many()
    lines = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a").split("\n")
    if hint := re.fullmatch(r'\s*"?sep ?= ?(\S|\t)"?[,;\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = hint[1], ""
    else:
        sample = [line for line in lines[:: 1 + len(lines) // 200] if line.strip()]
        separator = max(("\t", ";", "|", ",", _GAPS, _SPACES), key=lambda each: _score(sample, each))
    return [Sheet("", _limited(_split(lines, separator), [0]), origin, len(separator) > 1)]


def _split(lines: list[str], separator: str) -> Iterator[list[str]]:
    if len(separator) > 1:
        return ([cell.strip('"') for cell in re.split(separator, line.strip())] for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _score(lines: list[str], separator: str) -> float:
    """The right separator makes equal rows of cells that read as numbers or ages."""
    try:
        rows = [[tidy(cell) for cell in row[:300]] for row in _split([line[:20_000] for line in lines], separator)]
    except csv.Error:
        return -1.0
    width, equal = (
        Counter(len(row) for row in rows if len(row) > 1).most_common(1)[0]
        if any(len(row) > 1 for row in rows)
        else (0, 0)
    )
    cells = [cell for row in rows if len(row) == width for cell in row if re.search(r"\d", cell)]
    readable = sum(is_number(cell) or band(cell) is not None for cell in cells) / max(len(cells), 1)
    return round(equal / max(len(rows), 1) * (readable + 0.1) * (0.85 if len(separator) > 1 else 1), 2)


def _limited(rows: Iterable[list[str]], count: list[int]) -> list[list[str]]:
    kept: list[list[str]] = []
    try:
        for row in rows:
            count[0] += len(row) + 1
            if count[0] > MOST_CELLS:
                raise _too_many()
            if len(kept) % 500 == 0:
                checkpoint()
            kept.append(list(map(tidy, row)))
    except csv.Error:
        raise InputError(f"Line {len(kept) + 1} has a quotation mark that never closes, or a huge cell.") from None
    return kept


def _too_many() -> InputError:
    return InputError(f"The table has more than the limit of {MOST_CELLS:,} cells. {_ADVICE}")


def _workbook(content: bytes, origin: str) -> list[Sheet]:
    import openpyxl

    sheets, count = [], [0]
    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist()) > LARGEST_MEGABYTES * 2**20:
            raise InputError(f"The workbook unpacks to more than the limit of {LARGEST_MEGABYTES} MB. {_ADVICE}")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for page in book.worksheets:
                page.reset_dimensions()  # some writers state them wrongly
                rows = _limited(([_text(cell) for cell in row] for row in page.iter_rows(values_only=True)), count)
                sheets.append(Sheet(page.title if len(book.worksheets) > 1 else "", rows, f"{origin} {page.title}"))
    except (InputError, Cancelled):
        raise
    except Exception:  # a damaged workbook fails in the zip, XML or workbook layer, each in its own way
        raise InputError("This is not a readable .xlsx workbook. Save it again as .xlsx or CSV.") from None
    return sheets


def _text(cell: object) -> str:
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    # An exponent marks a true number, which 1.234 as text might not be.
    return (
        ""
        if cell is None
        else f"{cell!r}e0"
        if isinstance(cell, float) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", repr(cell))
        else str(cell)
    )
