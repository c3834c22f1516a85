"""The values that a country gives a model, and which of them the model still has."""

import math
from functools import lru_cache

import numpy as np

from epigui.model.curves.curve import OverYears, Points
from epigui.model.head_count import FERTILITY, MORTALITY
from epigui.model.model import Model
from epigui.model.projection import BirthsOverYears
from epigui.model.structure.published import BIRTHS, MIGRATION, START
from epigui.support.errors import InputError
from epigui.support.numbers import rounded
from epigui.tables.applying import changes, over_years
from epigui.tables.un_countries import Country
from epigui.tables.un_projections import Projection, projection

_ROUNDING = 1e-6
_LAST_DIGIT = 1.5e-5
_SAME_PEOPLE = 1e-3


def in_one_year(model: Model, country: Country, real_start: bool, graduate: bool) -> dict[str, object]:
    values: dict[str, object] = {BIRTHS.key: rounded(country.births, 8), START.key: None}
    readings = [country.mortality, country.fertility]
    if real_start:
        readings.append(country.population)
    for reading in readings:
        values |= changes(model, reading, country.female_share, graduate)
    return values


def over_the_years(model: Model, figures: Projection) -> dict[str, object]:
    """Births, mortality, fertility and migration. The share of girls is that of the start throughout."""
    start = figures.start
    years = tuple(float(country.year - start.year) for country in figures.tenth_years)
    migration = OverYears(
        years=tuple((figures.migration_years - float(start.year)).tolist()),
        ages=tuple(figures.migration_ages.tolist()),
        rows=tuple(map(tuple, figures.migration.tolist())),
        interpolation="step",
        is_signed=True,
    )
    values: dict[str, object] = {
        BIRTHS.key: BirthsOverYears(years, tuple(country.births for country in figures.tenth_years)),
        MIGRATION.key: migration,
    }
    by_key = {
        MORTALITY: [country.mortality for country in figures.tenth_years],
        FERTILITY: [country.fertility for country in figures.tenth_years],
    }
    for key, readings in by_key.items():
        curves = [changes(model, reading, start.female_share)[key] for reading in readings]
        values[key] = over_years(years, [curve for curve in curves if isinstance(curve, Points)])
    return values


@lru_cache(maxsize=8)
def edited_since(model: Model) -> tuple[str, ...]:
    """The keys of the demography that are no longer those of the model's country. None are, if it has no country."""
    if model.country is None:
        return ()
    try:
        figures = projection(model.country.name, model.country.year)
    except InputError:  # a file can name a place that the table lacks
        return ()
    given = in_one_year(model, figures.start, real_start=False, graduate=False)
    if model.is_projected:
        given |= over_the_years(model, figures)
    keys = [key for key in (BIRTHS.key, MORTALITY, FERTILITY, MIGRATION.key) if key in given and key in model.values]
    edited = [key for key in keys if key not in model.unused and not _is_as_given(model.values[key], given[key])]
    if model.has_start and not _has_the_people_of(model, figures.start):
        edited.append(START.key)
    return tuple(edited)


def _is_as_given(own: object, given: object) -> bool:
    # One year of a projection is blended from rows that were rounded.
    if isinstance(own, float) and isinstance(given, float):
        return math.isclose(own, given, rel_tol=_ROUNDING)
    if isinstance(own, Points) and isinstance(given, Points):
        ages = np.union1d(own.ages, given.ages)
        return own.interpolation == given.interpolation and np.allclose(own(ages), given(ages), rtol=_ROUNDING, atol=0)
    if not (isinstance(own, OverYears) and isinstance(given, OverYears) and given.is_signed):
        return own == given
    # Migration is worked out afresh, and its last digit can differ between machines.
    has_same_places = (own.years, own.ages, own.interpolation) == (given.years, given.ages, given.interpolation)
    return has_same_places and bool(np.allclose(own.scale * np.array(own.rows), given.rows, rtol=0, atol=_LAST_DIGIT))


def _has_the_people_of(model: Model, country: Country) -> bool:
    """In each of its bands below the oldest age, whether the curve is in steps or smooth."""
    table = country.population
    is_inside = table.ages + table.widths < model.max_age
    start = model.curve(START.key)
    ages = table.ages[is_inside, None] + table.widths[is_inside, None] * (np.arange(40) + 0.5) / 40
    people = start(ages.ravel()).reshape(ages.shape).mean(axis=1) * table.widths[is_inside]
    return bool(np.allclose(people, table.values[is_inside], rtol=_SAME_PEOPLE, atol=1.0))
