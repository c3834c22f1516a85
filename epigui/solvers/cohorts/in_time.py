"""What changes in time, as the solver applies it: rates in time, and jumps at an age."""

import numpy as np

from epigui.solvers.cohorts.kernel_data import (
    AT_BIRTH,
    DOSES_GIVEN,
    IN_ALL_STATES,
    IN_SOURCE,
    INTERVAL,
    PHASE,
    SAME_PHASE,
    Doses,
    Drift,
)
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array, Numbers


@helper
def seasonal_factor(amplitude: float, peak: float, year: Numbers) -> Numbers:
    """What the season multiplies every force by."""
    return 1.0 + amplitude * np.cos(2 * np.pi * (year - peak))


@helper
def update_tables(drift: Drift, year: float) -> None:
    t = year - drift.since
    first = 0
    for part in range(len(drift.starts)):
        entries = drift.tables[drift.starts[part] : drift.ends[part]]
        constant = drift.coefficients[0, first:]
        linear = drift.coefficients[1, first:]
        square = drift.coefficients[2, first:]
        cube = drift.coefficients[3, first:]
        for j in range(len(entries)):
            entries[j] = constant[j] + t * (linear[j] + t * (square[j] + t * cube[j]))
        first += len(entries)


@helper
def give_doses(doses: Doses, state: Array, clock: Array) -> bool:
    """Those that are due by now in this interval. Returns whether there were any."""
    column = int(clock[INTERVAL]) - doses.since
    first = int(clock[DOSES_GIVEN])
    dose = first
    while dose < len(doses.phase) and doses.phase[dose] <= clock[PHASE] + SAME_PHASE:
        if doses.phase[dose] != AT_BIRTH:
            cohort = doses.cohort[dose]
            eligible = state[doses.source[dose], cohort]
            everyone = 0.0
            for p in range(doses.living):
                everyone += state[p, cohort]
            doses.eligible[dose, column, IN_SOURCE] = eligible
            doses.eligible[dose, column, IN_ALL_STATES] = everyone
            moved = doses.shares[dose, column] * eligible
            state[doses.source[dose], cohort] -= moved
            state[doses.target[dose], cohort] += moved
        dose += 1
    clock[DOSES_GIVEN] = dose
    return dose > first


@helper
def stop_for_dose(doses: Doses, clock: Array, goal: float) -> float:
    """The phase of the next dose, if that comes before the `goal`; and otherwise the goal."""
    dose = int(clock[DOSES_GIVEN])
    if dose < len(doses.phase) and doses.phase[dose] < goal - SAME_PHASE:
        return doses.phase[dose]
    return goal


@helper
def dose_newborns(doses: Doses, born: Array, interval: int) -> None:
    for dose in range(len(doses.phase)):
        if doses.phase[dose] == AT_BIRTH:
            eligible = born[doses.source[dose]]
            everyone = 0.0
            for newborn in range(len(born)):
                everyone += born[newborn]
            doses.newly_eligible[dose, IN_SOURCE] = eligible
            doses.newly_eligible[dose, IN_ALL_STATES] = everyone
            moved = doses.shares[dose, interval - doses.since] * eligible
            born[doses.source[dose]] -= moved
            born[doses.target[dose]] += moved
