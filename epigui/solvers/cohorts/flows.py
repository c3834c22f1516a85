"""The forces, the births and the flows between states."""

from epigui.solvers.cohorts.arithmetic import dot, weighted_total
from epigui.solvers.cohorts.in_time import seasonal_factor
from epigui.solvers.cohorts.kernel_data import (
    INTERVAL_START,
    LARGEST_FORCE,
    NEGLIGIBLE,
    SEASON_FACTOR,
    Cohorts,
    Groups,
    Programme,
    Workspace,
)
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array


@helper
def in_group(g: Groups, group: int, values: Array, weights: Array, phase: float) -> float:
    """Over its pieces, with the two cohorts that share each cell blended."""
    cell, own = g.first_cell[group], weights[g.first_piece[group] : g.first_piece[group + 1]]
    total = phase * dot(own, values[cell:]) + (1.0 - phase) * dot(own, values[cell + 1 :])
    # The first cohort is still filling, so all of it counts.
    return total + (1.0 - phase) * values[0] * own[0] if cell == 0 and len(own) else total


@helper
def mix(c: Cohorts, g: Groups, w: Workspace, state: Array, phase: float) -> None:
    """λ_g = Σ_h contacts[g, h]·E_h/N_h, for each force."""
    count, everyone, together = len(g.living), 0.0, g.everyone
    for p in range(len(state)):
        values = state[p]
        for j in range(len(together)):
            together[j] = values[j] + (together[j] if p else 0.0)
    for group in range(count):
        g.living[group] = in_group(g, group, together, g.people, phase)
        everyone += g.living[group]
    w.scalars[LARGEST_FORCE] = 0.0
    for force in range(len(w.forces)):
        for group in range(count):
            emitted = 0.0
            for emitter in range(len(c.emitter_force)):
                if c.emitter_force[emitter] == force:
                    emitted += in_group(g, group, state[c.emitter_state[emitter]], g.emission[emitter], phase)
            g.emitted[group] = emitted / g.living[group] if g.living[group] > NEGLIGIBLE else 0.0
        total, by_cell = 0.0, g.cell_forces[force]
        for cell in range(len(by_cell)):
            by_cell[cell] = 0.0
        for group in range(count):
            felt = dot(g.contacts[group], g.emitted)
            total, w.scalars[LARGEST_FORCE] = total + g.living[group] * felt, max(w.scalars[LARGEST_FORCE], felt)
            shares, cells = (
                g.exposure[g.first_piece[group] : g.first_piece[group + 1]],
                by_cell[g.first_cell[group] + 1 :],
            )
            for piece in range(len(shares)):
                cells[piece] += felt * shares[piece]
        w.forces[force] = total / max(everyone, NEGLIGIBLE)
        by_cell[0], by_cell[-1] = by_cell[1], by_cell[-2]


@helper
def flow_rates(rates: Array, force: int, w: Workspace, g: Groups | None) -> tuple[float, Array]:
    """A factor and an array whose product is a flow's rate in each cell, at the forces last worked out."""
    if force < 0:
        return 1.0, rates
    if g is None:
        return w.scalars[SEASON_FACTOR] * w.forces[force], rates
    for cell in range(len(rates)):
        g.forced_rates[cell] = rates[cell] * g.cell_forces[force, cell]
    return w.scalars[SEASON_FACTOR], g.forced_rates


@helper
def couple(c: Cohorts, g: Groups | None, extra: Programme | None, w: Workspace, state: Array, phase: float) -> None:
    """Works out the drifting rates, the season, the forces and the births."""
    now, phase = w.scalars[INTERVAL_START] + phase * c.width, c.ageing * phase
    if extra is not None:
        tables, places, by_power, since = extra.drift
        t = now - since
        for k in range(len(places)):
            tables[places[k]] = by_power[0, k] + t * (by_power[1, k] + t * (by_power[2, k] + t * by_power[3, k]))
    w.scalars[SEASON_FACTOR] = seasonal_factor(c.swing, c.peak_time, now) if c.swing else 1.0
    if g is None:
        largest = 0.0
        for force in range(len(w.forces)):
            w.forces[force] = 0.0
        for emitter in range(len(c.emitter_force)):
            force = c.emitter_force[emitter]
            w.forces[force] += weighted_total(state[c.emitter_state[emitter]], c.emission[emitter], phase)[0]
            largest = max(largest, w.forces[force])
        w.scalars[LARGEST_FORCE] = largest
    else:
        mix(c, g, w, state, phase)
    give_birth(c, extra, w, state, phase)


@helper
def give_birth(c: Cohorts, extra: Programme | None, w: Workspace, state: Array, phase: float) -> None:
    """u(0) = ∫ β·π·B·u da, scaled to add up to 1 if births are fixed."""
    everyone = 0.0
    for newborn in range(len(w.born)):
        w.born[newborn] = 0.0
    for p in range(c.births.shape[1]):
        children = weighted_total(state[p], c.fertility, phase)[0]
        for newborn in range(len(w.born)):
            w.born[newborn] += c.births[newborn, p] * children
            everyone += c.births[newborn, p] * children
    if c.fixed_births and not everyone > 0.0:
        w.born[0] = everyone = 1.0
    for newborn in range(len(w.born)):
        w.born[newborn] *= c.birth_factor[0] / c.width / (everyone if c.fixed_births else 1.0)
    if extra is not None:
        doses = extra.doses
        for dose in range(len(doses.phase)):
            if doses.phase[dose] < 0:
                found = extra.newly_eligible[dose] = w.born[doses.source[dose]]
                moved = doses.shares[dose, int(w.scalars[INTERVAL_START] / c.width + 0.5) - doses.since] * found
                w.born[doses.source[dose]] -= moved
                w.born[doses.target[dose]] += moved


@helper
def derivative(
    c: Cohorts, g: Groups | None, extra: Programme | None, w: Workspace, state: Array, phase: float, change: Array
) -> None:
    """du_j/dt = ((1 − θ)·A_{j−1} + θ·A_j)·u_j, with A_j the mean flows in cell j, and the births in cohort 0."""
    couple(c, g, extra, w, state, phase)
    (size, count), phase = state.shape, c.ageing * phase
    for p in range(size):
        for j in range(count):
            change[p, j] = 0.0
    for flow in range(len(c.source)):
        factor, rates = flow_rates(c.rates[flow], c.force[flow], w, g)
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
    for newborn in range(len(w.born)):
        change[c.newborns[newborn], 0] += w.born[newborn]
