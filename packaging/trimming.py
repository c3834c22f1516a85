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
        # Wheels' own copies of libraries have been patched in ways that stripping breaks.
        own = [path for path in _binaries(folder) if not path.parent.name.endswith(".libs")]
        subprocess.run(["strip", "--strip-unneeded", *(path for path in own if "libicu" not in path.name)], check=True)
    if shutil.which("cc"):
        for library in (path for path in _binaries(folder) if path.name.startswith("libicudata")):
            shrink_icu(library)


def remove_unlinked(folder: Path) -> None:
    """Libraries that came in with a plugin or module that was then left out, and second copies of the others."""
    by_name: dict[str, Path] = {}
    waiting = []
    for path in _binaries(folder):
        is_support = path.parent == folder or path.parent.name.endswith(".libs") or path.parent.name == "lib"
        if not is_support or path.name.startswith("libpython"):
            waiting.append(path)
        elif (first := by_name.setdefault(path.name, path)) != path and first.read_bytes() == path.read_bytes():
            path.unlink()
            path.symlink_to(Path(*[".."] * (len(path.relative_to(folder).parts) - 1)) / first.relative_to(folder))
    while waiting:
        report = subprocess.check_output(["readelf", "--dynamic", waiting.pop()], text=True)
        waiting += [by_name.pop(name) for name in re.findall(r"\(NEEDED\).*\[(.*)\]", report) if name in by_name]
    for path in [path for name in by_name for path in folder.rglob(name)]:
        path.unlink()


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
    (count,) = struct.unpack_from("=I", content, table)
    places = [table + offset for offset in struct.unpack_from(f"={2 * count}I", content, table + 4)]
    names = [content[place : content.index(b"\0", place)] for place in places[::2]]
    spans = zip(names, places[1::2], places[3::2], strict=False)
    kept = [(name, content[start:end]) for name, start, end in spans if _USED_ICU_DATA.search(name)]
    name_at = 4 + 8 * len(kept)
    listing = b"".join(name + b"\0" for name, _ in kept)
    listing += bytes(-(name_at + len(listing)) % 16)
    offsets, data_at = [], name_at + len(listing)
    for name, data in kept:
        offsets += [name_at, data_at]
        name_at, data_at = name_at + len(name) + 1, data_at + len(data)
    index = struct.pack(f"={1 + len(offsets)}I", len(kept), *offsets)
    return content[header:table] + index + listing + b"".join(data for _, data in kept)


def _binaries(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*.so*") if path.is_file() and not path.is_symlink())
