"""The people in a band of ages, over time: the run's totals, times the share of each that its censuses put there."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from epigui.analysis.results.census import Census
from epigui.analysis.results.run import Run
from epigui.support.arrays import Array

_GAIN = 4
"""The error falls by this much when the cohorts' width is halved, or the time between censuses."""


@dataclass(frozen=True, eq=False)
class AgeBand:
    """By compartment, at the run's times."""

    people: dict[str, Array]
    rougher: tuple[dict[str, Array], ...]
    """The same with the error of the cohorts' width left in, and with that of the time between censuses added."""

    def together(self, names: Sequence[str], as_share: bool = False) -> tuple[Array, Array]:
        """The people in these compartments, or their share of the band, and the estimated error of that."""

        def measured(people: dict[str, Array]) -> Array:
            everyone = np.maximum(_sum(people, people), 1e-290)
            return _sum(people, names) / (everyone if as_share else 1.0)

        values = measured(self.people)
        return values, np.sum([np.abs(measured(people) - values) for people in self.rougher], axis=0)


def _sum(people: dict[str, Array], names: Iterable[str]) -> Array:
    return np.sum([people[name] for name in names], axis=0)


def age_band(run: Run, youngest: float, oldest: float) -> AgeBand:
    """Of a run that kept its censuses. Bands that cover all ages add up to the run's totals."""

    def share_in(census: Census) -> Array:
        return census.at(run.time)[:, :, 1].T

    def people(shares: Array) -> dict[str, Array]:
        return {name: total * share for (name, total), share in zip(run.totals.items(), shares, strict=True)}

    censuses = [census.split_at(youngest, oldest) for census in run.censuses]
    coarse = share_in(censuses[0])
    fine = share_in(censuses[-1])
    best = np.clip(fine + (fine - coarse) / (_GAIN - 1), 0.0, 1.0)
    between_censuses = (share_in(censuses[-1].thinned()) - fine) / (_GAIN - 1)
    return AgeBand(people(best), rougher=(people(fine), people(best + between_censuses)))
