"""The outcomes that are usually asked for, ready-made."""

import numpy as np

from epigui.model.curves.life_expectancy import life_left
from epigui.model.model import Model
from epigui.model.programme.counts import DEATHS, INFECTIONS, OUTCOMES, Outcome
from epigui.model.structure.schema import CHILDBEARING, LIFE_LEFT
from epigui.support.errors import InputError

_FATAL = "disease_deaths"
_ERROR_OF_A_COPY = 2e-3
"""Of a life table, as a share of the oldest age."""


def with_fatality(model: Model) -> Model:
    return _with_outcome(model, _FATAL, Outcome.of(INFECTIONS, "fatality"), {"curves.fatality": 0.01})


def with_congenital_cases(model: Model) -> Model:
    """Of infections in the first 16 weeks of a pregnancy, as with rubella."""
    if model.is_closed and not model.peak("curves.fertility"):
        raise InputError("Congenital cases need curves.fertility, which is zero. Choose a country, or import a table.")
    outcome = Outcome.of(INFECTIONS, f"congenital_risk*{CHILDBEARING}*16/52")
    return _with_outcome(model, "congenital_cases", outcome, {"parameters.congenital_risk": 0.65})


def with_years_lost(model: Model) -> Model:
    kills = any(flow.target is None for flow in model.structure.flows)
    if not kills and _FATAL not in model.outcomes:
        model = with_fatality(model)
    outcome = Outcome.of(_FATAL if _FATAL in model.outcomes else DEATHS, LIFE_LEFT)
    return _with_outcome(without_copied_life_table(model), "years_of_life_lost", outcome, {})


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
