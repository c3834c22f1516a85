"""The counts of one pass. The kernel tallies the flows, and the jumps are added here."""

import math
from functools import partial

import numpy as np

from epigui.analysis.age.counted_flows import Counted, weights_of
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.simulation.cohort_cells import Cells, Pieces, indices
from epigui.analysis.simulation.cohort_jumps import CohortDose, CohortDoses, MadeJump
from epigui.analysis.simulation.cohort_rates import PERSON_YEARS
from epigui.analysis.solve_request import CountGrid
from epigui.model.programme.counts import DOSES
from epigui.solvers.cohorts import kernel_data as solver
from epigui.support.arrays import Array


class Counter:
    def __init__(self, cells: Cells, grid: CountGrid, flows: list[Counted]) -> None:
        self._cells = cells
        self._model = cells.setup.model
        self._mesh = cells.system.mesh
        self._ages = np.append(grid.ages, math.inf)
        self._times = np.array(grid.times, float)
        self._rows = {name: row for row, name in enumerate([*self._model.counts, PERSON_YEARS])}
        self.counts = np.zeros((len(self._rows), len(grid.times) - 1, len(grid.ages)))
        """[count, period, band], with the person-years last."""
        self.tally = self._tally(flows)

    def add_jump(self, jump: MadeJump) -> None:
        period = np.searchsorted(self._times, jump.year, "right") - 1
        if not 0 <= period < self.counts.shape[1]:
            return
        setup = self._cells.setup
        people = self._model.births * self._cells.system.people
        growth = math.exp(setup.growth_rate * jump.year)
        reached = np.clip(self._ages[:, None], jump.starts, jump.ends)
        then = setup.rates.at(jump.year)
        scale = self._cells.system.fertility_scales[jump.jump.sources[0]]
        weights = weights_of(then, lambda text: self._mesh.values(then.formula(text)), scale)
        for name, (basis, weight) in weights.items():
            if basis == DOSES:
                by_band = np.diff(self._up_to(weight * people, reached) @ jump.moved)
                self.counts[self._rows[name], period] += by_band * growth

    def add_doses(self, given: CohortDoses) -> None:
        """Once the pass has seen the cohort that is passing each age as the last period ends."""
        first_eligible: dict[tuple[float, int], Array] = {}
        for dose, eligible in zip(given.doses, given.eligible, strict=True):
            age = dose.jump.age
            # The mean shares allow for earlier doses at the same age, so all are taken of what the first one found.
            eligible = first_eligible.setdefault((age, dose.source), eligible)
            band = np.searchsorted(self._ages, age, "right") - 1
            if band < 0:
                continue
            years, people = self._doses_over_time(dose, eligible)
            periods = np.searchsorted(self._times[1:-1], years)
            weigh = partial(self._cells.setup.rates.formula_in, years=years, age=age)
            scale = self._cells.system.fertility_scales[dose.source]
            for name, (basis, weight) in weights_of(self._model, weigh, scale).items():
                if basis == DOSES:
                    by_period = np.bincount(periods, weight * people, self.counts.shape[1])
                    self.counts[self._rows[name], :, band] += by_period

    def outcomes(self, counts: Array, error: float) -> Outcomes:
        """Of `counts`, which are these or better ones."""
        model = self._model
        *by_name, person_years = np.maximum(counts, 0.0)
        people = None
        if model.is_closed:
            people = model.births * np.diff(self._up_to(self._cells.system.people, self._ages))
        return Outcomes(
            ages=self._ages[:-1],
            times=self._times,
            counts=dict(zip(model.counts, by_name, strict=True)),
            person_years=person_years,
            error=error,
            people=people,
        )

    def _tally(self, flows: list[Counted]) -> solver.Tally:
        cells = self._cells
        bands = np.searchsorted(self._ages, self._mesh.ages[:, 1], "right") - 1
        pieces = Pieces(cells, bands)
        is_counted = pieces.range >= 0
        by_width = pieces.total(self._mesh.weights) / cells.total(self._mesh.weights)[pieces.cell]

        def shares(flow: Counted) -> Array:
            """Within a cell, a flow is shared among the bands as its weights are; if it has none yet, evenly."""
            in_cell = cells.total(flow.weight)[pieces.cell]
            return np.divide(pieces.total(flow.weight), in_cell, out=by_width.copy(), where=in_cell > 0)[is_counted]

        return solver.Tally(
            source=indices(flow.source for flow in flows),
            force=indices(flow.force for flow in flows),
            row=indices(self._rows[flow.name] for flow in flows),
            weights=solver.NO_TALLY.weights,  # each stretch of time brings its own
            piece_cell=pieces.cell[is_counted].astype(np.uint32),
            piece_band=pieces.range[is_counted].astype(np.uint32),
            piece_shares=np.array([shares(flow) for flow in flows]),
            edges=self._times,
            growth_rate=cells.setup.growth_rate,
            open_period=np.zeros((len(flows), cells.count)),
            totals=self.counts,
        )

    def _up_to(self, weighted: Array, ages: Array) -> Array:
        """The integral from birth to each of these ages."""
        return np.interp(self._mesh.places(ages), self._mesh.edges, np.append(0.0, weighted.sum(axis=1).cumsum()))

    def _doses_over_time(self, dose: CohortDose, eligible: Array) -> tuple[Array, Array]:
        """The middles of short spans of time, and the people moved in each.

        Each cohort's doses are spread over the time that it takes to pass, as the share varies in that time.
        """
        times = self._times
        width = self._cells.width
        openings = width * (np.arange(len(eligible)) - 1 + dose.opening)
        cuts = np.concatenate([openings, self._cells.setup.rates.breaks(times[0], times[-1])])
        knots = np.union1d(times, cuts[(cuts > times[0]) & (cuts < times[-1])])
        middles = (knots[:-1] + knots[1:]) / 2

        hazard = np.interp(dose.jump.age, self._mesh.edges, np.append(0.0, self._cells.system.hazard[:, -1]))
        growth = np.exp(self._cells.setup.growth_rate * middles)
        reaching = self._model.births * math.exp(-hazard) * growth * np.diff(knots)
        first = 0 if dose.opening > 0 else 1  # the cohort before the run may have passed wholly
        if dose.left_before < 1 and dose.opening:  # the one that is passing at the start has been dosed in part
            first += 1
        share_eligible = np.interp(middles, openings[first:] + width / 2, eligible[first:])
        _, share_moved = dose.mean_shares(knots)
        return middles, reaching * share_eligible * share_moved
