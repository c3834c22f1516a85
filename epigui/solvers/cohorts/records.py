"""What is kept of each step: totals with their slopes. Also the rescaling that keeps those within range."""

from epigui.solvers.cohorts.arithmetic import combine, copy_into, multiply, weighted_total
from epigui.solvers.cohorts.flows import couple
from epigui.solvers.cohorts.kernel_data import (
    ARRIVING,
    FIRST,
    FIRST_SLOPE,
    LAST,
    LAST_SLOPE,
    LEAVING,
    PHASE,
    RESCALINGS,
    Cohorts,
    Extras,
    Groups,
    Workspace,
)
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

_RESCALING = 1e50
# Shares of the population. Rescaled states stay far below it, where they are linear, and far above NEGLIGIBLE.
_RESCALE_BELOW = 1e-100
_RESTORE_ABOVE = 1e-30
_INSTANT = 1e-7
"""In cohort widths: about the square root of the rounding error, as suits a one-sided difference."""


@helper
def record_step(
    cohorts: Cohorts,
    groups: Groups | None,
    extras: Extras | None,
    work: Workspace,
    clock: Array,
    end: float,
    record: Array,
    record_before: Array,
    follows_on: bool,
) -> None:
    """Reads both ends of the step. If it `follows_on` from the one before, its start has been read already."""
    if follows_on:
        copy_into(record[:LAST], record_before[LAST:])
    # A loop, so that the reading is compiled once.
    for is_end in range(1 if follows_on else 0, 2):
        state = work.trial if is_end else work.state
        change = work.slopes[ARRIVING if is_end else LEAVING]
        phase = end if is_end else clock[PHASE]
        values = record[LAST if is_end else FIRST]
        slopes = record[LAST_SLOPE if is_end else FIRST_SLOPE]
        _read_totals(cohorts, state, change, phase, values, slopes)
        if groups is not None:
            _read_forces_by_difference(cohorts, groups, extras, work, state, change, phase, values, slopes)
        elif extras is not None:  # noqa: SIM102 - numba drops a branch only if it tests for None alone
            if len(extras.drift.starts) or extras.usual_size:
                _read_forces_by_difference(cohorts, groups, extras, work, state, change, phase, values, slopes)


@helper
def _read_totals(cohorts: Cohorts, state: Array, change: Array, phase: float, values: Array, slopes: Array) -> None:
    """Each state's total and then each force, with their derivatives in time."""
    size = len(state)
    aged = cohorts.ageing * phase
    for reading in range(len(values)):
        values[reading] = 0.0
        slopes[reading] = 0.0
    for term in range(size + len(cohorts.emitter_force)):
        if term < size:
            p = term
            reading = term
            weights = cohorts.people
        else:
            p = cohorts.emitter_state[term - size]
            reading = size + cohorts.emitter_force[term - size]
            weights = cohorts.emission[term - size]
        total, by_ageing = weighted_total(state[p], weights, aged)
        values[reading] += total
        slopes[reading] += weighted_total(change[p], weights, aged)[0] + cohorts.ageing * by_ageing / cohorts.width


@helper
def _read_forces_by_difference(
    cohorts: Cohorts,
    groups: Groups | None,
    extras: Extras | None,
    work: Workspace,
    state: Array,
    change: Array,
    phase: float,
    values: Array,
    slopes: Array,
) -> None:
    """With groups or a shadow a force is a ratio, and with drift its weights change, so its slope is no sum."""
    size = len(state)
    instant = _INSTANT * cohorts.width
    combine(work.scratch, 1.0, state, instant, change, 0.0, state, 0.0, state)
    couple(cohorts, groups, extras, work, work.scratch, phase + _INSTANT)
    for force in range(len(work.forces)):
        slopes[size + force] = work.forces[force]
    couple(cohorts, groups, extras, work, state, phase)
    for force in range(len(work.forces)):
        values[size + force] = work.forces[force]
        slopes[size + force] = (slopes[size + force] - work.forces[force]) / instant


@helper
def interpolate(work: Workspace, step: float, part: float) -> None:
    """Puts in `scratch` the state at a share `part` of the step, by the cubic through its two ends."""
    arrived = part * part * (3.0 - 2.0 * part)
    leaving = step * part * (1.0 - part) ** 2
    arriving = -step * part * part * (1.0 - part)
    first_slope = work.slopes[LEAVING]
    last_slope = work.slopes[ARRIVING]
    combine(work.scratch, 1.0 - arrived, work.state, arrived, work.trial, leaving, first_slope, arriving, last_slope)


@helper
def true_scale(clock: Array) -> float:
    """The factor that takes the rescaling back out of a relative state or a force."""
    return _RESCALING ** -clock[RESCALINGS]


@helper
def rescale(state: Array, relative: Array, may_rescale: bool, clock: Array, record: Array) -> bool:
    """Keeps the relative states within floating-point range through the deepest trough.

    Takes any rescaling back out of the record, and returns whether the state has changed.
    """
    everyone = 0.0
    infected = 0.0
    for p in range(len(state)):
        everyone += record[LAST, p]
        infected += record[LAST, p] if relative[p] else 0.0
    if clock[RESCALINGS]:
        scale = true_scale(clock)
        for reading in range(record.shape[1]):
            if reading >= len(state) or relative[reading]:
                for row in range(len(record)):
                    record[row, reading] *= scale
    is_too_small = 0.0 < infected < _RESCALE_BELOW * everyone
    is_back = clock[RESCALINGS] > 0 and infected > _RESTORE_ABOVE * everyone
    if not (may_rescale and (is_too_small or is_back)):
        return False
    clock[RESCALINGS] += -1 if is_back else 1
    multiply(state, relative, 1.0 / _RESCALING if is_back else _RESCALING)
    return True
