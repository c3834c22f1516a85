"""Makes the Linux app smaller, after PyInstaller has collected it. A step whose tool is missing is left out."""

import re
import shutil
import struct
import subprocess
import tempfile
from pathlib import Path

# Qt sorts file names with ICU. The rest of its data is for time zones, legacy encodings and other languages.
_USED_ICU_DATA = re.compile(rb"/(coll/.*|cnvalias\.icu|(root|pool|res_index)\.res)$")


def trim(folder: Path) -> None:
    if shutil.which("readelf") and shutil.which("strip"):
        remove_unlinked(folder)
        strip_symbols(folder)
    if shutil.which("cc"):
        for library in _binaries(folder):
            if library.name.startswith("libicudata"):
                shrink_icu(library)


def strip_symbols(folder: Path) -> None:
    # Wheels' own copies of libraries have been patched in ways that stripping breaks.
    paths = [path for path in _binaries(folder) if not _is_wheels_copy(path) and "libicu" not in path.name]
    subprocess.run(["strip", "--strip-unneeded", *paths], check=True)


def remove_unlinked(folder: Path) -> None:
    """Libraries that came in with a plugin or module that was then left out, and second copies of the others."""
    unreached: dict[str, Path] = {}
    waiting = []
    for path in _binaries(folder):
        if not _is_loaded_only_by_link(path, folder):
            waiting.append(path)
        elif path.name not in unreached:
            unreached[path.name] = path
        elif path.read_bytes() == unreached[path.name].read_bytes():
            _replace_with_link(path, unreached[path.name], folder)
    while waiting:
        for name in _needed_by(waiting.pop()):
            if name in unreached:
                waiting.append(unreached.pop(name))
    for name in unreached:
        for path in list(folder.rglob(name)):
            path.unlink()


def _is_loaded_only_by_link(path: Path, folder: Path) -> bool:
    """Not so Python itself, its modules and Qt's plugins, which are loaded by name."""
    if path.name.startswith("libpython"):
        return False
    return path.parent == folder or path.parent.name == "lib" or _is_wheels_copy(path)


def _replace_with_link(path: Path, original: Path, folder: Path) -> None:
    """The link is relative, so that the folder can be moved."""
    depth = len(path.parent.relative_to(folder).parts)
    path.unlink()
    path.symlink_to(Path("../" * depth) / original.relative_to(folder))


def _is_wheels_copy(path: Path) -> bool:
    return path.parent.name.endswith(".libs")


def _needed_by(binary: Path) -> list[str]:
    report = subprocess.check_output(["readelf", "--dynamic", binary], text=True)
    return re.findall(r"\(NEEDED\).*\[(.*)\]", report)


def shrink_icu(library: Path) -> None:
    symbol = f"icudt{library.suffix[1:]}_dat"
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "data").write_bytes(icu_subset(library.read_bytes()))
        source = f'.section .rodata\n.globl {symbol}\n.type {symbol}, %object\n.balign 16\n{symbol}: .incbin "data"\n'
        options = ["-shared", "-nostdlib", "-Wl,-z,noexecstack", f"-Wl,-soname,{library.name}", "-o", str(library)]
        subprocess.run(["cc", *options, "-x", "assembler", "-"], input=source, text=True, cwd=scratch, check=True)


def icu_subset(content: bytes) -> bytes:
    """ICU's archive is a header, a count, the offsets of each item's name and data, the names, and the data."""
    header = content.index(b"CmnD") - 12
    table = header + struct.unpack_from("=H", content, header)[0]
    kept = [(name, data) for name, data in _icu_items(content, table) if _USED_ICU_DATA.search(name)]
    return content[header:table] + _icu_table(kept)


def _icu_items(content: bytes, table: int) -> list[tuple[bytes, bytes]]:
    """Names and data. An item ends where the next begins, so the last one is left out."""
    (count,) = struct.unpack_from("=I", content, table)
    places = [table + offset for offset in struct.unpack_from(f"={2 * count}I", content, table + 4)]
    names = [content[place : content.index(b"\0", place)] for place in places[::2]]
    starts = places[1::2]
    return [(name, content[start:end]) for name, start, end in zip(names, starts, starts[1:], strict=False)]


def _icu_table(items: list[tuple[bytes, bytes]]) -> bytes:
    """All of an archive but its header."""
    name_at = 4 + 8 * len(items)
    names = b"".join(name + b"\0" for name, _ in items)
    names += bytes(-(name_at + len(names)) % 16)  # the data start at a multiple of 16
    data_at = name_at + len(names)
    offsets = []
    for name, data in items:
        offsets += [name_at, data_at]
        name_at += len(name) + 1
        data_at += len(data)
    index = struct.pack(f"={1 + len(offsets)}I", len(items), *offsets)
    return index + names + b"".join(data for _, data in items)


def _binaries(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*.so*") if path.is_file() and not path.is_symlink())
