"""Lets another thread stop long work, without a flag being passed through every call."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_reasons: ContextVar[tuple[Callable[[], bool], ...]] = ContextVar("reasons_to_stop", default=())


class Cancelled(Exception):
    """The work is no longer wanted."""


def checkpoint() -> None:
    """Long work calls this every few milliseconds."""
    for should_stop in _reasons.get():
        if should_stop():
            raise Cancelled


@contextmanager
def cancel_when(should_stop: Callable[[], bool]) -> Iterator[None]:
    """As well as when the work that this is part of is cancelled."""
    token = _reasons.set((*_reasons.get(), should_stop))
    try:
        yield
    finally:
        _reasons.reset(token)
