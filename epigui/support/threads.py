"""Shares the pieces of one calculation among the cores. It gains only where they release the GIL, as kernels do."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_THREADS = 8
are_cores_taken: ContextVar[bool] = ContextVar("are_cores_taken", default=False)
"""Set by work that is itself one of many, which further threads would only hinder."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def has_spare_core() -> bool:
    return cores() > 1 and not are_cores_taken.get()


def started(function: Callable[[], Result]) -> Future[Result]:
    """On another thread, which inherits the means of cancellation."""
    return _pool(os.getpid()).submit(copy_context().run, function)


def on_all_cores(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """This thread works too, and takes over whatever no other has begun."""
    listed = list(items)
    if len(listed) < 2 or not has_spare_core():
        return list(map(function, listed))
    futures = [_pool(os.getpid()).submit(copy_context().run, function, each) for each in listed]
    try:
        ours = {k: function(listed[k]) for k in reversed(range(len(listed))) if futures[k].cancel()}
        return [ours[k] if k in ours else future.result() for k, future in enumerate(futures)]
    finally:
        for future in futures:
            future.cancel()


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(max(min(cores(), _MOST_THREADS) - 1, 1))
