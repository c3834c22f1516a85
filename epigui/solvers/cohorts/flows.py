"""The forces, the births and the flows between states."""

from epigui.solvers.cohorts.arithmetic import dot, weighted_total
from epigui.solvers.cohorts.in_time import dose_newborns, seasonal_factor, update_tables
from epigui.solvers.cohorts.kernel_data import (
    BY_EVERYONE,
    BY_NOBODY,
    INTERVAL_START,
    LARGEST_FORCE,
    NEGLIGIBLE,
    SEASON_FACTOR,
    Cohorts,
    Extras,
    Groups,
    Workspace,
)
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array

_CELLS_FOR_A_LINE = 4
"""Two whole cohorts lie in three cells, and the first cell of a group may be shared with the one before."""


@helper
def derivative(
    cohorts: Cohorts,
    groups: Groups | None,
    extras: Extras | None,
    work: Workspace,
    state: Array,
    phase: float,
    change: Array,
) -> None:
    """du_j/dt = ((1 − θ)·A_{j−1} + θ·A_j)·u_j, with A_j the mean flows in cell j, and the births in cohort 0."""
    couple(cohorts, groups, extras, work, state, phase)
    size, count = state.shape
    aged = cohorts.ageing * phase
    for p in range(size):
        for j in range(count):
            change[p, j] = 0.0
    for flow in range(len(cohorts.source)):
        row = cohorts.row[flow]
        factor, rates = flow_rates(
            cohorts.rates[row], cohorts.is_same_at_all_ages[row], cohorts.force[flow], work, groups
        )
        before = factor * (1.0 - aged)
        after = factor * aged
        present = state[cohorts.source[flow]]
        losses = change[cohorts.source[flow]]
        gains = change[cohorts.target[flow]]
        is_one_rate = cohorts.is_same_at_all_ages[row] and (groups is None or cohorts.force[flow] < 0)
        rate = factor * rates[0]
        if cohorts.target[flow] < 0:
            for j in range(count):
                losses[j] -= (before * rates[j] + after * rates[j + 1]) * present[j]
        elif is_one_rate:
            for j in range(count):
                moved = rate * present[j]
                losses[j] -= moved
                gains[j] += moved
        else:
            for j in range(count):
                moved = (before * rates[j] + after * rates[j + 1]) * present[j]
                losses[j] -= moved
                gains[j] += moved
    for newborn in range(len(work.born)):
        change[cohorts.newborns[newborn], 0] += work.born[newborn]


@helper
def couple(
    cohorts: Cohorts, groups: Groups | None, extras: Extras | None, work: Workspace, state: Array, phase: float
) -> None:
    """Works out what ties the cohorts together at this moment: the rates in time, the forces and the births."""
    year = work.scalars[INTERVAL_START] + phase * cohorts.width
    aged = cohorts.ageing * phase
    if extras is not None:
        update_tables(extras.drift, year)
    work.scalars[SEASON_FACTOR] = 1.0
    if cohorts.season_amplitude:
        work.scalars[SEASON_FACTOR] = seasonal_factor(cohorts.season_amplitude, cohorts.season_peak, year)
    size = len(state)
    dilution = 1.0
    if extras is not None:  # noqa: SIM102 - numba drops a branch only if it tests for None alone
        if extras.usual_size:
            size -= 1
            dilution = extras.usual_size / max(weighted_total(state[size], cohorts.people, aged)[0], NEGLIGIBLE)
    if groups is None:
        work.scalars[LARGEST_FORCE] = _proportionate_forces(cohorts, work.forces, state, aged, dilution)
    else:
        _group_forces(cohorts, groups, work, state[:size], aged, dilution)
    give_birth(cohorts, extras, work, state, aged)


@helper
def flow_rates(
    rates: Array, is_same_at_all_ages: bool, force: int, work: Workspace, groups: Groups | None
) -> tuple[float, Array]:
    """A factor and an array whose product is a flow's rate in each cell, at the forces last worked out."""
    if force < 0:
        return 1.0, rates
    if groups is None:
        return work.scalars[SEASON_FACTOR] * work.forces[force], rates
    if is_same_at_all_ages:
        return work.scalars[SEASON_FACTOR] * rates[0], groups.cell_forces[force]
    for cell in range(len(rates)):
        groups.forced_rates[cell] = rates[cell] * groups.cell_forces[force, cell]
    return work.scalars[SEASON_FACTOR], groups.forced_rates


@helper
def give_birth(cohorts: Cohorts, extras: Extras | None, work: Workspace, state: Array, aged: float) -> None:
    """u(0) = ∫ β·π·B·u da, scaled to add up to 1 if births are fixed."""
    born = work.born
    for newborn in range(len(born)):
        born[newborn] = 0.0
    everyone = 0.0
    first, last = cohorts.fertile
    for p in range(cohorts.births.shape[1]):
        children = weighted_total(state[p, first:last], cohorts.fertility[first:], aged)[0]
        for newborn in range(len(born)):
            born[newborn] += cohorts.births[newborn, p] * children
            everyone += cohorts.births[newborn, p] * children
    if cohorts.fixed_births and not everyone > 0.0:
        born[0] = 1.0
        everyone = 1.0
    scale = cohorts.birth_factor[0] / cohorts.width / (everyone if cohorts.fixed_births else 1.0)
    for newborn in range(len(born)):
        born[newborn] *= scale
    if extras is not None:
        interval = int(work.scalars[INTERVAL_START] / cohorts.width + 0.5)
        dose_newborns(extras.doses, born, interval)
        if extras.usual_size:
            born[-1] = cohorts.birth_factor[0] / cohorts.width


@helper
def _proportionate_forces(cohorts: Cohorts, forces: Array, state: Array, aged: float, dilution: float) -> float:
    """λ = ∫ w·π·u da, for each force. Returns the largest."""
    for force in range(len(forces)):
        forces[force] = 0.0
    largest = 0.0
    for emitter in range(len(cohorts.emitter_force)):
        force = cohorts.emitter_force[emitter]
        emitted = weighted_total(state[cohorts.emitter_state[emitter]], cohorts.emission[emitter], aged)[0]
        forces[force] += dilution * emitted
        largest = max(largest, forces[force])
    return largest


@helper
def _group_forces(
    cohorts: Cohorts, groups: Groups, work: Workspace, state: Array, aged: float, dilution: float
) -> None:
    """λ_g = Σ_h contacts[g, h]·E_h/N_h, for each force."""
    everyone = _count_the_living(groups, state, aged)
    emitted = groups.emitted
    work.scalars[LARGEST_FORCE] = 0.0
    for force in range(len(work.forces)):
        for group in range(len(emitted)):
            emitted[group] = 0.0
        for emitter in range(len(cohorts.emitter_force)):
            if cohorts.emitter_force[emitter] == force:
                emitting = state[cohorts.emitter_state[emitter]]
                for group in range(len(emitted)):
                    emitted[group] += _in_group(groups, group, emitting, groups.emission[emitter], aged)
                _part_at_edges(groups, emitting, groups.emission[emitter], aged, groups.most_parting[emitter])
        for group in range(len(emitted)):
            if groups.divisor == BY_NOBODY:
                emitted[group] *= dilution
            else:
                living = everyone if groups.divisor == BY_EVERYONE else groups.living[group]
                emitted[group] = emitted[group] / living if living > NEGLIGIBLE else 0.0
        work.forces[force] = _expose(groups, work, groups.cell_forces[force]) / max(everyone, NEGLIGIBLE)


@helper
def _part_at_edges(groups: Groups, emitting: Array, weights: Array, aged: float, most_parting: float) -> None:
    """Gives each group its own share of what is emitted by the cohorts that lie across its edge.

    A brief infection is found on the side where it was caught, so an even share would err in proportion to the width.
    Those who have not reached the edge continue the line of the two cohorts behind them, and the rest are past it.
    """
    for younger in range(len(groups.emitted) - 1):
        edge = groups.first_cell[younger + 1]
        cells_before = edge - groups.first_cell[younger]
        last_whole = groups.first_piece[younger] + cells_before - 1
        first_beyond = groups.first_piece[younger + 1]
        shared_cells = first_beyond - last_whole - 1
        if cells_before < _CELLS_FOR_A_LINE or not 0 <= shared_cells <= 1:
            continue
        if first_beyond == groups.first_piece[younger + 2] or not groups.people[first_beyond] > NEGLIGIBLE:
            continue
        slope = emitting[edge - 1] - emitting[edge - 2]
        most = most_parting * max(emitting[edge - 1], emitting[edge], emitting[edge + 1], 0.0)
        lacking = _within(emitting[edge - 1] + slope - emitting[edge], most)
        moved = (1.0 - aged) * groups.people[last_whole] * lacking
        if shared_cells:
            lacking_next = _within(emitting[edge - 1] + 2.0 * slope - emitting[edge + 1], 2.0 * most)
            moved += groups.people[last_whole + 1] * (aged * lacking + (1.0 - aged) * lacking_next)
        groups.emitted[younger] += moved * weights[last_whole] / max(groups.people[last_whole], NEGLIGIBLE)
        groups.emitted[younger + 1] -= moved * weights[first_beyond] / groups.people[first_beyond]


@helper
def _within(value: float, most: float) -> float:
    return min(max(value, -most), most)


@helper
def _count_the_living(groups: Groups, state: Array, aged: float) -> float:
    """In each group. Returns their total."""
    size = len(state)
    by_cohort = groups.everyone
    for first in range(0, size, 3):  # three states at a time, since the work is in reading and writing the sum
        x = state[first]
        y = state[min(first + 1, size - 1)]
        z = state[min(first + 2, size - 1)]
        of_y = 1.0 if first + 1 < size else 0.0
        of_z = 1.0 if first + 2 < size else 0.0
        for j in range(len(by_cohort)):
            by_cohort[j] = x[j] + of_y * y[j] + of_z * z[j] + (by_cohort[j] if first else 0.0)
    everyone = 0.0
    for group in range(len(groups.living)):
        groups.living[group] = _in_group(groups, group, by_cohort, groups.people, aged)
        everyone += groups.living[group]
    return everyone


@helper
def _expose(groups: Groups, work: Workspace, by_cell: Array) -> float:
    """Turns what the groups have emitted into the force on each cell. Returns its sum over the living."""
    for cell in range(len(by_cell)):
        by_cell[cell] = 0.0
    total = 0.0
    for group in range(len(groups.living)):
        felt = max(dot(groups.contacts[group], groups.emitted), 0.0)
        total += groups.living[group] * felt
        work.scalars[LARGEST_FORCE] = max(work.scalars[LARGEST_FORCE], felt)
        shares = groups.exposure[groups.first_piece[group] : groups.first_piece[group + 1]]
        cells = by_cell[groups.first_cell[group] + 1 :]
        for piece in range(len(shares)):
            cells[piece] += felt * shares[piece]
    by_cell[0] = by_cell[1]
    by_cell[-1] = by_cell[-2]
    return total


@helper
def _in_group(groups: Groups, group: int, values: Array, weights: Array, aged: float) -> float:
    """A weighted sum over its pieces, with the two cohorts that share each cell blended."""
    cell = groups.first_cell[group]
    own = weights[groups.first_piece[group] : groups.first_piece[group + 1]]
    younger = values[cell:]
    total = 0.0
    for piece in range(len(own)):
        total += own[piece] * (aged * younger[piece] + (1.0 - aged) * younger[piece + 1])
    if cell == 0 and len(own):  # the first cohort is still filling, so all of it counts
        total += (1.0 - aged) * values[0] * own[0]
    return total
