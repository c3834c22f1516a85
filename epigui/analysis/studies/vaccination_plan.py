"""How much vaccination is enough, at which ages it is cheapest, and what it does to the age of cases."""

from collections.abc import Iterator, Sized
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.edits.targets import factor_for
from epigui.analysis.engine.solving import require_steady_states, summarize
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.studies import schedules
from epigui.analysis.studies.schedules import assess, schedule_of
from epigui.model.changing.varying import varied
from epigui.model.curves.curve import as_number
from epigui.model.model import Model, require_model
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming

USUAL_HIGHEST_RATE = 5.0
_AT_ONCE = 1e7
_IMPACT_VALUES = 61


@dataclass(frozen=True, eq=False)
class Plan:
    """Doses are a year's, once the population is free of the disease."""

    model: Model = field(repr=False)
    """With the best schedule as its vaccination curve."""
    rv: float
    doses: float
    eliminates: bool
    drawn_rv: float
    drawn_doses: float
    critical_factor: float | None
    """On the drawn schedule, for Rv = 1. None if no coverage at its ages is enough."""
    lowest_drawn_rv: float
    """If everyone at the drawn ages were vaccinated at once."""
    is_global: bool = True
    """False if the optimisation is not linear, so that a quite different schedule might do better."""


@dataclass(frozen=True, eq=False)
class Impact:
    """At the endemic state, for each factor on the drawn schedule; nan where the disease is gone."""

    factors: Array
    mean_age: Array
    cases: Array
    cases_in_band: Array
    fraction: float = 1.0


def plan_vaccination(
    model: Model,
    doses: float | None = None,
    ages: tuple[float, float] | None = None,
    highest_rate: float = USUAL_HIGHEST_RATE,
) -> Plan:
    """The schedule that reaches Rv = 1 with the fewest doses. If that is out of reach, the lowest Rv there is.

    Args:
        model: One with a vaccination curve.
        doses: A number a year. If given, the plan gives the lowest Rv that these can buy.
        ages: The youngest and oldest who can be vaccinated, in years.
        highest_rate: Of vaccination, per person per year.

    Example:
        >>> plan = epigui.plan_vaccination(model, ages=(1, 15))
        >>> plan.rv, plan.doses
    """
    require_model(model)
    require_steady_states(model)
    model, key = schedule_of(model)
    span = _age_range(model, ages)
    with naming("highest rate"):
        if not 0 < as_number(highest_rate) <= 1000:
            raise InputError("it must be above 0 and at most 1000 a year.")
    with naming("doses"):
        if doses is not None and as_number(doses) < 0:
            raise InputError("it cannot be negative.")
    drawn, peak = assess(model), model.peak(key)
    lowest = summarize(varied(model, key, _AT_ONCE / peak if peak else 1.0)).threshold("Rv") or 0.0
    if (summarize(varied(model, key, 0.0)).threshold("Rv") or 0) <= 1:
        critical: float | None = 0.0
    else:
        critical = factor_for(model, key.partition(".")[2], "Rv", 1.0) if lowest < 1 else None
    best = schedules.best(model, span, highest_rate, doses)
    as_drawn = (drawn.rv, drawn.doses, critical, lowest)
    return Plan(best.model, best.rv, best.doses, best.rv <= 1 + 1e-6, *as_drawn, schedules.is_linear(model))


def impact(model: Model, band: tuple[float, float] | None, highest_factor: float) -> Iterator[Impact]:
    require_steady_states(model)
    model, key = schedule_of(model)
    if model.peak(key) == 0:
        raise InputError(f"Draw a {model.quantities[key].label} curve first: this view scales it from nothing upward.")
    if not 0 < highest_factor <= 1e6:
        raise InputError("The highest factor must be above 0 and at most 1e6.")
    factors, rows = np.linspace(0, highest_factor, _IMPACT_VALUES), []
    for row in in_order(partial(_cases, model, key, _age_range(model, band)), factors.tolist()):
        rows.append(row)
        mean_age, cases, in_band = np.array(rows).T
        yield Impact(factors[: len(rows)], mean_age, cases, in_band, len(rows) / len(factors))


def _cases(model: Model, key: str, band: tuple[float, float], factor: float) -> tuple[float, float, float]:
    scaled = varied(model, key, factor)
    summary = summarize(scaled)
    state = (*summary.states, *summary.members)[-1]
    if state.mean_age_at_infection is None or summary.system is None:
        return np.nan, 0.0, 0.0
    system = AgeSystem(scaled, summary.system.mesh.including(np.array(band)))
    assert state.group_forces is not None and state.newborns is not None
    life = system.life_course(system.under(state.group_forces), state.newborns)
    cases, middles = system.incidence(life, state.group_forces).sum(axis=1), system.mesh.ages[:, 1]
    return (
        state.mean_age_at_infection,
        float(cases.sum()),
        float(cases[(middles > band[0]) & (middles < band[1])].sum()),
    )


def _age_range(model: Model, ages: tuple[float, float] | None) -> tuple[float, float]:
    with naming("ages"):
        low, high = (
            map(as_number, ages)
            if isinstance(ages, Sized) and len(ages) == 2
            else (0.0, model.max_age * (ages is None))
        )
        if not 0 <= low < min(high, model.max_age):
            raise InputError(f"give a rising pair from 0 to {model.max_age:g}.")
    return low, min(high, model.max_age)
