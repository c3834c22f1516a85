"""Shares the pieces of one calculation among the cores. It gains only where they release the GIL, as kernels do."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache, partial
from typing import TypeVar

from epigui.support.cancellation import cancel_when

Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_THREADS = 8
_SECONDS_TO_BEGIN = 0.002
_are_cores_taken: ContextVar[bool] = ContextVar("are_cores_taken", default=False)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def has_spare_core() -> bool:
    return cores() > 1 and not _are_cores_taken.get()


@contextmanager
def cores_taken() -> Iterator[None]:
    """For work that is itself one of several, which further threads would only hinder."""
    token = _are_cores_taken.set(True)
    try:
        yield
    finally:
        _are_cores_taken.reset(token)


def on_all_cores(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """This thread works too, and takes over whatever no other has begun."""
    listed = list(items)
    if len(listed) < 2 or not has_spare_core():
        return list(map(function, listed))
    futures = [_started(partial(function, item)) for item in listed]
    try:
        ours = {}
        for index in reversed(range(len(listed))):
            if futures[index].cancel():
                ours[index] = function(listed[index])
        return [ours[index] if index in ours else future.result() for index, future in enumerate(futures)]
    finally:
        for future in futures:
            future.cancel()


class Background:
    """Work on a spare core, begun before it is known to be needed."""

    def __init__(self, work: Callable[[], object]) -> None:
        self._is_abandoned = threading.Event()
        has_begun = threading.Event()

        def run() -> None:
            has_begun.set()
            with cancel_when(self._is_abandoned.is_set):
                work()

        self._future = _started(run)
        has_begun.wait(_SECONDS_TO_BEGIN)  # or it would wait out this thread's whole turn at the GIL

    def take_back(self) -> bool:
        """Whether no core had begun it. It is then the caller's to do."""
        return self._future.cancel()

    def wait(self) -> None:
        """Raises whatever the work raised."""
        self._future.result()

    def abandon(self) -> None:
        self._is_abandoned.set()
        self._future.cancel()


def _started(function: Callable[[], Result]) -> Future[Result]:
    """On another thread, which inherits the means of cancellation."""
    return _pool(os.getpid()).submit(copy_context().run, function)


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(max(min(cores(), _MOST_THREADS) - 1, 1))
