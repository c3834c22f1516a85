"""The jumps, as the cohort solver makes them.

A cohort takes one interval to pass an age. It gets the mean share of that interval at once, as its middle passes.
A jump at a moment is made here, between two calls of the kernel.
"""

import math
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.jumps import AgeJump, TimeJump, jumps_of
from epigui.analysis.simulation.cohort_cells import Cells, indices
from epigui.analysis.simulation.cohort_setup import Setup
from epigui.solvers.cohorts import kernel_data as solver
from epigui.solvers.cohorts.tally import GAUSS_POINTS
from epigui.support.arrays import Array

_INTERVALS_AHEAD = 500
_ANY_AGE = 1e300


class MeanShares(NamedTuple):
    left: Array
    """Of the source, by the earlier jumps at the same age."""
    moved: Array
    """Of the source as it was before those."""
    reached: Array
    """Of everyone."""


class CohortDose(NamedTuple):
    """A jump at an age, for one of the states that it leaves."""

    jump: AgeJump
    earlier: tuple[AgeJump, ...]
    """Any that the same people meet first, at the same age."""
    phase: float
    cohort: int
    source: int
    left_before: float
    """By the doses at this age, of those who passed it before the run. Only an endemic start has had any."""

    @property
    def is_at_birth(self) -> bool:
        return self.phase == solver.AT_BIRTH

    @property
    def opening(self) -> float:
        """The phase at which a cohort starts to pass."""
        return 0.0 if self.is_at_birth else self.phase - 0.5

    def mean_shares(self, edges: Array) -> MeanShares:
        """Between these years."""
        breaks = [jump.shares.breaks(edges[0], edges[-1]) for jump in (*self.earlier, self.jump)]
        knots = np.union1d(edges, np.concatenate(breaks))
        lengths = np.diff(knots)
        years = knots[:-1, None] + lengths[:, None] * GAUSS_POINTS
        left = np.where(years > 0, 1.0, self.left_before)
        for jump in self.earlier:
            left *= 1 - jump.shares(years).moved

        def mean(values: Array) -> Array:
            return np.add.reduceat(values.mean(axis=1) * lengths, np.searchsorted(knots, edges[:-1])) / np.diff(edges)

        own = self.jump.shares(years)
        return MeanShares(left=mean(left), moved=mean(left * own.moved), reached=mean(own.reached))

    def shares_of_those_left(self, edges: Array) -> Array:
        left, moved, _ = self.mean_shares(edges)
        return np.minimum(moved / np.maximum(left, 1e-300), 1.0)


class CohortDoses:
    """All the jumps at an age, in one pass."""

    def __init__(self, cells: Cells, *, is_counting: bool = False) -> None:
        self._width = cells.width
        self._living = cells.system.lowered.size
        self._is_counting = is_counting
        self.doses = sorted(_doses(cells), key=lambda dose: dose.phase)
        at_birth = [dose for dose in self.doses if dose.is_at_birth]
        self.newborns = [state for dose in at_birth for state in (dose.source, dose.jump.target)]
        """The states that doses at birth move newborns from and to."""
        self._table = solver.NO_DOSES
        self._eligible_before = [np.zeros((len(self.doses), 1, 2))]

    def start(self, state: Array) -> None:
        """Doses the cohorts whose middles have passed before the run, and whose younger ends have not."""
        for index, dose in enumerate(self.doses):
            if dose.opening > 0:
                (share,) = dose.shares_of_those_left(self._width * (dose.opening + np.array([-1, 0])))
                eligible = state[dose.source, dose.cohort + 1]
                self._eligible_before[0][index, 0] = eligible, state[:, dose.cohort + 1].sum()
                state[dose.source, dose.cohort + 1] -= share * eligible
                state[dose.jump.target, dose.cohort + 1] += share * eligible

    def table(self, first: int, count: int, newborns: list[int]) -> solver.Doses:
        """For at least `count` intervals from the `first`. It is made well ahead, since the solver asks often."""
        old = self._table
        if not self.doses or old.since <= first <= old.since + old.shares.shape[1] - count:
            return old
        self._table = self._new_table(first, 2 * count + _INTERVALS_AHEAD, newborns)
        if old.eligible.size:
            past, present = np.hsplit(old.eligible, [max(first - old.since, 0)])
            self._table.eligible[:, :1] = present[:, :1]
            if self._is_counting:
                self._eligible_before.append(past)
        return self._table

    @property
    def eligible(self) -> Array:
        """[dose, interval, whom]: what each dose found, from the interval before the run, if the pass counts."""
        return np.hstack([*self._eligible_before, self._table.eligible])

    def _new_table(self, first: int, edge_count: int, newborns: list[int]) -> solver.Doses:
        def place(dose: CohortDose, state: int) -> int:
            return newborns.index(state) if dose.is_at_birth else state

        edges = first + np.arange(edge_count)
        shares = np.array([dose.shares_of_those_left(self._width * (edges + dose.opening)) for dose in self.doses])
        return solver.Doses(
            phase=np.array([dose.phase for dose in self.doses]),
            cohort=indices(dose.cohort for dose in self.doses),
            source=indices(place(dose, dose.source) for dose in self.doses),
            target=indices(place(dose, dose.jump.target) for dose in self.doses),
            shares=shares,
            eligible=np.zeros((*shares.shape, 2)),
            since=first,
            living=self._living,
            newly_eligible=np.zeros((len(self.doses), 2)),
        )


def _doses(cells: Cells) -> list[CohortDose]:
    jumps = cells.setup.jumps.by_age
    doses = []
    for index, jump in enumerate(jumps):
        earlier = tuple(other for other in jumps[:index] if other.age == jump.age and other.sources == jump.sources)
        place = round(jump.age / cells.width + 0.5, 6)
        left = _left_before(cells.setup, jump)
        if place < 1:  # an age within half a cohort of birth counts as birth, until narrower cohorts tell them apart
            doses.append(CohortDose(jump, earlier, solver.AT_BIRTH, cohort=0, source=jump.sources[0], left_before=left))
        else:
            cohort = min(int(place), cells.count - 1)
            doses += [CohortDose(jump, earlier, place % 1, cohort, source, left) for source in jump.sources]
    return doses


def _left_before(setup: Setup, jump: AgeJump) -> float:
    if setup.endemic is None:
        return 1.0
    before = jumps_of(setup.endemic.system.model).by_age
    alike = [other for other in before if other.age == jump.age and other.sources == jump.sources]
    return math.prod(1 - float(other.shares.constant.moved) for other in alike)


class MadeJump(NamedTuple):
    """A jump at a moment, once it has been made."""

    jump: TimeJump
    year: float
    starts: Array
    ends: Array
    """For each cohort, the ages that were reached."""
    moved: Array
    """For each cohort, the state that was moved at those ages."""
    reached: Array
    """Likewise, all who got a dose."""


def make_jump(
    cells: Cells, jump: TimeJump, state: Array, year: float, phase: float, *, reached: float, moved: float
) -> MadeJump:
    """Moves people in place. A cohort that the range of ages cuts is moved in proportion.

    Within the range, a share `reached` of everyone gets a dose, and a share `moved` of the sources moves.
    """
    model = cells.setup.model
    youngest, oldest = jump.ages
    if model.is_open_ended and oldest > model.max_age:  # everyone in the open group counts as of its first age
        oldest = math.inf if youngest <= model.max_age else 0.0
    edges = _ages_of_cohorts(cells, phase)
    within = np.clip(edges, youngest, oldest)
    share_within = np.minimum(np.diff(within) / np.maximum(np.diff(edges), 1e-300), 1.0)
    sources = list(jump.sources)
    moved_if_within = moved * state[sources]
    leaving = moved_if_within * share_within
    state[sources] -= leaving
    state[jump.target] += leaving.sum(axis=0)
    filled = np.append(phase or 1.0, np.ones(cells.count))  # the newest cohort's state is for a whole width
    moved_by_cohort = moved_if_within.sum(axis=0) / filled
    return MadeJump(jump, year, within[:-1], within[1:], moved_by_cohort, reached * state.sum(axis=0) / filled)


def _ages_of_cohorts(cells: Cells, phase: float) -> Array:
    """Where each starts, and where the last ends."""
    model = cells.setup.model
    if model.is_closed:
        edges = np.append(0.0, cells.edges)
    else:
        edges = np.maximum(np.arange(cells.count + 2) - 1 + phase, 0.0) * cells.width
    return np.minimum(edges, _ANY_AGE if model.is_open_ended else model.max_age)
