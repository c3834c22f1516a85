"""Counts over a run, to its tolerance: passes at ever narrower cohorts, extrapolated until they agree."""

import math
from collections import deque
from itertools import pairwise

import numpy as np

from epigui.analysis.age.counted_flows import weights_of
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.simulation.cohort_jumps import mean_shares
from epigui.analysis.simulation.cohort_pass import Pass
from epigui.analysis.simulation.cohort_rates import PERSON_YEARS
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.extrapolation import estimated_error, richardson
from epigui.analysis.simulation.refinement import first_resolution, is_stuck, why_hopeless
from epigui.model.model import Model
from epigui.model.programme.doses import DOSES
from epigui.support.arrays import Array
from epigui.support.errors import LimitError
from epigui.support.progress import report

_MOST_HELD = 100_000
"""Numbers in the tallies of the periods that are solved together, which is far quicker than one at a time."""


def counted(model: Model, ages: Array, times: Array, is_rough: bool = False) -> Outcomes:
    """`ages` start the bands, and `times` are the edges of the periods."""
    return _refined(Setup(model, bands=ages), ages, times, is_rough)


def _refined(setup: Setup, ages: Array, times: Array, is_rough: bool) -> Outcomes:
    model = setup.model
    width, widest_final, step_tolerance = first_resolution(model, times[-1], is_rough)
    passes: deque[Array] = deque(maxlen=3)
    change = 0.0
    while True:
        counter = _Counter(Pass(setup, width, 0.0, step_tolerance), ages, times)
        passes.append(counter.solve())
        error = math.inf
        if len(passes) == 3:
            gaps = _gaps(*passes)
            estimate, change = estimated_error(gaps, change, setup.jumps_inside_cells(2 * width)), gaps[-1].max()
            error = estimate if width <= widest_final else math.inf
        if error <= model.tolerance:
            return counter.outcomes(richardson(passes[-2], passes[-1]), error)
        if width <= widest_final < 2 * width and (matched := setup.matched()):
            return _refined(matched, ages, times, is_rough)
        refusal = why_hopeless(counter.run, width, error)
        if refusal or is_stuck(counter.run, error, refusal):
            raise LimitError(refusal or "The epidemics are too irregular to count for so long. Shorten run.years.")
        width, step_tolerance = width / 2, max(step_tolerance / 2, 1e-13)


def counts_at(model: Model, ages: Array, times: Array, widths: tuple[float, float], step_tolerance: float) -> Outcomes:
    """From two passes whatever their error, which is given only as the share by which they differ in all."""
    setup = Setup(model, bands=ages)
    counters = [_Counter(Pass(setup, each, 0.0, step_tolerance), ages, times) for each in widths]
    coarse, fine = (each.solve() for each in counters)
    gaps = np.abs((fine - coarse).sum(axis=(1, 2))) / (fine.sum(axis=(1, 2)) + 1e-200)
    return counters[1].outcomes(richardson(coarse, fine), float(gaps.max()) / 3)


def _gaps(coarse: Array, middle: Array, fine: Array) -> Array:
    """Running sums over time and age against each count's total, and each period against the highest."""
    differences = np.array([coarse - middle, middle - fine, richardson(coarse, middle) - richardson(middle, fine)])
    by_period, by_band = differences.sum(axis=3), differences.sum(axis=2)
    sums = np.concatenate([by_period.cumsum(axis=2), by_band.cumsum(axis=2), by_band], axis=2)
    totals, peaks = fine.sum(axis=(1, 2)) + 1e-200, fine.sum(axis=2).max(axis=1) + 1e-200
    return np.asarray(np.maximum(np.abs(sums).max(axis=2) / totals, np.abs(by_period).max(axis=2) / peaks))


class _Counter:
    """Turns one pass's tallies, by cell, into [count, period, band]."""

    def __init__(self, run: Pass, ages: Array, times: Array) -> None:
        self.run, self._model, self._times = run, run.model, times
        self._cells, self._mesh = run.cells, run.cells.system.mesh
        self._edges = np.append(ages, run.model.max_age)
        self._names = [*run.model.counts, PERSON_YEARS]

    def solve(self) -> Array:
        run, cells, flows = self.run, self._cells, self.run.in_time.counted
        # Within a cell, a flow is shared among the bands as its weights are.
        cell = np.minimum(np.searchsorted(cells.edges, self._edges, "right") - 1, cells.count - 1)
        places = (cells.edges[cell], self._edges, cells.edges[cell + 1])
        below, inside, above = np.transpose(
            [self._running(people, np.array(places)) for *_, people in flows], (1, 0, 2)
        )
        even = (self._edges - places[0]) / (places[2] - places[0])
        part = np.where(above > below, (inside - below) / np.maximum(above - below, 1e-300), even)
        members = np.array([[name == each[0] for each in flows] for name in self._names], float)
        periods, batch = [], 1 + _MOST_HELD // (len(flows) * cells.count)
        for first in range(0, len(self._times), batch):
            totals = run.tallied(self._times[first : first + batch])
            report("Counting", run.until / self._times[-1])
            periods.append(members @ np.diff(totals.cumsum(axis=2)[..., cell] - (1 - part) * totals[..., cell]))
        counts = np.ascontiguousarray(np.concatenate(periods)[1:].swapaxes(0, 1))
        self._add_campaigns(counts)
        if run.routine.steps:
            run.tallied(self._times[-1:] + 2.01 * cells.width)  # to see the cohort that is passing at the end
            self._add_routine(counts)
        return counts

    def outcomes(self, tallies: Array, error: float) -> Outcomes:
        model, (*counts, person_years) = self._model, np.maximum(tallies, 0.0)
        people = (
            model.births * np.diff(self._running(self._cells.system.people, self._edges)) if model.is_closed else None
        )
        return Outcomes(
            self._edges[:-1], self._times, dict(zip(model.counts, counts, strict=True)), person_years, error, people
        )

    def _running(self, weighted: Array, ages: Array) -> Array:
        return np.interp(ages, self._mesh.edges, np.append(0.0, weighted.sum(axis=1).cumsum()))

    def _add_campaigns(self, counts: Array) -> None:
        people = self._model.births * self._cells.system.people
        for year, starts, ends, moved in self.run.campaigns:
            if not self._times[0] <= year < self._times[-1]:
                continue
            period = np.searchsorted(self._times, year, "right") - 1
            changed = self._model.with_factors(self._model.course.at(year))
            reached = np.clip(self._edges[:, None], starts, ends)
            for name, (basis, weight) in weights_of(changed, self._mesh.values).items():
                if basis == DOSES:
                    given = np.diff(self._running(weight * people, reached) @ moved)
                    counts[self._names.index(name), period] += given * math.exp(self.run.growth_rate * year)

    def _add_routine(self, counts: Array) -> None:
        """Each cohort's doses are spread over the time that it takes to pass, as the share varies in that time."""
        model, system, routine, times = self._model, self._cells.system, self.run.routine, self._times
        first_found: dict[tuple[float, int], Array] = {}
        for step, found in zip(routine.steps, routine.eligible, strict=True):
            age = step.doses[-1].age
            eligible = first_found.setdefault((age, step.source), found)
            if (band := np.searchsorted(self._edges, age, "right") - 1) < 0:
                continue
            passing = self._cells.width * (np.arange(len(eligible)) - 1 + step.opening)
            knots = np.union1d(times, passing[(passing > times[0]) & (passing < times[-1])])
            middles = (knots[:-1] + knots[1:]) / 2
            reaching = math.exp(-np.interp(age, self._mesh.edges, np.append(0.0, system.hazard[:, -1])))
            given = model.births * reaching * np.exp(self.run.growth_rate * middles) * np.diff(knots)
            dosed = slice(int(step.opening <= 0), None)  # the cohort before the first may have passed wholly
            given *= np.interp(middles, passing[dosed] + self._cells.width / 2, eligible[dosed])
            given *= mean_shares(model, step.doses, knots)[1]
            by_period = np.bincount(np.searchsorted(times, middles) - 1, given, len(times) - 1)
            for name, weights in self._weights_at(age).items():
                counts[self._names.index(name), :, band] += weights * by_period

    def _weights_at(self, age: float) -> dict[str, Array]:
        """Of the counts of doses, in the middle of each period."""
        model, course = self._model, self._cells.setup.course
        is_timed = course and any(each.count == DOSES for each in model.outcomes.values())
        models = (
            [model.with_factors(course.at(sum(each) / 2)) for each in pairwise(self._times)] if is_timed else [model]
        )
        found = [weights_of(each, lambda curve: curve(np.array([age]))) for each in models]
        return {name: np.ravel([each[name][1] for each in found]) for name in found[0] if found[0][name][0] == DOSES}
