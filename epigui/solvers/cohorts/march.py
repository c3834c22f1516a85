"""The march through time: one step after another, with a shift of the cohorts at the end of each interval."""

from epigui.solvers.cohorts.age_counts import take_census
from epigui.solvers.cohorts.arithmetic import copy_into
from epigui.solvers.cohorts.frames import draw_frames
from epigui.solvers.cohorts.in_time import give_doses, stop_for_dose
from epigui.solvers.cohorts.kernel_data import (
    ARRIVING,
    ATTEMPTS,
    CHANGE_METHOD,
    DOSES_GIVEN,
    FINISHED,
    INTERVAL,
    INTERVAL_START,
    LARGEST_FORCE,
    LARGEST_STATE,
    LAST,
    LEAVING,
    OVERFLOWED,
    PHASE,
    RESCALINGS,
    RUNNING,
    SAME_PHASE,
    STALLED,
    Cohorts,
    Extras,
    Frames,
    Groups,
    StepLog,
    Workspace,
)
from epigui.solvers.cohorts.records import record_step, rescale
from epigui.solvers.cohorts.step_control import (
    error_size,
    fastest_rate,
    judge_step,
    shorten_after_shift,
    step_end,
    wants_other_method,
)
from epigui.solvers.cohorts.steps import clip_negatives, explicit_step, implicit_step
from epigui.solvers.cohorts.tally import count_step
from epigui.solvers.compiler import helper, kernel
from epigui.support.arrays import Array


@kernel
def advance(
    cohorts: Cohorts,
    groups: Groups | None,
    extras: Extras | None,
    work: Workspace,
    matrix: Array | None,
    clock: Array,
    until: float,
    tolerance: float,
    fastest_rates: Array,
    log: StepLog,
    frames: Frames,
) -> tuple[int, int]:
    """Does as much work as the log has room for. Returns the number of steps taken, and the status.

    With a `matrix` to work in, [state, state, cohort], the steps are implicit. The status CHANGE_METHOD asks for the
    other kind. Arguments that are None are compiled away, so the usual case compiles quickly and alone.
    """
    width = cohorts.width
    is_implicit = matrix is not None
    taken = 0
    has_jumped = True  # since the last step, whose end then says nothing about the start of the next
    is_retry = False
    budget = clock[ATTEMPTS] + len(log.records)
    take_census(log.bands, frames.rows, work.state, cohorts.ageing * clock[PHASE], log.censuses[0])
    while clock[ATTEMPTS] < budget:
        # Choose the step.
        work.scalars[INTERVAL_START] = clock[INTERVAL] * width
        last, is_last_interval = _last_phase(clock, until, width)
        goal = last
        if extras is not None:
            has_jumped |= give_doses(extras.doses, work.state, clock)
            goal = stop_for_dose(extras.doses, clock, last)
        end = step_end(clock, goal, width, cohorts.season_amplitude > 0)
        step = (end - clock[PHASE]) * width
        now = (clock[INTERVAL] + clock[PHASE]) * width
        if end < goal and not now + step > now:
            return taken, STALLED

        # Try it.
        if matrix is None:
            explicit_step(cohorts, groups, extras, work, clock[PHASE], step, is_retry or not has_jumped)
        else:
            implicit_step(cohorts, groups, extras, work, matrix, clock[PHASE], step)
        error = error_size(work, cohorts.people, cohorts.relative, cohorts.relative_floor, step)
        is_retry = not judge_step(clock, step, error, tolerance, is_implicit, end == goal)
        if is_retry:
            continue
        was_clipped = clip_negatives(work.trial)

        # Keep what is wanted of it.
        is_finished = is_last_interval and end == last
        log.starts[taken] = now
        log.ends[taken] = until if is_finished else (clock[INTERVAL] + end) * width
        record = log.records[taken]
        follows_on = not (is_implicit or has_jumped or clock[RESCALINGS] > 0)
        record_step(cohorts, groups, extras, work, clock, end, record, log.records[taken - 1], follows_on)
        if extras is not None:
            count_step(cohorts, groups, extras, work, clock, step, log.ends[taken])
        draw_frames(cohorts, extras, work, clock, end, log.ends[taken], frames)
        taken += 1
        take_census(log.bands, frames.rows, work.trial, cohorts.ageing * end, log.censuses[taken])

        # Move on.
        has_overflowed = _has_overflowed(record, len(work.state))
        _move_on(work.state, work.trial, clock, end, cohorts.ageing, cohorts.tail_survival)
        was_rescaled = rescale(work.state, cohorts.relative, cohorts.may_rescale, clock, record)
        has_jumped = was_rescaled or was_clipped or end == 1.0
        if not has_jumped:
            copy_into(work.slopes[LEAVING], work.slopes[ARRIVING])
        if has_overflowed or is_finished:
            return taken, OVERFLOWED if has_overflowed else FINISHED
        fastest = fastest_rate(fastest_rates, cohorts.force, work.scalars[LARGEST_FORCE])
        if wants_other_method(clock, fastest, width, is_implicit):
            return taken, CHANGE_METHOD
    return taken, RUNNING


@helper
def _last_phase(clock: Array, until: float, width: float) -> tuple[float, bool]:
    """How far to go in this interval, and whether that is the year `until`."""
    left = until / width - clock[INTERVAL]
    if left < 1.0 - SAME_PHASE:
        return max(left, clock[PHASE] + 1e-13), True
    return 1.0, left <= 1.0 + SAME_PHASE


@helper
def _move_on(state: Array, trial: Array, clock: Array, end: float, ageing: float, tail_survival: float) -> None:
    """Makes the trial the state. At the end of an interval every cohort shifts up one place, and a new one opens."""
    clock[PHASE] = end
    shift = 0
    if end == 1.0:
        clock[INTERVAL] += 1
        clock[PHASE] = 0.0
        clock[DOSES_GIVEN] = 0
        shift = int(ageing)
    if shift:
        shorten_after_shift(clock)
    size, count = state.shape
    for p in range(size):
        state[p, 0] = 0.0
        kept = state[p, shift:]
        arrived = trial[p]
        for j in range(count - shift):
            kept[j] = arrived[j]
        if shift and tail_survival:
            state[p, count - 2] += tail_survival * state[p, count - 1]
            state[p, count - 1] = 0.0


@helper
def _has_overflowed(record: Array, size: int) -> bool:
    largest = 0.0
    for p in range(size):
        largest = max(largest, record[LAST, p])
    return largest > LARGEST_STATE
