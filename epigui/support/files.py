"""Reading and writing users' files."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from epigui.support.errors import InputError

FilePath = str | os.PathLike[str]

# UTF-32 comes first because its mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@contextmanager
def reading(path: FilePath) -> Iterator[BinaryIO]:
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {_reason(error)}.") from None
    try:
        with file:
            yield file
    except OSError as error:
        raise InputError(f"Cannot read {path}: {_reason(error)}.") from None


def read_bytes(path: FilePath, most_megabytes: int) -> bytes:
    limit = most_megabytes * 2**20
    with reading(path) as file:
        content = file.read(limit + 1)
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {most_megabytes} MB.")
    return content


def encoding_of(content: bytes) -> str:
    """By its byte-order mark, else UTF-8, else Windows-1252."""
    marked = [encoding for mark, encoding in _BYTE_ORDER_MARKS if content.startswith(mark)]
    for encoding in marked[:1] or ["utf-8", "cp1252"]:
        with suppress(UnicodeDecodeError):
            if "\0" not in content.decode(encoding):
                return encoding
    raise InputError("This is not a text file in a known encoding. Save it as UTF-8.")


def decode(content: bytes, encoding: str | None = None) -> str:
    """With Unix line ends."""
    return content.decode(encoding or encoding_of(content)).replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Yields a scratch file that takes the place of `path` only if the block ends well."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".epigui-{secrets.token_hex(6)}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {path}: it is a folder or a device.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"Cannot write {path}: it is read-only.")
        scratch.touch(exist_ok=False)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_reason(error)}.") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: FilePath, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding=encoding, newline="")


def format_of(path: FilePath, formats: Sequence[str]) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in formats:
        raise InputError(f"Cannot write {path}: the name must end in one of .{', .'.join(formats)}")
    return suffix


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
