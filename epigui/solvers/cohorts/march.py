"""Takes steps of adapting size, and shifts the cohorts at the end of each interval."""

import numpy as np

from epigui.solvers.cohorts.arithmetic import copy_into
from epigui.solvers.cohorts.kernel_data import (
    ARRIVING,
    ATTEMPTS,
    CHANGE_METHOD,
    DOSES_GIVEN,
    EXPLICIT_ORDER,
    FINISHED,
    FIRST,
    FIRST_SLOPE,
    FRAMES,
    IMPLICIT_ORDER,
    INTERVAL,
    INTERVAL_START,
    LARGEST_FORCE,
    LARGEST_STATE,
    LAST,
    LAST_SLOPE,
    LEAVING,
    OPENING_STEP,
    OVERFLOWED,
    PHASE,
    RESCALINGS,
    RUNNING,
    STALLED,
    STEP,
    STREAK,
    Cohorts,
    Groups,
    Output,
    Programme,
    Workspace,
)
from epigui.solvers.cohorts.programme import count_step, give_doses
from epigui.solvers.cohorts.records import RESCALING, draw_frame, read_mean_forces, read_totals, rescale
from epigui.solvers.cohorts.steps import clip_negatives, error_size, explicit_step, implicit_step
from epigui.solvers.compiler import kernel
from epigui.support.arrays import Array

_STIFF = 150.0
"""The fastest rate times the cohort width, above which implicit steps can repay their cost."""
_IMPLICIT_COST = 6
"""In explicit steps."""
# The fastest rate times the step. Explicit steps are unstable above 3.3, so from 1 on it is stability that holds them.
_HELD_BY_STABILITY, _NEEDS_IMPLICIT = 1.0, 4.0
# Steps in a row before the method changes, so that it does not flip back and forth.
_STREAK_TO_IMPLICIT, _STREAK_TO_EXPLICIT = 24, 8
# The usual control of the step: aim a little short, and never change it by more than these factors.
_SAFETY, _LEAST_GROWTH, _MOST_GROWTH = 0.85, 0.1, 4.0
_LONGEST_STEP_IN_A_SEASON = 1 / 6
"""In years. A longer step could pass over a season unseen."""


@kernel
def advance(
    c: Cohorts,
    g: Groups | None,
    extra: Programme | None,
    w: Workspace,
    matrix: Array | None,
    clock: Array,
    until: float,
    tolerance: float,
    fastest_rates: Array,
    out: Output,
) -> tuple[int, int]:
    """Does as much work as the records have room for. Returns the number of steps and the status.

    With a `matrix` to work in, [state, state, cohort], the steps are implicit. The status
    CHANGE_METHOD asks for the other kind. Arguments that are None are compiled away, so the usual case compiles
    quickly and alone.
    """
    (size, count), frames = w.state.shape, out.frames
    k, taken, first_stage, is_restarted, period = w.stages, 0, 0, True, 0
    budget = clock[ATTEMPTS] + len(out.records)
    while clock[ATTEMPTS] < budget:
        phase, left = clock[PHASE], until / c.width - clock[INTERVAL]
        w.scalars[INTERVAL_START], now = clock[INTERVAL] * c.width, (clock[INTERVAL] + phase) * c.width
        if c.swing:
            clock[STEP] = min(clock[STEP], _LONGEST_STEP_IN_A_SEASON)
        goal = last = max(left, phase + 1e-13) if left < 1.0 - 1e-9 else 1.0
        if extra is not None:
            if give_doses(extra.doses, w.state, clock):
                first_stage, is_restarted = 0, True
            due, given = extra.doses.phase, int(clock[DOSES_GIVEN])
            goal = due[given] if given < len(due) and due[given] < goal - 1e-9 else goal
            ends = extra.tally.ends
            while period < len(ends) - 1 and ends[period] / c.width - clock[INTERVAL] < phase + 1e-9:
                period += 1
            closing = ends[period] / c.width - clock[INTERVAL]
            goal = closing if phase + 1e-9 <= closing < goal - 1e-9 else goal
        pieces = np.ceil((goal - phase) * c.width / clock[STEP] - 1e-6)
        end = goal if pieces <= 1 else (phase + goal) / 2 if pieces == 2 else phase + clock[STEP] / c.width
        step = (end - phase) * c.width
        if not now + step > now and end < goal:
            return taken, STALLED
        if matrix is not None:
            implicit_step(c, g, extra, w, matrix, phase, step)
        else:
            explicit_step(c, g, extra, w, phase, step, first_stage)
        clock[ATTEMPTS] += 1 if matrix is None else _IMPLICIT_COST
        error = error_size(w, c.people, c.relative, c.relative_floor, step)
        growth = _SAFETY * max(error / tolerance, 1e-10) ** (
            -1 / (EXPLICIT_ORDER if matrix is None else IMPLICIT_ORDER)
        )
        proposal = step * min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)
        clock[STEP] = max(proposal, clock[STEP]) if pieces <= 1 and growth > _MOST_GROWTH else proposal
        first_stage = 1
        if error > tolerance:
            continue

        if phase == 0.0:
            clock[OPENING_STEP] = clock[STEP]
        clipped, record = clip_negatives(w.trial), out.records[taken]
        is_continued = matrix is None and not is_restarted and not clock[RESCALINGS]
        if is_continued:
            copy_into(record[:LAST], out.records[taken - 1, LAST:])
        for side in range(1 if is_continued else 0, 2):
            state, change, at = (w.trial, k[ARRIVING], end) if side else (w.state, k[LEAVING], phase)
            values, slopes = record[LAST if side else FIRST], record[LAST_SLOPE if side else FIRST_SLOPE]
            read_totals(c, state, change, at, values, slopes)
            if g is not None or extra is not None:
                read_mean_forces(c, g, extra, w, state, change, at, values, slopes)
        if extra is not None and len(extra.tally.source):
            count_step(c, g, extra, w, clock, step, period)
        finished = end == last and left <= 1.0 + 1e-9
        reached = until if finished else (clock[INTERVAL] + end) * c.width
        out.step_starts[taken], out.step_ends[taken] = now, reached
        while clock[FRAMES] < len(frames.times) and frames.times[int(clock[FRAMES])] <= reached:
            index, shrink = int(clock[FRAMES]), RESCALING ** -clock[RESCALINGS]
            part = min((frames.times[index] - now) / step, 1.0)
            draw_frame(c, extra, w, phase + part * (end - phase), step, part, shrink, frames, index)
            clock[FRAMES] += 1
        taken += 1

        clock[PHASE], shift = end, int(c.ageing) if end == 1.0 else 0
        if end == 1.0:
            clock[INTERVAL], clock[PHASE], clock[DOSES_GIVEN] = clock[INTERVAL] + 1, 0.0, 0
        if shift:
            # Each shift sets off the same transient, which a step that has grown since the last one would fail on.
            # The last may also have met a start or a campaign, so it can cut the step no more than a failure would.
            clock[STEP] = min(clock[STEP], max(clock[OPENING_STEP], _LEAST_GROWTH * clock[STEP]))
        largest = fastest = 0.0
        for p in range(size):
            kept, arrived = w.state[p, shift:], w.trial[p]
            w.state[p, 0], largest = 0.0, max(largest, record[LAST, p])
            for j in range(count - shift):
                kept[j] = arrived[j]
        is_restarted = rescale(c, w.state, clock, record) or clipped or end == 1.0
        if is_restarted:
            first_stage = 0
        else:
            copy_into(k[LEAVING], k[ARRIVING])
        if largest > LARGEST_STATE or finished:
            return taken, FINISHED if largest <= LARGEST_STATE else OVERFLOWED

        # Steps go implicit while stability alone holds them far below the cohort width.
        for flow in range(len(fastest_rates)):
            fastest = max(fastest, fastest_rates[flow] * (w.scalars[LARGEST_FORCE] if c.force[flow] >= 0 else 1.0))
        stiffness = fastest * clock[STEP]
        is_wrong = (
            stiffness > _HELD_BY_STABILITY and fastest * c.width > _STIFF
            if matrix is None
            else stiffness < _NEEDS_IMPLICIT
        )
        clock[STREAK] = clock[STREAK] + 1 if is_wrong else max(clock[STREAK] - 1, 0)
        if clock[STREAK] >= (_STREAK_TO_IMPLICIT if matrix is None else _STREAK_TO_EXPLICIT):
            clock[STREAK] = 0
            return taken, CHANGE_METHOD
    return taken, RUNNING
