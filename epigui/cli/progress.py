"""A progress bar for long commands."""

import sys
from collections.abc import Iterable
from typing import Protocol, TypeVar

_SECONDS_BEFORE_SHOWING = 1.0


class _Partial(Protocol):
    @property
    def fraction(self) -> float: ...


Result = TypeVar("Result", bound=_Partial)


def finished(results: Iterable[Result], what: str) -> Result:
    """The last of ever more complete results. The bar is for people, so it shows only on a terminal."""
    from tqdm import tqdm

    is_watched = bool(sys.stderr and sys.stderr.isatty())
    look = "{desc} {percentage:3.0f}% {bar} {elapsed}"
    with tqdm(
        desc=what, total=1.0, disable=not is_watched, leave=False, delay=_SECONDS_BEFORE_SHOWING, bar_format=look
    ) as bar:
        for last in results:
            bar.update(last.fraction - bar.n)
    return last
