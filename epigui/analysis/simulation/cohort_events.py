"""Dated changes and campaigns, as the cohort solver meets them."""

import math
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.lowering import lower
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.simulation.cohort_setup import Cells
from epigui.model.model import Model
from epigui.model.programme.timelines import CAMPAIGNS, CHANGES, TIMELINES, Campaign, Course
from epigui.model.structure.published import BIRTHS
from epigui.support.arrays import Array
from epigui.support.numbers import rounded


class Held(NamedTuple):
    """A campaign that has been held."""

    year: float
    starts: Array
    ends: Array
    """For each cohort, the ages that were reached."""
    moved: Array
    """For each cohort, the state that was moved at those ages."""


def next_campaign(model: Model, after: float) -> float:
    later = [each.years(after, max(after, each.year) + 2 * each.repeat) for each in model.campaigns]
    return float(min((year for years in later for year in years if year > after + 1e-9), default=math.inf))


def run_campaign(cells: Cells, campaign: Campaign, state: Array, year: float, phase: float) -> Held:
    """Moves people in place. A cohort that the age range cuts is moved in proportion."""
    model, lowered = cells.system.model, cells.system.lowered
    edges = (
        np.append(0.0, cells.edges) if model.is_closed else (np.arange(state.shape[1] + 1) - 1 + phase) * cells.width
    )
    edges = np.clip(edges, 0, model.max_age)
    reached = np.clip(edges, *campaign.ages)
    source, (target, *_) = (
        lowered.states_of(model.structure.names.index(c)) for c in (campaign.source, campaign.target)
    )
    found = campaign.share * state[source]
    moved = found * np.minimum(np.diff(reached) / np.maximum(np.diff(edges), 1e-300), 1.0)
    state[source] -= moved
    state[target] += moved.sum(axis=0)
    filled = np.append(phase or 1.0, np.ones(cells.count))  # the newest cohort's state is for a whole width
    return Held(year, reached[:-1], reached[1:], found.sum(axis=0) / filled)


def after_changes(drawn: AgeSystem) -> Model:
    """The model that behaves as this one does after its last change. It keeps only what repeats for ever."""
    model = drawn.model
    ending = Course(model.changes, tuple(each for each in model.course.timelines if not each[1].repeat))
    changed = model.with_factors(ending.at(math.inf)).replace(
        dict.fromkeys([CHANGES, *(f"{TIMELINES}.{name}" for name, _ in ending.timelines)])
        | {CAMPAIGNS: [each for each in model.campaigns if each.is_endless]}
    )
    if model.is_free or not ending:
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
