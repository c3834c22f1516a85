"""Edits of a programme: its routine doses, its start, and the outcomes that are usually asked for."""

from dataclasses import replace

import numpy as np

from epigui.model.changing.susceptible import immune_of, susceptible_of
from epigui.model.curves import formula
from epigui.model.curves.life_expectancy import life_left
from epigui.model.model import Model
from epigui.model.programme.doses import DEATHS, INFECTIONS, OUTCOMES, ROUTINE, Dose, Outcome
from epigui.model.programme.timelines import TIMELINES
from epigui.model.structure import binding
from epigui.model.structure.schema import CHILDBEARING, LIFE_LEFT
from epigui.support.errors import InputError
from epigui.support.numbers import exact, rounded

_USUAL_AGES = (0.75, 1.5)
"""Of the first dose and the second. Each later one follows a year after the last."""
_USUAL_COVERAGE = 0.9
_FATAL = "disease_deaths"
_ERROR_OF_A_COPY = 2e-3
"""Of a life table, as a share of the oldest age."""


def with_new_dose(model: Model) -> Model:
    """Its coverage is a parameter, so that it has a slider and can have a timeline."""
    routine = model.routine
    name = _unused_coverage_name(model)
    if routine:
        source = routine[-1].source
        target = routine[-1].target
    else:
        source = susceptible_of(model)[0]
        target = _immune_compartment(model)
    age = _USUAL_AGES[len(routine)] if len(routine) < len(_USUAL_AGES) else routine[-1].age + 1
    dose = Dose(min(age, rounded(model.max_age / 2, 2)), source, target, name)
    changes: dict[str, object] = {ROUTINE: (*routine, dose), f"parameters.{name}": _USUAL_COVERAGE}
    if model.starts_endemic:
        changes[f"{TIMELINES}.{name}"] = _beginning(model)
    return model.replace(changes)


def _beginning(model: Model) -> object:
    """A dose that is given in year 0 would be part of the endemic start, as if it had always been.

    So a new one comes in with the dose before it, if that begins during the run, or else soon after the start.
    """
    earlier = coverage_parameter(model, model.routine[-1]) if model.routine else ""
    timeline = model.values.get(f"{TIMELINES}.{earlier}")
    if timeline is not None and not model.course.at(0.0)[earlier]:
        return timeline
    year = min(1.0, rounded(model.years / 10, 1))
    return {"years": [0, year], "values": [0, 1], "interpolation": "step"}


def _unused_coverage_name(model: Model) -> str:
    taken = {*model.structure.keys, *model.layers}
    name = "coverage"
    number = 1
    while name in taken:
        number += 1
        name = f"coverage_{number}"
    return name


def _immune_compartment(model: Model) -> str:
    immune = immune_of(model)
    if immune is None:
        raise InputError("A dose needs an immune compartment to lead to. Choose SIRS, or add one on the Model tab.")
    return immune


def with_dose(model: Model, old: Dose, new: Dose | None, coverage: float | None = None) -> Model:
    """With a `coverage`, the share takes that value: through its last parameter, if it is in proportion to one."""
    changes: dict[str, object] = {}
    if new and coverage is not None:
        if name := coverage_parameter(model, new):
            key = f"parameters.{name}"
            at_one = binding.bound(new.share, model.structure, {**model.values, key: 1.0})
            changes[key] = rounded(coverage / (binding.peak(at_one, model.max_age) or 1.0), 6)
        elif formula.names(formula.parse(new.share)):
            raise InputError(f"Its share is the formula {new.share}. Change that, or its parameters.")
        else:
            new = replace(new, share=exact(coverage))
    routine = list(model.routine)
    if new:
        routine[routine.index(old)] = new
    else:
        routine.remove(old)
    return model.replace({**changes, ROUTINE: routine})


def coverage_parameter(model: Model, dose: Dose) -> str:
    """The last name to which the dose's share is in proportion. Empty if there is none."""
    tree = formula.parse(dose.share)
    names = [name for name in formula.names(tree) if name in model.structure.keys]
    return next((name for name in reversed(names) if formula.is_proportional(tree, name)), "")


def with_fatality(model: Model) -> Model:
    return _with_outcome(model, _FATAL, Outcome(INFECTIONS, "fatality"), {"curves.fatality": 0.01})


def with_congenital_cases(model: Model) -> Model:
    """Of infections in the first 16 weeks of a pregnancy, as with rubella."""
    outcome = Outcome(INFECTIONS, f"congenital_risk*{CHILDBEARING}*16/52")
    return _with_outcome(model, "congenital_cases", outcome, {"parameters.congenital_risk": 0.65})


def with_years_lost(model: Model) -> Model:
    kills = any(flow.target is None for flow in model.structure.flows)
    if not kills and _FATAL not in model.outcomes:
        model = with_fatality(model)
    outcome = Outcome(_FATAL if _FATAL in model.outcomes else DEATHS, LIFE_LEFT)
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
