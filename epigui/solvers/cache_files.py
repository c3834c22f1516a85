"""Where compiled kernels are kept on disk, and how. This part of the cache needs no numba.

There is one file for each kernel and signature, so that processes can fill the cache side by side. numba's own cache
has an index that they would overwrite, and watches only a kernel's own source file.
"""

import functools
import os
import shutil
import time
import zlib
from pathlib import Path

from epigui.support.files import replacing
from epigui.support.resources import cache_folder, resource

KERNELS = "kernels"
"""The folder that holds them, in the cache and in the built app."""
READY = "ready-"
"""How the name of a file begins that marks the cache as filled."""
FOR_ANY_PROCESSOR = "EPIGUI_PORTABLE_KERNELS"
"""The build sets this, with a baseline processor, to make the kernels that ship with the app."""

_CHECKSUM_SIZE = 4
_UNUSED_SECONDS = 30 * 86_400

may_use_shipped = True


@functools.cache
def source_stamp() -> int:
    """It changes with any source file of the solvers."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return zlib.crc32(b"".join(path.read_bytes() for path in sources))


def own_path(kernel: str, signature: object, versions: object, processor: object) -> Path:
    """Where a kernel that is compiled here is kept. The last three arguments count by their `repr`."""
    name = f"{kernel}-{_digest(signature, versions)}.nbc"
    portable = os.environ.get(FOR_ANY_PROCESSOR)
    if portable:
        return Path(portable) / name
    return cache_folder() / KERNELS / _digest(versions, processor) / name


def places_to_look(own: Path) -> list[Path]:
    """The best first: a kernel that ships with the app is not tuned to this processor."""
    if may_use_shipped:
        return [own, resource(KERNELS) / own.name]
    return [own]


def read(path: Path) -> bytes:
    """Raises ValueError if the file is damaged, since damaged machine code would crash when it was run."""
    stored = path.read_bytes()
    content = stored[_CHECKSUM_SIZE:]
    if stored[:_CHECKSUM_SIZE] != _checksum(content):
        raise ValueError(f"{path} is damaged")
    return content


def write(path: Path, content: bytes) -> None:
    if not path.parent.exists():
        path.parent.mkdir(parents=True)
        _remove_old(path.parent.parent)
    with replacing(path) as scratch:
        scratch.write_bytes(_checksum(content) + content)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_SIZE, "big")


def _digest(*values: object) -> str:
    return _checksum(repr(values).encode()).hex()


def _remove_old(kernels: Path) -> None:
    """Each version and each processor has a folder."""
    for folder in kernels.iterdir():
        if folder.is_dir() and time.time() - folder.stat().st_mtime > _UNUSED_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
            for marker in kernels.glob(f"{READY}*"):
                marker.unlink()
