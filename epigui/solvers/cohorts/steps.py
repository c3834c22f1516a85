"""One step in time, from `state` to `trial`, with its error in `scratch`."""

import numpy as np

from epigui.solvers.cohorts.arithmetic import add_slopes, combine, copy_into
from epigui.solvers.cohorts.flows import couple, derivative, flow_rates
from epigui.solvers.cohorts.kernel_data import (
    ARRIVING,
    LEAVING,
    NEGLIGIBLE,
    SLOPE_COUNT,
    Cohorts,
    Extras,
    Groups,
    Workspace,
)
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

# The 5(4) pair of Dormand and Prince (1980).
_TIMES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_TABLEAU = np.array(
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


@helper
def explicit_step(
    cohorts: Cohorts,
    groups: Groups | None,
    extras: Extras | None,
    work: Workspace,
    phase: float,
    step: float,
    has_leaving_slope: bool,
) -> None:
    slopes = work.slopes
    for index in range(1 if has_leaving_slope else 0, SLOPE_COUNT):
        if index:
            states = cohorts.read_states if index < ARRIVING else cohorts.all_states
            add_slopes(work.trial, work.state, 1.0, slopes, _TABLEAU[index], step, states)
        state = work.trial if index else work.state
        derivative(cohorts, groups, extras, work, state, phase + _TIMES[index] * step / cohorts.width, slopes[index])
    add_slopes(work.scratch, slopes[ARRIVING], step * _ERRORS[ARRIVING], slopes, _ERRORS, step, cohorts.all_states)


@helper
def implicit_step(
    cohorts: Cohorts,
    groups: Groups | None,
    extras: Extras | None,
    work: Workspace,
    matrix: Array,
    phase: float,
    step: float,
) -> None:
    """Implicit Euler in 1, 2 and 3 substeps, extrapolated to third order: (T₁ − 8·T₂ + 9·T₃)/2.

    Leaves slopes for interpolation at both ends, since true derivatives are noisy when stiff.
    """
    state = work.state
    room = work.slopes  # the inner slopes are not needed, so their room holds T₁, T₂, T₃ and the middle of T₂
    t1, t2, t3, middle = room[1], room[2], room[3], room[4]
    for parts in range(1, 4):
        copy_into(room[parts], state)
        for substep in range(parts):
            start = phase + substep * step / parts / cohorts.width
            _implicit_euler(cohorts, groups, extras, work, matrix, room[parts], start, step / parts)
            if parts == 2 and substep == 0:
                copy_into(middle, t2)
    combine(work.trial, 0.0, state, 0.5, t1, -4.0, t2, 4.5, t3)
    combine(work.scratch, 0.0, state, 0.5, t1, -2.0, t2, 1.5, t3)
    combine(work.slopes[LEAVING], -3.0 / step, state, 1.0 / step, work.trial, 4.0 / step, middle, -2.0 / step, t2)
    combine(work.slopes[ARRIVING], 1.0 / step, state, 1.0 / step, work.trial, -4.0 / step, middle, 2.0 / step, t2)


@helper
def _implicit_euler(
    cohorts: Cohorts,
    groups: Groups | None,
    extras: Extras | None,
    work: Workspace,
    matrix: Array,
    state: Array,
    phase: float,
    step: float,
) -> None:
    """One step in place, with the forces of its start. No rate can make the result negative."""
    couple(cohorts, groups, extras, work, state, phase)
    for newborn in range(len(work.born)):
        state[cohorts.newborns[newborn], 0] += step * work.born[newborn]
    size, count = state.shape
    aged = cohorts.ageing * min(phase + step / cohorts.width, 1.0)
    for p in range(size):
        for q in range(size):
            for j in range(count):
                matrix[p, q, j] = 1.0 if p == q else 0.0
    for flow in range(len(cohorts.source)):
        row = cohorts.row[flow]
        factor, rates = flow_rates(
            cohorts.rates[row], cohorts.is_same_at_all_ages[row], cohorts.force[flow], work, groups
        )
        source = cohorts.source[flow]
        target = cohorts.target[flow]
        entry = matrix[target if target >= 0 else source, source]
        for j in range(count):
            entry[j] += step * factor * ((1.0 - aged) * rates[j] + aged * rates[j + 1])
    _eliminate(matrix, state)


@helper
def _eliminate(matrix: Array, state: Array) -> None:
    """Gaussian elimination for each cohort, in place.

    Off the diagonal, `matrix` holds what moves between states. On it is each column's sum, from which the pivot is
    rebuilt, so that nothing is ever subtracted.
    """
    size, count = state.shape
    for j in range(count):
        for p in range(size):
            column_sum = matrix[p, p, j]
            pivot = column_sum
            for row in range(p + 1, size):
                pivot += matrix[row, p, j]
            state[p, j] /= pivot
            for q in range(p + 1, size):
                matrix[p, q, j] /= pivot
                state[q, j] += matrix[q, p, j] * state[p, j]
                if matrix[p, q, j]:
                    for row in range(p + 1, size):
                        matrix[row, q, j] += matrix[p, q, j] * (column_sum if row == q else matrix[row, p, j])
        for p in range(size - 2, -1, -1):
            for q in range(p + 1, size):
                state[p, j] += matrix[p, q, j] * state[q, j]


@helper
def clip_negatives(state: Array) -> bool:
    """Lifts negative values to zero at the expense of their own cohort. Returns whether there were any."""
    size, count = state.shape
    doubtful = 0
    for p in range(size):  # looking costs a third as much as mending, which is seldom needed
        for j in range(count):
            doubtful += (state[p, j] <= NEGLIGIBLE) & (state[p, j] != 0.0)
    if not doubtful:
        return False
    negatives = 0
    for p in range(size):
        for j in range(count):
            negatives += state[p, j] < -NEGLIGIBLE
            state[p, j] = state[p, j] if abs(state[p, j]) > NEGLIGIBLE else 0.0
    if negatives:
        _share_out_shortfall(state)
    return negatives > 0


@helper
def _share_out_shortfall(state: Array) -> None:
    size, count = state.shape
    for j in range(count):
        lacking = 0.0
        kept = 0.0
        for p in range(size):
            lacking += max(-state[p, j], 0.0)
            kept += max(state[p, j], 0.0)
        if lacking > 0.0:
            for p in range(size):
                state[p, j] = max(state[p, j], 0.0) * (1.0 - lacking / kept) if kept > lacking else 0.0
