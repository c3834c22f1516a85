"""Makes a population projected, or stops it being so, and keeps the disease as it is."""

from dataclasses import replace

from epigui.analysis.edits.contacts import population_size, with_level_of_infectiousness
from epigui.model.curves.curve import Curve, OverYears, Points
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model
from epigui.model.projection import BirthsOverYears
from epigui.model.structure.mixing import MIXING, FrequencyDependence, Mixing
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.model.structure.published import BIRTHS
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.model.values import BALANCED, MODE, PROJECTED
from epigui.support.numbers import rounded

_DIGITS = 8


def as_projection(model: Model) -> Model:
    """An endemic start is balanced, since a real population is seldom near its stable age shape."""
    return with_force_divided(model).replace({MODE: PROJECTED, BALANCED: True})


def with_force_divided(model: Model) -> Model:
    """By the number of people, as a projection needs. Each person has as many contacts as before."""
    if model.is_frequency_dependent:
        return model
    mixing = model.mixing
    divided: Mixing = FrequencyDependence()
    if isinstance(mixing, WaifwMatrix | MixingKernel):
        divided = replace(mixing, frequency_dependent=True)
    level = population_size(model) * model.peak(INFECTIOUSNESS)
    return with_level_of_infectiousness(model.replace({MIXING: divided}), level)


def without_projection(model: Model) -> Model:
    """A stable population with the births, mortality and fertility of the start."""
    if not model.is_projected:
        return model
    curves = {key: _at_the_start(model.curve(key)) for key in (MORTALITY, FERTILITY)}
    return model.replace({MODE: "stable", BIRTHS.key: rounded(model.births, _DIGITS), **curves})


def _at_the_start(curve: Curve) -> Curve:
    if not isinstance(curve, OverYears):
        return curve
    first = curve.at(0.0)
    values = tuple(rounded(value, _DIGITS) for value in first.values)
    return Points(first.ages, values, first.interpolation, first.scale)


def with_years_moved(model: Model, by: float) -> Model:
    """All that is given over the years comes so much later in the run."""
    moved = {}
    for key, value in model.values.items():
        if isinstance(value, OverYears | BirthsOverYears):
            moved[key] = replace(value, years=tuple(rounded(year + by, 12) for year in value.years))
    return model.replace(moved) if moved else model
