"""Takes steps of adapting size, and shifts the cohorts at the end of each interval."""

import numpy as np

from epigui.solvers.cohorts.arithmetic import copy_into, multiply
from epigui.solvers.cohorts.data import (
    ATTEMPTS,
    BOOSTS,
    CHANGE_METHOD,
    FINISHED,
    FRAMES,
    INTERVAL,
    LARGEST_STATE,
    OVERFLOWED,
    PHASE,
    RUNNING,
    STALLED,
    STEP,
    STREAK,
    Cohorts,
    Groups,
    Output,
    Workspace,
)
from epigui.solvers.cohorts.records import BOOST, draw_frame, read_mean_force, read_totals, rescale
from epigui.solvers.cohorts.steps import clip_negatives, error_size, explicit_step, implicit_step
from epigui.solvers.compiler import kernel
from epigui.support.arrays import Array

_STIFF = 150.0  # the fastest rate times the cohort width
_IMPLICIT_COST = 6  # in explicit steps


@kernel
def advance(
    c: Cohorts,
    g: Groups | None,
    w: Workspace,
    matrix: Array | None,
    clock: Array,
    until: float,
    tolerance: float,
    fastest_rates: Array,
    out: Output,
) -> tuple[int, int]:
    """Does as much work as the records have room for. Returns the number of steps and the status.

    With a `matrix` to work in, [compartment, compartment, cohort], the steps are implicit. The status
    CHANGE_METHOD asks for the other kind. Arguments that are None are compiled away, so the usual case compiles
    quickly and alone.
    """
    size, count = w.state.shape
    k, taken, first_stage, is_restarted = w.stages, 0, 0, True
    budget = clock[ATTEMPTS] + len(out.records)
    while clock[ATTEMPTS] < budget:
        phase, left = clock[PHASE], until / c.width - clock[INTERVAL]
        w.force[3], now = clock[INTERVAL] * c.width, (clock[INTERVAL] + phase) * c.width
        if c.swing:
            clock[STEP] = min(clock[STEP], 1 / 6)  # a longer step could pass over a season unseen
        goal = max(left, phase + 1e-13) if left < 1.0 - 1e-9 else 1.0
        pieces = np.ceil((goal - phase) * c.width / clock[STEP] - 1e-6)
        end = goal if pieces <= 1 else phase + (goal - phase) / pieces
        step = (end - phase) * c.width
        if not now + step > now and end < goal:
            return taken, STALLED
        if matrix is not None:
            implicit_step(c, g, w, matrix, phase, step)
        else:
            explicit_step(c, g, w, phase, step, first_stage)
        clock[ATTEMPTS] += 1 if matrix is None else _IMPLICIT_COST
        error = error_size(w, c.people, c.marked, c.marked_floor)
        growth = 0.85 * max(error / tolerance, 1e-10) ** (-1 / 5 if matrix is None else -1 / 3)
        proposal = step * min(max(growth, 0.1), 4.0)
        clock[STEP] = max(proposal, clock[STEP]) if pieces <= 1 and growth > 4.0 else proposal
        first_stage = 1
        if error > tolerance:
            continue

        clipped, record = clip_negatives(w.trial), out.records[taken]
        is_continued = matrix is None and not is_restarted and not clock[BOOSTS]
        if is_continued:
            copy_into(record[:2], out.records[taken - 1, 2:])
        for side in range(1 if is_continued else 0, 2):
            state, change, at = (w.trial, k[6], end) if side else (w.state, k[0], phase)
            read_totals(c, state, change, at, record[2 * side], record[2 * side + 1])
            if g is not None:
                read_mean_force(c, g, w, state, change, at, record[2 * side : 2 * side + 2])
        finished = end == goal and left <= 1.0 + 1e-9
        reached = until if finished else (clock[INTERVAL] + end) * c.width
        out.step_times[taken, 0], out.step_times[taken, 1] = now, reached
        while clock[FRAMES] < len(out.frame_times) and out.frame_times[int(clock[FRAMES])] <= reached:
            index = int(clock[FRAMES])
            part, frame = min((out.frame_times[index] - now) / step, 1.0), out.frames[index]
            draw_frame(w, phase + part * (end - phase), step, part, out.frame_ages, c.width, frame)
            if clock[BOOSTS]:
                multiply(frame, c.marked, BOOST ** -clock[BOOSTS])
            clock[FRAMES] += 1
        taken += 1

        shift = 1 if end == 1.0 else 0
        clock[INTERVAL], clock[PHASE] = clock[INTERVAL] + shift, 0.0 if shift else end
        largest = fastest = 0.0
        for p in range(size):
            kept, arrived = w.state[p, shift:], w.trial[p]
            w.state[p, 0], largest = 0.0, max(largest, record[2, p])
            for j in range(count - shift):
                kept[j] = arrived[j]
        is_restarted = rescale(c, w.state, clock, record) or clipped or shift > 0
        if is_restarted:
            first_stage = 0
        else:
            copy_into(k[0], k[6])
        if largest > LARGEST_STATE or finished:
            return taken, FINISHED if largest <= LARGEST_STATE else OVERFLOWED

        # Steps go implicit while stability alone holds them far below the cohort width.
        for flow in range(len(fastest_rates)):
            fastest = max(fastest, fastest_rates[flow] * (w.force[1] if c.forced[flow] else 1.0))
        stiffness = fastest * clock[STEP]
        is_wrong = stiffness > 1.0 and fastest * c.width > _STIFF if matrix is None else stiffness < 4.0
        clock[STREAK] = clock[STREAK] + 1 if is_wrong else max(clock[STREAK] - 1, 0)
        if clock[STREAK] >= (24 if matrix is None else 8):
            clock[STREAK] = 0
            return taken, CHANGE_METHOD
    return taken, RUNNING
