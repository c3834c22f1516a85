"""What is kept of each step: totals with their slopes, and age profiles."""

from epigui.solvers.cohorts.arithmetic import combine, multiply, weighted_total
from epigui.solvers.cohorts.data import (
    BOOSTS,
    Cohorts,
    Groups,
    Workspace,
)
from epigui.solvers.cohorts.flows import mix
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

BOOST = 1e50


@helper
def read_totals(c: Cohorts, state: Array, change: Array, phase: float, values: Array, slopes: Array) -> None:
    """Each compartment's total and then the force, with their derivatives in time."""
    size = len(state)
    values[size] = slopes[size] = 0.0
    for k in range(2 * size):
        p = k % size
        if k < size or c.emitting[p]:
            weights, place = (c.people, p) if k < size else (c.emission, size)
            total, drift = weighted_total(state[p], weights, phase)
            slope = weighted_total(change[p], weights, phase)[0] + drift / c.width
            values[place] = total + (values[place] if k >= size else 0.0)
            slopes[place] = slope + (slopes[place] if k >= size else 0.0)


@helper
def read_mean_force(
    c: Cohorts, g: Groups, w: Workspace, state: Array, change: Array, phase: float, record: Array
) -> None:
    """With groups the force is a ratio, so its slope is taken by a difference."""
    instant = 1e-7 * c.width
    combine(w.error, 1.0, state, instant, change, 0.0, state, 0.0, state)
    mix(g, c.emitting, w.error, phase + 1e-7, w.force)
    later = w.force[0]
    mix(g, c.emitting, state, phase, w.force)
    record[0, -1], record[1, -1] = w.force[0], (later - w.force[0]) / instant


@helper
def draw_frame(w: Workspace, now: float, step: float, part: float, ages: Array, width: float, frame: Array) -> None:
    """The state at a share `part` of the step and at phase `now`, interpolated between the cohorts' middles."""
    size, count = w.state.shape
    arrived, between = part * part * (3.0 - 2.0 * part), w.error
    leaving, arriving = step * part * (1.0 - part) ** 2, -step * part * part * (1.0 - part)
    combine(between, 1.0 - arrived, w.state, arrived, w.trial, leaving, w.stages[0], arriving, w.stages[6])
    for p in range(size):
        between[p, 0] = between[p, 0] / now if now > 1e-9 else between[p, 1]
    for k in range(len(ages)):
        position = ages[k] / width
        j = min(max(int(position - now + 0.5), 0), count - 2)
        share = position - (j + now - 0.5) if j else (position - now / 2) / (0.5 + now / 2)
        share = min(max(share, 0.0), 1.0)
        for p in range(size):
            frame[p, k] = (1.0 - share) * between[p, j] + share * between[p, j + 1]


@helper
def rescale(c: Cohorts, state: Array, clock: Array, record: Array) -> bool:
    """Keeps the marked compartments within floating-point range through the deepest trough.

    Takes any boost back out of the record, and returns whether the state has changed.
    """
    marked = everyone = 0.0
    shrink = BOOST ** -clock[BOOSTS]
    for p in range(len(state) + 1):
        is_marked = p == len(state) or c.marked[p]
        if p < len(state):
            everyone, marked = everyone + record[2, p], marked + (record[2, p] if is_marked else 0.0)
        for row in range(4 if is_marked else 0):
            record[row, p] *= shrink
    direction = 1 if 0.0 < marked < 1e-100 * everyone else -1 if clock[BOOSTS] > 0 and marked > 1e-30 * everyone else 0
    if c.may_boost and direction:
        clock[BOOSTS] += direction
        multiply(state, c.marked, BOOST if direction > 0 else 1.0 / BOOST)
    return c.may_boost and direction != 0
