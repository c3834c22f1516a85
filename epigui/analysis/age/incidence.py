"""New infections by age."""

from collections.abc import Mapping

import numpy as np

from epigui.analysis.age.lowered import UNFORCED, Lowered
from epigui.analysis.age.lowering import lower, rates_course
from epigui.analysis.age.mesh import group_edges
from epigui.analysis.results.run import Run
from epigui.model.model import Model
from epigui.model.structure.published import SEASON, SEASON_PEAK
from epigui.support.arrays import Array


def infections(lowered: Lowered, states: Array, forces: Array) -> Array:
    """Σ r·λ·u over the flows that infect. `states` is [..., state], and `forces` is [force, ...]."""
    total = np.zeros(states.shape[:-1])
    for flow in lowered.flows:
        if flow.is_infection:
            total += flow.rate * states[..., flow.source] * (1.0 if flow.force == UNFORCED else forces[flow.force])
    return total


def steady_incidence(model: Model, ages: Array, densities: Mapping[str, Array], forces: Array) -> Array:
    """Per year and per year of age, from densities [..., age] and the mean of each force, [force, ...]."""
    lowered = lower(model, lambda curve: curve(ages))
    states = np.moveaxis(lowered.by_state(np.array(list(densities.values()))), 0, -1)
    return infections(lowered, states, forces[..., None] * _patterns(model, lowered, ages, states))


def run_incidence(model: Model, run: Run) -> Array:
    """[profile time, age], with seasons and dated changes."""
    years = run.profile_time
    forces = np.array([np.interp(years, run.time, each) for each in run.forces.values()])
    forces *= 1 + model.number(SEASON.key) * np.cos(2 * np.pi * (years - model.number(SEASON_PEAK.key)))
    course, total = rates_course(model), np.empty((len(years), len(run.ages)))
    factors = np.transpose([np.ones(len(years)), *(course.factor(name, years) for name in course.names)])
    for row in np.unique(factors, axis=0):
        now, changed = (factors == row).all(axis=1), model.with_factors(dict(zip(course.names, row[1:], strict=True)))
        densities = {name: frames[now] for name, frames in run.profiles.items()}
        total[now] = steady_incidence(changed, run.ages, densities, forces[:, now])
    return total


def _patterns(model: Model, lowered: Lowered, ages: Array, states: Array) -> Array | float:
    """Each force at each age, relative to its mean."""
    if model.mixing is None:
        return 1.0
    groups = np.searchsorted(group_edges(model), ages, side="right")
    members = np.gradient(ages)[:, None] * (groups[:, None] == np.arange(len(model.mixing.ages)))
    people = np.maximum(states.sum(axis=-1) @ members, 1e-290)
    emitted = np.zeros((lowered.force_count, *people.shape))
    for force, state, weight in lowered.emitters:
        emitted[force] += (weight * states[..., state]) @ members
    forces = emitted / people @ np.transpose(model.mixing.contacts)
    mean = np.sum(forces * people, axis=-1, keepdims=True) / people.sum(axis=-1, keepdims=True)
    return forces[..., groups] / np.maximum(mean, 1e-290)
