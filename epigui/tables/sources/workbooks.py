"""Spreadsheets as sheets of text cells. python-calamine reads the values; the formats are looked up here."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from epigui.support.cancellation import Cancelled, checkpoint
from epigui.support.errors import InputError
from epigui.tables.sources.cell_ranges import Spot, column_index
from epigui.tables.sources.sheets import MOST_CELLS, Sheet, limited, too_many

MOST_UNPACKED_MEGABYTES = 200
_BUILT_IN_PERCENT = ("9", "10")
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/])>")
_PLACE, _STYLE = re.compile(rb'\br="([A-Z]+)(\d+)"'), re.compile(rb'\bs="(\d+)"')
_OPEN_DOCUMENT_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[ />])([^>]*)>")


class _Cell(NamedTuple):
    sheet: str | int
    spot: Spot
    is_percent: bool


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())


def workbook_sheets(content: bytes, origin: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    sheets, count = [], [0]
    try:
        percents = _percent_cells(zipfile.ZipFile(io.BytesIO(content))) if content.startswith(b"PK") else set()
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        for index, name in enumerate(names):
            rows = [list(map(_text, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
            for line, column in (spot for sheet, spot in percents if sheet in (name, index)):
                if re.fullmatch(r"[-+.\de]+", rows[line][column]):
                    rows[line][column] = f"{_text(float(f'{100 * float(rows[line][column]):.13g}'))}%"
            sheets.append(Sheet(name if len(names) > 1 else "", limited(rows, count), f"{origin} {name}"))
    except (InputError, Cancelled, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a damaged workbook fails in many ways, and a panic in Rust is not an Exception
        raise InputError("This is not a readable workbook. Save it again as .xlsx or CSV, with no password.") from None
    return sheets


def _percent_cells(archive: zipfile.ZipFile) -> set[tuple[str | int, Spot]]:
    """This also refuses a sheet whose filled cells lie so far apart that reading it would exhaust the memory."""
    if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED_MEGABYTES * 2**20:
        raise InputError(
            f"The workbook unpacks to more than the limit of {MOST_UNPACKED_MEGABYTES} MB. Save it as CSV."
        )
    found: set[tuple[str | int, Spot]] = set()
    extents: dict[str | int, Spot] = {}
    cells = _open_document_cells if "content.xml" in archive.namelist() else _excel_cells
    for number, (sheet, spot, is_percent) in enumerate(cells(archive)):
        rows, columns = extents.get(sheet, spot)
        extents[sheet] = rows, columns = max(rows, spot[0] + 1), max(columns, spot[1] + 1)
        if number > MOST_CELLS or rows * columns > MOST_CELLS:
            raise too_many()
        if number % 10_000 == 0:
            checkpoint()
        if is_percent:
            found.add((sheet, spot))
    return found


def _excel_cells(archive: zipfile.ZipFile) -> Iterator[_Cell]:
    from defusedxml.ElementTree import fromstring

    percent: list[bool] = []
    if "xl/styles.xml" in archive.namelist():
        styles = fromstring(archive.read("xl/styles.xml"))
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.findall("{*}numFmts/*")}
        # A sign in quotes is only a label, and does not scale the number.
        own = [key for key, code in codes.items() if "%" in re.sub(r'"[^"]*"|\\.', "", code)]
        percent = [each.get("numFmtId") in (*_BUILT_IN_PERCENT, *own) for each in styles.findall("{*}cellXfs/*")]
    targets = {each.get("Id"): each.get("Target") for each in fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    for sheet in fromstring(archive.read("xl/workbook.xml")).findall("{*}sheets/*"):
        target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
        for cell in _FILLED_CELL.finditer(archive.read(str(PurePosixPath("/xl", target))[1:])):
            if place := _PLACE.search(cell[1]):
                style = int(found[1]) if any(percent) and (found := _STYLE.search(cell[1])) else 0
                spot = int(place[2]) - 1, column_index(place[1].decode())
                yield _Cell(sheet.get("name"), spot, style < len(percent) and percent[style])


def _open_document_cells(archive: zipfile.ZipFile) -> Iterator[_Cell]:
    sheet, row, rows, column = -1, 0, 0, 0
    for tag in _OPEN_DOCUMENT_TAG.finditer(archive.read("content.xml")):
        repeats = int(found[1]) if (found := re.search(rb'-repeated="(\d+)"', tag[2])) else 1
        if tag[1] == b"table":
            sheet, row, rows = sheet + 1, 0, 0
        elif tag[1] == b"table-row":
            row, rows, column = row + rows, repeats, 0
        else:
            for k in range(rows * repeats if b"value-type" in tag[2] else 0):
                yield _Cell(sheet, (row + k // repeats, column + k % repeats), b'"percentage"' in tag[2])
            column += repeats


def _text(cell: object) -> str:
    if isinstance(cell, datetime.date):
        return f"{cell:%Y-%m-%d}"
    if not isinstance(cell, float):
        return str(cell)
    # An exponent marks a true number, which 1.234 as text might not be.
    return repr(cell).removesuffix(".0") + "e0" * bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", repr(cell)))
