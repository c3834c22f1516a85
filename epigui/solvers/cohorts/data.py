"""What the cohort solver takes and gives."""

from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array

AGE_ORDER = 2
LARGEST_STATE = 1e100
RUNNING, FINISHED, OVERFLOWED, STALLED, CHANGE_METHOD = range(5)

# The entries of the clock, which carries a run from one call to the next.
INTERVAL, PHASE, STEP, STREAK, BOOSTS, FRAMES, ATTEMPTS = range(7)
CLOCK_SIZE = 7
NEGLIGIBLE = 1e-250


class Cohorts(NamedTuple):
    """Rates and weights have N + 2 entries: one for each cell, and one beyond each end."""

    width: float
    source: Array
    target: Array
    """For each flow, the compartment it enters, or -1 for none."""
    forced: Array
    """For each flow, whether the force multiplies its rate."""
    rates: Array
    people: Array
    fertility: Array
    emission: Array
    """What one unit of an emitting compartment adds to the force."""
    emitting: Array
    marked: Array
    """Compartments whose error is controlled relatively, and whose offspring may inherit the mark."""
    inheritance: float
    heir: int
    fixed_births: bool
    """Births are 1 if true, and follow fertility if not."""
    fecundity: float
    """A factor on all births."""
    swing: float
    peak_time: float
    """Forced rates are multiplied by 1 + swing·cos(2π(t − peak_time))."""
    marked_floor: float
    """Marked totals below this need no relative accuracy."""
    may_boost: bool
    """Whether marked compartments are linear when tiny, so that they can be rescaled against underflow."""


class Groups(NamedTuple):
    """Age groups with a force each, in place of one force on all."""

    contacts: Array
    """[group, group met]: turns each group's emission per person into forces."""
    pieces: Array
    """For each overlap of a cell with a group: the cell and the group."""
    weights: Array
    """For each overlap: its people, its emission, and its share of the cell's exposure."""
    totals: Array
    """Room for [3, group]."""
    cells: Array
    """Room for [2, cell]: the force in each cell, and one flow's rates under it."""


class Workspace(NamedTuple):
    state: Array
    trial: Array
    error: Array
    stages: Array
    force: Array
    """The mean force, the largest, the seasonal factor, and the time at which this interval began."""
    sums: Array


class Output(NamedTuple):
    step_times: Array
    """[step]: its start and end."""
    records: Array
    """[step]: the readings and their slopes at the start, then the same at the end."""
    frame_times: Array
    frame_ages: Array
    frames: Array
    """[time, compartment, age]. Interpolation may leave values slightly below zero."""


def workspace(initial: Array) -> Workspace:
    """`initial` is [compartment, cell]."""
    state = np.ascontiguousarray(np.pad(initial, ((0, 0), (1, 0))))
    trial, error = np.zeros((2, *state.shape))
    return Workspace(state, trial, error, np.zeros((7, *state.shape)), np.zeros(4), np.zeros((2, len(state))))
