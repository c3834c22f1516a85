"""numba's options, and a per-user disk cache that can never stop the program."""

import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from epigui.solvers import lanes_code  # noqa: F401
from epigui.support.resources import cache_folder

# Enough to vectorise sums. Full fastmath would also make every test for nan false.
_FASTMATH = {"reassoc", "contract", "nsz"}
# Kernels allocate nothing, so they do without reference counting, which would dominate their compile time.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "nogil": True,
    "fastmath": _FASTMATH,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_SOURCES = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py"))))


class _ForgivingCache(FunctionCache):
    """A damaged or unwritable cache costs a recompile, not a crash."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # numba watches only the kernel's own file, and would keep a stale helper from another.
        return *super()._index_key(sig, codegen), _SOURCES

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def replace_with_compiled(function: Callable[..., Any]) -> None:
    """In every module of the solvers that has imported it."""
    compiled = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    for name, module in sys.modules.copy().items():
        if name.startswith("epigui.solvers.") and getattr(module, function.__name__, None) is function:
            setattr(module, function.__name__, compiled)


class _Watcher(event.Listener):
    def __init__(self, dispatcher: object, compilations: list[object]) -> None:
        self._dispatcher, self._compilations = dispatcher, compilations

    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"] is self._dispatcher:
            self._compilations.append(self)

    def on_end(self, happening: Any) -> None:
        if happening.data["dispatcher"] is self._dispatcher:
            self._compilations.remove(self)


def cached_kernel(function: Callable[..., Any], compilations: list[object]) -> Callable[..., Any]:
    """`compilations` holds an entry for as long as the kernel is being compiled."""
    compiled = numba.njit(**_OPTIONS)(function)
    event.register("numba:compile", _Watcher(compiled, compilations))
    # numba reads the folder once, here; restoring it leaves the user's own numba code alone.
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder())
    try:
        with suppress(RuntimeError, OSError):
            compiled._cache = _ForgivingCache(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    return compiled
