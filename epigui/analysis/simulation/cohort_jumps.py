"""Routine doses, as the cohort solver gives them.

A cohort takes one interval to pass an age. It gets the mean share of that interval at once, as its middle passes.
"""

import math
from typing import NamedTuple

import numpy as np

from epigui.analysis.simulation.cohort_rates import indices
from epigui.analysis.simulation.cohort_setup import Cells
from epigui.model.curves import formula
from epigui.model.model import Model
from epigui.model.programme.doses import Dose
from epigui.solvers.cohorts import kernel_data as solver
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_AT_BIRTH = -1.0
_AHEAD = 500
_GAUSS = 0.5 + np.array([-1, 1]) / math.sqrt(12)


class Step(NamedTuple):
    """A dose, for one stage of its compartment."""

    phase: float
    cohort: int
    source: int
    target: int
    doses: tuple[Dose, ...]
    """Any that the same people get first at the same age, and last this one."""

    @property
    def opening(self) -> float:
        """The phase at which a cohort starts to pass."""
        return 0.0 if self.phase == _AT_BIRTH else self.phase - 0.5


class Routine:
    def __init__(self, cells: Cells) -> None:
        self._model, self._width = cells.system.model, cells.width
        self._is_counted = cells.setup.bands is not None
        self.steps = sorted(
            (step for k in range(len(self._model.doses)) for step in _steps(cells, k)), key=lambda s: s.phase
        )
        self.newborns = [
            state for each in self.steps if each.phase == _AT_BIRTH for state in (each.source, each.target)
        ]
        self._doses = solver.NO_DOSES
        self._found_before = [np.zeros((len(self.steps), 1))]

    def start(self, state: Array) -> None:
        """Doses the cohorts whose middles have passed before the run, and whose younger ends have not."""
        for index, step in enumerate(self.steps):
            if step.opening > 0:
                (share,) = _of_those_left(self._model, step.doses, self._width * (step.opening + np.array([-1, 0])))
                self._found_before[0][index, 0] = found = state[step.source, step.cohort + 1]
                state[[step.source, step.target], step.cohort + 1] += share * found * np.array([-1, 1])

    def doses(self, first: int, count: int, newborns: list[int]) -> solver.Doses:
        """For at least `count` intervals from the `first`. They are made well ahead, since the solver asks often."""
        known = self._doses
        if not self.steps or known.since <= first <= known.since + known.shares.shape[1] - count:
            return known
        edges = first + np.arange(2 * count + _AHEAD)
        shares = np.array([_of_those_left(self._model, s.doses, self._width * (edges + s.opening)) for s in self.steps])
        ends = [
            (newborns.index(s.source), newborns.index(s.target)) if s.phase == _AT_BIRTH else (s.source, s.target)
            for s in self.steps
        ]
        sources, targets = map(indices, zip(*ends, strict=True))
        phases, cohorts = np.array([each.phase for each in self.steps]), indices(each.cohort for each in self.steps)
        self._doses = solver.Doses(phases, cohorts, sources, targets, shares, np.zeros_like(shares), first)
        if known.eligible.size:
            past, present = np.hsplit(known.eligible, [max(first - known.since, 0)])
            self._doses.eligible[:, :1] = present[:, :1]
            self._found_before += [past] * self._is_counted
        return self._doses

    @property
    def eligible(self) -> Array:
        """[step, interval]: the state that each dose found, from the interval before the run, if the pass counts."""
        return np.hstack([*self._found_before, self._doses.eligible])


def _steps(cells: Cells, index: int) -> list[Step]:
    """An age within half a cohort of birth counts as birth, until narrower cohorts tell them apart."""
    lowered, model = cells.system.lowered, cells.system.model
    names, dose = model.structure.names, model.doses[index]
    doses = tuple(each for each in model.doses[: index + 1] if (each.age, each.source) == (dose.age, dose.source))
    sources, (target, *_) = (lowered.states_of(names.index(each)) for each in (dose.source, dose.target))
    place = round(dose.age / cells.width + 0.5, 6)
    if place < 1:
        return [Step(_AT_BIRTH, 0, sources[0], target, doses)]
    return [Step(place % 1, min(int(place), cells.count - 1), source, target, doses) for source in sources]


def _of_those_left(model: Model, doses: tuple[Dose, ...], edges: Array) -> Array:
    left, taken = mean_shares(model, doses, edges)
    return np.minimum(taken / np.maximum(left, 1e-300), 1.0)


def mean_shares(model: Model, doses: tuple[Dose, ...], edges: Array) -> tuple[Array, Array]:
    """Between these times: the share that is left for the last of these doses, and the share that gets it."""
    course = model.course.only({name for each in doses for name in formula.names(formula.parse(each.share))})
    knots = np.union1d(edges, np.clip([0.0, *course.breaks(edges[0], edges[-1])], edges[0], edges[-1]))
    years = knots[:-1, None] + np.diff(knots)[:, None] * _GAUSS
    *earlier, own = (_shares(model, each, years) for each in doses)
    left = math.prod((1 - each for each in earlier), start=np.ones_like(own))

    def mean(values: Array) -> Array:
        return np.add.reduceat(values.mean(axis=1) * np.diff(knots), np.searchsorted(knots, edges[:-1])) / np.diff(
            edges
        )

    return mean(left), mean(left * own)


def _shares(model: Model, dose: Dose, years: Array) -> Array:
    """Nobody is dosed before the run starts."""

    def meaning(name: str, at: Array) -> Array:
        return model.share(name) * model.course.factor(name, at)

    shares = np.where(years > 0, formula.evaluate(formula.parse(dose.share), np.maximum(years, 0.0), meaning), 0.0)
    if (wrong := ~((shares >= 0) & (shares <= 1 + 1e-9))).any():
        when = model.clock.moment(years[wrong][0])
        raise InputError(f"In {when} the share of the dose at {dose.when} is {shares[wrong][0]:.3g}, not from 0 to 1.")
    return np.minimum(shares, 1.0)
