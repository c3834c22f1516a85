"""numba's options, and how functions become kernels."""

import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from epigui.solvers import lanes_code  # noqa: F401
from epigui.solvers.numba_cache import KernelCache
from epigui.solvers.numba_pipeline import HelperCompiler, KernelCompiler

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


def replace_with_compiled(function: Callable[..., Any]) -> None:
    """In every module of the solvers that has imported it."""
    compiled = numba.njit(no_cpython_wrapper=True, pipeline_class=HelperCompiler, **_OPTIONS)(function)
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
    compiled = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    event.register("numba:compile", _Watcher(compiled, compilations))
    compiled._cache = KernelCache(function.__name__)
    return compiled
