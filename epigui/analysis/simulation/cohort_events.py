"""Dated changes and campaigns, as the cohort solver meets them."""

import numpy as np

from epigui.analysis.simulation.cohort_setup import Cells
from epigui.model.model import Model
from epigui.model.timeline import Campaign
from epigui.support.arrays import Array


def event_years(model: Model, until: float) -> list[float]:
    years = [each.year for each in model.changes] + [each.year for each in model.campaigns]
    return sorted({0.0, *(year for year in years if year < until)})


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
