"""Counts the people that flows move, by period and by age or year of birth.

A step is never cut short for the end of a period, so counting leaves the run as it would have been.
"""

import numpy as np

from epigui.solvers.cohorts.flows import couple
from epigui.solvers.cohorts.kernel_data import (
    AT_BIRTH,
    EDGES_PASSED,
    INTERVAL,
    INTERVAL_START,
    PHASE,
    SAME_PHASE,
    SEASON_FACTOR,
    Cohorts,
    Extras,
    Groups,
    Tally,
    Workspace,
)
from epigui.solvers.cohorts.records import interpolate, true_scale
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

GAUSS_POINTS = 0.5 + np.array([-1, 1]) / np.sqrt(12)
"""Of the two-point rule, from 0 to 1."""


@helper
def count_step(
    cohorts: Cohorts, groups: Groups | None, extras: Extras, work: Workspace, clock: Array, step: float, reached: float
) -> None:
    """Over the step just taken, which ends in the year `reached`, one period at a time."""
    edges = extras.tally.edges
    if not len(edges):
        return
    start = (clock[INTERVAL] + clock[PHASE]) * cohorts.width
    slack = SAME_PHASE * cohorts.width
    done = 0.0
    while True:
        edge = int(clock[EDGES_PASSED])
        meets_edge = edge < len(edges) and edges[edge] <= reached + slack
        part = 1.0
        if meets_edge and edges[edge] < reached - slack:
            part = (edges[edge] - start) / step
        if part > done:
            _integrate(cohorts, groups, extras, work, clock, step, done, part)
            done = part
        if not meets_edge:
            return
        _close_period(extras.tally, edge - 1)
        clock[EDGES_PASSED] += 1


@helper
def _integrate(
    cohorts: Cohorts,
    groups: Groups | None,
    extras: Extras,
    work: Workspace,
    clock: Array,
    step: float,
    first: float,
    last: float,
) -> None:
    """Between two shares of the step, by Gauss's rule."""
    doses = extras.doses
    years_per_point = step * (last - first) / 2
    for point in range(2):
        part = first + (last - first) * GAUSS_POINTS[point]
        phase = clock[PHASE] + part * step / cohorts.width
        interpolate(work, step, part)
        state = work.scratch
        couple(cohorts, groups, extras, work, state, phase)
        for dose in range(len(doses.phase)):
            if doses.phase[dose] == AT_BIRTH:
                column = int(clock[INTERVAL]) - doses.since
                for whom in range(2):
                    doses.eligible[dose, column, whom] += years_per_point * doses.newly_eligible[dose, whom]
        _add_flows(cohorts, groups, extras.tally, work, clock, phase, years_per_point)


@helper
def _add_flows(
    cohorts: Cohorts, groups: Groups | None, tally: Tally, work: Workspace, clock: Array, phase: float, years: float
) -> None:
    """Adds each flow at one moment, whose state is in the scratch, to the open period, as if it lasted these years."""
    year = work.scalars[INTERVAL_START] + phase * cohorts.width
    aged = cohorts.ageing * phase
    scale = true_scale(clock)
    for flow in range(len(tally.source)):
        source = tally.source[flow]
        force = tally.force[flow]
        factor = years * scale if cohorts.relative[source] else years
        if tally.growth_rates[flow]:
            factor *= np.exp(tally.growth_rates[flow] * year)
        if force >= 0:
            factor *= scale * work.scalars[SEASON_FACTOR]
        rates = tally.weights[flow]
        if groups is None:
            factor *= work.forces[force] if force >= 0 else 1.0
        elif force >= 0:
            for cell in range(len(rates)):
                groups.forced_rates[cell] = rates[cell] * groups.cell_forces[force, cell + 1]
            rates = groups.forced_rates
        if tally.by_birth:
            _add_by_cohort(tally.open_period[flow, int(clock[INTERVAL]) :], rates, work.scratch[source], factor, aged)
        else:
            _add_by_cell(tally.open_period[flow], rates, work.scratch[source], factor, aged)


@helper
def _add_by_cell(moved: Array, rates: Array, present: Array, factor: float, aged: float) -> None:
    """Two cohorts share a cell."""
    of_younger = factor * aged
    of_older = factor * (1.0 - aged)
    for cell in range(len(moved)):
        moved[cell] += rates[cell] * (of_younger * present[cell] + of_older * present[cell + 1])
    moved[0] += rates[0] * of_older * present[0]  # the first is still filling, so all of it counts


@helper
def _add_by_cohort(moved: Array, rates: Array, present: Array, factor: float, aged: float) -> None:
    """The same events. `moved` starts with the oldest cohort that is alive."""
    of_younger = factor * aged
    of_older = factor * (1.0 - aged)
    newest = len(present) - 1
    for cell in range(newest):
        moved[newest - cell] += rates[cell] * of_younger * present[cell]
        moved[newest - cell - 1] += rates[cell] * of_older * present[cell + 1]
    moved[newest] += rates[0] * of_older * present[0]


@helper
def _close_period(tally: Tally, period: int) -> None:
    """Shares out the open period among the bands, and empties it. What came before the first period is dropped."""
    for flow in range(len(tally.source)):
        moved = tally.open_period[flow]
        if period >= 0:
            by_band = tally.totals[tally.row[flow], period]
            shares = tally.piece_shares[flow]
            for piece in range(len(shares)):
                by_band[tally.piece_band[piece]] += shares[piece] * moved[tally.piece_cell[piece]]
        for cell in range(len(moved)):
            moved[cell] = 0.0
