"""Simulation of the two-sex model."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epigui.analysis.results.long_run import Stretch
from epigui.analysis.results.run import Run
from epigui.analysis.two_sex.dynamics import TwoSex
from epigui.model.model import Model
from epigui.model.structure.schema import FORCE
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import LimitError

_MOST_STEPS = 100_000
_STEPS_PER_SECOND = 1e4
_EVEN_TIMES = 1001


def two_sex_run(model: Model, until: float, wanted: Array | None) -> Run:
    rates, names = TwoSex.of(model), model.structure.names
    start = np.array([model.number(f"initial.{name}") for name in names])
    step_tolerance = min(model.tolerance / 100, 1e-6)
    coarse = _solve(rates, start, until, step_tolerance)
    while step_tolerance > 3e-12:
        step_tolerance /= 100
        fine = _solve(rates, start, until, step_tolerance)
        times = np.union1d(np.linspace(0, until, _EVEN_TIMES), coarse.ts[:: 1 + len(coarse.ts) // 5000])
        before, after = _series(rates, coarse(times))[:3], _series(rates, fine(times))[:3]
        error = float((np.abs(before - after).max(axis=1) / np.maximum(after.max(axis=1), 1e-300)).max())
        if error <= model.tolerance:
            if wanted is not None:
                times = wanted
            elif np.abs(np.diff(_series(rates, fine(np.linspace(0, until, _EVEN_TIMES)))[0])).max() < 0.02:
                times = np.linspace(0, until, _EVEN_TIMES)
            prevalence, population, force, *totals = _series(rates, fine(times))
            by_name, nothing = dict(zip(names, totals, strict=True)), np.empty(0)
            return Run(times, prevalence, population, force, by_name, error, nothing, nothing, {}, {FORCE: force})
        coarse = fine
    raise LimitError(f"run.tolerance = {model.tolerance:g} cannot be met. Raise it, or shorten run.years.")


def _solve(rates: TwoSex, start: Array, until: float, tolerance: float) -> Any:
    """For the four shares and the log of the population, which stay accurate however small it gets."""
    from scipy.integrate import LSODA, OdeSolution

    def change(_time: float, state: Array) -> Array:
        shares = np.maximum(state[:4], 0.0)
        flows = rates.change_before_deaths(shares)
        growth = flows.sum() / shares.sum()
        crowding = rates.crowding * np.exp(min(state[4], 200.0))
        return np.append(flows - growth * shares, growth - rates.mortality - crowding)

    initial = np.append(start / start.sum(), np.log(start.sum()))
    floors = np.array([1e-60] * 4 + [tolerance])
    first_step = min(until, 1e-8 / (1 + float(np.abs(change(0, initial)).max())))
    solver = LSODA(change, 0.0, initial, until, first_step=first_step, rtol=max(tolerance, 3e-14), atol=floors)
    times, pieces = [0.0], []
    while solver.status == "running" and len(times) < _MOST_STEPS:
        checkpoint()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # a failure is reported below
            solver.step()
        if solver.t > times[-1]:
            times.append(solver.t)
            pieces.append(solver.dense_output())
        elif solver.status == "running":
            break
    if solver.status != "finished":
        raise LimitError(
            f"The run reached the work limit in year {solver.t:.4g}. Shorten run.years, or lower the fastest rate."
        )
    return OdeSolution(times, pieces)


def _series(rates: TwoSex, solution: Array) -> Array:
    """Prevalence, population, the force on women, and the four classes."""
    shares = np.maximum(solution[:4], 0.0)
    shares /= shares.sum(axis=0)
    population = np.exp(solution[4])
    force = rates.risk_to_women * shares[3] / np.maximum(shares[1] + shares[3], 1e-300)
    return np.array([shares[2] + shares[3], population, force, *(population * shares)])


@dataclass
class TwoSexTrajectory:
    rates: TwoSex
    counts: Array
    tolerance: float
    reached: float = 0.0
    work: float = 0.0

    @classmethod
    def of(cls, model: Model, halvings: int) -> "TwoSexTrajectory":
        counts = np.array([model.number(f"initial.{name}") for name in model.structure.names])
        return cls(TwoSex.of(model), counts, 1e-7 / 10**halvings)

    @property
    def memory(self) -> float:
        """A few generations."""
        return 4 / max(self.rates.mortality, self.rates.female_fraction * self.rates.birth_rate)

    @property
    def has_infection(self) -> bool:
        return bool(self.counts[2:].any())

    def advance(self, until: float, most_work: float) -> Stretch:
        solution = _solve(self.rates, self.counts, until - self.reached, self.tolerance)
        times = np.union1d(solution.ts, np.linspace(0, solution.ts[-1], 33))[1 if self.reached else 0 :]
        prevalence, population, _, *counts = _series(self.rates, solution(times))
        stretch = Stretch(
            self.reached + times, prevalence, population, prevalence * population, np.empty((len(times), 0))
        )
        self.counts, self.reached = np.array(counts)[:, -1], until
        self.work += len(solution.ts) / _STEPS_PER_SECOND
        return stretch

    def scaled(self, factor: float) -> "TwoSexTrajectory":
        return replace(self, counts=self.counts * [1, 1, factor, factor])
