"""A country from one year on, as the UN has it. Its table has every tenth year, and the rest is worked out here."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from epigui.model.curves.curve import as_number
from epigui.support.arrays import Array
from epigui.support.errors import InputError, naming
from epigui.tables import un_countries
from epigui.tables.graduation import graduated
from epigui.tables.net_migration import MIGRATION_AGES, OLDEST, Counts, by_band, net_migration, projected
from epigui.tables.reading import Reading
from epigui.tables.un_countries import Country

MIGRATION_CREDIT = "Migration is derived from the UN's populations, and is not the UN's own."
_MIGRATION_DECIMALS = 5


@dataclass(frozen=True, eq=False)
class Projection:
    start: Country
    """In its first year."""
    tenth_years: tuple[Country, ...]
    """From the last one at or before the start."""
    migration_years: Array
    """The middles of the decades."""
    migration_ages: Array
    migration: Array
    """[year, band]: net arrivals per person-year."""


def projection(name: str, year: object) -> Projection:
    first, *_, last = un_countries.years()
    with naming("year"):
        number = as_number(year)
        if number != int(number) or not first <= number <= last:
            raise InputError(f"a projection starts in a whole year from {first} to {last}, not {number:g}.")
    return _projection(un_countries.spelling_of(name), int(number))


@lru_cache(maxsize=16)
def _projection(name: str, year: int) -> Projection:
    base = max(tenth for tenth in un_countries.years() if tenth <= year)
    known = tuple(un_countries.country(name, tenth) for tenth in un_countries.years() if tenth >= base)
    if len(known) == 1:
        return Projection(known[0], known, np.array([year]), MIGRATION_AGES, np.zeros((1, len(MIGRATION_AGES))))
    counts = Counts(
        years=np.array([country.year for country in known]),
        births=np.array([country.births for country in known]),
        mortality=np.array([_rates_by_year_of_age(country.mortality) for country in known]),
        people=np.array([country.population.values for country in known]),
    )
    first_people = _people_by_year_of_age(known[0].population)
    migration = net_migration(counts, first_people).round(_MIGRATION_DECIMALS) + 0.0  # which turns −0 into 0
    start = known[0]
    if year > base:
        people = by_band(projected(counts, first_people, migration), counts.people.shape[1])[year - base]
        start = _between(known[0], known[1], year, people)
    return Projection(start, known, counts.middles, MIGRATION_AGES, migration)


def _between(earlier: Country, later: Country, year: int, people: Array) -> Country:
    """The rates are blended. The people are projected, since a blend would put each cohort at two ages."""
    share = (year - earlier.year) / (later.year - earlier.year)

    def blended(first: Reading, second: Reading) -> Reading:
        return replace(first, values=(1 - share) * first.values + share * second.values)

    return replace(
        earlier,
        year=year,
        births=(1 - share) * earlier.births + share * later.births,
        mortality=blended(earlier.mortality, later.mortality),
        fertility=blended(earlier.fertility, later.fertility),
        population=replace(earlier.population, values=people),
    )


def _rates_by_year_of_age(reading: Reading) -> Array:
    return reading.values[reading.ages.searchsorted(np.arange(OLDEST), "right") - 1]


def _people_by_year_of_age(reading: Reading) -> Array:
    edges = np.append(reading.ages, reading.ages[-1] + reading.widths[-1])
    middles = np.arange(OLDEST) + 0.5
    if smooth := graduated(edges, reading.values):
        return np.interp(middles, *smooth)
    return np.append(reading.values / reading.widths, 0.0)[edges.searchsorted(middles) - 1]
