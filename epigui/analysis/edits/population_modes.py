"""Changes how the people are given, and keeps their number."""

from contextlib import suppress

from epigui.analysis.age.mesh import model_mesh
from epigui.analysis.age.system import AgeSystem
from epigui.analysis.edits.contacts import population_size
from epigui.analysis.edits.countries import moved_to_country
from epigui.analysis.edits.kinds import with_r0_of
from epigui.analysis.edits.projections import as_projection, without_projection
from epigui.analysis.edits.restart import without_endemic_start
from epigui.model.curves.editing import stationary_start
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model
from epigui.model.structure.published import BIRTHS, SIZE, START, YEARS
from epigui.model.values import MODE, PROJECTED
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.tables.country_values import edited_since

_FERTILE_AGES = (15.0, 27.0, 45.0)
_LONGEST_OUTBREAK = 1.0
_MANY_PEOPLE = 1e4
"""From so many on, rounding to whole people changes nothing that is shown."""


def with_mode(model: Model, mode: str) -> Model:
    """To or from a single outbreak, the number of people and R0 stay as they are."""
    if mode == model.mode:
        return model
    if mode == PROJECTED:
        return _projected(with_mode(model, "stable") if model.is_closed else model)
    model = without_projection(model)
    if (mode == "closed") == model.is_closed:
        return model.replace({MODE: mode})
    return with_r0_of(_opened(model, mode) if model.is_closed else _closed(model), model)


def with_start_toggled(model: Model) -> Model:
    """With a starting population of the present people, or else without the one that it has."""
    if not model.has_start:
        return model.replace({START.key: stationary_start(model.births, model.curve(MORTALITY), model.max_age)})
    if model.is_closed:
        return model.replace({START.key: None, SIZE.key: _people_at_the_start(model)})
    return model.replace({START.key: None})


def _projected(model: Model) -> Model:
    """A country whose figures are still the UN's follows them. Any other keeps its own rates in every year."""
    country = model.country
    if country and model.start_year == country.year and not edited_since(model):
        with suppress(InputError):  # a file can name a place that the table lacks
            return moved_to_country(
                model, country.name, country.year, real_start=model.has_start, keep_contacts=True, projected=True
            )
    return as_projection(model)


def _closed(model: Model) -> Model:
    edits: dict[str, object] = {MODE: "closed", YEARS.key: min(model.years, _LONGEST_OUTBREAK)}
    if not model.has_start:
        people = _people_at_the_start(model)
        edits[SIZE.key] = round(people) if people >= _MANY_PEOPLE else people
    return without_endemic_start(model).replace(edits)


def _opened(model: Model, mode: str) -> Model:
    edits: dict[str, object] = {MODE: mode, BIRTHS.key: model.births}
    if not model.peak(FERTILITY):
        edits[FERTILITY] = _fertility_that_replaces(model)
    opened = model.replace(edits)
    if model.has_start and BIRTHS.key in model.values:
        return opened
    births = opened.births * _people_at_the_start(model) / population_size(opened)
    return opened.replace({BIRTHS.key: rounded(births, 12)})


def _fertility_that_replaces(model: Model) -> dict[str, object]:
    """At the usual ages, or sooner where life is short, and as high as it takes to have one child each."""
    lifetime = AgeSystem(model, model_mesh(model)).demography.life_expectancy
    ages = [rounded(age * min(lifetime / _FERTILE_AGES[-1], 1.0), 3) for age in _FERTILE_AGES]
    shaped = model.replace({FERTILITY: {"ages": ages, "values": [0, 1, 0]}})
    children = AgeSystem(shaped, model_mesh(shaped)).demography.net_reproduction
    return {"ages": ages, "values": [0, rounded(1 / children, 6), 0]}


def _people_at_the_start(model: Model) -> float:
    """Of a model that is closed, or else has no starting population."""
    return rounded(population_size(model), 8)
