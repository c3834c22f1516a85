"""For calculations that yield better and better results."""

import time
from collections import deque
from collections.abc import Iterable, Iterator
from typing import TypeVar

Result = TypeVar("Result")
_SECONDS_BETWEEN_REPORTS = 0.12


def final(results: Iterable[Result]) -> Result:
    return deque(results, maxlen=1)[0]


def share_done(result: object | None) -> float:
    return 0.0 if result is None else getattr(result, "fraction", 1.0)


def paced(results: Iterable[Result]) -> Iterator[Result]:
    """No faster than they are worth drawing, but always the finished one."""
    reported = 0.0
    for result in results:
        if share_done(result) >= 1 or time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            yield result
            reported = time.monotonic()
