"""One pass of the cohort solver over a model, at one cohort width."""

import math
from collections.abc import Iterator

import numpy as np

from epigui.analysis.simulation import cohort_events
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.solvers.cohorts import data as solver
from epigui.solvers.cohorts.march import advance
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import LimitError

MOST_STEPS = 1_000_000
MOST_WORK = 1e9
"""Cohorts times steps, in one pass."""
_WORK_PER_CALL = 300_000


class Pass:
    def __init__(self, setup: Setup, width: float, until: float, step_tolerance: float, frames: Array, ages: Array):
        self.model, self.until, self.growth_rate = setup.model, until, setup.growth_rate
        if self.growth_rate * until > math.log(solver.LARGEST_STATE):
            raise _overflow(math.log(solver.LARGEST_STATE) / self.growth_rate)
        self._base = setup.discretised(width)
        self._workspace = solver.workspace(self._base.initial)
        self._matrix: Array | None = None
        """Room for implicit steps, while they are being taken."""
        self._tolerance, self._frame_times, self._ages = step_tolerance, frames, ages
        self._clock = np.zeros(solver.CLOCK_SIZE)
        self._clock[solver.STEP] = width
        self._frames = np.empty((len(frames), len(self._base.initial), len(ages)))
        self._times: list[Array] = []
        self._records: list[Array] = []
        self.reached = 0.0

    @property
    def steps(self) -> float:
        return float(self._clock[solver.ATTEMPTS])

    @property
    def work(self) -> float:
        return self.steps * self._cohort_count

    @property
    def _cohort_count(self) -> int:
        return int(self._workspace.state.shape[1])

    @property
    def frames(self) -> Array:
        """[time, compartment, age] so far, per unit of survival and of births."""
        return self._frames[: int(self._clock[solver.FRAMES])]

    @property
    def step_ends(self) -> Array:
        return self._joined()[0][:, 1]

    def solve(self) -> Iterator[None]:
        """Pauses after every few milliseconds of work."""
        years = cohort_events.event_years(self.model, self.until)
        for start, end in zip(years, [*years[1:], self.until], strict=True):
            for campaign in (each for each in self.model.campaigns if each.year == start):
                phase = float(self._clock[solver.PHASE])
                cohort_events.run_campaign(self.model, campaign, self._workspace.state, self._base.cohorts.width, phase)
            yield from self._advance(*cohort_events.changed(self.model, self._base, start), end)

    def _advance(self, inputs: solver.Cohorts, groups: solver.Groups | None, until: float) -> Iterator[None]:
        batch = max(1, _WORK_PER_CALL // (self._cohort_count + (groups.contacts.size // 4 if groups else 0)))
        fastest = inputs.rates.max(axis=1)
        status = solver.RUNNING
        while status != solver.FINISHED:
            checkpoint()
            times, records = np.empty((batch, 2)), np.empty((batch, 4, self._frames.shape[1] + 1))
            output = solver.Output(times, records, self._frame_times, self._ages, self._frames)
            taken, status = advance(
                inputs, groups, self._workspace, self._matrix, self._clock, until, self._tolerance, fastest, output
            )
            if status == solver.CHANGE_METHOD:
                shape = self._workspace.state.shape
                self._matrix = np.empty((shape[0], *shape)) if self._matrix is None else None
            if taken:
                self._times.append(times[:taken])
                self._records.append(records[:taken])
                self.reached = float(times[taken - 1, 1])
            self._refuse_trouble(status)
            if self._times:
                yield

    def readings(self, times: Array) -> Array:
        """Each compartment's total and then the force, as [reading, time]: cubics between the solver's steps."""
        spans, records = self._joined()
        step = np.minimum(np.searchsorted(spans[:, 1], times), len(spans) - 1)
        length = np.maximum(spans[step, 1] - spans[step, 0], 1e-300)[:, None]
        part = np.clip((times - spans[step, 0])[:, None] / length, 0.0, 1.0)
        first, first_slope, last, last_slope = records[step].transpose(1, 0, 2)
        values = first + (last - first) * part**2 * (3 - 2 * part)
        values += length * part * (1 - part) * ((1 - part) * first_slope - part * last_slope)
        # A cubic can dip below zero after a sudden fall; the others make up for it, so the total is kept.
        everyone, values = np.maximum(values[:, :-1].sum(axis=1, keepdims=True), 0.0), np.maximum(values, 0.0)
        values[:, :-1] *= self.model.births * everyone / np.maximum(values[:, :-1].sum(axis=1, keepdims=True), 1e-300)
        values[:, :-1] *= np.exp(np.maximum(self.growth_rate * times, -400))[:, None]
        return np.ascontiguousarray(values.T)

    def _joined(self) -> tuple[Array, Array]:
        if len(self._times) > 1:
            self._times, self._records = [np.concatenate(self._times)], [np.concatenate(self._records)]
        return self._times[0], self._records[0]

    def _refuse_trouble(self, status: int) -> None:
        year = f"{self.reached:.4g}"
        if status == solver.OVERFLOWED:
            raise _overflow(self.reached)
        if status == solver.STALLED:
            raise LimitError(f"The rates are too fast to follow past year {year}. Lower the largest of them.")
        if status != solver.FINISHED and (self.steps > MOST_STEPS or self.work > MOST_WORK):
            raise LimitError(
                f"The run reached the work limit in year {year}. Shorten run.years to less than that, raise "
                "run.tolerance, or lower the fastest rate."
            )


def _overflow(year: float) -> LimitError:
    return LimitError(
        f"The population overflows in year {year:.4g}. Shorten run.years to less than that, or lower curves.fertility."
    )
