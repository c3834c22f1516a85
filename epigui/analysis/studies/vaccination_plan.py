"""How much vaccination is enough, at which ages it is cheapest, and what it does to the age of cases."""

from collections.abc import Iterator, Sized
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.system import AgeSystem
from epigui.analysis.edits.targets import factor_for
from epigui.analysis.engine.solving import require_steady_states, summarize
from epigui.analysis.parallel.sharing import in_order
from epigui.analysis.studies.schedules import assess, best_schedule, is_linear, schedule_of
from epigui.model.changing.varying import varied
from epigui.model.curves.curve import as_number
from epigui.model.model import Model, require_model
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming

USUAL_HIGHEST_RATE = 5.0
_AT_ONCE = 1e7
"""A rate of vaccination, a year, that leaves nobody waiting."""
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


class _Cases(NamedTuple):
    mean_age: float
    in_all: float
    in_band: float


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
    drawn = assess(model)
    peak = model.peak(key)
    lowest_rv = _rv_with_factor(model, key, _AT_ONCE / peak if peak else 1.0)
    critical_factor = _critical_factor(model, key, lowest_rv)
    best = best_schedule(model, span, highest_rate, budget=doses)
    return Plan(
        model=best.model,
        rv=best.rv,
        doses=best.doses,
        eliminates=best.rv <= 1 + 1e-6,
        drawn_rv=drawn.rv,
        drawn_doses=drawn.doses,
        critical_factor=critical_factor,
        lowest_drawn_rv=lowest_rv,
        is_global=is_linear(model),
    )


def _rv_with_factor(model: Model, key: str, factor: float) -> float:
    return summarize(varied(model, key, factor)).threshold("Rv") or 0.0


def _critical_factor(model: Model, key: str, lowest_rv: float) -> float | None:
    if _rv_with_factor(model, key, 0.0) <= 1:
        return 0.0
    if lowest_rv < 1:
        return factor_for(model, key.removeprefix("curves."), "Rv", 1.0)
    return None


def impact(model: Model, band: tuple[float, float] | None, highest_factor: float) -> Iterator[Impact]:
    require_steady_states(model)
    model, key = schedule_of(model)
    if model.peak(key) == 0:
        raise InputError(f"Draw a {model.quantities[key].label} curve first: this view scales it from nothing upward.")
    if not 0 < highest_factor <= 1e6:
        raise InputError("The highest factor must be above 0 and at most 1e6.")
    factors = np.linspace(0, highest_factor, _IMPACT_VALUES)
    rows = []
    for row in in_order(partial(_cases, model, key, _band_of_cases(model, band)), factors.tolist()):
        rows.append(row)
        mean_age, cases, cases_in_band = np.array(rows).T
        yield Impact(
            factors=factors[: len(rows)],
            mean_age=mean_age,
            cases=cases,
            cases_in_band=cases_in_band,
            fraction=len(rows) / len(factors),
        )


def _cases(model: Model, key: str, band: tuple[float, float], factor: float) -> _Cases:
    """At the highest steady state, with this factor on the schedule."""
    scaled = varied(model, key, factor)
    summary = summarize(scaled)
    state = (*summary.states, *summary.members)[-1]
    if state.mean_age_at_infection is None or summary.system is None:
        return _Cases(mean_age=np.nan, in_all=0.0, in_band=0.0)
    system = AgeSystem(summary.system.model, summary.system.mesh.including(np.minimum(band, model.max_age)))
    assert state.group_forces is not None and state.newborns is not None
    life = system.life_course(system.under(state.group_forces), state.newborns)
    cases = system.incidence(life, state.group_forces).sum(axis=1)
    youngest, oldest = band
    middles = system.mesh.mean_ages[:, 1]
    is_in_band = (middles >= youngest) & (middles <= oldest)
    return _Cases(state.mean_age_at_infection, in_all=float(cases.sum()), in_band=float(cases[is_in_band].sum()))


def _band_of_cases(model: Model, band: tuple[float, float] | None) -> tuple[float, float]:
    """One that ends past the oldest age takes in an open group."""
    youngest, oldest = _age_range(model, band)
    return youngest, np.inf if band is None or band[1] > model.max_age else oldest


def _age_range(model: Model, ages: tuple[float, float] | None) -> tuple[float, float]:
    if ages is None:
        return 0.0, model.max_age
    advice = f"give a rising pair from 0 to {model.max_age:g}."
    with naming("ages"):
        if not isinstance(ages, Sized) or len(ages) != 2:
            raise InputError(advice)
        youngest, oldest = map(as_number, ages)
        oldest = min(oldest, model.max_age)
        if not 0 <= youngest < oldest:
            raise InputError(advice)
    return youngest, oldest
