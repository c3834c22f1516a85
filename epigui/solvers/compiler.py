"""Marks functions for numba, which is slow to import and so is loaded only when a kernel is first called."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_helpers: set[Callable[..., Any]] = set()
_compilations: list[object] = []
_lock = threading.Lock()


def is_compiling() -> bool:
    """Whether numba is at work on any thread: rarer kinds of model compile their kernels on first use."""
    return bool(_compilations)


def helper(function: Function) -> Function:
    """For functions that kernels call, by a bare name and not as `module.name`.

    Python can still call the plain function, which loads no numba.
    """
    _helpers.add(function)
    return function


def kernel(function: Function) -> Function:
    """For functions that Python calls. They release the GIL."""
    compiled: Callable[..., Any] | None = None

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with _lock:
                from epigui.solvers.numba_setup import CompiledKernel

                if compiled is None:  # Another thread may have come first.
                    compiled = CompiledKernel(function, _helpers, _compilations)
        return compiled(*arguments)

    return cast(Function, call)
