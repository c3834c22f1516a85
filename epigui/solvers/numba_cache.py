"""Has numba keep its kernels in `cache_files`. A file that cannot be read or written is passed over.

This uses private parts of numba. If they have changed it raises, and `numba_setup` goes on without a cache.
"""

import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from epigui.solvers import cache_files
from epigui.solvers.numba_overrides import require_overrides


class _KernelCache(NullCache):
    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        for path in cache_files.places_to_look(self._path(signature, context.codegen())):
            with suppress(Exception):
                return CompileResult._rebuild(context, *pickle.loads(cache_files.read(path)))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            cache_files.write(self._path(signature, result.codegen), serialize.dumps(result._reduce()))

    def _path(self, signature: Any, codegen: Any) -> Path:
        versions = cache_files.source_stamp(), numba.__version__, sys.version_info[:2]
        return cache_files.own_path(self._name, signature, versions, processor=codegen.magic_tuple())


def keep_on_disk(dispatcher: Any, name: str) -> None:
    require_overrides(_KernelCache, "load_overload", "save_overload")
    if not isinstance(dispatcher._cache, NullCache):
        raise TypeError("a dispatcher no longer starts with a NullCache")
    dispatcher._cache = _KernelCache(name)
