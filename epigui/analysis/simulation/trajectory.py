"""An open-ended run of the cohort solver, for the long run."""

import math

import numpy as np

from epigui.analysis.age.mesh import base_width
from epigui.analysis.results.long_run import Stretch
from epigui.analysis.simulation.cohort_pass import Pass
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.analysis.simulation.step_history import StepHistory
from epigui.model.model import Model
from epigui.model.programme.common_periods import leading_period
from epigui.support.arrays import Array

_STEP_TOLERANCE = 2e-5
_STATE_STEPS_PER_SECOND = 1e8
_SECONDS_PER_TURN = 0.008
"""Of a roll-out, to find its end and mend its edges."""
_WIDEST_WITH_SEASONS = 0.25
"""In years."""


def turn_of(model: Model) -> float:
    """The years after which a periodic model's run meets the same rates again, with its cohorts in the same phase.

    It is a whole number of periods, and about a hundredth of a life at least. Without a common period, the
    longest stands in for it.
    """
    period = leading_period(model.periods)
    assert period is not None
    in_phase = period * math.ceil(_width(model) / period - 1e-9)
    return in_phase * math.ceil(base_width(model.max_age) / in_phase - 1e-9)


def _width(model: Model) -> float:
    """Of the widest cohorts. A whole number of them fills a period, or a whole number of periods fills one."""
    width = base_width(model.max_age) / 4
    period = leading_period(model.periods)
    if period is None:
        return width
    width = min(width, _WIDEST_WITH_SEASONS)
    if period < width:
        return period * math.floor(width / period)
    return period / math.ceil(period / width - 1e-9)


class CohortTrajectory:
    def __init__(self, one_pass: Pass) -> None:
        self._pass = one_pass

    @classmethod
    def of(cls, model: Model, halvings: int, is_dying_out: bool = False) -> "CohortTrajectory":
        scale = 0.5**halvings
        setup = Setup(model, is_dying_out=is_dying_out)
        return cls(Pass(setup, scale * _width(model), until=0.0, step_tolerance=scale * _STEP_TOLERANCE))

    @property
    def memory(self) -> float:
        return self._pass.model.max_age

    @property
    def ripple_years(self) -> float:
        return self._pass.cells.width

    @property
    def work(self) -> float:
        flows = self._pass.work * self._pass.lowered.size
        groups = self._pass.cells.system.group_count
        mixing = 0.3 * flows + 0.2 * self._pass.steps * groups**2 if groups > 1 else 0.0
        return (flows + mixing) / _STATE_STEPS_PER_SECOND + _SECONDS_PER_TURN * self._pass.turn_count

    @property
    def has_infection(self) -> bool:
        return self._pass.cells.is_imported or bool(self._pass.state[self._pass.lowered.carriers].any())

    @property
    def year(self) -> float:
        return self._pass.reached

    @property
    def composition(self) -> Array:
        """[state, cohort], adding up to 1."""
        return self._pass.state / self._pass.state.sum()

    def advance(self, until: float, most_work: float) -> Stretch:
        start = self.year
        self.run_to(until, most_work)
        return self._stretch_since(start)

    def run_to(self, until: float, most_work: float) -> None:
        self._pass.history = StepHistory()  # or a long run would fill the memory
        self._pass.until = until
        for _ in self._pass.solve():
            if self.work > most_work:
                break

    def scaled(self, factor: float) -> "CohortTrajectory":
        return CohortTrajectory(self._pass.scaled(factor))

    def resized(self, factor: float) -> "CohortTrajectory":
        """A copy with everyone multiplied."""
        twin = self._pass.scaled(1.0)
        twin.state[:] *= factor
        return CohortTrajectory(twin)

    def seeded(self, share: float) -> "CohortTrajectory":
        """A copy with this share of every age in each state of the carriers."""
        twin = self._pass.scaled(1.0)
        twin.state[twin.lowered.carriers] = share * twin.state.sum(axis=0)
        return CohortTrajectory(twin)

    def _stretch_since(self, start: float) -> Stretch:
        history = self._pass.history
        lowered = self._pass.lowered
        births = self._pass.model.births
        times = history.middles_and_ends if start else np.append(0.0, history.middles_and_ends)
        totals, forces = (np.maximum(values, 0.0) for values in self._pass.totals_and_forces(times))
        population = totals.sum(axis=0)
        prevalence = lowered.infected @ totals / np.maximum(population, 1e-300)
        return Stretch(times, prevalence, births * population, births * (lowered.carriers @ totals), forces.T)
