"""A progress bar for long commands."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from epigui.support.progress import reporting_to

_SECONDS_BEFORE_SHOWING = 1.0
_SECONDS_BETWEEN_DRAWINGS = 0.1


@contextmanager
def showing_progress() -> Iterator[None]:
    """It is for people, so it shows only on a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    from tqdm import tqdm

    look = "{desc} {percentage:3.0f}% {bar} {elapsed}"
    pace = {"delay": _SECONDS_BEFORE_SHOWING, "mininterval": _SECONDS_BETWEEN_DRAWINGS, "miniters": 0}
    with tqdm(total=1.0, leave=False, bar_format=look, **pace) as bar:

        def show(what: str, share: float) -> None:
            bar.set_description_str(what, refresh=False)
            bar.n = share
            bar.update(0)
            if share >= 1 and bar.format_dict["elapsed"] >= _SECONDS_BEFORE_SHOWING:
                bar.clear()  # the answer may be printed next

        with reporting_to(show):
            yield
