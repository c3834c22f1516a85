"""The bands that counts are kept in, of age or of the year of birth, as the cohort solver meets them."""

import math
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.counted_flows import Counted
from epigui.analysis.simulation.cohort_cells import Cells, Pieces
from epigui.analysis.solve_request import CountGrid
from epigui.support.arrays import Array

_INTERVALS_PAST_THE_END = 4
"""A pass goes on a little, to see the last doses."""


class TallyPieces(NamedTuple):
    """As `Tally` describes them."""

    cell: Array
    band: Array
    shares: Array
    cell_count: int


class CountBands:
    def __init__(self, cells: Cells, grid: CountGrid) -> None:
        self._cells = cells
        self._is_by_birth = bool(grid.born)
        self._edges = np.append(grid.born or grid.ages, grid.born_until)
        self.count = len(self._edges) - 1
        self.follow_cohorts = self._is_by_birth and not cells.setup.model.is_closed
        """Where nobody ages, those born in some years are always the same ages."""

    def of(self, ages: Array | float, years: Array | float) -> Array:
        """The band of those who have these ages in these years. It is −1 if they are in none."""
        place = self._aged(years) - ages if self._is_by_birth else ages + np.zeros_like(years)
        return self._holding(place)

    def years_of_change(self, age: float) -> Array:
        """Those in which the people who reach this age start to be of another band."""
        return self._edges + age if self.follow_cohorts else np.empty(0)

    def edges_as_ages(self, year: float) -> Array:
        """They fall, if the bands are of the year of birth."""
        return self._aged(year) - self._edges if self._is_by_birth else self._edges

    def between_edges(self, up_to_edges: Array) -> Array:
        """From integrals over age up to each of the `edges_as_ages`."""
        return -np.diff(up_to_edges) if self._is_by_birth else np.diff(up_to_edges)

    def pieces(self, flows: list[Counted], until: float) -> TallyPieces:
        return self._of_cohorts(len(flows), until) if self.follow_cohorts else self._of_cells(flows)

    def _holding(self, places: Array | float) -> Array:
        bands = np.searchsorted(self._edges, places, "right") - 1
        return np.where(bands < self.count, bands, -1)

    def _aged(self, years: Array | float) -> Array | float:
        return years if self.follow_cohorts else np.zeros_like(years)

    def _of_cells(self, flows: list[Counted]) -> TallyPieces:
        cells = self._cells
        mesh = cells.system.mesh
        ages = mesh.mean_ages if self._is_by_birth else mesh.ages
        pieces = Pieces(cells, self.of(ages[:, 1], 0.0))
        is_counted = pieces.range >= 0
        by_width = pieces.total(mesh.weights) / cells.total(mesh.weights)[pieces.cell]

        def shares(flow: Counted) -> Array:
            """Within a cell, a flow is shared among the bands as its weights are; if it has none yet, evenly."""
            in_cell = cells.total(flow.weight)[pieces.cell]
            return np.divide(pieces.total(flow.weight), in_cell, out=by_width.copy(), where=in_cell > 0)[is_counted]

        of_flows = np.array([shares(flow) for flow in flows])
        return TallyPieces(pieces.cell[is_counted], pieces.range[is_counted], of_flows, cells.count)

    def _of_cohorts(self, flow_count: int, until: float) -> TallyPieces:
        """A cohort is shared among the bands as its years of birth are."""
        cells = self._cells
        intervals = math.ceil(until / cells.width) + _INTERVALS_PAST_THE_END
        births = cells.width * np.arange(-cells.count, intervals + 1)
        knots = np.union1d(births, np.clip(self._edges, births[0], births[-1]))
        middles = (knots[:-1] + knots[1:]) / 2
        bands = self._holding(middles)
        is_counted = bands >= 0
        cohorts = np.searchsorted(births, middles, "right") - 1
        shares = np.tile(np.diff(knots)[is_counted] / cells.width, (flow_count, 1))
        return TallyPieces(cohorts[is_counted].clip(max=len(births) - 2), bands[is_counted], shares, len(births) - 1)
