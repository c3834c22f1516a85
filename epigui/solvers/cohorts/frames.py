"""Draws age profiles from the cohorts, at moments within a step."""

import numpy as np

from epigui.solvers.cohorts.arithmetic import multiply, weighted_total
from epigui.solvers.cohorts.flows import give_birth
from epigui.solvers.cohorts.kernel_data import (
    FRAMES_DRAWN,
    INTERVAL,
    PHASE,
    RESCALINGS,
    Cohorts,
    Extras,
    Frames,
    Workspace,
)
from epigui.solvers.cohorts.records import interpolate, true_scale
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

_EMPTY = 1e-9
"""The phase up to which the newest cohort holds too few to divide by."""


@helper
def draw_frames(
    cohorts: Cohorts, extras: Extras | None, work: Workspace, clock: Array, end: float, reached: float, frames: Frames
) -> None:
    """Those that fall within the step just taken, which ends at the phase `end` and in the year `reached`."""
    width = cohorts.width
    phase = clock[PHASE]
    start = (clock[INTERVAL] + phase) * width
    step = (end - phase) * width
    index = int(clock[FRAMES_DRAWN])
    while index < len(frames.times) and frames.times[index] <= reached:
        part = min((frames.times[index] - start) / step, 1.0)
        interpolate(work, step, part)
        state = work.scratch
        if clock[RESCALINGS]:
            multiply(state, cohorts.relative, true_scale(clock))
        aged = cohorts.ageing * (phase + part * (end - phase))
        give_birth(cohorts, extras, work, state, aged)
        has_shifted = cohorts.ageing * clock[INTERVAL] > 0.0
        _fill_newest_cohort(state, cohorts.newborns, work.born, width, aged, has_shifted)
        growth = np.exp(frames.growth_rate * frames.times[index])
        frame = frames.drawn[index]
        if len(frames.open_people):
            for p in range(len(state)):
                frame[frames.rows[p], -1] += growth * max(weighted_total(state[p], frames.open_people, aged)[0], 0.0)
        first_older = _draw_youngest(state, cohorts.newborns, work.born, width, aged, growth, frames, frame)
        _draw_older(state, width, aged, growth, first_older, frames, frame)
        index += 1
    clock[FRAMES_DRAWN] = index


@helper
def _fill_newest_cohort(
    state: Array, newborns: Array, born: Array, width: float, aged: float, has_shifted: bool
) -> None:
    """Makes it a density like the others. While it is empty the newborns stand for it, or at first the start itself."""
    for p in range(len(state)):
        if aged > _EMPTY:
            state[p, 0] /= aged
        elif has_shifted:
            state[p, 0] = 0.0
        else:
            state[p, 0] = state[p, 1]
    if has_shifted and aged <= _EMPTY:
        for newborn in range(len(born)):
            state[newborns[newborn], 0] = width * born[newborn]


@helper
def _draw_youngest(
    state: Array, newborns: Array, born: Array, width: float, aged: float, growth: float, frames: Frames, frame: Array
) -> int:
    """Straight lines from the newborns through the middles of the first two cohorts. Returns how many ages it drew."""
    per_width = 1.0 / width
    first_middle = aged / 2
    place = 0
    while place < len(frames.ages) and frames.ages[place] * per_width < aged + 0.5:
        position = frames.ages[place] * per_width
        people = growth * frames.people[place]
        of_second = max((position - first_middle) / (0.5 + first_middle), 0.0)
        of_cohorts = position / first_middle if position < first_middle and aged > _EMPTY else 1.0
        for p in range(len(state)):
            blend = (1.0 - of_second) * state[p, 0] + of_second * state[p, 1]
            frame[frames.rows[p], place] += people * of_cohorts * blend
        if of_cohorts < 1.0:
            for newborn in range(len(born)):
                row = frames.rows[newborns[newborn]]
                frame[row, place] += people * (1.0 - of_cohorts) * width * born[newborn]
        place += 1
    return place


@helper
def _draw_older(
    state: Array, width: float, aged: float, growth: float, first: int, frames: Frames, frame: Array
) -> None:
    """Straight lines between the middles of the cohorts, for the ages from the `first` on."""
    size, count = state.shape
    per_width = 1.0 / width
    before = frames.weights[0]
    after = frames.weights[1]
    for place in range(len(frames.ages)):
        position = max(frames.ages[place] * per_width + 0.5 - aged, 0.0)
        people = growth * frames.people[place] if place >= first else 0.0
        cohort = np.int32(min(position, count - 1.5))
        share = min(position - cohort, 1.0)
        frames.cohorts[place] = cohort
        before[place] = people * (1.0 - share)
        after[place] = people * share
    for p in range(size):
        _add_resampled(frame[frames.rows[p]], state[p], frames.cohorts, before, after)


@helper
def _add_resampled(profile: Array, values: Array, cohorts: Array, before: Array, after: Array) -> None:
    """Much of a short run's time goes here. Unsigned `cohorts` spare numba its test for negative indices."""
    following = values[1:]
    for place in range(len(cohorts)):
        total = profile[place] + before[place] * values[cohorts[place]] + after[place] * following[cohorts[place]]
        profile[place] = total if total > 0.0 else 0.0  # a cubic can dip below zero after a sudden fall
