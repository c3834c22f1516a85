"""Solves a pass on a second core while the first is busy with others. The results are the same either way."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Self

from epigui.analysis.simulation.cohort_pass import Pass
from epigui.support.errors import InputError
from epigui.support.progress import report
from epigui.support.threads import has_spare_core, started

_SECONDS_TO_BEGIN = 0.002
_MOST_AT_RISK = 3e6
"""Cohorts times intervals. A larger pass is not begun on a guess."""
Maker = Callable[[int], Pass]


class PassesAhead:
    """Passes are known by their number of halvings."""

    def __init__(self, is_wanted: bool) -> None:
        self._is_wanted, self._has_ended = is_wanted and has_spare_core(), threading.Event()
        self._begun: dict[int, tuple[Pass, Future[None]]] = {}
        self._solved: dict[int, Pass] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._has_ended.set()

    def begin(self, halvings: int, make: Maker) -> None:
        if self._is_wanted:
            made, is_going = make(halvings), threading.Event()
            self._begun[halvings] = made, started(partial(self._solve, made, is_going))
            is_going.wait(_SECONDS_TO_BEGIN)  # or it would wait out this thread's whole turn at the GIL

    def take(self, halvings: int, make: Maker, is_sure_of_next: bool) -> Pass:
        """Solved or not. While it is being solved, the one after it can be too."""
        if solved := self._solved.pop(halvings, None):
            return solved
        if halvings not in self._begun:
            if not (self._is_wanted and is_sure_of_next):
                return make(halvings)
            self.begin(halvings, make)
        made, future = self._begun.pop(halvings)
        if future.cancel():
            return made
        if is_sure_of_next and made.until * made.cells.count / made.cells.width < _MOST_AT_RISK:
            with suppress(InputError):  # it is met again, in its turn, if that pass is really needed
                self._solve(following := make(halvings + 1), threading.Event())
                self._solved[halvings + 1] = following
        future.result()
        return made

    def _solve(self, run: Pass, is_going: threading.Event) -> None:
        is_going.set()
        for _ in run.solve():
            if self._has_ended.is_set():
                return
            report("Solving", run.reached / run.until)
