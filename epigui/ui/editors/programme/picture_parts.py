"""What the picture of a programme shows, in years and ages. Entries that are one injection are shown once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from epigui.analysis.age.formulas_in_time import formula_in
from epigui.analysis.edits.dose_timing import Timing, reached_in, timing_of
from epigui.analysis.edits.programmes import Given
from epigui.analysis.results.served_range import ServedRange
from epigui.model.model import Model
from epigui.model.programme.campaigns import AgeRange, Campaign
from epigui.model.programme.doses import Dose
from epigui.model.programme.repeats import SAME_MOMENT
from epigui.support.arrays import Array
from epigui.support.errors import InputError

_SAMPLES = 601
_MOST_ROUNDS = 300
"""More could not be told apart."""


@dataclass(frozen=True, eq=False)
class DoseBand:
    entry: Dose
    timing: Timing | None
    years: Array
    reached: Array
    """The share that gets it in each of those years."""

    @property
    def start(self) -> float:
        return self.timing.first_year if self.timing else float(self.years[np.argmax(self.reached > 0)])


class Visit(NamedTuple):
    """A campaign's time with one range of ages."""

    ages: AgeRange
    start: float
    end: float
    repeats: int
    """How many times the campaign has been held before."""


@dataclass(frozen=True, eq=False)
class CampaignVisits:
    entry: Campaign
    coverage: float
    """When it is first held."""
    visits: tuple[Visit, ...]


def dose_bands(model: Model, last_year: float) -> list[DoseBand]:
    years = np.linspace(0.0, last_year, _SAMPLES)
    return [
        DoseBand(dose, timing_of(model, dose), years, _reached(model, dose, years)) for dose in _once(model.routine)
    ]


def _reached(model: Model, dose: Dose, years: Array) -> Array:
    try:
        return np.clip(np.nan_to_num(reached_in(model, dose, years)), 0.0, 1.0)
    except InputError:  # the run says what is wrong, and the dose must stay within reach
        return np.zeros_like(years)


def campaign_visits(model: Model, served: Sequence[ServedRange], last_year: float) -> list[CampaignVisits]:
    """`served` may be from the run of an earlier model."""
    return [
        CampaignVisits(
            campaign,
            coverage=float(formula_in(model, campaign.coverage, np.array([campaign.year]))[0]),
            visits=_as_served(campaign, served, last_year) or _as_planned(campaign, last_year),
        )
        for campaign in _once(model.campaigns)
    ]


def _once(entries: Sequence[Given]) -> list[Given]:
    first_of_each: dict[object, Given] = {}
    for entry in entries:
        first_of_each.setdefault(entry.injection, entry)
    return list(first_of_each.values())


def _as_planned(campaign: Campaign, last_year: float) -> tuple[Visit, ...]:
    years = campaign.years(0.0, last_year).tolist()
    stride = math.ceil(len(years) / _MOST_ROUNDS) or 1
    return tuple(
        Visit(ages, years[repeats], years[repeats], repeats)
        for repeats in range(0, len(years), stride)
        for ages in campaign.ranges
    )


def _as_served(campaign: Campaign, served: Sequence[ServedRange], last_year: float) -> tuple[Visit, ...]:
    """Until the run catches up with a drag, the turns that it found move along with the campaign."""
    solved = _as_solved(campaign, served)
    if solved is None:
        return ()
    rounds = campaign.years(0.0, last_year).tolist()[:_MOST_ROUNDS]
    visits = []
    for turn in served:
        repeats = math.floor((turn.start - solved.year + SAME_MOMENT) / solved.repeat) if solved.repeat else 0
        if turn.campaign == solved and repeats < len(rounds):
            shift = rounds[repeats] - (solved.year + repeats * solved.repeat)
            visits.append(Visit(turn.ages, turn.start + shift, turn.end + shift, repeats))
    return tuple(visits)


def _as_solved(campaign: Campaign, served: Sequence[ServedRange]) -> Campaign | None:
    """The roll-out in the run that is most like it."""
    alike = [turn.campaign for turn in served if campaign.pace and turn.campaign.ranges == campaign.ranges]

    def unlikeness(solved: Campaign) -> tuple[bool, float]:
        retimed = replace(solved, year=campaign.year, repeat=campaign.repeat, until=campaign.until)
        return retimed.injection != campaign.injection, abs(solved.year - campaign.year)

    return min(alike, key=unlikeness, default=None)
