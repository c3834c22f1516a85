"""A further dose or campaign, as a user who changes nothing would want it."""

from dataclasses import replace

from epigui.analysis.edits.programmes import copy_of, unused_name, with_efficacy_apart
from epigui.model.changing.susceptible import immune_of, susceptible_of
from epigui.model.model import Model
from epigui.model.programme.campaigns import CAMPAIGNS, Campaign
from epigui.model.programme.doses import ROUTINE, Dose
from epigui.model.programme.timelines import CHANGES, TIMELINES, Change
from epigui.model.structure.published import PAST_EVERY_AGE
from epigui.support.errors import InputError
from epigui.support.numbers import exact, rounded

_FIRST_AGE = 0.75
_SECOND_AGE = 1.5
"""After a dose at this age or above, the next follows a year later."""
_USUAL_COVERAGE = 0.9
_USUAL_EFFICACY = 0.9
_CHILDREN = (1.0, 15.0)


def with_new_dose(model: Model) -> Model:
    """It follows the last dose, and is like it in all but age. Its coverage is a parameter of its own."""
    if model.is_closed:
        raise InputError("In a single outbreak nobody ages, so nobody reaches a dose. Use a campaign.")
    name = unused_name(model, "coverage")
    age = _next_age(model)
    if not model.routine:
        efficacy = unused_name(model, "efficacy")
        dose = Dose(age, susceptible_of(model)[0], _immune_compartment(model), name, efficacy)
        usual = {f"parameters.{name}": _USUAL_COVERAGE, f"parameters.{efficacy}": _USUAL_EFFICACY}
        return _after_the_start(model.replace({ROUTINE: (dose,), **usual}), name)
    model = with_efficacy_apart(model, _last_dose(model))
    last = _last_dose(model)
    coverage, values = copy_of(model, last.coverage, "coverage", name)
    # Girls and boys, say, may each have an entry for the one injection.
    alike = [
        dose for dose in model.routine if dose.injection == last.injection and dose.source in susceptible_of(model)
    ]
    doses = [replace(dose, age=age, coverage=coverage, follows=True) for dose in alike or [last]]
    return _after_the_start(model.replace({ROUTINE: (*model.routine, *doses), **values}), name)


def with_new_campaign(model: Model) -> Model:
    return model.replace({CAMPAIGNS: (*model.campaigns, new_campaign(model))})


def new_campaign(model: Model) -> Campaign:
    """It is like the last campaign, some time later. The first has the routine's vaccine, and is held at once."""
    if model.campaigns:
        last = model.campaigns[-1]
        year = _round_time(model, last.year + max(model.years - last.year, model.years / 4) / 3)
        return replace(last, year=year, repeat=0.0, until=float("inf"))
    if model.routine:
        dose = _last_dose(with_efficacy_apart(model, _last_dose(model)))
        source, target, efficacy = dose.source, dose.target, dose.efficacy
    else:
        source, target, efficacy = susceptible_of(model)[0], _immune_compartment(model), exact(_USUAL_EFFICACY)
    is_for_children = not model.is_closed and model.max_age > 2 * _CHILDREN[1]
    return Campaign(
        year=_round_time(model, model.years / (20 if model.is_closed else 4)),
        source=source,
        target=target,
        ranges=(_CHILDREN if is_for_children else (0.0, PAST_EVERY_AGE),),
        coverage=exact(_USUAL_COVERAGE),
        efficacy=efficacy,
    )


def _round_time(model: Model, years: float) -> float:
    """In the unit of the clock."""
    shown = model.clock.per_year * years
    return (round(shown) if shown >= 2 else rounded(shown, 1)) / model.clock.per_year


def _next_age(model: Model) -> float:
    if not model.routine:
        return min(_FIRST_AGE, rounded(model.max_age / 2, 2))
    last = model.routine[-1].age
    usual = _SECOND_AGE if last < _SECOND_AGE else last + 1
    return max(last, min(usual, rounded((last + model.max_age) / 2, 4)))


def _last_dose(model: Model) -> Dose:
    """One injection may be listed once for each compartment that it helps. That of the susceptible stands for it."""
    latest = [dose for dose in model.routine if dose.age == model.routine[-1].age]
    return next((dose for dose in reversed(latest) if dose.source in susceptible_of(model)), latest[-1])


def _after_the_start(model: Model, name: str) -> Model:
    """A dose that is given in year 0 would be part of an endemic start, as if it had always been. So it waits."""
    if not model.starts_endemic or model.course.at(0.0).get(name) == 0:
        return model
    year = min(1.0, rounded(model.years / 10, 1))
    key = f"{TIMELINES}.{name}"
    if key not in model.values:
        return model.replace({key: {"years": [0, year], "values": [0, 1], "interpolation": "step"}})
    # Its timeline is the last dose's, so dated changes must hold it back.
    early = [change for change in model.course.changes if change.name == name and change.year <= year]
    others = [change for change in model.course.changes if change not in early]
    factor = early[-1].factor if early else 1.0
    return model.replace({CHANGES: (*others, Change(0.0, name, 0.0), Change(year, name, factor))})


def _immune_compartment(model: Model) -> str:
    immune = immune_of(model)
    if immune is None:
        raise InputError("A dose needs an immune compartment to lead to. Choose SIRS, or add one on the Model tab.")
    return immune
