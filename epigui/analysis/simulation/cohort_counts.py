"""The counts of one pass. The kernel tallies the flows, and the jumps are added here."""

import math
from functools import partial

import numpy as np

from epigui.analysis.age.count_weights import INJECTIONS, weights_of
from epigui.analysis.age.counted_flows import Counted
from epigui.analysis.results.outcomes import Outcomes
from epigui.analysis.simulation.cohort_cells import Cells, indices
from epigui.analysis.simulation.cohort_jumps import CohortDose, CohortDoses, MadeJump
from epigui.analysis.simulation.cohort_tables import PERSON_YEARS
from epigui.analysis.simulation.count_bands import CountBands
from epigui.analysis.solve_request import CountGrid
from epigui.model.programme.counts import DOSES
from epigui.solvers.cohorts import kernel_data as solver
from epigui.support.arrays import Array


class Counter:
    def __init__(self, cells: Cells, grid: CountGrid, flows: list[Counted], until: float) -> None:
        self._cells = cells
        self._model = cells.setup.model
        self._mesh = cells.system.mesh
        self._grid = grid
        self._bands = CountBands(cells, grid)
        self._times = np.array(grid.times, float)
        self._rows = {name: row for row, name in enumerate([*self._model.counts, PERSON_YEARS])}
        self.counts = np.zeros((len(self._rows), len(grid.times) - 1, self._bands.count))
        """[count, period, band], with the person-years last."""
        self.tally = self._tally(flows, until)

    def add_jump(self, made: MadeJump) -> None:
        period = np.searchsorted(self._times, made.year, "right") - 1
        if not 0 <= period < self.counts.shape[1]:
            return
        people = self._model.births * self._cells.system.people
        within = np.clip(self._bands.edges_as_ages(made.year)[:, None], made.starts, made.ends)
        then = self._cells.setup.rates.at(made.year)
        scale = self._cells.system.fertility_scales[made.jump.sources[0]]
        events = {DOSES: made.moved, INJECTIONS: made.reached} if made.jump.uses_doses else {DOSES: made.moved}
        for weight in weights_of(then, lambda text: self._mesh.values(then.formula(text)), scale, events):
            by_band = self._bands.between_edges(self._up_to(weight.value * people, within) @ events[weight.events])
            growth = math.exp(self._growth_rate(weight.discount) * made.year)
            self.counts[self._rows[weight.name], period] += by_band * growth

    def add_doses(self, given: CohortDoses) -> None:
        """Once the pass has seen the cohort that is passing each age as the last period ends."""
        first_eligible: dict[tuple[float, int], Array] = {}
        for dose, eligible in zip(given.doses, given.eligible, strict=True):
            age = dose.jump.age
            # The mean shares allow for earlier doses at the same age, so all are taken of what the first one found.
            eligible = first_eligible.setdefault((age, dose.source), eligible)
            years, events = self._doses_over_time(dose, eligible)
            bands = self._bands.of(age, years)
            is_counted = bands >= 0
            places = np.searchsorted(self._times[1:-1], years)[is_counted], bands[is_counted]
            weigh = partial(self._cells.setup.rates.formula_in, years=years, age=age)
            for weight in weights_of(self._model, weigh, self._cells.system.fertility_scales[dose.source], events):
                people = weight.value * events[weight.events] * np.exp(self._growth_rate(weight.discount) * years)
                np.add.at(self.counts[self._rows[weight.name]], places, people[is_counted])

    def outcomes(self, counts: Array, error: float) -> Outcomes:
        """Of `counts`, which are these or better ones."""
        model = self._model
        *by_name, person_years = np.maximum(counts, 0.0)
        people = None
        if model.is_closed:
            up_to_edges = self._up_to(self._cells.system.people, self._bands.edges_as_ages(0.0))
            people = model.births * self._bands.between_edges(up_to_edges)
        return Outcomes(
            ages=np.array(self._grid.ages, float),
            times=self._times,
            counts=dict(zip(model.counts, by_name, strict=True)),
            person_years=person_years,
            error=error,
            people=people,
            born=np.array(self._grid.born, float) if self._grid.born else None,
        )

    def _growth_rate(self, discount: float | None) -> float:
        """The solver's states leave out the growth of a stable population."""
        return self._cells.setup.growth_rate - (math.log1p(self._grid.discount) if discount is None else discount)

    def _tally(self, flows: list[Counted], until: float) -> solver.Tally:
        pieces = self._bands.pieces(flows, until)
        return solver.Tally(
            source=indices(flow.source for flow in flows),
            force=indices(flow.force for flow in flows),
            row=indices(self._rows[flow.name] for flow in flows),
            weights=solver.NO_TALLY.weights,  # each stretch of time brings its own
            piece_cell=pieces.cell.astype(np.uint32),
            piece_band=pieces.band.astype(np.uint32),
            piece_shares=pieces.shares,
            edges=self._times,
            growth_rates=np.array([self._growth_rate(flow.discount) for flow in flows]),
            by_birth=self._bands.follow_cohorts,
            open_period=np.zeros((len(flows), pieces.cell_count)),
            totals=self.counts,
        )

    def _up_to(self, weighted: Array, ages: Array) -> Array:
        """The integral from birth to each of these ages."""
        return np.interp(self._mesh.places(ages), self._mesh.edges, np.append(0.0, weighted.sum(axis=1).cumsum()))

    def _doses_over_time(self, dose: CohortDose, eligible: Array) -> tuple[Array, dict[str, Array]]:
        """The middles of short spans of time, and the people moved and dosed in each, before any growth.

        Each cohort's doses are spread over the time that it takes to pass, as the share varies in that time.
        """
        times = self._times
        width = self._cells.width
        openings = width * (np.arange(len(eligible)) - 1 + dose.opening)
        breaks = self._cells.setup.rates.breaks(times[0], times[-1])
        cuts = np.concatenate([openings, breaks, self._bands.years_of_change(dose.jump.age)])
        knots = np.union1d(times, cuts[(cuts > times[0]) & (cuts < times[-1])])
        middles = (knots[:-1] + knots[1:]) / 2

        hazard = np.interp(dose.jump.age, self._mesh.edges, np.append(0.0, self._cells.system.hazard[:, -1]))
        reaching = self._model.births * math.exp(-hazard) * np.diff(knots)
        first = 0 if dose.opening > 0 else 1  # the cohort before the run may have passed wholly
        if dose.left_before < 1 and dose.opening:  # the one that is passing at the start has been dosed in part
            first += 1
        in_source, everyone = (np.interp(middles, openings[first:] + width / 2, found) for found in eligible[first:].T)
        shares = dose.mean_shares(knots)
        events = {DOSES: reaching * in_source * shares.moved}
        if dose.jump.uses_doses and dose.source == dose.jump.sources[0]:
            events[INJECTIONS] = reaching * everyone * shares.reached
        return middles, events
