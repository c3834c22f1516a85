"""The forces, the births and the flows between compartments."""

import numpy as np

from epigui.solvers.cohorts.arithmetic import weighted_total
from epigui.solvers.cohorts.data import (
    NEGLIGIBLE,
    Cohorts,
    Groups,
)
from epigui.solvers.compiler import helper
from epigui.support.arrays import Array


@helper
def mix(g: Groups, emitting: Array, state: Array, phase: float, force: Array) -> None:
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
        emitted[group] = emitted[group] / people[group] if people[group] > NEGLIGIBLE else 0.0
    everyone = total = force[1] = 0.0
    for group in range(len(people)):
        felt = 0.0
        for met in range(len(people)):
            felt += g.contacts[group, met] * emitted[met]
        forces[group], force[1] = felt, max(force[1], felt)
        everyone, total = everyone + people[group], total + people[group] * felt
    force[0] = total / max(everyone, NEGLIGIBLE)
    for cell in range(len(exposure)):
        exposure[cell] = 0.0
    for piece in range(len(g.pieces)):
        exposure[g.pieces[piece, 0] + 1] += g.weights[piece, 2] * forces[g.pieces[piece, 1]]
    exposure[0], exposure[-1] = exposure[1], exposure[-2]


@helper
def flow_rates(rates: Array, is_forced: bool, force: Array, g: Groups | None) -> tuple[float, Array]:
    """A factor and an array whose product is a flow's rate in each cell, at the forces last worked out."""
    if not is_forced:
        return 1.0, rates
    if g is None:
        return force[2] * force[0], rates
    for cell in range(len(rates)):
        g.cells[1, cell] = rates[cell] * g.cells[0, cell]
    return force[2], g.cells[1]


@helper
def couple(c: Cohorts, g: Groups | None, state: Array, phase: float, force: Array) -> tuple[float, float]:
    """Works out the forces, and returns the births a year for each unit of width: unmarked and marked."""
    force[2] = 1.0 + c.swing * np.cos(2 * np.pi * (force[3] + phase * c.width - c.peak_time)) if c.swing else 1.0
    emitted = unmarked = marked = 0.0
    for p in range(len(state)):
        if g is None and c.emitting[p]:
            emitted += weighted_total(state[p], c.emission, phase)[0]
        if c.inheritance > 0.0 or not c.fixed_births:
            born = weighted_total(state[p], c.fertility, phase)[0]
            inherited = c.inheritance if c.marked[p] else 0.0
            unmarked, marked = unmarked + (1.0 - inherited) * born, marked + inherited * born
    force[0] = force[1] = emitted
    if g is not None:
        mix(g, c.emitting, state, phase, force)
    if c.fixed_births:
        marked = marked / (unmarked + marked) if unmarked + marked > 0.0 else 0.0
        unmarked = 1.0 - marked
    return c.fecundity * unmarked / c.width, c.fecundity * marked / c.width


@helper
def derivative(c: Cohorts, g: Groups | None, state: Array, phase: float, force: Array, change: Array) -> None:
    unmarked, marked = couple(c, g, state, phase, force)
    size, count = state.shape
    for p in range(size):
        for j in range(count):
            change[p, j] = 0.0
    for flow in range(len(c.source)):
        factor, rates = flow_rates(c.rates[flow], c.forced[flow], force, g)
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
