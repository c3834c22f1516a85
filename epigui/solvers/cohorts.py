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
RUNNING, FINISHED, OVERFLOWED, STALLED, CHANGE_METHOD = range(5)

# The entries of the clock, which carries a run from one call to the next.
INTERVAL, PHASE, STEP, STREAK, BOOSTS, FRAMES, ATTEMPTS = range(7)
CLOCK_SIZE = 7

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
_STIFF = 150.0  # the fastest rate times the cohort width
_HOPELESS = 1e300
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


# Arguments that may be None are compiled away when they are, so the usual case compiles quickly and alone.


@helper
def _combine(result: Array, a: float, w: Array, b: float, x: Array, c: float, y: Array, d: float, z: Array) -> None:
    """`result` must not be one of the others, or the loop cannot use vector instructions."""
    for p in range(result.shape[0]):
        for j in range(result.shape[1]):
            result[p, j] = a * w[p, j] + b * x[p, j] + c * y[p, j] + d * z[p, j]


@helper
def _copy(result: Array, values: Array) -> None:
    for p in range(result.shape[0]):
        for j in range(result.shape[1]):
            result[p, j] = values[p, j]


@helper
def _total(values: Array, weights: Array, phase: float) -> tuple[float, float]:
    """The weighted sum, and its derivative in the phase."""
    before = after = 0.0
    for j in range(len(values) - 1):
        before += values[j + 1] * weights[j + 1]
        after += values[j + 1] * weights[j + 2]
    return (1.0 - phase) * before + phase * after + values[0] * weights[1], after - before


@helper
def _mix(g: Groups, emitting: Array, state: Array, phase: float, force: Array) -> None:
    people, emitted, forces, exposure = g.totals[0], g.totals[1], g.totals[2], g.cells[0]
    for group in range(len(people)):
        people[group] = emitted[group] = 0.0
    for p in range(len(state)):
        for piece in range(len(g.pieces)):
            cell, group = g.pieces[piece, 0], g.pieces[piece, 1]
            amount = (phase if cell else 1.0) * state[p, cell] + (1.0 - phase) * state[p, cell + 1]
            people[group] += amount * g.weights[piece, 0]
            emitted[group] += amount * g.weights[piece, 1] if emitting[p] else 0.0
    for group in range(len(people)):
        emitted[group] = emitted[group] / people[group] if people[group] > _NEGLIGIBLE else 0.0
    everyone = total = force[1] = 0.0
    for group in range(len(people)):
        felt = 0.0
        for met in range(len(people)):
            felt += g.contacts[group, met] * emitted[met]
        forces[group], force[1] = felt, max(force[1], felt)
        everyone, total = everyone + people[group], total + people[group] * felt
    force[0] = total / max(everyone, _NEGLIGIBLE)
    for cell in range(len(exposure)):
        exposure[cell] = 0.0
    for piece in range(len(g.pieces)):
        exposure[g.pieces[piece, 0] + 1] += g.weights[piece, 2] * forces[g.pieces[piece, 1]]
    exposure[0], exposure[-1] = exposure[1], exposure[-2]


@helper
def _rates(rates: Array, is_forced: bool, force: Array, g: Groups | None) -> tuple[float, Array]:
    """A factor and an array whose product is a flow's rate in each cell, at the forces last worked out."""
    if not is_forced:
        return 1.0, rates
    if g is None:
        return force[2] * force[0], rates
    for cell in range(len(rates)):
        g.cells[1, cell] = rates[cell] * g.cells[0, cell]
    return force[2], g.cells[1]


@helper
def _couple(c: Cohorts, g: Groups | None, state: Array, phase: float, force: Array) -> tuple[float, float]:
    """Works out the forces, and returns the births a year for each unit of width: unmarked and marked."""
    force[2] = 1.0 + c.swing * np.cos(2 * np.pi * (force[3] + phase * c.width - c.peak_time)) if c.swing else 1.0
    emitted = unmarked = marked = 0.0
    for p in range(len(state)):
        if g is None and c.emitting[p]:
            emitted += _total(state[p], c.emission, phase)[0]
        if c.inheritance > 0.0 or not c.fixed_births:
            born = _total(state[p], c.fertility, phase)[0]
            inherited = c.inheritance if c.marked[p] else 0.0
            unmarked, marked = unmarked + (1.0 - inherited) * born, marked + inherited * born
    force[0] = force[1] = emitted
    if g is not None:
        _mix(g, c.emitting, state, phase, force)
    if c.fixed_births:
        marked = marked / (unmarked + marked) if unmarked + marked > 0.0 else 0.0
        unmarked = 1.0 - marked
    return c.fecundity * unmarked / c.width, c.fecundity * marked / c.width


@helper
def _derivative(c: Cohorts, g: Groups | None, state: Array, phase: float, force: Array, change: Array) -> None:
    unmarked, marked = _couple(c, g, state, phase, force)
    size, count = state.shape
    for p in range(size):
        for j in range(count):
            change[p, j] = 0.0
    for flow in range(len(c.source)):
        factor, rates = _rates(c.rates[flow], c.forced[flow], force, g)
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
    change[0, 0] += unmarked
    change[c.heir, 0] += marked


@helper
def _implicit_euler(
    c: Cohorts, g: Groups | None, matrix: Array, state: Array, phase: float, step: float, force: Array
) -> None:
    """One step in place, with the forces of its start. No rate can make the result negative."""
    unmarked, marked = _couple(c, g, state, phase, force)
    state[0, 0] += step * unmarked
    state[c.heir, 0] += step * marked
    size, count = state.shape
    end = min(phase + step / c.width, 1.0)
    # The diagonal starts as each column's sum and is rebuilt from it, so that nothing is ever subtracted.
    for p in range(size):
        for q in range(size):
            for j in range(count):
                matrix[p, q, j] = 1.0 if p == q else 0.0
    for flow in range(len(c.source)):
        factor, rates = _rates(c.rates[flow], c.forced[flow], force, g)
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
def _implicit_step(c: Cohorts, g: Groups | None, w: Workspace, matrix: Array, phase: float, step: float) -> None:
    """Implicit Euler in 1, 2 and 3 substeps, extrapolated to third order.

    Leaves slopes for interpolation in stages 0 and 6, since true derivatives are noisy when stiff.
    """
    k, state = w.stages, w.state
    for parts in range(1, 4):
        _copy(k[parts], state)
        for substep in range(parts):
            _implicit_euler(c, g, matrix, k[parts], phase + substep * step / parts / c.width, step / parts, w.force)
            if parts == 2 and substep == 0:
                _copy(k[4], k[2])
    _combine(w.trial, 0.0, state, 0.5, k[1], -4.0, k[2], 4.5, k[3])
    _combine(w.error, 0.0, state, 0.5, k[1], -2.0, k[2], 1.5, k[3])
    _combine(k[0], -3.0 / step, state, 1.0 / step, w.trial, 4.0 / step, k[4], -2.0 / step, k[2])
    _combine(k[6], 1.0 / step, state, 1.0 / step, w.trial, -4.0 / step, k[4], 2.0 / step, k[2])


@helper
def _error_size(w: Workspace, people: Array, marked: Array, marked_floor: float) -> float:
    """The largest error of a compartment, relative to its own total."""
    size, count = w.state.shape
    everyone = worst = 0.0
    for p in range(size):
        error = total = 0.0
        for j in range(count):
            weight = people[j] + people[j + 1]
            error += weight * abs(w.error[p, j])
            total += weight * (w.state[p, j] + abs(w.trial[p, j]))
        w.sums[0, p], w.sums[1, p] = error / 2, total / 4
        everyone += total / 4
    for p in range(size):
        ratio = w.sums[0, p] / (w.sums[1, p] + (marked_floor if marked[p] else 1e-3 * everyone) + _NEGLIGIBLE)
        worst = max(worst, ratio if ratio < _HOPELESS else _HOPELESS)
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
            lacking, kept = lacking + max(-state[p, j], 0.0), kept + max(state[p, j], 0.0)
        for p in range(size if lacking > 0.0 else 0):
            state[p, j] = max(state[p, j], 0.0) * (1.0 - lacking / kept) if kept > lacking else 0.0
    return negatives > 0


@helper
def _read(c: Cohorts, state: Array, change: Array, phase: float, values: Array, slopes: Array) -> None:
    """Each compartment's total and then the force, with their derivatives in time."""
    size = len(state)
    values[size] = slopes[size] = 0.0
    for k in range(2 * size):
        p = k % size
        if k < size or c.emitting[p]:
            weights, place = (c.people, p) if k < size else (c.emission, size)
            total, drift = _total(state[p], weights, phase)
            slope = _total(change[p], weights, phase)[0] + drift / c.width
            values[place] = total + (values[place] if k >= size else 0.0)
            slopes[place] = slope + (slopes[place] if k >= size else 0.0)


@helper
def _read_mean_force(
    c: Cohorts, g: Groups, w: Workspace, state: Array, change: Array, phase: float, record: Array
) -> None:
    """With groups the force is a ratio, so its slope is taken by a difference."""
    instant = 1e-7 * c.width
    _combine(w.error, 1.0, state, instant, change, 0.0, state, 0.0, state)
    _mix(g, c.emitting, w.error, phase + 1e-7, w.force)
    later = w.force[0]
    _mix(g, c.emitting, state, phase, w.force)
    record[0, -1], record[1, -1] = w.force[0], (later - w.force[0]) / instant


@helper
def _draw_frame(w: Workspace, now: float, step: float, part: float, ages: Array, width: float, frame: Array) -> None:
    """The state at a share `part` of the step and at phase `now`, interpolated between the cohorts' middles."""
    size, count = w.state.shape
    arrived, between = part * part * (3.0 - 2.0 * part), w.error
    leaving, arriving = step * part * (1.0 - part) ** 2, -step * part * part * (1.0 - part)
    _combine(between, 1.0 - arrived, w.state, arrived, w.trial, leaving, w.stages[0], arriving, w.stages[6])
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
def _multiply(values: Array, rows: Array, factor: float) -> None:
    for p in range(len(rows)):
        for j in range(values.shape[1] if rows[p] else 0):
            values[p, j] *= factor


@helper
def _rescale(c: Cohorts, state: Array, clock: Array, record: Array) -> bool:
    """Keeps the marked compartments within floating-point range through the deepest trough.

    Takes any boost back out of the record, and returns whether the state has changed.
    """
    marked = everyone = 0.0
    shrink = _BOOST ** -clock[BOOSTS]
    for p in range(len(state) + 1):
        is_marked = p == len(state) or c.marked[p]
        if p < len(state):
            everyone, marked = everyone + record[2, p], marked + (record[2, p] if is_marked else 0.0)
        for row in range(4 if is_marked else 0):
            record[row, p] *= shrink
    direction = 1 if 0.0 < marked < 1e-100 * everyone else -1 if clock[BOOSTS] > 0 and marked > 1e-30 * everyone else 0
    if c.may_boost and direction:
        clock[BOOSTS] += direction
        _multiply(state, c.marked, _BOOST if direction > 0 else 1.0 / _BOOST)
    return c.may_boost and direction != 0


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
    CHANGE_METHOD asks for the other kind.
    """
    size, count = w.state.shape
    k, taken, first_stage = w.stages, 0, 0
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
            _implicit_step(c, g, w, matrix, phase, step)
        else:
            for stage in range(first_stage, 7):
                a, is_long = _STAGES[stage], stage > 3
                _combine(
                    w.error if is_long else w.trial,
                    1.0,
                    w.state,
                    step * a[0],
                    k[0],
                    step * a[1],
                    k[1],
                    step * a[2],
                    k[2],
                )
                if is_long:
                    _combine(w.trial, 1.0, w.error, step * a[3], k[3], step * a[4], k[4], step * a[5], k[5])
                _derivative(c, g, w.trial, phase + _TIMES[stage] * step / c.width, w.force, k[stage])
            e = _ERRORS
            _combine(k[1], step * e[0], k[0], step * e[2], k[2], step * e[3], k[3], step * e[4], k[4])
            _combine(w.error, 1.0, k[1], step * e[5], k[5], step * e[6], k[6], 0.0, k[1])
        clock[ATTEMPTS] += 1 if matrix is None else _IMPLICIT_COST
        error = _error_size(w, c.people, c.marked, c.marked_floor)
        growth = 0.85 * max(error / tolerance, 1e-10) ** (-1 / 5 if matrix is None else -1 / 3)
        proposal = step * min(max(growth, 0.1), 4.0)
        clock[STEP] = max(proposal, clock[STEP]) if pieces <= 1 and growth > 4.0 else proposal
        first_stage = 1
        if error > tolerance:
            # Stages that overflowed would poison the next attempt, even with a weight of zero.
            for stage in range(1, 7 if error == _HOPELESS else 0):
                _copy(k[stage], w.state)
            continue

        clipped, record = _clip(w.trial), out.records[taken]
        for side in range(2):
            state, change, at = (w.trial, k[6], end) if side else (w.state, k[0], phase)
            _read(c, state, change, at, record[2 * side], record[2 * side + 1])
            if g is not None:
                _read_mean_force(c, g, w, state, change, at, record[2 * side : 2 * side + 2])
        finished = end == goal and left <= 1.0 + 1e-9
        reached = until if finished else (clock[INTERVAL] + end) * c.width
        out.step_times[taken, 0], out.step_times[taken, 1] = now, reached
        while clock[FRAMES] < len(out.frame_times) and out.frame_times[int(clock[FRAMES])] <= reached:
            index = int(clock[FRAMES])
            part, frame = min((out.frame_times[index] - now) / step, 1.0), out.frames[index]
            _draw_frame(w, phase + part * (end - phase), step, part, out.frame_ages, c.width, frame)
            if clock[BOOSTS]:
                _multiply(frame, c.marked, _BOOST ** -clock[BOOSTS])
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
        if _rescale(c, w.state, clock, record) or clipped or shift:
            first_stage = 0
        else:
            _copy(k[0], k[6])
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
