"""A model cut into cells of one width, as the cohort solver takes it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.analysis.age.mesh import Mesh, OpenMesh
from epigui.analysis.simulation.cohort_setup import Setup, even_edges
from epigui.analysis.steady.endemic_start import EndemicStart
from epigui.analysis.steady.thresholds import next_generation
from epigui.model.model import Model
from epigui.model.structure.published import START
from epigui.support.arrays import Array, spectral_radius
from epigui.support.errors import LimitError

_EVERY_NODE = np.ones(3)
_LEAST_SURVIVAL = 1e-80
_SAME_AGE = 1e-9
"""As a share of a life."""
_TAIL_CELLS = 3
"""Of an open group: one for a last ordinary cohort, and two through which the sum of all older ones passes."""


@dataclass(frozen=True, eq=False)
class Overlaps:
    """Of the cells of a mesh with the solver's, rising in age. Only an open cell lies in more than one."""

    of_mesh: Array
    of_solver: Array
    shares: Array
    """Of the mesh's cell."""

    @classmethod
    def of(cls, mesh: Mesh, edges: Array) -> "Overlaps":
        closed = mesh.closed
        overlaps = np.arange(len(closed)), np.searchsorted(edges[1:-1], closed.ages[:, 1]), np.ones(len(closed))
        if not isinstance(mesh, OpenMesh):
            return cls(*overlaps)
        oldest = closed.edges[-1]
        cells = np.flatnonzero(edges[1:] > oldest * (1 + _SAME_AGE))
        beyond = np.maximum(edges[cells[0] :] - oldest, 0.0) / mesh.stay
        shares = np.maximum(np.exp(-beyond[:-1]) * -np.expm1(-np.diff(beyond)), _LEAST_SURVIVAL)
        of_open_cell = np.full(len(cells), len(closed)), cells, shares
        return cls(*map(np.concatenate, zip(overlaps, of_open_cell, strict=True)))

    def each(self, weighted: Array) -> Array:
        """[..., cell, node] to the total in each overlap, of values that already have their weights."""
        totals = weighted @ _EVERY_NODE
        is_one_to_one = len(self.shares) == totals.shape[-1]
        return totals if is_one_to_one else totals[..., self.of_mesh] * self.shares

    def total(self, weighted: Array) -> Array:
        """The same in each of the solver's cells."""
        return np.add.reduceat(self.each(weighted), self._firsts, axis=-1)

    @cached_property
    def _firsts(self) -> Array:
        return np.flatnonzero(np.diff(self.of_solver, prepend=-1))


class Cells:
    """Sums over the solver's cells, taken on a mesh that also honours the curves' corners."""

    def __init__(self, setup: Setup, width: float) -> None:
        self.setup = setup
        self.width = width
        self.system = setup.system_on(_edges(setup, width), width)
        self.edges = _with_tail(_edges(setup, width), setup, width)
        self.count = len(self.edges) - 1
        self.overlaps = Overlaps.of(self.system.mesh, self.edges)
        self._spans = self.total(self.system.mesh.weights)

    def total(self, weighted: Array) -> Array:
        """In each cell, of values [..., cell, node] that already have their weights."""
        return self.overlaps.total(weighted)

    @property
    def tail_survival(self) -> float:
        """The share of an open group that outlives one interval. It is 0 if no cohort ever joins one."""
        mesh = self.system.mesh
        if isinstance(mesh, OpenMesh) and not self.setup.model.is_closed:
            return max(math.exp(-self.width / mesh.stay), _LEAST_SURVIVAL)
        return 0.0

    def mean(self, values: Array) -> Array:
        """In each cell, and again beyond each end."""
        means = self.total(values * self.system.mesh.weights) / self._spans
        return np.concatenate([means[..., :1], means, means[..., -1:]], axis=-1)

    @cached_property
    def initial(self) -> Array:
        """[state, cell], in units of a year's births."""
        if self.setup.endemic:
            return self._endemic(self.setup.endemic)
        model = self.setup.model
        mesh = self.system.mesh
        density = _real_people(model, mesh) if model.has_start else self.system.people
        shares = [mesh.sample(model, key) for key in self.setup.initial_keys]
        shares.insert(0, np.maximum(1 - np.sum(shares, axis=0), 0.0))
        means = np.array([self.total(share * density) for share in shares]) / np.maximum(self.total(density), 1e-300)
        return self.system.lowered.by_state(self.initial_people * means)

    @cached_property
    def initial_people(self) -> Array:
        """In each cell, for each survivor: those of population.start, or else all whom the births would give."""
        model = self.setup.model
        people = np.ones(self.count)
        if model.has_start and not model.is_closed:
            people = self._per_survivor(self.total(_real_people(model, self.system.mesh)))
        if self.tail_survival:
            people[-2] /= 1 - self.tail_survival
            people[-1] = 0.0
        return people

    @cached_property
    def is_imported(self) -> bool:
        """Whether infection can come from outside at any time."""
        lowered = self.system.lowered
        campaigns = [*self.setup.jumps.by_time, *(roll_out.jumps[0] for roll_out in self.setup.roll_outs)]
        is_seeded = any(lowered.carriers[jump.target] for jump in campaigns)
        return lowered.is_imported or self.setup.is_ever_imported or is_seeded

    @cached_property
    def gain(self) -> float:
        """The factor on transmission that matches the threshold. It differs from 1 by the square of the width.

        A cohort meets rates and weights that are straight lines between the middles of the cells, so the threshold
        of the solver is that of a model with those.
        """
        if not self.setup.threshold:
            return 1.0
        middles = self.width * (np.arange(self.count + 1) + 0.5)
        mesh = Mesh(np.append(0.0, middles)).halved

        def rates(values: Array) -> Array:
            return np.interp(mesh.ages, middles, self.mean(values)[1:])

        def weights(weighted: Array) -> Array:
            return np.interp(mesh.ages, middles, np.append(self.total(weighted), 0.0)) * mesh.weights / self.width

        felt = spectral_radius(next_generation(self.system.resampled(mesh, rates, weights)).matrix)
        return self.setup.threshold / felt if 0.5 < felt / self.setup.threshold < 2 else 1.0

    def _endemic(self, start: EndemicStart) -> Array:
        """Only the shares of each age are the state's. The people are those that the model starts with."""
        model = self.setup.model
        mesh = start.system.mesh.including(self.system.mesh.edges[:-1])
        overlaps = Overlaps.of(mesh, self.edges)
        of_state, without_disease = start.people_on(mesh)
        density = _real_people(model, mesh) if model.has_start else without_disease
        people = _shares(np.maximum(of_state, 0.0)) * density
        by_cell = overlaps.total(people)
        return self.initial_people * _shares(by_cell)

    def _per_survivor(self, people: Array) -> Array:
        survivors = self.total(self.system.people)
        is_of_closed_age = self.edges[:-1] < self.setup.model.max_age
        if np.any((people > 0) & (survivors < _LEAST_SURVIVAL) & is_of_closed_age):
            raise LimitError("population.start has people at ages that nobody survives to. Make it zero there.")
        return people / np.maximum(survivors, 1e-300)


class Pieces:
    """The overlaps of the solver's cells with other ranges of age, such as the bands of a count. They rise in age."""

    def __init__(self, cells: Cells, ranges: Array) -> None:
        """`ranges` has, for each cell of the mesh, the number of the range that it lies in."""
        self._overlaps = cells.overlaps
        ranges = ranges[self._overlaps.of_mesh]
        is_first = np.append(True, (np.diff(self._overlaps.of_solver) != 0) | (np.diff(ranges) != 0))
        self.cell = self._overlaps.of_solver[is_first]
        self.range = ranges[is_first]
        self._index = np.cumsum(is_first) - 1

    def total(self, weighted: Array) -> Array:
        return np.bincount(self._index, self._overlaps.each(weighted))


class GroupPieces:
    """The overlaps of the solver's cells with the age groups, group by group. A group's are in consecutive cells."""

    def __init__(self, cells: Cells) -> None:
        self._membership = cells.system.membership
        self._overlaps = cells.overlaps
        pairs = self._membership.of_cells[self._overlaps.of_mesh] * cells.count + self._overlaps.of_solver[:, None]
        pieces, self._index = np.unique(pairs.ravel(), return_inverse=True)
        self.group, self.cell = np.divmod(pieces, cells.count)

    def total(self, weighted: Array) -> Array:
        by_place = self._membership.by_place(weighted)[self._overlaps.of_mesh] * self._overlaps.shares[:, None]
        return np.bincount(self._index, by_place.ravel())


def indices(values: Iterable[int]) -> Array:
    """As the kernel takes them, even if there are none."""
    return np.fromiter(values, np.int64)


def _real_people(model: Model, mesh: Mesh) -> Array:
    """At each node, with its weight, in units of a year's births."""
    return mesh.sample(model, START.key) * mesh.weights / model.births


def _shares(people: Array) -> Array:
    """Of [state, ...]. Where the disease leaves nobody alive, the first state takes all."""
    everyone = people.sum(axis=0)
    shares = people / np.where(everyone > 0, everyone, 1.0)
    shares[0] += everyone == 0
    return shares


def _edges(setup: Setup, width: float) -> Array:
    model = setup.model
    edges = even_edges(model, width)
    if not model.is_closed:
        return edges
    # Nobody moves on, so the cells need not be even, and can end wherever anything is sharp.
    ends = np.concatenate([setup.sharp_ages, setup.edges_of_roll_outs, *(jump.ages for jump in setup.jumps.by_time)])
    return Mesh(edges).including(ends[ends < model.max_age]).edges


def _with_tail(edges: Array, setup: Setup, width: float) -> Array:
    """The cohorts go on a little way into an open group. If nobody ages, that group is simply one more cell."""
    model = setup.model
    if not model.is_open_ended:
        return edges
    if model.is_closed:
        return np.append(edges, np.inf)
    return width * np.arange(len(edges) + _TAIL_CELLS + math.ceil(setup.years_into_open_group / width))
