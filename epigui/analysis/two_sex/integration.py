"""Simulation of the two-sex model."""

import warnings
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from epigui.analysis.results.long_run import Stretch
from epigui.analysis.results.run import Run
from epigui.analysis.two_sex.dynamics import TwoSex
from epigui.analysis.two_sex.reproduction_numbers import at_each_moment
from epigui.model.model import Model
from epigui.model.structure.schema import FORCE
from epigui.support.arrays import Array
from epigui.support.cancellation import checkpoint
from epigui.support.errors import LimitError

_MOST_STEPS = 100_000
_STEPS_PER_SECOND = 1e4
_EVEN_TIMES = 1001


class _Readings(NamedTuple):
    """At some times."""

    prevalence: Array
    population: Array
    force: Array
    """On women."""
    counts: Array
    """[class, time]"""


def two_sex_run(model: Model, until: float, wanted: Array | None) -> Run:
    """The steps' tolerance is cut until two solutions agree within the model's."""
    rates = TwoSex.of(model)
    start = _starting_counts(model)
    even_times = np.linspace(0, until, _EVEN_TIMES)
    step_tolerance = min(model.tolerance / 100, 1e-6)
    coarse = _solve(rates, start, until, step_tolerance)
    while step_tolerance > 3e-12:
        step_tolerance /= 100
        fine = _solve(rates, start, until, step_tolerance)
        times = np.union1d(even_times, coarse.ts[:: 1 + len(coarse.ts) // 5000])
        error = _difference(_read(rates, coarse(times)), _read(rates, fine(times)))
        if error <= model.tolerance:
            if wanted is not None:
                times = wanted
            elif _is_smooth(_read(rates, fine(even_times))):
                times = even_times
            return _as_run(model, times, _read(rates, fine(times)), error)
        coarse = fine
    raise LimitError(f"run.tolerance = {model.tolerance:g} cannot be met. Raise it, or shorten run.years.")


def _starting_counts(model: Model) -> Array:
    return np.array([model.number(f"initial.{name}") for name in model.structure.names])


def _difference(coarse: _Readings, fine: _Readings) -> float:
    """The largest in prevalence, population and force, each relative to its peak."""
    before = np.array([coarse.prevalence, coarse.population, coarse.force])
    after = np.array([fine.prevalence, fine.population, fine.force])
    peaks = np.maximum(after.max(axis=1), 1e-300)
    return float((np.abs(before - after).max(axis=1) / peaks).max())


def _is_smooth(readings: _Readings) -> bool:
    return bool(np.abs(np.diff(readings.prevalence)).max() < 0.02)


def _as_run(model: Model, times: Array, readings: _Readings, error: float) -> Run:
    return Run(
        time=times,
        prevalence=readings.prevalence,
        population=readings.population,
        force=readings.force,
        totals=dict(zip(model.structure.names, readings.counts, strict=True)),
        error=error,
        ages=np.empty(0),
        profile_time=np.empty(0),
        profiles={},
        forces={FORCE: readings.force},
        find_reproduction=partial(at_each_moment, TwoSex.of(model)),
    )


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
    times = [0.0]
    pieces = []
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


def _read(rates: TwoSex, solution: Array) -> _Readings:
    shares = np.maximum(solution[:4], 0.0)
    shares /= shares.sum(axis=0)
    _, well_men, ill_women, ill_men = shares
    population = np.exp(solution[4])
    return _Readings(
        prevalence=ill_women + ill_men,
        population=population,
        force=rates.risk_to_women * ill_men / np.maximum(well_men + ill_men, 1e-300),
        counts=population * shares,
    )


@dataclass
class TwoSexTrajectory:
    rates: TwoSex
    counts: Array
    tolerance: float
    reached: float = 0.0
    work: float = 0.0

    @classmethod
    def of(cls, model: Model, halvings: int) -> "TwoSexTrajectory":
        return cls(TwoSex.of(model), _starting_counts(model), tolerance=1e-7 / 10**halvings)

    @property
    def ripple_years(self) -> float:
        return 0.0

    @property
    def memory(self) -> float:
        """A few generations."""
        return 4 / max(self.rates.mortality, self.rates.female_fraction * self.rates.birth_rate)

    @property
    def has_infection(self) -> bool:
        return bool(self.counts[2:].any())

    def advance(self, until: float, most_work: float) -> Stretch:
        solution = _solve(self.rates, self.counts, until - self.reached, self.tolerance)
        times = np.union1d(solution.ts, np.linspace(0, solution.ts[-1], 33))
        if self.reached:
            times = times[1:]  # the last stretch ended there
        readings = _read(self.rates, solution(times))
        stretch = Stretch(
            times=self.reached + times,
            prevalence=readings.prevalence,
            population=readings.population,
            carriers=readings.prevalence * readings.population,
            forces=np.empty((len(times), 0)),
        )
        self.counts = readings.counts[:, -1]
        self.reached = until
        self.work += len(solution.ts) / _STEPS_PER_SECOND
        return stretch

    def scaled(self, factor: float) -> "TwoSexTrajectory":
        return replace(self, counts=self.counts * [1, 1, factor, factor])
