"""New infections by age."""

from collections.abc import Mapping

import numpy as np

from epigui.analysis.age.age_groups import AgeGroups, memberships
from epigui.analysis.age.lowered import UNFORCED, Lowered
from epigui.analysis.age.lowering import lower
from epigui.analysis.age.rates_in_time import RatesInTime
from epigui.analysis.age.transmission import groups_of, per_person_met, rates_between
from epigui.analysis.results.run import Run
from epigui.model.model import Model
from epigui.support.arrays import Array

_JUST_BEFORE = 1e-12


def infections(lowered: Lowered, states: Array, forces: Array) -> Array:
    """Σ r·λ·u over the flows that infect. `states` is [..., state], and `forces` is [force, ...]."""
    total = np.zeros(states.shape[:-1])
    for flow in lowered.flows:
        if flow.is_infection:
            force = 1.0 if flow.force == UNFORCED else forces[flow.force]
            total += flow.rate * states[..., flow.source] * force
    return total


def steady_incidence(
    model: Model,
    ages: Array,
    densities: Mapping[str, Array],
    forces: Array,
    open_group: Mapping[str, Array | float] | None = None,
    groups: AgeGroups | None = None,
) -> Array:
    """Per year and per year of age, from densities [..., age] and the mean of each force, [force, ...].

    The infections a year in any `open_group`, which is in people, follow the last age. The `groups` are the model's
    own, unless they are given.
    """
    people = np.array(list(densities.values()))
    widths = np.gradient(ages)
    if open_group:
        people = np.concatenate([people, np.array(list(open_group.values()))[..., None]], axis=-1)
        widths = np.append(widths * np.append(np.ones(len(ages) - 1), 0.5), 1.0)
        ages = np.append(np.minimum(ages, (1 - _JUST_BEFORE) * model.max_age), model.max_age)
    lowered = lower(model, lambda curve: curve(ages))
    states = np.moveaxis(lowered.by_state(people), 0, -1)
    patterns = _patterns(model, groups or groups_of(model), lowered, ages, widths, states)
    return infections(lowered, states, forces[..., None] * patterns)


def run_incidence(model: Model, run: Run) -> Array:
    """[profile time, age], at the rates of each time, and with any open group last."""
    rates = RatesInTime(model)
    years = run.profile_time
    forces = np.array([np.interp(years, run.time, force) for force in run.forces.values()])
    forces *= rates.season_at(years)
    incidence = np.empty((len(years), len(run.ages) + bool(run.open_group)))
    groups = groups_of(model)  # as in the run. Choosing a kernel's afresh for each frame would be slow
    for then, places in rates.grouped(years):
        densities = {name: frames[places] for name, frames in run.profiles.items()}
        open_group = {name: people[places] for name, people in run.open_group.items()}
        incidence[places] = steady_incidence(then, run.ages, densities, forces[:, places], open_group, groups)
    return incidence


def _patterns(
    model: Model, groups: AgeGroups, lowered: Lowered, ages: Array, widths: Array, states: Array
) -> Array | float:
    """Each force at each age, relative to its mean."""
    if groups.count == 1:
        return 1.0
    shares = memberships(groups, ages)
    sum_by_group = widths[:, None] * shares
    people = np.maximum(states.sum(axis=-1) @ sum_by_group, 1e-290)
    emitted = np.zeros((lowered.force_count, *people.shape))
    for force, state, weight in lowered.emitters:
        emitted[force] += (weight * states[..., state]) @ sum_by_group
    forces = np.maximum((emitted * per_person_met(model, people)) @ rates_between(model, groups).T, 0.0)
    mean = np.sum(forces * people, axis=-1, keepdims=True) / people.sum(axis=-1, keepdims=True)
    return forces @ shares.T / np.maximum(mean, 1e-290)
