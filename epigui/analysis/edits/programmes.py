"""Edits of a programme's routine doses."""

from dataclasses import replace

from epigui.model.changing.susceptible import immune_of, susceptible_of
from epigui.model.curves import formula
from epigui.model.curves.name_guesses import with_name_replaced
from epigui.model.model import Model
from epigui.model.programme.doses import ROUTINE, Dose
from epigui.model.programme.timelines import CHANGES, TIMELINES, Change
from epigui.model.structure import binding
from epigui.support.errors import InputError
from epigui.support.numbers import exact, rounded

_FIRST_AGE = 0.75
_SECOND_AGE = 1.5
"""After a dose at this age or above, the next follows a year later."""
_USUAL_COVERAGE = 0.9


def with_new_dose(model: Model) -> Model:
    """It is like the last dose in all but age. Its coverage is a parameter of its own, with a slider and a timeline."""
    name = _unused_coverage_name(model)
    age = _next_age(model)
    if not model.routine:
        dose = Dose(age, susceptible_of(model)[0], _immune_compartment(model), name)
        added = model.replace({ROUTINE: (dose,), f"parameters.{name}": _USUAL_COVERAGE})
        return _after_the_start(added, name)
    last = _last_dose(model)
    share, coverage = _share_like(model, last, name)
    dose = replace(last, age=age, coverage=share)
    timing = _timing_like(model, coverage_parameter(model, last), name)
    added = model.replace({ROUTINE: (*model.routine, dose), f"parameters.{name}": coverage, **timing})
    return _after_the_start(added, name)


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


def _share_like(model: Model, dose: Dose, name: str) -> tuple[str, object]:
    """A formula in the new coverage `name`, and the value of that which makes it equal to the dose's share."""
    if earlier := coverage_parameter(model, dose):
        return with_name_replaced(dose.coverage, earlier, name), model.values[f"parameters.{earlier}"]
    if formula.names_in(dose.coverage):
        return f"({dose.coverage}) * {name}", 1.0
    return name, model.share(dose.coverage)


def _timing_like(model: Model, earlier: str, name: str) -> dict[str, object]:
    """The timeline and the dated changes of one parameter, for another."""
    timing: dict[str, object] = {}
    if timeline := model.values.get(f"{TIMELINES}.{earlier}"):
        timing[f"{TIMELINES}.{name}"] = timeline
    if copies := [replace(change, name=name) for change in model.course.changes if change.name == earlier]:
        timing[CHANGES] = (*model.course.changes, *copies)
    return timing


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
    """With a `coverage`, the share takes that value: through its coverage parameter, if it is in proportion to one."""
    changes: dict[str, object] = {}
    if new and coverage is not None:
        if name := coverage_parameter(model, new):
            key = f"parameters.{name}"
            at_one = binding.bound(new.coverage, model.structure, {**model.values, key: 1.0})
            changes[key] = rounded(coverage / (binding.peak(at_one, model.max_age) or 1.0), 6)
        elif formula.names(formula.parse(new.coverage)):
            raise InputError(f"Its share is the formula {new.coverage}. Change that, or its parameters.")
        else:
            new = replace(new, coverage=exact(coverage))
    routine = list(model.routine)
    if new:
        routine[routine.index(old)] = new
    else:
        routine.remove(old)
    return model.replace({**changes, ROUTINE: routine})


def coverage_parameter(model: Model, dose: Dose) -> str:
    """The last name to which the dose's share is in proportion, or the last that says "coverage". Empty if none."""
    tree = formula.parse(dose.coverage)
    names = [name for name in formula.names(tree) if name in model.structure.keys]
    factors = [name for name in names if formula.is_proportional(tree, name)]
    coverages = [name for name in factors if "coverage" in name.casefold()]
    return next(reversed(coverages or factors), "")
