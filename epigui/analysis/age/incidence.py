"""New infections by age."""

import math

import numpy as np

from epigui.analysis.age.mesh import group_edges
from epigui.model.catalogue import SEASON, SEASON_PEAK
from epigui.model.curves import Curve, as_number
from epigui.model.model import Model
from epigui.model.structure import FORCE, Flow
from epigui.model.timeline import factors_at
from epigui.support.arrays import Array


def incidence_by_age(
    model: Model, ages: Array, densities: dict[str, Array], force: Array, years: Array | None = None
) -> Array:
    """Per year and per year of age. Densities are [..., age], with one mean force for each leading index.

    With `years`, seasons and dated changes apply.
    """
    force = force[..., None] * _pattern(model, ages, densities)
    total = np.zeros_like(densities[model.structure.names[0]])
    for flow in filter(model.structure.infects, model.structure.flows):
        factors = [model.values[model.factor_key(factor)] for factor in flow.factors]
        rate = math.prod(each(ages) if isinstance(each, Curve) else as_number(each) for each in factors)
        rate = rate * (1.0 if years is None else _timing(model, flow, years)[..., None])
        total += rate * densities[flow.source] * (force if FORCE in flow.factors else 1.0)
    return total


def _timing(model: Model, flow: Flow, years: Array) -> Array:
    names = [model.factor_key(factor).partition(".")[2] for factor in flow.factors]
    dated = np.array([math.prod(factors_at(model.changes, year).get(name, 1.0) for name in names) for year in years])
    swing = model.number(SEASON.key) * (FORCE in flow.factors)
    return dated * (1 + swing * np.cos(2 * np.pi * (years - model.number(SEASON_PEAK.key))))


def _pattern(model: Model, ages: Array, densities: dict[str, Array]) -> Array:
    """The force at each age, relative to its mean."""
    if model.mixing is None:
        return np.ones(len(ages))
    groups = np.searchsorted(group_edges(model), ages, side="right")
    members = np.gradient(ages)[:, None] * (groups[:, None] == np.arange(len(model.mixing.ages)))
    infectious = np.sum([densities[each.name] for each in model.structure.compartments if each.infectious], axis=0)
    people = np.maximum(np.sum(list(densities.values()), axis=0) @ members, 1e-290)
    forces = (
        (model.curve("curves.infectiousness")(ages) * infectious)
        @ members
        / people
        @ np.transpose(model.mixing.contacts)
    )
    mean = np.sum(forces * people, axis=-1, keepdims=True) / people.sum(axis=-1, keepdims=True)
    return forces[..., groups] / np.maximum(mean, 1e-290)
