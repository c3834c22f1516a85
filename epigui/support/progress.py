"""For calculations that yield better and better results, and for whoever watches their progress."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar("Result")
Listener = Callable[[str, float], object]
"""It hears what is being done, and what share of that is done."""
_SECONDS_BETWEEN_REPORTS = 0.12
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(what: str, share: float) -> None:
    if listener := _listener.get():
        listener(what, share)


def final(results: Iterable[Result]) -> Result:
    return deque(results, maxlen=1)[0]


def followed(results: Iterable[Result], what: str) -> Result:
    """As `final`, for a study. It reports its share done, and the solves inside it do not report theirs."""
    listener = _listener.get()
    with reporting_to(None):
        for last in results:
            if listener:
                listener(what, share_done(last))
    return last


def share_done(result: object | None) -> float:
    return 0.0 if result is None else getattr(result, "fraction", 1.0)


def paced(results: Iterable[Result]) -> Iterator[Result]:
    """No faster than they are worth drawing, but always the finished one."""
    reported = 0.0
    for result in results:
        if share_done(result) >= 1 or time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            yield result
            reported = time.monotonic()
