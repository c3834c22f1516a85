"""Marks functions for numba, which is slow to import and so is loaded only when a kernel is first called."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_helpers: list[Callable[..., Any]] = []
_lock = threading.Lock()
compilations: list[object] = []


def is_compiling() -> bool:
    """Whether numba is at work on any thread: rarer kinds of model compile their kernels on first use."""
    return bool(compilations)


def helper(function: Function) -> Function:
    """For functions that only kernels call."""
    _helpers.append(function)
    return function


def kernel(function: Function) -> Function:
    """For functions that Python calls. They release the GIL."""
    compiled: list[Callable[..., Any]] = []

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if not compiled:
            with _lock:
                from epigui.solvers import numba_setup

                while _helpers:
                    numba_setup.replace_with_compiled(_helpers.pop())
                compiled.append(numba_setup.cached_kernel(function, compilations))
        return compiled[0](*arguments)

    return cast(Function, call)
