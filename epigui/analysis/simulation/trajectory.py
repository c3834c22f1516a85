"""An open-ended run of the cohort solver, for the long run."""

import math

import numpy as np

from epigui.analysis.age.mesh import base_width
from epigui.analysis.results.long_run import Stretch
from epigui.analysis.simulation.cohort_pass import Pass
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.model.model import Model

_STEP_TOLERANCE = 2e-5
_STATE_STEPS_PER_SECOND = 1e8
_WIDEST_WITH_SEASONS = 0.25
"""In years. It divides a year, so that every year meets the cohorts in the same phase."""


class CohortTrajectory:
    def __init__(self, run: Pass) -> None:
        self._run = run

    @classmethod
    def of(cls, model: Model, halvings: int, is_dying_out: bool = False) -> "CohortTrajectory":
        width = min(base_width(model.max_age) / 4, _WIDEST_WITH_SEASONS if model.is_periodic else math.inf)
        setup, scale = Setup(model, is_dying_out), 0.5**halvings
        return cls(Pass(setup, scale * width, 0.0, scale * _STEP_TOLERANCE))

    @property
    def memory(self) -> float:
        return self._run.model.max_age

    @property
    def work(self) -> float:
        run, groups = self._run, self._run.cells.system.group_count
        mixing = (0.3 * run.work * run.lowered.size + 0.2 * run.steps * groups**2) * (groups > 1)
        return (run.work * run.lowered.size + mixing) / _STATE_STEPS_PER_SECOND

    @property
    def has_infection(self) -> bool:
        return self._run.cells.is_imported or bool(self._run.state[self._run.lowered.carriers].any())

    def advance(self, until: float, most_work: float) -> Stretch:
        run, lowered, start = self._run, self._run.lowered, self._run.reached
        run.forget()
        run.until = until
        for _ in run.solve():
            if self.work > most_work:
                break
        ends = np.append(start, run.step_ends)
        times = np.stack([ends[:-1], (ends[:-1] + ends[1:]) / 2], axis=1).ravel()
        times = np.append(times[1 if start else 0 :], ends[-1])
        totals, forces = np.split(np.maximum(run.by_state(times), 0.0), [lowered.size])
        population = totals.sum(axis=0)
        prevalence = lowered.infected @ totals / np.maximum(population, 1e-300)
        births = run.model.births
        return Stretch(times, prevalence, births * population, births * (lowered.carriers @ totals), forces.T)

    def scaled(self, factor: float) -> "CohortTrajectory":
        return CohortTrajectory(self._run.scaled(factor))
