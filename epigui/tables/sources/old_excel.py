"""Finds the cells with errors in an .xls file, which python-calamine reads as empty."""

import struct
from collections.abc import Iterator

from epigui.tables.sources.cell_ranges import Spot

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# The kinds of record.
_FORMULA = 0x06
_END = 0x0A
_SHEET = 0x85
_TRUTH_OR_ERROR = 0x205
_START = 0x809
_SMALL_STREAM = 4096
_SMALL_SECTOR = 64


def error_cells(content: bytes) -> Iterator[tuple[int, Spot, str]]:
    """Each with the index of its worksheet."""
    stream = _workbook_stream(content)
    starts = [data[:4] for kind, data in _records(stream, 0) if kind == _SHEET and data[5] == 0]
    for sheet, start in enumerate(starts):
        for kind, data in _records(stream, int.from_bytes(start, "little")):
            if kind == _TRUTH_OR_ERROR and data[7]:
                code = data[6]
            elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                code = data[8]
            else:
                continue
            row, column = struct.unpack_from("<HH", data)
            yield sheet, (row, column), _ERRORS.get(code, "#ERROR!")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Up to the end of the part that starts there. A chart is a part within a sheet."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    """The file is a small file system, whose streams are chains of sectors."""
    size = 1 << content[30]
    sectors = _cut(content[size:], size)
    directory, _, _, small_table, _, more = _numbers(content[48:72])
    table_sectors = _numbers(content[76:512])
    while 0 <= more < len(sectors) and len(table_sectors) < len(sectors):
        *further, more = _numbers(sectors[more])
        table_sectors += further
    table = _numbers(b"".join(sectors[at] for at in table_sectors[: len(sectors)] if 0 <= at < len(sectors)))
    entries = _cut(_chain(sectors, table, directory), 128)
    for entry in entries:
        if entry[:64].decode("utf-16-le", "ignore").partition("\0")[0].casefold() in ("workbook", "book"):
            first, length = _numbers(entry[116:124])
            if length >= _SMALL_STREAM:
                return _chain(sectors, table, first)
            small_sectors = _cut(_chain(sectors, table, *_numbers(entries[0][116:120])), _SMALL_SECTOR)
            return _chain(small_sectors, _numbers(_chain(sectors, table, small_table)), first)
    return b""


def _chain(sectors: list[bytes], table: list[int], at: int) -> bytes:
    parts: list[bytes] = []
    while 0 <= at < min(len(sectors), len(table)) and len(parts) < len(sectors):
        parts.append(sectors[at])
        at = table[at]
    return b"".join(parts)


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[at : at + size] for at in range(0, len(data), size)]


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}i", data))
