"""What the cohort solver takes and gives."""

from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array

AGE_ORDER = 2
EXPLICIT_ORDER, IMPLICIT_ORDER = 5, 3
LARGEST_STATE = 1e100
NEGLIGIBLE = 1e-250
"""Smaller values are flushed to zero, since arithmetic on subnormal numbers is a hundred times slower."""
RUNNING, FINISHED, OVERFLOWED, STALLED, CHANGE_METHOD = range(5)

# The slots of the clock, which carries a run from one call to the next.
INTERVAL, PHASE, STEP, STREAK, RESCALINGS, FRAMES, ATTEMPTS, DOSES_GIVEN, OPENING_STEP = range(9)
CLOCK_SIZE = 9
# The slots of a workspace's `scalars`.
INTERVAL_START, SEASON_FACTOR, LARGEST_FORCE = range(3)
# The rows of a step's record.
FIRST, FIRST_SLOPE, LAST, LAST_SLOPE = range(4)
# The first and the last of a workspace's `stages` hold the slopes at the two ends of a step.
STAGE_COUNT = 7
LEAVING, ARRIVING = 0, STAGE_COUNT - 1


class Cohorts(NamedTuple):
    """Rates and weights have N + 2 entries: one for each cell, and one beyond each end."""

    width: float
    source: Array
    target: Array
    """For each flow, the state that it enters, or -1 for none."""
    force: Array
    """For each flow, the force that multiplies its rate, or -1 for none."""
    rates: Array
    people: Array
    fertility: Array
    emitter_force: Array
    emitter_state: Array
    emission: Array
    """[emitter, cell]: what one unit of its state adds to its force."""
    newborns: Array
    """The states that births enter."""
    births: Array
    """[newborn, parent's state]. Without columns, all births enter the first of `newborns`."""
    fixed_births: bool
    """Births are 1 if true, and follow fertility if not."""
    birth_factor: Array
    """Of one entry, so that it can drift."""
    swing: float
    peak_time: float
    """Forced rates are multiplied by 1 + swing·cos(2π(t − peak_time))."""
    relative: Array
    """The states whose error is controlled relative to their own size, however small."""
    relative_floor: float
    """Totals below this need no relative accuracy."""
    may_rescale: bool
    """Whether those states are linear when tiny, so that they can be rescaled against underflow."""
    ageing: float
    """1, or 0 to hold every cohort in its cell."""
    every: Array
    needed: Array
    """All the states, and those on which any rate depends. The rest only collect, so they need no inner stages."""


class Drift(NamedTuple):
    """Entries of the rates and weights that are cubics in time. Those tables are all views of `tables`."""

    tables: Array
    places: Array
    coefficients: Array
    """[power, place], of the time since `since`."""
    since: float


class Doses(NamedTuple):
    """Each moves a share of one cohort as its middle passes an age, which keeps the scheme of second order."""

    phase: Array
    """Rising. Those below zero are given at birth: their `source` and `target` are then places among `newborns`."""
    cohort: Array
    source: Array
    target: Array
    shares: Array
    """[dose, interval], from the interval `since`."""
    eligible: Array
    """Likewise, the state that each dose finds; at birth, its integral over the interval. The solver adds to it."""
    since: int


class Tally(NamedTuple):
    """Flows to count. Each is a weight times a state, and times a force unless that is -1."""

    source: Array
    force: Array
    weights: Array
    ends: Array
    """Of the periods, in years. No step crosses one. The last period also takes whatever comes after it."""
    totals: Array
    """[period, flow, cell]. The solver adds to it."""
    growth_rate: float
    """At which every count is scaled up in time."""


class Groups(NamedTuple):
    """Age groups with forces of their own. A piece is the overlap of one cell with one group."""

    contacts: Array
    """[group, group met]: turns each group's emission per person into forces."""
    first_piece: Array
    """Of each group, and one past the last. A group's pieces are in consecutive cells."""
    first_cell: Array
    people: Array
    exposure: Array
    """Each piece's share of its cell's susceptibility."""
    emission: Array
    """[emitter, piece]"""
    living: Array
    """This and the rest are room to work in. [group]"""
    emitted: Array
    """[group]"""
    everyone: Array
    """[cohort]"""
    cell_forces: Array
    """[force, cell]"""
    forced_rates: Array
    """[cell]"""


class Programme(NamedTuple):
    """What most runs lack. Without it the solver is compiled without its code, and is a quarter faster."""

    drift: Drift
    doses: Doses
    tally: Tally
    newly_eligible: Array
    """Room to work in: for each dose at birth, the births that it finds."""


class Workspace(NamedTuple):
    state: Array
    trial: Array
    error: Array
    stages: Array
    forces: Array
    """The mean of each, as last worked out."""
    born: Array
    """The births into each of `newborns`, a year and for each unit of width, likewise."""
    scalars: Array
    state_errors: Array
    state_totals: Array


class Frames(NamedTuple):
    """Age profiles to draw."""

    times: Array
    ages: Array
    people: Array
    """At each age, what a state of 1 stands for at the start."""
    growth_rate: float
    rows: Array
    """For each state, the row of a frame that it adds to."""
    drawn: Array
    """[time, row, age]"""
    cohorts: Array
    """This and the next are room to work in. For each age, the cohort before it."""
    weights: Array
    """[2, age]: of that cohort and the next."""


class Output(NamedTuple):
    step_starts: Array
    step_ends: Array
    records: Array
    """[step, row, reading]. The readings are each state's total, and then each force."""
    frames: Frames


_NOTHING, _NO_TABLE, _NO_PLACES = np.empty(0), np.empty((0, 0)), np.empty(0, np.int64)
NO_DRIFT = Drift(_NOTHING, _NO_PLACES, _NO_TABLE, 0.0)
NO_DOSES = Doses(_NOTHING, _NO_PLACES, _NO_PLACES, _NO_PLACES, _NO_TABLE, _NO_TABLE, 0)


def workspace(initial: Array, force_count: int, newborn_count: int) -> Workspace:
    """`initial` is [state, cell]."""
    state, trial, error = np.zeros((3, len(initial), initial.shape[1] + 1))
    state[:, 1:] = initial
    small = (np.zeros(size) for size in (force_count, newborn_count, 3, len(state), len(state)))
    return Workspace(state, trial, error, np.zeros((STAGE_COUNT, *state.shape)), *small)


def blank_frames(times: Array, ages: Array, people: Array, growth_rate: float, rows: Array) -> Frames:
    drawn, cohorts = np.zeros((len(times), rows.max() + 1, len(ages))), np.empty(len(ages), np.uint32)
    return Frames(times, ages, people, float(growth_rate), rows, drawn, cohorts, np.empty((2, len(ages))))
