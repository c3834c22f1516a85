"""A solve to the model's tolerance: passes at ever narrower cohorts, extrapolated, until they agree."""

import math
import time
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from epigui.analysis.age.mesh import base_width
from epigui.analysis.results.run import Progress, Run
from epigui.analysis.results.solution import Solution
from epigui.analysis.simulation.cohort_pass import MOST_STEPS, MOST_WORK, Pass
from epigui.analysis.simulation.extrapolation import (
    ErrorEstimate,
    count_gaps,
    holds_from,
    holds_until,
    richardson,
    run_gaps,
    series,
)
from epigui.analysis.simulation.ladder import Ladder
from epigui.analysis.simulation.splicing import early_part, spliced
from epigui.analysis.solve_request import Keep
from epigui.support.errors import InputError, LimitError
from epigui.support.numbers import brief
from epigui.support.progress import final, report
from epigui.support.threads import Background, has_spare_core

_SECONDS_BETWEEN_PREVIEWS = 0.05
# A run is chaotic if passes still differ by this share of the peak, and so do two runs that start a hair apart.
_UNRELATED = 0.1
_HAIR = 1e-3
_PATIENCE = 3e7
"""About a second's work. Each halving buys a chaotic run only a few more years, so it is not worth more."""
_EARLY = 0.4
"""Of the run. Solving a longer part again from the widest cohorts would save too little."""
_WORTH_SPLICING = 3e5
"""Cohorts times steps. After a smaller pass, the next is cheaper than starting again."""
_SURELY_SHORT = 12
"""Times the tolerance. One more halving will hardly mend such an error."""
_MOST_AT_RISK = 3e6
"""Cohorts times intervals. A larger pass is not begun on a guess."""


def to_tolerance(ladder: Ladder, previews: bool) -> Iterator[Solution]:
    """The run and the counts each come as soon as they meet the tolerance, and later passes keep only the other.

    A chaotic run meets it only until it is `trusted_until`. If the counts cannot meet it, LimitError follows the run.
    """
    refinement = _Refinement(ladder, previews, Solution())
    matched = yield from refinement.solutions()
    if matched:
        yield from _Refinement(matched, previews, refinement.solution).solutions()


class _Refinement:
    def __init__(self, ladder: Ladder, previews: bool, solution: Solution) -> None:
        self.solution = solution
        self._ladder = ladder
        self._model = ladder.setup.model
        self._previews = previews
        self._passes: deque[Pass] = deque(maxlen=3)
        self._run_error = ErrorEstimate()
        self._count_error = ErrorEstimate()
        self._preview: Run | None = None
        # Previews come in the window, whose other work needs the other core.
        self._uses_spare_core = not previews and has_spare_core()
        self._begun: dict[int, tuple[Pass, Background]] = {}
        self._solved_early: dict[int, Pass] = {}

    def solutions(self) -> Generator[Solution, None, Ladder | None]:
        """It may end by giving a better ladder to start again with."""
        ladder = self._ladder
        ladder.setup.share_mesh(base_width(self._model.max_age) / 4)
        try:
            if self._uses_spare_core:
                self._begin(ladder.fewest_halvings)
            for halvings in count():
                yield from self._solve_next(halvings)
                if halvings >= ladder.fewest_halvings:
                    yield from self._settle()
                if not ladder.pending:
                    break
                if halvings == ladder.fewest_halvings and (setup := ladder.setup.matched()):
                    return Ladder(setup, ladder.pending, ladder.resolution)
                if self._shows(halvings):
                    self._preview = ladder.run_maker.run(self._passes, self._trusted_error(halvings))
                    yield self._with_run(self._preview)
                yield from self._splice_if_only_early_years_err(halvings)
                yield from self._give_up_if_hopeless(self._trusted_error(halvings))
                if not ladder.pending:
                    break
        finally:
            for _, background in self._begun.values():
                background.abandon()
        return None

    def _solve_next(self, halvings: int) -> Iterator[Solution]:
        """Adds a pass, and estimates the errors again."""
        newest = self._take(halvings)
        self._passes.append(newest)
        shown_at = time.monotonic()
        for _ in newest.solve():
            if halvings >= self._ladder.fewest_halvings:
                self._report(newest)
            if self._shows(halvings) and time.monotonic() - shown_at > _SECONDS_BETWEEN_PREVIEWS:
                run = self._preview or self._ladder.run_maker.run(self._passes, math.inf)
                yield self._with_run(run, fraction=newest.reached / newest.until)
                shown_at = time.monotonic()
        if len(self._passes) < 3:
            return
        # The error of a discontinuity depends on its place in its cell, so two passes can agree by chance.
        is_erratic = self._ladder.setup.is_sharp_inside_cells(2 * newest.cells.width)
        if self._ladder.pending.run:
            self._run_error.update(run_gaps(self._passes), is_erratic)
        if self._ladder.pending.counts:
            self._count_error.update(count_gaps(self._passes), is_erratic)

    def _settle(self) -> Iterator[Solution]:
        """Takes whatever now meets the tolerance."""
        ladder = self._ladder
        before = self.solution
        if ladder.pending.run and self._run_error.value <= self._model.tolerance:
            self._settle_run(ladder.run_maker.run(self._passes, self._run_error.value))
        if ladder.pending.counts and self._count_error.value <= self._model.tolerance:
            coarse = self._passes[-2].counter
            fine = self._passes[-1].counter
            outcomes = fine.outcomes(richardson(coarse.counts, fine.counts), self._count_error.value)
            self.solution = replace(self.solution, counts=outcomes, width_of_counts=self._passes[-1].cells.width)
            ladder.pending = replace(ladder.pending, counts=None)
        if self.solution is not before:
            yield self.solution

    def _splice_if_only_early_years_err(self, halvings: int) -> Iterator[Solution]:
        """Those years are then solved apart, so that the narrowest cohorts are not followed to the end."""
        ladder = self._ladder
        kept = ladder.pending.run
        if kept is None or halvings < ladder.fewest_halvings or self._passes[-1].work < _WORTH_SPLICING:
            return
        until, error = holds_from(self._passes, self._model.tolerance)
        if not 0 < until < _EARLY * ladder.until:
            return
        whole = ladder.run_maker.run(self._passes, error)
        shorter = Ladder(ladder.setup, Keep(early_part(kept, whole, until)), ladder.resolution)
        early = final(to_tolerance(shorter, previews=False)).run
        if early.trusted_until is None:
            self._settle_run(spliced(early, whole))
            yield self.solution

    def _settle_run(self, run: Run) -> None:
        progress = Progress(self._model, run, fraction=1.0, final=True)
        self.solution = replace(self.solution, progress=progress, width_of_run=self._passes[-1].cells.width)
        self._ladder.pending = replace(self._ladder.pending, run=None)

    def _give_up_if_hopeless(self, error: float) -> Iterator[Solution]:
        """A chaotic run is settled as far as it goes. Anything else that cannot meet the tolerance is refused."""
        if not self._ladder.pending:
            return
        newest = self._passes[-1]
        refusal = _why_hopeless(newest, error)
        is_stuck = _UNRELATED < error < math.inf and (refusal or newest.work > _PATIENCE)
        if is_stuck and _parts_ways(self._passes[0]):
            horizon = holds_until(self._passes, self._model.tolerance)
            if self._ladder.pending.run:
                self._settle_run(self._ladder.run_maker.run(self._passes, error, horizon))
                yield self.solution
            if self._ladder.pending.counts:
                raise LimitError(
                    f"The epidemics are too irregular to count for more than {brief(horizon)} years. Shorten run.years."
                )
        elif is_stuck and not self._ladder.pending.run:
            raise LimitError(refusal or "The counts do not settle as the cohorts narrow. Shorten run.years.")
        elif refusal:
            raise LimitError(refusal)

    @property
    def _error(self) -> float:
        """Of what is being waited for, and the run comes first."""
        return self._run_error.value if self._ladder.pending.run else self._count_error.value

    def _trusted_error(self, halvings: int) -> float:
        return self._error if halvings >= self._ladder.fewest_halvings else math.inf

    def _shows(self, halvings: int) -> bool:
        return self._previews and halvings > 0 and self._ladder.pending.run is not None

    def _with_run(self, run: Run, fraction: float = 1.0) -> Solution:
        return replace(self.solution, progress=Progress(self._model, run, fraction))

    def _report(self, one: Pass) -> None:
        report("Solving" if self._ladder.pending.run else "Counting", one.reached / one.until)

    # With a spare core, two passes are solved at once. The results are the same either way.

    def _take(self, halvings: int) -> Pass:
        """The pass with these halvings. It is solved already if it was begun ahead, or if two are solved at once.

        That is done when the error is so large that the pass after it will surely be needed too.
        """
        if halvings in self._solved_early:
            return self._solved_early.pop(halvings)
        needs_another = _SURELY_SHORT * self._model.tolerance < self._trusted_error(halvings) < math.inf
        if halvings not in self._begun:
            if not (self._uses_spare_core and needs_another):
                return self._ladder.new_pass(halvings, is_previewed=self._shows(halvings))
            self._begin(halvings)
        newest, background = self._begun[halvings]
        if not background.take_back():
            if needs_another and newest.until * newest.cells.count / newest.cells.width < _MOST_AT_RISK:
                with suppress(InputError):  # it is met again, in its turn, if that pass is really needed
                    self._solved_early[halvings + 1] = self._solved(self._ladder.new_pass(halvings + 1))
            background.wait()
        del self._begun[halvings]
        return newest

    def _begin(self, halvings: int) -> None:
        ahead = self._ladder.new_pass(halvings)
        self._begun[halvings] = ahead, Background(lambda: self._solved(ahead))

    def _solved(self, one: Pass) -> Pass:
        for _ in one.solve():
            self._report(one)
        return one


def _parts_ways(known: Pass) -> bool:
    """Whether a run that starts a hair from the known one has nothing in common with it by the end."""
    twin = Pass(known.setup, known.cells.width, known.until, known.step_tolerance).scaled(1 + _HAIR).solved()
    ours, other = (series(known.model, one.readings(known.history.ends))[0] for one in (known, twin))
    return bool(np.abs(ours - other).max() > _UNRELATED * ours.max())


def _why_hopeless(last: Pass, error: float) -> str:
    """A reason to stop, as soon as even the best convergence could not meet the tolerance within the work limit."""
    tolerance = last.model.tolerance
    halvings = max(1, math.ceil(math.log(error / tolerance, 16))) if math.isfinite(error) else 1
    steps = max(last.steps, 2**halvings * last.until / last.cells.width)
    work = steps * 2**halvings * last.work / last.steps
    if steps <= MOST_STEPS and work <= MOST_WORK:
        return ""
    reached = f" (the error is about {error:.0e})" if math.isfinite(error) else ""
    advice = f"Raise run.tolerance to {2 * error:.0e}, or shorten" if error < 0.05 else "Shorten"
    return f"run.tolerance = {tolerance:g} cannot be met within the work limit{reached}. {advice} run.years."
