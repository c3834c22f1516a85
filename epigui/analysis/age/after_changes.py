"""The model that a run ends up following."""

import math

import numpy as np

from epigui.analysis.age.lowering import lower
from epigui.analysis.age.mesh import opened
from epigui.analysis.age.system import AgeSystem
from epigui.model.model import Model
from epigui.model.programme.campaigns import CAMPAIGNS
from epigui.model.programme.timelines import CHANGES, TIMELINES, Course
from epigui.model.structure.published import BIRTHS
from epigui.support.numbers import rounded


def after_changes(constant: AgeSystem) -> Model:
    """The model that behaves as this one does after its last change.

    It differs from `model.at` in two ways. It keeps whatever repeats for ever, and it keeps the run's own births and
    growth, where a model that had always had these rates would have others.
    """
    model = constant.model
    passing = _passing(model)
    edits: dict[str, object] = {f"{TIMELINES}.{name}": None for name, _ in passing.timelines}
    edits[CHANGES] = None
    edits[CAMPAIGNS] = [campaign for campaign in model.campaigns if campaign.is_endless]
    changed = model.as_listed_for(math.inf).with_factors(passing.at(math.inf)).replace(edits)
    if model.is_free or ends_as_it_is_stated(model):
        return changed
    return _with_the_runs_births(changed, constant)


def ends_as_it_is_stated(model: Model) -> bool:
    """Whether all that passes leaves the values of the constant model, as a programme that is phased in does."""
    return not model.course.over_years and not _passing(model).at(math.inf)


def _passing(model: Model) -> Course:
    """What does not repeat."""
    once = tuple((name, timeline) for name, timeline in model.course.timelines if not timeline.repeat)
    return Course(model.changes, once, model.course.over_years)


def _with_the_runs_births(changed: Model, constant: AgeSystem) -> Model:
    """A change of fertility scales the births that are held fixed, and no change alters the rate of stable growth."""
    mesh = constant.mesh
    lowered = lower(changed, mesh.values)
    rise = float(np.sum(lowered.fertility * constant.people) / np.sum(constant.lowered.fertility * constant.people))
    factors = {}
    if changed.is_stable:
        hazard = mesh.running_integral(lowered.mortality) + constant.growth_rate * mesh.ages
        people = np.exp(-hazard) * opened(mesh, changed, constant.growth_rate).weights
        factors["fertility"] = 1 / float(np.sum(lowered.fertility * constant.mothers_share * people))
        if not changed.is_frequency_dependent:  # transmission is divided by the size that the population comes to
            factors["infectiousness"] = float(constant.people.sum() / (rise * people.sum() or 1.0))
    curves = {f"curves.{name}": changed.curve(f"curves.{name}").scaled(factor) for name, factor in factors.items()}
    return changed.replace({BIRTHS.key: rounded(changed.births * rise, 12), **curves})
