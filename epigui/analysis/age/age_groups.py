"""The age groups that have forces of their own. A matrix has sharp ones, and a kernel has smooth ones that overlap.

At each age a person belongs to a few groups, in shares φ_g(a) that add up to 1, and feels the force Σ φ_g(a)·λ_g.
A span is a range of ages over which those groups stay the same.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epigui.support.arrays import Array

DEGREE = 3
_POWERS = np.arange(DEGREE + 1)
_SAMPLES = (_POWERS + 0.5) / (DEGREE + 1)
"""Within a span: as many places as fix a cubic."""


@dataclass(frozen=True)
class SharpGroups:
    """Each is one span. Any beyond the oldest age are empty."""

    count: int
    inner_edges: tuple[float, ...]

    @cached_property
    def edges(self) -> Array:
        """The ages at which one span gives way to the next."""
        return np.array(self.inner_edges, float)

    @property
    def jumps(self) -> Array:
        """The ages at which a force can jump."""
        return self.edges

    @cached_property
    def members(self) -> Array:
        """[span, place]: the groups of each span."""
        return np.arange(self.count)[:, None]

    def shares(self, spans: Array, ages: Array) -> Array:
        """[..., place], at ages that lie in these spans."""
        return np.ones((*ages.shape, 1))


@dataclass(frozen=True)
class SmoothGroups:
    """Cubic B-splines, so four share each span. It has the same methods as `SharpGroups`."""

    knots: tuple[float, ...]
    """Both ends, and every age at which a force can jump, are there four times."""
    oldest: float
    """A span beyond this age stands for the open group, so the kernel is level there."""

    @property
    def count(self) -> int:
        return len(self.knots) - DEGREE - 1

    @cached_property
    def all_edges(self) -> Array:
        """With both ends."""
        return np.unique(self.knots)

    @property
    def edges(self) -> Array:
        return self.all_edges[1:-1]

    @cached_property
    def jumps(self) -> Array:
        ages, repeats = np.unique(self.knots, return_counts=True)
        return ages[repeats > 1][1:-1]

    @cached_property
    def members(self) -> Array:
        last = np.searchsorted(self.knots, self.all_edges[:-1], side="right") - 1
        return last[:, None] - DEGREE + _POWERS

    @cached_property
    def middles(self) -> Array:
        """The mean age of each group, if every age had as many people."""
        return np.convolve(self.knots, np.ones(DEGREE + 2) / (DEGREE + 2), "valid")

    def shares(self, spans: Array, ages: Array) -> Array:
        along = self._along(spans, ages)
        shares = self._cubics[DEGREE][spans]
        for power in range(DEGREE - 1, -1, -1):
            shares = shares * along[..., None] + self._cubics[power][spans]
        return shares

    def totals(self, ages: Array, weighted: Array) -> Array:
        """[row, group], of values at ages, both [row, piece, node], where no piece crosses an edge."""
        rows = len(ages)
        spans = np.searchsorted(self.edges, ages[..., 1])
        along = self._along(spans[..., None], ages)
        slots = (spans + len(self.members) * np.arange(rows)[:, None]).ravel()
        totals = np.zeros((rows, self.count))
        # Summing each power over a span first spares working out four shares at every age.
        for cubics in self._cubics:
            of_power = np.bincount(slots, weighted.sum(axis=2).ravel(), rows * len(self.members)).reshape(rows, -1)
            for place in range(DEGREE + 1):
                totals[:, self.members[:, place]] += of_power * cubics[:, place]
            weighted = weighted * along
        return totals

    def _along(self, spans: Array, ages: Array) -> Array:
        return (ages - self.all_edges[spans]) / np.diff(self.all_edges)[spans]

    @cached_property
    def _cubics(self) -> Array:
        """[power, span, place], of the share of the way along the span."""
        from scipy.interpolate import BSpline

        ages = self.all_edges[:-1] + _SAMPLES[:, None] * np.diff(self.all_edges)
        every_group = BSpline(np.array(self.knots), np.eye(self.count), DEGREE)(ages)
        own = np.take_along_axis(every_group, self.members[None], axis=2)
        return np.tensordot(np.linalg.inv(_SAMPLES[:, None] ** _POWERS), own, 1)


AgeGroups = SharpGroups | SmoothGroups
ONE_GROUP = SharpGroups(count=1, inner_edges=())


def memberships(groups: AgeGroups, ages: Array) -> Array:
    """[age, group]. An age at an edge belongs to the span that starts there."""
    return Membership(groups, ages[:, None]).dense[:, 0]


class Membership:
    """Of the nodes of a mesh, whose edges should include the groups'."""

    def __init__(self, groups: AgeGroups, ages: Array) -> None:
        """`ages` is [cell, node]. A cell lies in the span of its middle node."""
        self.groups = groups
        self.spans = np.searchsorted(groups.edges, ages[:, ages.shape[1] // 2], side="right").astype(np.int64)
        self.of_cells = groups.members[self.spans]
        """[cell, place]: the groups of each cell."""
        self.shares = np.maximum(groups.shares(self.spans[:, None], ages), 0.0)
        """[cell, node, place]"""

    def by_place(self, weighted: Array) -> Array:
        """[cell, node] to [cell, place]: each cell's total, shared among its groups."""
        return np.einsum("cn,cnp->cp", weighted, self.shares)

    def total(self, weighted: Array) -> Array:
        """[cell, node] to [group], of values that already have the weights of their nodes."""
        return np.bincount(self.of_cells.ravel(), self.by_place(weighted).ravel(), self.groups.count)

    def at_nodes(self, by_group: Array) -> Array:
        """[..., group] to [..., cell, node]."""
        return np.einsum("...cp,cnp->...cn", by_group[..., self.of_cells], self.shares)

    @cached_property
    def dense(self) -> Array:
        """[cell, node, group]"""
        dense = np.zeros((*self.shares.shape[:2], self.groups.count))
        np.put_along_axis(dense, self.of_cells[:, None], self.shares, axis=2)
        return dense
