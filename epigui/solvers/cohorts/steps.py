"""One step in time, from `state` to `trial`, and its error."""

import numpy as np

from epigui.solvers.cohorts.arithmetic import add_stages, combine, copy_into
from epigui.solvers.cohorts.flows import couple, derivative, flow_rates
from epigui.solvers.cohorts.kernel_data import (
    ARRIVING,
    LEAVING,
    NEGLIGIBLE,
    STAGE_COUNT,
    Cohorts,
    Groups,
    Programme,
    Workspace,
)
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

# The 5(4) pair of Dormand and Prince (1980).
_TIMES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERRORS = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_HOPELESS = 1e300
_ORDINARY_FLOOR = 1e-3
"""As a share of everyone: other states need no relative accuracy below this."""
_INSTANT = 1e-8
"""In years. A stage that is filling from empty has the same relative error however short the step, so a step shorter
than this is judged against all the infected together."""


@helper
def explicit_step(
    c: Cohorts, g: Groups | None, extra: Programme | None, w: Workspace, phase: float, step: float, first_stage: int
) -> None:
    k = w.stages
    for stage in range(first_stage, STAGE_COUNT):
        if stage:
            add_stages(w.trial, w.state, 1.0, k, _STAGES[stage], step, c.needed if stage < ARRIVING else c.every)
        derivative(c, g, extra, w, w.trial if stage else w.state, phase + _TIMES[stage] * step / c.width, k[stage])
    add_stages(w.error, k[ARRIVING], step * _ERRORS[ARRIVING], k, _ERRORS, step, c.every)


@helper
def _implicit_euler(
    c: Cohorts,
    g: Groups | None,
    extra: Programme | None,
    w: Workspace,
    matrix: Array,
    state: Array,
    phase: float,
    step: float,
) -> None:
    """One step in place, with the forces of its start. No rate can make the result negative."""
    couple(c, g, extra, w, state, phase)
    for newborn in range(len(w.born)):
        state[c.newborns[newborn], 0] += step * w.born[newborn]
    size, count = state.shape
    end = c.ageing * min(phase + step / c.width, 1.0)
    # The diagonal starts as each column's sum and is rebuilt from it, so that nothing is ever subtracted.
    for p in range(size):
        for q in range(size):
            for j in range(count):
                matrix[p, q, j] = 1.0 if p == q else 0.0
    for flow in range(len(c.source)):
        factor, rates = flow_rates(c.rates[flow], c.force[flow], w, g)
        entry = matrix[c.target[flow] if c.target[flow] >= 0 else c.source[flow], c.source[flow]]
        for j in range(count):
            entry[j] += step * factor * ((1.0 - end) * rates[j] + end * rates[j + 1])
    for j in range(count):
        for p in range(size):
            column_sum = pivot = matrix[p, p, j]
            for row in range(p + 1, size):
                pivot += matrix[row, p, j]
            state[p, j] /= pivot
            for q in range(p + 1, size):
                matrix[p, q, j] /= pivot
                state[q, j] += matrix[q, p, j] * state[p, j]
                for row in range(p + 1, size if matrix[p, q, j] else 0):
                    matrix[row, q, j] += matrix[p, q, j] * (column_sum if row == q else matrix[row, p, j])
        for p in range(size - 2, -1, -1):
            for q in range(p + 1, size):
                state[p, j] += matrix[p, q, j] * state[q, j]


@helper
def implicit_step(
    c: Cohorts, g: Groups | None, extra: Programme | None, w: Workspace, matrix: Array, phase: float, step: float
) -> None:
    """Implicit Euler in 1, 2 and 3 substeps, extrapolated to third order: (T₁ − 8·T₂ + 9·T₃)/2.

    Leaves slopes for interpolation in the first and last stages, since true derivatives are noisy when stiff.
    """
    k, state = w.stages, w.state
    for parts in range(1, 4):
        copy_into(k[parts], state)
        for substep in range(parts):
            _implicit_euler(c, g, extra, w, matrix, k[parts], phase + substep * step / parts / c.width, step / parts)
            if parts == 2 and substep == 0:
                copy_into(k[4], k[2])
    combine(w.trial, 0.0, state, 0.5, k[1], -4.0, k[2], 4.5, k[3])
    combine(w.error, 0.0, state, 0.5, k[1], -2.0, k[2], 1.5, k[3])
    combine(k[LEAVING], -3.0 / step, state, 1.0 / step, w.trial, 4.0 / step, k[4], -2.0 / step, k[2])
    combine(k[ARRIVING], 1.0 / step, state, 1.0 / step, w.trial, -4.0 / step, k[4], 2.0 / step, k[2])


@helper
def error_size(w: Workspace, people: Array, relative: Array, relative_floor: float, step: float) -> float:
    """The largest error of a state, relative to its own total."""
    size, count = w.state.shape
    everyone = infected = worst = 0.0
    for p in range(size):
        error = total = 0.0
        for j in range(count):
            weight = people[j] + people[j + 1]
            error += weight * abs(w.error[p, j])
            total += weight * (w.state[p, j] + abs(w.trial[p, j]))
        w.state_errors[p], w.state_totals[p] = error / 2, total / 4
        everyone += total / 4
        infected += total / 4 if relative[p] else 0.0
    infected_floor = relative_floor + (infected if step < _INSTANT else 0.0)
    for p in range(size):
        ratio = w.state_errors[p] / (
            w.state_totals[p] + (infected_floor if relative[p] else _ORDINARY_FLOOR * everyone) + NEGLIGIBLE
        )
        worst = max(worst, ratio if ratio < _HOPELESS else _HOPELESS)
    return worst


@helper
def clip_negatives(state: Array) -> bool:
    """Lifts negative values to zero at the expense of their own cohort. Returns whether there were any."""
    size, count = state.shape
    negatives = doubtful = 0
    for p in range(size):  # looking costs a third as much as mending, which is seldom needed
        for j in range(count):
            doubtful += (state[p, j] <= NEGLIGIBLE) & (state[p, j] != 0.0)
    for p in range(size if doubtful else 0):
        for j in range(count):
            negatives += state[p, j] < -NEGLIGIBLE
            state[p, j] = state[p, j] if abs(state[p, j]) > NEGLIGIBLE else 0.0
    for j in range(count if negatives else 0):
        lacking = kept = 0.0
        for p in range(size):
            lacking, kept = lacking + max(-state[p, j], 0.0), kept + max(state[p, j], 0.0)
        for p in range(size if lacking > 0.0 else 0):
            state[p, j] = max(state[p, j], 0.0) * (1.0 - lacking / kept) if kept > lacking else 0.0
    return negatives > 0
