"""How functions become kernels: with the private parts of numba that make them quick, or else without.

A kernel and its helpers are always compiled in one style, from copies of the functions. So a style that fails half-way
leaves nothing behind for the next, and Python still finds the plain functions in their modules.
"""

import logging
import threading
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass
from types import FunctionType
from typing import Any

import numba

from epigui.solvers import lanes_code  # noqa: F401

Dispatcher = Any
"""What `numba.njit` returns: it compiles a function for each signature, and calls the right one."""

# Enough to vectorise sums. Full fastmath would also make every test for nan false.
_FASTMATH = {"reassoc", "contract", "nsz"}


@dataclass(frozen=True)
class CompileStyle:
    """Which private parts of numba a compilation uses."""

    has_own_pipeline: bool
    has_private_options: bool


STYLES = (
    CompileStyle(has_own_pipeline=True, has_private_options=True),
    CompileStyle(has_own_pipeline=False, has_private_options=True),
    CompileStyle(has_own_pipeline=False, has_private_options=False),
)
"""From the quickest to stock numba."""

_helper_dispatchers: dict[tuple[Callable[..., Any], CompileStyle], Dispatcher] = {}
_lock = threading.Lock()


class CompiledKernel:
    """Calls a function as machine code, compiled in the first style that works.

    `helpers` are the functions that it may call. `compilations` holds an entry for as long as it is being compiled.
    """

    def __init__(self, function: Callable[..., Any], helpers: Container[object], compilations: list[object]) -> None:
        self._function = function
        self._helpers = helpers
        self._compilations = compilations
        self._dispatchers: dict[tuple[CompileStyle, bool], Dispatcher] = {}
        self._current: Dispatcher | None = None

    def __call__(self, *arguments: Any) -> Any:
        dispatcher = self._current
        if dispatcher is not None:
            try:
                return dispatcher(*arguments)
            except Exception:
                if _signature_of(arguments) in dispatcher.signatures:
                    raise  # The kernel ran, and may have changed its arguments, so it must not run again.
        dispatcher = self._compile(_signature_of(arguments))
        self._current = dispatcher
        return dispatcher(*arguments)

    def _compile(self, signature: tuple[Any, ...]) -> Dispatcher:
        """Each style is tried with the cache and then without. If all fail, the fault is the kernel's own."""
        failures: list[Exception] = []
        for style in STYLES:
            for is_cached in (True, False):
                try:
                    dispatcher = self._dispatcher(style, is_cached)
                    dispatcher.compile(signature)
                except Exception as failure:
                    if not failures:
                        _report(self._function, failure)
                    failures.append(failure)
                else:
                    return dispatcher
        raise failures[-1]

    def _dispatcher(self, style: CompileStyle, is_cached: bool) -> Dispatcher:
        with _lock:
            if (style, is_cached) not in self._dispatchers:
                self._dispatchers[style, is_cached] = self._new_dispatcher(style, is_cached)
            return self._dispatchers[style, is_cached]

    def _new_dispatcher(self, style: CompileStyle, is_cached: bool) -> Dispatcher:
        function = _with_own_globals(self._function)
        dispatcher = numba.njit(**_options(style, is_helper=False))(function)
        if is_cached:
            from epigui.solvers.numba_cache import keep_on_disk

            keep_on_disk(dispatcher, function.__name__)
        _bind_helpers(function, self._helpers, style)
        with suppress(Exception):  # It only feeds the status bar.
            _watch(dispatcher, self._compilations)
        return dispatcher


def _signature_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(numba.typeof(argument) for argument in arguments)


def _report(function: Callable[..., Any], failure: Exception) -> None:
    message = "%s did not compile with numba %s, so slower ways are tried. %s: %s"
    logging.getLogger(__name__).warning(message, function.__name__, numba.__version__, type(failure).__name__, failure)


def _options(style: CompileStyle, is_helper: bool) -> dict[str, Any]:
    options: dict[str, Any] = {"nogil": True, "fastmath": _FASTMATH, "error_model": "numpy"}
    if style.has_private_options:
        # Kernels allocate nothing, so they do without reference counting, which would dominate their compile time.
        options["_nrt"] = False
        options["no_cfunc_wrapper"] = True
        options["no_cpython_wrapper"] = is_helper
    if style.has_own_pipeline:
        from epigui.solvers.numba_pipeline import pipeline_class

        options["pipeline_class"] = pipeline_class(is_helper)
    return options


def _with_own_globals(function: Callable[..., Any]) -> FunctionType:
    copy = FunctionType(function.__code__, dict(function.__globals__), closure=function.__closure__)
    copy.__defaults__ = function.__defaults__
    return copy


def _bind_helpers(function: FunctionType, helpers: Container[object], style: CompileStyle) -> None:
    """Puts dispatchers in place of the helpers in the globals of `function`, which must be its own."""
    for name, value in list(function.__globals__.items()):
        if isinstance(value, FunctionType) and value in helpers:
            function.__globals__[name] = _helper_dispatcher(value, helpers, style)


def _helper_dispatcher(helper: FunctionType, helpers: Container[object], style: CompileStyle) -> Dispatcher:
    """All kernels share it, so that it is compiled once."""
    if (helper, style) not in _helper_dispatchers:
        function = _with_own_globals(helper)
        _helper_dispatchers[helper, style] = numba.njit(**_options(style, is_helper=True))(function)
        _bind_helpers(function, helpers, style)
    return _helper_dispatchers[helper, style]


def _watch(dispatcher: Dispatcher, compilations: list[object]) -> None:
    """A listener hears of every compilation in the process, so one that raised would stop them all."""
    from numba.core import event

    class Watcher(event.Listener):
        def on_start(self, happening: Any) -> None:
            with suppress(Exception):
                if happening.data["dispatcher"] is dispatcher:
                    compilations.append(self)

        def on_end(self, happening: Any) -> None:
            with suppress(Exception):
                if happening.data["dispatcher"] is dispatcher:
                    compilations.remove(self)

    event.register("numba:compile", Watcher())
