"""Derives net migration by age from what births and deaths leave unexplained between two counts of a population.

Cohorts a year wide are projected, and the rates are chosen by least squares so that the projection passes through the
counts. Ten years of migration at neighbouring ages cannot be told apart, so the smoothest such rates are taken.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from epigui.support.arrays import Array

BAND = 5
"""Years of age, in the counts and in the rates of migration."""
OLDEST = 110
MIGRATION_AGES = np.arange(0.0, 85.0, BAND)
"""Where each band of the rates starts. Few people move after the last."""
_BAND_OF_AGE = np.minimum(np.arange(OLDEST) // BAND, len(MIGRATION_AGES) - 1)
_BROAD_GROUPS = np.array([0, 15, 65]) // BAND
"""Their first bands. Children, adults and the old count alike in the fit, however few they are."""
_WEIGHT_OF_A_TOTAL = 10.0
_SMOOTHING = 0.3
_SHRINKING = 0.01
_ROUNDS = 4
_NOBODY = 1e-9


@dataclass(frozen=True, eq=False)
class Counts:
    """A population's figures in some years, which are equally far apart. Births and mortality are linear between."""

    years: Array
    births: Array
    mortality: Array
    """[year, single year of age]"""
    people: Array
    """[year, band]. The last band is open."""

    @property
    def middles(self) -> Array:
        """The years for which migration is given."""
        return (self.years[1:] + self.years[:-1]) / 2


def net_migration(counts: Counts, start: Array) -> Array:
    """[middle year, band], per person-year. `start` has the first year's people by single year of age."""
    rates = np.zeros((len(counts.middles), len(MIGRATION_AGES)))
    gap = int(counts.years[1] - counts.years[0])
    bands = counts.people.shape[1]
    counted = _with_broad_groups(counts.people[1:]) + _NOBODY
    weights = _weights(counts.people[1:]).ravel()
    exposure = _exposure(len(counts.middles), gap)
    penalty = np.kron(np.eye(len(rates)), _roughness())
    for _ in range(_ROUNDS):
        people = projected(counts, start, rates)[gap::gap] + _NOBODY
        found = _with_broad_groups(by_band(people, bands))
        misfit = weights * np.log(counted / found).ravel()
        slopes = _with_broad_groups(by_band(people[..., None] * exposure, bands)) / found[..., None]
        slopes = weights[:, None] * slopes.reshape(len(misfit), -1)
        step = np.linalg.solve(slopes.T @ slopes + penalty, slopes.T @ misfit - penalty @ rates.ravel())
        rates += step.reshape(rates.shape)
    return rates


def projected(counts: Counts, start: Array, migration: Array) -> Array:
    """[year, single year of age], for every year from the first count to the last."""
    midyears = np.arange(counts.years[0], counts.years[-1]) + 0.5
    births = np.interp(midyears, counts.years, counts.births)
    arriving = (_blends(midyears, counts.middles) @ migration)[:, _BAND_OF_AGE]
    leaving = _blends(midyears, counts.years) @ counts.mortality - arriving
    staying = np.exp(-(leaving[:, :-1] + leaving[:, 1:]) / 2)  # a cohort spends half of a year at each of two ages
    people = np.empty((len(midyears) + 1, OLDEST))
    people[0] = start
    people[1:, 0] = births * np.exp(-leaving[:, 0] / 2)
    for year in range(len(midyears)):
        people[year + 1, 1:] = people[year, :-1] * staying[year]
    return people


def by_band(people: Array, bands: int) -> Array:
    """Sums [year, single year of age, ...] to [year, band, ...]."""
    return np.add.reduceat(people, BAND * np.arange(bands), axis=1)


def _blends(years: Array, listed: Array) -> Array:
    """[year, listed year]: the weights of linear interpolation."""
    return np.array([np.interp(years, listed, one) for one in np.eye(len(listed))]).T


@lru_cache(maxsize=2)
def _exposure(periods: int, gap: int) -> Array:
    """[count, single year of age, rate]: the years for which those people have met each rate of migration."""
    in_band = np.eye(len(MIGRATION_AGES))[_BAND_OF_AGE]
    this_year = (in_band + np.vstack([np.zeros_like(in_band[0]), in_band[:-1]])) / 2
    so_far = np.zeros((OLDEST, periods, len(MIGRATION_AGES)))
    at_counts = []
    for year, blend in enumerate(_blends(np.arange(periods * gap) + 0.5, gap * (np.arange(periods) + 0.5)), 1):
        aged = np.concatenate([np.zeros_like(so_far[:1]), so_far[:-1]])
        so_far = aged + blend[:, None] * this_year[:, None, :]
        if year % gap == 0:
            at_counts.append(so_far.reshape(OLDEST, -1))
    return np.array(at_counts)


def _with_broad_groups(people: Array) -> Array:
    """[year, band, ...], with their totals as three more bands."""
    return np.concatenate([people, np.add.reduceat(people, _BROAD_GROUPS, axis=1)], axis=1)


def _weights(people: Array) -> Array:
    """Of the relative errors. A band counts by its share of its broad group."""
    groups = np.split(people, _BROAD_GROUPS[1:], axis=1)
    shares = [group / (group.sum(axis=1, keepdims=True) + _NOBODY) for group in groups]
    return np.sqrt(np.hstack([*shares, np.full((len(people), len(groups)), _WEIGHT_OF_A_TOTAL)]))


def _roughness() -> Array:
    """The quadratic form that penalises steps between bands, and a little the rates themselves."""
    same = np.eye(len(MIGRATION_AGES))
    steps = np.diff(same, axis=0)
    return _SMOOTHING * steps.T @ steps + _SHRINKING * same
