"""Birth cohorts carried through time, with steps that are independent of their width.

Age is cut into N cells of equal width h. At phase θ of each interval h, cohort j (0 to N) has moved a share θ
from cell j − 1 into cell j, and its rates and weights are blended likewise. Cohort 0 collects the newborns and
cohort N drains away. The state leaves survival out: it is in the weights, so a stationary population is exact.
"""

from typing import NamedTuple

import numpy as np

from epigui.solvers.compiler import helper, kernel
from epigui.support.arrays import Array

AGE_ORDER = 2
LARGEST_STATE = 1e100
RUNNING, FINISHED, OVERFLOWED, STALLED = range(4)

# The entries of the clock, which carries a run from one call to the next.
INTERVAL, PHASE, STEP, STIFF, STREAK, BOOSTS, FRAMES, ATTEMPTS = range(8)
CLOCK_SIZE = 8

# Dormand-Prince 5(4).
_TIMES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
)
_ERRORS = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
# Implicit Euler in 1, 2 and 3 substeps, extrapolated to third order; and its gap to second order.
_EXTRAPOLATION = np.array([0.5, -4.0, 4.5])
_EXTRAPOLATION_ERRORS = np.array([0.5, -2.0, 1.5])
_IMPLICIT_COST = 6  # in explicit steps
_BOOST = 1e50
_NEGLIGIBLE = 1e-250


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
    contacts: Array
    """[group, group met]: turns each group's emission per person into forces. Empty for one force on all."""
    pieces: Array
    """For each overlap of a cell with a group: the cell and the group."""
    piece_weights: Array
    """For each overlap: its people, its emission, and its share of the cell's exposure."""


class Workspace(NamedTuple):
    state: Array
    trial: Array
    error: Array
    stages: Array
    matrix: Array
    force: Array
    """The mean force, the largest, the seasonal factor, and the time at which this interval began."""
    exposure: Array
    """The force in each cell, if there are groups."""
    scratch: Array
    groups: Array
    readings: Array


def workspace(cohorts: Cohorts, initial: Array) -> Workspace:
    """`initial` is [compartment, cell]."""
    state = np.ascontiguousarray(np.pad(initial, ((0, 0), (1, 0))))
    size = len(state)
    return Workspace(
        state,
        np.zeros_like(state),
        np.zeros_like(state),
        np.zeros((7, *state.shape)),
        np.zeros((size, *state.shape)),
        np.zeros(4),
        np.zeros(len(cohorts.people)),
        np.zeros(len(cohorts.people)),
        np.zeros((3, len(cohorts.contacts))),
        np.zeros((2, size)),
    )


@helper
def _weighted(values: Array, weights: Array, before: float, after: float, newborn: float) -> float:
    total = 0.0
    for j in range(len(values) - 1):
        total += values[j + 1] * (before * weights[j + 1] + after * weights[j + 2])
    return total + newborn * values[0] * weights[1]


@helper
def _total(values: Array, weights: Array, phase: float) -> float:
    return _weighted(values, weights, 1.0 - phase, phase, 1.0)


@helper
def _mix(c: Cohorts, w: Workspace, state: Array, phase: float) -> None:
    people, emitted, forces = w.groups[0], w.groups[1], w.groups[2]
    for group in range(len(people)):
        people[group] = emitted[group] = 0.0
    for p in range(len(state)):
        for piece in range(len(c.pieces)):
            cell, group = c.pieces[piece, 0], c.pieces[piece, 1]
            amount = (phase if cell else 1.0) * state[p, cell] + (1.0 - phase) * state[p, cell + 1]
            people[group] += amount * c.piece_weights[piece, 0]
            emitted[group] += amount * c.piece_weights[piece, 1] if c.emitting[p] else 0.0
    for group in range(len(people)):
        emitted[group] = emitted[group] / people[group] if people[group] > _NEGLIGIBLE else 0.0
    everyone = total = w.force[1] = 0.0
    for group in range(len(people)):
        force = 0.0
        for met in range(len(people)):
            force += c.contacts[group, met] * emitted[met]
        forces[group], w.force[1] = force, max(w.force[1], force)
        everyone, total = everyone + people[group], total + people[group] * force
    w.force[0] = total / max(everyone, _NEGLIGIBLE)
    for cell in range(len(w.exposure)):
        w.exposure[cell] = 0.0
    for piece in range(len(c.pieces)):
        w.exposure[c.pieces[piece, 0] + 1] += c.piece_weights[piece, 2] * forces[c.pieces[piece, 1]]
    w.exposure[0], w.exposure[-1] = w.exposure[1], w.exposure[-2]


@helper
def _rates(c: Cohorts, w: Workspace, flow: int) -> tuple[float, Array]:
    """A factor and an array whose product is the flow's rate in each cell, at the forces last worked out."""
    if not c.forced[flow]:
        return 1.0, c.rates[flow]
    if not len(c.contacts):
        return w.force[2] * w.force[0], c.rates[flow]
    for cell in range(len(w.exposure)):
        w.scratch[cell] = c.rates[flow, cell] * w.exposure[cell]
    return w.force[2], w.scratch


@helper
def _couple(c: Cohorts, w: Workspace, state: Array, phase: float) -> tuple[float, float]:
    """Works out the forces, and returns the births: unmarked and marked."""
    w.force[2] = 1.0 + c.swing * np.cos(2 * np.pi * (w.force[3] + phase * c.width - c.peak_time)) if c.swing else 1.0
    if len(c.contacts):
        _mix(c, w, state, phase)
    else:
        force = 0.0
        for p in range(len(state)):
            if c.emitting[p]:
                force += _total(state[p], c.emission, phase)
        w.force[0] = w.force[1] = force
    if c.fixed_births and c.inheritance == 0.0:
        return 1.0, 0.0
    unmarked = marked = 0.0
    for p in range(len(state)):
        born = _total(state[p], c.fertility, phase)
        inherited = c.inheritance if c.marked[p] else 0.0
        marked += inherited * born
        unmarked += (1.0 - inherited) * born
    if not c.fixed_births:
        return unmarked, marked
    if unmarked + marked <= 0.0:
        return 1.0, 0.0
    return unmarked / (unmarked + marked), marked / (unmarked + marked)


@helper
def _derivative(c: Cohorts, w: Workspace, state: Array, phase: float, change: Array) -> None:
    unmarked, marked = _couple(c, w, state, phase)
    size, count = state.shape
    for p in range(size):
        for j in range(count):
            change[p, j] = 0.0
    for flow in range(len(c.source)):
        factor, rates = _rates(c, w, flow)
        before, after = factor * (1.0 - phase), factor * phase
        present, losses = state[c.source[flow]], change[c.source[flow]]
        if c.target[flow] < 0:
            for j in range(count):
                losses[j] -= (before * rates[j] + after * rates[j + 1]) * present[j]
        else:
            gains = change[c.target[flow]]
            for j in range(count):
                moved = (before * rates[j] + after * rates[j + 1]) * present[j]
                losses[j] -= moved
                gains[j] += moved
    change[0, 0] += c.fecundity * unmarked / c.width
    change[c.heir, 0] += c.fecundity * marked / c.width


@helper
def _scale(result: Array, factor: float, values: Array) -> None:
    for p in range(result.shape[0]):
        for j in range(result.shape[1]):
            result[p, j] = factor * values[p, j]


@helper
def _add(result: Array, factor: float, values: Array) -> None:
    for p in range(result.shape[0]):
        for j in range(result.shape[1]):
            result[p, j] += factor * values[p, j]


@helper
def _explicit_step(c: Cohorts, w: Workspace, phase: float, step: float) -> None:
    """Takes the derivative at the start from stage 0, and leaves that at the end in stage 6."""
    for stage in range(1, 7):
        _scale(w.trial, 1.0, w.state)
        for earlier in range(stage):
            _add(w.trial, step * _STAGES[stage, earlier], w.stages[earlier])
        _derivative(c, w, w.trial, phase + _TIMES[stage] * step / c.width, w.stages[stage])
    _scale(w.error, step * _ERRORS[0], w.stages[0])
    for stage in range(2, 7):
        _add(w.error, step * _ERRORS[stage], w.stages[stage])


@helper
def _implicit_euler(c: Cohorts, w: Workspace, state: Array, phase: float, step: float) -> None:
    """One step in place, with the forces of its start. No rate can make the result negative."""
    unmarked, marked = _couple(c, w, state, phase)
    state[0, 0] += step * c.fecundity * unmarked / c.width
    state[c.heir, 0] += step * c.fecundity * marked / c.width
    size, count = state.shape
    end, matrix = min(phase + step / c.width, 1.0), w.matrix
    # The diagonal starts as each column's sum and is rebuilt from it, so that nothing is ever subtracted.
    for p in range(size):
        for q in range(size):
            for j in range(count):
                matrix[p, q, j] = 1.0 if p == q else 0.0
    for flow in range(len(c.source)):
        factor, rates = _rates(c, w, flow)
        entry = matrix[c.target[flow] if c.target[flow] >= 0 else c.source[flow], c.source[flow]]
        for j in range(count):
            entry[j] += step * factor * ((1.0 - end) * rates[j] + end * rates[j + 1])
    for j in range(count):
        for p in range(size):
            column_sum = pivot = matrix[p, p, j]
            for row in range(p + 1, size):
                pivot += matrix[row, p, j]
            state[p, j] /= pivot
            for q in range(p + 1, size):
                matrix[p, q, j] /= pivot
                state[q, j] += matrix[q, p, j] * state[p, j]
                for row in range(p + 1, size):
                    matrix[row, q, j] += matrix[p, q, j] * (column_sum if row == q else matrix[row, p, j])
        for p in range(size - 2, -1, -1):
            for q in range(p + 1, size):
                state[p, j] += matrix[p, q, j] * state[q, j]


@helper
def _implicit_step(c: Cohorts, w: Workspace, phase: float, step: float) -> None:
    """Leaves slopes for interpolation in stages 0 and 6, since true derivatives are noisy when stiff."""
    _scale(w.trial, 0.0, w.state)
    _scale(w.error, 0.0, w.state)
    result, bend = w.stages[1], w.stages[2]
    for sequence in range(3):
        part = step / (sequence + 1)
        _scale(result, 1.0, w.state)
        for substep in range(sequence + 1):
            _implicit_euler(c, w, result, phase + substep * part / c.width, part)
            if sequence == 1 and substep == 0:
                _scale(bend, 4.0 / step, result)
        if sequence == 1:
            _add(bend, -2.0 / step, result)
            _add(bend, -2.0 / step, w.state)
        _add(w.trial, _EXTRAPOLATION[sequence], result)
        _add(w.error, _EXTRAPOLATION_ERRORS[sequence], result)
    for stage in range(0, 7, 6):
        _scale(w.stages[stage], 1.0 if stage == 0 else -1.0, bend)
        _add(w.stages[stage], 1.0 / step, w.trial)
        _add(w.stages[stage], -1.0 / step, w.state)


@helper
def _error_size(c: Cohorts, w: Workspace) -> float:
    """The largest error of a compartment, relative to its own total."""
    size, count = w.state.shape
    errors, totals = w.readings[0], w.readings[1]
    everyone = 0.0
    for p in range(size):
        error = total = 0.0
        for j in range(count):
            weight = c.people[j] + c.people[j + 1]
            error += weight * abs(w.error[p, j])
            total += weight * (w.state[p, j] + abs(w.trial[p, j]))
        errors[p], totals[p] = error / 2, total / 4
        everyone += total / 4
    worst = 0.0
    for p in range(size):
        ratio = errors[p] / (totals[p] + (c.marked_floor if c.marked[p] else 1e-3 * everyone) + _NEGLIGIBLE)
        if not ratio < 1e300:
            return 1e300
        worst = max(worst, ratio)
    return worst


@helper
def _clip(state: Array) -> bool:
    """Lifts negative values to zero at the expense of their own cohort. Returns whether there were any."""
    size, count = state.shape
    negatives = 0
    for p in range(size):
        for j in range(count):
            negatives += state[p, j] < -_NEGLIGIBLE
            state[p, j] = state[p, j] if abs(state[p, j]) > _NEGLIGIBLE else 0.0
    for j in range(count if negatives else 0):
        lacking = kept = 0.0
        for p in range(size):
            lacking += max(-state[p, j], 0.0)
            kept += max(state[p, j], 0.0)
        if lacking > 0.0:
            for p in range(size):
                state[p, j] = max(state[p, j], 0.0) * (1.0 - lacking / kept) if kept > lacking else 0.0
    return negatives > 0


@helper
def _read(c: Cohorts, w: Workspace, state: Array, change: Array, phase: float, values: Array, slopes: Array) -> None:
    """Each compartment's total and then the force, with their derivatives in time."""
    size = len(state)
    for k in range(len(values)):
        weights = c.people if k < size else c.emission
        values[k] = slopes[k] = 0.0
        for p in range(size):
            if p == k or (k >= size and c.emitting[p]):
                values[k] += _total(state[p], weights, phase)
                slopes[k] += _total(change[p], weights, phase) + _weighted(state[p], weights, -1.0, 1.0, 0.0) / c.width
    if len(c.contacts):  # the mean force is a ratio, so its slope is taken by a difference
        instant = 1e-7 * c.width
        _scale(w.error, 1.0, state)
        _add(w.error, instant, change)
        _mix(c, w, w.error, phase + 1e-7)
        later = w.force[0]
        _mix(c, w, state, phase)
        values[size], slopes[size] = w.force[0], (later - w.force[0]) / instant


@helper
def _draw_frame(c: Cohorts, w: Workspace, phase: float, step: float, part: float, ages: Array, frame: Array) -> None:
    """The state at a share `part` of the step, interpolated between the cohorts' middles."""
    size, count = w.state.shape
    now, between = phase + part * step / c.width, w.error
    _scale(between, 1.0 - part * part * (3.0 - 2.0 * part), w.state)
    _add(between, part * part * (3.0 - 2.0 * part), w.trial)
    _add(between, step * part * (1.0 - part) ** 2, w.stages[0])
    _add(between, -step * part * part * (1.0 - part), w.stages[6])
    for p in range(size):
        between[p, 0] = between[p, 0] / now if now > 1e-9 else between[p, 1]
    _clip(between)
    for k in range(len(ages)):
        position = ages[k] / c.width
        j = min(max(int(position - now + 0.5), 0), count - 2)
        left = now / 2 if j == 0 else j + now - 0.5
        share = min(max((position - left) / (j + now + 0.5 - left), 0.0), 1.0)
        for p in range(size):
            frame[p, k] = (1.0 - share) * between[p, j] + share * between[p, j + 1]


@helper
def _rescale(c: Cohorts, w: Workspace, clock: Array, totals: Array) -> bool:
    """Keeps the marked compartments within floating-point range through the deepest trough."""
    marked = everyone = 0.0
    for p in range(len(w.state)):
        everyone += totals[p]
        marked += totals[p] if c.marked[p] else 0.0
    direction = 1 if 0.0 < marked < 1e-100 * everyone else -1 if clock[BOOSTS] > 0 and marked > 1e-30 * everyone else 0
    if not c.may_boost or direction == 0:
        return False
    clock[BOOSTS] += direction
    for p in range(len(w.state)):
        for j in range(w.state.shape[1] if c.marked[p] else 0):
            w.state[p, j] *= _BOOST if direction > 0 else 1.0 / _BOOST
    return True


@helper
def _choose_method(c: Cohorts, w: Workspace, clock: Array, fastest_rates: Array) -> bool:
    """Goes implicit while stability holds the steps far below the cohort width. Returns whether it switched."""
    fastest = 0.0
    for flow in range(len(fastest_rates)):
        fastest = max(fastest, fastest_rates[flow] * (w.force[1] if c.forced[flow] else 1.0))
    stiffness = fastest * clock[STEP]
    wrong = stiffness < 4.0 if clock[STIFF] else stiffness > 1.0 and fastest * c.width > 60.0
    clock[STREAK] = clock[STREAK] + 1 if wrong else max(clock[STREAK] - 1, 0)
    if clock[STREAK] < (8 if clock[STIFF] else 24):
        return False
    clock[STIFF], clock[STREAK] = 1.0 - clock[STIFF], 0.0
    return True


@kernel
def advance(
    c: Cohorts,
    w: Workspace,
    clock: Array,
    until: float,
    tolerance: float,
    fastest_rates: Array,
    step_times: Array,
    records: Array,
    frame_times: Array,
    frame_ages: Array,
    frames: Array,
) -> tuple[int, int]:
    """Does as much work as `records` has room for. Returns the number of steps and the status.

    step_times[step] holds its start and end. records[step] holds the readings and their slopes at the start,
    then the same at the end. Frames are [time, compartment, age].
    """
    size, count = w.state.shape
    taken, derivative_known = 0, False
    budget = clock[ATTEMPTS] + len(records)
    while clock[ATTEMPTS] < budget:
        phase = clock[PHASE]
        now = (clock[INTERVAL] + phase) * c.width
        w.force[3] = clock[INTERVAL] * c.width
        if c.swing:
            clock[STEP] = min(clock[STEP], 1 / 6)  # a longer step could pass over a season unseen
        goal = min(1.0, until / c.width - clock[INTERVAL])
        goal = max(goal, phase + 1e-13) if goal < 1.0 - 1e-9 else 1.0
        pieces = np.ceil((goal - phase) * c.width / clock[STEP] - 1e-6)
        end = goal if pieces <= 1 else phase + (goal - phase) / pieces
        step = (end - phase) * c.width
        if not now + step > now and end < goal:
            return taken, STALLED
        clock[ATTEMPTS] += _IMPLICIT_COST if clock[STIFF] else 1
        if clock[STIFF]:
            _implicit_step(c, w, phase, step)
        else:
            if not derivative_known:
                _derivative(c, w, w.state, phase, w.stages[0])
            _explicit_step(c, w, phase, step)
        excess = _error_size(c, w) / tolerance
        growth = 0.85 * max(excess, 1e-10) ** (-1 / 3 if clock[STIFF] else -1 / 5)
        proposal = step * min(max(growth, 0.1), 4.0)
        clock[STEP] = max(proposal, clock[STEP]) if pieces <= 1 and growth > 4.0 else proposal
        derivative_known = not clock[STIFF]
        if excess > 1.0:
            continue

        clipped = _clip(w.trial)
        record = records[taken]
        _read(c, w, w.state, w.stages[0], phase, record[0], record[1])
        _read(c, w, w.trial, w.stages[6], end, record[2], record[3])
        finished = end == goal and until / c.width - clock[INTERVAL] <= 1.0 + 1e-9
        step_times[taken, 0], step_times[taken, 1] = now, until if finished else (clock[INTERVAL] + end) * c.width
        shrink = _BOOST ** -clock[BOOSTS]
        while clock[FRAMES] < len(frame_times) and frame_times[int(clock[FRAMES])] <= step_times[taken, 1]:
            index = int(clock[FRAMES])
            _draw_frame(c, w, phase, step, min((frame_times[index] - now) / step, 1.0), frame_ages, frames[index])
            for p in range(size):
                for k in range(len(frame_ages) if c.marked[p] and clock[BOOSTS] > 0 else 0):
                    frames[index, p, k] *= shrink
            clock[FRAMES] += 1
        _scale(w.state, 1.0, w.trial)
        _scale(w.stages[0], 1.0, w.stages[6])
        rescaled = _rescale(c, w, clock, record[2])
        largest = 0.0
        for k in range(record.shape[1]):
            largest = max(largest, record[2, k] if k < size else 0.0)
            for row in range(4 if k >= size or c.marked[k] else 0):
                record[row, k] *= shrink
        taken += 1
        if largest > LARGEST_STATE:
            return taken, OVERFLOWED
        switched = _choose_method(c, w, clock, fastest_rates)
        derivative_known = not (clock[STIFF] or switched or clipped or rescaled or end == 1.0)
        clock[PHASE] = end
        if end == 1.0:
            clock[INTERVAL], clock[PHASE] = clock[INTERVAL] + 1, 0.0
            for p in range(size):
                for j in range(count - 1, 0, -1):
                    w.state[p, j] = w.state[p, j - 1]
                w.state[p, 0] = 0.0
        if finished:
            return taken, FINISHED
    return taken, RUNNING
