"""What the cohort solver takes and gives."""

from typing import NamedTuple

import numpy as np

from epigui.support.arrays import Array

AGE_ORDER = 2
EXPLICIT_ORDER = 5
IMPLICIT_ORDER = 3
LARGEST_STATE = 1e100
NEGLIGIBLE = 1e-250
"""Smaller values are flushed to zero, since arithmetic on subnormal numbers is a hundred times slower."""
SAME_PHASE = 1e-9
"""Moments closer than this share of a cohort's width are one."""
AT_BIRTH = -1.0
"""In place of the phase of a dose."""

# How a call of the solver ends.
RUNNING, FINISHED, OVERFLOWED, STALLED, CHANGE_METHOD = range(5)

# The slots of the clock, which carries a run from one call to the next.
INTERVAL = 0  # how many cohort widths have passed
PHASE = 1  # and what share of the next
STEP = 2  # the length of the next step to try, in years
OPENING_STEP = 3  # the one that the first step of this interval proposed
STREAK = 4  # how many recent steps the other method would have suited better
ATTEMPTS = 5  # steps tried so far, with each implicit one counted at its cost
RESCALINGS = 6
FRAMES_DRAWN = 7
DOSES_GIVEN = 8  # in this interval
EDGES_PASSED = 9  # of the periods that are counted
CLOCK_SIZE = 10

# The living people by whose number a group's emission is divided.
BY_NOBODY, BY_EVERYONE, BY_GROUP = range(3)

# Whom a dose finds.
IN_SOURCE, IN_ALL_STATES = range(2)

# The slots of a workspace's `scalars`.
INTERVAL_START, SEASON_FACTOR, LARGEST_FORCE = range(3)
# The rows of a step's record.
FIRST, FIRST_SLOPE, LAST, LAST_SLOPE = range(4)
# The first and the last of a workspace's `slopes` are those at the two ends of a step.
SLOPE_COUNT = 7
LEAVING = 0
ARRIVING = SLOPE_COUNT - 1


class Cohorts(NamedTuple):
    """Rates and weights have N + 2 entries: one for each cell, and one beyond each end."""

    width: float
    source: Array
    target: Array
    """For each flow, the state that it enters, or -1 for none."""
    force: Array
    """For each flow, the force that multiplies its rate, or -1 for none."""
    row: Array
    """For each flow, its row of `rates`. Those that thin every state alike share one."""
    rates: Array
    is_same_at_all_ages: Array
    """For each row of `rates`, whether it is the same at every age. Such a row is read only once."""
    people: Array
    fertility: Array
    fertile: tuple[int, int]
    """The first cohort with any fertility, and one past the last."""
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
    season_amplitude: float
    season_peak: float
    relative: Array
    """The states whose error is controlled relative to their own size, however small."""
    relative_floor: float
    """Totals below this need no relative accuracy."""
    may_rescale: bool
    """Whether those states are linear when tiny, so that they can be rescaled against underflow."""
    ageing: float
    """1, or 0 to hold every cohort in its cell."""
    tail_survival: float
    """If not 0, the last cohort but one stands for all of an open group's that are older, and this is the share of
    those that outlive one interval."""
    all_states: Array
    read_states: Array
    """Those on which any rate depends. The rest only collect people, so they are not needed inside a step."""


class Groups(NamedTuple):
    """Age groups with forces of their own, which may overlap. A piece is the part of one cell that is in one group."""

    contacts: Array
    """[group, group met]: turns each group's emission, once divided, into forces."""
    divisor: int
    first_piece: Array
    """Of each group, and one past the last. A group's pieces are in consecutive cells."""
    first_cell: Array
    people: Array
    exposure: Array
    """Each piece's share of its cell's susceptibility."""
    emission: Array
    """[emitter, piece]"""
    most_parting: Array
    """For each emitter, how far a cohort's density may differ on the two sides of an edge, as a share of itself."""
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


class Drift(NamedTuple):
    """The rates in time: entries of the rates and weights that are cubics. Those tables are all views of `tables`."""

    tables: Array
    starts: Array
    ends: Array
    """Of each range of entries that changes."""
    coefficients: Array
    """[power, entry], of the time since `since`, for one range after another."""
    since: float


class Doses(NamedTuple):
    """Jumps at an age. Each moves a share of one cohort as its middle passes, which keeps the scheme second order."""

    phase: Array
    """Rising. For a dose AT_BIRTH, `source` and `target` are places among the newborns."""
    cohort: Array
    source: Array
    target: Array
    shares: Array
    """[dose, interval], from the interval `since`."""
    eligible: Array
    """[dose, interval, whom]: the state that each dose finds; at birth, its integral. The solver fills it."""
    since: int
    living: int
    """The number of states, without any shadow."""
    newly_eligible: Array
    """Room to work in: [dose, whom]: the births that a dose at birth finds."""


class Tally(NamedTuple):
    """Flows to count. Each is a weight times a state, and times a force unless that is -1.

    A piece is the overlap of one cell with one age band. If the bands are of the year of birth, cohorts take the
    place of cells in the pieces and in `open_period`. They are numbered from the oldest at the start.
    """

    source: Array
    force: Array
    row: Array
    """For each flow, the count that it adds to."""
    weights: Array
    """[flow, cell]"""
    piece_cell: Array
    piece_band: Array
    piece_shares: Array
    """[flow, piece]: the share of the flow in its cell."""
    edges: Array
    """Of the periods, in years."""
    growth_rates: Array
    """At which each flow is scaled up in time: that of a stable population, less any discount."""
    by_birth: bool
    open_period: Array
    """Room to work in. [flow, cell]: the people moved since the last edge."""
    totals: Array
    """[count, period, band]. The solver fills it."""


class Extras(NamedTuple):
    """What most runs lack. Without it the solver is compiled without its code, and is a quarter faster."""

    drift: Drift
    doses: Doses
    tally: Tally
    usual_size: float
    """If not 0, the last state is a *shadow*: the population as it would be without the disease.

    Its total over this size divides every force. It is also the last of the newborns.
    """


class Workspace(NamedTuple):
    state: Array
    trial: Array
    """The state at the end of the step being tried."""
    scratch: Array
    """Holds a step's error until the step is judged, and then the state at moments within it."""
    slopes: Array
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
    """[time, row, age]. If there are `open_people`, their number follows the last age."""
    open_people: Array
    """As the cohorts' `people`, but only those of an open group, and in numbers."""
    cohorts: Array
    """This and the next are room to work in. For each age, the cohort before it."""
    weights: Array
    """[2, age]: of that cohort and the next."""


class Bands(NamedTuple):
    """The age bands of a census. A piece is the overlap of one cell with one band."""

    first_piece: Array
    """Of each band, and one past the last. A band's pieces are in consecutive cells."""
    first_cell: Array
    people: Array


class StepLog(NamedTuple):
    starts: Array
    ends: Array
    records: Array
    """[step, row, reading]. The readings are each state's total, and then each force."""
    bands: Bands
    censuses: Array
    """[moment, compartment, band]: before the first step, and after each. With no bands, none is taken."""


_NO_NUMBERS = np.empty(0)
_NO_TABLE = np.empty((0, 0))
_NO_INDICES = np.empty(0, np.int64)
NO_DRIFT = Drift(tables=_NO_NUMBERS, starts=_NO_INDICES, ends=_NO_INDICES, coefficients=_NO_TABLE, since=0.0)
NO_BANDS = Bands(first_piece=_NO_INDICES, first_cell=_NO_INDICES, people=_NO_NUMBERS)
NO_DOSES = Doses(
    phase=_NO_NUMBERS,
    cohort=_NO_INDICES,
    source=_NO_INDICES,
    target=_NO_INDICES,
    shares=_NO_TABLE,
    eligible=np.empty((0, 0, 2)),
    since=0,
    living=0,
    newly_eligible=_NO_TABLE,
)
NO_TALLY = Tally(
    source=_NO_INDICES,
    force=_NO_INDICES,
    row=_NO_INDICES,
    weights=_NO_TABLE,
    piece_cell=np.empty(0, np.uint32),
    piece_band=np.empty(0, np.uint32),
    piece_shares=_NO_TABLE,
    edges=_NO_NUMBERS,
    growth_rates=_NO_NUMBERS,
    by_birth=False,
    open_period=_NO_TABLE,
    totals=np.empty((0, 0, 0)),
)


def workspace(initial: Array, force_count: int, newborn_count: int) -> Workspace:
    """`initial` is [state, cell]."""
    size, cell_count = initial.shape
    state, trial, scratch = np.zeros((3, size, cell_count + 1))
    state[:, 1:] = initial
    return Workspace(
        state=state,
        trial=trial,
        scratch=scratch,
        slopes=np.zeros((SLOPE_COUNT, *state.shape)),
        forces=np.zeros(force_count),
        born=np.zeros(newborn_count),
        scalars=np.zeros(3),
        state_errors=np.zeros(size),
        state_totals=np.zeros(size),
    )


def new_clock(first_step: float) -> Array:
    clock = np.zeros(CLOCK_SIZE)
    clock[STEP] = first_step
    return clock


def blank_log(steps: int, readings: int, bands: Bands, compartments: int) -> StepLog:
    return StepLog(
        starts=np.empty(steps),
        ends=np.empty(steps),
        records=np.empty((steps, 4, readings)),
        bands=bands,
        censuses=np.zeros((steps + 1, compartments, len(bands.first_cell))),
    )


def blank_frames(
    times: Array, ages: Array, people: Array, growth_rate: float, rows: Array, open_people: Array
) -> Frames:
    return Frames(
        times=times,
        ages=ages,
        people=people,
        growth_rate=float(growth_rate),
        rows=rows,
        drawn=np.zeros((len(times), rows.max() + 1, len(ages) + bool(len(open_people)))),
        open_people=open_people,
        cohorts=np.empty(len(ages), np.uint32),
        weights=np.empty((2, len(ages))),
    )
