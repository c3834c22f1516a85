"""The censuses of one pass. The kernel takes them, and they are gathered here."""

import numpy as np

from epigui.analysis.age.mesh import narrow_bands
from epigui.analysis.results.census import Census, normalised
from epigui.analysis.simulation.cohort_cells import Cells
from epigui.solvers.cohorts import kernel_data as solver
from epigui.support.arrays import Array

_MOST_SHARES = 4_000_000
"""Beyond this, only every second census is kept, and then every fourth."""
_MOST_SHARP_AGES = 200
_SAME_AGE = 1e-9
"""As a share of a life."""


class CensusTaker:
    def __init__(self, cells: Cells) -> None:
        self._edges = _band_edges(cells)
        self.bands = _bands(cells, self._edges)
        self._usual_size = cells.system.people.sum()
        self._compartment_count = len(cells.setup.model.structure.names)
        self._parts: list[Census] = []
        self._size = 0
        self._stride = 1
        self._has_jumped = True

    def note_jump(self) -> None:
        self._has_jumped = True

    def add(self, log: solver.StepLog, taken: int) -> None:
        """The log has a census from before its first step, and one from after each."""
        before = self._parts[-1].times[-1] if self._parts else 0.0
        times = np.append(before, log.ends[:taken])
        kept = np.arange(taken, 0, -self._stride)[::-1]
        if self._has_jumped:
            kept = np.append(0, kept)
        self._has_jumped = False
        people, shadow = np.split(np.maximum(log.censuses[kept], 0.0), [self._compartment_count], axis=1)
        sizes = shadow.sum(axis=(1, 2)) / self._usual_size if shadow.size else np.ones(len(kept))
        self._parts.append(Census(self._edges, times[kept], normalised(people).astype(np.float32), sizes))
        self._size += people.size
        if self._size > _MOST_SHARES:
            self._keep_fewer()

    def census(self) -> Census:
        """So far."""
        joined = Census(
            edges=self._edges,
            times=np.concatenate([part.times for part in self._parts]),
            shares=np.concatenate([part.shares for part in self._parts]),
            sizes=np.concatenate([part.sizes for part in self._parts]),
        )
        self._parts = [joined]
        return joined

    def _keep_fewer(self) -> None:
        """Campaigns are not spared, since there can be any number of them."""
        census = self.census()
        count = len(census.times)
        self._parts = [census.only(np.union1d(np.arange(0, count, 2), count - 1))]
        self._size = self._parts[0].shares.size
        self._stride *= 2


def _band_edges(cells: Cells) -> Array:
    """Bands also end wherever a rate jumps, so that everyone in a band has much the same rates.

    An open group is the last band.
    """
    max_age = cells.setup.model.max_age
    sharp = np.unique(cells.setup.sharp_ages)
    starts = np.union1d(narrow_bands(max_age), sharp[:: 1 + len(sharp) // _MOST_SHARP_AGES])
    starts = starts[(starts >= 0) & (np.diff(starts, append=np.inf) > _SAME_AGE * max_age)]
    mesh = cells.system.mesh
    return np.append(starts[starts < (1 - _SAME_AGE) * max_age], mesh.edges[len(mesh.closed) :])


def _bands(cells: Cells, edges: Array) -> solver.Bands:
    mesh = cells.system.mesh
    edges = np.append(edges[:-1], cells.edges[-1])
    cuts = np.union1d(edges, cells.edges[cells.edges > edges[0]])
    people_up_to = np.append(0.0, cells.system.people.sum(axis=1).cumsum())
    return solver.Bands(
        first_piece=cuts.searchsorted(edges),
        first_cell=np.maximum(cells.edges.searchsorted(edges[:-1], "right") - 1, 0),
        people=np.diff(np.interp(mesh.places(cuts), mesh.edges, people_up_to)),
    )
