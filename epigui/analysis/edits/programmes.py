"""Edits of a programme: its routine doses, its start, and the outcomes that are usually asked for."""

from dataclasses import replace
from itertools import count

import numpy as np

from epigui.analysis.age.mesh import curve_mesh
from epigui.model.curves import editing, formula
from epigui.model.curves.curve import Points
from epigui.model.model import Model
from epigui.model.programme.doses import DEATHS, INFECTIONS, OUTCOMES, ROUTINE, Dose, Outcome
from epigui.model.structure import binding
from epigui.support.errors import InputError
from epigui.support.numbers import exact, rounded

_USUAL_AGES, _USUAL_COVERAGE = (0.75, 1.5), 0.9
_FATAL = "disease_deaths"


def with_new_dose(model: Model) -> Model:
    """Its coverage is a parameter, so that it has a slider and can have a timeline."""
    structure, routine = model.structure, model.routine
    taken = {*structure.keys, *model.layers}
    name = next(each for each in (f"coverage_{k}".removesuffix("_1") for k in count(1)) if each not in taken)
    at_risk = {flow.source for flow in structure.flows if flow.rate == flow.force} | {structure.names[0]}
    safe = [each.name for each in structure.compartments if not each.infected and each.name not in at_risk]
    if not (routine or safe):
        raise InputError("A dose needs an immune compartment to lead to. Choose SIRS, or add one on the Model tab.")
    ends = (
        (routine[-1].source, routine[-1].target) if routine else (structure.names[0], "V" if "V" in safe else safe[-1])
    )
    age = _USUAL_AGES[len(routine)] if len(routine) < 2 else routine[-1].age + 1
    dose = Dose(min(age, rounded(model.max_age / 2, 2)), *ends, name)
    return model.replace({ROUTINE: (*routine, dose), f"parameters.{name}": _USUAL_COVERAGE})


def with_dose(model: Model, old: Dose, new: Dose | None, coverage: float | None = None) -> Model:
    """With a `coverage`, the share takes that value: through its last parameter, if it is in proportion to one."""
    changes: dict[str, object] = {}
    if new and coverage is not None:
        tree = formula.parse(new.share)
        if name := coverage_parameter(model, new):
            at_one = binding.bound(new.share, model.structure, {**model.values, f"parameters.{name}": 1.0})
            changes[f"parameters.{name}"] = rounded(coverage / (binding.peak(at_one, model.max_age) or 1.0), 6)
        elif formula.names(tree):
            raise InputError(f"Its share is the formula {new.share}. Change that, or its parameters.")
        else:
            new = replace(new, share=exact(coverage))
    place = model.routine.index(old)
    return model.replace(
        changes | {ROUTINE: [*model.routine[:place], *filter(None, [new]), *model.routine[place + 1 :]]}
    )


def coverage_parameter(model: Model, dose: Dose) -> str:
    tree = formula.parse(dose.share)
    names = [
        name for name in formula.names(tree) if name in model.structure.keys and formula.is_proportional(tree, name)
    ]
    return names[-1] if names else ""


def with_fatality(model: Model) -> Model:
    return _with_outcome(model, _FATAL, Outcome(INFECTIONS, "fatality"), {"curves.fatality": 0.01})


def with_congenital_cases(model: Model) -> Model:
    """Of infections in the first 16 weeks of a pregnancy, as with rubella."""
    outcome = Outcome(INFECTIONS, "congenital_risk*fertility*16/52")
    return _with_outcome(model, "congenital_cases", outcome, {"parameters.congenital_risk": 0.65})


def with_years_lost(model: Model) -> Model:
    kills = any(flow.target is None for flow in model.structure.flows)
    model = model if kills or _FATAL in model.outcomes else with_fatality(model)
    outcome = Outcome(_FATAL if _FATAL in model.outcomes else DEATHS, "life_left")
    return _with_outcome(model, "years_of_life_lost", outcome, {"curves.life_left": _life_left(model)})


def _with_outcome(model: Model, name: str, outcome: Outcome, values: dict[str, object]) -> Model:
    lacking = {key: value for key, value in values.items() if key.partition(".")[2] not in model.structure.keys}
    return model.replace({f"{OUTCOMES}.{name}": outcome, **lacking})


def _life_left(model: Model) -> Points:
    """The life expectancy at each age, by the model's mortality as it now is."""
    mesh = curve_mesh(model, ["curves.mortality"])
    alive = np.exp(-np.minimum(mesh.running_integral(mesh.sample(model, "curves.mortality")), 500))
    to_come = np.append((alive * mesh.weights).sum(axis=1)[::-1].cumsum()[::-1], 0.0)
    years = np.array([rounded(each, 4) for each in to_come / np.append(1.0, alive[:, -1])])
    return editing.fitted(
        mesh.edges, years, 0 * years + 1e-3 * model.max_age, "linear", np.isin(mesh.edges, mesh.edges[[0, -1]])
    )
