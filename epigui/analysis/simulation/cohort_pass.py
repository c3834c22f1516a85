"""One pass of the cohort solver over a model, at one cohort width."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epigui.analysis.simulation.cohort_events import Held, next_campaign, run_campaign
from epigui.analysis.simulation.cohort_jumps import Routine
from epigui.analysis.simulation.cohort_rates import Inputs, InputsInTime, indices
from epigui.analysis.simulation.cohort_setup import Cells, Setup
from epigui.solvers.cohorts import kernel_data as solver
from epigui.solvers.cohorts.march import advance
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import LimitError

MOST_STEPS = 1_000_000
MOST_WORK = 1e9
"""Cohorts times steps, in one pass."""
_SAME_MOMENT = 1e-10
_WORK_PER_CALL = 300_000
"""A few milliseconds, after which the work can be cancelled."""
_WORK_PER_STRETCH = 10_000
"""Of taking up the next stretch of a timeline."""
_OF_STEP_TOLERANCE = 0.25
"""How closely a stretch of a timeline must be followed."""
_MOST_SHRINKING = 400
"""In e-folds. A stable population is held there, so that its shares do not underflow."""


class Profiles(NamedTuple):
    """The age profiles that a pass is to keep."""

    times: Array
    ages: Array
    people: Array
    """At each age, without the disease, at the start."""


NO_PROFILES = Profiles(np.empty(0), np.empty(0), np.empty(0))


class Pass:
    def __init__(
        self, setup: Setup, width: float, until: float, step_tolerance: float, profiles: Profiles = NO_PROFILES
    ) -> None:
        self.model, self.until, self.growth_rate = setup.model, until, setup.growth_rate
        if self.growth_rate * until > math.log(solver.LARGEST_STATE):
            raise _overflow(math.log(solver.LARGEST_STATE) / self.growth_rate)
        self.cells = Cells(setup, width)
        self.lowered = lowered = self.cells.system.lowered
        self.routine = Routine(self.cells)
        self.in_time = InputsInTime(self.cells, self.routine.newborns)
        self._workspace = solver.workspace(self.cells.initial, lowered.force_count, len(self.in_time.newborns))
        self.routine.start(self.state)
        counted = self.in_time.counted
        sources, forces = indices(each.source for each in counted), indices(each.force for each in counted)
        totals = np.zeros((1, len(counted), self.cells.count))
        self._tally = solver.Tally(sources, forces, np.zeros_like(totals[0]), np.zeros(1), totals, self.growth_rate)
        self.campaigns: list[Held] = []
        """Kept only by a pass that counts."""
        times, ages, people = profiles
        if self.model.is_closed:
            ages = np.interp(ages, self.cells.edges, width * np.arange(self.cells.count + 1))
        self._matrix: Array | None = None
        """Room for implicit steps, while they are being taken."""
        self._tolerance = step_tolerance
        self._clock = np.zeros(solver.CLOCK_SIZE)
        self._clock[solver.STEP] = width
        self._frames = solver.blank_frames(times, ages, people, self.growth_rate, lowered.compartments)
        self._times: list[Array] = []
        self._records: list[Array] = []
        self._next_campaign, self._stretches = next_campaign(self.model, -1.0), 0
        self._inputs = self.in_time.starting(0.0, _OF_STEP_TOLERANCE * step_tolerance)
        self.reached = 0.0

    @property
    def steps(self) -> float:
        return float(self._clock[solver.ATTEMPTS])

    @property
    def work(self) -> float:
        return self.steps * self._cohort_count + self._stretches * _WORK_PER_STRETCH

    @property
    def _cohort_count(self) -> int:
        return int(self._workspace.state.shape[1])

    @property
    def frames(self) -> Array:
        """[time, compartment, age] so far. The solver does not touch these again."""
        return self._frames.drawn[: int(self._clock[solver.FRAMES])]

    @property
    def state(self) -> Array:
        """[state, cohort], as the solver holds it."""
        return self._workspace.state

    @property
    def step_ends(self) -> Array:
        return self._joined()[0][1]

    @property
    def half_steps(self) -> Array:
        """The middle and the end of each step."""
        starts, ends = self._joined()[0]
        return np.column_stack([(starts + ends) / 2, ends]).ravel()

    def solve(self) -> Iterator[None]:
        """Up to `until`, which may then be raised to go further. Pauses after every few milliseconds of work."""
        while self.reached < self.until:
            while (year := self._next_campaign) <= self.reached + _SAME_MOMENT:
                for campaign in (each for each in self.model.campaigns if len(each.years(year, year))):
                    held = run_campaign(self.cells, campaign, self.state, year, float(self._clock[solver.PHASE]))
                    self.campaigns += [held] * bool(len(self._tally.source))
                self._next_campaign = next_campaign(self.model, year)
            while self._inputs.until <= self.reached + _SAME_MOMENT:
                self._inputs = self.in_time.starting(self._inputs.until, _OF_STEP_TOLERANCE * self._tolerance)
                self._stretches += 1
            yield from self._advance(self._inputs, min(self.until, self._inputs.until, self._next_campaign))

    def tallied(self, ends: Array) -> Array:
        """Solves to the last of these years, and counts the periods that they end: [period, flow, cell]."""
        totals = np.zeros((len(ends), *self._tally.weights.shape))
        self._tally, self.until = self._tally._replace(ends=np.array(ends, float), totals=totals), float(ends[-1])
        for _ in self.solve():
            self.forget()
        return totals

    def forget(self) -> None:
        """Drops the steps so far, so that a long run does not fill the memory."""
        self._times, self._records = [], []

    def scaled(self, factor: float) -> "Pass":
        """A copy with the carriers multiplied."""
        twin = copy.copy(self)
        twin._workspace, twin._clock, twin._matrix = copy.deepcopy((self._workspace, self._clock, self._matrix))
        twin.state[self.lowered.carriers] *= factor
        twin.forget()
        return twin

    def _advance(self, inputs: Inputs, until: float) -> Iterator[None]:
        cohorts, groups = inputs.cohorts, inputs.groups
        batch = max(1, _WORK_PER_CALL // (self._cohort_count + (groups.contacts.size // 4 if groups else 0)))
        status = solver.RUNNING
        while status != solver.FINISHED:
            checkpoint()
            starts, ends = times = np.empty((2, batch))
            records = np.empty((batch, 4, self.lowered.size + self.lowered.force_count))
            output = solver.Output(starts, ends, records, self._frames)
            # A whole number of years would make numba compile the kernel a second time.
            extra, limits = self._programme(inputs, batch), (float(until), self._tolerance, inputs.fastest_rates)
            taken, status = advance(cohorts, groups, extra, self._workspace, self._matrix, self._clock, *limits, output)
            if status == solver.CHANGE_METHOD:
                shape = self._workspace.state.shape
                self._matrix = np.empty((shape[0], *shape)) if self._matrix is None else None
            if taken:
                self._times.append(times[:, :taken].copy())
                self._records.append(records[:taken].transpose(1, 2, 0).copy())
                self.reached = float(ends[taken - 1])
            self._refuse_trouble(status)
            if self._times:
                yield

    def _programme(self, inputs: Inputs, steps: int) -> solver.Programme | None:
        if not (self.routine.steps or len(inputs.drift.places) or len(self._tally.source)):
            return None
        doses = self.routine.doses(int(self._clock[solver.INTERVAL]), steps + 1, self.in_time.newborns)
        tally = self._tally._replace(weights=inputs.counted)
        return solver.Programme(inputs.drift, doses, tally, np.zeros(len(doses.phase)))

    def by_state(self, times: Array) -> Array:
        """Each state's total, for each birth a year, and then each force: cubics between the solver's steps."""
        (starts, ends), records = self._joined()
        step = np.minimum(np.searchsorted(ends, times), len(ends) - 1)
        length = np.maximum(ends - starts, 1e-300)[step]
        part = np.clip((times - starts[step]) / length, 0.0, 1.0)
        first, first_slope, last, last_slope = records.take(step, axis=2)
        bend = length * part * (1 - part)
        values = first + (last - first) * (part**2 * (3 - 2 * part))
        return values + first_slope * (bend * (1 - part)) - last_slope * (bend * part)

    def readings(self, times: Array) -> Array:
        """Each compartment's total and then each force, as [reading, time]."""
        values = self.by_state(times)
        totals, forces = self.lowered.by_compartment(values[: self.lowered.size]), values[self.lowered.size :]
        # A cubic can dip below zero after a sudden fall; the others make up for it, so the total is kept.
        everyone, totals = np.maximum(totals.sum(axis=0), 0.0), np.maximum(totals, 0.0)
        totals *= self.model.births * everyone / np.maximum(totals.sum(axis=0), 1e-300)
        totals *= np.exp(np.maximum(self.growth_rate * times, -_MOST_SHRINKING))
        return np.vstack([totals, np.maximum(forces, 0.0)])

    def _joined(self) -> tuple[Array, Array]:
        """With the steps on the last axis, along which NumPy is quickest."""
        if len(self._times) > 1:
            self._times, self._records = [np.concatenate(self._times, -1)], [np.concatenate(self._records, -1)]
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
