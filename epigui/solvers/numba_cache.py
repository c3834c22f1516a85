"""Compiled kernels on disk. Nothing that happens here can stop the program.

There is one file for each kernel and signature, so that processes can fill the cache side by side. numba's own has an
index that they would overwrite, and watches only a kernel's own source file.
"""

import os
import pickle
import shutil
import sys
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from epigui.solvers.compiler import KERNELS, READY, source_stamp
from epigui.support.files import replacing
from epigui.support.resources import cache_folder, resource

FOR_ANY_PROCESSOR = "EPIGUI_PORTABLE_KERNELS"
"""The build sets this, with a baseline processor, to make the kernels that ship with the app."""
_UNUSED_SECONDS = 30 * 86_400
may_use_shipped = True


class KernelCache(NullCache):
    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        places = [self._path(signature, context.codegen())]
        places += [resource(KERNELS) / places[0].name] * may_use_shipped
        for path in places:
            with suppress(Exception):
                content = path.read_bytes()
                if content[:4] == _checksum(content[4:]):  # machine code that is damaged would crash, and not raise
                    return CompileResult._rebuild(context, *pickle.loads(content[4:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            path, content = self._path(signature, result.codegen), serialize.dumps(result._reduce())
            if not path.parent.exists():
                path.parent.mkdir(parents=True)
                _remove_old(path.parent.parent)
            with replacing(path) as scratch:
                scratch.write_bytes(_checksum(content) + content)

    def _path(self, signature: Any, codegen: Any) -> Path:
        versions = source_stamp(), numba.__version__, sys.version_info[:2]
        name = f"{self._name}-{_checksum(repr((signature, versions)).encode()).hex()}.nbc"
        if portable := os.environ.get(FOR_ANY_PROCESSOR):
            return Path(portable) / name
        return cache_folder() / KERNELS / _checksum(repr((versions, codegen.magic_tuple())).encode()).hex() / name


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4, "big")


def _remove_old(kernels: Path) -> None:
    """Each version and each processor has a folder."""
    for folder in kernels.iterdir():
        if folder.is_dir() and time.time() - folder.stat().st_mtime > _UNUSED_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
            for marker in kernels.glob(f"{READY}*"):
                marker.unlink()
