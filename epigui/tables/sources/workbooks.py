"""Spreadsheets as sheets of text cells. python-calamine reads the values; the formats are looked up here."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from epigui.support.cancellation import Cancelled, checkpoint
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.tables.sources.cell_ranges import Spot, column_index
from epigui.tables.sources.sheets import MOST_CELLS, CellAllowance, Sheet, too_many

MOST_UNPACKED_MEGABYTES = 200
_BUILT_IN_PERCENT = ("9", "10")
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/])>")
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_STYLE = re.compile(rb'\bs="(\d+)"')
_REPEATS = re.compile(rb'-repeated="(\d+)"')
_OPEN_DOCUMENT_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[ />])([^>]*)>")


class _Cell(NamedTuple):
    sheet: str | int
    """Its name in an Excel file, and its index in an OpenDocument one."""
    spot: Spot
    is_percent: bool


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())


def workbook_sheets(content: bytes, origin: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    sheets = []
    allowance = CellAllowance()
    try:
        percents = _percent_cells(zipfile.ZipFile(io.BytesIO(content))) if content.startswith(b"PK") else set()
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        for index, name in enumerate(names):
            rows = [list(map(_text, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
            for sheet, (line, column) in percents:
                if sheet in (name, index):
                    rows[line][column] = _as_percent(rows[line][column])
            label = name if len(names) > 1 else ""
            sheets.append(Sheet(label, allowance.tidied(rows), origin=f"{origin} {name}"))
    except (InputError, Cancelled, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a damaged workbook fails in many ways, and a panic in Rust is not an Exception
        raise InputError("This is not a readable workbook. Save it again as .xlsx or CSV, with no password.") from None
    return sheets


def _percent_cells(archive: zipfile.ZipFile) -> set[tuple[str | int, Spot]]:
    """This also refuses a sheet whose filled cells lie so far apart that reading it would exhaust the memory."""
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_MEGABYTES * 2**20:
        raise InputError(
            f"The workbook unpacks to more than the limit of {MOST_UNPACKED_MEGABYTES} MB. Save it as CSV."
        )
    percents: set[tuple[str | int, Spot]] = set()
    extents: dict[str | int, Spot] = {}
    cells = _open_document_cells if "content.xml" in archive.namelist() else _excel_cells
    for number, (sheet, spot, is_percent) in enumerate(cells(archive)):
        row, column = spot
        height, width = extents.get(sheet, (0, 0))
        height = max(height, row + 1)
        width = max(width, column + 1)
        extents[sheet] = height, width
        if number > MOST_CELLS or height * width > MOST_CELLS:
            raise too_many()
        if number % 10_000 == 0:
            checkpoint()
        if is_percent:
            percents.add((sheet, spot))
    return percents


def _excel_cells(archive: zipfile.ZipFile) -> Iterator[_Cell]:
    percent_styles = _percent_styles(archive)
    links = _xml(archive, "xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target") for link in links}
    for sheet in _xml(archive, "xl/workbook.xml").findall("{*}sheets/*"):
        link_id = next(value for key, value in sheet.items() if key.endswith("}id"))
        path = PurePosixPath("/xl", targets[link_id])  # a target may be absolute
        for cell in _FILLED_CELL.finditer(archive.read(str(path).removeprefix("/"))):
            attributes = cell[1]
            if place := _PLACE.search(attributes):
                spot = int(place[2]) - 1, column_index(place[1].decode())
                is_percent = bool(percent_styles) and _attribute(_STYLE, attributes, default=0) in percent_styles
                yield _Cell(sheet.get("name"), spot, is_percent)


def _percent_styles(archive: zipfile.ZipFile) -> set[int]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = _xml(archive, "xl/styles.xml")
    codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles.findall("{*}numFmts/*")}
    # A sign in quotes is only a label, and does not scale the number.
    own = [key for key, code in codes.items() if "%" in re.sub(r'"[^"]*"|\\.', "", code)]
    formats = {*_BUILT_IN_PERCENT, *own}
    return {index for index, style in enumerate(styles.findall("{*}cellXfs/*")) if style.get("numFmtId") in formats}


def _xml(archive: zipfile.ZipFile, name: str) -> Any:
    from defusedxml.ElementTree import fromstring

    return fromstring(archive.read(name))


def _attribute(pattern: re.Pattern[bytes], attributes: bytes, default: int) -> int:
    match = pattern.search(attributes)
    return int(match[1]) if match else default


def _open_document_cells(archive: zipfile.ZipFile) -> Iterator[_Cell]:
    """One tag may stand for many equal rows, or many equal cells."""
    sheet = -1
    rows = range(0)
    column = 0
    for tag in _OPEN_DOCUMENT_TAG.finditer(archive.read("content.xml")):
        name, attributes = tag.groups()
        repeats = _attribute(_REPEATS, attributes, default=1)
        if name == b"table":
            sheet += 1
            rows = range(0)
        elif name == b"table-row":
            rows = range(rows.stop, rows.stop + repeats)
            column = 0
        else:
            if repeats and b"value-type" in attributes:
                if rows.stop * (column + repeats) > MOST_CELLS:  # at once, and not after counting up to it
                    raise too_many()
                for row in rows:
                    for offset in range(repeats):
                        yield _Cell(sheet, (row, column + offset), is_percent=b'"percentage"' in attributes)
            column += repeats


def _as_percent(text: str) -> str:
    if not re.fullmatch(r"[-+.\de]+", text):
        return text
    return f"{_text(rounded(100 * float(text), 13))}%"


def _text(cell: object) -> str:
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell)
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        return f"{text}e0"  # an exponent marks a true number, which 1.234 as text might not be
    return text.removesuffix(".0")
