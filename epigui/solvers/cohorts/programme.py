"""Gives routine doses, and counts the people that flows move."""

import numpy as np

from epigui.solvers.cohorts.flows import couple
from epigui.solvers.cohorts.kernel_data import (
    DOSES_GIVEN,
    INTERVAL,
    INTERVAL_START,
    PHASE,
    RESCALINGS,
    SEASON_FACTOR,
    Cohorts,
    Doses,
    Groups,
    Programme,
    Workspace,
)
from epigui.solvers.cohorts.records import RESCALING, interpolate
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

_GAUSS = 0.5 + np.array([-1, 1]) / np.sqrt(12)
_SAME_PHASE = 1e-9


@helper
def give_doses(doses: Doses, state: Array, clock: Array) -> bool:
    """Those that are due by now in this interval. Returns whether there were any."""
    column, before = int(clock[INTERVAL]) - doses.since, clock[DOSES_GIVEN]
    while clock[DOSES_GIVEN] < len(doses.phase) and doses.phase[int(clock[DOSES_GIVEN])] <= clock[PHASE] + _SAME_PHASE:
        dose = int(clock[DOSES_GIVEN])
        clock[DOSES_GIVEN] += 1
        if doses.phase[dose] >= 0:
            found = doses.eligible[dose, column] = state[doses.source[dose], doses.cohort[dose]]
            state[doses.source[dose], doses.cohort[dose]] -= doses.shares[dose, column] * found
            state[doses.target[dose], doses.cohort[dose]] += doses.shares[dose, column] * found
    return bool(clock[DOSES_GIVEN] > before)


@helper
def count_step(
    c: Cohorts, g: Groups | None, extra: Programme, w: Workspace, clock: Array, step: float, period: int
) -> None:
    """Integrates each counted flow over the step just taken, by Gauss's two-point rule."""
    shrink, doses, tally = RESCALING ** -clock[RESCALINGS], extra.doses, extra.tally
    for point in range(2):
        interpolate(w, step, _GAUSS[point])
        state, phase = w.error, clock[PHASE] + _GAUSS[point] * step / c.width
        couple(c, g, extra, w, state, phase)
        span = step / 2 * np.exp(tally.growth_rate * (w.scalars[INTERVAL_START] + phase * c.width))
        for dose in range(len(doses.phase)):
            if doses.phase[dose] < 0:
                doses.eligible[dose, int(clock[INTERVAL]) - doses.since] += step / 2 * extra.newly_eligible[dose]
        for flow in range(len(tally.source)):
            force, values = tally.force[flow], state[tally.source[flow]]
            weights, totals = tally.weights[flow], tally.totals[period, flow]
            factor = span * (shrink if c.relative[tally.source[flow]] else 1.0)
            if force >= 0:
                factor *= shrink * w.scalars[SEASON_FACTOR] * (w.forces[force] if g is None else 1.0)
            aged = c.ageing * phase
            for cell in range(len(totals)):
                # Two cohorts share a cell. The first is still filling, so all of it counts.
                moved = (
                    factor * weights[cell] * ((aged if cell else 1.0) * values[cell] + (1.0 - aged) * values[cell + 1])
                )
                if g is not None and force >= 0:
                    moved *= g.cell_forces[force, cell + 1]
                totals[cell] += moved
