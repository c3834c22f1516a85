"""One pass of the cohort solver over a model, at one cohort width."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epigui.analysis.results.census import Census
from epigui.analysis.results.served_range import ServedRange
from epigui.analysis.simulation.cohort_cells import Cells
from epigui.analysis.simulation.cohort_census import CensusTaker
from epigui.analysis.simulation.cohort_counts import Counter
from epigui.analysis.simulation.cohort_jumps import CohortDoses, MadeJump, make_jump
from epigui.analysis.simulation.cohort_rates import CohortRates, Inputs
from epigui.analysis.simulation.cohort_roll_outs import CohortRollOuts
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.step_history import StepHistory
from epigui.analysis.solve_request import CountGrid
from epigui.model.model import Model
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
_MOST_CENSUSES_PER_CALL = 200
"""Room is made for them at every call, however few steps it takes."""
_OF_STEP_TOLERANCE = 0.25
"""How closely the rates in time must be followed."""
_MOST_SHRINKING = 400
"""In e-folds. A stable population is held there, so that its shares do not underflow."""
_WIDTHS_TO_SEE_THE_LAST_DOSE = 2.01


class Profiles(NamedTuple):
    """The age profiles that a pass is to keep."""

    times: Array
    ages: Array
    people: Array
    """At each age, without the disease, at the start."""


NO_PROFILES = Profiles(np.empty(0), np.empty(0), np.empty(0))


class Pass:
    def __init__(
        self,
        setup: Setup,
        width: float,
        until: float,
        step_tolerance: float,
        profiles: Profiles = NO_PROFILES,
        grid: CountGrid | None = None,
        *,
        has_census: bool = False,
    ) -> None:
        """With a `grid`, it also counts."""
        if setup.growth_rate * until > math.log(solver.LARGEST_STATE):
            raise _overflow(setup.model, math.log(solver.LARGEST_STATE) / setup.growth_rate)
        self.setup = setup
        self.model = setup.model
        self.until = until
        self.step_tolerance = step_tolerance
        self.cells = Cells(setup, width)
        self.lowered = self.cells.system.lowered
        self.history = StepHistory()

        self._doses = CohortDoses(self.cells, is_counting=grid is not None)
        self._roll_outs = CohortRollOuts(self.cells)
        self._rates = CohortRates(self.cells, self._doses.newborns, is_counting=grid is not None)
        self._counter = Counter(self.cells, grid, self._rates.tables.counted, until) if grid else None
        self._has_doses_to_count = bool(grid and self._doses.doses)
        self._frames = self._blank_frames(profiles)
        self._census_taker = CensusTaker(self.cells) if has_census else None

        initial = self.cells.initial
        if setup.has_shadow:
            initial = np.vstack([initial, self.cells.initial_people])
        self._usual_size = float(self.cells.system.people.sum()) if setup.has_shadow else 0.0
        self._work = solver.workspace(initial, self.lowered.force_count, len(self._rates.tables.newborns))
        self._doses.start(self.state)
        self._matrix: Array | None = None
        """Room for implicit steps, while they are being taken."""
        self._clock = solver.new_clock(first_step=width)
        self._year = 0.0
        self._next_jump = setup.jumps.next_moment(after=-1.0)
        self._inputs = self._inputs_from(0.0)

    @property
    def reached(self) -> float:
        return min(self._year, self.until)

    @property
    def steps(self) -> float:
        return float(self._clock[solver.ATTEMPTS])

    @property
    def work(self) -> float:
        return self.steps * self._cohort_count + self._rates.work

    @property
    def state(self) -> Array:
        """[state, cohort], as the solver holds it, but without any shadow."""
        return self._work.state[: self.lowered.size]

    @property
    def frames(self) -> Array:
        """[time, compartment, age] so far, with any open group last. The solver does not touch these again."""
        return self._frames.drawn[: int(self._clock[solver.FRAMES_DRAWN]), : len(self.model.structure.names)]

    @property
    def censuses(self) -> tuple[Census, ...]:
        """The one so far, if it takes any."""
        return (self._census_taker.census(),) if self._census_taker else ()

    @property
    def served(self) -> tuple[ServedRange, ...]:
        return tuple(served for served in self._roll_outs.served if served.start < self.until)

    @property
    def turn_count(self) -> int:
        """Of those that its roll-outs have begun."""
        return len(self._roll_outs.served)

    @property
    def counter(self) -> Counter:
        """Of a pass that counts."""
        assert self._counter is not None
        return self._counter

    def solve(self) -> Iterator[None]:
        """Up to `until`, which may then be raised to go further. Pauses after every few milliseconds of work."""
        yield from self._march(self.until, self.history)
        if self._has_doses_to_count:
            yield from self._march(self.until + _WIDTHS_TO_SEE_THE_LAST_DOSE * self.cells.width, StepHistory())
            self.counter.add_doses(self._doses)
            self._has_doses_to_count = False

    def solved(self) -> "Pass":
        for _ in self.solve():
            pass
        return self

    def scaled(self, factor: float) -> "Pass":
        """A copy with the carriers multiplied, and no history."""
        twin = copy.copy(self)
        twin._work = copy.deepcopy(self._work)
        twin._clock = self._clock.copy()
        twin._rates = copy.copy(self._rates)  # so that its work is counted apart
        twin._roll_outs = self._roll_outs.copied()
        twin._matrix = copy.copy(self._matrix)
        twin.history = StepHistory()
        twin.state[self.lowered.carriers] *= factor
        return twin

    def totals_and_forces(self, times: Array) -> tuple[Array, Array]:
        """[state, time], for each birth a year and without a stable population's growth, and [force, time]."""
        recorded = self.history.at(times)
        return recorded[: self.lowered.size], recorded[len(self._work.state) :]

    def readings(self, times: Array) -> Array:
        """The people in each compartment and then each force, as [reading, time]."""
        by_state, forces = self.totals_and_forces(times)
        totals = self.lowered.by_compartment(by_state)
        # A cubic can dip below zero after a sudden fall; the others make up for it, so the total is kept.
        everyone = np.maximum(totals.sum(axis=0), 0.0)
        totals = np.maximum(totals, 0.0)
        totals *= self.model.births * everyone / np.maximum(totals.sum(axis=0), 1e-300)
        totals *= np.exp(np.maximum(self.setup.growth_rate * times, -_MOST_SHRINKING))
        return np.vstack([totals, np.maximum(forces, 0.0)])

    @property
    def _cohort_count(self) -> int:
        return int(self.state.shape[1])

    @property
    def _phase(self) -> float:
        return float(self._clock[solver.PHASE])

    def _blank_frames(self, profiles: Profiles) -> solver.Frames:
        ages = profiles.ages
        if self.model.is_closed:  # the kernel takes its uneven cells for even ones
            edges = self.cells.edges[np.isfinite(self.cells.edges)]
            places = np.interp(ages, edges, np.arange(len(edges)))
            ages = self.cells.width * np.minimum(places, len(edges) - 1.5)  # clear of any open group
        rows = self.lowered.compartments
        if self.setup.has_shadow:
            rows = np.append(rows, rows[-1] + 1)
        growth_rate = self.setup.growth_rate
        return solver.blank_frames(profiles.times, ages, profiles.people, growth_rate, rows, self._open_people())

    def _open_people(self) -> Array:
        if not self.model.is_open_ended:
            return np.empty(0)
        people = np.zeros_like(self.cells.system.people)
        people[-1] = self.model.births * self.cells.system.people[-1]
        return np.pad(self.cells.total(people), 1)

    def _march(self, until: float, history: StepHistory) -> Iterator[None]:
        """From one jump, or one break in the rates, to the next."""
        while self._year < until:
            while self._next_jump <= self._year + _SAME_MOMENT:
                self._jump(self._next_jump)
            while self._roll_outs.next_moment <= self._year + _SAME_MOMENT:
                self._change_turns(self._roll_outs.next_moment)
            while self._inputs.until <= self._year + _SAME_MOMENT:
                self._inputs = self._inputs_from(self._inputs.until)
            goal = min(until, self._inputs.until, self._next_jump, self._roll_outs.next_moment)
            status = solver.RUNNING
            while status != solver.FINISHED:
                checkpoint()
                status = self._call_kernel(goal, history)
                self._refuse_trouble(status)
                if history:
                    yield

    def _inputs_from(self, year: float) -> Inputs:
        return self._rates.starting(year, _OF_STEP_TOLERANCE * self.step_tolerance, self._roll_outs.at_a_rate(year))

    def _jump(self, year: float) -> None:
        for jump in self.setup.jumps.due(year):
            shares = {"reached": jump.coverage.at(year), "moved": jump.share(year)}
            self._note(make_jump(self.cells, jump, self.state, year, self._phase, **shares))
        self._next_jump = self.setup.jumps.next_moment(after=year)

    def _change_turns(self, year: float) -> None:
        for made in self._roll_outs.move_on(year, self.state, self._phase):
            self._note(made)
        self._inputs = self._inputs_from(year)

    def _note(self, jump: MadeJump) -> None:
        if self._counter:
            self._counter.add_jump(jump)
        if self._census_taker:
            self._census_taker.note_jump()

    def _call_kernel(self, goal: float, history: StepHistory) -> int:
        inputs = self._inputs
        work_per_step = self._cohort_count + (inputs.groups.contacts.size // 4 if inputs.groups else 0)
        most_steps = max(1, _WORK_PER_CALL // work_per_step)
        census_taker = self._census_taker if history is self.history else None
        bands = census_taker.bands if census_taker else solver.NO_BANDS
        if census_taker:
            most_steps = min(most_steps, _MOST_CENSUSES_PER_CALL)
        readings = len(self._work.state) + self.lowered.force_count
        log = solver.blank_log(most_steps, readings, bands, self._frames.drawn.shape[1])
        taken, status = advance(
            inputs.cohorts,
            inputs.groups,
            self._extras(most_steps),
            self._work,
            self._matrix,
            self._clock,
            float(goal),  # a whole number of years would make numba compile the kernel a second time
            self.step_tolerance,
            inputs.fastest_rates,
            log,
            self._frames,
        )
        if taken:
            history.add(log, taken)
            if census_taker:
                census_taker.add(log, taken)
            self._year = float(log.ends[taken - 1])
        if status == solver.CHANGE_METHOD:
            shape = self._work.state.shape
            self._matrix = np.empty((shape[0], *shape)) if self._matrix is None else None
        return status

    def _extras(self, most_steps: int) -> solver.Extras | None:
        drift = self._inputs.drift
        if not (self._doses.doses or len(drift.starts) or self._counter or self._usual_size):
            return None
        doses = self._doses.table(int(self._clock[solver.INTERVAL]), most_steps + 1, self._rates.tables.newborns)
        tally = self._counter.tally._replace(weights=self._inputs.counted) if self._counter else solver.NO_TALLY
        return solver.Extras(drift, doses, tally, self._usual_size)

    def _refuse_trouble(self, status: int) -> None:
        year = f"{self._year:.4g}"
        if status == solver.OVERFLOWED:
            raise _overflow(self.model, self._year)
        if status == solver.STALLED:
            raise LimitError(f"The rates are too fast to follow past year {year}. Lower the largest of them.")
        if status != solver.FINISHED and (self.steps > MOST_STEPS or self.work > MOST_WORK):
            raise LimitError(
                f"The run reached the work limit in year {year}. Shorten run.years to less than that, raise "
                "run.tolerance, or lower the fastest rate."
            )


def _overflow(model: Model, year: float) -> LimitError:
    cause = "curves.migration" if model.migration else "curves.fertility"
    return LimitError(
        f"The population overflows in year {year:.4g}. Shorten run.years to less than that, or lower {cause}."
    )
