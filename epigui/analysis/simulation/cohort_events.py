"""Dated changes and campaigns, as the cohort solver meets them."""

import math

import numpy as np

from epigui.analysis.age.system import active_flows
from epigui.analysis.simulation.cohort_setup import Discretised
from epigui.model.model import Model
from epigui.model.timeline import Campaign, factors_at
from epigui.solvers.cohorts.data import Cohorts, Groups
from epigui.support.arrays import Array


def event_years(model: Model, until: float) -> list[float]:
    years = [each.year for each in model.changes] + [each.year for each in model.campaigns]
    return sorted({0.0, *(year for year in years if year < until)})


def changed(model: Model, discretised: Discretised, year: float) -> tuple[Cohorts, Groups | None]:
    """The solver's inputs from this year on."""
    factors, base, groups = factors_at(model.changes, year), discretised.cohorts, discretised.groups

    def factor(name: str) -> float:
        return factors.get(name, 1.0)

    scales = [
        math.prod(factor(model.factor_key(name).partition(".")[2]) for name in flow.factors)
        for flow in active_flows(model)
    ]
    inputs = base._replace(
        rates=base.rates * np.reshape(scales, (-1, 1)),
        emission=base.emission * factor("infectiousness"),
        inheritance=base.inheritance * factor("vertical_transmission"),
        fecundity=factor("fertility"),
    )
    if groups is not None:
        groups = groups._replace(weights=groups.weights * [1, factor("infectiousness"), 1])
    if factor("mortality") == 1:
        return inputs, groups
    # The weights hold the model's own survival, so only the difference is a flow: out of every compartment.
    size = len(base.marked)
    return inputs._replace(
        source=np.append(inputs.source, np.arange(size)),
        target=np.append(inputs.target, np.full(size, -1)),
        forced=np.append(inputs.forced, np.zeros(size, bool)),
        rates=np.vstack([inputs.rates, np.tile((factor("mortality") - 1) * discretised.deaths, (size, 1))]),
    ), groups


def run_campaign(model: Model, campaign: Campaign, state: Array, width: float, phase: float) -> None:
    """Moves people in place. A cohort that the age range cuts is moved in proportion."""
    starts = np.clip((np.arange(state.shape[1]) - 1 + phase) * width, 0, model.max_age)
    ends = np.clip((np.arange(state.shape[1]) + phase) * width, 0, model.max_age)
    reached = (np.clip(ends, *campaign.ages) - np.clip(starts, *campaign.ages)) / np.maximum(ends - starts, 1e-300)
    source, target = map(model.structure.names.index, (campaign.source, campaign.target))
    moved = campaign.share * np.minimum(reached, 1.0) * state[source]
    state[source] -= moved
    state[target] += moved
