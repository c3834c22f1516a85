"""Lets another thread stop long work, without a flag being passed through every call."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_should_stop: ContextVar[Callable[[], bool] | None] = ContextVar("should_stop", default=None)


class Cancelled(Exception):
    """The work is no longer wanted."""


def checkpoint() -> None:
    """Long work calls this every few milliseconds."""
    should_stop = _should_stop.get()
    if should_stop is not None and should_stop():
        raise Cancelled


@contextmanager
def cancel_when(should_stop: Callable[[], bool]) -> Iterator[None]:
    token = _should_stop.set(should_stop)
    try:
        yield
    finally:
        _should_stop.reset(token)
