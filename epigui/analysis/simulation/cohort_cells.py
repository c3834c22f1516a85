"""A model cut into cells of one width, as the cohort solver takes it."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from epigui.analysis.age.mesh import Mesh
from epigui.analysis.simulation.cohort_setup import Setup, even_edges
from epigui.analysis.steady.thresholds import next_generation
from epigui.model.structure.published import START
from epigui.support.arrays import Array, spectral_radius
from epigui.support.errors import LimitError

_LEAST_SURVIVAL = 1e-80


class Cells:
    """Sums over the solver's cells, taken on a mesh that also honours the curves' corners."""

    def __init__(self, setup: Setup, width: float) -> None:
        self.setup = setup
        self.width = width
        self.edges = _edges(setup, width)
        self.count = len(self.edges) - 1
        self.system = setup.system_on(setup.mesh.including(self.edges[:-1]))
        self.index = np.searchsorted(self.edges[1:-1], self.system.mesh.ages[:, 1])
        """For each cell of the mesh, the solver's cell."""
        self._spans = self.total(self.system.mesh.weights)

    def total(self, weighted: Array) -> Array:
        """In each cell, of values at the nodes that already have their weights."""
        return np.bincount(self.index, weighted @ np.ones(3), self.count)

    def mean(self, values: Array) -> Array:
        """In each cell, and again beyond each end."""
        means = self.total(values * self.system.mesh.weights) / self._spans
        return np.concatenate([means[:1], means, means[-1:]])

    @cached_property
    def initial(self) -> Array:
        """[state, cell], in units of a year's births."""
        model = self.setup.model
        mesh = self.system.mesh
        density = self.system.people
        per_survivor: Array | float = 1.0
        if model.has_start and not model.is_closed:
            density = mesh.sample(model, START.key) * mesh.weights / model.births
            per_survivor = self._per_survivor(self.total(density))
        shares = [mesh.sample(model, key) for key in self.setup.initial_keys]
        shares.insert(0, np.maximum(1 - np.sum(shares, axis=0), 0.0))
        means = np.array([self.total(share * density) for share in shares]) / np.maximum(self.total(density), 1e-300)
        return self.system.lowered.by_state(per_survivor * means)

    @cached_property
    def is_imported(self) -> bool:
        """Whether infection can come from outside at any time."""
        lowered = self.system.lowered
        is_seeded = any(lowered.carriers[jump.target] for jump in self.setup.jumps.by_time)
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

    def _per_survivor(self, people: Array) -> Array:
        survivors = self.total(self.system.people)
        if np.any((people > 0) & (survivors < _LEAST_SURVIVAL)):
            raise LimitError("population.start has people at ages that nobody survives to. Make it zero there.")
        return people / np.maximum(survivors, 1e-300)


class Pieces:
    """The overlaps of the solver's cells with other ranges of age, such as contact groups. They rise in age."""

    def __init__(self, cells: Cells, ranges: Array) -> None:
        """`ranges` has, for each cell of the mesh, the number of the range that it lies in."""
        is_first = np.append(True, (np.diff(cells.index) != 0) | (np.diff(ranges) != 0))
        self.cell = cells.index[is_first]
        self.range = ranges[is_first]
        self._index = np.cumsum(is_first) - 1

    def total(self, weighted: Array) -> Array:
        return np.bincount(self._index, weighted @ np.ones(3))


def indices(values: Iterable[int]) -> Array:
    """As the kernel takes them, even if there are none."""
    return np.fromiter(values, np.int64)


def _edges(setup: Setup, width: float) -> Array:
    model = setup.model
    edges = even_edges(model, width)
    if not model.is_closed:
        return edges
    # Nobody moves on, so the cells need not be even, and can end wherever anything is sharp.
    ends = np.concatenate([setup.sharp_ages, *(jump.ages for jump in setup.jumps.by_time)])
    return Mesh(edges).including(ends[ends < model.max_age]).edges
