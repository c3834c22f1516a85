"""The people in a band of ages, over time.

A run's totals meet the tolerance and catch every peak. Its profiles do neither, so they only say what share of each
total is in the band. That share changes slowly, even through a sharp epidemic.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from epigui.analysis.results.run import Run
from epigui.support.arrays import Array

_OF_CHANGE = 0.75
"""The error, for each part by which a share changes when every other age or time is left out."""
_OF_WHAT_IS_MISSED = 0.1
"""How far a band's share may stray unseen, for each part of a total's peak that falls between two profiles."""


@dataclass(frozen=True, eq=False)
class AgeBand:
    """By compartment, at the run's times."""

    people: dict[str, Array]
    coarser: tuple[dict[str, Array], ...]
    """The same from every other age of the profiles, and from every other time."""
    unseen: dict[str, Array]
    """The error that leaving out ages or times would not show, in people."""

    def together(self, names: Sequence[str], as_share: bool = False) -> tuple[Array, Array]:
        """The people in these compartments, or their share of the band, and the estimated error of that."""

        def measured(people: dict[str, Array]) -> Array:
            return _sum(people, names) / (_everyone(people) if as_share else 1.0)

        values = measured(self.people)
        unseen = _sum(self.unseen, names)
        if as_share:
            of_others = _sum(self.unseen, self.unseen) - unseen
            unseen = ((1 - values) * unseen + values * of_others) / _everyone(self.people)
        change = np.sum([np.abs(measured(people) - values) for people in self.coarser], axis=0)
        return values, _OF_CHANGE * change + unseen


def _sum(people: dict[str, Array], names: Iterable[str]) -> Array:
    return np.sum([people[name] for name in names], axis=0)


def _everyone(people: dict[str, Array]) -> Array:
    return np.maximum(_sum(people, people), 1e-290)


def age_band(run: Run, youngest: float, oldest: float) -> AgeBand:
    """Bands that cover all ages add up to the run's totals."""
    weights = _weights(run.ages, youngest, oldest)
    coarse_weights = np.zeros_like(weights)
    coarse_weights[::2] = _weights(run.ages[::2], youngest, oldest)
    people = {}
    with_fewer_ages = {}
    with_fewer_times = {}
    unseen = {}
    for name, total in run.totals.items():
        frames = run.profiles[name]
        sums = frames @ weights
        share = _share(run.time, run.profile_time, sums)
        people[name] = total * share
        with_fewer_ages[name] = total * _share(run.time, run.profile_time, frames @ coarse_weights)
        with_fewer_times[name] = total * _share(run.time, run.profile_time[::2], sums[::2])
        unseen[name] = total * share * (1 - share) * _disagreement(run, total, sums[:, 1])
    return AgeBand(people, (with_fewer_ages, with_fewer_times), unseen)


def _weights(ages: Array, youngest: float, oldest: float) -> Array:
    """Two columns, which integrate straight lines between these ages: over the band, and over all of them."""
    in_band = _weights_up_to(ages, oldest) - _weights_up_to(ages, youngest)
    return np.column_stack([in_band, _weights_up_to(ages, ages[-1])])


def _weights_up_to(ages: Array, age: float) -> Array:
    widths = np.diff(ages)
    covered = np.clip((age - ages[:-1]) / widths, 0.0, 1.0)
    of_older_end = widths * covered**2 / 2
    return np.append(widths * covered - of_older_end, 0.0) + np.append(0.0, of_older_end)


def _share(times: Array, profile_times: Array, sums: Array) -> Array:
    """An empty compartment has no share, so it takes that of the nearest profiles in which it has someone."""
    in_band, in_all = sums.T
    has_anyone = in_all > 0
    if not has_anyone.any():
        return np.zeros(len(times))
    return np.interp(times, profile_times[has_anyone], in_band[has_anyone] / in_all[has_anyone])


def _disagreement(run: Run, total: Array, summed_profiles: Array) -> Array:
    """Between a total and its profiles, as a share of it: at their times, and from what happens between those."""
    if not len(run.profile_time):
        return np.ones(len(total))
    at_profiles = np.interp(run.profile_time, run.time, total)
    larger = np.maximum(np.maximum(at_profiles, summed_profiles), 1e-300)
    mismatch = np.interp(run.time, run.profile_time, np.abs(summed_profiles - at_profiles) / larger)
    missed = np.abs(total - np.interp(run.time, run.profile_time, at_profiles)) / max(total.max(), 1e-300)
    return mismatch + _OF_WHAT_IS_MISSED * missed
