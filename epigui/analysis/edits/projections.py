"""Makes a population projected, or stops it being so, and keeps the disease as it is."""

from dataclasses import replace

from epigui.analysis.edits.contacts import population_size, with_level_of_infectiousness
from epigui.model.curves.curve import OverYears
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model
from epigui.model.projection import BirthsOverYears
from epigui.model.structure.mixing import MIXING, FrequencyDependence, Mixing
from epigui.model.structure.pair_rates import MixingKernel, WaifwMatrix
from epigui.model.structure.schema import INFECTIOUSNESS
from epigui.model.values import MODE, PROJECTED
from epigui.support.numbers import rounded


def as_projection(model: Model) -> Model:
    return with_force_divided(model).replace({MODE: PROJECTED})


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
    first = model.as_listed_for(0.0)
    return model.replace({MODE: "stable", MORTALITY: first.curve(MORTALITY), FERTILITY: first.curve(FERTILITY)})


def with_years_moved(model: Model, by: float) -> Model:
    """All that is given over the years comes so much later in the run."""
    moved = {}
    for key, value in model.values.items():
        if isinstance(value, OverYears | BirthsOverYears):
            moved[key] = replace(value, years=tuple(rounded(year + by, 12) for year in value.years))
    return model.replace(moved) if moved else model
