"""How long each step is, whether it is good enough, and whether it should be explicit or implicit."""

import numpy as np

from epigui.solvers.cohorts.kernel_data import (
    ATTEMPTS,
    EXPLICIT_ORDER,
    IMPLICIT_ORDER,
    NEGLIGIBLE,
    OPENING_STEP,
    PHASE,
    STEP,
    STREAK,
    Workspace,
)
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

# The usual control of the step: aim a little short, and never change it by more than these factors.
_SAFETY = 0.85
_LEAST_GROWTH = 0.1
_MOST_GROWTH = 4.0
_LONGEST_STEP_IN_A_SEASON = 1 / 6
"""In years. A longer step could pass over a season unseen."""
_HOPELESS = 1e300
_ORDINARY_FLOOR = 1e-3
"""As a share of everyone: other states need no relative accuracy below this."""
_INSTANT = 1e-8
"""In years. A stage that is filling from empty has the same relative error however short the step, so a step shorter
than this is judged against all the infected together."""

_STIFF = 150.0
"""The fastest rate times the cohort width, above which implicit steps can repay their cost."""
_IMPLICIT_COST = 6
"""In explicit steps."""
# The fastest rate times the step. Explicit steps are unstable above 3.3, so from 1 on it is stability that holds them.
_HELD_BY_STABILITY = 1.0
_NEEDS_IMPLICIT = 4.0
# Steps in a row before the method changes, so that it does not flip back and forth.
_STREAK_TO_IMPLICIT = 24
_STREAK_TO_EXPLICIT = 8


@helper
def step_end(clock: Array, goal: float, width: float, has_season: bool) -> float:
    """The phase at which the next step ends, on its way to the `goal`."""
    if has_season:
        clock[STEP] = min(clock[STEP], _LONGEST_STEP_IN_A_SEASON)
    phase = clock[PHASE]
    steps_to_go = np.ceil((goal - phase) * width / clock[STEP] - 1e-6)
    if steps_to_go <= 1:
        return goal
    if steps_to_go == 2:  # two even steps, where a full one would leave a sliver
        return (phase + goal) / 2
    return phase + clock[STEP] / width


@helper
def judge_step(clock: Array, step: float, error: float, tolerance: float, is_implicit: bool, met_goal: bool) -> bool:
    """Whether the step just tried is within the tolerance. Either way, it sets the length of the next."""
    clock[ATTEMPTS] += _IMPLICIT_COST if is_implicit else 1
    order = IMPLICIT_ORDER if is_implicit else EXPLICIT_ORDER
    growth = _SAFETY * max(error / tolerance, 1e-10) ** (-1 / order)
    proposal = step * min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)
    if met_goal and growth > _MOST_GROWTH:  # it was short only because the goal was near
        proposal = max(proposal, clock[STEP])
    clock[STEP] = proposal
    if error > tolerance:
        return False
    if clock[PHASE] == 0.0:
        clock[OPENING_STEP] = proposal
    return True


@helper
def shorten_after_shift(clock: Array) -> None:
    """Each shift sets off the same transient, which a step that has grown since the last one would fail on.

    The last may also have met a start or a campaign, so it can cut the step no more than a failure would.
    """
    clock[STEP] = min(clock[STEP], max(clock[OPENING_STEP], _LEAST_GROWTH * clock[STEP]))


@helper
def fastest_rate(fastest_rates: Array, flow_forces: Array, largest_force: float) -> float:
    """From the fastest of each flow at unit force."""
    fastest = 0.0
    for flow in range(len(fastest_rates)):
        fastest = max(fastest, fastest_rates[flow] * (largest_force if flow_forces[flow] >= 0 else 1.0))
    return fastest


@helper
def wants_other_method(clock: Array, fastest: float, width: float, is_implicit: bool) -> bool:
    """Steps go implicit while stability alone holds them far below the cohort width."""
    stiffness = fastest * clock[STEP]
    if is_implicit:
        is_unsuited = stiffness < _NEEDS_IMPLICIT
    else:
        is_unsuited = stiffness > _HELD_BY_STABILITY and fastest * width > _STIFF
    clock[STREAK] = clock[STREAK] + 1 if is_unsuited else max(clock[STREAK] - 1, 0)
    if clock[STREAK] < (_STREAK_TO_EXPLICIT if is_implicit else _STREAK_TO_IMPLICIT):
        return False
    clock[STREAK] = 0
    return True


@helper
def error_size(work: Workspace, people: Array, relative: Array, relative_floor: float, step: float) -> float:
    """The largest error of a state, relative to its own total."""
    size, count = work.state.shape
    everyone = 0.0
    infected = 0.0
    for p in range(size):
        error = 0.0
        total = 0.0
        for j in range(count):
            weight = people[j] + people[j + 1]
            error += weight * abs(work.scratch[p, j])
            total += weight * (work.state[p, j] + abs(work.trial[p, j]))
        work.state_errors[p] = error / 2
        work.state_totals[p] = total / 4
        everyone += total / 4
        infected += total / 4 if relative[p] else 0.0
    infected_floor = relative_floor + (infected if step < _INSTANT else 0.0)
    worst = 0.0
    for p in range(size):
        floor = infected_floor if relative[p] else _ORDINARY_FLOOR * everyone
        ratio = work.state_errors[p] / (work.state_totals[p] + floor + NEGLIGIBLE)
        worst = max(worst, ratio if ratio < _HOPELESS else _HOPELESS)  # which also catches nan
    return worst
