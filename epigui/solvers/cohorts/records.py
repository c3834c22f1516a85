"""What is kept of each step: totals with their slopes, and age profiles."""

import numpy as np

from epigui.solvers.cohorts.arithmetic import combine, multiply, weighted_total
from epigui.solvers.cohorts.flows import couple, give_birth
from epigui.solvers.cohorts.kernel_data import (
    ARRIVING,
    INTERVAL_START,
    LAST,
    LEAVING,
    RESCALINGS,
    Cohorts,
    Frames,
    Groups,
    Programme,
    Workspace,
)
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

RESCALING = 1e50
# Shares of the population. Rescaled states stay far below it, where they are linear, and far above NEGLIGIBLE.
_RESCALE_BELOW, _RESTORE_ABOVE = 1e-100, 1e-30
_EMPTY = 1e-9
"""The phase up to which the newest cohort holds too few to divide by."""
_INSTANT = 1e-7
"""In cohort widths: about the square root of the rounding error, as suits a one-sided difference."""


@helper
def read_totals(c: Cohorts, state: Array, change: Array, phase: float, values: Array, slopes: Array) -> None:
    """Each state's total and then each force, with their derivatives in time."""
    size = len(state)
    for place in range(len(values)):
        values[place] = slopes[place] = 0.0
    for k in range(size + len(c.emitter_force)):
        p, place, weights = k, k, c.people
        if k >= size:
            p, place, weights = c.emitter_state[k - size], size + c.emitter_force[k - size], c.emission[k - size]
        total, drift = weighted_total(state[p], weights, c.ageing * phase)
        values[place] += total
        slopes[place] += weighted_total(change[p], weights, c.ageing * phase)[0] + c.ageing * drift / c.width


@helper
def read_mean_forces(
    c: Cohorts,
    g: Groups | None,
    extra: Programme | None,
    w: Workspace,
    state: Array,
    change: Array,
    phase: float,
    values: Array,
    slopes: Array,
) -> None:
    """With groups a force is a ratio, and with drift its weights change. So its slope is taken by a difference."""
    size, instant = len(state), _INSTANT * c.width
    combine(w.error, 1.0, state, instant, change, 0.0, state, 0.0, state)
    couple(c, g, extra, w, w.error, phase + _INSTANT)
    for force in range(len(w.forces)):
        slopes[size + force] = w.forces[force]
    couple(c, g, extra, w, state, phase)
    for force in range(len(w.forces)):
        values[size + force] = w.forces[force]
        slopes[size + force] = (slopes[size + force] - w.forces[force]) / instant


@helper
def interpolate(w: Workspace, step: float, part: float) -> None:
    """Puts the state at a share `part` of the step in `error`, which has served by then."""
    arrived = part * part * (3.0 - 2.0 * part)
    leaving, arriving = step * part * (1.0 - part) ** 2, -step * part * part * (1.0 - part)
    combine(w.error, 1.0 - arrived, w.state, arrived, w.trial, leaving, w.stages[LEAVING], arriving, w.stages[ARRIVING])


@helper
def draw_frame(
    c: Cohorts,
    extra: Programme | None,
    w: Workspace,
    now: float,
    step: float,
    part: float,
    shrink: float,
    frames: Frames,
    index: int,
) -> None:
    """The state at a share `part` of the step and at phase `now`, interpolated between the cohorts' middles.

    Before the first of those it starts from the newborns, except as the run begins, when the start itself is shown.
    """
    (size, count), frame = w.state.shape, frames.drawn[index]
    interpolate(w, step, part)
    between, now = w.error, c.ageing * now
    if shrink != 1.0:
        multiply(between, c.relative, shrink)
    give_birth(c, extra, w, between, now)
    has_begun = c.ageing * w.scalars[INTERVAL_START] > 0.0 or now > _EMPTY
    for p in range(size):
        between[p, 0] = between[p, 0] / now if now > _EMPTY else 0.0 if has_begun else between[p, 1]
    for newborn in range(len(w.born) if has_begun and now <= _EMPTY else 0):
        between[c.newborns[newborn], 0] = c.width * w.born[newborn]
    per_width, ages, young = 1.0 / c.width, frames.ages, 0
    growth = np.exp(frames.growth_rate * frames.times[index])
    while young < len(ages) and ages[young] * per_width < now + 0.5:
        position, people = ages[young] * per_width, growth * frames.people[young]
        share = max((position - now / 2) / (0.5 + now / 2), 0.0)
        older = position / (now / 2) if position < now / 2 and now > _EMPTY else 1.0
        for p in range(size):
            frame[frames.rows[p], young] += people * older * ((1.0 - share) * between[p, 0] + share * between[p, 1])
        for newborn in range(len(w.born) if older < 1.0 else 0):
            frame[frames.rows[c.newborns[newborn]], young] += people * (1.0 - older) * c.width * w.born[newborn]
        young += 1
    cohorts, before, after = frames.cohorts, frames.weights[0], frames.weights[1]
    for k in range(len(ages)):
        position, people = max(ages[k] * per_width + 0.5 - now, 0.0), growth * frames.people[k] * (k >= young)
        cohorts[k] = cohort = np.int32(min(position, count - 1.5))
        share = min(position - cohort, 1.0)
        before[k], after[k] = people * (1.0 - share), people * share
    for p in range(size):
        _add_resampled(frame[frames.rows[p]], between[p], cohorts, before, after)


@helper
def _add_resampled(profile: Array, values: Array, cohorts: Array, before: Array, after: Array) -> None:
    """Much of a short run's time goes here. Unsigned `cohorts` spare numba its test for negative indices."""
    following = values[1:]
    for k in range(len(profile)):
        total = profile[k] + before[k] * values[cohorts[k]] + after[k] * following[cohorts[k]]
        profile[k] = total if total > 0.0 else 0.0  # a cubic can dip below zero after a sudden fall


@helper
def rescale(c: Cohorts, state: Array, clock: Array, record: Array) -> bool:
    """Keeps the relative states within floating-point range through the deepest trough.

    Takes any rescaling back out of the record, and returns whether the state has changed.
    """
    tiny = everyone = 0.0
    shrink = RESCALING ** -clock[RESCALINGS]
    for p in range(record.shape[1]):
        is_rescaled = p >= len(state) or c.relative[p]
        if p < len(state):
            everyone, tiny = everyone + record[LAST, p], tiny + (record[LAST, p] if is_rescaled else 0.0)
        for row in range(len(record) if is_rescaled else 0):
            record[row, p] *= shrink
    direction = 1 if 0.0 < tiny < _RESCALE_BELOW * everyone else 0
    if clock[RESCALINGS] > 0 and tiny > _RESTORE_ABOVE * everyone:
        direction = -1
    if c.may_rescale and direction:
        clock[RESCALINGS] += direction
        multiply(state, c.relative, RESCALING if direction > 0 else 1.0 / RESCALING)
    return c.may_rescale and direction != 0
