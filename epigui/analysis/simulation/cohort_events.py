"""Dated changes and campaigns, as the cohort solver meets them."""

import math

import numpy as np

from epigui.analysis.age.lowering import lower
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.simulation.cohort_setup import Cells
from epigui.model.catalogue import BIRTHS
from epigui.model.model import Model
from epigui.model.timeline import CAMPAIGNS, CHANGES, Campaign, factors_at
from epigui.support.arrays import Array
from epigui.support.numbers import rounded


def event_years(model: Model) -> list[float]:
    years = [each.year for each in model.changes] + [each.year for each in model.campaigns]
    return sorted({0.0, *years})


def run_campaign(cells: Cells, campaign: Campaign, state: Array, phase: float) -> None:
    """Moves people in place. A cohort that the age range cuts is moved in proportion."""
    model, width, compartments = cells.system.model, cells.width, cells.system.lowered.compartments
    starts = np.clip((np.arange(state.shape[1]) - 1 + phase) * width, 0, model.max_age)
    ends = np.clip((np.arange(state.shape[1]) + phase) * width, 0, model.max_age)
    reached = (np.clip(ends, *campaign.ages) - np.clip(starts, *campaign.ages)) / np.maximum(ends - starts, 1e-300)
    source, target = (compartments == model.structure.names.index(each) for each in (campaign.source, campaign.target))
    moved = campaign.share * np.minimum(reached, 1.0) * state[source]
    state[source] -= moved
    state[target.argmax()] += moved.sum(axis=0)


def after_changes(drawn: AgeSystem) -> Model:
    """The model without events that behaves as this one does after its last change."""
    model = drawn.model
    changed = model.with_factors(factors_at(model.changes, math.inf)).replace({CHANGES: None, CAMPAIGNS: None})
    if model.is_free or not model.changes:
        return changed
    # A change of fertility scales the births that are held fixed, and no change alters the rate of stable growth.
    lowered = lower(changed, drawn.mesh.values)
    births = model.births * float(
        np.sum(lowered.fertility * drawn.people) / np.sum(drawn.lowered.fertility * drawn.people)
    )
    hazard = drawn.mesh.running_integral(lowered.mortality) + drawn.growth_rate * drawn.mesh.ages
    children = float(np.sum(lowered.fertility * drawn.mothers_share * np.exp(-hazard) * drawn.mesh.weights))
    fertility = changed.curve("curves.fertility").scaled(1 / children if model.is_stable else 1.0)
    return changed.replace({BIRTHS.key: rounded(births, 12), "curves.fertility": fertility})
