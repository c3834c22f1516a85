"""A file as sheets, whether it is text, a workbook, or either of them packed in .gz or .zip."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO

from epigui.support.errors import InputError, quoted
from epigui.support.files import FilePath, decode, encoding_of, reading
from epigui.tables.request import Question
from epigui.tables.sources import streaming
from epigui.tables.sources.sheets import LARGEST_MEGABYTES, MOST_CELLS, Sheet, TooLarge, text_sheets, too_many
from epigui.tables.sources.workbooks import is_workbook, workbook_sheets

_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xls", ".ods")
SUFFIXES = (*_TABLE_SUFFIXES, ".gz", ".zip")
ENCODINGS = (
    "utf-8", "cp1252", "cp1250", "cp1251", "koi8_r", "cp866", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "shift_jis", "gb18030", "big5", "euc_kr", "utf-16",
)  # fmt: skip
_NONSENSE = re.compile(
    r"(?<![A-Za-z])[^\0-\x7f\xa0…–—·•]{3,}(?![A-Za-z])"  # a word with no plain letter
    r"|[A-Za-zÀ-ÿ]+[¿¹³£¥¾¼±¶][A-Za-zÀ-ÿ]{2,}"  # a sign inside a word
)
"""What other alphabets look like in Windows-1252."""
# How each kind of file begins.
_ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_WHOLE = LARGEST_MEGABYTES * 2**20
_MOST_MEMBERS = 200


def read_sheets(
    path: FilePath,
    encoding: str | None = None,
    picks: Sequence[str] = (),
    report: Callable[[float], None] | None = None,
) -> list[Sheet]:
    """Of a file too large to hold, only the lines with the `picks` are kept, and `report` is told the share read."""
    with reading(path) as opened, _unpacking():
        file = opened if opened.seekable() else io.BytesIO(opened.read(_WHOLE))  # a pipe
        head = file.read(4)
        size = file.seek(0, io.SEEK_END) or 1
        file.seek(0)
        source = streaming.OpenFile(file, picks, share=_share_of(file, size), report=report or (lambda _: None))
        if head.startswith(_GZIP):
            source = source._replace(stream=gzip.GzipFile(fileobj=file))  # type: ignore[arg-type]
        elif head == _ZIP:
            archive = zipfile.ZipFile(file)
            if not is_workbook(archive):
                return _members(archive, encoding, source)
        file.seek(0)
        return _sheets(source, Path(path).stem, encoding)


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
        raise InputError("This is not a readable archive or workbook: it is damaged, cut short or locked.") from None


def _members(archive: zipfile.ZipFile, encoding: str | None, source: streaming.OpenFile) -> list[Sheet]:
    """Each table is a sheet."""
    tables = _tables_to_read(archive, source.picks)
    sheets: list[Sheet] = []
    for path, member in tables.items():
        stream = archive.open(member)
        picks = [pick for pick in source.picks if pick != path.stem]
        part = source._replace(stream=stream, picks=picks, share=_share_of(stream, member.file_size))
        for sheet in _sheets(part, path.stem, encoding):
            sheets.append(replace(sheet, name=f"{path.stem} {sheet.name}".strip()) if len(tables) > 1 else sheet)
        if sum(len(row) for sheet in sheets for row in sheet.rows) > MOST_CELLS:
            raise too_many()
    return sheets


def _tables_to_read(archive: zipfile.ZipFile, picks: Sequence[str]) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """If they are too large together, one must be picked by its name."""
    tables = {}
    for member in archive.infolist():
        path = PurePosixPath(member.filename)
        if path.suffix.lower() in _TABLE_SUFFIXES and not path.name.startswith("."):
            tables[path] = member
    if not tables:
        raise InputError(f"The archive holds no table. It needs a file that ends in {', '.join(_TABLE_SUFFIXES)}.")
    if len(tables) <= _MOST_MEMBERS and sum(member.file_size for member in tables.values()) <= _WHOLE:
        return tables
    picked = {path: member for path, member in tables.items() if path.stem in picks}
    large = {path: member for path, member in tables.items() if member.file_size > _WHOLE}
    tables = picked or large or tables
    if len(tables) > 1:
        raise streaming.Narrowing("The archive is too large to read whole. Which file?", [path.stem for path in tables])
    return tables


def _share_of(stream: IO[bytes], size: int) -> Callable[[], float]:
    return lambda: stream.tell() / size


def _sheets(source: streaming.OpenFile, origin: str, encoding: str | None) -> list[Sheet]:
    content = source.stream.read(_WHOLE + 1)
    is_whole = len(content) <= _WHOLE
    if content.startswith((_ZIP, _OLD_EXCEL)):
        if not is_whole:
            raise InputError(f"The workbook is larger than the limit of {LARGEST_MEGABYTES} MB. Save it as CSV.")
        return workbook_sheets(content, origin)
    used = _encoding(content if is_whole else _whole_characters(content[: 2**20]), encoding)
    is_guess = used == "cp1252" and not encoding
    if is_guess:
        _check_western(content[: 2**20].decode(used))
    note = "It was read as Windows-1252. If its labels look wrong, set the encoding." if is_guess else ""
    if is_whole:
        with suppress(TooLarge):
            return [replace(sheet, note=note) for sheet in text_sheets(decode(content, used), origin)]
    del content
    source.stream.seek(0)
    return [replace(streaming.picked_sheet(source, used, origin), note=note)]


def _check_western(text: str) -> None:
    for match in _NONSENSE.finditer(text):
        word = match[0]
        is_marks = all(mark in "†‡§¹²³°±‰“”‘’«»" for mark in word) or len(set(word)) == 1
        if not is_marks:
            question = f"The labels come out as nonsense, such as {quoted(word)}. Which encoding is the file in?"
            raise Question("encoding", f"{question} Cyrillic is usually cp1251.", ENCODINGS)


def _whole_characters(start: bytes) -> bytes:
    """Cut at the end of a line, since a cut inside a character would not decode."""
    if b"\0" in start:  # as in UTF-16, whose characters fill the even length
        return start
    return start.rpartition(b"\n")[0] or start


def _encoding(content: bytes, stated: str | None) -> str:
    try:
        if stated is None:
            return encoding_of(content)
        content.decode(codecs.lookup(stated).name)
    except (LookupError, TypeError):
        raise Question("encoding", f"The encoding {quoted(stated)} is unknown.", ENCODINGS) from None
    except (InputError, ValueError):
        question = f"This is not text in {stated or 'a usual encoding'}. Which is it in?"
        raise Question("encoding", question, ENCODINGS) from None
    return stated
