"""Starting curves that put an age-structured model at a steady state, or just beside it."""

import numpy as np

from epigui.analysis.age.lowering import outline
from epigui.analysis.results.nudge import NEARLY_EXTINCT, nudge
from epigui.analysis.results.states import SteadyState
from epigui.model.curves.editing import points
from epigui.model.model import Model
from epigui.model.structure.published import BIRTHS, START
from epigui.model.values import RUN_START
from epigui.support.arrays import Array
from epigui.support.errors import InputError
from epigui.support.numbers import rounded

_MOST_POINTS = 1200
_LAST_INSTANT = 1e-9


def started_at(model: Model, state: SteadyState, nudged: bool) -> Model:
    if model.starts_endemic:
        model = model.replace({RUN_START: None})
    if state.kind == "trivial" and model.has_start:
        return model.replace({START.key: model.curve(START.key).scaled(NEARLY_EXTINCT)})
    if state.kind == "trivial":
        return model.replace({BIRTHS.key: max(rounded(NEARLY_EXTINCT * model.births, 12), BIRTHS.lowest)})
    assert state.ages is not None
    densities = np.array(list(state.profiles.values()))
    ages = state.ages
    if model.is_open_ended:
        ages = with_last_instant(ages)
        people = np.array(list(state.open_group.values()))
        densities = np.column_stack([densities, people * model.last_mortality])
    if nudged:
        lowered = outline(model)
        shown = lowered.compartments.tolist()
        densities = nudge(densities, {shown[source]: shown[target] for source, target in lowered.cures.items()})
    try:
        return model.replace(_as_curves(model, ages, densities, "smooth"))
    except InputError:  # splines through shares that sum to 1 can sum to more in between
        return model.replace(_as_curves(model, ages, densities, "linear"))


def with_last_instant(ages: Array) -> Array:
    """An open group starts as the oldest age is, so curves step to its own values there. That takes one more age."""
    return np.append(ages[:-1], [(1 - _LAST_INSTANT) * ages[-1], ages[-1]])


def _as_curves(model: Model, ages: Array, densities: Array, interpolation: str) -> dict[str, object]:
    kept = np.union1d(np.linspace(0, len(ages) - 2, _MOST_POINTS - 1).round().astype(int), len(ages) - 1)
    ages = ages[kept]
    densities = densities[:, kept]
    everyone = densities.sum(axis=0)

    def curve(values: Array) -> object:
        return points(ages, [rounded(value, 10) for value in values], interpolation) if values.any() else 0.0

    shares = np.minimum(densities / np.maximum(everyone, 1e-300), 1.0)
    keys = [f"initial.{name}" for name in model.structure.names[1:]]
    curves = dict(zip(keys, map(curve, shares[1:]), strict=True))
    if not model.is_projected:  # which keeps its real people
        curves[START.key] = curve(everyone) if model.is_free else None
    return curves
