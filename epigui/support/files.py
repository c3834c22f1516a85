"""Reading and writing users' files."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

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


def read_bytes(path: FilePath, most_megabytes: int) -> bytes:
    limit = most_megabytes * 2**20
    try:
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {_reason(error)}.") from None
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {most_megabytes} MB.")
    return content


def decode(content: bytes) -> str:
    """Text by its byte-order mark, else as UTF-8, else as Windows-1252, with Unix line ends."""
    marked = [encoding for mark, encoding in _BYTE_ORDER_MARKS if content.startswith(mark)]
    for encoding in marked[:1] or ["utf-8", "cp1252"]:
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding)
            if "\0" not in text:
                return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError("This is not a text file in a known encoding. Save it as UTF-8.")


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
    if (suffix := Path(path).suffix.lower().removeprefix(".")) not in formats:
        raise InputError(f"Cannot write {path}: the name must end in one of .{', .'.join(formats)}")
    return suffix


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
