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
from epigui.tables.labels.cells import NOT_STORED, is_failed
from epigui.tables.sources.cell_ranges import Spot, column_index, column_name
from epigui.tables.sources.old_excel import error_cells
from epigui.tables.sources.sheets import MOST_CELLS, CellAllowance, Sheet, too_many

MOST_UNPACKED_MEGABYTES = 200
_BUILT_IN_PERCENT = ("9", "10")
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/])>")
_EXCEL_CONTENT = re.compile(
    rb"(?:\s*<(?:\w+:)?(?P<formula>f)\b[^>]*(?:/>|>[^<]*</[\w:]+>))?(?:\s*<(?:\w+:)?v>(?P<value>[^<]*))?"
)
_EXCEL_TYPE = re.compile(rb'\bt="(\w+)"')
_OPEN_DOCUMENT_TEXT = re.compile(rb"\s*<text:p>([^<]*)")
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_STYLE = re.compile(rb'\bs="(\d+)"')
_REPEATS = re.compile(rb'-repeated="(\d+)"')
_OPEN_DOCUMENT_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[ />])([^>]*)>")


class _Cell(NamedTuple):
    sheet: str | int
    """Its name in an .xlsx file, and its index in any other."""
    spot: Spot
    is_percent: bool
    error: str = ""
    """Of its formula. python-calamine reads such a cell as empty."""


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())


def workbook_sheets(content: bytes, origin: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    sheets = []
    allowance = CellAllowance()
    try:
        special = (
            _special_cells(zipfile.ZipFile(io.BytesIO(content))) if content.startswith(b"PK") else _old_errors(content)
        )
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        for index, name in enumerate(names):
            rows = [list(map(_text, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
            for cell in special:
                if cell.sheet in (name, index):
                    _restore(cell, rows)
            label = name if len(names) > 1 else ""
            sheets.append(Sheet(label, allowance.tidied(rows), origin=f"{origin} {name}"))
    except (InputError, Cancelled, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a damaged workbook fails in many ways, and a panic in Rust is not an Exception
        raise InputError("This is not a readable workbook. Save it again as .xlsx or CSV, with no password.") from None
    return sheets


def _restore(cell: _Cell, rows: list[list[str]]) -> None:
    """Cells without a value may lie beyond those that were read."""
    line, column = cell.spot
    if cell.error:
        rows += [[] for _ in range(len(rows), line + 1)]
        rows[line] += [""] * (column + 1 - len(rows[line]))
        error = cell.error if is_failed(f"{cell.error} in A1") else "#ERROR!"
        rows[line][column] = f"{error} in {column_name(column)}{line + 1}"
    elif line < len(rows) and column < len(rows[line]):
        rows[line][column] = _as_percent(rows[line][column])


def _old_errors(content: bytes) -> list[_Cell]:
    return [_Cell(sheet, spot, is_percent=False, error=error) for sheet, spot, error in error_cells(content)]


def _special_cells(archive: zipfile.ZipFile) -> list[_Cell]:
    """The percentages and the errors.

    This also refuses a sheet whose filled cells lie so far apart that reading it would exhaust the memory.
    """
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_MEGABYTES * 2**20:
        raise InputError(
            f"The workbook unpacks to more than the limit of {MOST_UNPACKED_MEGABYTES} MB. Save it as CSV."
        )
    special = []
    extents: dict[str | int, Spot] = {}
    cells = _open_document_cells if "content.xml" in archive.namelist() else _excel_cells
    for number, cell in enumerate(cells(archive)):
        row, column = cell.spot
        height, width = extents.get(cell.sheet, (0, 0))
        height = max(height, row + 1)
        width = max(width, column + 1)
        extents[cell.sheet] = height, width
        if number > MOST_CELLS or height * width > MOST_CELLS:
            raise too_many()
        if number % 10_000 == 0:
            checkpoint()
        if cell.is_percent or cell.error:
            special.append(cell)
    return special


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
                yield _Cell(sheet.get("name"), spot, is_percent, _excel_error(cell))


def _excel_error(tag: re.Match[bytes]) -> str:
    content = _EXCEL_CONTENT.match(tag.string, tag.end())
    kind = _EXCEL_TYPE.search(tag[1])
    assert content
    if kind and kind[1] == b"e":
        return (content["value"] or b"#ERROR!").decode()
    # A formula may rightly give an empty text.
    is_text = kind is not None and kind[1] in (b"str", b"inlineStr")
    return NOT_STORED if content["formula"] and not content["value"] and not is_text else ""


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
            error = _open_document_error(tag)
            if repeats and (error or b"value-type" in attributes):
                if rows.stop * (column + repeats) > MOST_CELLS:  # at once, and not after counting up to it
                    raise too_many()
                for row in rows:
                    for offset in range(repeats):
                        yield _Cell(sheet, (row, column + offset), b'"percentage"' in attributes, error)
            column += repeats


def _open_document_error(tag: re.Match[bytes]) -> str:
    attributes = tag[2]
    if b"table:formula=" not in attributes:
        return ""
    shown = None if attributes.endswith(b"/") else _OPEN_DOCUMENT_TEXT.match(tag.string, tag.end())
    text = shown[1].decode() if shown else ""
    if b'value-type="error"' in attributes or is_failed(f"{text} in A1"):
        return text or "#ERROR!"
    # LibreOffice writes a formula that gives an empty text with an empty paragraph and no type.
    has_content = not attributes.endswith(b"/") and not tag.string.startswith(b"</", tag.end())
    return "" if has_content or re.search(rb"office:(?:\w+-)?value=", attributes) else NOT_STORED


def _as_percent(text: str) -> str:
    if not re.fullmatch(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?", text):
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
