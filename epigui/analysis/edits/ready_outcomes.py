"""The outcomes that are usually asked for, ready-made."""

from dataclasses import replace

import numpy as np

from epigui.model.curves.life_expectancy import life_left
from epigui.model.model import Model
from epigui.model.programme.counts import DEATHS, DOSES_GIVEN, INFECTIONS, OUTCOMES, Outcome, Term, is_cost
from epigui.model.structure.schema import CHILDBEARING, LIFE_LEFT
from epigui.model.structure.weight_quantities import DISCOUNT_RATE
from epigui.support.errors import InputError

FATAL = "disease_deaths"
CONGENITAL = "congenital_cases"
YEARS_LOST = "years_of_life_lost"
YEARS_ILL = "years_with_disease"
DALYS = "dalys"
COSTS = "costs"
USUAL_DISCOUNT = 0.03
PLACEHOLDERS = {
    "curves.fatality": 0.01,
    "parameters.disability_weight": 0.1,
    "parameters.dose_cost": 2.0,
    "parameters.case_cost": 20.0,
}
"""They are of no disease or country, and the window says so for as long as they stay."""
_ERROR_OF_A_COPY = 2e-3
"""Of a life table, as a share of the oldest age."""


def with_fatality(model: Model) -> Model:
    return _with_outcome(model, FATAL, Outcome.of(INFECTIONS, "fatality"), _placeholders("curves.fatality"))


def with_congenital_cases(model: Model) -> Model:
    """Of infections in the first 16 weeks of a pregnancy, as with rubella."""
    if model.is_closed and not model.peak("curves.fertility"):
        raise InputError("Congenital cases need curves.fertility, which is zero. Choose a country, or import a table.")
    outcome = Outcome.of(INFECTIONS, f"congenital_risk*{CHILDBEARING}*16/52")
    return _with_outcome(model, CONGENITAL, outcome, {"parameters.congenital_risk": 0.65})


def with_years_lost(model: Model) -> Model:
    model = _with_deaths(model)
    return _with_outcome(model, YEARS_LOST, Outcome((_years_lost(model),)), {})


def with_years_ill(model: Model) -> Model:
    return _with_outcome(model, YEARS_ILL, Outcome((_years_ill(model, weight="1"),)), {})


def with_dalys(model: Model) -> Model:
    model = _with_deaths(model)
    terms = (_years_ill(model, weight="disability_weight"), *_undiscounted_years_lost(model))
    return _with_discounted(model, DALYS, terms, _placeholders("parameters.disability_weight"))


def with_costs(model: Model) -> Model:
    terms = (Term(DOSES_GIVEN, "dose_cost"), Term(INFECTIONS, "case_cost"))
    return _with_discounted(model, COSTS, terms, _placeholders("parameters.dose_cost", "parameters.case_cost"))


def _with_deaths(model: Model) -> Model:
    """And with the life table that follows its mortality."""
    kills = any(flow.target is None for flow in model.structure.flows)
    if not kills and FATAL not in model.outcomes:
        model = with_fatality(model)
    return without_copied_life_table(model)


def _years_lost(model: Model) -> Term:
    return Term(FATAL if FATAL in model.outcomes else DEATHS, LIFE_LEFT)


def _undiscounted_years_lost(model: Model) -> list[Term]:
    """Deaths that have a discount of their own are written out, or they would be discounted twice."""
    deaths = model.outcomes.get(FATAL)
    if deaths is None or not deaths.discount:
        return [_years_lost(model)]
    return [replace(term, weight=f"({term.weight})*{LIFE_LEFT}") for term in deaths.terms]


def _years_ill(model: Model, weight: str) -> Term:
    structure = model.structure
    return Term(weight=weight, time_in=tuple(structure.names[index] for index in structure.infected))


def _placeholders(*keys: str) -> dict[str, object]:
    return {key: PLACEHOLDERS[key] for key in keys}


def _with_discounted(model: Model, name: str, terms: tuple[Term, ...], values: dict[str, object]) -> Model:
    """Costs and DALYs are discounted alike, so it takes the discount of the first that the model has, even if none."""
    for other, outcome in model.outcomes.items():
        if other == DALYS or is_cost(other):
            return _with_outcome(model, name, Outcome(terms, outcome.discount), values)
    outcome = Outcome(terms, discount=DISCOUNT_RATE.partition(".")[2])
    return _with_outcome(model, name, outcome, values | {DISCOUNT_RATE: USUAL_DISCOUNT})


def _with_outcome(model: Model, name: str, outcome: Outcome, values: dict[str, object]) -> Model:
    """Of the `values` that it needs, the model takes only those whose names it lacks."""
    lacking = {key: value for key, value in values.items() if key.partition(".")[2] not in model.structure.keys}
    return model.replace({f"{OUTCOMES}.{name}": outcome, **lacking})


def without_copied_life_table(model: Model) -> Model:
    """Earlier releases copied the life table into a curve, life_left, which hides the one that follows mortality.

    It is kept if it is not this model's table, since it is then the user's own.
    """
    key = f"curves.{LIFE_LEFT}"
    if key not in model.values or LIFE_LEFT in model.course.names:
        return model
    ages = np.linspace(0, model.max_age, 201)
    own_table = life_left(model.curve("curves.mortality"), model.max_age)
    if np.abs(model.curve(key)(ages) - own_table(ages)).max() > _ERROR_OF_A_COPY * model.max_age:
        return model
    try:
        return model.replace({key: None})
    except InputError:  # more than an outcome names it
        return model
